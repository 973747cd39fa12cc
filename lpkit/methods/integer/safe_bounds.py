"""Bounds that hold whatever the simplex's tolerances let pass (Neumaier and Shcherbina, 2004).

Any duals give one: each variable is put at the end of its range that its reduced cost favours.
Without the costs, a bound above zero proves that a node is infeasible.
"""

import numpy as np

from lpkit.core.lp_data import BASIC
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Floats, kernel

EPSILON = 2.0**-52
OWN_NOISE, SHARED_NOISE = 1e-9, 1e-13
"""A solve's errors leave a reduced cost of these parts of its terms, and of the largest dual."""


@kernel
def safe_bound(lp: Simplex, duals: Floats, sign: float, cost_weight: float, rates: Floats) -> float:
    """The bound from ``sign * duals``. A column that moves from its value raises it by at least
    its entry in `rates` for each unit. A dual whose sign needs a side that its row lacks is set to
    zero."""
    matrix, bound, largest_dual, largest_value = lp.matrix, cost_weight * lp.offset, 0.0, 1.0
    for row in range(lp.rows):
        slack = lp.columns + row
        side = lp.model_upper[slack] if sign * duals[row] > 0.0 else lp.model_lower[slack]
        duals[row] = duals[row] if abs(side) < np.inf else 0.0
        largest_dual = max(largest_dual, abs(duals[row]))
        largest_value = max(largest_value, abs(lp.basic_value[row]))
    for j in range(lp.variables):
        reduced_cost = cost_weight * lp.model_cost[j]
        size, exposure = abs(reduced_cost), 0.0
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            term = sign * matrix.value[entry] * duals[matrix.index[entry]]
            reduced_cost, size = reduced_cost - term, size + abs(term)
            exposure += abs(matrix.value[entry]) * (term != 0.0)
        value = lp.basic_value[lp.row_of[j]] if lp.basis_status[j] == BASIC else lp.value[j]
        lower, upper, error = lp.model_lower[j], lp.model_upper[j], 2 * EPSILON * size
        is_noise = abs(reduced_cost) <= OWN_NOISE * size + SHARED_NOISE * largest_dual * exposure
        if is_noise and (j < lp.columns or reduced_cost == 0.0):
            # Mere noise says nothing of distant bounds: it counts over the scale of the values.
            value, reach = min(max(value, lower), upper), largest_value
            if upper - lower > reach and abs(reduced_cost) > OWN_NOISE * size:
                reach = max(reach, fills_a_row_at(lp, j))
            lower, upper = max(lower, value - reach), min(upper, value + reach)
        best = lower if reduced_cost > 0.0 else upper
        bound += reduced_cost * best - error * abs(best) if abs(best) < np.inf else -np.inf
        if j < len(rates):
            rate = np.copysign(max(abs(reduced_cost) - error, 0.0), reduced_cost)
            rates[j] = rate if best == value else 0.0
    return bound


@kernel(inline=True)
def fills_a_row_at(lp: Simplex, j: int) -> float:
    """The largest value at which this variable alone would meet the side of a tight row."""
    matrix, largest = lp.matrix, 0.0
    for entry in range(matrix.start[j], matrix.start[j + 1]):
        side = lp.value[lp.columns + matrix.index[entry]]
        largest = max(largest, abs(side / matrix.value[entry]))
    return largest
