"""Rows that join a model, or leave it. They are held as the columns of a `SparseMatrix`, since
SciPy's checks would take longer than a small model's round of cuts."""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.numerics.jit import Floats, Longs
from lpkit.numerics.linalg.matrix import SparseMatrix, selected_columns, transposed


def with_rows(model: LpData, rows: SparseMatrix, lower: Floats, upper: Floats) -> LpData:
    matrix = transposed(joined(transposed(model.matrix), rows))
    sides = np.concatenate([model.row_lower, lower]), np.concatenate([model.row_upper, upper])
    longer = LpData(matrix, model.cost, (model.lower, model.upper), sides, model.offset)
    longer.integer = model.integer
    return longer


def with_only_rows(model: LpData, rows: Longs) -> LpData:
    matrix = transposed(selected_columns(transposed(model.matrix), rows))
    sides = model.row_lower[rows], model.row_upper[rows]
    shorter = LpData(matrix, model.cost, (model.lower, model.upper), sides, model.offset)
    shorter.integer = model.integer
    return shorter


def joined(first: SparseMatrix, second: SparseMatrix) -> SparseMatrix:
    size, more = first.start[-1], second.start[-1]
    return SparseMatrix(
        first.rows,
        np.concatenate([first.start, size + second.start[1:]]),
        np.concatenate([first.index[:size], second.index[:more]]),
        np.concatenate([first.value[:size], second.value[:more]]),
    )
