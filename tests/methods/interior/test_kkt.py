"""One residual test for every KKT solver, and QMR against a dense solve."""

import copy

import numpy as np
import pytest
from scipy import sparse

from lpkit import kkt
from lpkit.methods.interior.kkt.base import System
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.qmr import Iteration, Operator, run_qmr, start_qmr

SOLVERS = [
    *(kkt.QMR(kkt.LDL(form)) for form in ("automatic", "normal", "augmented")),
    *(kkt.QMR(name) for name in ("cholesky", "incomplete", "diagonal")),
    *(kkt.Direct(form) for form in ("automatic", "augmented")),
]


def random_system(seed, dense_columns=0, spread=1.0, rows=120):
    """It has equations, of which one is another's double, and inequalities."""
    rng = np.random.default_rng(seed)
    A = sparse.random_array((rows, 2 * rows), density=3 / rows, rng=rng).toarray()
    A[:, :rows] += np.eye(rows)
    A[:, :dense_columns], A[1] = rng.normal(size=(rows, dense_columns)), 0
    A[1] = 2 * A[0]
    csc = sparse.csc_array(A)
    system = System(SparseMatrix(rows, csc.indptr.astype("i"), csc.indices.astype("i"), csc.data))
    system.column_weight[:] = 10 ** rng.uniform(-spread, spread, 2 * rows)
    system.row_weight[:] = 10 ** rng.uniform(-spread, spread, rows) * (np.arange(rows) > rows / 2)
    whole = np.block([[-np.diag(system.column_weight), A.T], [A, np.diag(system.row_weight)]])
    return system, whole, whole @ rng.normal(size=3 * rows)


def solved_by(solver, system, right_side, allowed=1e-7):
    solver = copy.copy(solver)
    solver.setup(system)
    solver.update(system)
    return solver, *solver.solve(system, right_side, np.full(system.size, allowed))


@pytest.mark.parametrize("dense_columns", [0, 3])
@pytest.mark.parametrize("solver", SOLVERS, ids=repr)
def test_the_residual_is_within_what_is_allowed(solver, dense_columns):
    for seed in range(3):
        system, whole, right_side = random_system(seed, dense_columns)
        _, solution, error = solved_by(solver, system, right_side)
        largest = abs(whole @ solution - right_side).max()
        assert largest <= 1e-7 and error * 1e-7 == pytest.approx(largest, abs=1e-10)


def test_better_preconditioners_take_fewer_steps():
    system, _, right_side = random_system(0, dense_columns=3, spread=2)
    steps = [
        solved_by(kkt.QMR(rule), system, right_side)[0].steps
        for rule in (kkt.LDL(), kkt.Cholesky(), kkt.Incomplete(fill=0), kkt.Diagonal())
    ]
    assert steps == sorted(set(steps)) and steps[0] <= 2
    system, _, right_side = random_system(0, dense_columns=0, spread=2)
    assert solved_by(kkt.QMR(kkt.Cholesky()), system, right_side)[0].steps <= 2


def test_dense_columns_are_kept_out_of_the_normal_equations_where_that_is_less_work():
    for dense_columns, form in ((0, "normal equations"), (2, "augmented system of 2 columns")):
        solver = kkt.LDL()
        solver.setup(System(sparse_band(400, dense_columns)))
        assert form in solver.description()


def sparse_band(rows, dense_columns):
    A = sparse.csc_array(np.c_[np.ones((rows, dense_columns)), np.eye(rows) + np.eye(rows, k=1)])
    return SparseMatrix(rows, A.indptr.astype("i"), A.indices.astype("i"), A.data)


class Dense(Operator):
    entries: Floats

    def __init__(self, matrix):
        self.entries = np.array(matrix, float).ravel()

    @kernel
    def apply(self, vector: Floats, result: Floats) -> None:
        for i in range(len(vector)):
            result[i] = 0.0
            for j in range(len(vector)):
                result[i] += self.entries[i * len(vector) + j] * vector[j]


def qmr(matrix, inverse_guess, right_side):
    it, operators = Iteration(len(right_side)), (Dense(matrix), Dense(inverse_guess))
    it.right_side, it.allowed = np.array(right_side, float), np.full(len(right_side), 1e-10)
    start_qmr(it, *operators, it.right_side, it.allowed)
    run_qmr(it, *operators, 500, 500)
    return it


@pytest.mark.parametrize("seed", range(5))
def test_qmr_solves_an_indefinite_system_with_an_indefinite_preconditioner(seed):
    rng = np.random.default_rng(seed)
    noise, signs = rng.normal(size=(30, 30)), rng.choice([-1.0, 1.0], 30)
    matrix, right_side = noise + noise.T + 8 * np.diag(signs), rng.normal(size=30)
    it = qmr(matrix, np.diag(signs / 8), right_side)
    np.testing.assert_allclose(it.solution, np.linalg.solve(matrix, right_side), atol=1e-7)
    assert it.steps <= 60


def test_qmr_recovers_from_a_breakdown():
    """After the first step the residual is (1, 1), on which this matrix has no curvature."""
    it = qmr([[2, 0], [0, -2]], np.eye(2), [-1, 1 / 3])
    assert it.restarts > 0
    np.testing.assert_allclose(it.solution, [-0.5, -1 / 6])
