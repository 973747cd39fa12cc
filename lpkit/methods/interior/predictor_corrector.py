"""One iteration of Mehrotra's (1992) method, with Gondzio's (1996) centrality correctors."""

import math

from lpkit.methods.interior.iterate import Iterate, Variables, evaluate
from lpkit.methods.interior.kkt.base import KKTSolver, System
from lpkit.methods.interior.newton import (
    Newton,
    add_drift,
    complementarity_after,
    expand,
    longest_step,
    move,
    set_right_side,
    set_weights,
)
from lpkit.numerics.jit import kernel

MOST_CENTRING = 0.1
"""A short predictor suggests a target near the present products. It pays to aim far lower anyway,
and leave the centring to the correctors."""
BOLDER = 0.4
"""A centrality corrector aims at steps this much longer."""
WORTHWHILE = 1.01
BAND = 10.0
"""A product within this factor of the target needs no centring."""
INNER = 0.01
"""The KKT solve may leave this part of the residual that the step is to remove."""
ROUGHER = 1e3
"""The predictor is never taken as a step, so its solve may leave this much more."""
DRIFT = 0.3
"""A solver that keeps the step feasible may miss the target products by this part of their mean."""
MOST_CORRECTORS = 6


class PredictorCorrector:
    """Moves a point towards the optimum. `accuracy` is the least residual worth asking for."""

    def __init__(self, point: Iterate, system: System, kkt: KKTSolver) -> None:
        self.point, self.system, self.kkt = point, system, kkt
        self.newton = Newton(system)
        self.direction = Variables(point.model.rows, point.variables)
        self.trial = Variables(point.model.rows, point.variables)
        self.accuracy = 1e-9
        self.solves = self.misses = 0  # of the KKT system, in the last iteration

    def iterate(self) -> tuple[float, float]:
        """Returns the lengths of the primal and the dual step."""
        point, newton = self.point, self.newton
        self.solves = self.misses = 0
        set_weights(newton, point, point.mean_product())
        self.kkt.update(self.system)

        self.set_inner_tolerances(ROUGHER)
        aim_at_optimum(newton, point)
        primal, dual = self.solve_for(self.direction)
        reachable = complementarity_after(point, self.direction, primal, dual)
        centring = min(reachable / max(point.complementarity, 1e-300), 1.0) ** 3
        target = min(centring, MOST_CENTRING) * point.mean_product()

        self.set_inner_tolerances(1.0)
        add_second_order_term(newton, self.direction, target)
        primal, dual = self.solve_for(self.direction)
        self.correct_centrality(primal, dual, target)

        primal, dual = step_lengths(point, self.direction)
        move(point, self.direction, primal, dual)
        evaluate(point, self.system.column_of)
        return primal, dual

    def set_inner_tolerances(self, factor: float) -> None:
        """Ask for little while the point is far from feasible or optimal, and for more later."""
        point, allowed, columns = self.point, self.newton.allowed, self.point.model.columns
        progress = min(1e-2 * point.complementarity / (1 + abs(point.primal_objective)), 1e-4)
        floor = max(self.accuracy, progress)
        allowed[:columns] = factor * max(INNER * point.largest_dual_residual, floor)
        allowed[columns:] = factor * max(INNER * point.largest_row_residual, floor)
        self.system.allowed_drift = DRIFT * math.sqrt(point.mean_product())

    def solve_for(self, direction: Variables) -> tuple[float, float]:
        """Find the Newton direction. Returns the longest primal and dual steps along it."""
        point, newton = self.point, self.newton
        set_right_side(newton, point)
        solution, error = self.kkt.solve(self.system, newton.right_side, newton.allowed)
        self.solves, self.misses = self.solves + 1, self.misses + (not error <= 1)
        expand(newton, point, solution, direction)
        if self.kkt.drift is not None:
            add_drift(point, direction, self.kkt.drift)
        return longest_steps(point, direction)

    def correct_centrality(self, primal: float, dual: float, target: float) -> None:
        """Short steps come from a few products far from the rest. Aim to draw those in."""
        for _ in range(min(1 + int(math.log2(1 + self.kkt.solves_per_update())), MOST_CORRECTORS)):
            if min(primal, dual) > 0.9:
                return
            bolder = (min(primal + BOLDER, 1.0), min(dual + BOLDER, 1.0))
            add_centring_term(self.newton, self.point, self.direction, *bolder, target)
            new_primal, new_dual = self.solve_for(self.trial)
            if new_primal + new_dual < WORTHWHILE * (primal + dual):
                return
            self.direction, self.trial = self.trial, self.direction
            primal, dual = new_primal, new_dual


@kernel
def aim_at_optimum(newton: Newton, point: Iterate) -> None:
    for k in range(len(point.gap)):
        newton.change[k] = -point.gap[k] * point.dual[k]


@kernel
def add_second_order_term(newton: Newton, predictor: Variables, target: float) -> None:
    for k in range(len(newton.change)):
        newton.change[k] += target - predictor.gap[k] * predictor.dual[k]


@kernel
def add_centring_term(
    newton: Newton, point: Iterate, direction: Variables, primal: float, dual: float, target: float
) -> None:
    for k in range(len(point.gap)):
        product = (point.gap[k] + primal * direction.gap[k]) * (
            point.dual[k] + dual * direction.dual[k]
        )
        in_band = min(max(product, target / BAND), target * BAND)
        newton.change[k] += max(in_band - product, -target * BAND)


@kernel
def longest_steps(point: Iterate, direction: Variables) -> tuple[float, float]:
    primal, dual = (
        longest_step(point.gap, direction.gap)[0],
        longest_step(point.dual, direction.dual)[0],
    )
    return min(primal, 1.0), min(dual, 1.0)


@kernel
def step_lengths(point: Iterate, direction: Variables) -> tuple[float, float]:
    """Mehrotra's rule: stop short of the boundary where the blocking product is a tenth of the
    mean, but go at least nine tenths of the way."""
    primal, gap_blocking = longest_step(point.gap, direction.gap)
    dual, dual_blocking = longest_step(point.dual, direction.dual)
    full_primal, full_dual = min(primal, 1.0), min(dual, 1.0)
    wanted = (
        0.1 * complementarity_after(point, direction, full_primal, full_dual) / max(point.bounds, 1)
    )
    if gap_blocking >= 0:
        partner = point.dual[gap_blocking] + full_dual * direction.dual[gap_blocking]
        primal *= share_of_the_way(wanted, point.gap[gap_blocking] * partner)
    if dual_blocking >= 0:
        partner = point.gap[dual_blocking] + full_primal * direction.gap[dual_blocking]
        dual *= share_of_the_way(wanted, point.dual[dual_blocking] * partner)
    return min(primal, 1.0), min(dual, 1.0)


@kernel(inline=True)
def share_of_the_way(wanted: float, product: float) -> float:
    return min(max(1.0 - wanted / product, 0.9), 1.0 - 1e-6) if product > 0.0 else 0.9
