"""Every algorithm, on numbers from 1e-9 to 1e15, against exact arithmetic."""

import functools
import itertools

import numpy as np
import pytest

import lpkit
from lpkit.study.collections.catalog import members
from tests import awkward, oracles
from tools.fuzz.oracle import exact_verdict

LINEAR_OPTIONS = [
    {},
    {"algorithm": "primal"},
    {"algorithm": "interiorpoint"},
    {"algorithm": "interiorpoint", "crossover": False},
    {"algorithm": "network"},
    {"algorithm": "concurrent"},
    {"algorithm": "decomp"},
    {"dualize": "on"},
    {"textbook": True},
    {"presolver": "none", "scale": "none", "algorithm": "primal"},
]
INTEGER_OPTIONS = [{}, {"presolver": "none", "heuristics": "none"}, {"allcuts": "none"}]


@functools.cache
def solved_exactly(family, count):
    return [(problem, *exact_verdict(problem)[:2]) for problem in map(family, range(count))]


def assert_right(solution, status, optimum, seed):
    assert solution.status.removesuffix("_AGAP") == status, seed
    if optimum is not None:
        assert solution.objective == pytest.approx(optimum, rel=1e-6, abs=2e-6), seed


def test_the_oracle_agrees_with_highs_on_tame_models():
    for seed in range(80):
        problem = oracles.random_problem(seed, 7)
        status, optimum = oracles.highs_verdict(problem)
        assert exact_verdict(problem)[:2] == (status, pytest.approx(optimum, abs=1e-9)), seed


@pytest.mark.parametrize("options", LINEAR_OPTIONS, ids=str)
@pytest.mark.parametrize("family", awkward.LINEAR)
def test_linear_programs(family, options):
    for seed, (problem, status, optimum) in enumerate(solved_exactly(family, 50)):
        assert_right(lpkit.solve(problem, **options), status, optimum, seed)


@pytest.mark.parametrize("options", INTEGER_OPTIONS, ids=str)
@pytest.mark.parametrize("family", awkward.INTEGER)
def test_integer_programs(family, options):
    for seed, (problem, status, optimum) in enumerate(solved_exactly(family, 30)):
        assert_right(lpkit.solve(problem, relobjgap=0, **options), status, optimum, seed)


def test_huge_totals_need_no_bounds():
    for seed, (bounded, status, optimum) in enumerate(solved_exactly(awkward.huge_totals, 30)):
        problem = lpkit.Problem(bounded.c, bounded.A, bounded.row_lower, bounded.row_upper)
        problem.integer[:] = True
        assert_right(lpkit.solve(problem, relobjgap=0), status, optimum, seed)


@pytest.mark.parametrize("algorithm", ["dual", "primal", "interiorpoint", "network"])
def test_closed_routes_in_a_model_too_large_for_exact_arithmetic(algorithm):
    rng, size = np.random.default_rng(3), 110
    plan = rng.integers(1, 200, size * size) * (rng.random(size * size) < 0.02) / 10
    A = np.r_[np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))]
    is_closed = (plan == 0) & (rng.random(len(plan)) < 0.99)
    cost, sides = rng.integers(1, 100, len(plan)) / 100, A @ plan
    tame = lpkit.Problem(cost, A, sides, sides, upper=np.where(is_closed, 0, np.inf))
    problem = lpkit.Problem(np.where(is_closed, 1e15, cost), A, sides, sides)
    assert_right(lpkit.solve(problem, algorithm=algorithm), *oracles.highs_verdict(tame), 0)


@pytest.mark.parametrize("name", ["model9", "unilever2"])
def test_public_models_with_huge_costs(name):
    problem = lpkit.read(oracles.collection_file(name, "hard"))
    optimum = next(e.objective for e in members("hard") if e.name == name)
    assert_right(lpkit.solve(problem, relaxint=True), "OPTIMAL", optimum, name)


@pytest.mark.parametrize("pricing", ["partial", "full", "devex", "steepestedge", "hybrid"])
def test_an_ill_conditioned_phase_one_is_no_proof(pricing):
    problem = lpkit.read(oracles.collection_file("wood1p"))
    solution = lpkit.solve(problem, algorithm="primal", pricing=pricing)
    assert_right(solution, "OPTIMAL", 1.442902412, pricing)


@pytest.mark.parametrize("options", LINEAR_OPTIONS, ids=str)
def test_a_balance_of_huge_totals_may_round(options):
    problem = lpkit.Problem([7, 3], [[1, 1], [0.7, -0.2]], 0, [1e11, 0], sense="max")
    assert_right(lpkit.solve(problem, **options), *exact_verdict(problem)[:2], 0)


def test_a_knapsack_in_cents_is_not_overfilled_by_one():
    weights = [[30000001, 50000007, 70000003]]
    problem = lpkit.Problem([3, 5, 6], weights, 0, 80000007, 0, 1, "max", integer=True)
    assert_right(lpkit.solve(problem), "OPTIMAL", 6, 0)


def test_a_switch_that_branching_has_fixed_stays_fixed():
    """Five jobs on one machine, for which the shortest first is best (Smith, 1956)."""
    length, pairs = np.array([9, 4, 7, 2, 5]), list(itertools.combinations(range(5), 2))
    unit, big = np.eye(5 + len(pairs)), 1e10
    after = np.array([unit[b] - unit[a] - big * unit[5 + k] for k, (a, b) in enumerate(pairs)])
    first, second = length[np.array(pairs).T]
    is_switch = np.arange(len(unit)) >= 5
    problem = lpkit.Problem(
        ~is_switch, np.r_[after, -after], np.r_[first - big, second], np.inf, integer=is_switch
    )
    problem.upper[is_switch] = 1
    assert_right(lpkit.solve(problem, maxnodes=1000), "OPTIMAL", 2 + 6 + 11 + 18, 0)


@pytest.mark.parametrize("cost", [0, 1])
def test_a_band_whose_bases_are_ill_conditioned(cost):
    band = np.eye(400) + 0.5 * np.eye(400, k=1) + 0.3 * np.eye(400, k=-3)
    problem = lpkit.Problem(np.full(400, cost), band, 1, 2, 0, 9)
    solution = lpkit.solve(problem)
    assert solution.status == "OPTIMAL"
    oracles.assert_optimal(problem, solution)
