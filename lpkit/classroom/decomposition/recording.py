"""Watches the solver's own column generation, and notes each round as a book would.

The solver's master measures every proposal from its block's first one, which has no column. Here
each has its own column again, and the weights of a block's points add up to 1.
"""

from dataclasses import dataclass, field

import numpy as np

from lpkit.base.errors import DataError
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.decomposition.algorithm import DecompositionAlgorithm
from lpkit.methods.decomposition.blocks import BlockAngular
from lpkit.methods.decomposition.generation import ColumnGeneration
from lpkit.methods.decomposition.inner import InnerSolver
from lpkit.methods.decomposition.master import Master
from lpkit.methods.decomposition.workers import Workers
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import ModelTransforms


@dataclass(frozen=True, eq=False)
class Proposal:
    """A point or a ray of a block. `x` has all the variables, and is 0 outside the block."""

    name: str
    block: int
    x: Floats
    is_ray: bool


@dataclass(frozen=True)
class Reply:
    """A block's best point at the round's prices, or a ray if it has none."""

    x: Floats
    is_ray: bool
    value: float
    """At the priced costs."""
    reduced_cost: float


@dataclass
class Round:
    """The master's solution and the blocks' replies, in the user's sense. Phase 1 minimises the
    sum of the artificial variables. An unbounded master has no prices, and gets no replies."""

    number: int
    phase: int
    columns: list[Proposal]
    weights: Floats
    artificials: Floats
    """By linking row: what is added to it, and what is taken from it."""
    x: Floats
    objective: float
    prices: Floats | None = None
    convexity_prices: Floats | None = None
    costs: Floats | None = None
    """Of the variables, less what they use of the linking rows at the prices."""
    replies: list[Reply] = field(default_factory=list)
    entering: list[Proposal] = field(default_factory=list)
    bound: float | None = None
    """On the optimum, from this round's prices."""


class RecordedGeneration(ColumnGeneration):
    """Without smoothing or opened blocks. `start`, if given, has the blocks' first proposals."""

    def __init__(
        self,
        transforms: ModelTransforms,
        parts: BlockAngular,
        solver: InnerSolver,
        workers: Workers,
        start: Floats | None,
    ) -> None:
        super().__init__(transforms, parts, solver, workers)
        self.start = start
        self.is_in_block = parts.block_of_column == np.arange(parts.blocks)[:, None]
        self.proposals: list[Proposal] = []
        self.rounds: list[Round] = []
        self.bases: list[Proposal] = []
        self.known: dict[tuple[int, bool, bytes], Proposal] = {}

    def start_master(self) -> None:
        if self.start is None:
            super().start_master()
        else:
            self.master = Master(self.parts, self.solver, self.start.copy())
        points = self.is_in_block * self.master.pool.base
        self.bases = [self.proposal(block, x, False) for block, x in enumerate(points)]

    def closed_gap(self) -> Status | None:
        """A book ends only when no block has a better proposal, even if a bound is met sooner."""
        return super().closed_gap() if self.master.phase == 1 else None

    def solve_master(self) -> None:
        try:
            super().solve_master()
        finally:  # an unbounded master ends the method at once
            if len(self.master.weights) == self.master.pool.count:
                self.note_master()
        master, last = self.master, self.rounds[-1]
        sign, cost = (self.unit, self.model.cost) if master.phase == 2 else (1.0, 0.0)
        priced = cost - self.by_column @ master.prices
        # The solver's convexity row prices a step from the base, and the book's a whole point.
        of_steps = master.duals[master.links : master.links + self.parts.blocks]
        last.convexity_prices = sign * (of_steps + self.is_in_block @ (priced * master.pool.base))
        last.prices = sign * master.prices

    def note_master(self) -> None:
        master, later = self.master, self.columns_from(self.master.permanent)
        weights, of_bases = master.weights[master.permanent :], np.ones(self.parts.blocks)
        for proposal, weight in zip(later, weights, strict=True):
            of_bases[proposal.block] -= 0.0 if proposal.is_ray else weight
        artificials = np.zeros((2, master.links))
        has_side = np.isfinite([self.parts.row_lower, self.parts.row_upper])
        artificials[has_side] = master.weights[master.artificial]
        objective = master.objective * (self.unit if master.phase == 2 else 1.0) + 0.0
        if master.phase == 2 and [it.phase for it in self.rounds] == [1]:
            self.rounds.clear()  # the first proposals were feasible, so a book has no phase I
        mix = self.bases + later, np.r_[of_bases, weights], artificials.T, master.x
        self.rounds.append(Round(len(self.rounds) + 1, master.phase, *mix, objective))

    def generate_columns(self) -> bool:
        before, last = self.master.pool.count, self.rounds[-1]
        has_proposals = super().generate_columns()
        assert last.convexity_prices is not None
        last.costs = self.priced * (self.unit if last.phase == 2 else 1.0)
        for is_own, price in zip(self.is_in_block, last.convexity_prices, strict=True):
            is_ray = bool(self.rays[is_own].any())
            x = is_own * (self.rays if is_ray else self.x)
            value = float(last.costs @ x)
            last.replies.append(Reply(x, is_ray, value, value if is_ray else value - price))
        last.entering = self.columns_from(before)
        if last.phase == 2 and np.isfinite(self.latest.bound):
            last.bound = self.unit * self.latest.bound + 0.0
        return has_proposals

    def columns_from(self, first: int) -> list[Proposal]:
        pool, columns = self.master.pool, []
        for k in range(first, pool.count):
            block, step = int(pool.block[k]), self.master.direction(np.eye(1, k + 1, k)[0])
            rows = pool.entries.index[pool.entries.start[k] : pool.entries.start[k + 1]]
            is_ray = self.parts.links + block not in rows
            x = step if is_ray else self.bases[block].x + step
            columns.append(self.proposal(block, x, is_ray))
        return columns

    def proposal(self, block: int, x: Floats, is_ray: bool) -> Proposal:
        """It keeps its name when the master drops other columns."""
        key = block, is_ray, x.tobytes()
        if key not in self.known:
            name = f"{'R' if is_ray else 'P'}{len(self.known) + 1}"
            self.known[key] = Proposal(name, block, x + 0.0, is_ray)
            self.proposals.append(self.known[key])
        return self.known[key]


class RecordedDecomposition(DecompositionAlgorithm):
    """The options must leave the model as it is."""

    def __init__(self, options: Options, start: Floats | None) -> None:
        super().__init__(options)
        self.start = start
        self.generation: RecordedGeneration | None = None

    def new_generation(
        self, transforms: ModelTransforms, parts: BlockAngular, workers: Workers
    ) -> ColumnGeneration:
        if self.start is not None:
            require_inside_blocks(self.start, parts, transforms)
        solver = InnerSolver(self.master_options)
        self.generation = RecordedGeneration(transforms, parts, solver, workers, self.start)
        return self.generation


def require_inside_blocks(x: Floats, parts: BlockAngular, transforms: ModelTransforms) -> None:
    model = parts.model
    values = np.r_[x, model.matrix.to_scipy() @ x]
    lower, upper = np.r_[model.lower, model.row_lower], np.r_[model.upper, model.row_upper]
    violation = np.maximum(lower - values, values - upper)
    violation[model.columns + parts.linking_rows] = 0.0
    if violation.max() > 1e-9:
        name = transforms.units.name_of(int(violation.argmax())).removesuffix(" (S)")
        raise DataError(
            f"the start must meet the bounds and the blocks' rows, but it misses {name} "
            f"by {violation.max():.3g}"
        )
