"""A problem written as algebra."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from lpkit.core.problem import Formulation, Problem, validated
from lpkit.io.adapters import as_problem
from lpkit.numerics.linalg.rational import simple_fraction
from lpkit.typeset.document import Display, Document
from lpkit.typeset.formulas import Formula, Name, Number, between, linear

Terms = dict[int, Number]
"""Coefficients by the number of their variable."""


def algebra(problem: Problem | Formulation, *, fractions: bool = False) -> Document:
    """The problem as algebra, with the methods `text`, `latex` and `html`. No number is rounded.
    With `fractions`, 0.25 is written 1/4."""
    problem = validated(as_problem(problem))
    names = problem.var_names
    costs = zip(map(simple_fraction, problem.c), names, strict=True)
    rows: Display = [
        (f"{name}:", between(exactly(lower), sum_of(terms, names), exactly(upper)))
        for name, terms, lower, upper in zip(
            problem.row_names,
            rows_of(problem, simple_fraction),
            problem.row_lower,
            problem.row_upper,
            strict=True,
        )
    ]
    bounds: Display = [
        ("", between(exactly(problem.lower[j]), [Name(name)], exactly(problem.upper[j])))
        for j, name in enumerate(names)
    ]
    for row, column, value in problem.indicators:
        rows[row][1].extend(["if", Name(names[column]), "=", Fraction(value)])
    for column in problem.semicontinuous:
        bounds[column][1].extend(["or", Name(names[column]), "=", Fraction(0)])
    for each in problem.sos:
        members: Formula = [part for j in each.columns for part in (",", Name(names[j]))]
        rows.append((each.name and f"{each.name}:", [f"SOS{each.kind}:", *members[1:]]))
    bounds += [("", [Name(name), "integer"]) for j, name in enumerate(names) if problem.integer[j]]
    lines: Display = [(f"{problem.sense}imise", linear(costs, simple_fraction(problem.offset)))]
    lines += [("subject to", []), *rows, *bounds]
    return Document([lines if fractions else [(label, in_decimals(f)) for label, f in lines]])


def rows_of(problem: Problem, number: Callable[[float], Number]) -> list[Terms]:
    A = problem.A.tocsr()
    entries = list(zip(A.indices.tolist(), map(number, A.data), strict=True))
    return [dict(entries[A.indptr[i] : A.indptr[i + 1]]) for i in range(A.shape[0])]


def sum_of(terms: Terms, names: list[str]) -> Formula:
    return linear((terms[j], names[j]) for j in sorted(terms))


def exactly(number: float) -> Number:
    """An infinite bound stays a float."""
    return simple_fraction(number) if math.isfinite(number) else float(number)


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
