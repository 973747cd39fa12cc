import numpy as np
import pytest
from scipy import sparse

import lpkit
from lpkit.core.lp_data import minimisation_of
from lpkit.core.options import parse_options
from lpkit.methods.decomposition import subproblems
from lpkit.methods.decomposition.blocks import Bundle
from lpkit.methods.decomposition.inner import InnerSolver, inner_options
from lpkit.methods.network.repricing import RepricedNetwork
from lpkit.methods.simplex.resolve.repricing import RepricedSimplex
from tests.methods.decomposition.angular import random_network
from tests.oracles import highs_verdict


def dense_block(rng):
    """Its factors outgrow their first room."""
    A = rng.random((150, 200)) * (rng.random((150, 200)) < 0.9)
    return lpkit.Problem(np.ones(200), A, A.sum(axis=1), A.sum(axis=1))


def degenerate_block(rng):
    A = sparse.random_array((40, 70), density=0.1, rng=rng).ceil() - sparse.eye_array(40, 70)
    return lpkit.Problem(np.ones(70), A, -np.inf, rng.integers(0, 2, 40))


def network_block(rng):
    A, rows, bounds = random_network(rng, 30)
    return lpkit.Problem(np.ones(A.shape[1]), A, *rows, *bounds)


def subproblem_of(problem):
    rows, columns = map(np.arange, problem.A.shape)
    bundle = Bundle(minimisation_of(problem), rows, columns, 0 * columns)
    options = inner_options(parse_options({}), "decomp_subprob", "none")
    return subproblems.QuickSubproblem(bundle, InnerSolver(options))


@pytest.mark.parametrize(
    ("make", "kind", "seeds", "verdicts"),
    [
        (dense_block, RepricedSimplex, 1, {"OPTIMAL"}),
        (degenerate_block, RepricedSimplex, 4, {"OPTIMAL", "UNBOUNDED"}),
        (network_block, RepricedNetwork, 8, {"OPTIMAL", "UNBOUNDED"}),
    ],
)
def test_an_answer_is_right_and_depends_only_on_costs_and_start(
    make, kind, seeds, verdicts, monkeypatch
):
    monkeypatch.setattr(subproblems, "SMALLEST_NETWORK", 0)
    seen = set()
    for rng in map(np.random.default_rng, range(seeds)):
        block = make(rng)
        kept, starts = subproblem_of(block), [None]
        assert type(kept.pivots) is kind
        for _ in range(5):
            cost = rng.random(len(block.c)) - rng.choice([0, 0.1, 0.5])
            start = starts[rng.integers(len(starts))]
            answer = kept.solve(cost, start, bool)
            afresh = subproblem_of(block).solve(cost, start, bool).outcome
            point = answer.outcome.point
            assert answer.outcome[1:] == afresh[1:]
            assert (point.x == afresh.point.x).all() and (point.duals == afresh.point.duals).all()
            assert_solves(block, cost, point)
            starts.append(answer.start)
            seen.add(point.status)
    assert seen == verdicts


def assert_solves(block, cost, point):
    rows, bounds = (block.row_lower, block.row_upper), (block.lower, block.upper)
    status, optimum = highs_verdict(lpkit.Problem(cost, block.A, *rows, *bounds))
    assert point.status == status
    for x in (point.x, point.x + (0 if point.ray is None else 1000 * point.ray)):
        assert np.clip(block.A @ x, *rows) == pytest.approx(block.A @ x, abs=1e-7)
        assert np.clip(x, *bounds) == pytest.approx(x, abs=1e-7)
    if status == "UNBOUNDED":
        assert cost @ point.ray < 0
        return
    dual_objective = 0.0
    for rates, (lower, upper) in ((point.duals, rows), (cost - block.A.T @ point.duals, bounds)):
        is_real = abs(rates) > 1e-8
        dual_objective += rates[is_real] @ np.where(rates > 0, lower, upper)[is_real]
    assert [cost @ point.x, dual_objective] == pytest.approx([optimum] * 2, abs=1e-6)
