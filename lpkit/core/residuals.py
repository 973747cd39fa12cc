"""The residuals of a point, measured on a model without trust in any algorithm's state."""

import math

import numpy as np

from lpkit.core.lp_data import DISTANT, LpData, Point, finite_norm
from lpkit.core.options import Options
from lpkit.numerics.jit import Floats, Record, kernel

ROUNDING = 1e-14
"""A sum cannot be computed, nor hence be feasible, to better than this part of its terms."""

HUGE_BOUND, MOST_CANCELLATION = 1e15, 1000
"""A variable that rests on so distant a bound drowns whole units of the others. A row's terms then
excuse no more than so many times its activity would."""

SINGLE_ENTRY = 10
"""A norm can hide one bad entry among large ones, so no row may exceed so many tolerances."""


class Residuals(Record):
    """The largest violations at a point, and how far they exceed what rounding explains."""

    objective: float
    row_violation: float
    bound_violation: float
    dual_violation: float
    primal_excess: float
    dual_excess: float
    complementarity: float
    gap: float  # what the tolerated distances to bounds are worth, relative to the objective
    uncertainty: float  # likewise, what the rounding of the reduced costs may be worth

    def __init__(self, model: LpData, point: Point, feastol: float) -> None:
        rows = model.rows
        self.activity, self.reduced_costs = np.zeros(rows), np.empty(model.columns)
        self.arrays = (point.x, point.duals, self.activity, np.zeros(rows), self.reduced_costs)
        measure(self, model, feastol, *self.arrays)

    def overshoot(self, options: Options) -> tuple[float, float]:
        """The primal and the dual error as multiples of their tolerances. Optimal is at most 1."""
        return max(
            self.primal_excess, self.gap
        ) / options.feastol, self.dual_excess / options.opttol

    def is_ill_conditioned(self, options: Options) -> bool:
        """Whether rounding alone could move the objective by a tenth of the tolerance."""
        return self.uncertainty > 0.1 * options.opttol


class RelativeResiduals(Residuals):
    """For an interior point: the violations are relative Euclidean norms, as in its log, and `gap`
    is the duality gap. The excesses are the largest violations relative to their own terms."""

    def __init__(self, model: LpData, point: Point, feastol: float) -> None:
        super().__init__(model, point, feastol)
        measure_relative(self, model, *self.arrays)

    def overshoot(self, options: Options) -> tuple[float, float]:
        primal = max(self.row_violation, self.bound_violation, self.primal_excess / SINGLE_ENTRY)
        dual = max(self.dual_violation, self.dual_excess)
        return primal / options.feastol, max(dual / options.opttol, self.gap / options.dualitygap)


@kernel(inline=True)
def slackness(
    rate: float, above_lower: float, below_upper: float, feastol: float, rounding: float
) -> tuple[float, float]:
    """A positive reduced cost or dual needs its lower bound tight; a negative one, its upper.
    Returns the rate if that bound is not tight, and else the worth of the distance to it."""
    distance = above_lower if rate > 0.0 else below_upper
    if distance > feastol + rounding:
        return abs(rate), 0.0
    return 0.0, abs(rate) * max(abs(distance) - rounding, 0.0)


@kernel
def measure(
    residuals: Residuals,
    model: LpData,
    feastol: float,
    x: Floats,
    duals: Floats,
    activities: Floats,
    activity_sizes: Floats,
    reduced_costs: Floats,
) -> None:
    matrix, objective, rests_on_huge_bound = model.matrix, model.offset, False
    rows = bounds = dual = primal_excess = dual_excess = gap = everything = products = 0.0
    for j in range(model.columns):
        reduced_cost, size = model.cost[j], abs(model.cost[j])
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            i, coefficient = matrix.index[entry], matrix.value[entry]
            activities[i] += coefficient * x[j]
            activity_sizes[i] += abs(coefficient * x[j])
            reduced_cost -= coefficient * duals[i]
            size += abs(coefficient * duals[i])
        reduced_costs[j] = reduced_cost
        objective += model.cost[j] * x[j]
        everything, products = everything + x[j] + size, products + size * abs(x[j])
        above, below, rounding = x[j] - model.lower[j], model.upper[j] - x[j], ROUNDING * abs(x[j])
        bounds = max(bounds, -min(above, below))
        rests_on_huge_bound |= abs(x[j]) >= HUGE_BOUND and min(above, below) == 0.0
        primal_excess = max(primal_excess, -min(above, below) - rounding)
        wrong, worth = slackness(reduced_cost, above, below, feastol, rounding)
        gap += worth
        dual, dual_excess = max(dual, wrong), max(dual_excess, wrong - ROUNDING * size)
    for i in range(model.rows):
        activity = activities[i]
        noise = ROUNDING * activity_sizes[i]
        rounding = (
            min(noise, ROUNDING * MOST_CANCELLATION * abs(activity))
            if rests_on_huge_bound
            else noise
        )
        above, below = activity - model.row_lower[i], model.row_upper[i] - activity
        everything += activity + duals[i]
        rows = max(rows, -min(above, below))
        primal_excess = max(primal_excess, -min(above, below) - rounding)
        wrong, worth = slackness(duals[i], above, below, feastol - noise + rounding, noise)
        gap += worth
        dual, dual_excess = max(dual, wrong), max(dual_excess, wrong)
    overflow = 0.0 if abs(everything + objective) < np.inf else np.inf  # max() would hide a NaN
    residuals.objective, residuals.dual_violation = objective, dual
    residuals.complementarity, residuals.gap = gap, gap / (1.0 + abs(objective))
    residuals.uncertainty = ROUNDING * products / (1.0 + abs(objective))
    residuals.row_violation, residuals.bound_violation = rows, bounds
    residuals.primal_excess, residuals.dual_excess = (
        primal_excess + overflow,
        dual_excess + overflow,
    )


@kernel
def measure_relative(
    residuals: RelativeResiduals,
    model: LpData,
    x: Floats,
    duals: Floats,
    activities: Floats,
    activity_sizes: Floats,
    reduced_costs: Floats,
) -> None:
    """After `measure`. A rate adds to the gap, or is a dual violation if it lacks its bound."""
    matrix, overflow = model.matrix, 0.0 if residuals.primal_excess < np.inf else np.inf
    rows = bounds = dual = primal_excess = dual_excess = gap = complementarity = costs = 0.0
    for k in range(model.columns + model.rows):
        if k < model.columns:
            value, rate, size, rate_size = (
                x[k],
                reduced_costs[k],
                abs(x[k]),
                abs(model.cost[k]),
            )
            lower, upper, costs = model.lower[k], model.upper[k], costs + model.cost[k] ** 2
            for entry in range(matrix.start[k], matrix.start[k + 1]):
                rate_size += abs(matrix.value[entry] * duals[matrix.index[entry]])
        else:
            i = k - model.columns
            value, rate, size, rate_size = (
                activities[i],
                duals[i],
                activity_sizes[i],
                0.0,
            )
            lower, upper = model.row_lower[i], model.row_upper[i]
        violation = max(lower - value, value - upper, 0.0)
        bounds += violation**2 * (k < model.columns)
        rows += violation**2 * (k >= model.columns)
        primal_excess = max(primal_excess, violation / (1.0 + size))
        distance = value - (lower if rate > 0.0 else upper)
        if abs(distance) < DISTANT * (1.0 + abs(value)):
            gap, complementarity = gap + rate * distance, complementarity + abs(rate * distance)
        else:
            dual, dual_excess = dual + rate**2, max(dual_excess, abs(rate) / (1.0 + rate_size))
            gap += rate * value
    objective = residuals.objective
    residuals.row_violation = math.sqrt(rows) / (
        1.0 + finite_norm(model.row_lower, model.row_upper)
    )
    residuals.bound_violation = math.sqrt(bounds) / (1.0 + finite_norm(model.lower, model.upper))
    residuals.dual_violation = math.sqrt(dual) / (1.0 + math.sqrt(costs))
    residuals.primal_excess, residuals.dual_excess = primal_excess + overflow, dual_excess
    residuals.gap = abs(gap) / (1.0 + min(abs(objective), abs(objective - model.offset)))
    residuals.complementarity = complementarity
