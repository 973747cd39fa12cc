"""Each reduction for integers keeps the optimum, and does nothing unless it is named."""

import dataclasses

import numpy as np
import pytest

import lpkit
from lpkit.core.lp_data import minimisation_of
from lpkit.core.options.reductions import USUAL_SETS
from lpkit.methods.integer.presolve.cliques import with_merged_cliques
from tests.methods.integer import generators
from tests.methods.integer.test_branch_and_cut import assert_best, highs_optimum, integer_points

BARE = {"allcuts": "none", "heuristics": "none", "symmetry": "none", "relobjgap": 0}


def enumerated(problem):
    return min(integer_points(problem) @ problem.c, default=None)


def jobs(seed):
    """With halves or tenths, the makespan must not be taken for an integer."""
    lengths = np.random.default_rng(seed).integers(2, 20, 5) * [1, 5, 0.5, 0.1][seed % 4]
    return generators.makespan(lengths, 2), generators.least_makespan(lengths, 2)


def equations(seed):
    rng = np.random.default_rng(seed)
    A = rng.integers(-3, 4, (2, 4)) * [1, 2, 3, 6]
    sides = A @ rng.integers(-2, 4, 4) + rng.choice([0, 0, 0, 1], 2)
    problem = lpkit.Problem(rng.integers(-9, 10, 4), A, sides, sides, -2, 4, integer=True)
    return problem, enumerated(problem)


def endless_pair(seed):
    """``a u - b v`` can be any multiple of their common divisor, and nothing else."""
    rng = np.random.default_rng(seed)
    pair, terms, side = rng.integers(1, 6, 2) * 3, rng.integers(1, 9, 2), rng.integers(-30, 30)
    costs, lower = rng.integers(-9, 10, 2), rng.choice([-np.inf, 0, 7], 2)
    bounds = [0, 0, *lower], [4, 4, np.inf, np.inf]
    A = [[*terms, pair[0], -pair[1]]]
    points = np.indices((5, 5)).reshape(2, -1).T
    best = min(points[(points @ terms - side) % np.gcd(*pair) == 0] @ costs, default=None)
    return lpkit.Problem([*costs, 0, 0], A, side, side, *bounds, integer=True), best


def conflicts(seed):
    """Some binaries are complemented, or moved from 0 and 1."""
    rng = np.random.default_rng(seed)
    plain = generators.stable_set(generators.random_edges(rng, 8, 0.6), rng.integers(1, 9, 8))
    signs, lower = rng.choice([1, -1], 8), rng.integers(-1, 2, 8)
    A = plain.A.toarray() * signs
    sides = 1 + A @ (lower + (signs < 0))
    problem = lpkit.Problem(plain.c * signs, A, -np.inf, sides, lower, lower + 1, integer=True)
    return problem, enumerated(problem)


def clauses(seed):
    """With two literals each, they make chains and circles of implications."""
    rng, A = np.random.default_rng(seed), np.zeros((12, 8))
    for line in A:
        line[rng.choice(8, 2, replace=False)] = rng.choice([1, -1], 2)
    problem = lpkit.Problem(
        rng.integers(-9, 10, 8), A, 1 - (A < 0).sum(1), np.inf, 0, 1, integer=True
    )
    return problem, enumerated(problem)


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("implied_integers", jobs),
        ("residues", equations),
        ("free_directions", endless_pair),
        ("merged_cliques", conflicts),
        ("probed_binaries", clauses),
    ],
)
def test_a_reduction_keeps_the_optimum(name, family):
    uses = 0
    for seed in range(20):
        problem, optimum = family(seed)
        for chosen in ({name}, None):
            solution = lpkit.solve(problem, reductions=chosen, maxnodes=2000, **BARE)
            assert_best(problem, solution, optimum)
            uses += bool(chosen) and name in (solution.reductions or ())
        others = USUAL_SETS["automatic"] - {name}
        assert name not in (
            lpkit.solve(problem, reductions=others, maxnodes=1, **BARE).reductions or ()
        )
    assert uses >= 5


def test_merged_cliques_allow_the_same_points_in_fewer_rows():
    for seed in range(15):
        problem = conflicts(seed)[0]
        model = minimisation_of(problem)
        model.integer = problem.integer
        new = with_merged_cliques(model).model
        rows = new.matrix.to_scipy(), new.row_lower, new.row_upper
        merged = lpkit.Problem(problem.c, *rows, new.lower, new.upper)
        assert new.rows < model.rows
        assert np.array_equal(integer_points(merged), integer_points(problem))


def test_residues_refute_a_number_that_is_both_even_and_odd():
    problem = lpkit.Problem([0, 0, 0], [[1, -2, 0], [1, 0, -2]], [0, 1], [0, 1], integer=True)
    assert lpkit.solve(problem, reductions={"residues"}, maxnodes=1, **BARE).status == "INFEASIBLE"


def test_components_are_searched_one_by_one():
    problem = generators.separate_knapsacks(3, 3, 15, rows=2)
    apart = lpkit.solve(problem, **BARE)
    assert_best(problem, apart, highs_optimum(problem))
    assert apart.reductions["components"].uses == 2
    others = USUAL_SETS["automatic"] - {"components"}
    together = lpkit.solve(problem, reductions=others, maxnodes=3 * apart.tree.nodes, **BARE)
    assert not together.status.startswith("OPTIMAL")


@pytest.mark.parametrize("row", [0, 1])
def test_one_infeasible_component_makes_the_model_infeasible(row):
    """Any three items weigh too little, and any four too much."""
    A = np.kron(np.eye(2), np.arange(100, 116))
    lower = np.where(np.arange(2) == row, 350, 0)
    problem = lpkit.Problem(-np.ones(32), A, lower, 400, 0, 1, integer=True)
    assert lpkit.solve(problem).status == "INFEASIBLE"
    assert lpkit.solve(dataclasses.replace(problem, row_lower=0)).objective == -6
