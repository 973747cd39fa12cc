"""Residuals at a point with integer variables, whose values carry no rounding error.

The sums are made in twice the working precision, so a row of whole numbers gets no allowance.
"""

import numpy as np

from lpkit.core.lp_data import NO_BASIS, LpData, Point
from lpkit.core.residuals import HUGE_BOUND, MOST_CANCELLATION, ROUNDING, Residuals
from lpkit.core.status import Status
from lpkit.numerics.jit import Flags, Floats, Record, kernel
from lpkit.numerics.linalg.compensated import add_product


class RowSums(Record):
    """Each activity is ``high + low``. Its `allowance` is for the rounding of the data, and of
    the values that are neither exact nor on a bound."""

    high: Floats
    low: Floats
    allowance: Floats
    excess: Floats  # by row: the violation, less the allowance
    objective: float
    row_violation: float
    bound_excess: float

    def __init__(self, model: LpData, x: Floats, is_exact: Flags) -> None:
        self.high, self.low, self.allowance, self.excess = np.zeros((4, model.rows))
        add_up(self, model, np.ascontiguousarray(x), is_exact)


def integer_residuals(model: LpData, x: Floats, feastol: float) -> Residuals:
    """An integer program has no duals, so only the primal residuals have a meaning."""
    point = Point(Status.FEASIBLE, x, np.zeros(model.rows), NO_BASIS)
    residuals, sums = Residuals(model, point, feastol), RowSums(model, x, model.integer)
    if residuals.primal_excess < np.inf:
        residuals.activity, residuals.objective = sums.high + sums.low, sums.objective
        residuals.row_violation = sums.row_violation
        residuals.primal_excess = sums.excess.max(initial=sums.bound_excess)
    return residuals


@kernel
def rounding_of(number: float) -> float:
    """How far a number of the model, such as 0.1, may be from what was meant: half the distance to
    the next float. A whole number, or a short binary fraction such as 1.5, is taken as it is."""
    scaled = 1024.0 * number if abs(number) < 2.0**30 else number
    return 0.0 if scaled == np.rint(scaled) else 0.5 * np.spacing(abs(number))


@kernel
def add_up(sums: RowSums, model: LpData, x: Floats, is_exact: Flags) -> None:
    matrix, high, low, rests_on_huge_bound = model.matrix, model.offset, 0.0, False
    for j in range(model.columns):
        high, low = add_product(high, low, model.cost[j], x[j])
        outside = max(model.lower[j] - x[j], x[j] - model.upper[j])
        rests_on_huge_bound |= abs(x[j]) >= HUGE_BOUND and outside == 0.0 and not is_exact[j]
        noise = ROUNDING * abs(x[j]) if outside != 0.0 else rounding_of(x[j])
        noise = 0.0 if is_exact[j] else noise
        sums.bound_excess = max(sums.bound_excess, outside - noise)
        for entry in range(matrix.start[j], matrix.start[j + 1] if x[j] != 0.0 else 0):
            i, value = matrix.index[entry], matrix.value[entry]
            sums.high[i], sums.low[i] = add_product(sums.high[i], sums.low[i], value, x[j])
            sums.allowance[i] += rounding_of(value) * abs(x[j]) + abs(value) * noise
    sums.objective = high + low
    for i in range(model.rows):
        lower, upper, allowance = model.row_lower[i], model.row_upper[i], sums.allowance[i]
        if rests_on_huge_bound:
            allowance = min(allowance, ROUNDING * MOST_CANCELLATION * abs(sums.high[i]))
        short, over = (lower - sums.high[i]) - sums.low[i], (sums.high[i] - upper) + sums.low[i]
        sums.row_violation = max(sums.row_violation, short, over)
        sums.excess[i] = max(short - rounding_of(lower), over - rounding_of(upper)) - allowance
