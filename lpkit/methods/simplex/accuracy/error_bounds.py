"""Which violations of a refined solution matter.

One beyond the tolerance does. So may a smaller one: if it is large beside its own terms, as happens
in small units, or if it could move the objective. Each variable has its own floor of noise.
"""

import numpy as np

from lpkit.core.lp_data import MAY_FALL, MAY_RISE
from lpkit.core.residuals import ROUNDING
from lpkit.methods.simplex.accuracy.refinement import Refinement
from lpkit.methods.simplex.primal import find_primal_breakpoints
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.simplex.steps import solve_column
from lpkit.numerics.jit import Floats, kernel

MOST_TRIALS = 50
DEARER = 1e4
"""A violation that is large beside its own terms may cost so many times the largest price, and
more again by the spread of the matrix's entries."""
UNCERTAIN = 1e-26
"""Under this part of its size, even a refined number has no sign."""


@kernel
def primal_error(
    lp: Simplex, refined: Refinement, tolerance: float, worth: float, forgiven: float
) -> tuple[float, bool]:
    """The largest violation of a bound, and whether the violations matter. Together they may be
    `worth` so much, each priced at the largest cost or dual.

    A value that only the rounding of the data keeps from its bound is put on it. Beyond the
    tolerance, that holds for no more than the part `forgiven` of its size.
    """
    price = largest = objective_error = in_small_units = 0.0
    for j in range(lp.columns):
        price = max(price, abs(lp.cost[j]))
    for i in range(lp.rows):
        price = max(price, abs(refined.dual[i]))
    for row in range(lp.rows):
        j = lp.basic[row]
        size = refined.value_size[j]
        below = (lp.lower[j] - refined.value[j]) - refined.value_low[j]
        above = (refined.value[j] - lp.upper[j]) + refined.value_low[j]
        violation, noise = max(below, above), min(10 * ROUNDING * size, 1e-3 * tolerance)
        if -noise <= violation <= max(noise, forgiven * size):
            refined.value[j] = lp.lower[j] if below > above else lp.upper[j]
            refined.value_low[j] = 0.0
        elif violation > 0.0:
            largest = max(largest, violation)
            objective_error += np.inf if violation > tolerance else violation * price
            if violation > tolerance * (size - refined.least_value_size):
                in_small_units += violation * max(price, 1.0)
    if in_small_units > 0.0:
        objective_error += (
            in_small_units * DEARER * spread_of(lp.matrix.value[: lp.matrix.start[lp.variables]])
        )
    return largest, objective_error > worth


@kernel
def spread_of(entries: Floats) -> float:
    smallest = largest = 1.0
    for k in range(len(entries)):
        smallest, largest = min(smallest, abs(entries[k])), max(largest, abs(entries[k]))
    return largest / smallest


@kernel
def dual_error(
    lp: Simplex, refined: Refinement, tolerance: float, worth: float, forgiven: float
) -> tuple[float, bool]:
    """Likewise for the signs of the reduced costs, each of which acts over the length of a step.

    A step is taken to be as long as the largest bound or value, since degeneracy may hide a long
    one; and for the first few candidates it is also measured, since it may be longer still.
    """
    largest_value = reach = 0.0
    for j in range(lp.variables):
        largest_value = max(largest_value, abs(refined.value[j]) if j < lp.columns else 0.0)
        reach = max(reach, abs(refined.value[j]), 1.0)
        reach = max(reach, abs(lp.lower[j]) if lp.lower[j] > -np.inf else 0.0)
        reach = max(reach, abs(lp.upper[j]) if lp.upper[j] < np.inf else 0.0)
    largest, objective_error, trials = 0.0, 0.0, 0
    for j in range(lp.variables):
        reduced_cost, size = refined.reduced_cost[j], refined.reduced_cost_size[j]
        violation, width = abs(reduced_cost), lp.upper[j] - lp.lower[j]
        if violation == 0.0 or not lp.basis_status[j] & (
            MAY_FALL if reduced_cost > 0.0 else MAY_RISE
        ):
            continue
        is_harmless = violation <= tolerance and violation * largest_value <= 1e-3 * worth
        if violation <= size * max(10 * ROUNDING if is_harmless else UNCERTAIN, forgiven):
            refined.reduced_cost[j] = 0.0
            continue
        step, trials, largest = np.inf, trials + 1, max(largest, violation)
        if violation <= tolerance * min(1.0, size):
            lp.reduced_cost[j] = reduced_cost
            step = max(reach, unblocked_step(lp, j) if trials <= MOST_TRIALS else 0.0)
        objective_error += np.inf if violation > tolerance else violation * min(step, width)
    return largest, objective_error > worth


@kernel
def unblocked_step(lp: Simplex, j: int) -> float:
    solve_column(lp, j, lp.pivot_column, False)
    find_primal_breakpoints(lp, j)
    step = np.inf
    for k in range(lp.breakpoints.count):
        step = min(step, lp.breakpoints.gap[k] / lp.breakpoints.pivot[k])
    return step
