"""The evidence for a verdict, checked against a model without trust in any algorithm's state."""

import numpy as np

from lpkit.jit import Floats, Record, kernel
from lpkit.model import Model, Point

ROUNDING = 1e-14
"""A sum cannot be computed, nor hence be feasible, to better than this part of its terms."""


class Residuals(Record):
    """The largest violations at a point, and how far they exceed what rounding explains."""

    activity: Floats
    activity_size: Floats
    reduced_costs: Floats
    objective: float
    row_violation: float
    bound_violation: float
    dual_violation: float
    primal_excess: float
    dual_excess: float

    def __init__(self, model: Model, point: Point, feastol: float) -> None:
        self.activity, self.activity_size = np.zeros(model.rows), np.zeros(model.rows)
        self.reduced_costs = np.empty(model.columns)
        measure(self, model, point.x, point.duals, feastol)


@kernel(inline=True)
def wrong_sign(rate: float, above_lower: float, below_upper: float, tolerance: float) -> float:
    """A positive reduced cost or dual needs its lower bound tight; a negative one, its upper."""
    return abs(rate) if (above_lower if rate > 0.0 else below_upper) > tolerance else 0.0


@kernel
def measure(residuals: Residuals, model: Model, x: Floats, duals: Floats, feastol: float) -> None:
    matrix, objective = model.matrix, model.offset
    rows = bounds = dual = primal_excess = dual_excess = everything = 0.0
    for j in range(model.columns):
        reduced_cost, size = model.cost[j], abs(model.cost[j])
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            i, coefficient = matrix.index[entry], matrix.value[entry]
            residuals.activity[i] += coefficient * x[j]
            residuals.activity_size[i] += abs(coefficient * x[j])
            reduced_cost -= coefficient * duals[i]
            size += abs(coefficient * duals[i])
        residuals.reduced_costs[j] = reduced_cost
        objective += model.cost[j] * x[j]
        everything += x[j] + size
        above, below, rounding = x[j] - model.lower[j], model.upper[j] - x[j], ROUNDING * abs(x[j])
        bounds = max(bounds, -min(above, below))
        primal_excess = max(primal_excess, -min(above, below) - rounding)
        wrong = wrong_sign(reduced_cost, above, below, feastol + rounding)
        dual, dual_excess = max(dual, wrong), max(dual_excess, wrong - ROUNDING * size)
    for i in range(model.rows):
        activity, rounding = residuals.activity[i], ROUNDING * residuals.activity_size[i]
        above, below = activity - model.row_lower[i], model.row_upper[i] - activity
        everything += activity + duals[i]
        rows = max(rows, -min(above, below))
        primal_excess = max(primal_excess, -min(above, below) - rounding)
        wrong = wrong_sign(duals[i], above, below, feastol + rounding)
        dual, dual_excess = max(dual, wrong), max(dual_excess, wrong)
    overflow = 0.0 if abs(everything + objective) < np.inf else np.inf  # max() would hide a NaN
    residuals.objective, residuals.dual_violation = objective, dual
    residuals.row_violation, residuals.bound_violation = rows, bounds
    residuals.primal_excess, residuals.dual_excess = (
        primal_excess + overflow,
        dual_excess + overflow,
    )


def farkas_proof(model: Model, multipliers: Floats, tolerance: float) -> Floats | None:
    """The multipliers, tidied, if ``y'A x`` over the bounds stays below the rows' demand."""
    demanded = np.where(multipliers > 0, model.row_lower, model.row_upper)
    y = np.where(np.isfinite(demanded), multipliers, 0.0)
    if not y.any():
        return None
    y /= abs(y).max()
    A = model.matrix.to_scipy()
    z = A.T @ y
    best = np.where(z > 0, model.upper, model.lower)
    rows, bounded = y != 0, np.isfinite(best)
    if (abs(z) > tolerance * (abs(A).T @ (abs(y) + 0.01)))[~bounded].any():
        return None
    terms = np.concatenate([y[rows] * demanded[rows], -z[bounded] * best[bounded]])
    return y if terms.sum() > ROUNDING * abs(terms).sum() else None


def improving_ray(model: Model, direction: Floats, tolerance: float) -> Floats | None:
    """The direction, tidied, if it lowers the cost and no row or bound ever stops it."""
    is_unbounded = np.isinf(np.where(direction > 0, model.upper, model.lower))
    ray = np.where(is_unbounded, direction, 0.0)
    if not ray.any():
        return None
    ray /= abs(ray).max()
    A = model.matrix.to_scipy()
    change = A @ ray
    bounded = np.isfinite(np.where(change > 0, model.row_upper, model.row_lower))
    if (abs(change) > tolerance * (abs(A) @ (abs(ray) + 0.01)))[bounded].any():
        return None
    return ray if model.cost @ ray < -1e-12 * (abs(model.cost) @ abs(ray)) else None
