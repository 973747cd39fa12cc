"""Sets of kind 1 that overlap share their binaries."""

import itertools

import numpy as np
import pytest

import lpkit
from lpkit.core.conditions import SOS
from lpkit.core.lp_data import minimisation_of
from lpkit.methods.integer.conditions.reformulation import Reformulation
from tests.methods.integer.test_branch_and_cut import assert_best, integer_points


def test_overlapping_sets_agree_with_enumeration():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        sets = [SOS(1, rng.choice(5, rng.integers(2, 4), replace=False).tolist()) for _ in range(3)]
        rows = rng.integers(-4, 9, (2, 5)), -np.inf, rng.integers(3, 15, 2)
        bounds = rng.choice([0, 0, -2], 5), rng.choice([1, 1, 2], 5)
        problem = lpkit.Problem(rng.integers(-9, 5, 5), *rows, *bounds, integer=True, sos=sets)
        points = integer_points(problem)
        for it in sets:
            points = points[np.count_nonzero(points[:, it.columns], axis=1) <= 1]
        assert_best(problem, lpkit.solve(problem), min(points @ problem.c))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_variable_without_a_bound_is_switched_off_itself(sign):
    """Each pair is a set, so one variable must meet both rows alone."""
    sets = [SOS(1, pair) for pair in itertools.combinations(range(4), 2)]
    bounds = sorted([0, sign * np.inf])
    for seed in range(8):
        rng = np.random.default_rng(seed)
        costs, A = rng.integers(1, 9, 4), rng.integers(1, 9, (2, 4))
        problem = lpkit.Problem(sign * costs, sign * A, 10, np.inf, *bounds, sos=sets)
        assert_best(problem, lpkit.solve(problem, relobjgap=0), min(costs * 10 / A.min(0)))
    relaxed = minimisation_of(problem)
    relaxed.integer = problem.integer
    stated = Reformulation(problem, relaxed, 1e-6)
    assert stated.model.columns == 4 + 4
    assert sorted(variable for _, variable in stated.switches) == [0, 1, 2, 3]
