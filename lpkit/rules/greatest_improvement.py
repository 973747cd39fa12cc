"""Greatest improvement (Jeroslow, 1973). Written on the public hooks alone."""

import numpy as np

from lpkit.rules import NONE, PrimalRule, Simplex, SparseVector, kernel, solve_column


class GreatestImprovement(PrimalRule):
    """Makes every candidate's ratio test, and takes the one whose whole step gains the most. That
    is few pivots, each at the price of a solve for every candidate."""

    name = "greatestimprovement"
    column: SparseVector

    def allocate(self, lp: Simplex) -> None:
        self.column = SparseVector(lp.rows)

    @kernel
    def choose(self, lp: Simplex) -> int:
        best, greatest = NONE, 0.0
        for j in range(lp.variables):
            if lp.dual_violation[j] > 0.0:
                solve_column(lp, j, self.column, False)
                # A step of no length still ranks by its rate, as in Dantzig's rule.
                gain = lp.dual_violation[j] * max(step_length(lp, j, self.column), 1e-12)
                if gain > greatest:
                    best, greatest = j, gain
        return best


@kernel
def step_length(lp: Simplex, j: int, column: SparseVector) -> float:
    """How far variable j can go before it, or a basic variable, reaches a bound."""
    step = lp.upper[j] - lp.lower[j]
    for k in range(column.count):
        row = column.index[k]
        rise = np.sign(lp.reduced_cost[j]) * column.value[row]
        for bound in (lp.basic_lower[row], lp.basic_upper[row]):
            distance = (bound - lp.basic_value[row]) / rise
            is_leaving_it = distance == 0.0 and (rise > 0.0) == (bound < lp.basic_upper[row])
            if abs(rise) > 1e-9 and distance >= 0.0 and not is_leaving_it:
                step = min(step, distance)
    return step
