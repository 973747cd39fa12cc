"""The crash gives a triangular basis, and `basis` chooses it."""

import numpy as np
import pytest

import lpkit
from lpkit.core.lp_data import BASIC, minimisation_of, slack_basis
from lpkit.methods.simplex.start.crash import Crash, crash_basis
from lpkit.methods.simplex.state import Simplex
from tests import oracles
from tests.oracles import assert_proved, covering_problem, random_problem


def is_triangular(matrix):
    """Up to permutations: rows with one entry can be struck out until nothing is left."""
    while len(matrix):
        singletons = np.flatnonzero(np.count_nonzero(matrix, axis=1) == 1)
        if not len(singletons):
            return False
        matrix = np.delete(matrix[:, matrix[singletons[0]] == 0], singletons[0], axis=0)
    return True


@pytest.mark.parametrize("keeps_duals", [False, True])
def test_the_basis_is_triangular(keeps_duals):
    total = 0
    for seed in range(200):
        problem = random_problem(seed, 25)
        model = minimisation_of(problem)
        lp = Simplex(model, slack_basis(model))
        replaced = crash_basis(lp, Crash(lp), keeps_duals)
        basic, (rows, columns) = lp.basic[: model.rows], problem.A.shape
        assert sorted(basic) == list(np.flatnonzero(lp.basis_status == BASIC))
        assert is_triangular(np.c_[problem.A.toarray(), np.eye(rows)][:, basic])
        entered = basic[basic < columns]
        assert len(entered) == replaced
        assert (problem.row_lower == problem.row_upper)[basic < columns].all()
        assert (problem.lower < problem.upper)[entered].all()
        assert not (keeps_duals and problem.c[entered].any())
        total += replaced
    assert total > 50


@pytest.mark.parametrize("algorithm", ["dual", "primal"])
def test_the_crash_saves_the_pivots_of_a_staircase(algorithm):
    problem = lpkit.Problem(np.ones(20), np.eye(20) - np.eye(20, k=-1), 1, 1)
    options = {"presolver": "none", "algorithm": algorithm}
    assert lpkit.solve(problem, basis="crash", **options).iterations == 0
    assert lpkit.solve(problem, basis="slack", **options).iterations >= 20


@pytest.mark.parametrize("algorithm", ["dual", "primal"])
@pytest.mark.parametrize("basis", ["crash", "slack", None])
def test_every_start_reaches_a_proved_verdict(basis, algorithm):
    for problem in [covering_problem(40, 70), *map(random_problem, range(60))]:
        solution = lpkit.solve(problem, basis=basis, algorithm=algorithm, presolver="none")
        assert_proved(problem, solution)


def test_a_long_chain_of_fair_pivots_does_not_overflow():
    size = 1200
    A = np.c_[np.eye(size) - 3 * np.eye(size, k=-1), np.eye(size)[:, ::-1]]
    problem = lpkit.Problem(np.r_[np.zeros(size), np.ones(size)], A, 1, 1)
    problem.upper[:size] = 1
    solution = lpkit.solve(problem, presolver="none", scale="none")
    assert solution.status == "OPTIMAL"
    assert solution.objective == pytest.approx(oracles.highs_verdict(problem)[1])
