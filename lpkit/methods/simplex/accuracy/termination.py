"""Checks what a simplex method claims against the model's own costs and bounds.

A claim that fails prepares the next round, so that it sees what this one overlooked.
"""

from dataclasses import replace

import numpy as np

from lpkit.core.certificates import farkas_proof, improving_ray
from lpkit.core.lp_data import BASIC, Point
from lpkit.core.residuals import ROUNDING
from lpkit.core.status import Status
from lpkit.methods.simplex import state
from lpkit.methods.simplex.accuracy.correction import Correction
from lpkit.methods.simplex.accuracy.dependent_rows import (
    LEEWAY,
    excuse_violations,
    pass_violation_on,
    tolerable_excess,
    units_of_equations,
)
from lpkit.methods.simplex.accuracy.error_bounds import dual_error, primal_error
from lpkit.methods.simplex.accuracy.refinement import (
    Refinement,
    refine_solution,
    refined_duals,
    refined_values,
)
from lpkit.methods.simplex.rebuild import (
    compute_basic_values,
    compute_dual_violations,
    compute_reduced_costs,
    finish_rebuild,
    renew_factors,
)
from lpkit.methods.simplex.state import Simplex, restore_model
from lpkit.numerics.jit import Bytes, Floats, kernel
from lpkit.presolve.transforms import ModelTransforms

SMALLEST_PIVOT = 1e-14
SMALLEST_TOLERANCE = 1e-13
MOST_FORGIVEN = 1e-12
REFINED = (Status.OPTIMAL, Status.UNBOUNDED)
PLAIN_ROUNDS = 3
"""Violations that are still there after so many rounds call for a correction problem."""
MOST_PASSES = 5
LENIENT_ROUNDS, MOST_REFUSALS = 10, 5
"""Bounds may give way in so many rounds, or until so many of their optima have been refused. The
tiny pivots are then needed after all, and the plain rounds are counted from there."""


class TerminationCheck:
    """Turns the basis of `lp` into a status, its proof and a point."""

    def __init__(self, lp: Simplex, transforms: ModelTransforms, refined: Refinement) -> None:
        self.lp, self.model, self.units = lp, transforms.model, transforms.units
        self.options = options = transforms.options
        self.monitor = transforms.monitor
        self.primal_tolerance, self.dual_tolerance = options.feastol, options.opttol
        self.refined = refined
        self.correction: Correction | None = None
        self.phase_reached = 2
        self.rounds = 0
        self.has_met_unbounded_ray = False
        self.primal_forgiven = self.dual_forgiven = 0.0
        self.primal_error = self.dual_error = 0.0
        self.farkas: Floats | None = None
        self.ray: Floats | None = None
        self.good_enough: Point | None = None  # an optimum whose violations are all tolerable
        self.lenient_rounds, self.refusals, self.has_excused = 0, 0, False
        if lp.ways_given:
            lp.has_given_way[:], lp.ways_given = False, 0
        self.ways_given = 0  # as of the last verdict

    def leeway(self) -> float:
        """By how much a bound may give way in the next round."""
        if self.lenient_rounds >= LENIENT_ROUNDS or self.refusals >= MOST_REFUSALS:
            return 0.0
        return LEEWAY * (1.0 if self.correction is None else self.correction.primal_scale)

    def evaluate(self) -> None:
        """The solution of the current basis under the model's own costs and bounds."""
        self.phase_reached = self.lp.phase
        if self.correction is not None:
            self.correction.remove()
            self.correction = None
        while not evaluate_basis(self.lp):
            if self.lp.lu.is_paused:
                self.monitor.stop_if_due()
            self.lp.lu.make_room()

    def evidence_for(self, claim: int, algorithm: str) -> Floats | None:
        """The multipliers or the direction behind a claim, while the phase's costs are in place."""
        lp = self.lp
        if claim == state.UNBOUNDED:
            self.has_met_unbounded_ray = True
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
        """After `evaluate`: the status, or None if another round is needed."""
        lp = self.lp
        ways_given = lp.ways_given
        has_given_way, self.ways_given = ways_given > self.ways_given, ways_given
        self.rounds = 0 if has_given_way else self.rounds + 1
        self.lenient_rounds += has_given_way
        if evidence is not None:
            self.examine(claim, evidence)
        if self.farkas is not None:
            return Status.INFEASIBLE
        if has_given_way and claim == state.OPTIMAL:
            self.lessen_violations()
            self.refusals += lp.dual_infeasibility > 0
        is_violated = lp.primal_infeasibility > 0 or lp.dual_infeasibility > 0
        is_plain = is_violated and self.ray is None and self.rounds <= PLAIN_ROUNDS
        if is_plain and not (has_given_way and lp.dual_infeasibility == 0):
            return None
        is_feasible, is_dual_feasible = self.measure_errors()
        excess = None
        if not is_feasible and lp.ways_given > 0:
            excess = tolerable_excess(lp, self.refined, self.units, self.primal_tolerance)
        self.has_excused = excess is not None and excuse_violations(lp, excess)
        if self.has_excused:
            is_feasible, is_dual_feasible = self.measure_errors()
        elif has_given_way and not is_feasible:
            self.refusals += 1
            if excess is not None and is_dual_feasible and self.refined.has_converged:
                self.good_enough = self.point(Status.OPTIMAL)
            if self.refusals >= MOST_REFUSALS and self.proves_infeasible():
                return Status.INFEASIBLE
        if self.ray is not None and is_feasible:
            return Status.UNBOUNDED
        self.ray = None
        if is_dual_feasible and self.refined.has_converged:
            if is_feasible:
                return Status.OPTIMAL
            if self.primal_error <= self.primal_tolerance:
                self.good_enough = self.point(Status.OPTIMAL)
        errors = self.primal_error * (not is_feasible), self.dual_error * (not is_dual_feasible)
        if self.has_excused or not is_plain:
            self.correction = Correction(lp, self.refined, *errors)
        evaluate_basis(lp)
        return None

    def lessen_violations(self) -> None:
        """Where a bound gave way by more than the tolerance in the user's units."""
        lp, slack_units = self.lp, None
        for _ in range(MOST_PASSES):
            has_changed = False
            for row in np.flatnonzero(lp.has_given_way[lp.basic]).tolist():
                value = lp.basic_value[row]
                excess = max(lp.basic_lower[row] - value, value - lp.basic_upper[row])
                size = excess * self.units.size_of(int(lp.basic[row]))
                if size > self.primal_tolerance:
                    self.monitor.stop_if_due()
                    if slack_units is None:
                        slack_units = units_of_equations(lp, self.units)
                    has_changed |= pass_violation_on(lp, row, slack_units, size)
                    if lp.needs == state.NEW_FACTORS:
                        self.evaluate()
            if not has_changed:
                return
            self.evaluate()

    def proves_infeasible(self) -> bool:
        """By the violations that no safe pivot could remove, before unsafe ones are tried."""
        lp = self.lp
        sides = np.sign(lp.basic_value - lp.basic_upper) * (lp.primal_violation > 0)
        self.farkas = farkas_proof(
            self.model, refined_duals(lp, sides), self.point(Status.FAILED).x
        )
        return self.farkas is not None

    def examine(self, claim: int, evidence: Floats) -> None:
        """A proof fails if entries of the tableau were wrongly taken for zero, or if the violation
        behind it is only the rounding of the data. The next round allows more for both."""
        lp, point = self.lp, self.point(Status.FAILED)
        if claim == state.INFEASIBLE:
            self.farkas = farkas_proof(self.model, evidence, point.x)
        else:
            self.ray = improving_ray(self.model, evidence, point.duals)
        if self.farkas is not None or self.ray is not None:
            return
        lp.smallest_pivot = max(lp.smallest_pivot / 100, SMALLEST_PIVOT)
        if claim == state.INFEASIBLE:
            lp.least_dual_tolerance = max(lp.least_dual_tolerance / 100, SMALLEST_TOLERANCE)
            self.primal_forgiven = more_forgiving(self.primal_forgiven)
        else:
            self.dual_forgiven = more_forgiving(self.dual_forgiven)

    def measure_errors(self) -> tuple[bool, bool]:
        """Whether the refined solution is primal feasible, and whether it is dual feasible."""
        tolerances = (self.primal_tolerance, self.dual_tolerance)
        forgiven = (self.primal_forgiven, self.dual_forgiven)
        asked = (self.options.feastol, self.options.opttol)
        unit = min(1.0, 1 / abs(self.units.objective))
        self.primal_error, self.dual_error, is_feasible, is_dual_feasible = measure_errors(
            self.lp, self.refined, unit, *asked, *tolerances, *forgiven
        )
        return is_feasible, is_dual_feasible

    def tighten(self, primal_factor: float, dual_factor: float) -> None:
        """Make up for violations that are too large by these factors in the user's units."""
        self.farkas = self.ray = None
        self.rounds = PLAIN_ROUNDS
        if primal_factor > 1:
            self.primal_tolerance = (
                (self.primal_error or self.primal_tolerance) / primal_factor / 10
            )
        if dual_factor > 1:
            self.dual_tolerance = (self.dual_error or self.dual_tolerance) / dual_factor / 10

    def final_point(self, status: Status) -> Point:
        """An earlier optimum that was good enough is better than no verdict."""
        if self.good_enough is not None and status == Status.INFEASIBLE:
            self.monitor.note("The model is feasible only within the tolerance.")
            return self.good_enough
        if self.good_enough is not None and status == Status.FAILED:
            return replace(self.good_enough, status=Status.CONDITIONAL_OPTIMAL)
        if self.has_excused and status in REFINED:
            self.monitor.note(
                "Some rows depend on others but for rounding, and are met within the tolerance."
            )
        return self.point(status)

    def point(self, status: Status) -> Point:
        lp, variables, columns = self.lp, self.lp.variables, self.lp.columns
        values, duals = np.empty(variables), np.empty(variables - columns)
        basis_status, is_refined = np.empty(variables, np.uint8), status in REFINED
        copy_solution(lp, self.refined, is_refined, values, duals, basis_status)
        if self.correction is not None:
            values, duals = self.correction.undo(values, duals)
            duals[basis_status[columns:] == BASIC] = 0.0
        return Point(status, values[:columns], duals, basis_status, self.farkas, self.ray)


def more_forgiving(part: float) -> float:
    return min(max(10 * part, ROUNDING / 10), MOST_FORGIVEN)


@kernel
def measure_errors(
    lp: Simplex,
    refined: Refinement,
    unit: float,
    feastol: float,
    opttol: float,
    primal_tolerance: float,
    dual_tolerance: float,
    primal_forgiven: float,
    dual_forgiven: float,
) -> tuple[float, float, bool, bool]:
    """The largest violations of the refined solution, and whether each kind is harmless."""
    refine_solution(lp, refined)
    objective = 0.0
    for j in range(lp.columns):
        objective += lp.cost[j] * refined.value[j]
    size = 0.1 * (unit + min(abs(objective), abs(objective + lp.offset)))
    primal, primal_matters = primal_error(
        lp, refined, primal_tolerance, feastol * size, primal_forgiven
    )
    dual, dual_matters = dual_error(lp, refined, dual_tolerance, opttol * size, dual_forgiven)
    return primal, dual, not primal_matters, not dual_matters


@kernel
def copy_solution(
    lp: Simplex,
    refined: Refinement,
    is_refined: bool,
    values: Floats,
    duals: Floats,
    basis_status: Bytes,
) -> None:
    for j in range(lp.variables):
        values[j] = refined.value[j] if is_refined else lp.value[j]
        basis_status[j] = lp.basis_status[j]
    for i in range(lp.rows):
        duals[i] = refined.dual[i] if is_refined else lp.duals[i]
        duals[i] = 0.0 if lp.basis_status[lp.columns + i] == BASIC else duals[i]
        if not is_refined:
            values[lp.basic[i]] = lp.basic_value[i]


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
