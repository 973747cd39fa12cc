"""The restricted master: the best mix of the proposals that the blocks have made so far.

Its rows are the linking rows and then a convexity row for each block. Its columns are the direct
variables, the artificial ones of phase I, and a weight for each proposal.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lpkit.core.lp_data import BASIC, LpData
from lpkit.methods.decomposition.blocks import BlockAngular
from lpkit.methods.decomposition.inner import InnerSolver, Outcome
from lpkit.methods.simplex.editable_engine import EditableEngine
from lpkit.methods.simplex.editing import Renumbering
from lpkit.numerics.jit import Floats, Longs
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import SparseMatrix

CANCELLATION = 1e-13
"""An entry that is this small beside its terms is zero."""
NOISE = 1e-11
"""So is a reduced cost, and so is a value of this size in a vertex."""
PATIENCE = 10
"""A proposal may be dropped after so many iterations outside the basis."""
PROPOSALS_PER_ROW = 3
"""None is dropped from a master that has fewer."""


@dataclass
class Proposal:
    """A vertex or a ray of a block: its nonzeros in the model, and its column in the master."""

    variables: Longs
    values: Floats
    cost: float
    rows: Longs
    entries: Floats
    column: int = NONE  # in the last master
    idle: int = 0

    def key(self) -> tuple[bytes, bytes, float]:
        return self.rows.tobytes(), self.entries.tobytes(), self.cost


class Master:
    """After `solve`, `objective`, `weights` and `duals` are its result."""

    def __init__(self, parts: BlockAngular, solver: InnerSolver) -> None:
        self.parts, self.solver, self.phase = parts, solver, 1
        self.links, self.rows = len(parts.linking_rows), len(parts.linking_rows) + len(parts.blocks)
        identity = sparse.eye_array(self.links, format="csc")
        raising, lowering = np.isfinite(parts.row_lower), np.isfinite(parts.row_upper)
        permanent = [parts.linking[:, parts.direct], identity[:, raising], -identity[:, lowering]]
        self.permanent = sparse.hstack(permanent, format="csc")
        self.artificial = slice(len(parts.direct), self.permanent.shape[1])
        self.artificial_upper = np.full(raising.sum() + lowering.sum(), np.inf)
        self.magnitudes = [abs(block.linking) for block in parts.blocks]
        self.proposals: dict[object, Proposal] = {}
        self.mixed: list[Proposal] = []  # those in the last solve
        self.engine, self.is_solved = EditableEngine(), False
        self.objective = self.objective_at_last_drop = np.inf
        self.weights, self.duals = np.zeros(0), np.zeros(self.rows)

    @property
    def prices(self) -> Floats:
        return self.parts.with_right_signs(self.duals[: self.links])

    def offer(self, number: int, x: Floats, is_ray: bool) -> bool:
        """Take a block's vertex or ray if it is new and, at the master's duals, an improvement."""
        block = self.parts.blocks[number]
        x = x if is_ray else x * (abs(x) > NOISE)
        column = np.zeros(self.rows)
        activity = block.linking @ x
        is_real = abs(activity) > CANCELLATION * (self.magnitudes[number] @ abs(x))
        column[: self.links], column[self.links + number] = activity * is_real, not is_ray
        rows, used = np.flatnonzero(column), np.flatnonzero(x)
        cost = float((block.model.cost * x).sum())
        proposal = Proposal(block.columns[used], x[used], cost, rows, column[rows])
        terms = np.append(-self.duals[rows] * column[rows], cost if self.phase == 2 else 0.0)
        is_wanted = not self.is_solved or terms.sum() < -NOISE * abs(terms).sum()
        return is_wanted and self.proposals.setdefault(proposal.key(), proposal) is proposal

    def solve(self, must_stop: Callable[[], object]) -> Outcome:
        model, first = self.model(), self.permanent.shape[1]
        origins = [*range(first), *(proposal.column for proposal in self.proposals.values())]
        has_deletions = len(origins) - origins.count(NONE) < first + len(self.mixed)
        rows = np.arange(self.rows, dtype=np.int32)
        edits = Renumbering(np.array(origins, np.int32), rows, has_deletions, not has_deletions)
        outcome = self.solver.solve(model, self.engine, must_stop, edits)
        point, self.mixed, self.is_solved = outcome.point, list(self.proposals.values()), True
        self.objective = float((model.cost * point.x).sum()) + model.offset
        self.weights, self.duals = point.x, point.duals
        for column, proposal in enumerate(self.mixed, first):
            is_basic = point.has_basis and point.basis_status[column] == BASIC
            proposal.column, proposal.idle = column, 0 if is_basic else proposal.idle + 1
        return outcome

    def model(self) -> LpData:
        parts, whole, proposals = self.parts, self.parts.model, self.proposals.values()
        permanent, count = self.permanent, len(proposals)
        lengths = np.cumsum([len(proposal.rows) for proposal in proposals])
        matrix = SparseMatrix(
            self.rows,
            np.concatenate([permanent.indptr, permanent.nnz + lengths], dtype=np.int32),
            np.concatenate([permanent.indices, *(p.rows for p in proposals)], dtype=np.int32),
            np.concatenate([permanent.data, *(p.entries for p in proposals)]),
        )
        zeros, ones = np.zeros(len(self.artificial_upper)), np.ones(len(parts.blocks))
        cost = np.r_[whole.cost[parts.direct], zeros, [p.cost for p in proposals]]
        if self.phase == 1:
            cost[:], cost[self.artificial] = 0.0, 1.0
        lower = np.r_[whole.lower[parts.direct], zeros, np.zeros(count)]
        upper = np.r_[whole.upper[parts.direct], self.artificial_upper, np.full(count, np.inf)]
        row_bounds = np.r_[parts.row_lower, ones], np.r_[parts.row_upper, ones]
        return LpData(matrix, cost, (lower, upper), row_bounds, whole.offset * (self.phase == 2))

    def start_phase_two(self) -> None:
        """What is left of the artificial variables is within the tolerance, and may not grow."""
        self.artificial_upper = np.maximum(self.weights[self.artificial], 0.0)
        self.phase, self.objective_at_last_drop = 2, np.inf

    def drop_idle_proposals(self) -> None:
        """Only after progress, so that no cycle of dropping and proposing again can form."""
        is_crowded = len(self.proposals) > PROPOSALS_PER_ROW * self.rows
        if is_crowded and self.objective < self.objective_at_last_drop:
            self.proposals = {key: p for key, p in self.proposals.items() if p.idle < PATIENCE}
            self.objective_at_last_drop = self.objective - NOISE * abs(self.objective)

    def in_original_space(self, weights: Floats) -> Floats:
        """The point or the direction that weights of the last master stand for."""
        x, first = np.zeros(self.parts.model.columns), self.permanent.shape[1]
        x[self.parts.direct] = weights[: len(self.parts.direct)]
        for k in np.flatnonzero(weights[first:]):
            x[self.mixed[k].variables] += weights[first + k] * self.mixed[k].values
        return x
