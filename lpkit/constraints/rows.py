"""Linear constraints over the integers, in lowest terms."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

Bound = int | float
"""An integer, or an infinity. The two are compared, but never meet in arithmetic."""
Terms = tuple[tuple[int, int], ...]
"""Pairs of variable and coefficient."""


@dataclass
class Row:
    """The sum of the terms lies within the bounds, and is none of the forbidden values."""

    terms: Terms
    lower: Bound = -math.inf
    upper: Bound = math.inf
    forbidden: set[int] = field(default_factory=set)

    def activity(self, values: list[int]) -> int:
        return sum(coefficient * values[j] for j, coefficient in self.terms)

    def is_empty(self) -> bool:
        return self.lower > self.upper or (
            self.lower == self.upper and self.lower in self.forbidden
        )

    def require(self, relation: str, side: Fraction | int) -> None:
        """The sum is whole, so a fractional side rounds inwards."""
        if relation in ("LE", "EQ", "LT"):
            most = math.ceil(side) - 1 if relation == "LT" else math.floor(side)
            self.upper = min(self.upper, most)
        if relation in ("GE", "EQ", "GT"):
            least = math.floor(side) + 1 if relation == "GT" else math.ceil(side)
            self.lower = max(self.lower, least)
        if relation == "NE" and side.denominator == 1:
            self.forbidden.add(int(side))


MIRRORED = {"LE": "GE", "GE": "LE", "LT": "GT", "GT": "LT", "EQ": "EQ", "NE": "NE"}


class ConstraintRows(dict[Terms, Row]):
    """Constraints that are multiples of each other share a row, which shows their conflicts."""

    def row_of(self, coefficients: dict[int, Fraction]) -> tuple[Row, Fraction]:
        """The row, and the unit: the given sum is the unit times the row's sum."""
        values = [value for value in coefficients.values() if value]
        unit = Fraction(
            math.gcd(*(value.numerator for value in values)) or 1,
            math.lcm(*(value.denominator for value in values)),
        )
        unit = -unit if values and values[0] < 0 else unit
        terms = tuple((j, int(value / unit)) for j, value in coefficients.items() if value)
        return self.setdefault(terms, Row(terms)), unit

    def add(self, coefficients: dict[int, Fraction], relation: str, side: Fraction) -> None:
        row, unit = self.row_of(coefficients)
        row.require(relation if unit > 0 else MIRRORED[relation], side / unit)


def is_infinite(bound: Bound) -> bool:
    return isinstance(bound, float)
