"""Least-squares estimates, shifted well inside the bounds (Mehrotra, "On the implementation of a
primal-dual interior point method", 1992)."""

import math

import numpy as np

from lpkit.methods.interior.iterate import Iterate, evaluate
from lpkit.methods.interior.newton import FIXED_WEIGHT, Newton
from lpkit.methods.interior.starts.base import InteriorStart
from lpkit.methods.strategy import parameter
from lpkit.numerics.jit import Floats, kernel


class MehrotraStart(InteriorStart):
    """Take the nearest point that meets the rows, and the duals with the least reduced costs.

    All gaps are then raised by `overshoot` times the most negative one, and likewise the duals. A
    second shift, weighted by `balance`, evens out the products. Mehrotra's weight is 0.5; a fifth
    of it saves a few iterations on large models.
    """

    name = "mehrotra"
    slowness = 1.0

    def __init__(self, overshoot: float = 1.5, balance: float = 0.1) -> None:
        self.overshoot = parameter("overshoot", overshoot, 1, 1e12)
        self.balance = parameter("balance", balance, 0, 1e12)

    def place(self, newton: Newton) -> None:
        point, system = newton.point, newton.system
        columns, is_fixed = point.model.columns, point.is_fixed
        system.column_weight[:] = np.where(is_fixed[:columns], FIXED_WEIGHT, 1.0)
        system.row_weight[:] = ~is_fixed[columns:]
        newton.kkt.update(system)

        evaluate(point)
        nearest = least_squares(newton, np.zeros(columns), point.row_residual)
        point.value[:columns] += nearest[:columns] * ~is_fixed[:columns]
        point.value[columns:] -= nearest[columns:] * system.row_weight
        duals = least_squares(newton, point.model.cost, np.zeros(point.model.rows))
        point.row_dual[:] = duals[columns:]
        evaluate(point)
        shift_inside(point, self.overshoot, self.balance)


def least_squares(newton: Newton, by_column: Floats, by_row: Floats) -> Floats:
    right_side = np.concatenate([by_column, by_row])
    allowed = np.full(len(right_side), 1e-4 * abs(right_side).max(initial=0.0) + 1e-12)
    return newton.solve_kkt(right_side, allowed)


@kernel
def shift_inside(point: Iterate, overshoot: float, balance: float) -> None:
    """With no gaps or duals yet, the residuals are the distances and the reduced costs."""
    variables, primal_shift, dual_shift = point.variables, 0.0, 0.0
    for k in range(2 * variables):
        j, sign = (k, 1.0) if k < variables else (k - variables, -1.0)
        sides = max(point.exists[j] + point.exists[variables + j], 1.0)
        point.gap[k] = point.bound_residual[k]
        point.dual[k] = point.exists[k] * sign * point.dual_residual[j] / sides
        primal_shift = max(primal_shift, -overshoot * point.gap[k])
        dual_shift = max(dual_shift, -overshoot * point.dual[k])
    primal_shift += 0.1
    dual_shift += 1e-2 * (1.0 + point.cost_norm) / math.sqrt(variables + 1.0)
    products = gaps = duals = 0.0
    for k in range(2 * variables):
        gap, dual = point.gap[k] + primal_shift, point.dual[k] + dual_shift
        products += point.exists[k] * gap * dual
        gaps, duals = gaps + point.exists[k] * gap, duals + point.exists[k] * dual
    for k in range(2 * variables):
        has_bound = point.exists[k] > 0.0
        point.gap[k] = (
            point.gap[k] + primal_shift + balance * products / duals if has_bound else 1.0
        )
        point.dual[k] = point.dual[k] + dual_shift + balance * products / gaps if has_bound else 0.0
