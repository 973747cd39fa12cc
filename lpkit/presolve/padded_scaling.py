"""Scaling for a model that is edited between solves.

A row or a column keeps its factor for as long as it lives. The scaled model may have spare columns,
which are empty and fixed at zero, and spare rows, which are empty and free. A new column or row
takes the place of a spare one, so the simplex need not renumber or reallocate anything.
"""

import math

import numpy as np

from lpkit.core.log import Units
from lpkit.core.lp_data import BASIC, FIXED, LpData, Point
from lpkit.core.monitor import Monitor
from lpkit.core.options import Options
from lpkit.numerics.jit import Bytes, Floats, Ints, kernel
from lpkit.numerics.jit.layout import lay_out
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.scaling import (
    Scaling,
    factor_choice,
    power_of_two,
    scale_costs_and_bounds,
    scale_entries,
    unit_of_column,
)


class PaddedScaling(Scaling):
    is_active: bool  # if not, every factor is 1
    padded: SparseMatrix  # that of `model`

    def __init__(
        self, model: LpData, options: Options, monitor: Monitor, spare_columns: int, spare_rows: int
    ) -> None:
        self.scale, self.is_active = options.scale, options.scale != "none"
        lay_out(self, rows=model.rows, columns=model.columns)
        rows, columns = model.rows + spare_rows, model.columns + spare_columns
        self.first_slack, self.most_rows = columns, rows
        self.padded = SparseMatrix.empty(rows, columns, len(model.matrix.value))
        self.model = LpData.empty(self.padded)
        if self.is_active:
            self.find_factors(model, options.feastol, factor_choice(options, monitor))
        pad_matrix(self, model.matrix)
        scale_costs_and_bounds(self, model, self.model, self.is_active)
        self.smallest, self.largest = np.empty((2, rows))

    def can_follow(self, options: Options, is_matrix_edited: bool) -> bool:
        """Only the default knows how to scale a new line by itself. Any other starts afresh."""
        is_whole_needed = is_matrix_edited and self.scale not in ("automatic", "none")
        return options.scale == self.scale and not is_whole_needed

    def edit(self, matrix: SparseMatrix, columns: Ints, rows: Ints) -> None:
        """Take a new matrix, given each column's and row's old number."""
        old_column, old_row = self.column, self.row  # the logs of earlier solves keep these
        self.column, self.row = np.empty(len(columns)), np.empty(len(rows))
        self.padded.reserve(len(matrix.value))
        carry_factors(self, matrix, old_column, old_row, columns, rows)

    def padded_basis(self, basis_status: Bytes) -> Bytes:
        columns, padded = len(self.column), self.model
        result = np.full(padded.columns + padded.rows, BASIC, np.uint8)
        result[:columns], result[columns : padded.columns] = basis_status[:columns], FIXED
        result[padded.columns : padded.columns + len(self.row)] = basis_status[columns:]
        return result

    def units(self, units: Units) -> Units:
        column, row, first_slack = self.column, self.row, self.first_slack

        def unpadded(j: int) -> int:
            return j if j < first_slack else j - first_slack + len(column)

        return Units(
            lambda j: units.name_of(unpadded(j)),
            lambda j: units.scaled(column, row, 1.0).size_of(unpadded(j)),
            units.objective / self.objective,
        )

    def undo(self, point: Point) -> Point:
        point = super().undo(point)
        columns, rows, first_slack = len(point.x), len(point.duals), self.first_slack
        if len(statuses := point.basis_status) != columns + rows:
            parts = (statuses[:columns], statuses[first_slack : first_slack + rows])
            point.basis_status = np.concatenate(parts)
        return point


@kernel
def pad_matrix(scaling: PaddedScaling, matrix: SparseMatrix) -> None:
    padded = scaling.padded
    for j in range(padded.columns + 1):
        padded.start[j] = matrix.start[min(j, matrix.columns)]
    for entry in range(matrix.start[matrix.columns]):
        padded.index[entry] = matrix.index[entry]
    scale_entries(scaling, matrix, padded.value)


@kernel
def carry_factors(
    new: PaddedScaling,
    matrix: SparseMatrix,
    old_column: Floats,
    old_row: Floats,
    columns: Ints,
    rows: Ints,
) -> None:
    """A new row is centred on its entries in the old columns. A new column's largest entry is then
    brought near 1. The matrix is scaled by the new factors."""
    for i in range(matrix.rows):
        new.smallest[i], new.largest[i] = np.inf, 0.0
    has_new_rows = matrix.rows > 0 and rows[matrix.rows - 1] == NONE and new.is_active
    for j in range(matrix.columns):
        new.column[j] = 1.0 if columns[j] == NONE else old_column[columns[j]]
        if has_new_rows and columns[j] != NONE:
            for entry in range(matrix.start[j], matrix.start[j + 1]):
                i, size = matrix.index[entry], abs(matrix.value[entry]) * new.column[j]
                new.smallest[i], new.largest[i] = (
                    min(new.smallest[i], size),
                    max(new.largest[i], size),
                )
    for i in range(matrix.rows):
        new.row[i] = 1.0 if rows[i] == NONE else old_row[rows[i]]
        if rows[i] == NONE and new.largest[i] > 0.0:
            smallest = max(new.smallest[i], 1e-4 * new.largest[i])  # not an entry that is noise
            new.row[i] = power_of_two(1.0 / (math.sqrt(smallest) * math.sqrt(new.largest[i])))
    for j in range(matrix.columns if new.is_active else 0):
        if columns[j] == NONE:
            new.column[j] = unit_of_column(matrix, j, new.row)
    pad_matrix(new, matrix)
