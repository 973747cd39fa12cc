"""The basis of large volume, the step that it gives, and the choice between it and a factor."""

import numpy as np
import pytest
from scipy import sparse

import lpkit
from lpkit.methods.interior.kkt import automatic
from tests.methods.interior.test_kkt import random_system, solved_by
from tests.oracles import assert_optimal, assert_proved, highs_verdict, random_problem


@pytest.mark.parametrize("seed", range(4))
def test_the_drift_is_small_and_leaves_no_residual(seed):
    system, whole, right_side = random_system(seed, spread=5)
    system.allowed_drift, columns = 0.5, system.matrix.columns
    solver, solution, error = solved_by(lpkit.kkt.BasisQMR(), system, right_side)
    A, drift = whole[columns:, :columns], solver.drift
    residual = whole @ solution - right_side
    residual[columns:] += A @ drift[:columns] - drift[columns:]
    assert error <= 1 and abs(residual).max() < 1e-9 * abs(right_side).max()
    scale = np.sqrt(np.r_[1 / system.column_weight, system.row_weight])
    assert np.all(abs(drift) <= 0.5001 * scale) and drift.any()


def test_the_scaled_tableau_stays_small_however_wide_the_weights_spread():
    system, whole, right_side = random_system(1, spread=8)
    solver, columns = solved_by(lpkit.kkt.BasisQMR(), system, right_side)[0], system.matrix.columns
    for _ in range(3):
        solver.update(system)
    matrix, basic = np.c_[whole[columns:, :columns], np.eye(120)], solver.basis.lp.basic
    scale = np.sqrt(np.r_[1 / system.column_weight, system.row_weight])
    tableau = np.linalg.solve(matrix[:, basic], matrix * scale)
    assert np.count_nonzero(scale[basic] == 0) == 1  # the equation that depends on another
    assert abs(tableau[scale[basic] > 0] / scale[basic][scale[basic] > 0, None]).max() < 10


@pytest.mark.parametrize("seed", range(40))
def test_random_models_get_their_verdicts(seed):
    problem = random_problem(seed)
    solution = lpkit.solve(problem, algorithm="ip", kkt="basis", presolver="none")
    assert_proved(problem, solution)
    assert solution.status == highs_verdict(problem)[0]
    assert solution.status != "OPTIMAL" or "simplex_takes_over" not in solution.recovery


@pytest.fixture(scope="module")
def covering():
    """The edges of a random graph, which has no small separators, must cover its nodes."""
    rng, nodes = np.random.default_rng(0), 7000
    ends = np.c_[np.arange(4 * nodes) % nodes, rng.integers(nodes, size=4 * nodes)].ravel()
    A = sparse.csc_array((np.ones(8 * nodes), (ends, np.arange(8 * nodes) // 2)))
    return lpkit.Problem(rng.uniform(1, 9, 4 * nodes), A, 1, np.inf)


def test_a_dense_factor_is_avoided(covering, capsys):
    solution = lpkit.solve(covering, algorithm="ip", loglevel="moderate")
    assert "preconditioned by a basis" in capsys.readouterr().out and not solution.notes
    assert_optimal(covering, solution)


def test_a_costly_basis_is_given_up_with_a_note(monkeypatch):
    monkeypatch.setattr(automatic, "COSTLY", -1e9)
    monkeypatch.setattr(automatic, "HEAD_START", -1)
    solution = lpkit.solve(lpkit.example("oil"), algorithm="ip")
    assert "more costly than a factorization" in solution.notes[0]
    assert solution.status == "OPTIMAL" and solution.objective == pytest.approx(1347.91667)


def test_a_solve_that_rounding_has_stalled_ends_early():
    system, _, right_side = random_system(0, rows=600)
    solver, solution, error = solved_by(lpkit.kkt.BasisQMR(), system, right_side, allowed=1e-30)
    assert error > 1 and np.isfinite(solution).all()
    assert solver.steps < solver.most_steps / 4
