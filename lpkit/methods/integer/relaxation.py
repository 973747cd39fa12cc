"""The linear relaxation: one simplex solver, which keeps its state from node to node."""

from dataclasses import replace

import numpy as np

from lpkit.core.lp_data import BASIC, LpData, slack_basis
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.methods.integer.added_rows import with_rows
from lpkit.methods.integer.origin import MovedOrigin
from lpkit.methods.integer.propagation.conflicts import Conflicts, learn_conflict
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.methods.integer.safe_bounds import safe_bound
from lpkit.methods.simplex import state
from lpkit.methods.simplex.accuracy.termination import evaluate_basis
from lpkit.methods.simplex.plugins.pivot_rules import CLEANUP_METHODS, PivotRules, node_method
from lpkit.methods.simplex.rebuild import compute_reduced_costs
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.methods.simplex.resolve.edits import load_basis
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.methods.simplex.state import (
    CUT_OFF,
    INFEASIBLE,
    ITERATION_LIMIT,
    OPTIMAL,
    Simplex,
    restore_model,
)
from lpkit.methods.simplex.steps import counted_work
from lpkit.numerics.jit import Bytes, Floats, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.transforms import ModelTransforms

IN_DOUBT = 21
PLAIN_ITERATIONS = 50
"""A solve that takes more may be stalling, and goes on with perturbed costs."""
FEASIBILITY, TIGHT_FEASIBILITY = 1e-7, 1e-12
NEAR = 1e-6
"""A safe bound that is short of the objective by more than this part of it is too weak to keep."""
ROUNDING, LOOSEST = 2e-15, 1e-3
"""Large values get a tolerance above their rounding errors, which would pass for infeasibility. A
looser relaxation still gives a bound."""


class Relaxation:
    """After `solve`, `x` is its point, and `objective` a bound that holds, which `reduced_costs`
    raise as the point moves. `model` has the cuts, if any."""

    def __init__(self, transforms: ModelTransforms, domain: Domain, method: PivotRules) -> None:
        model, options = transforms.model, transforms.options
        self.transforms, self.domain, self.monitor = transforms, domain, transforms.monitor
        self.feastol = self.node_feastol = min(options.feastol, FEASIBILITY)
        self.opttol = min(options.opttol, FEASIBILITY)
        self.unit = min(1.0, 1 / abs(transforms.units.objective))  # the user's 1, if that is less
        self.side_errors = transforms.side_errors()
        self.first_method, self.conflicts = method, Conflicts(domain.copy())
        self.x, self.reduced_costs = np.zeros((2, model.columns))
        is_named = options.pricing is not None and method.algorithm == "dual"
        self.node_method = method if is_named else node_method()
        if options.ratio_test or options.textbook:
            self.node_method = replace(self.node_method, ratio_test=method.ratio_test)
        self.objective, self.careful_solves = -np.inf, 0
        self.first_work = 0  # of the root, before any cuts
        self.ray: Floats | None = None  # of the last solve with care
        self.options = replace(options, feastol=self.feastol, opttol=self.opttol)
        self.perturbs = bool(options.perturbation)
        self.load_model(model, slack_basis(model))

    def change_model(self, model: LpData, basis_status: Bytes) -> None:
        self.monitor.work += self.work()
        self.load_model(model, basis_status)

    def add_rows(self, rows: SparseMatrix, lower: Floats, upper: Floats) -> None:
        basis_status = np.concatenate([self.lp.basis_status, np.full(len(lower), BASIC, np.uint8)])
        self.change_model(with_rows(self.model, rows, lower, upper), basis_status)

    def load_model(self, model: LpData, basis_status: Bytes) -> None:
        with self.monitor.without_output():  # a callback is not to see this model
            transforms = ModelTransforms(model, self.transforms.units, self.options, self.monitor)
        self.model, self.simplex = (
            model,
            SimplexSolver(basis_status).load(transforms, [self.node_method]),
        )
        self.lp = self.simplex.lp
        self.lp.trusts_updates = True
        self.lp.perturbation = 0.0  # so that the objective is a bound all the way
        self.careful_simplex = EditableSolver()  # it also scales the integer columns
        self.patience = 500 + 3 * model.rows

    def solve(self, cutoff: float = np.inf, most_iterations: int | None = None) -> int:
        """OPTIMAL, INFEASIBLE, CUT_OFF or, with `most_iterations`, ITERATION_LIMIT."""
        outcome = self.iterate(cutoff, most_iterations or self.patience)
        if outcome in (state.OPTIMAL, state.INFEASIBLE, CUT_OFF):
            return outcome
        if most_iterations:
            self.objective = self.objective if outcome == state.ITERATION_LIMIT else -np.inf
            return state.ITERATION_LIMIT
        return self.solve_again_with_care()

    def solve_within(self, work: int) -> int:
        """ITERATION_LIMIT if it takes much more counted work than this."""
        self.simplex.last_work = self.work() + work
        outcome = self.iterate(np.inf, self.patience)
        is_late = self.work() >= self.simplex.last_work
        self.simplex.last_work = None
        if outcome in (OPTIMAL, INFEASIBLE):
            return outcome
        return ITERATION_LIMIT if is_late else self.solve_again_with_care()

    def tighten(self) -> None:
        """For a model whose large entries turn tolerated violations into real ones."""
        self.node_feastol = TIGHT_FEASIBILITY

    def solve_again_with_care(self, may_be_unbounded: bool = False) -> int:
        self.careful_solves += not may_be_unbounded
        status = self.solve_with_care(self.lp.basis_status)
        if status == Status.UNBOUNDED and may_be_unbounded:
            return state.UNBOUNDED
        if status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise Stopped(Status.FAILED if status == Status.UNBOUNDED else status)
        return state.OPTIMAL if status == Status.OPTIMAL else state.INFEASIBLE

    def iterate(self, cutoff: float, most_iterations: int) -> int:
        lp, domain, x, rates = self.lp, self.domain, self.x, self.reduced_costs
        load_node(lp, domain, x, self.node_feastol)
        plain = min(most_iterations, PLAIN_ITERATIONS) if self.perturbs else most_iterations
        outcome = self.simplex.probe(cutoff, plain)
        if outcome == ITERATION_LIMIT and most_iterations > plain:
            outcome = self.iterate_with_perturbation(cutoff, most_iterations - plain)
        read_point(lp, domain, x)
        outcome, self.objective = certified(
            lp, outcome, cutoff, self.unit, rates, self.side_errors, self.conflicts
        )
        return outcome

    def iterate_with_perturbation(self, cutoff: float, most_iterations: int) -> int:
        """The objective is then no bound, so the model's own costs have the last word."""
        lp, simplex = self.lp, self.simplex
        lp.perturbation = lp.perturber.size
        outcome = simplex.probe(cutoff, most_iterations)
        lp.perturbation = 0.0
        if not lp.is_perturbed or outcome not in (OPTIMAL, CUT_OFF):
            return outcome
        restore_model(lp)
        return simplex.probe(cutoff, most_iterations)

    def solve_with_care(self, start: Bytes | None) -> Status:
        """The whole simplex, with scaling, both phases, perturbation and proofs: for the root, and
        for a node on which the plain dual iterations stall or prove nothing."""
        model = self.model
        bounds, row_bounds = self.domain.copy_of_bounds(), (model.row_lower, model.row_upper)
        node = LpData(model.matrix, model.cost, bounds, row_bounds, model.offset)
        if start is not None:
            self.careful_simplex.start_from(start.copy())
        methods = [self.first_method] if start is None else CLEANUP_METHODS
        simplex, feastol = self.careful_simplex, max(self.node_feastol, 1e-11)
        point, residuals, is_proved = simplex.solve_quietly(node, self.transforms, feastol, methods)
        if not is_proved and np.isfinite(point.x).all():  # a small violation among large terms?
            moved = MovedOrigin(node, np.rint(np.clip(point.x, *bounds)))
            again = simplex.solve_quietly(moved.model, self.transforms, feastol, CLEANUP_METHODS)
            if again.is_proved:
                point, residuals = moved.undo(again.point), again.residuals
        if (
            point.status == Status.INFEASIBLE and self.transforms.rounding_error
        ):  # only through that?
            error = np.pad(self.side_errors, (0, model.rows - len(self.side_errors)))
            sides = (model.row_lower - error, model.row_upper + error)
            node = LpData(model.matrix, model.cost, bounds, sides, model.offset)
            again = simplex.solve_quietly(node, self.transforms, feastol, CLEANUP_METHODS)
            if again.is_proved:
                point, residuals = again.point, again.residuals
        load_basis(self.lp, point.basis_status)
        load_bounds(self.lp, self.domain)
        while not evaluate_basis(self.lp):
            self.monitor.stop_if_due()
            self.lp.lu.make_room()
        self.x[:], self.reduced_costs[:] = np.clip(point.x, *bounds), 0.0
        self.objective, self.ray = residuals.objective, point.ray
        if point.status == Status.CONDITIONAL_OPTIMAL:  # a bound needs only dual feasibility
            return Status.OPTIMAL if residuals.dual_excess <= self.opttol else Status.FAILED
        return point.status

    def basis(self) -> Bytes:
        return self.lp.basis_status.copy()

    def load_basis(self, basis_status: Bytes) -> None:
        """The slacks of any rows that have been added since are basic."""
        if added := len(self.lp.basis_status) - len(basis_status):
            basis_status = np.concatenate([basis_status, np.full(added, BASIC, np.uint8)])
        load_basis(self.lp, basis_status)

    def work(self) -> int:
        return counted_work(self.lp)

    def total_work(self) -> int:
        """Of the whole solve so far."""
        return self.monitor.work + self.work()


@kernel
def load_bounds(lp: Simplex, domain: Domain) -> None:
    for j in range(lp.columns):
        lp.model_lower[j], lp.model_upper[j] = domain.lower[j], domain.upper[j]
    restore_model(lp)


@kernel
def load_node(lp: Simplex, domain: Domain, x: Floats, feastol: float) -> None:
    largest = 0.0
    for j in range(lp.variables):
        largest = max(largest, abs(x[j] if j < lp.columns else lp.value[j]))
    lp.primal_tolerance = max(feastol, min(ROUNDING * largest, LOOSEST))
    load_bounds(lp, domain)


@kernel
def read_point(lp: Simplex, domain: Domain, x: Floats) -> None:
    for j in range(lp.columns):
        x[j] = lp.basic_value[lp.row_of[j]] if lp.basis_status[j] == BASIC else lp.value[j]
        x[j] = min(max(x[j], domain.lower[j]), domain.upper[j])  # or a branch might change nothing


@kernel
def certified(
    lp: Simplex,
    outcome: int,
    cutoff: float,
    unit: float,
    reduced_costs: Floats,
    side_errors: Floats,
    conflicts: Conflicts,
) -> tuple[int, float]:
    """The outcome, or IN_DOUBT if the duals do not bear it out; and their bound."""
    if outcome == INFEASIBLE:
        sign = 1.0 if lp.basic_value[lp.witness] > lp.basic_upper[lp.witness] else -1.0
        excess = safe_bound(lp, lp.inverse_row.value, sign, 0.0, reduced_costs)
        for row in range(len(side_errors)):
            excess -= abs(lp.inverse_row.value[row]) * side_errors[row]
        if excess > 0.0:
            learn_conflict(conflicts, lp, lp.inverse_row.value, sign, False, excess)
        return INFEASIBLE if excess > 0.0 else IN_DOUBT, lp.objective
    if outcome == ITERATION_LIMIT:
        compute_reduced_costs(lp)
    elif outcome != OPTIMAL and outcome != CUT_OFF:
        return outcome, -np.inf
    bound = safe_bound(lp, lp.duals, 1.0, 1.0, reduced_costs)
    if bound > cutoff:
        learn_conflict(conflicts, lp, lp.duals, 1.0, True, bound)
    size = unit + min(abs(lp.objective), abs(lp.objective - lp.offset))
    bound = lp.objective if abs(bound - lp.objective) <= 1e-13 * size else bound
    is_near = outcome != CUT_OFF and bound >= lp.objective - NEAR * size
    return outcome if is_near or bound > cutoff else IN_DOUBT, bound
