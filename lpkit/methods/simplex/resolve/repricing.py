"""A model that is solved again and again under new costs, by plain pivots of the primal simplex:
no log, no scaling and no proof. A solve leaves no trace on the next, except through its start."""

from collections.abc import Callable

import numpy as np

from lpkit.core.lp_data import BASIC, LpData, Point, slack_basis
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.simplex.accuracy.termination import evaluate_basis
from lpkit.methods.simplex.degeneracy import set_safeguards
from lpkit.methods.simplex.factorization.basis import FactoredBasis
from lpkit.methods.simplex.nonbasic_rows import build_rows
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.simplex.primal import primal_batch
from lpkit.methods.simplex.solver import BATCH_WORK
from lpkit.methods.simplex.start.crash import install_basis
from lpkit.methods.simplex.start.triangular import Triangular
from lpkit.methods.simplex.state import (
    CONTINUE,
    LOG_LINES,
    NEW_FACTORS,
    OPTIMAL,
    OUT_OF_ROOM,
    STUCK,
    UNBOUNDED,
    Simplex,
    restore_model,
)
from lpkit.methods.simplex.steps import counted_work, solve_column, start_accounts, start_run
from lpkit.numerics.jit import Bytes, Floats, kernel
from lpkit.numerics.linalg.vector import forget_history

MOST_PIVOTS_PER_VARIABLE = 50


class RepricedSimplex:
    """A start is a basis and the room for its factors, which decides when they are renewed."""

    def __init__(self, model: LpData, method: PivotRules, options: Options) -> None:
        self.lp = lp = Simplex(model, slack_basis(model))
        Triangular().choose(lp, lp.basic)
        install_basis(lp)
        self.method, self.options = method.prepared_for(lp), options
        self.room = len(lp.lu.lower.twin)
        self.first = self.start()

    def start(self) -> tuple[Bytes, int]:
        return self.basis(), self.room

    def basis(self) -> Bytes:
        return self.lp.basis_status.copy()

    def accounts(self) -> tuple[int, int]:
        """The pivots and the work of the last solve."""
        return self.lp.iterations, counted_work(self.lp)

    def solve(
        self, cost: Floats, start: tuple[Bytes, int] | None, must_stop: Callable[[], object]
    ) -> Point | None:
        """An optimum, or a vertex with a ray, if either is found."""
        lp, method, options = self.lp, self.method, self.options
        basis_status, room = start or self.first
        if room != self.room:
            lp.lu, self.room = FactoredBasis(lp.rows, room), room
        restart(lp, cost, basis_status, options.feastol, options.opttol, options.seed)
        x, outcome = np.empty(len(cost)), CONTINUE
        while outcome in (CONTINUE, OUT_OF_ROOM) and not must_stop():
            if outcome == OUT_OF_ROOM:
                lp.lu.make_room()
                self.room = len(lp.lu.lower.twin)
            outcome = plain_primal_batch(lp, method.pricing, method.ratio_test, x)
        if outcome == OPTIMAL:
            return Point(Status.OPTIMAL, x, lp.duals.copy(), self.basis())
        if outcome == UNBOUNDED:
            copy_ray(lp, ray := np.zeros(len(cost)))
            return Point(Status.UNBOUNDED, x, lp.duals.copy(), self.basis(), ray=ray)
        return None


@kernel
def restart(
    lp: Simplex, cost: Floats, basis_status: Bytes, feastol: float, opttol: float, seed: int
) -> None:
    """Load the costs and the basis, and forget all else that could sway a pivot or a rounding."""
    row = 0
    for j in range(lp.variables):
        lp.basis_status[j], lp.model_cost[j] = basis_status[j], cost[j] if j < lp.columns else 0.0
        if basis_status[j] == BASIC:
            lp.basic[row], lp.basic_value[row], lp.value[j], row = j, 0.0, 0.0, row + 1
    build_rows(lp.nonbasic_rows, lp.matrix, lp.basis_status)
    restore_model(lp)
    forget_history(lp.pivot_column)
    forget_history(lp.inverse_row)
    forget_history(lp.correction)
    lp.lu.nucleus.threshold, lp.needs, lp.is_new_basis = 0.1, NEW_FACTORS, True
    set_safeguards(lp, feastol, opttol, True, True, False, seed)
    start_accounts(lp, 0, MOST_PIVOTS_PER_VARIABLE * lp.variables)
    start_run(lp, False, True)
    lp.is_checked_later = lp.trusts_updates = True


@kernel
def plain_primal_batch(lp: Simplex, pricing: Pricing, ratio_test: RatioTest, x: Floats) -> int:
    """A verdict stands only if it holds without the perturbation. The vertex is then in `x`."""
    lp.log_lines = 0
    outcome = primal_batch(lp, pricing, ratio_test, LOG_LINES, counted_work(lp) + BATCH_WORK)
    if outcome != OPTIMAL and outcome != UNBOUNDED:
        return outcome
    if lp.iterations > 0 and not evaluate_basis(lp):
        return OUT_OF_ROOM
    for j in range(lp.columns):
        x[j] = lp.basic_value[lp.row_of[j]] if lp.basis_status[j] == BASIC else lp.value[j]
    holds = (
        lp.dual_violation[lp.witness] > 0.0
        if outcome == UNBOUNDED
        else lp.dual_infeasibility == 0.0
    )
    return outcome if holds and lp.primal_infeasibility == 0.0 else STUCK


@kernel
def copy_ray(lp: Simplex, ray: Floats) -> None:
    """The edge that no row has blocked, without the entries that were too small to block it."""
    column, direction = lp.pivot_column, 1.0 if lp.reduced_cost[lp.witness] < 0.0 else -1.0
    solve_column(lp, lp.witness, column, False)
    if lp.witness < lp.columns:
        ray[lp.witness] = direction
    for k in range(column.count):
        j, move = lp.basic[column.index[k]], -direction * column.value[column.index[k]]
        if j < lp.columns and abs(lp.upper[j] if move > 0.0 else lp.lower[j]) == np.inf:
            ray[j] = move
