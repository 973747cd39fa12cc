"""What the tolerances hide: a small reduced cost that acts over a long way, and a small
violation of a bound that is dear to mend."""

import numpy as np

from lpkit.jit import kernel
from lpkit.model import MAY_FALL, MAY_RISE
from lpkit.simplex.primal import find_primal_breakpoints
from lpkit.simplex.state import Simplex
from lpkit.simplex.steps import solve_column

MOST_TRIALS = 50


@kernel
def tolerated_dual_violations(lp: Simplex) -> tuple[float, float, float]:
    """The largest of them, what they might yet gain, and the size of mere rounding error.

    A step is taken to be as long as the largest bound or value, since degeneracy may hide a long
    one; and for the first few candidates it is also measured, since it may be longer still.
    """
    reach, cost_size = 1.0, 0.0
    for j in range(lp.variables):
        cost_size = max(cost_size, abs(lp.cost[j]))
        reach = max(reach, abs(lp.lower[j]) if lp.lower[j] > -np.inf else 0.0)
        reach = max(reach, abs(lp.upper[j]) if lp.upper[j] < np.inf else 0.0)
    for row in range(lp.rows):
        reach, cost_size = max(reach, abs(lp.basic_value[row])), max(cost_size, abs(lp.duals[row]))
    largest, at_stake, noise, trials = 0.0, 0.0, 1e-13 * cost_size, 0
    for j in range(lp.variables):
        violation = abs(lp.reduced_cost[j])
        if lp.place[j] & (MAY_FALL if lp.reduced_cost[j] > 0.0 else MAY_RISE) and violation > noise:
            trials += 1
            step = max(reach, unblocked_step(lp, j) if trials <= MOST_TRIALS else 0.0)
            largest = max(largest, violation)
            at_stake += violation * min(step, lp.upper[j] - lp.lower[j])
    return largest, at_stake, noise


@kernel
def unblocked_step(lp: Simplex, j: int) -> float:
    solve_column(lp, j, lp.pivot_column, False)
    find_primal_breakpoints(lp, j)
    step = np.inf
    for k in range(lp.breakpoints.count):
        step = min(step, lp.breakpoints.gap[k] / lp.breakpoints.pivot[k])
    return step


@kernel
def tolerated_primal_violations(lp: Simplex) -> tuple[float, float, float]:
    """Likewise for bounds, with each violation priced at the largest cost or dual."""
    price = value_size = 0.0
    for j in range(lp.variables):
        price, value_size = max(price, abs(lp.cost[j])), max(value_size, abs(lp.value[j]))
    for row in range(lp.rows):
        price, value_size = (
            max(price, abs(lp.duals[row])),
            max(value_size, abs(lp.basic_value[row])),
        )
    largest, at_stake, noise = 0.0, 0.0, max(1e-13 * value_size, 1e-12)
    for row in range(lp.rows):
        value = lp.basic_value[row]
        violation = max(lp.basic_lower[row] - value, value - lp.basic_upper[row])
        if violation > noise:
            largest, at_stake = max(largest, violation), at_stake + violation * price
    return largest, at_stake, noise
