"""A basis of nearly maximum volume among the scaled columns (Schork and Gondzio, 2020).

Scale each variable by the inverse root of its weight. A pivot on an entry of the scaled tableau
multiplies the basis's volume by that entry, so in a basis of maximum volume no entry exceeds 1.
To find large entries without forming the tableau, rows are summed, a slice at a time.
"""

import numpy as np

from lpkit.core.lp_data import BASIC, LpData, slack_basis
from lpkit.methods.interior.kkt.base import System
from lpkit.methods.simplex.factorization.basis import btran
from lpkit.methods.simplex.rebuild import renew_factors
from lpkit.methods.simplex.state import NEW_FACTORS, Simplex
from lpkit.methods.simplex.steps import (
    compute_pivot_row,
    counted_work,
    exchange,
    is_pivot_safe,
    solve_column,
    solve_inverse_row,
)
from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.jit.instructions import bits_above
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import dot_column
from lpkit.numerics.linalg.vector import add_to, clear

GAIN = 2.0
"""A pivot must multiply the volume by this much."""
MOST_SKIPS = 10
"""So many columns of a slice may turn out to have no such pivot."""
LEAST_SLICES, ROWS_A_SLICE = 5, 10_000
NO_SCALE = 1e-15
"""A variable with a smaller scale is fixed. It stays basic only in a row that depends on others."""
BATCH_WORK = 20_000_000


class TooCostly(Exception):
    """The work on the basis has passed its `most_work`."""


class MaxVolume(Record):
    """The basis is that of `lp`, a simplex without costs or bounds."""

    lp: Simplex
    scale: Floats  # by variable
    inverse_scale: Floats  # by row: of its basic variable, or zero if that is fixed
    in_slice: Floats  # by row: the same inside the slice, and zero outside it
    score: Floats  # by variable: its scaled tableau column, summed over the slice
    fixed_done: int  # the rows from which a fixed variable has been driven, if it can be
    skips: int

    def __init__(self, system: System) -> None:
        matrix = system.matrix
        by_column, by_row = np.zeros(matrix.columns), np.zeros(matrix.rows)
        model = LpData(matrix, by_column, (by_column, by_column), (by_row, by_row), 0.0)
        self.lp, self.most_work = Simplex(model, slack_basis(model)), np.inf
        self.scale, self.score = np.zeros((2, system.size))
        self.inverse_scale, self.in_slice = np.zeros((2, matrix.rows))

    def adapt(self, system: System) -> None:
        """Exchange columns to suit the system's weights, and factorize the new basis."""
        lp = self.lp
        self.scale[:] = np.sqrt(np.concatenate([1 / system.column_weight, system.row_weight]))
        self.scale[self.scale < NO_SCALE] = 0.0
        while self.fixed_done < lp.rows:
            self.factorize(system)
            drive_out_fixed(self, counted_work(lp) + BATCH_WORK)
        self.factorize(system)
        slices = LEAST_SLICES + lp.rows // ROWS_A_SLICE
        order = np.argsort(self.inverse_scale).astype(np.int32)
        for first in range(slices):
            start_slice(self, order[first::slices].copy())
            while not improve_slice(self, counted_work(lp) + BATCH_WORK):
                self.factorize(system)
            self.factorize(system)
        lp.needs = NEW_FACTORS if lp.lu.updates else lp.needs
        self.factorize(system)

    def stop_if_due(self, system: System) -> None:
        system.stop_if_due()
        if counted_work(self.lp) > self.most_work:
            raise TooCostly

    def factorize(self, system: System) -> None:
        self.stop_if_due(system)
        repairs = self.lp.repairs
        while not renew_factors(self.lp):
            system.stop_if_due()
            self.lp.lu.make_room()
        self.fixed_done = self.fixed_done if self.lp.repairs == repairs else 0
        invert_scales(self)


@kernel
def invert_scales(basis: MaxVolume) -> None:
    for row in range(basis.lp.rows):
        scale = basis.scale[basis.lp.basic[row]]
        basis.inverse_scale[row] = 1.0 / scale if scale > 0.0 else 0.0


@kernel
def drive_out_fixed(basis: MaxVolume, work: int) -> None:
    """Pauses after so much work, or for new factors."""
    lp, pivot_row = basis.lp, basis.lp.pivot_row
    while basis.fixed_done < lp.rows and lp.needs != NEW_FACTORS and counted_work(lp) < work:
        row, best, largest = basis.fixed_done, NONE, 0.0
        if basis.scale[lp.basic[row]] == 0.0:
            solve_inverse_row(lp, row, lp.inverse_row, True)
            compute_pivot_row(lp, row)
            for k in range(pivot_row.count):
                j, size = pivot_row.index[k], abs(pivot_row.value[pivot_row.index[k]])
                if size > 1e-6 and size * basis.scale[j] > largest:
                    best, largest = j + 0, size * basis.scale[j]
        if best != NONE:
            solve_column(lp, best, lp.pivot_column, True)
            pivot_on(basis, row, best)
        basis.fixed_done += best == NONE or lp.needs != NEW_FACTORS


@kernel
def pivot_on(basis: MaxVolume, row: int, entering: int) -> bool:
    """False if the pivot is unsafe. Fresh factors may yet allow it."""
    lp = basis.lp
    if not is_pivot_safe(lp, row, entering):
        lp.needs = NEW_FACTORS if lp.lu.updates > 0 else lp.needs
        return False
    exchange(lp, row, entering, 0.0, False)
    basis.inverse_scale[row] = 1.0 / basis.scale[entering]
    return True


@kernel
def start_slice(basis: MaxVolume, rows: Ints) -> None:
    lp, summed = basis.lp, basis.lp.dense
    clear(summed)
    for row in range(lp.rows):
        basis.in_slice[row] = 0.0
    for k in range(len(rows)):
        basis.in_slice[rows[k]] = basis.inverse_scale[rows[k]]
        add_to(summed, rows[k], basis.in_slice[rows[k]])
    btran(lp.lu, summed, False)
    for j in range(lp.variables):
        is_nonbasic = lp.basis_status[j] != BASIC
        basis.score[j] = is_nonbasic * basis.scale[j] * dot_column(lp.matrix, j, summed.value)
    basis.skips, lp.work = 0, lp.work + 4 * lp.matrix.start[lp.variables]


@kernel
def improve_slice(basis: MaxVolume, work: int) -> bool:
    """False if it pauses: after so much work, or for new factors."""
    lp = basis.lp
    while lp.needs != NEW_FACTORS and counted_work(lp) < work:
        entering = largest_score(basis.score)
        lp.work += lp.variables // 4
        if entering == NONE or basis.skips > MOST_SKIPS:
            return True
        solve_column(lp, entering, lp.pivot_column, True)
        row = best_pivot(basis, entering)
        leaving = NONE if row == NONE else lp.basic[row] + 0
        if row != NONE:
            solve_inverse_row(lp, row, lp.inverse_row, True)
            compute_pivot_row(lp, row)
        if row != NONE and pivot_on(basis, row, entering):
            update_scores(basis, row, leaving)
        else:
            basis.skips += 1
        basis.score[entering] = 0.0
    return False


@kernel
def largest_score(score: Floats) -> int:
    best, largest = NONE, 0.0
    for start in range(0, len(score), 64):
        if start + 64 > len(score) or bits_above(score, start, largest) != 0:
            for j in range(start, min(start + 64, len(score))):
                if abs(score[j]) > largest:
                    best, largest = j, abs(score[j])
    return best


@kernel
def best_pivot(basis: MaxVolume, entering: int) -> int:
    """The row of the entering column's largest scaled entry, if that gains enough."""
    column, best, largest = basis.lp.pivot_column, NONE, GAIN / basis.scale[entering]
    for k in range(column.count):
        row, size = column.index[k], abs(column.value[column.index[k]])
        if size * basis.inverse_scale[row] > largest and size > 1e-7:
            best, largest = row + 0, size * basis.inverse_scale[row]
    return best


@kernel
def sum_in_slice(basis: MaxVolume) -> float:
    column, total = basis.lp.pivot_column, 0.0
    for k in range(column.count):
        total += basis.in_slice[column.index[k]] * column.value[column.index[k]]
    return total


@kernel
def update_scores(basis: MaxVolume, row: int, leaving: int) -> None:
    """The pivot has subtracted multiples of its row from the others, and the row leaves the slice.
    The pivot row has a 1 for the variable that has left."""
    pivot_row = basis.lp.pivot_row
    basis.score[leaving] = basis.in_slice[row] * basis.scale[leaving]
    factor, basis.in_slice[row] = sum_in_slice(basis) / basis.lp.pivot_column.value[row], 0.0
    for k in range(pivot_row.count):
        j = pivot_row.index[k]
        own = basis.score[j] - factor * pivot_row.value[j] * basis.scale[j]
        basis.score[j] = own if basis.lp.basis_status[j] != BASIC else 0.0
