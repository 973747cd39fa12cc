"""An equation that is a combination of others, right-hand side included, adds nothing."""

import numpy as np
from scipy import sparse

from lpkit.jit import Flags
from lpkit.linalg.elimination import ACTIVE
from lpkit.linalg.lu import LU, OUT_OF_ROOM, factorize
from lpkit.linalg.matrix import SparseMatrix
from lpkit.model import Model

MOST_FILL = 12
"""The search is given up if the factors would have more than this many times the entries."""


def dependent_equations(model: Model) -> Flags:
    """Factorize the equations as the columns of a square matrix: those without a pivot depend on
    the others. One with a conflicting right-hand side finds its pivot there, and stays."""
    is_dependent = np.zeros(model.rows, np.bool_)
    equations = np.flatnonzero(model.row_lower == model.row_upper)
    if len(equations) < 2:
        return is_dependent
    rows = model.matrix.to_scipy().tocsr()[equations]
    units = sparse.diags_array(1 / np.maximum(abs(rows).max(axis=1).toarray().ravel(), 1e-300))
    right_side = units @ model.row_lower[equations]
    right_side /= max(abs(right_side).max(), 1.0)
    system = sparse.hstack([units @ rows, sparse.csr_array(right_side[:, None])], format="csr")
    size = max(system.shape)
    start = np.pad(system.indptr, (0, size - len(equations)), mode="edge").astype(np.int32)
    matrix = SparseMatrix(size, start, system.indices.astype(np.int32), system.data)
    lu = LU(size, capacity=min(MOST_FILL * (system.nnz + size), 2**30 - 1))
    if factorize(lu, matrix, np.arange(size, dtype=np.int32)) != OUT_OF_ROOM:
        is_dependent[equations] = lu.elimination.step_of_position[: len(equations)] == ACTIVE
    return is_dependent
