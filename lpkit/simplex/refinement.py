"""Solves with a step of iterative refinement, for the few vectors that a verdict rests on."""

from collections.abc import Callable

from scipy import sparse

from lpkit.jit import Floats
from lpkit.linalg.lu import LU, btran, ftran
from lpkit.linalg.vector import SparseVector, list_nonzeros
from lpkit.simplex.state import Simplex

MAGNIFIED = 2.0**100
"""Right-hand sides are solved for at this size, so that no entry is dropped as negligible."""

Solver = Callable[[LU, SparseVector, bool], None]


def refined_values(lp: Simplex, nonbasic: Floats) -> Floats:
    """All variables, given the nonbasic ones and ``A x + s = 0``. The basis must be factorized."""
    matrix, values = lp.matrix.to_scipy(), nonbasic.copy()
    values[lp.basic] = refined(ftran, lp, matrix[:, lp.basic], -(matrix @ nonbasic))
    return values


def refined_duals(lp: Simplex, basic_costs: Floats) -> Floats:
    return refined(btran, lp, lp.matrix.to_scipy()[:, lp.basic].T, basic_costs)


def refined(solver: Solver, lp: Simplex, matrix: sparse.sparray, right_side: Floats) -> Floats:
    first = solved(solver, lp, right_side)
    return first + solved(solver, lp, right_side - matrix @ first)


def solved(solver: Solver, lp: Simplex, right_side: Floats) -> Floats:
    vector = SparseVector(lp.rows)
    vector.value[:] = MAGNIFIED * right_side
    list_nonzeros(vector, lp.rows)
    solver(lp.lu, vector, False)
    return vector.value / MAGNIFIED
