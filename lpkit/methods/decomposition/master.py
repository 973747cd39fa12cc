"""The restricted master: the best mix of the proposals that the blocks have made so far.

The first proposals together are the base. A later one is stored as the step that leads to it from
there, which is sparse. The textbook's weights add up to 1 in each block; here the base has what the
others leave, and so has no column:

    minimise    c'x,  where x = base + the sum of weight * step
    subject to  x meets the linking rows,
                the weights of each block's vertices add up to at most 1 (its convexity row),
                every weight >= 0.

A mix needs about one more proposal for each linking row that has a price, and a block makes one in
an iteration. So a block with a large share in those rows is *opened*: the variables in which its
proposals differ enter the master themselves, with their rows, and so do those of its later
proposals. The master can then combine parts of proposals (Mamer and McBride, 2000).
"""

from collections.abc import Callable

import numpy as np

from lpkit.base.words import counted
from lpkit.core.lp_data import BASIC, FIXED, LpData
from lpkit.core.status import Status
from lpkit.methods.decomposition.blocks import BlockAngular
from lpkit.methods.decomposition.inner import InnerResult, InnerSolver
from lpkit.methods.decomposition.pool import (
    NOISE,
    ColumnPool,
    add_artificials,
    add_improving,
    add_product,
    add_variables,
)
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.methods.simplex.resolve.edits import Renumbering, carried_over
from lpkit.methods.simplex.start.warm_start import completed_basis
from lpkit.numerics.jit import Bytes, Flags, Floats, Longs
from lpkit.numerics.linalg import NONE

PATIENCE = 10
"""A proposal may be dropped after so many iterations outside the basis."""
PROPOSALS_PER_ROW = 3
"""None is dropped from a master that has fewer."""
FEWEST_PRICES = 20
"""With fewer linking rows that have a price, a mix of whole proposals is soon found."""
LONGEST_STEP = 100
"""In variables for each priced row. Longer steps would bring most of a block into the master."""


class Master:
    """`objective`, `weights`, `duals` and the mix `x` are those of the last finished solve."""

    def __init__(self, parts: BlockAngular, solver: InnerSolver, base: Floats) -> None:
        self.parts, self.solver, self.phase = parts, solver, 1
        self.links, self.simplex = parts.links, EditableSolver()
        self.pool = pool = ColumnPool(parts, base)
        pool.make_room()
        add_artificials(pool, np.flatnonzero(np.isfinite(parts.row_lower)), 1.0)
        add_artificials(pool, np.flatnonzero(np.isfinite(parts.row_upper)), -1.0)
        self.artificial = slice(pool.count)
        self.take_in(parts.direct)
        self.measure_from_base()
        self.permanent = pool.count
        self.is_open = np.zeros(parts.blocks, bool)
        self.shares = parts.shares()
        self.objective = self.objective_at_last_drop = np.inf
        self.x, self.weights, self.duals = base.copy(), np.zeros(0), np.zeros(pool.rows)

    @property
    def prices(self) -> Floats:
        return self.parts.with_right_signs(self.duals[: self.links])

    def take_in(self, variables: Longs) -> None:
        """They enter the master themselves, with a column for each way that they can move."""
        for sign in (1.0, -1.0):
            self.pool.make_room()
            add_variables(self.pool, variables, np.full(self.parts.model.columns, sign))

    def measure_from_base(self) -> None:
        """What the base costs, and how far the steps may move each row of the model."""
        model, base, linking_rows = self.parts.model, self.pool.base, self.parts.linking_rows
        activity = np.zeros(model.rows)
        add_product(model.matrix, base, activity)
        met = np.clip(activity, model.row_lower, model.row_upper)  # a block's row, but for rounding
        met[linking_rows] = activity[linking_rows]
        self.row_lower, self.row_upper = model.row_lower - met, model.row_upper - met
        self.base_cost = float((model.cost * base).sum()) + model.offset

    def offer(self, x: Floats, is_ray: bool) -> int:
        """Of the blocks' vertices, or of their rays, take what is new and may improve the mix."""
        pool, before = self.pool, self.pool.count
        step = x if is_ray else np.where(abs(x - pool.base) > NOISE, x - pool.base, 0.0)
        pool.make_room()
        # Before the first solve there are no duals, and a ray is taken if it lowers the cost.
        has_costs = self.phase == 2 or len(self.weights) == 0
        add_improving(pool, step, is_ray, self.is_open, self.duals, has_costs)
        return pool.count - before

    def solve(self, must_stop: Callable[[], object]) -> InnerResult:
        pool, model, edits = self.pool, self.model(), self.edits()
        if pool.rows > len(self.duals) and self.simplex.basis_status is not None:
            self.simplex = EditableSolver(self.extended_basis(model, edits))
            outcome = self.solver.solve(model, self.simplex, must_stop)
        else:
            outcome = self.solver.solve(model, self.simplex, must_stop, edits)
        point, count = outcome.point, pool.count
        if point.status not in (Status.OPTIMAL, Status.UNBOUNDED):
            return outcome  # a point halfway need not be feasible, so the last mix stands
        self.objective = float((model.cost * point.x).sum()) + model.offset
        self.weights, self.duals = point.x, point.duals
        self.x = pool.base + self.direction(point.x)
        is_used = point.basis_status[:count] == BASIC if point.has_basis else point.x > NOISE
        pool.idle[:count] = np.where(is_used, 0, pool.idle[:count] + 1)
        pool.origin[:count] = np.arange(count)
        return outcome

    def edits(self) -> Renumbering:
        """Where each column and row was in the last solve, so that its basis can be used again."""
        pool, old_columns, old_rows = self.pool, len(self.weights), len(self.duals)
        columns, rows = pool.origin[: pool.count].copy(), np.arange(pool.rows, dtype=np.int32)
        rows[old_rows:] = NONE
        has_deletions = int((columns != NONE).sum()) < old_columns
        keeps_factors = not has_deletions and pool.rows == old_rows
        return Renumbering(columns, rows, has_deletions, keeps_factors)

    def extended_basis(self, model: LpData, edits: Renumbering) -> Bytes:
        """A new equation's slack would have to leave the basis, so the variable that has brought
        the row takes its place at once. That moves nothing, and keeps the basis nonsingular."""
        assert self.simplex.basis_status is not None
        start = carried_over(self.simplex.basis_status, len(self.weights), edits)
        brought = self.pool.brought[: model.columns]
        entering = np.flatnonzero(brought >= len(self.duals))  # rows that the last solve lacked
        slacks = model.columns + brought[entering]
        start[entering], start[slacks] = BASIC, FIXED
        return completed_basis(model.matrix, start) if edits.has_deletions else start

    def model(self) -> LpData:
        """In phase 1 only the artificial variables have a cost."""
        pool, count = self.pool, self.pool.count
        if self.phase == 1:
            cost, offset = np.zeros(count), 0.0
            cost[self.artificial] = 1.0
        else:
            cost, offset = pool.cost[:count].copy(), self.base_cost
        # Any row that is not one of the model's is a convexity row.
        row_lower, row_upper = np.full(pool.rows, -np.inf), np.ones(pool.rows)
        rows = np.flatnonzero(pool.row_in_master != NONE)
        places = pool.row_in_master[rows]
        row_lower[places], row_upper[places] = self.row_lower[rows], self.row_upper[rows]
        bounds = np.zeros(count), pool.upper[:count]
        return LpData(pool.matrix(), cost, bounds, (row_lower, row_upper), offset)

    def direction(self, weights: Floats) -> Floats:
        """What weights of the master's columns stand for in the model's variables."""
        total = np.zeros(self.parts.model.columns)
        add_product(self.pool.steps, weights, total)
        return total

    def start_phase_two(self) -> None:
        """What is left of the artificial variables is within the tolerance, and may not grow."""
        self.pool.upper[self.artificial] = np.maximum(self.weights[self.artificial], 0.0)
        self.phase, self.objective_at_last_drop = 2, np.inf

    def size(self) -> int:
        """The proposals in the last solve, those of the base included, and the opened variables."""
        return len(self.weights) - self.permanent + self.parts.blocks

    def drop_idle_proposals(self) -> None:
        """Only after progress, so that no cycle of dropping and proposing again can form."""
        pool = self.pool
        is_proposal = pool.block[: pool.count] != NONE
        is_crowded = is_proposal.sum() > PROPOSALS_PER_ROW * (self.links + self.parts.blocks)
        if is_crowded and self.objective < self.objective_at_last_drop:
            pool.keep_only(~is_proposal | (pool.idle[: pool.count] < PATIENCE))
            self.objective_at_last_drop = self.objective - NOISE * abs(self.objective)

    def blocks_to_open(self) -> Flags:
        """Those with a share of more than one priced row, unless their steps are too long."""
        pool, blocks, is_priced = self.pool, self.parts.blocks, self.prices != 0
        if np.count_nonzero(is_priced) < FEWEST_PRICES:
            return np.zeros(blocks, bool)
        is_proposal = pool.block[: pool.count] != NONE
        owners = pool.block[: pool.count][is_proposal]
        proposals = np.bincount(owners, minlength=blocks)
        total_length = np.bincount(owners, pool.step_lengths()[is_proposal], blocks)
        shares = self.shares @ is_priced
        return (shares > 1) & (total_length < LONGEST_STEP * shares * proposals)

    def open_blocks(self) -> None:
        """Their proposals give way to the variables that these vary. The mix becomes their base,
        so that the master starts again where it has ended."""
        pool, model, is_due = self.pool, self.parts.model, self.blocks_to_open()
        if not is_due.any():
            return
        block = pool.block[: pool.count]
        is_replaced = (block != NONE) & is_due[block]
        varied = pool.variables_of(is_replaced)
        pool.base[varied] = np.clip(self.x, model.lower, model.upper)[varied]
        pool.keep_only(~is_replaced)
        self.is_open |= is_due
        self.take_in(varied)
        self.measure_from_base()

    def description(self) -> str:
        opened, rows = int(self.is_open.sum()), self.pool.rows - self.links - self.parts.blocks
        variables = int((self.pool.may_rise | self.pool.may_fall).sum())
        return (
            f"The master opened {counted(opened, 'block')}, and took in "
            f"{counted(rows, 'row')} of theirs; it holds {variables} of the model's "
            f"{counted(self.parts.model.columns, 'variable')}."
        )
