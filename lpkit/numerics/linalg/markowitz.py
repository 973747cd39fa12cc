"""Elimination of the nucleus, the part of a basis that is left after its singletons.

Markowitz (1957) takes the pivot that can cause the least fill-in; threshold pivoting keeps to
entries near the largest of their column. The search follows Suhl and Suhl (1990).
"""

import math

from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.jit.layout import empty, part, zeros
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.dynamic_storage import (
    CountLists,
    DynamicStorage,
    add_to_lists,
    clear_lists,
    find,
    move_line,
    open_line,
    remove,
    remove_from_lists,
)
from lpkit.numerics.linalg.elimination import ACTIVE, Elimination, record_pivot
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.triangle import append
from lpkit.numerics.linalg.vector import NEGLIGIBLE

SMALLEST_PIVOT = 1e-11
SPARE_ROOM = 4
LONG_COLUMN = 100
"""In a nucleus of size n, a column with more than this plus 10 sqrt(n) entries would be read at
most pivots, only to come last anyway. It is deferred: see dense_tail.py."""


class Nucleus(Record):
    """The active submatrix: values by column, and the pattern by row."""

    threshold: float = 0.1
    lines_searched: int = 4
    columns: DynamicStorage = part(lines="size", values="capacity", twins="0")
    rows: DynamicStorage = part(lines="size", values="0", twins="0")
    columns_by_length: CountLists = part(lines="size", longest="size")
    rows_by_length: CountLists = part(lines="size", longest="size")
    entries: int
    largest: Floats = empty("size")  # of each column, or negative where it must be found again
    # The pivot column over the pivot, by row; zero between pivots.
    multiplier: Floats = zeros("size")
    updated_in: Ints = empty("size")  # for each row, the column in which its entry was last updated
    deferred: Ints = empty("size")  # the positions of the long columns that are still outside
    deferred_count: int
    is_admitting: bool
    dependent: float  # a column whose stable pivots may be smaller is dropped
    tail_size: int  # of the dense block that has taken the nucleus's place, or 0
    tail_column: int  # the next of that block


@kernel
def load_nucleus(
    nucleus: Nucleus, elimination: Elimination, matrix: SparseMatrix, basic: Ints
) -> None:
    columns, rows = nucleus.columns, nucleus.rows
    clear_lists(nucleus.columns_by_length, len(basic) - elimination.steps)
    clear_lists(nucleus.rows_by_length, len(basic) - elimination.steps)
    nucleus.entries = columns.used = rows.used = nucleus.deferred_count = 0
    longest = LONG_COLUMN + 10 * math.sqrt(len(basic) - elimination.steps)
    nucleus.is_admitting = False
    for row in range(len(basic)):
        if elimination.step_of_row[row] == ACTIVE:
            open_line(rows, row, elimination.row_count[row] + SPARE_ROOM)
    for position in range(len(basic)):
        if elimination.step_of_position[position] != ACTIVE:
            continue
        if elimination.column_count[position] > longest:
            nucleus.deferred[nucleus.deferred_count] = position
            nucleus.deferred_count += 1
            continue
        open_line(columns, position, elimination.column_count[position] + SPARE_ROOM)
        for entry in range(matrix.start[basic[position]], matrix.start[basic[position] + 1]):
            row = matrix.index[entry]
            if elimination.step_of_row[row] == ACTIVE:
                insert(nucleus, row, position, matrix.value[entry])
            else:
                append(elimination.upper, position, row, matrix.value[entry])
        nucleus.largest[position] = -1.0
        add_to_lists(nucleus.columns_by_length, position, columns.length[position])
    for row in range(len(basic)):
        if elimination.step_of_row[row] == ACTIVE:
            add_to_lists(nucleus.rows_by_length, row, rows.length[row])
    for position in range(len(basic) if nucleus.dependent > 0.0 else 0):
        is_inside = elimination.column_count[position] <= longest
        if elimination.step_of_position[position] == ACTIVE and is_inside:
            drop_if_dependent(nucleus, position)


@kernel(inline=True)
def insert(nucleus: Nucleus, row: int, column: int, value: float) -> None:
    columns, rows = nucleus.columns, nucleus.rows
    entry = columns.start[column] + columns.length[column]
    columns.index[entry], columns.value[entry] = row, value
    columns.length[column] += 1
    rows.index[rows.start[row] + rows.length[row]] = column
    rows.length[row] += 1
    nucleus.entries += 1


@kernel(inline=True)
def smallest_stable_pivot(nucleus: Nucleus, column: int) -> float:
    if nucleus.largest[column] < 0.0:
        columns, largest = nucleus.columns, 0.0
        for entry in range(columns.start[column], columns.start[column] + columns.length[column]):
            largest = max(largest, abs(columns.value[entry]))
        nucleus.largest[column] = largest
    return max(nucleus.threshold * nucleus.largest[column], SMALLEST_PIVOT)


@kernel
def drop_if_dependent(nucleus: Nucleus, position: int) -> None:
    columns, rows = nucleus.columns, nucleus.rows
    if smallest_stable_pivot(nucleus, position) >= nucleus.dependent:
        return
    for entry in range(columns.start[position], columns.start[position] + columns.length[position]):
        row = columns.index[entry]
        remove_from_lists(nucleus.rows_by_length, row)
        remove(rows, row, find(rows, row, position))
        add_to_lists(nucleus.rows_by_length, row, rows.length[row])
    remove_from_lists(nucleus.columns_by_length, position)
    nucleus.entries -= columns.length[position]


@kernel
def find_pivot(nucleus: Nucleus, elimination: Elimination) -> tuple[int, int]:
    """The stable entry of least Markowitz count in the shortest few lines, or NONE if singular."""
    columns, rows, size = nucleus.columns, nucleus.rows, len(nucleus.largest)
    best_row = best_column = NONE
    best_count, searched = size * size, 0
    for length in range(1, size - elimination.steps + 1):
        column = nucleus.columns_by_length.after[size + length]
        while column < size:
            smallest = smallest_stable_pivot(nucleus, column)
            elimination.searched += 4 * length
            for entry in range(columns.start[column], columns.start[column] + length):
                count = (length - 1) * (rows.length[columns.index[entry]] - 1)
                if count < best_count and abs(columns.value[entry]) >= smallest:
                    best_row, best_column, best_count = columns.index[entry], column, count
            searched += best_row != NONE
            if searched >= nucleus.lines_searched or best_count <= (length - 1) * (length - 1):
                return best_row, best_column
            column = nucleus.columns_by_length.after[column]
        row = nucleus.rows_by_length.after[size + length]
        while row < size:
            for entry in range(rows.start[row], rows.start[row] + length):
                column = rows.index[entry]
                count = (length - 1) * (columns.length[column] - 1)
                if count < best_count:
                    elimination.searched += columns.length[column]
                    magnitude = abs(columns.value[find(columns, column, row)])
                    if magnitude >= smallest_stable_pivot(nucleus, column):
                        best_row, best_column, best_count = row, column, count
            searched += best_row != NONE
            if searched >= nucleus.lines_searched or best_count <= length * (length - 1):
                return best_row, best_column
            row = nucleus.rows_by_length.after[row]
    return best_row, best_column


@kernel
def eliminate(nucleus: Nucleus, elimination: Elimination, pivot_row: int, position: int) -> bool:
    """Move the pivot's column to L and its row to U, and update the rest. False if out of room."""
    columns, rows = nucleus.columns, nucleus.rows
    entry = find(columns, position, pivot_row)
    pivot = columns.value[entry]
    record_pivot(elimination, pivot_row, position, pivot)
    remove_from_lists(nucleus.columns_by_length, position)
    remove_from_lists(nucleus.rows_by_length, pivot_row)
    remove(columns, position, entry)
    remove(rows, pivot_row, find(rows, pivot_row, position))
    first, below, beside = columns.start[position], columns.length[position], rows.length[pivot_row]
    nucleus.entries -= 1 + below + beside
    elimination.work += 120 + 25 * (below + beside) + 5 * below * beside

    for entry in range(first, first + below):
        row = columns.index[entry]
        append(elimination.lower, row, position, columns.value[entry])
        nucleus.multiplier[row] = columns.value[entry] / pivot
        nucleus.updated_in[row] = NONE
        remove_from_lists(nucleus.rows_by_length, row)
        remove(rows, row, find(rows, row, position))
        elimination.searched += rows.length[row]
        needed = rows.length[row] + beside
        if needed > rows.room[row] and not move_line(rows, row, needed):
            return False

    for k in range(rows.start[pivot_row], rows.start[pivot_row] + beside):
        column = rows.index[k]
        entry = find(columns, column, pivot_row)
        above = columns.value[entry]
        append(elimination.upper, column, pivot_row, above)
        remove_from_lists(nucleus.columns_by_length, column)
        remove(columns, column, entry)
        elimination.searched += 2 * columns.length[column]
        if below and not update_column(nucleus, column, position, above):
            return False
        nucleus.largest[column] = -1.0
        add_to_lists(nucleus.columns_by_length, column, columns.length[column])

    for entry in range(first, first + below):
        nucleus.multiplier[columns.index[entry]] = 0.0
        add_to_lists(
            nucleus.rows_by_length, columns.index[entry], rows.length[columns.index[entry]]
        )
    for k in range(beside if nucleus.dependent > 0.0 else 0):
        drop_if_dependent(nucleus, rows.index[rows.start[pivot_row] + k])
    return True


@kernel
def update_column(nucleus: Nucleus, column: int, pivot_column: int, above: float) -> bool:
    """Subtract `above` times the multipliers: from the entries that exist, then as fill-in."""
    columns, rows = nucleus.columns, nucleus.rows
    missing, cancelled = columns.length[pivot_column], False
    for entry in range(columns.start[column], columns.start[column] + columns.length[column]):
        row = columns.index[entry]
        columns.value[entry] -= above * nucleus.multiplier[row]
        nucleus.updated_in[row] = column
        missing -= nucleus.multiplier[row] != 0.0
        cancelled |= abs(columns.value[entry]) <= NEGLIGIBLE
    if cancelled:
        first = columns.start[column]
        for entry in range(first + columns.length[column] - 1, first - 1, -1):
            row = columns.index[entry]
            if abs(columns.value[entry]) <= NEGLIGIBLE and nucleus.multiplier[row] != 0.0:
                remove(columns, column, entry)
                remove(rows, row, find(rows, row, column))
                nucleus.entries -= 1
    if missing:
        needed = columns.length[column] + missing
        if needed > columns.room[column] and not move_line(columns, column, needed):
            return False
        first = columns.start[pivot_column]
        for entry in range(first, first + columns.length[pivot_column]):
            row = columns.index[entry]
            if nucleus.updated_in[row] != column:
                insert(nucleus, row, column, -above * nucleus.multiplier[row])
    return True
