"""One of Gomory's cuts, derived from a row of the exact tableau.

The solver's own, in `methods/integer/cuts`, are strengthened and scaled in floating point, and so
are not those that a student finds by hand.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lpkit.classroom.algebra import whole_multiple
from lpkit.classroom.tableau.numbers import Tableau, as_fractions
from lpkit.core.exact_input import exact_numbers
from lpkit.core.lp_data import AT_UPPER, BASIC, FREE
from lpkit.typeset.document import Document
from lpkit.typeset.formulas import linear, written


@dataclass(repr=False)
class Cut(Document):
    """``coefficients @ x <= bound``, in whole numbers. It prints as its derivation from the row of
    the basic variable `source`."""

    name: str
    source: str
    coefficients: list[int]
    bound: int


class Variables:
    """The tableau's variables, each as a row of coefficients of the model's, and a constant."""

    def __init__(self, tableau: Tableau) -> None:
        problem, columns = tableau.problem, len(tableau.problem.c)
        given = exact_numbers(problem)
        side = np.where(np.isinf(problem.row_upper), given.row_lower, given.row_upper)
        slacks = np.c_[-given.A, np.where(abs(side) < np.inf, side, 0.0)]
        self.expression = as_fractions(
            np.vstack([np.eye(columns, columns + 1), slacks]) * tableau.sign[:, None]
        )
        may_occur = np.r_[problem.integer, True]
        self.is_whole = [
            all(entry.denominator == 1 for entry in row) and not row[~may_occur].any()
            for row in self.expression
        ]


def gomory_cut(tableau: Tableau, source: int, name: str) -> Cut:
    """The fractional cut if the row has only integer variables, and else the mixed-integer cut."""
    variables, row, value = Variables(tableau), tableau.row(source), tableau.value[source]
    source_name, part = tableau.name_of(source), value % 1
    if tableau.basis_status[source] != BASIC:
        raise ValueError(f"{source_name} is not basic, and so has no row")
    if not variables.is_whole[source]:
        raise ValueError(f"{source_name} need not be a whole number, so its row gives no cut")
    if not part:
        raise ValueError(f"{source_name} is {value}, a whole number, so its row gives no cut")
    movable = np.flatnonzero((row != 0) & (tableau.lower != tableau.upper)).tolist()
    nonbasic = [j for j in movable if j != source]
    if free := [j for j in nonbasic if tableau.basis_status[j] == FREE]:
        raise ValueError(
            f"the row of {source_name} holds the free variable {tableau.name_of(free[0])}, and so "
            "gives no cut; give that variable a bound, or use the standard form"
        )
    # Each nonbasic variable is measured from the bound at which it stands.
    way = {j: -1 if tableau.basis_status[j] == AT_UPPER else 1 for j in nonbasic}
    entry = {j: way[j] * row[j] for j in nonbasic}
    is_whole = {j: variables.is_whole[j] and tableau.value[j] % 1 == 0 for j in nonbasic}
    is_pure = all(is_whole.values())
    weight = {
        j: entry[j] % 1 if is_pure else mixed_weight(entry[j], part, is_whole[j]) for j in nonbasic
    }
    one = np.array([Fraction(0)] * len(tableau.problem.c) + [Fraction(1)])
    distance = {j: way[j] * (variables.expression[j] - tableau.value[j] * one) for j in nonbasic}
    # The cut's slack, in the model's variables.
    if is_pure:  # the row less the cut, which has whole numbers even where equations drop out
        rounded = sum(math.floor(entry[j]) * distance[j] for j in nonbasic)
        slack = math.floor(value) * one - variables.expression[source] - rounded
    else:
        slack = sum(weight[j] * distance[j] for j in nonbasic) - part * one
        slack *= whole_multiple(list(slack))
    coefficients, bound = [-int(number) for number in slack[:-1]], int(slack[-1])

    label = {j: distance_name(tableau.name_of(j), tableau.value[j], way[j]) for j in nonbasic}
    equation = linear([(1, source_name), *((entry[j], label[j]) for j in nonbasic)])
    in_variables = linear(zip(coefficients, tableau.problem.var_names, strict=True))
    parts: list[Any] = [
        f"{source_name} is {written(value)}, but must be a whole number. Its row of the tableau is",
        [("", [*equation, "=", value])],
        FRACTIONAL if is_pure else MIXED.format(written(part)),
        [("", [*linear((weight[j], label[j]) for j in nonbasic), ">=", part])],
        "The present point has 0 on the left, and is cut off. In the model's variables, this is",
        [(f"{name}:", [*in_variables, "<=", bound])],
    ]
    return Cut(parts, name, source_name, coefficients, bound)


FRACTIONAL = (
    "All its variables are whole numbers, and the nonbasic terms are at least 0. So the fractional "
    "parts of the coefficients give"
)
MIXED = (
    "Not all its variables are whole numbers, so the cut is the mixed-integer one, with f = {}. "
    "A coefficient a becomes a if it is positive, and -a f / (1 - f) if not. That of an integer "
    "variable is first moved by a whole number to lie between f - 1 and f. This gives"
)


def mixed_weight(entry: Fraction, part: Fraction, is_whole: bool) -> Fraction:
    if is_whole:
        entry = entry % 1 - (entry % 1 > part)
    return entry if entry >= 0 else -entry * part / (1 - part)


def distance_name(name: str, bound: Fraction, way: int) -> str:
    if way < 0:
        return f"({written(bound)} - {name})"
    return f"({name} {'-' if bound > 0 else '+'} {written(abs(bound))})" if bound else name
