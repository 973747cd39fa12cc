"""A basis in rational arithmetic, and the pivots that are left where floating point cannot tell."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from lpkit.core.exact_input import still_valid
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, FIXED, LpData, Point, slack_basis
from lpkit.core.monitor import Monitor
from lpkit.core.problem import Problem, sign_of
from lpkit.core.status import Status
from lpkit.numerics.jit import Bytes, Floats
from lpkit.numerics.linalg.exact_lu import ExactLU, Line, Singular, dot
from lpkit.numerics.linalg.rational import fraction

MOST_ROWS, MOST_ENTRIES = 200, 5000
"""Fractions grow with the basis. Beyond this, each pivot may take seconds."""


class ExactModel:
    """``A x + s = 0``, with the slacks last. Infinite bounds stay floats.
    `problem` is the one that the model minimises, if its numbers are to count as given."""

    def __init__(self, model: LpData, problem: Problem | None = None) -> None:
        @functools.cache
        def exact(number: float) -> Any:
            return fraction(number) if math.isfinite(number) else number

        def joined(of_variables: Floats, of_slacks: Floats) -> list[Fraction]:
            return list(map(exact, [*of_variables.tolist(), *of_slacks.tolist()]))

        A, self.rows = model.matrix, model.rows
        entries = list(zip(A.index.tolist(), map(exact, A.value.tolist()), strict=True))
        self.columns = [dict(entries[A.start[j] : A.start[j + 1]]) for j in range(model.columns)]
        self.columns += [{i: Fraction(1)} for i in range(self.rows)]
        self.cost = joined(model.cost, np.zeros(self.rows))
        self.lower = joined(model.lower, -model.row_upper)
        self.upper = joined(model.upper, -model.row_lower)
        self.offset = exact(model.offset)
        if problem is not None:
            self.take_exact_input(problem)

    def take_exact_input(self, problem: Problem) -> None:
        sign, first_slack = sign_of(problem), len(problem.c)
        for (label, k, *column), number in still_valid(problem.exact_input, problem).items():
            if label == "A":
                self.columns[column[0]][k] = number
            elif label == "c":
                self.cost[k] = sign * number
            elif label == "offset":
                self.offset = sign * number
            elif label in ("lower", "upper"):
                getattr(self, label)[k] = number
            else:
                (self.upper if label == "row_lower" else self.lower)[first_slack + k] = -number

    def factorized(
        self, basis_status: list[int], stop_if_due: Callable[[], object] = bool
    ) -> ExactLU:
        basic = {j: self.columns[j] for j, status in enumerate(basis_status) if status == BASIC}
        return ExactLU(basic, stop_if_due)

    def values(self, basis_status: list[int], lu: ExactLU) -> Line:
        bounds = {AT_LOWER: self.lower, AT_UPPER: self.upper, FIXED: self.lower}
        at_bounds = {
            j: bounds[p][j] if p in bounds else Fraction(0) for j, p in enumerate(basis_status)
        }
        return self.completed(at_bounds, lu)

    def completed(self, nonbasic: Line, lu: ExactLU) -> Line:
        """With the basic values that meet the rows."""
        right_side = [Fraction(0)] * self.rows
        for j, value in nonbasic.items():
            if value:
                for i, entry in self.columns[j].items():
                    right_side[i] -= entry * value
        return nonbasic | lu.solve(right_side)

    def prices(self, cost: list[Fraction], lu: ExactLU) -> tuple[Line, list[Fraction]]:
        """The duals and the reduced costs."""
        duals = lu.solve_transposed({step.column: cost[step.column] for step in lu.steps})
        reduced = []
        for c, column in zip(cost, self.columns, strict=True):
            lu.stop_if_due()
            reduced.append(c - dot(column, duals))
        return duals, reduced


def is_small(model: LpData) -> bool:
    return model.rows <= MOST_ROWS and model.matrix.start[-1] <= MOST_ENTRIES


def finish_exactly(model: LpData, start: Bytes, monitor: Monitor) -> Point:
    """The primal simplex with Bland's rule. Phase I minimises the sum of the violations.
    Raises `Stopped` when the time is up."""
    exact, basis_status = ExactModel(model), start.tolist()
    try:
        lu = exact.factorized(basis_status, monitor.stop_if_due)
    except Singular:
        basis_status = slack_basis(model).tolist()
        lu = exact.factorized(basis_status, monitor.stop_if_due)
    while True:
        x = exact.values(basis_status, lu)
        sides = [Fraction((x[j] > exact.upper[j]) - (x[j] < exact.lower[j])) for j in sorted(x)]
        duals, reduced = exact.prices(sides if any(sides) else exact.cost, lu)
        point = functools.partial(rounded_point, model, basis_status, x, duals)
        candidates = (
            j for j, d in enumerate(reduced) if d and x[j] != (exact.lower, exact.upper)[d < 0][j]
        )
        if (entering := next(candidates, None)) is None:
            return point(Status.INFEASIBLE if any(sides) else Status.OPTIMAL)
        if monitor.iterations >= monitor.maxiter:
            return point(Status.ITERATION_LIMIT_REACHED)
        edge = exact.completed({entering: Fraction(1 if reduced[entering] < 0 else -1)}, lu)
        if (block := first_bound_reached(exact, x, edge, sides)) is None:
            return point(Status.UNBOUNDED, edge)
        basis_status[entering], basis_status[block[0]] = BASIC, block[1]
        monitor.iterations += 1
        lu = exact.factorized(basis_status, monitor.stop_if_due)


def first_bound_reached(
    exact: ExactModel, x: Line, edge: Line, sides: list[Fraction]
) -> tuple[int, int] | None:
    """The variable that ends the step, and its new status. A violated one stops at its bound."""
    blocks = []
    for j, rate in edge.items():
        if rate and rate * sides[j] <= 0:
            is_upper = sides[j] > 0 if sides[j] else rate > 0
            bound = exact.upper[j] if is_upper else exact.lower[j]
            if abs(bound) < math.inf:
                blocks.append(((bound - x[j]) / rate, j, AT_UPPER if is_upper else AT_LOWER))
    return min(blocks)[1:] if blocks else None


def rounded_point(
    model: LpData,
    basis_status: list[int],
    x: Line,
    duals: Line,
    status: Status,
    edge: Line | None = None,
) -> Point:
    def floats(line: Line, count: int) -> Floats:
        return np.array([float(line.get(k, 0)) for k in range(count)])

    y = floats(duals, model.rows)
    point = Point(status, floats(x, model.columns), y, np.array(basis_status, np.uint8))
    point.farkas = y if status == Status.INFEASIBLE else None
    point.ray = None if edge is None else floats(edge, model.columns)
    return point
