"""The nonbasic columns of the matrix, stored by rows: all that a row of the tableau needs."""

from lpkit.core.lp_data import BASIC
from lpkit.numerics.jit import Bytes, Floats, Ints, Record, kernel
from lpkit.numerics.jit.kernels import counted_for_rules
from lpkit.numerics.jit.layout import empty
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.vector import SparseVector, clear, list_nonzeros


class NonbasicRows(Record):
    """Row i has its nonbasic entries from `start[i]` to `split[i]`. Slacks are not stored."""

    variables: int
    work: int  # of `combine_rows`
    start: Ints = empty("rows + 1")
    split: Ints = empty("rows + 1")
    column: Ints = empty("entries")
    value: Floats = empty("entries")
    # From an entry of the matrix by columns to its place here.
    slot_of_entry: Ints = empty("entries")
    entry_of_slot: Ints = empty("entries")


@kernel
def build_rows(by_row: NonbasicRows, matrix: SparseMatrix, basis_status: Bytes) -> None:
    by_row.variables = matrix.columns
    for i in range(matrix.rows + 1):
        by_row.start[i] = 0
    for entry in range(matrix.start[matrix.columns - matrix.rows]):
        by_row.start[matrix.index[entry] + 1] += 1
    for i in range(matrix.rows):
        by_row.start[i + 1] += by_row.start[i]
        by_row.split[i] = by_row.start[i]
    for j in range(matrix.columns - matrix.rows):
        if basis_status[j] != BASIC:
            add_column(by_row, matrix, j)


@kernel(inline=True)
def add_column(by_row: NonbasicRows, matrix: SparseMatrix, j: int) -> None:
    for entry in range(matrix.start[j], matrix.start[j + 1]):
        slot = by_row.split[matrix.index[entry]]
        by_row.split[matrix.index[entry]] = slot + 1
        by_row.column[slot], by_row.value[slot] = j, matrix.value[entry]
        by_row.slot_of_entry[entry], by_row.entry_of_slot[slot] = slot, entry


@kernel
def exchange_columns(
    by_row: NonbasicRows, matrix: SparseMatrix, entering: int, leaving: int
) -> None:
    columns = matrix.columns - matrix.rows
    if entering < columns:
        for entry in range(matrix.start[entering], matrix.start[entering + 1]):
            slot, last = by_row.slot_of_entry[entry], by_row.split[matrix.index[entry]] - 1
            by_row.split[matrix.index[entry]] = last
            by_row.column[slot], by_row.value[slot] = by_row.column[last], by_row.value[last]
            by_row.entry_of_slot[slot] = moved = by_row.entry_of_slot[last]
            by_row.slot_of_entry[moved] = slot
    if leaving < columns:
        add_column(by_row, matrix, leaving)


@kernel
def entries_in_rows(by_row: NonbasicRows, weights: SparseVector) -> int:
    entries = 0
    for k in range(weights.count):
        entries += by_row.split[weights.index[k]] - by_row.start[weights.index[k]]
    return entries


@counted_for_rules
@kernel
def add_rows(by_row: NonbasicRows, weights: SparseVector, total: Floats) -> None:
    for k in range(weights.count):
        i = weights.index[k]
        weight, slot, end = weights.value[i], by_row.start[i], by_row.split[i]
        while slot < end:
            total[by_row.column[slot]] += weight * by_row.value[slot]
            slot += 1


@kernel
def combine_rows(by_row: NonbasicRows, weights: SparseVector, result: SparseVector) -> int:
    """Set the result to ``weights'[N I]``, by variable. Returns the counted work."""
    columns, total = len(result.value) - len(weights.value), result.value
    clear(result)
    entries, count = entries_in_rows(by_row, weights), 0
    if 4 * entries > columns:  # cheaper to look for the nonzeros afterwards than to track them
        add_rows(by_row, weights, total)
        list_nonzeros(result, columns)
        count = result.count
    else:
        for k in range(weights.count):
            i = weights.index[k]
            weight, slot, end = weights.value[i], by_row.start[i], by_row.split[i]
            while slot < end:
                result.index[count] = j = by_row.column[slot]
                count += total[j] == 0.0
                entry = total[j] + weight * by_row.value[slot]
                total[j] = entry if entry != 0.0 else 1e-100  # so that it is not listed twice
                slot += 1
    for k in range(weights.count):
        result.index[count + k] = slack = columns + weights.index[k]
        total[slack] = weights.value[weights.index[k]]
    result.count = count + weights.count
    work = 2 * entries + 15 * weights.count + 8 * result.count
    by_row.work += work
    return work
