"""A problem written as algebra."""

import math
from decimal import Decimal
from fractions import Fraction

from lpkit.core.exact_input import exact_numbers
from lpkit.core.problem import Formulation, Problem, validated
from lpkit.io.adapters import as_problem
from lpkit.typeset.document import Display, Document
from lpkit.typeset.formulas import Formula, Name, Number, between, linear

Terms = dict[int, Number]
"""Coefficients by the number of their variable."""


def algebra(problem: Problem | Formulation, *, fractions: bool = False) -> Document:
    """The problem as algebra, with the methods `text`, `latex` and `html`. No number is rounded.
    With `fractions`, 0.25 is written 1/4."""
    problem = validated(as_problem(problem))
    names, given = problem.var_names, exact_numbers(problem)
    costs = zip(given.c, names, strict=True)
    rows: Display = [
        (f"{name}:", between(lower, sum_of(terms, names), upper))
        for name, terms, lower, upper in zip(
            problem.row_names, given.rows, given.row_lower, given.row_upper, strict=True
        )
    ]
    bounds: Display = [
        ("", between(given.lower[j], [Name(name)], given.upper[j])) for j, name in enumerate(names)
    ]
    for row, column, value in problem.indicators:
        rows[row][1].extend(["if", Name(names[column]), "=", Fraction(value)])
    for column in problem.semicontinuous:
        bounds[column][1].extend(["or", Name(names[column]), "=", Fraction(0)])
    for each in problem.sos:
        members: Formula = [part for j in each.columns for part in (",", Name(names[j]))]
        rows.append((each.name and f"{each.name}:", [f"SOS{each.kind}:", *members[1:]]))
    bounds += [("", [Name(name), "integer"]) for j, name in enumerate(names) if problem.integer[j]]
    lines: Display = [(f"{problem.sense}imise", linear(costs, given.offset))]
    lines += [("subject to", []), *rows, *bounds]
    return Document([lines if fractions else [(label, in_decimals(f)) for label, f in lines]])


def sum_of(terms: Terms, names: list[str]) -> Formula:
    return linear((terms[j], names[j]) for j in sorted(terms))


def in_decimals(formula: Formula) -> Formula:
    """A fraction stays where its decimal would not be exact."""

    def shortest(number: Fraction) -> Fraction | Decimal:
        digits = Decimal(repr(float(number)))
        return digits if number.denominator > 1 and Fraction(digits) == number else number

    return [shortest(part) if isinstance(part, Fraction) else part for part in formula]


def whole_multiple(numbers: list[Fraction]) -> Fraction:
    """The least positive factor that makes whole numbers of them all."""
    factor = math.lcm(*(number.denominator for number in numbers))
    return Fraction(factor, math.gcd(*(int(number * factor) for number in numbers)) or 1)
