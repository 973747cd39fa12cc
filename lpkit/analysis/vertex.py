"""A solution's optimal basis, loaded into the simplex's state, and how far it reaches.

Two ratio tests answer every question of sensitivity. The primal one tells how far a nonbasic
variable can move before a basic one meets a bound. The dual one tells how far a basic variable's
cost can move before a reduced cost changes its sign.
"""

from collections.abc import Callable

import numpy as np

from lpkit.core.log import user_units
from lpkit.core.lp_data import BASIC, FREE, MAY_FALL, MAY_RISE, minimisation_of
from lpkit.core.problem import sign_of
from lpkit.core.result import Result
from lpkit.core.status import Status
from lpkit.methods.simplex.accuracy.refinement import refined_duals, refined_values
from lpkit.methods.simplex.rebuild import renew_factors
from lpkit.methods.simplex.start.warm_start import STATUS_OF_LETTER
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.simplex.steps import compute_pivot_row, solve_column, solve_inverse_row
from lpkit.numerics.jit import Bytes, Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.presolve.scaling import Scaling

ZERO = 1e-9
"""In the scaled model, a smaller entry of the tableau, gap to a bound or reduced cost is zero."""
ROUNDING = 1e-12
"""So is a difference that is this small beside its terms."""
BATCH = 256
"""Ratio tests in one call of a kernel. Ctrl-C is heard between the calls."""


def final_basis_status(solution: Result) -> Bytes:
    """Of the variables and then the slacks. What is FREE rests at zero."""
    letters = [*solution.var_status, *solution.row_status]
    if not set(letters) <= {*STATUS_OF_LETTER, "A"}:
        reason = f"it ended {solution.status}"
        if solution.status.startswith("OPTIMAL"):
            reason = "it ran without crossover, or with integer variables"
        raise ValueError(f"this solve has no basis to analyse: {reason}")
    A, x = solution.problem.A, solution.x  # a solution copies all of its problem but the matrix
    if np.any(abs(A @ x - solution.activity) > 1e-9 * (1 + abs(A) @ abs(x))):
        raise ValueError("the matrix has been changed since this solve: solve the model again")
    return np.array([STATUS_OF_LETTER.get(letter, FREE) for letter in letters], np.uint8)


class Limits(Record):
    """For each variable, how far something can fall and rise, and which variable stops it."""

    fall: Floats
    rise: Floats
    stops_fall: Ints
    stops_rise: Ints

    def __init__(self, variables: int) -> None:
        self.fall, self.rise = np.full((2, variables), np.inf)
        self.stops_fall, self.stops_rise = np.full((2, variables), NONE, np.int32)


class Vertex:
    """The arrays are by variable, the slacks last, and belong to the scaled minimisation."""

    def __init__(self, solution: Result) -> None:
        if solution.status != Status.OPTIMAL:
            raise ValueError(f"this solve has no optimal basis: it ended {solution.status}")
        problem, basis_status = solution.problem, final_basis_status(solution)
        scaling = Scaling(minimisation_of(problem))
        self.model = scaling.model
        self.name_of = user_units(problem).name_of
        # A scaled value or cost, times its unit, is the user's.
        self.value_unit = np.concatenate([scaling.column, 1 / scaling.row])
        self.cost_unit = sign_of(problem) / (self.value_unit * scaling.objective)
        self.lp = lp = Simplex(scaling.model, basis_status)
        lp.basis_status[basis_status == FREE], lp.value[basis_status == FREE] = (
            FREE,
            0.0,
        )  # even if it has bounds
        while not renew_factors(lp):
            lp.lu.make_room()
        if lp.repairs:
            raise ValueError("the basis is too close to singular to be analysed")
        lp.row_of[lp.basic] = np.arange(lp.rows)
        self.is_basic = lp.basis_status == BASIC
        self._set_gaps()
        self._set_reduced_costs()

    def _set_gaps(self) -> None:
        lp = self.lp
        values = refined_values(lp, lp.value)
        gaps = np.array([values - lp.lower, lp.upper - values])
        gaps[gaps <= np.maximum(ZERO, ROUNDING * abs(values))] = 0.0
        self.gap_below, self.gap_above = gaps

    def _set_reduced_costs(self) -> None:
        """One with the wrong sign, which the solve's tolerance let pass, becomes zero."""
        lp, matrix = self.lp, self.lp.matrix.to_scipy()
        duals = refined_duals(lp, lp.cost[lp.basic])
        reduced = lp.cost - matrix.T @ duals
        is_noise = abs(reduced) <= np.maximum(ZERO, ROUNDING * (abs(matrix.T) @ abs(duals)))
        is_wrong = (lp.basis_status & np.where(reduced > 0, MAY_FALL, MAY_RISE)) != 0
        lp.reduced_cost[:] = np.where(is_noise | is_wrong | self.is_basic, 0.0, reduced)

    def value_limits(self, nonbasic: Ints) -> Limits:
        """How far each of these can move with the basis feasible, its own bounds aside."""
        return self._limits(primal_ratio_tests, nonbasic, self.gap_below, self.gap_above)

    def cost_limits(self, basic: Ints) -> Limits:
        """How far the cost of each of these can move with the basis optimal."""
        return self._limits(dual_ratio_tests, basic)

    def _limits(self, ratio_tests: Callable[..., None], variables: Ints, *gaps: Floats) -> Limits:
        limits = Limits(self.lp.variables)
        for first in range(0, len(variables), BATCH):
            ratio_tests(self.lp, variables[first : first + BATCH], limits, *gaps)
        return limits


def indices(is_chosen: np.ndarray) -> Ints:
    return np.flatnonzero(is_chosen).astype(np.int32)


@kernel(inline=True)
def restrict(limits: Limits, j: int, is_rise: bool, step: float, blocker: int) -> None:
    if is_rise and step < limits.rise[j]:
        limits.rise[j], limits.stops_rise[j] = step, blocker
    if not is_rise and step < limits.fall[j]:
        limits.fall[j], limits.stops_fall[j] = step, blocker


@kernel
def primal_ratio_tests(
    lp: Simplex, nonbasic: Ints, limits: Limits, gap_below: Floats, gap_above: Floats
) -> None:
    """As j rises by one, each basic variable falls by its entry in j's column of the tableau."""
    column = lp.pivot_column
    for j in nonbasic:
        solve_column(lp, j, column, False)
        for k in range(column.count):
            basic, entry = lp.basic[column.index[k]], column.value[column.index[k]]
            if abs(entry) > ZERO:
                restrict(limits, j, entry > 0, gap_below[basic] / abs(entry), basic)
                restrict(limits, j, entry < 0, gap_above[basic] / abs(entry), basic)


@kernel
def dual_ratio_tests(lp: Simplex, basic: Ints, limits: Limits) -> None:
    """As j's cost rises by one, each reduced cost falls by its entry in j's row of the tableau."""
    for j in basic:
        solve_inverse_row(lp, lp.row_of[j], lp.inverse_row, False)
        compute_pivot_row(lp, lp.row_of[j])
        for k in range(lp.pivot_row.count):
            other = lp.pivot_row.index[k]
            entry = lp.pivot_row.value[other]
            if abs(entry) > ZERO:
                step = abs(lp.reduced_cost[other] / entry)
                if lp.basis_status[other] & MAY_RISE:
                    restrict(limits, j, entry > 0, step, other)
                if lp.basis_status[other] & MAY_FALL:
                    restrict(limits, j, entry < 0, step, other)
