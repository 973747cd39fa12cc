"""The exact values that floats stand for. None is guessed."""

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, Self

WHOLE_FLOATS = 2**53
"""Floats hold every whole number below this."""


def fraction(number: float | Fraction) -> Fraction:
    """The value that a finite float stands for. Unless it is an `ExactFloat`, that is its shortest
    decimal: 0.1 is 1/10, and a file's number of up to 15 digits is the one that was written."""
    number = as_given(number)
    if isinstance(number, ExactFloat):
        return number.exact
    if number.is_integer() and abs(number) < WHOLE_FLOATS:
        return Fraction(int(number))
    return Fraction(repr(number))


def as_given(number: Any) -> float:
    """A float, which keeps the value of a fraction, a decimal or a long integer."""
    kind, rounded = type(number), float(number)
    if kind is float or (kind is int and abs(rounded) < WHOLE_FLOATS):
        return rounded
    if isinstance(number, float):
        return number if kind is ExactFloat else rounded
    if isinstance(number, Decimal) and 0 < abs(rounded) < math.inf:
        return ExactFloat(Fraction(number))
    if isinstance(number, Rational) and (number.denominator != 1 or abs(rounded) >= WHOLE_FLOATS):
        return ExactFloat(Fraction(int(number.numerator), int(number.denominator)))
    return rounded


def exactly(operation: Callable[[Any, Any], Any], identity: int, is_reflected: bool = False) -> Any:
    def method(self: "ExactFloat", other: Any) -> Any:
        if not isinstance(other, float | int | Fraction):
            return NotImplemented
        if other == identity and type(other) is float and not is_reflected:
            return self
        left, right = (other, self) if is_reflected else (self, other)
        rounded = operation(float(left), float(right))
        if not (math.isfinite(rounded) and math.isfinite(other)):
            return rounded
        exact = operation(fraction(left), fraction(right))
        return ExactFloat(exact) if exact else 0.0

    return method


class ExactFloat(float):
    """A float that knows the fraction which it rounds, as do the results of its arithmetic."""

    __slots__ = ("exact",)
    exact: Fraction

    def __new__(cls, exact: Fraction, rounded: float | None = None) -> Self:
        """`rounded` is for a float that was computed, and may not be the nearest."""
        self = super().__new__(cls, exact if rounded is None else rounded)
        self.exact = exact
        return self

    def __reduce__(self) -> Any:
        return ExactFloat, (self.exact, float(self))

    def __neg__(self) -> "ExactFloat":
        return ExactFloat(-self.exact, -float(self))

    __add__ = __radd__ = exactly(operator.add, 0)
    __mul__ = __rmul__ = exactly(operator.mul, 1)
    __sub__, __rsub__ = exactly(operator.sub, 0), exactly(operator.sub, 0, True)
    __truediv__, __rtruediv__ = exactly(operator.truediv, 1), exactly(operator.truediv, 1, True)
