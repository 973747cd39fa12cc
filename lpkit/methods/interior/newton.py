"""The Newton step towards given products of gap and dual, reduced to the KKT system and back.

Linearising ``gap * dual = target`` gives each bound's dual step in terms of its variable's. What is
left for a variable is a weight, the sum of dual over gap. The rows' activities are eliminated in
turn, which leaves the inverse of their weights on the rows.
"""

import math

import numpy as np

from lpkit.methods.interior.iterate import Iterate, Variables
from lpkit.methods.interior.kkt.base import KKTSolver, System
from lpkit.numerics.jit import Floats, Record, kernel

FIXED_WEIGHT = 1e40
SMALLEST_WEIGHT = 1e-18
FREE_REACH = 300.0
"""A free variable is weighted as if it had a bound this many times its own size away."""
PRIMAL_REGULARISATION, DUAL_REGULARISATION = 1e-10, 1e-8
INNER = 0.01
"""The KKT solve may leave this part of the residual that the step is to remove."""
DRIFT = 0.3
"""A solver that keeps the step feasible may miss the target products by this part of their mean."""


class Newton(Record):
    """The Newton equations at the current `point`. They are factorized once in each iteration, and
    a step may `solve` them as often as it likes."""

    point: Iterate
    system: System
    accuracy: float = 1e-9  # the least residual worth asking for
    inverse_weight: Floats  # by row: of its activity, or zero for an equation
    inverse_gap: Floats  # by bound; zero where there is none
    change: Floats  # by bound: what its product is to change by
    condensed: Floats  # by variable: its dual residual, with its bounds' equations folded in
    right_side: Floats
    allowed: Floats

    def __init__(self, point: Iterate, system: System, kkt: KKTSolver) -> None:
        self.point, self.system, self.kkt = point, system, kkt
        self.condensed, self.right_side, self.allowed = np.empty((3, system.size))
        self.inverse_weight = np.empty(point.model.rows)
        self.inverse_gap, self.change = np.empty((2, 2 * system.size))
        self.solves = self.misses = 0  # of the KKT system, since the last line of the log

    def factorize(self, mean_product: float) -> None:
        """Set the equations up at the current point. lpkit calls it before `choose`."""
        set_weights(self, self.point, mean_product)
        if self.kkt.needs_regularisation():
            regularise(self.system, self.point)
        self.kkt.update(self.system)

    def new_direction(self) -> Variables:
        """A direction of zeros."""
        return Variables(self.point.model.rows, self.point.variables)

    def solve(
        self,
        change: Floats,
        into: Variables | None = None,
        removed: float = 1.0,
        looseness: float = 1.0,
    ) -> Variables:
        """The direction whose full step changes each product by `change`, to first order, and
        takes away the part `removed` of the primal and dual residuals.

        It is written `into` a direction, if one is given. `looseness` multiplies the error that
        the KKT solver may leave.
        """
        point, direction = self.point, into or self.new_direction()
        if change is not self.change:
            self.change[:] = change
        reduce_to_kkt(self, point, removed, looseness)
        expand(self, point, self.solve_kkt(self.right_side, self.allowed), removed, direction)
        if self.kkt.drift is not None:
            add_drift(point, direction, self.kkt.drift)
        return direction

    def solve_kkt(self, right_side: Floats, allowed: Floats) -> Floats:
        """The KKT system's solution, with a residual of at most `allowed` in each equation."""
        solution, error = self.kkt.solve(self.system, right_side, allowed)
        self.solves, self.misses = self.solves + 1, self.misses + (not error <= 1)
        return solution


@kernel
def set_weights(newton: Newton, point: Iterate, mean_product: float) -> None:
    """A free variable has no weight of its own. The one that it is given is a proximal term, which
    shortens its step a little and vanishes with the barrier parameter."""
    variables, columns, system = point.variables, point.model.columns, newton.system
    for k in range(2 * variables):
        newton.inverse_gap[k] = point.exists[k] / point.gap[k]
    for k in range(variables):
        up = variables + k
        weight = point.dual[k] * newton.inverse_gap[k] + point.dual[up] * newton.inverse_gap[up]
        if weight == 0.0:
            weight = mean_product / (FREE_REACH * max(abs(point.value[k]), 1.0)) ** 2
        weight += SMALLEST_WEIGHT
        if k < columns:
            system.column_weight[k] = FIXED_WEIGHT if point.is_fixed[k] else weight
        else:
            inverse = 0.0 if point.is_fixed[k] else 1.0 / weight
            system.row_weight[k - columns] = newton.inverse_weight[k - columns] = inverse


@kernel
def regularise(system: System, point: Iterate) -> None:
    """Near the optimum the weights spread too far for a factorization in a fixed order. Proximal
    terms keep them from zero (Saunders, 1996; Friedlander and Orban, 2012). They shorten the step a
    little, but do not move the optimum. A weight's unit is that of a dual over a value."""
    usual_dual = usual_value = 1e-3
    share = 1.0 / max(point.variables, 1)
    for k in range(point.variables):
        usual_dual += share * (point.dual[k] + point.dual[point.variables + k])
        usual_value += share * abs(point.value[k])
    for j in range(len(system.column_weight)):
        value = max(abs(point.value[j]), usual_value)
        system.column_weight[j] += PRIMAL_REGULARISATION * usual_dual / value
    for i in range(len(system.row_weight)):
        dual = max(abs(point.row_dual[i]), usual_dual)
        system.row_weight[i] += DUAL_REGULARISATION * usual_value / dual


@kernel
def reduce_to_kkt(newton: Newton, point: Iterate, removed: float, looseness: float) -> None:
    set_right_side(newton, point, removed)
    set_inner_tolerances(newton, point, looseness)


@kernel
def set_right_side(newton: Newton, point: Iterate, removed: float) -> None:
    variables, columns = point.variables, point.model.columns
    for k in range(variables):
        up = variables + k
        from_lower = (
            newton.change[k] - point.dual[k] * removed * point.bound_residual[k]
        ) * newton.inverse_gap[k]
        from_upper = (
            newton.change[up] - point.dual[up] * removed * point.bound_residual[up]
        ) * newton.inverse_gap[up]
        newton.right_side[k] = newton.condensed[k] = (
            removed * point.dual_residual[k] - from_lower + from_upper
        )
    for i in range(variables - columns):
        folded = newton.condensed[columns + i] * newton.inverse_weight[i]
        newton.right_side[columns + i] = removed * point.row_residual[i] - folded


@kernel
def set_inner_tolerances(newton: Newton, point: Iterate, looseness: float) -> None:
    """Ask for little while the point is far from feasible or optimal, and for more later."""
    progress = min(0.1 * point.complementarity / (1 + abs(point.primal_objective)), 1e-4)
    floor = max(newton.accuracy, progress)
    for_columns = looseness * max(INNER * point.largest_dual_residual, floor)
    for_rows = looseness * max(INNER * point.largest_row_residual, floor)
    for k in range(point.variables):
        newton.allowed[k] = for_columns if k < point.model.columns else for_rows
    mean_product = point.complementarity / max(point.bounds, 1)
    newton.system.allowed_drift = min(looseness, 1.0) * DRIFT * math.sqrt(mean_product)


@kernel
def expand(
    newton: Newton, point: Iterate, solution: Floats, removed: float, direction: Variables
) -> None:
    """The whole direction, from the KKT system's solution."""
    variables, columns = point.variables, point.model.columns
    for j in range(columns):
        direction.value[j] = 0.0 if point.is_fixed[j] else solution[j]
    for i in range(variables - columns):
        k = columns + i
        direction.row_dual[i] = solution[k]
        direction.value[k] = -(newton.condensed[k] + solution[k]) * newton.inverse_weight[i]
    for k in range(variables):
        up = variables + k
        direction.gap[k] = point.exists[k] * (
            removed * point.bound_residual[k] + direction.value[k]
        )
        direction.gap[up] = point.exists[up] * (
            removed * point.bound_residual[up] - direction.value[k]
        )
    for k in range(2 * variables):
        direction.dual[k] = (
            newton.change[k] - point.dual[k] * direction.gap[k]
        ) * newton.inverse_gap[k]


@kernel
def add_drift(point: Iterate, direction: Variables, drift: Floats) -> None:
    """The duals do not follow, so that they stay feasible."""
    for k in range(point.variables):
        direction.value[k] += drift[k]
        direction.gap[k] += point.exists[k] * drift[k]
        direction.gap[point.variables + k] -= point.exists[point.variables + k] * drift[k]
