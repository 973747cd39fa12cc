"""Long rows, long columns and long chains, where work or rounding errors could pile up."""

import numpy as np
import pytest
from scipy import sparse

import lpkit
from tests import oracles
from tests.presolve.reducible import INF, presolved, went_on

SIZE = 100_000
RAMP = np.arange(1.0, SIZE + 1)


def chain(length, factor, step, lower, upper):
    """Minimise the sum, where each variable is `factor` times the one before it, plus `step`."""
    A = sparse.eye_array(length - 1, length, k=1) - factor * sparse.eye_array(length - 1, length)
    return lpkit.Problem(np.ones(length), A, step, step, lower, upper)


def star():
    A = sparse.hstack([np.ones((SIZE, 1)), -sparse.eye_array(SIZE)])
    return lpkit.Problem(np.ones(SIZE + 1), A, RAMP, RAMP)


LONG = {
    "ever tighter singleton rows": (
        lambda: lpkit.Problem([1], np.ones((SIZE, 1)), RAMP, INF),
        SIZE,
    ),
    "a star of doubletons": (star, SIZE * (SIZE + 1) / 2),
    "a chain of doubletons": (lambda: chain(SIZE, 1, 1, 0, INF), SIZE * (SIZE - 1) / 2),
    "column singletons": (lambda: lpkit.Problem(0 * RAMP, [RAMP], 5, 5, 0, 1), 0),
    "parallel columns": (lambda: lpkit.Problem(RAMP, [RAMP, 2 * RAMP], [5, 3], [9, 12], 0, 1), 5),
    "parallel rows": (lambda: lpkit.Problem([1, 3], np.c_[RAMP, 2 * RAMP], RAMP**2, INF), SIZE),
}


@pytest.mark.parametrize("name", LONG)
def test_long_lines_vanish_with_little_work(name):
    make, optimum = LONG[name]
    problem = make()
    presolve = presolved(problem)
    assert (presolve.model.rows, presolve.model.columns) == (0, 0)
    assert presolve.model.offset == pytest.approx(optimum)
    assert presolve.work < 30 * problem.A.nnz


@pytest.mark.parametrize("length", [50, 3000])
@pytest.mark.parametrize("factor", [1e-3, 0.5, 2])
def test_a_geometric_chain_rests_at_zero(factor, length):
    solution = lpkit.solve(chain(length, factor, 0, 0, 10))
    assert (solution.status, solution.objective) == ("OPTIMAL", 0)
    assert not went_on(solution)


def test_a_chain_does_not_overflow():
    solution = lpkit.solve(chain(3000, 0.5, 1, 0, INF))
    assert (solution.status, solution.objective) == ("OPTIMAL", pytest.approx(2 * 3000 - 4))
    assert not went_on(solution)


def test_a_tiny_range_does_not_make_a_row_forcing():
    problem = lpkit.Problem([1e10, 1, 1], [[-1, 1, 1]], 0, 0, 0, [1e-10, 1, 1])
    assert lpkit.solve(problem).objective == 0


def test_no_substitution_leaves_a_row_of_rounding_errors():
    A = [[3, 1, 0, 0], [1, 0.3333333333, 0, 0], [1, 1, 1, 1], [0, 1, 2, -1]]
    sides = [6, 2, 9, 1]
    solution = lpkit.solve(lpkit.Problem([1, 0, 0, 0], A, sides, sides))
    plain = lpkit.Problem([1, 0, 0, 0], A[:1] + A[2:], [6, 9, 1], [6, 9, 1])
    assert solution.objective == pytest.approx(oracles.highs_verdict(plain)[1], abs=1e-8)
