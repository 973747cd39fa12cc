"""The linear relaxation: one simplex engine, which keeps its state from node to node."""

from dataclasses import replace

import numpy as np

from lpkit.integer.domain import Domain
from lpkit.jit import Bytes, Floats, kernel
from lpkit.log import Units
from lpkit.model import BASIC, Model, Point, slack_basis
from lpkit.monitor import Monitor
from lpkit.options import Options
from lpkit.simplex import state
from lpkit.simplex.driver import Driver, Stopped
from lpkit.simplex.dual import dual_iteration, dual_rebuild
from lpkit.simplex.judge import evaluate_basis
from lpkit.simplex.nonbasic_rows import exchange_columns
from lpkit.simplex.pricing.base import Pricing
from lpkit.simplex.ratio.base import RatioTest
from lpkit.simplex.state import (
    CONTINUE,
    INFEASIBLE,
    ITERATION_LIMIT,
    NEW_FACTORS,
    NOTHING,
    OUT_OF_ROOM,
    Simplex,
    restore_model,
)
from lpkit.simplex.steps import confirmed
from lpkit.simplex.strategies import Method, cleanup_method
from lpkit.simplex.strategy import blamed_on
from lpkit.solution import Status

CUT_OFF, IN_DOUBT = 20, 21
FEASIBILITY = 1e-7
ROUNDING, LOOSEST = 2e-15, 1e-3
"""Large values get a tolerance above their rounding errors, which would pass for infeasibility. A
looser relaxation still gives a bound."""


class Relaxation:
    """After `solve`, `x` and `objective` are its result. `model` has the cuts, if any."""

    def __init__(
        self, model: Model, domain: Domain, method: Method, options: Options, monitor: Monitor
    ) -> None:
        feastol, opttol = min(options.feastol, FEASIBILITY), min(options.opttol, FEASIBILITY)
        self.options = replace(options, feastol=feastol, opttol=opttol)
        self.domain, self.monitor = domain, monitor
        self.first_method, self.x = method, np.zeros(model.columns)
        # Exact weights would have to be computed anew at each jump in the tree.
        is_named = options.pricing is not None and method.algorithm == "dual"
        self.node_method = (
            method if is_named else replace(cleanup_method("dual"), ratio_test=method.ratio_test)
        )
        self.objective = -np.inf
        self.change_model(model, slack_basis(model))

    def change_model(self, model: Model, places: Bytes) -> None:
        self.model, self.lp = model, Simplex(model, places)
        self.lp.primal_tolerance, self.lp.dual_tolerance = self.options.feastol, self.options.opttol
        self.lp.iteration_limit, self.lp.trusts_updates = 2**62, True
        self.method = self.node_method.prepared_for(self.lp)
        self.patience = 500 + 3 * model.rows

    def solve(self, cutoff: float = np.inf, most_iterations: int | None = None) -> int:
        """OPTIMAL, INFEASIBLE, CUT_OFF or, with `most_iterations`, ITERATION_LIMIT."""
        outcome = self.iterate(cutoff, most_iterations or self.patience)
        if outcome in (state.OPTIMAL, state.INFEASIBLE, CUT_OFF):
            return outcome
        if most_iterations:
            self.objective = self.objective if outcome == state.ITERATION_LIMIT else -np.inf
            return state.ITERATION_LIMIT
        status = self.solve_with_care(self.lp.place).status
        if status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise Stopped(Status.FAILED if status == Status.UNBOUNDED else status)
        return state.OPTIMAL if status == Status.OPTIMAL else state.INFEASIBLE

    def iterate(self, cutoff: float, most_iterations: int) -> int:
        lp, method, before = self.lp, self.method, self.lp.iterations
        allow_for_rounding(lp, self.x, self.options.feastol)
        with blamed_on(method.pricing, method.ratio_test):
            arguments = (lp, self.domain, method.pricing, method.ratio_test, self.x)
            while (outcome := solve_node(*arguments, cutoff, most_iterations)) == state.OUT_OF_ROOM:
                lp.lu.make_room()
        self.monitor.iterations += lp.iterations - before
        self.objective = lp.objective
        return outcome

    def solve_with_care(self, start: Bytes | None) -> Point:
        """The whole simplex, with both phases, perturbation and proofs: for the root, and for a
        node on which the plain dual iterations stall."""
        model, monitor = self.model, self.monitor
        bounds, row_bounds = self.domain.copy_of_bounds(), (model.row_lower, model.row_upper)
        node = Model(model.matrix, model.cost, bounds, row_bounds, model.offset)
        method = self.first_method if start is None else cleanup_method("dual")
        with monitor.hushed():
            driver = Driver(node, start, method, self.options, monitor, Units(str))
            point = driver.solve()
            driver.close(is_last=False)
        load_basis(self.lp, point.places)
        load_bounds(self.lp, self.domain)
        while not evaluate_basis(self.lp):
            self.lp.lu.make_room()
        self.x[:], self.objective = point.x, self.lp.objective
        return point

    def basis(self) -> Bytes:
        return self.lp.place.copy()


@kernel
def load_basis(lp: Simplex, places: Bytes) -> None:
    """Exchange just the variables in which the two bases differ."""
    entering = 0
    for row in range(lp.rows):
        if places[lp.basic[row]] != BASIC:
            while places[entering] != BASIC or lp.place[entering] == BASIC:
                entering += 1
            exchange_columns(lp.nonbasic_rows, lp.matrix, entering, lp.basic[row])
            lp.basic[row], lp.place[entering], lp.value[entering] = entering, BASIC, 0.0
            lp.needs, lp.is_new_basis = NEW_FACTORS, True
    for j in range(lp.variables):
        lp.place[j] = places[j]


@kernel
def load_bounds(lp: Simplex, domain: Domain) -> None:
    for j in range(lp.columns):
        lp.model_lower[j], lp.model_upper[j] = domain.lower[j], domain.upper[j]
    restore_model(lp)


@kernel
def allow_for_rounding(lp: Simplex, x: Floats, feastol: float) -> None:
    largest = 0.0
    for j in range(lp.variables):
        largest = max(largest, abs(x[j] if j < lp.columns else lp.value[j]))
    lp.primal_tolerance = max(feastol, min(ROUNDING * largest, LOOSEST))


@kernel
def solve_node(
    lp: Simplex,
    domain: Domain,
    pricing: Pricing,
    ratio_test: RatioTest,
    x: Floats,
    cutoff: float,
    most: int,
) -> int:
    """Dual iterations without perturbation, so that the objective is a bound all the way."""
    load_bounds(lp, domain)
    outcome, last, lp.watched = CONTINUE, lp.iterations + most, 0
    while outcome == CONTINUE:
        if lp.needs != NOTHING and not dual_rebuild(lp, pricing):
            return OUT_OF_ROOM
        lp.log_lines = 0
        if lp.objective > cutoff:
            outcome = confirmed(lp, CUT_OFF)
        elif lp.iterations >= last:
            outcome = ITERATION_LIMIT
        else:
            outcome = dual_iteration(lp, pricing, ratio_test)
    shifted = 0.0
    for j in range(lp.variables):
        shifted = max(shifted, abs(lp.cost[j] - lp.model_cost[j]))
    for j in range(lp.columns):
        x[j] = lp.basic_value[lp.row_of[j]] if lp.place[j] == BASIC else lp.value[j]
        x[j] = min(max(x[j], domain.lower[j]), domain.upper[j])  # or a branch might change nothing
    return IN_DOUBT if shifted > 10 * lp.dual_tolerance and outcome != INFEASIBLE else outcome
