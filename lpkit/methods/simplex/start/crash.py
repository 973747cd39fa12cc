"""A triangular first basis, in the manner of Maros (2003).

The slack of an equation is fixed, so each one that starts in the basis costs a pivot to drive out.
The crash replaces them by columns, taking the shortest row first. All other columns of that row are
then ruled out, which keeps the basis triangular and hence nonsingular.
"""

import numpy as np

from lpkit.core.lp_data import BASIC, FIXED
from lpkit.methods.simplex.nonbasic_rows import build_rows
from lpkit.methods.simplex.state import Simplex, make_nonbasic
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.jit.layout import empty, filled, lay_out, part, zeros
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.dynamic_storage import (
    CountLists,
    add_to_lists,
    clear_lists,
    remove_from_lists,
)

STABLE = 0.1
"""A pivot must be this part of the largest entry in its column."""

MOST_GROWTH = 1e6
"""Good pivots alone do not keep a long triangular solve from growing exponentially."""


class Crash(Record):
    is_available: Flags = empty("columns")  # by column
    largest: Floats = empty("columns")
    available: Ints = zeros("rows")  # by row: its available columns, or 0 once it is done with
    # By row: a bound on what substitution leaves of a side of ones.
    growth: Floats = filled("rows", 1)
    rows_by_length: CountLists = part(lines="rows", longest="columns")

    def __init__(self, lp: Simplex) -> None:
        lay_out(self, rows=lp.rows, columns=lp.columns)


@kernel
def crash_basis(lp: Simplex, crash: Crash, keeps_duals: bool) -> int:
    """Improve on the slack basis. With `keeps_duals` only columns without cost may enter, so that
    the duals stay zero and no reduced cost changes. Returns the number of slacks replaced."""
    file, by_row = crash.rows_by_length, lp.nonbasic_rows
    find_available_columns(lp, crash, keeps_duals)
    clear_lists(file, lp.columns)
    for row in range(lp.rows - 1, -1, -1):
        if lp.lower[lp.columns + row] != lp.upper[lp.columns + row]:
            crash.available[row] = 0
        if crash.available[row] > 0:
            add_to_lists(file, row, crash.available[row])
    replaced, shortest = 0, 1
    while shortest <= lp.columns:
        row = file.after[lp.rows + shortest]
        if row >= lp.rows:
            shortest += 1
            continue
        remove_from_lists(file, row)
        crash.available[row] = 0
        column, pivot = best_column(lp, crash, row)
        if column == NONE or crash.growth[row] > MOST_GROWTH:
            continue
        make_nonbasic(lp, lp.columns + row, False)
        lp.basic[row], lp.basis_status[column], lp.value[column] = column, BASIC, 0.0
        replaced, size = replaced + 1, crash.growth[row] / pivot
        for entry in range(lp.matrix.start[column], lp.matrix.start[column + 1]):
            crash.growth[lp.matrix.index[entry]] += size * abs(lp.matrix.value[entry])
        for slot in range(by_row.start[row], by_row.split[row]):
            if crash.is_available[by_row.column[slot]]:
                shortest = min(shortest, rule_out(lp, crash, by_row.column[slot]))
    build_rows(by_row, lp.matrix, lp.basis_status)
    return replaced


@kernel
def find_available_columns(lp: Simplex, crash: Crash, keeps_duals: bool) -> None:
    matrix = lp.matrix
    for j in range(lp.columns):
        crash.is_available[j] = lp.basis_status[j] != FIXED and not (
            keeps_duals and lp.cost[j] != 0.0
        )
        if crash.is_available[j]:
            largest = 0.0
            for entry in range(matrix.start[j], matrix.start[j + 1]):
                crash.available[matrix.index[entry]] += 1
                largest = max(largest, abs(matrix.value[entry]))
            crash.largest[j] = largest


@kernel
def best_column(lp: Simplex, crash: Crash, row: int) -> tuple[int, float]:
    """The column and its pivot's size: by the fewest bounds, then entries, then the lowest cost."""
    by_row, best, pivot, least = lp.nonbasic_rows, NONE, 0.0, np.inf
    for slot in range(by_row.start[row], by_row.split[row]):
        j = by_row.column[slot]
        if crash.is_available[j] and abs(by_row.value[slot]) >= STABLE * crash.largest[j]:
            bounds = 1 * (lp.lower[j] > -np.inf) + 1 * (lp.upper[j] < np.inf)
            entries = lp.matrix.start[j + 1] - lp.matrix.start[j]
            penalty = bounds * lp.rows + entries + 0.5 * lp.cost[j] / (1.0 + abs(lp.cost[j]))
            if penalty < least:
                best, pivot, least = j, abs(by_row.value[slot]), penalty
    return best, pivot


@kernel
def rule_out(lp: Simplex, crash: Crash, column: int) -> int:
    """Returns the least length that this leaves a waiting row with."""
    shortest, crash.is_available[column] = lp.columns, False
    for entry in range(lp.matrix.start[column], lp.matrix.start[column + 1]):
        row = lp.matrix.index[entry]
        if crash.available[row] > 0:
            remove_from_lists(crash.rows_by_length, row)
            crash.available[row] -= 1
            if crash.available[row] > 0:
                add_to_lists(crash.rows_by_length, row, crash.available[row])
                shortest = min(shortest, crash.available[row])
    return shortest
