"""Rows that are combinations of others but for the rounding of their digits.

The tableau's row for such a one holds only that rounding, and its basic variable misses its bound
by a little. A pivot there would make a constraint of the rounding, in a basis that is nearly
singular. So the bound gives way instead, and the termination check later judges the violation.
"""

import numpy as np

from lpkit.core.certificates import farkas_proof
from lpkit.core.log import Units
from lpkit.core.lp_data import BASIC, FIXED, MAY_FALL, MAY_RISE, LpData, Point
from lpkit.methods.simplex.accuracy.refinement import Refinement, price, refine_duals
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.simplex.steps import compute_pivot_row, exchange, solve_column, solve_inverse_row
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg import NONE

TINY_PIVOT = 1e-5
LEEWAY = 1e-3
"""Far from the optimum, and in the scaled model, a violation may be many tolerances."""
CANCELLED = 1e-7
"""An entry of the tableau under this part of its terms is no more than the rounding of the data."""


@kernel
def give_way(lp: Simplex, row: int, distance: float) -> None:
    """Widen the bounds of a basic variable, by more than it violates them."""
    j = lp.basic[row]
    lp.basic_lower[row] = lp.lower[j] = lp.lower[j] - distance
    lp.basic_upper[row] = lp.upper[j] = lp.upper[j] + distance
    lp.width[j], lp.has_given_way[j] = lp.upper[j] - lp.lower[j], True
    lp.primal_infeasibility -= lp.primal_violation[row]
    lp.primal_violation[row] = 0.0
    lp.ways_given += 1


@kernel
def all_give_way(lp: Simplex) -> bool:
    """Where the primal's phase I can get no further. False if a violation is too large for it."""
    largest = 0.0
    for row in range(lp.rows):
        largest = max(largest, lp.primal_violation[row])
    for row in range(lp.rows if largest < lp.leeway else 0):
        if lp.primal_violation[row] > 0.0:
            give_way(lp, row, lp.leeway)
    return 0.0 < largest < lp.leeway


def units_of_equations(lp: Simplex, units: Units) -> Floats:
    """By row, what a unit of its slack is to the user; zero for an inequality."""
    slacks = lp.columns + np.flatnonzero((lp.lower == lp.upper)[lp.columns :])
    result = np.zeros(lp.rows)
    result[slacks - lp.columns] = [units.size_of(j) for j in slacks.tolist()]
    return result


@kernel
def pass_violation_on(lp: Simplex, row: int, slack_units: Floats, size: float) -> bool:
    """Any equation of a dependent set can take its violation, which has this `size` in the user's
    units. It is least in the one of greatest weight, whose slack so enters the basis."""
    weights, best, least = lp.inverse_row, NONE, 0.9 * size
    excess = lp.basic_value[row] - min(
        max(lp.basic_value[row], lp.basic_lower[row]), lp.basic_upper[row]
    )
    solve_inverse_row(lp, row, weights, True)
    compute_pivot_row(lp, row)
    for k in range(lp.pivot_row.count):
        j = lp.pivot_row.index[k]
        may_move = j < lp.columns and lp.basis_status[j] & (MAY_RISE | MAY_FALL) != 0
        if may_move and abs(lp.pivot_row.value[j]) >= TINY_PIVOT:
            return False  # the rows are not dependent
    for k in range(weights.count):
        i, weight = weights.index[k], abs(weights.value[weights.index[k]])
        is_equation = lp.basis_status[lp.columns + i] == FIXED
        if is_equation and weight > TINY_PIVOT and abs(excess) * slack_units[i] < least * weight:
            best, least = lp.columns + i, abs(excess) * slack_units[i] / weight
    if best == NONE:
        return False
    solve_column(lp, best, lp.pivot_column, True)
    exchange(lp, row, best, excess / lp.pivot_column.value[row], excess > 0.0)
    lp.has_given_way[best] = lp.is_new_basis = True
    return True


def tolerable_excess(
    lp: Simplex, refined: Refinement, units: Units, tolerance: float
) -> Floats | None:
    """By variable, how far the refined values lie beyond the bounds that gave way. None unless
    that is within the tolerance, both in the user's units and beside their own terms."""
    variables = np.flatnonzero(lp.has_given_way & (lp.basis_status == BASIC))
    value, excess = refined.value[variables], np.zeros(lp.variables)
    excess[variables] = value - np.clip(value, lp.lower[variables], lp.upper[variables])
    terms = refined.value_size[variables] - refined.least_value_size
    unit = np.array([units.size_of(j) for j in variables.tolist()])
    is_tolerable = (abs(excess[variables]) <= tolerance * np.minimum(1 / unit, terms)).all()
    return excess if is_tolerable and excess.any() else None


def excuse_violations(lp: Simplex, excess: Floats) -> bool:
    """Move the bounds past these violations, if no safe pivot can lessen them."""
    if not is_least_violation(lp, Refinement(lp), excess / abs(excess).max()):
        return False
    lp.lower[:] += 2 * np.minimum(excess, 0.0)
    lp.upper[:] += 2 * np.maximum(excess, 0.0)
    return True


def rests_on_rounding(model: LpData, point: Point, feastol: float) -> bool:
    """Whether a result bears the mark of a tiny pivot: duals far beyond the costs that cancel each
    other, or a proof of no more infeasibility than is tolerated."""
    if point.farkas is not None:
        sides = (model.row_lower - feastol, model.row_upper + feastol)
        wider = LpData(model.matrix, model.cost, (model.lower, model.upper), sides, 0.0)
        return farkas_proof(wider, point.farkas, point.x) is None
    by_column = model.matrix.to_scipy().T
    left = abs(by_column @ point.duals) + abs(model.cost).max(initial=0.0)
    return bool((TINY_PIVOT * (abs(by_column) @ abs(point.duals)) > left).any())


@kernel
def is_least_violation(lp: Simplex, refined: Refinement, cost: Floats) -> bool:
    """Whether the basis is optimal for these costs of phase I, up to the rounding of the data."""
    if not refine_duals(lp, refined, cost):
        return False
    for j in range(lp.variables):
        rate, size = price(lp, refined, cost, j)
        is_open = lp.basis_status[j] & (MAY_FALL if rate > 0.0 else MAY_RISE)
        if is_open and abs(rate) > CANCELLED * size:
            return False
    return True
