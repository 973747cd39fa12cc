"""The subproblem of a bundle, which is set up once and then solved under one cost after another.

An answer depends on nothing but the costs and the start, which came with an earlier answer. So a
bundle can move to another worker at any time, and the solve goes on exactly as it would have.
"""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lpkit.core.lp_data import starting_point
from lpkit.core.status import Status
from lpkit.methods.decomposition.blocks import Bundle
from lpkit.methods.decomposition.inner import InnerResult, InnerSolver
from lpkit.methods.network.repricing import RepricedNetwork, whole_network
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.methods.simplex.resolve.repricing import RepricedSimplex
from lpkit.numerics.jit import Bytes, Floats

SMALLEST_NETWORK = 100
"""In rows. The pivots of a smaller one do not repay the search for its network."""


class Answer(NamedTuple):
    outcome: InnerResult
    start: Any  # for the next solve


class Subproblem:
    """Solved like any other model: slowly, but under any options and with a proof."""

    def __init__(self, bundle: Bundle, solver: InnerSolver) -> None:
        self.bundle, self.solver = bundle, solver

    def solve(self, cost: Floats, start: Any, must_stop: Callable[[], object]) -> Answer:
        outcome = self.with_proof(cost, start, must_stop)
        return Answer(outcome, outcome.point.basis_status)

    def with_proof(
        self, cost: Floats, basis_status: Bytes | None, must_stop: Callable[[], object]
    ) -> InnerResult:
        if must_stop():
            return InnerResult(starting_point(self.bundle.model, Status.ABORTED), 0, 0)
        model = copy.copy(self.bundle.model)
        model.cost = cost
        return self.solver.solve(model, EditableSolver(basis_status), must_stop)


class QuickSubproblem(Subproblem):
    """Solved by plain pivots, on a tree if it is a network, and with a proof only if they fail."""

    def __init__(self, bundle: Bundle, solver: InnerSolver) -> None:
        super().__init__(bundle, solver)
        model = bundle.model
        network = whole_network(model) if model.rows >= SMALLEST_NETWORK else None
        self.pivots = (
            RepricedSimplex(model, solver.method, solver.algorithm.options)
            if network is None
            else RepricedNetwork(network)
        )

    def solve(self, cost: Floats, start: Any, must_stop: Callable[[], object]) -> Answer:
        """A block that has given a ray loses its costs, so that the others can be finished."""
        block, rays, iterations, work = self.bundle.block_of_column, np.zeros(len(cost)), 0, 0
        while True:
            point = self.pivots.solve(cost, start, must_stop)
            steps, effort = self.pivots.accounts()
            iterations, work, start = iterations + steps, work + effort, self.pivots.start()
            if point is None:
                point, steps, effort = self.with_proof(cost, self.pivots.basis(), must_stop)
                iterations, work = iterations + steps, work + effort
            if (ray := point.ray) is None:
                break
            is_unbounded = block == block[(ray * cost).argmin()]
            if not cost[is_unbounded].any():  # the ray gains nothing, and is rounding error
                point = replace(point, status=Status.FAILED, ray=None)
                break
            rays[is_unbounded], cost = ray[is_unbounded], cost * ~is_unbounded
        if point.status == Status.OPTIMAL and rays.any():
            point = replace(point, status=Status.UNBOUNDED, ray=rays)
        return Answer(InnerResult(point, iterations, work), start)
