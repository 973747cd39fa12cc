"""Feasibility jump and fix-and-propagate find solutions without the simplex."""

import numpy as np
import pytest

import lpkit
from lpkit.core.lp_data import minimisation_of
from lpkit.methods.integer.heuristics.jump import Jumps, jump_until
from tests import oracles
from tests.methods.integer import generators
from tests.methods.integer.test_branch_and_cut import integer_points, small_program

NEITHER = {"feasibilityjump": False, "fixandpropagate": False}


@pytest.mark.parametrize(
    ("switch", "problem"),
    [
        ("feasibilityjump", generators.queens(20)),
        ("fixandpropagate", generators.separate_knapsacks(0, 1, 20)),
    ],
    ids=["queens", "knapsack"],
)
def test_a_solution_comes_before_the_first_pivot(switch, problem):
    solution = lpkit.solve(problem, maxsols=1, **NEITHER | {switch: True})
    assert solution.iterations == 0 and np.array_equal(solution.x, solution.x.round())
    oracles.assert_feasible(problem, solution.x)
    for off in (NEITHER, {"heuristics": "none"}):
        assert not lpkit.solve(problem, maxiter=1, **off).tree.solutions


def test_jumps_end_at_true_solutions_and_mostly_at_the_best():
    feasible = optimal = 0
    for seed in range(60):
        problem = small_program(seed)
        model, points = minimisation_of(problem), integer_points(problem)
        model.integer, bounds = problem.integer, (np.ceil(problem.lower), np.floor(problem.upper))
        jumps = Jumps(model, 0.0, seed)
        jumps.start_at(np.zeros(model.columns), bounds, np.inf)
        jump_until(jumps, 50_000)
        feasible += len(points) > 0
        if jumps.solutions:
            assert (points == jumps.best).all(1).any(), seed
            optimal += jumps.best @ model.cost <= min(points @ model.cost) + 1e-9
    assert optimal >= 0.8 * feasible > 0
