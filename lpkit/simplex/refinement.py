"""One step of iterative refinement, for a final point that the plain solves left too inexact."""

from collections.abc import Callable

from lpkit.jit import Floats
from lpkit.linalg.lu import LU, btran, ftran
from lpkit.linalg.vector import SparseVector, list_nonzeros
from lpkit.simplex.state import Simplex

MAGNIFIED = 1e30
"""Residuals are solved for at this size, so that no entry is dropped as negligible."""


def refine(lp: Simplex) -> None:
    """Correct the basic values and the duals by their residuals. The basis must be factorized."""
    matrix = lp.matrix.to_scipy()
    basis = matrix[:, lp.basic]
    lp.basic_value[:] -= solved(ftran, lp, matrix @ lp.value + basis @ lp.basic_value)
    lp.duals[:] += solved(btran, lp, lp.cost[lp.basic] - basis.T @ lp.duals)


def solved(solve: Callable[[LU, SparseVector, bool], None], lp: Simplex, values: Floats) -> Floats:
    vector = SparseVector(lp.rows)
    vector.value[:] = MAGNIFIED * values
    list_nonzeros(vector, lp.rows)
    solve(lp.lu, vector, False)
    return vector.value / MAGNIFIED
