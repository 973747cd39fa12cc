"""Checks what a simplex method claims against the model's own costs and bounds.

A claim that fails may tighten a tolerance, so that the next round sees what this one overlooked.
"""

import numpy as np

from lpkit.jit import Floats, kernel
from lpkit.model import BASIC, Model, Point
from lpkit.options import Options
from lpkit.simplex import state
from lpkit.simplex.rebuild import (
    compute_basic_values,
    compute_dual_violations,
    compute_reduced_costs,
    finish_rebuild,
    renew_factors,
)
from lpkit.simplex.refinement import refined_duals, refined_values
from lpkit.simplex.stakes import tolerated_dual_violations, tolerated_primal_violations
from lpkit.simplex.state import Simplex, restore_model
from lpkit.solution import Status
from lpkit.verify import farkas_proof, improving_ray

TIGHTEST_TOLERANCE = 1e-11
SMALLEST_PIVOT = 1e-14


class Judge:
    """Turns the basis of `lp` into a status, its proof and a point."""

    def __init__(self, lp: Simplex, model: Model, options: Options) -> None:
        self.lp, self.model, self.options = lp, model, options
        self.is_refining = False
        self.phase_reached = 2
        self.has_met_endless_edge = False
        self.farkas: Floats | None = None
        self.ray: Floats | None = None
        self.good_enough: Point | None = None  # an optimum from before a tolerance was tightened

    def evaluate(self) -> None:
        """The solution of the current basis under the model's own costs and bounds."""
        self.phase_reached = self.lp.phase
        while not evaluate_basis(self.lp):
            self.lp.lu.make_room()

    def evidence_for(self, claim: int, algorithm: str) -> Floats | None:
        """The multipliers or the direction behind a claim, while the phase's costs are in place."""
        lp = self.lp
        if claim == state.UNBOUNDED:
            self.has_met_endless_edge = True
            nonbasic = np.zeros(lp.variables)
            nonbasic[lp.witness] = -np.sign(lp.reduced_cost[lp.witness])
            return refined_values(lp, nonbasic)[: lp.columns]
        if claim != state.INFEASIBLE:
            return None
        if algorithm == "primal":
            return refined_duals(lp, lp.cost[lp.basic])
        is_above = lp.basic_value[lp.witness] > lp.basic_upper[lp.witness]
        return refined_duals(lp, (lp.everything[: lp.rows] == lp.witness) * (2.0 * is_above - 1))

    def verdict(self, claim: int, evidence: Floats | None) -> Status | None:
        """The status, or None if another round is needed, perhaps with tighter tolerances."""
        lp = self.lp
        is_feasible = lp.primal_infeasibility == 0
        if is_feasible and lp.dual_infeasibility == 0:
            return None if self.tighten_for_objective() else Status.OPTIMAL
        if evidence is None or is_feasible != (claim == state.UNBOUNDED):
            return None
        # The proof must be exact up to rounding while there are smaller pivots left to try.
        is_strict = lp.smallest_pivot > SMALLEST_PIVOT
        if claim == state.INFEASIBLE:
            self.farkas = farkas_proof(self.model, evidence, is_strict)
        else:
            self.ray = improving_ray(self.model, evidence, is_strict)
        if self.farkas is not None or self.ray is not None:
            return Status.UNBOUNDED if is_feasible else Status.INFEASIBLE
        lp.smallest_pivot = max(lp.smallest_pivot / 100, SMALLEST_PIVOT)
        if claim == state.INFEASIBLE:
            lp.dual_tolerance = max(lp.dual_tolerance / 100, TIGHTEST_TOLERANCE / 100)
        return None

    def tighten_for_objective(self) -> bool:
        """Admit tolerated violations as candidates, if they could move the objective."""
        lp, size = self.lp, 0.1 * (1 + abs(self.lp.objective))
        before = (lp.primal_tolerance, lp.dual_tolerance)
        largest, at_stake, noise = tolerated_dual_violations(lp)
        if at_stake > self.options.opttol * size and largest > 10 * noise:
            lp.dual_tolerance = max(largest / 1000, noise)
        largest, at_stake, noise = tolerated_primal_violations(lp)
        if at_stake > self.options.feastol * size and largest > 10 * noise:
            self.good_enough = self.point(Status.OPTIMAL)
            lp.primal_tolerance = max(largest / 1000, noise)
        if before == (lp.primal_tolerance, lp.dual_tolerance):
            return False
        self.evaluate()
        return True

    def tighten(self, primal_factor: float, dual_factor: float) -> None:
        """Make up for violations that are too large by these factors in the user's units."""
        lp, self.is_refining, self.farkas, self.ray = self.lp, True, None, None
        if primal_factor > 1:
            worst = np.maximum(lp.basic_lower - lp.basic_value, lp.basic_value - lp.basic_upper)
            tolerance = min(worst.max(initial=0.0), lp.primal_tolerance) / primal_factor
            lp.primal_tolerance = max(tolerance / 10, TIGHTEST_TOLERANCE)
        if dual_factor > 1:
            largest, _, noise = tolerated_dual_violations(lp)
            if largest > 0:
                lp.dual_tolerance = max(largest / dual_factor / 10, noise)
        self.evaluate()

    def point(self, status: Status) -> Point:
        lp = self.lp
        if self.is_refining:
            values, duals = refined_values(lp, lp.value), refined_duals(lp, lp.cost[lp.basic])
        else:
            values, duals = lp.value.copy(), lp.duals.copy()
            values[lp.basic] = lp.basic_value
        duals[lp.place[lp.columns :] == BASIC] = 0.0
        return Point(status, values[: lp.columns], duals, lp.place.copy(), self.farkas, self.ray)


@kernel
def evaluate_basis(lp: Simplex) -> bool:
    restore_model(lp)
    if not renew_factors(lp):
        return False
    compute_basic_values(lp)
    compute_reduced_costs(lp)
    compute_dual_violations(lp)
    finish_rebuild(lp)
    return True
