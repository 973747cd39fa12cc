"""An integer is substituted for only if it then comes out whole by itself."""

import numpy as np
import pytest

import lpkit
from tests.methods.integer.test_branch_and_cut import assert_best, integer_points


@pytest.mark.parametrize("name", ["doubleton_equations", "column_singletons", "substitutions"])
def test_a_substitution_keeps_the_integers_whole(name):
    uses = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        A = rng.choice([-3, -2, -1, 1, 1, 2, 4], (3, 4))
        A[0, 1 : 3 if name == "doubleton_equations" else 1] = 0
        A[1:, 3] *= name != "column_singletons"
        lower, upper = np.array([0, 0, 0, -30]), np.array([2, 2, 2, 30])
        centre = A @ rng.integers(0, 3, 4)
        sides = centre - [0, 3, np.inf], centre + np.array([0, 2, 4])
        problem = lpkit.Problem(rng.integers(-9, 10, 4), A, *sides, lower, upper, integer=True)
        solution = lpkit.solve(problem, reductions={name}, relobjgap=0)
        assert_best(problem, solution, min(integer_points(problem) @ problem.c))
        uses += name in solution.reductions
    assert uses >= 5


def test_presolve_goes_on_without_a_substitution_that_would_lose_digits(capsys):
    A = [[1, 1, 0, 0], [1e3, 0, 3, 2], [0, 0, 1, 0], [0, 1e3, 2, 5]]
    sides = [1e6, -np.inf, -np.inf, -np.inf], [1e6, 5e8 + 7.25, 2, 5e8 + 11.25]
    problem = lpkit.Problem([0, 0, -3, -4], A, *sides, integer=[False, False, True, True])
    chosen = {"singleton_rows", "doubleton_equations"}
    solution = lpkit.solve(problem, reductions=chosen, loglevel="moderate")
    assert "Substitutions would round away digits" in capsys.readouterr().out
    assert set(solution.reductions) == {"singleton_rows"}
    # The two large rows add up to 5 x + 7 y <= 18.5, and x is at most 2.
    assert_best(problem, solution, -3 * 2 - 4 * 1)
