"""Each new family of cuts closes the gap of the model that it is made for."""

import numpy as np
import pytest

import lpkit
from lpkit.methods.integer import search
from lpkit.methods.integer.cuts import in_the_tree
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from tests.methods.integer import generators
from tests.methods.integer.spies import results_of
from tests.methods.integer.test_branch_and_cut import assert_best, highs_optimum, integer_points

FAMILIES = ["clique", "cover", "flowcover", "flowpath", "gomory", "implied", "mir", "zerohalf"]
BARE = {"presolver": "none", "heuristics": "none", "symmetry": "none", "probe": "none"}


def only(family):
    return BARE | {f"cut{name}": name == family for name in FAMILIES}


def cuts_in(pool):
    cuts = pool.cuts
    for k in range(pool.count):
        entries = slice(cuts.start[k], cuts.start[k + 1])
        yield np.bincount(cuts.index[entries], cuts.value[entries], cuts.rows), pool.side[k]


def odd_cycles(*sizes):
    """Each leaves a gap of one half."""
    cycles = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    edges = [edge for cycle in cycles for edge in zip(cycle, np.roll(cycle, 1), strict=True)]
    return generators.stable_set(edges, np.ones(sum(sizes)))


@pytest.mark.parametrize(
    ("family", "problems"),
    [
        ("flowpath", [generators.lot_sizing(seed, 8) for seed in range(4)]),
        ("zerohalf", [odd_cycles(5, 7, 9, 11), odd_cycles(5, 5, 9, 71)]),  # more than 64 bits
    ],
)
def test_the_root_reaches_the_optimum(family, problems):
    for problem in problems:
        optimum = highs_optimum(problem)
        assert lpkit.solve(problem, maxnodes=1, **only(family)).tree.bound == pytest.approx(optimum)
        assert lpkit.solve(problem, maxnodes=1, **only(None)).tree.bound < optimum - 0.4


def test_lifted_covers_hold_at_every_point_of_a_knapsack(monkeypatch):
    rounds, lifted = results_of(monkeypatch, CuttingPlanes, "separate"), 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        weights = np.r_[rng.integers(3, 8, 6), rng.integers(8, 20, 3)]
        costs, side = -np.sqrt(weights) * rng.uniform(1, 2, 9), rng.integers(15, 25)
        signs = rng.choice([1, 1, 1, -1], 9)  # a negative one complements its binary
        side -= weights[signs < 0].sum()
        problem = lpkit.Problem(signs * costs, [signs * weights], -np.inf, side, 0, 1, integer=True)
        rounds.clear()
        lpkit.solve(problem, scale="none", maxnodes=1, **only("cover"))
        points = integer_points(problem)
        for pool, _ in rounds:
            for cut, least in cuts_in(pool):
                assert (points @ cut).min() >= least - 1e-7, seed
                lifted += abs(cut).max() > 1.5 * abs(cut[cut != 0]).min()
    assert lifted >= 10


@pytest.mark.parametrize("least_gain", [0, np.inf], ids=["kept", "taken back"])
def test_cuts_in_the_tree_keep_the_optimum(monkeypatch, least_gain):
    for name, value in {"FIRST_NODE": 0, "LEAST_WAIT": 0, "GROWTH": 20}.items():
        monkeypatch.setattr(in_the_tree, name, value)
    monkeypatch.setattr(in_the_tree, "LEAST_GAIN", least_gain)
    monkeypatch.setattr(search, "add_cuts", lambda *_: None)
    rounds, cuts = results_of(monkeypatch, CuttingPlanes, "separate"), 0
    for seed in range(10):
        problem = generators.separate_knapsacks(seed, 1, 12)
        rounds.clear()
        solution, points = lpkit.solve(problem, scale="none", **BARE), integer_points(problem)
        assert_best(problem, solution, min(points @ problem.c))
        better = points[points @ problem.c <= solution.objective]  # the cutoff may rule out others
        for pool, _ in rounds:
            for cut, least in cuts_in(pool):
                assert (better @ cut).min() >= least - 1e-7, seed
                cuts += 1
    assert cuts >= 20
