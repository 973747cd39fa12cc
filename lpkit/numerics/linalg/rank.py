"""Which columns of a rectangular sparse matrix are independent."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from lpkit.numerics.jit import Flags
from lpkit.numerics.linalg.elimination import ACTIVE
from lpkit.numerics.linalg.lu import LU, OUT_OF_ROOM, PAUSED, factorize
from lpkit.numerics.linalg.matrix import SparseMatrix

LARGEST_CAPACITY = 2**30 - 1


def independent_columns(
    columns: sparse.csc_array, most_fill: float = np.inf, stop_if_due: Callable[[], object] = bool
) -> tuple[Flags, Flags] | None:
    """A largest independent set, and the rows in which it found its pivots: the LU's verdict on the
    matrix padded to a square. None if the factors would have `most_fill` times the entries."""
    (rows, count), size = columns.shape, max(columns.shape)
    start = np.pad(columns.indptr, (0, size - count), mode="edge").astype(np.int32)
    matrix = SparseMatrix(size, start, columns.indices.astype(np.int32), columns.data)
    fill = min(12.0, most_fill)
    while fill <= most_fill and fill * (columns.nnz + size) <= LARGEST_CAPACITY:
        lu = LU(size, capacity=int(fill * (columns.nnz + size)))
        while (outcome := factorize(lu, matrix, np.arange(size, dtype=np.int32))) == PAUSED:
            stop_if_due()
            lu.make_room()
        if outcome != OUT_OF_ROOM:
            steps = lu.elimination
            return steps.step_of_position[:count] != ACTIVE, steps.step_of_row[:rows] != ACTIVE
        stop_if_due()
        fill *= 3
    return None
