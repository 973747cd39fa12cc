"""Reductions for integers, on numbers that are whole only within a tolerance, and under limits."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import lpkit
from lpkit.methods.integer.presolve import components

INF = np.inf


def equal_blocks(capacity, copies=2):
    weights, block = np.arange(16) % 7 + 2.0, np.zeros((5, 20))
    for k in range(4):
        block[k, k:16:4] = weights[k::4]
        block[k, 16 + k] = block[k, 16 + (k - 1) % 4] = -1
    block[4, 16:] = 2
    cost = np.r_[3 * weights + np.arange(16) % 5, -0.01 * np.arange(1, 5)]
    upper, integer = [1] * 16 + [INF] * 4, [True] * 16 + [False] * 4
    A, sides = block_diag(*[block] * copies), [0, 0, 0, 0, capacity] * copies
    return lpkit.Problem(
        np.tile(cost, copies), A, -INF, sides, 0, upper * copies, "max", integer=integer * copies
    )


def test_a_component_that_is_feasible_only_within_the_tolerance_is_kept():
    solution = lpkit.solve(equal_blocks(29.9999995))
    below, above = (lpkit.solve(equal_blocks(it, 1)).objective for it in (29.99, 30))
    assert "components" in solution.reductions and "independent part" in solution.notes[0]
    assert 2 * below - 1e-4 <= solution.objective <= 2 * above + 1e-4


@pytest.mark.parametrize("option", [{"maxnodes": 1}, {"maxsols": 1}, {"varsel": "pseudo"}])
def test_a_search_that_the_user_limits_or_steers_is_one_search(option):
    assert "components" not in lpkit.solve(equal_blocks(30), **option).reductions


@pytest.mark.parametrize("needs_all", [False, True])
def test_a_bound_that_rounding_has_left_short_of_a_whole_number_is_not_rounded_down(needs_all):
    """The row ``0.07 z <= 2100000`` gives z the bound 29999999.999999996."""
    A = np.zeros((9, 10))
    A[0, :4], A[1, 3], A[2, :3], A[3:, 3] = (1, 1, 1, -1), 0.07, (2, 2, 1), 1e-3
    for k in range(6):
        A[3 + k, 4 + k], A[3 + k, 4 + (k - 1) % 6] = 1 + k, 2.5
    sides = [0, -INF, 6e7 * needs_all] + [-INF] * 6, [0, 2100000, INF] + [30010] * 6
    upper, integer = [2e7] * 3 + [INF] + [9] * 6, np.arange(10) < 3
    problem = lpkit.Problem([3, 2.5, 2, 0] + [1] * 6, A, *sides, 0, upper, "max", integer=integer)
    assert lpkit.solve(problem, relobjgap=0).x[:3].tolist() == [2e7, 1e7, 0]


def test_the_network_simplex_at_the_root_is_told_and_counted():
    size = 72
    ones, identity = np.ones(size), np.eye(size)
    A = np.vstack([np.kron(identity, ones), np.kron(ones, identity)])
    cost = np.random.default_rng(1).integers(1, 1000, size**2)
    solution = lpkit.solve(lpkit.Problem(cost, A, 1, 1, 0, 1, integer=True))
    assert "The network simplex has solved the root's relaxation." in solution.notes
    assert solution.iterations >= size


def test_a_component_whose_huge_objective_the_rest_cancels_keeps_its_last_digits(monkeypatch):
    monkeypatch.setattr(components, "FEWEST_INTEGERS", 1)
    A = block_diag([[1, -8, 0, 0], [0, 0, 1, -2], [2, 0, 1, 0]], [[1, 9]])
    sides = [-INF, -INF, 1e10 + 2, -INF], [9e10, -11944140416, 1e10 + 2, 51943944197]
    lower = np.array([1e10, -1e10, -1e10, 972070208, 2775969173, 5463108335])
    upper, integer = (
        lower + np.array([INF, 1, INF, 1, 1, 1]),
        [False, True, False, True, True, True],
    )
    cost = [0, -19, -3, -8, 28, 12]
    problem = lpkit.Problem(cost, A, *sides, lower, upper, "max", -355507875083, integer)
    solution = lpkit.solve(problem)
    assert "components" in solution.reductions and solution.objective == 131
