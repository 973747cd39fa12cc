"""A basis in rational arithmetic, and the pivots that are left where floating point cannot tell."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from lpkit.core.exact_input import given_fractions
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

        A, self.rows, self.floats = model.matrix, model.rows, model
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
        for (label, k, *column), number in given_fractions(problem).items():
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

    def placed(self, basis_status: Bytes) -> list[int]:
        """Bounds that differ may round to one float. Only those that are equal fix a variable."""
        return [
            BASIC if status == BASIC else FIXED if lower == upper else status or AT_LOWER
            for status, lower, upper in zip(
                basis_status.tolist(), self.lower, self.upper, strict=True
            )
        ]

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


class ExactBasis:
    """A basic solution. While it violates bounds, its prices are those of the sum of violations."""

    def __init__(self, model: ExactModel, basis_status: Bytes, monitor: Monitor) -> None:
        self.model, self.status = model, model.placed(basis_status)
        self.lu = model.factorized(self.status, monitor.stop_if_due)
        self.x = x = model.values(self.status, self.lu)
        self.sides = [
            Fraction((x[j] > model.upper[j]) - (x[j] < model.lower[j])) for j in sorted(x)
        ]
        self.is_violated = any(self.sides)
        cost = self.sides if self.is_violated else model.cost
        self.duals, self.reduced = model.prices(cost, self.lu)
        candidates = (j for j, rate in enumerate(self.reduced) if self.may_improve(j, rate))
        self.entering = next(candidates, None)  # by Bland's rule

    def may_improve(self, j: int, reduced_cost: Fraction) -> bool:
        bounds = self.model.upper if reduced_cost < 0 else self.model.lower
        return reduced_cost != 0 and self.x[j] != bounds[j]

    def rounded(self, status: Status, edge: Line | None = None) -> Point:
        def floats(line: Line, count: int) -> Floats:
            return np.array([float(line.get(k, 0)) for k in range(count)])

        columns, y = self.model.floats.columns, floats(self.duals, self.model.rows)
        point = Point(status, floats(self.x, columns), y, np.array(self.status, np.uint8))
        point.farkas = y if status == Status.INFEASIBLE else None
        point.ray = None if edge is None else floats(edge, columns)
        return point


def exact_basis(model: ExactModel, start: Bytes, monitor: Monitor) -> ExactBasis:
    """The slack basis takes the place of a singular one."""
    try:
        return ExactBasis(model, start, monitor)
    except Singular:
        return ExactBasis(model, slack_basis(model.floats), monitor)


def finish_exactly(model: LpData, start: Bytes, monitor: Monitor) -> Point:
    """Raises `Stopped` when the time is up."""
    return pivot_exactly(exact_basis(ExactModel(model), start, monitor), monitor)


def pivot_exactly(basis: ExactBasis, monitor: Monitor) -> Point:
    """The primal simplex with Bland's rule."""
    exact = basis.model
    while (entering := basis.entering) is not None:
        if monitor.iterations >= monitor.maxiter:
            return basis.rounded(Status.ITERATION_LIMIT_REACHED)
        direction = Fraction(1 if basis.reduced[entering] < 0 else -1)
        edge = exact.completed({entering: direction}, basis.lu)
        if (block := first_bound_reached(exact, basis.x, edge, basis.sides)) is None:
            return basis.rounded(Status.UNBOUNDED, edge)
        basis_status = np.array(basis.status, np.uint8)
        basis_status[entering], basis_status[block[0]] = BASIC, block[1]
        monitor.iterations += 1
        basis = ExactBasis(exact, basis_status, monitor)
    return basis.rounded(Status.INFEASIBLE if basis.is_violated else Status.OPTIMAL)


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
