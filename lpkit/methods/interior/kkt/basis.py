"""QMR on the normal equations, preconditioned by a basis (Oliveira and Sorensen, 2005).

Split the scaled columns, slacks included, into a basis B and the rest N. The normal equations
``(B B' + N N') dy = r`` become ``(I + T T') u = inverse(B) r``, where ``T = inverse(B) N`` is the
scaled tableau and ``u = B' dy``. A basis of large volume keeps T small, however wide the weights
spread. The basic variables can also absorb what the solve leaves of the residual (Monteiro and
O'Neal, 2003). The step then loses no feasibility, and a rough solve is enough.
"""

import numpy as np

from lpkit.core.lp_data import BASIC
from lpkit.methods.interior.kkt.base import KKTSolver, System
from lpkit.methods.interior.kkt.max_volume import MaxVolume
from lpkit.methods.simplex.factorization.basis import btran, ftran
from lpkit.methods.simplex.steps import counted_work
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, dot_column
from lpkit.numerics.linalg.qmr import Iteration, Operator, residual_error, run_qmr
from lpkit.numerics.linalg.vector import SparseVector

STEPS_BETWEEN_LOOKS = 20
PATIENCE = 100
"""A solve has stalled if it gains nothing in so many steps more than it has taken before."""


class Preconditioned(Operator):
    """The matrix ``I + T T'``."""

    basis: MaxVolume
    nonbasic: SparseMatrix  # N, without the columns that are fixed
    vector: SparseVector

    def __init__(self, basis: MaxVolume) -> None:
        matrix = basis.lp.matrix
        self.basis, self.vector = basis, SparseVector(matrix.rows)
        self.nonbasic = SparseMatrix.empty(matrix.rows, matrix.columns, len(matrix.value))

    @kernel
    def apply(self, vector: Floats, result: Floats) -> None:
        nonbasic, inner = self.nonbasic, self.vector.value
        solve_transposed(self, vector, result)
        for row in range(len(inner)):
            inner[row] = 0.0
        for j in range(nonbasic.columns):
            product = dot_column(nonbasic, j, result)
            for entry in range(nonbasic.start[j], nonbasic.start[j + 1]):
                inner[nonbasic.index[entry]] += nonbasic.value[entry] * product
        solve_with_basis(self, inner, result)
        for row in range(len(result)):
            result[row] += vector[row]
        self.basis.lp.work += 3 * nonbasic.start[nonbasic.columns] + 25 * len(result)


@kernel
def gather_nonbasic(matrix: Preconditioned) -> None:
    lp, scale, nonbasic, count, end = matrix.basis.lp, matrix.basis.scale, matrix.nonbasic, 0, 0
    for j in range(lp.variables):
        if lp.basis_status[j] != BASIC and scale[j] > 0.0:
            for entry in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
                nonbasic.index[end] = lp.matrix.index[entry]
                nonbasic.value[end], end = lp.matrix.value[entry] * scale[j], end + 1
            nonbasic.start[count + 1], count = end, count + 1
    nonbasic.columns = count


@kernel
def solve_with_basis(matrix: Preconditioned, vector: Floats, result: Floats) -> None:
    """With the scaled basis."""
    inner = matrix.vector
    for row in range(len(vector)):
        inner.value[row] = vector[row]
    size = normalise(inner)
    ftran(matrix.basis.lp.lu, inner, False)
    for row in range(len(result)):
        result[row] = size * inner.value[row] * matrix.basis.inverse_scale[row]


@kernel
def solve_transposed(matrix: Preconditioned, vector: Floats, result: Floats) -> None:
    inner = matrix.vector
    for row in range(len(vector)):
        inner.value[row] = vector[row] * matrix.basis.inverse_scale[row]
    size = normalise(inner)
    btran(matrix.basis.lp.lu, inner, False)
    for row in range(len(result)):
        result[row] = size * inner.value[row]


@kernel
def normalise(vector: SparseVector) -> float:
    """The LU's solves drop what is small, so a dense vector is first made large. Returns the factor
    that undoes this."""
    size = 1e-200
    for row in range(len(vector.value)):
        size += 1e-20 * abs(vector.value[row])
    for row in range(len(vector.value)):
        vector.index[row], vector.value[row] = row, vector.value[row] * (1.0 / size)
    vector.count = len(vector.value)
    return size


class BasisQMR(KKTSolver):
    """Solve the KKT system by QMR, with a basis of the model's columns as the preconditioner.
    It needs only the LU factors of that basis, and suits models whose Cholesky factor is dense."""

    name = "basis"

    def setup(self, system: System) -> None:
        self.basis, self.columns = MaxVolume(system), system.matrix.to_scipy()
        self.matrix, self.identity = Preconditioned(self.basis), Operator()
        self.iteration, self.charged = Iteration(system.matrix.rows), 0
        self.most_steps = 200 + 4 * system.matrix.rows

    def update(self, system: System) -> None:
        self.basis.adapt(system)
        gather_nonbasic(self.matrix)
        self.iteration.solution[:] = 0.0

    def solve(self, system: System, right_side: Floats, allowed: Floats) -> tuple[Floats, float]:
        basis, it, (rows, columns) = self.basis, self.iteration, self.columns.shape
        by_column, by_row = right_side[:columns], right_side[columns:]
        normal = by_row + self.columns @ (by_column / system.column_weight)
        it.right_side, duals = np.empty((2, rows))
        solve_with_basis(self.matrix, normal, it.right_side)
        it.allowed = np.full(rows, system.allowed_drift or allowed.min(initial=np.inf))
        self.iterate(system)
        solve_transposed(self.matrix, it.solution, duals)
        steps = (self.columns.T @ duals - by_column) / system.column_weight

        # The basic variables make up for the rows' residual. An activity is minus its slack.
        residual = by_row - self.columns @ steps - system.row_weight * duals
        solve_with_basis(self.matrix, residual, residual)
        self.drift = np.zeros(system.size)
        self.drift[basis.lp.basic] = residual * basis.scale[basis.lp.basic]
        self.drift[columns:] *= -1.0
        return np.concatenate([steps, duals]), it.error

    def iterate(self, system: System) -> None:
        """From the last solution, since the right sides of one iteration differ little."""
        it = self.iteration
        it.iterate[:], it.steps, it.steps_without_gain, it.product = it.solution, 0, 0, 0.0
        it.error = residual_error(self.matrix, it.iterate, it.right_side, it.allowed, it.residual)
        record, limit = it.error, PATIENCE
        while it.error > 1 and it.steps < min(limit, self.most_steps):
            self.basis.stop_if_due(system)
            run_qmr(it, self.matrix, self.identity, it.steps + STEPS_BETWEEN_LOOKS, self.most_steps)
            if it.error < 0.9 * record:  # QMR's own patience would not add up small gains
                record, limit = it.error, 2 * it.steps + PATIENCE
        self.steps += it.steps

    def description(self) -> str:
        return "QMR, preconditioned by a basis of nearly maximum volume"

    def work_under_way(self, system: System) -> int:
        return counted_work(self.basis.lp) - self.charged

    def work_of(self, system: System, solves: int) -> int:
        before, self.charged = self.charged, counted_work(self.basis.lp)
        return super().work_of(system, 3) + self.charged - before
