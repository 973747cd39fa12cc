"""A model's dual and its standard form, as a course derives them.

`presolve/dualize.py` makes another dual, for speed: it shifts the variables, and always minimises.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lpkit.base.errors import DataError, OptionError
from lpkit.core.exact_input import VECTORS, given_fractions, moved_entries, vector_as_given
from lpkit.core.problem import (
    INFINITE_BOUND,
    Formulation,
    Problem,
    as_sense,
    distinct,
    has_conditions,
    sign_of,
    validated,
)
from lpkit.io.adapters import as_problem
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg.rational import ExactFloat, fraction

DIRECTIONS = {"<=": 1, "=": 0, ">=": -1}


class Constraints(NamedTuple):
    """Rows with one right-hand side each."""

    A: Any
    direction: Floats  # a value of DIRECTIONS
    right_side: Floats
    names: list[str]
    source: list[int]  # each one's row; the bounds of the variables count on from the last


def dual(problem: Problem | Formulation) -> Problem:
    """The dual problem. Its variables have the names of the rows, and its rows those of the
    variables. A bound of 0 is a sign restriction; any other bound counts as a row."""
    primal = validated(as_problem(problem))
    refuse_conditions(primal, "has no dual")
    if primal.integer.any():
        raise DataError(
            "a model with integer variables has no dual; "
            "dataclasses.replace(problem, integer=False) is its relaxation"
        )
    is_nonnegative = primal.lower == 0
    is_nonpositive = (primal.upper == 0) & ~is_nonnegative
    rows = constraints_of(
        primal,
        np.where(is_nonnegative, -np.inf, vector_as_given(primal, "lower")),
        np.where(is_nonpositive, np.inf, vector_as_given(primal, "upper")),
    )
    # In a maximisation, a <= row has a price >= 0, and a variable >= 0 gives a >= row.
    price_sign = -sign_of(primal) * rows.direction
    direction = sign_of(primal) * (1 * is_nonnegative - is_nonpositive)
    entries = moved_entries(primal, unsigned(rows.source), unsigned(range(len(primal.c))))
    return Problem(
        rows.right_side,
        rows.A.T,
        *row_bounds(direction, vector_as_given(primal, "c")),
        lower=np.where(price_sign > 0, 0.0, -np.inf),
        upper=np.where(price_sign < 0, 0.0, np.inf),
        sense="min" if primal.sense == "max" else "max",
        offset=vector_as_given(primal, "offset")[0],
        var_names=rows.names,
        row_names=primal.var_names,
        name=primal.name and f"{primal.name}_dual",
        exact_input={("A", j, i): number for (_, i, j), number in entries.items()},
    )


def standard_form(
    problem: Problem | Formulation, *, rows: str = "=", sense: str | None = None
) -> Problem:
    """The same problem with variables that are at least 0, and with `rows` that are all "=", all
    "<=" or all ">=". A `sense` other than the problem's negates the objective."""
    if not isinstance(rows, str) or rows not in DIRECTIONS:
        raise OptionError(f"rows must be '=', '<=' or '>=', not {rows!r}")
    given = validated(as_problem(problem))
    refuse_conditions(given, "has no standard form")
    sense = given.sense if sense is None else as_sense(sense)
    model, wanted = with_nonnegative_variables(given), DIRECTIONS[rows]
    no_bound = np.full(len(model.c), -np.inf)
    upper = vector_as_given(model, "upper")
    A, direction, right_side, names, source = constraints_of(model, no_bound, upper, bool(wanted))
    signs = wanted * direction if wanted else np.ones(len(names))
    slacks = np.flatnonzero(direction * (not wanted))
    if wanted:
        A, right_side = diagonal(signs) @ A, signs * right_side
    else:
        A = sparse.hstack([A, diagonal(direction)[:, slacks]])
    factor = 1 if sense == given.sense else -1
    return Problem(
        np.r_[factor * vector_as_given(model, "c"), np.zeros(len(slacks))] + 0.0,
        A,
        *row_bounds(np.full(len(names), wanted), right_side + 0.0),
        sense=sense,
        offset=factor * vector_as_given(model, "offset")[0] + 0.0,
        integer=np.r_[model.integer, np.zeros(len(slacks), bool)],
        var_names=distinct([*model.var_names, *(f"s_{names[i]}" for i in slacks)]),
        row_names=names,
        name=given.name,
        exact_input=moved_entries(
            model, zip(source, signs, strict=True), unsigned(range(len(model.c)))
        ),
    )


def unsigned(lines: Iterable[int]) -> Iterator[tuple[int, int]]:
    return ((line, 1) for line in lines)


def refuse_conditions(problem: Problem, consequence: str) -> None:
    if has_conditions(problem):
        kinds = "semi-continuous variables, special ordered sets or indicators"
        raise DataError(f"a model with {kinds} {consequence}")


def diagonal(entries: Floats) -> Any:
    places = np.arange(len(entries))
    return sparse.csc_array((entries, (places, places)), (len(entries),) * 2, dtype=float)


def row_bounds(direction: Floats, right_side: Floats) -> tuple[Floats, Floats]:
    if (abs(right_side) >= INFINITE_BOUND).any():
        raise DataError(f"a right-hand side would reach {INFINITE_BOUND:g}, which means infinity")
    return np.where(direction > 0, -np.inf, right_side), np.where(direction < 0, np.inf, right_side)


def constraints_of(
    problem: Problem, lower: Floats, upper: Floats, splits_equations: bool = False
) -> Constraints:
    """Each finite side of a row, and then each of these bounds of the variables."""
    sides: list[tuple[int, int, float, str]] = []
    lows = np.r_[vector_as_given(problem, "row_lower"), lower].tolist()
    highs = np.r_[vector_as_given(problem, "row_upper"), upper].tolist()
    for k, name in enumerate([*problem.row_names, *problem.var_names]):
        ends = [(-1, lows[k], "_lower"), (1, highs[k], "_upper")]
        if is_same(lows[k], highs[k]) and not splits_equations:
            ends = [(0, lows[k], "_fixed")]
        ends = [end for end in ends if math.isfinite(end[1])]
        keeps_name = len(ends) == 1 and k < len(problem.row_names)
        sides += [(k, way, side, name if keeps_name else name + word) for way, side, word in ends]
    places, directions, right_sides, names = ([side[k] for side in sides] for k in range(4))
    stacked = sparse.vstack([problem.A, diagonal(np.ones(len(lower)))], format="csr")
    return Constraints(
        stacked[np.array(places, int)],
        np.array(directions, float),
        np.array(right_sides, object if problem.exact_input else float),
        distinct(map(str, names)),
        [side[0] for side in sides],
    )


def is_same(first: float, second: float) -> bool:
    """Two fractions may differ, and yet round to one float."""
    are_plain = type(first) is type(second) is float
    return first == second and (are_plain or fraction(first) == fraction(second))


def with_whole_bounds(problem: Problem) -> Problem:
    """An integer variable's distance from its bound is then a whole number too."""
    ends = {}
    for label, rounded in (("lower", math.ceil), ("upper", math.floor)):
        ends[label] = bounds = vector_as_given(problem, label).copy()
        for j in np.flatnonzero(problem.integer & (abs(bounds) < np.inf)):
            bounds[j] = rounded(fraction(bounds[j]))
    return replace(problem, **ends)  # type: ignore[arg-type]


def with_nonnegative_variables(problem: Problem) -> Problem:
    """Each variable is measured from a bound that it has, or else split in two."""
    problem = with_whole_bounds(problem)
    has_lower, has_upper = np.isfinite(problem.lower), np.isfinite(problem.upper)
    c, row_lower, row_upper, lower, upper, offset = (
        vector_as_given(problem, label) for label in (*VECTORS, "offset")
    )
    origin = np.where(has_lower, lower, np.where(has_upper, upper, 0.0))
    parts: list[tuple[int, int, str]] = []
    for j, name in enumerate(problem.var_names):
        if has_lower[j]:
            parts.append((j, 1, f"{name}_shifted" if origin[j] else name))
        elif has_upper[j]:
            parts.append((j, -1, f"{name}_mirrored"))
        else:
            parts += [(j, 1, f"{name}_plus"), (j, -1, f"{name}_minus")]
    source, sign = (np.array([part[k] for part in parts], int) for k in range(2))
    shifts = {j: fraction(origin[j]) for j in np.flatnonzero(origin).tolist()}
    activity = product(problem, shifts)
    constant = sum(fraction(c[j]) * shift for j, shift in shifts.items())
    return Problem(
        c[source] * sign,
        problem.A[:, source] @ diagonal(sign),
        less(row_lower, activity),
        less(row_upper, activity),
        upper=less(np.where(has_lower, upper, np.inf), shifts)[source],
        offset=less(offset, {0: -Fraction(constant)})[0],
        integer=problem.integer[source],
        var_names=distinct(part[2] for part in parts),
        row_names=problem.row_names,
        exact_input=moved_entries(
            problem, unsigned(range(len(row_lower))), (part[:2] for part in parts)
        ),
    )


def product(problem: Problem, x: dict[int, Fraction]) -> dict[int, Fraction]:
    """``A x`` without rounding, so that 0.3 - 0.1 prints as 0.2."""
    A, notes = problem.A, given_fractions(problem)
    activity: dict[int, Fraction] = {}
    for j, value in x.items():
        column = slice(A.indptr[j], A.indptr[j + 1])
        for i, entry in zip(A.indices[column].tolist(), A.data[column], strict=True):
            activity[i] = activity.get(i, 0) + notes.get(("A", i, j), fraction(entry)) * value
    return activity


def less(sides: Floats, amounts: dict[int, Fraction]) -> Floats:
    shifted = sides.astype(object)
    for k, amount in amounts.items():
        if math.isfinite(sides[k]):
            if abs(side := fraction(sides[k]) - amount) >= INFINITE_BOUND:
                raise DataError(
                    f"a shift of the variables gives a number beyond {INFINITE_BOUND:g}"
                )
            shifted[k] = ExactFloat(side)
    return shifted
