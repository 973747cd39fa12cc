"""Small problems in whole numbers, drawn until the stepper finds one to be as asked."""

import random
from dataclasses import replace
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.classroom.exercises.integer import CutsExercise, TreeExercise
from lpkit.classroom.exercises.sensitivity import SensitivityExercise
from lpkit.classroom.exercises.simplex import DualExercise, Exercise, without_cost
from lpkit.classroom.networks.exercise import TransportationExercise, transportation_exercise
from lpkit.classroom.stepping.stepper import Stepper, require_one_of
from lpkit.core.problem import Problem
from lpkit.core.status import Status

KINDS: dict[str, type[Exercise]] = {
    "optimal": Exercise,
    "degenerate": Exercise,
    "unbounded": Exercise,
    "infeasible": Exercise,
    "several_optima": Exercise,
    "needs_phase_one": Exercise,
    "dual_simplex": DualExercise,
    "sensitivity": SensitivityExercise,
    "branch_and_bound": TreeExercise,
    "gomory": CutsExercise,
}
VERDICTS = {"unbounded": Status.UNBOUNDED, "infeasible": Status.INFEASIBLE}
WITH_INTEGERS = ("branch_and_bound", "gomory")
WITH_PHASE_ONE = ("infeasible", "needs_phase_one")
LARGEST = 5
MOST_DRAWS = 4000
LARGEST_DENOMINATOR = 30
"""In the last tableau, for the sake of whoever works it by hand."""


def exercise(
    kind: str = "optimal",
    *,
    pivots: int | None = None,
    variables: int | None = None,
    constraints: int | None = None,
    phase_one: str | None = None,
    seed: int = 0,
    **transportation: Any,
) -> Exercise | TransportationExercise:
    """A small problem in whole numbers, with its worked solution. A seed always gives the same one.

    `kind` is "optimal", "degenerate", "unbounded", "infeasible", "several_optima",
    "needs_phase_one", "dual_simplex", "sensitivity", "branch_and_bound" or "gomory". Dantzig's rule
    takes `pivots` pivots on it or its relaxation; by default, two or more. The kinds that need a
    phase I take the `phase_one` of `Stepper`, by default "artificial". There are 2 `variables` and
    3 `constraints`, unless you ask for up to 5.

    The kind "transportation" instead takes `sources=3`, `destinations=4`, the `start` of
    `TransportationStepper`, and a `case`: "balanced", "unbalanced", "degenerate" or "forbidden".

    The result has `pivots`, `stepper()`, `statement()` and `worked_solution(format="latex")`.
    Unless it is one of transportation, it also has `problem` and `phase_one`.
    """
    require_one_of([*KINDS, "transportation"], kind=kind)
    require_whole(0, 2**64, seed=seed)
    if kind == "transportation":
        others = {"variables": variables, "constraints": constraints, "phase_one": phase_one}
        return of_transportation(pivots, seed, transportation, others)
    for name in transportation:
        raise OptionError(f"the kind {kind} takes no {name}")
    variables = 2 if variables is None else variables
    constraints = 3 if constraints is None else constraints
    require_whole(2, LARGEST, variables=variables, constraints=constraints)
    if pivots is not None:
        require_whole(1, variables + constraints - 1, pivots=pivots)
    if kind in WITH_PHASE_ONE:
        phase_one = "artificial" if phase_one is None else phase_one
    elif phase_one is not None:
        raise OptionError(f"phase_one is for the kinds {' and '.join(WITH_PHASE_ONE)}")
    dice = random.Random(int(seed))
    for _ in range(MOST_DRAWS):
        if (problem := drawn(dice, kind, constraints, variables)) is None:
            continue
        draft = KINDS[kind](problem, phase_one, [])
        stepper = draft.stepper()
        stepper.run()
        is_as_long = stepper.iterations == pivots if pivots else stepper.iterations >= 2
        if is_as_long and is_of_kind(stepper, kind) and draft._is_fair(stepper):
            made = [(line.entering, line.leaving) for line in stepper.history]
            return replace(draft, pivots=made)
    raise OptionError(
        f"none of {MOST_DRAWS} problems of this size was as asked; try another seed, another "
        "size, or a number of pivots nearer to the number of variables"
    )


def of_transportation(
    pivots: int | None, seed: int, keywords: dict[str, Any], others: dict[str, Any]
) -> TransportationExercise:
    sizes = {name: keywords[name] for name in ("sources", "destinations") if name in keywords}
    unknown = [name for name in keywords if name not in (*sizes, "case", "start")]
    for name in unknown + [name for name, value in others.items() if value is not None]:
        raise OptionError(f"the kind transportation takes no {name}")
    require_whole(2, LARGEST, **sizes)
    if pivots is not None:
        require_whole(1, 2 * LARGEST, pivots=pivots)
    return transportation_exercise(pivots=pivots, seed=seed, **keywords)


def require_whole(least: int, most: int, **given: int) -> None:
    for name, number in given.items():
        if not isinstance(number, Integral) or not least <= number <= most:
            raise OptionError(
                f"{name} must be a whole number from {least} to {most}, not {number!r:.60}"
            )


def drawn(dice: random.Random, kind: str, rows: int, columns: int) -> Problem | None:
    """A problem that leans towards the kind, with rows that meet in a point of whole numbers."""

    def some(values: list[int], count: int) -> np.ndarray:
        # Only `random` itself is promised to give the same numbers in every version of Python.
        return np.array([values[int(dice.random() * len(values))] for _ in range(count)])

    A = some([-2, -1, 0, 1, 1, 1, 2, 2, 3], rows * columns).reshape(rows, columns)
    gap = some([0, 0, 0, 1, 2, 4], rows)
    point = some([1, 2, 3, 4, 5] + [0] * (columns - 2), columns)
    c = some([1, 2, 3, 4, 5, 6], columns)
    sense = some([1, -1] if kind in WITH_PHASE_ONE else [1], rows)  # 1 for <=
    if kind == "dual_simplex":  # with positive costs, the slack basis is dual feasible
        sense = -sense
    if kind in WITH_INTEGERS:  # larger entries and gaps move the vertices off the whole points
        A, gap = abs(A) + some([0, 1, 2], A.size).reshape(A.shape), some([1, 2, 3], rows)
    side = A @ point + sense * gap * (-1 if kind == "infeasible" else 1)
    if kind == "unbounded":  # no row may stand in the way of some direction
        A[A @ some([1, 1, 2, 3], columns) > 0] *= -1
        side = some(list(range(1, 13)), rows)
    if kind == "several_optima":
        c = some([1, 2, 3], 1) * A[gap.argmin()] + some([0, 1], 1) * (columns > 2) * A[-1]
    is_plain = (side >= (kind != "degenerate")).all() and A.any(0).all() and A.any(1).all()
    is_repeated = len(np.unique(A, axis=0)) < rows
    if not is_plain or is_repeated or not c.all() or (kind in WITH_PHASE_ONE and min(sense) > 0):
        return None
    lower, upper = np.where(sense < 0, side, -np.inf), np.where(sense > 0, side, np.inf)
    goal = "min" if kind == "dual_simplex" else "max"
    return Problem(c, A, lower, upper, sense=goal, integer=kind in WITH_INTEGERS)


def is_of_kind(stepper: Stepper, kind: str) -> bool:
    """Each kind has its own difficulty and no other."""
    solution = stepper.solution
    if solution is None or solution.status != VERDICTS.get(kind, Status.OPTIMAL):
        return False
    if any(line.step < 1e-9 for line in stepper.history) != (kind == "degenerate"):
        return False
    cells = (cell for row in stepper.tableau(fractions=True).rows for cell in row)
    if any(isinstance(cell, Fraction) and cell.denominator > LARGEST_DENOMINATOR for cell in cells):
        return False
    if solution.status != Status.OPTIMAL:
        return True
    # At a vertex that is not degenerate, a reduced cost of 0 means another optimum.
    if kind != "degenerate" and any(row[1:3] == ["basic", 0] for row in stepper.basis().rows):
        return False
    return bool(without_cost(stepper)) == (kind == "several_optima")
