"""Scale rows and columns so that the entries lie near 1, where tolerances mean the same for all.

Passes of geometric means are followed by one that brings each column's largest entry near 1. The
factors are powers of two, so that scaling and unscaling round nothing.
"""

import math
from dataclasses import replace

import numpy as np

from lpkit.jit import Floats, Record, kernel
from lpkit.linalg.matrix import SparseMatrix
from lpkit.log import Units
from lpkit.model import Model, Point

PASSES = 4
WELL_SCALED = 4.0
"""A matrix whose entries are all within this factor of 1 is left alone."""
LARGEST_COST = 2.0**24
WIDEST_EXPONENT = 200.0


class Scaling(Record):
    """The scaled matrix is ``diag(row) A diag(column)``, and the cost is times `objective`."""

    row: Floats
    column: Floats
    objective: float = 1.0
    smallest: Floats  # of each row, during a pass
    largest: Floats

    def __init__(self, model: Model) -> None:
        self.row, self.column = np.ones(model.rows), np.ones(model.columns)
        self.smallest, self.largest = np.empty(model.rows), np.empty(model.rows)
        if len(model.integer):
            self.scale_rows_only(model)
        else:
            find_factors(self, model.matrix)
        largest_cost = float(abs(model.cost * self.column).max(initial=0.0))
        if largest_cost > 0:
            self.objective = power_of_two(min(max(largest_cost, 1.0), LARGEST_COST) / largest_cost)
        self.model = self.scaled(model)
        self.model.integer = model.integer

    def scale_rows_only(self, model: Model) -> None:
        """Whole numbers must stay whole: the variables, and a row of small whole coefficients."""
        geometric_pass(self, model.matrix, False)
        is_whole = np.bincount(model.matrix.index, model.matrix.value % 1, model.rows) == 0
        self.row[:] = np.where(
            is_whole & (self.largest <= 1e4), 1.0, 2 ** np.rint(np.log2(self.row))
        )

    def units(self, units: Units) -> Units:
        return units.scaled(self.column, self.row, self.objective)

    def scaled(self, model: Model) -> Model:
        matrix, row, column = model.matrix, self.row, self.column
        scaled = SparseMatrix(matrix.rows, matrix.start, matrix.index, np.empty_like(matrix.value))
        scale_entries(self, matrix, scaled.value)
        return Model(
            scaled,
            model.cost * column * self.objective,
            (model.lower / column, model.upper / column),
            (model.row_lower * row, model.row_upper * row),
            model.offset * self.objective,
        )

    def undo(self, point: Point) -> Point:
        return replace(
            point,
            x=point.x * self.column,
            duals=point.duals * self.row / self.objective,
            farkas=None if point.farkas is None else point.farkas * self.row,
            ray=None if point.ray is None else point.ray * self.column,
        )


@kernel(inline=True)
def power_of_two(factor: float) -> float:
    return math.exp2(min(max(np.rint(math.log2(factor)), -WIDEST_EXPONENT), WIDEST_EXPONENT))


@kernel
def find_factors(scaling: Scaling, matrix: SparseMatrix) -> None:
    outliers = 0
    for entry in range(matrix.start[matrix.columns]):
        magnitude = abs(matrix.value[entry])
        outliers += (magnitude > WELL_SCALED) | (magnitude < 1 / WELL_SCALED)
    if outliers == 0:
        return
    for number in range(PASSES):
        geometric_pass(scaling, matrix, number > 0)
    for i in range(matrix.rows):
        scaling.row[i] = power_of_two(scaling.row[i])
    for j in range(matrix.columns):
        largest = 0.0
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            largest = max(largest, abs(matrix.value[entry]) * scaling.row[matrix.index[entry]])
        scaling.column[j] = power_of_two(1.0 / largest) if largest > 0.0 else 1.0


@kernel
def geometric_pass(scaling: Scaling, matrix: SparseMatrix, with_columns: bool) -> None:
    """Centre each column, and then each row, on the geometric mean of its extreme entries."""
    for i in range(matrix.rows):
        scaling.smallest[i], scaling.largest[i] = np.inf, 0.0
    for j in range(matrix.columns):
        smallest, largest = np.inf, 0.0
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            magnitude = abs(matrix.value[entry]) * scaling.row[matrix.index[entry]]
            smallest, largest = min(smallest, magnitude), max(largest, magnitude)
        factor = 1.0 / (math.sqrt(smallest) * math.sqrt(largest)) if with_columns else 1.0
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            i, magnitude = matrix.index[entry], abs(matrix.value[entry]) * factor
            scaling.smallest[i] = min(scaling.smallest[i], magnitude)
            scaling.largest[i] = max(scaling.largest[i], magnitude)
    for i in range(matrix.rows):
        if scaling.largest[i] > 0.0:
            scaling.row[i] = 1.0 / (math.sqrt(scaling.smallest[i]) * math.sqrt(scaling.largest[i]))


@kernel
def scale_entries(scaling: Scaling, matrix: SparseMatrix, scaled: Floats) -> None:
    for j in range(matrix.columns):
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            scaled[entry] = (
                matrix.value[entry] * scaling.row[matrix.index[entry]] * scaling.column[j]
            )
