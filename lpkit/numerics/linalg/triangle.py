"""A unit lower triangular matrix that grows by rows, and solves with it and its transpose.

Both factors of an updated basis have this shape: L with the row etas below it, and the transpose
of U with the spikes below it. Each solve comes in two forms. The hyper-sparse one visits only the
nonzeros of the result, which it finds in order from a bit set. The dense one runs through all the
entries, where it can in a single loop without a branch for the processor to mispredict.
"""

from lpkit.numerics.jit import Floats, Ints, Longs, Record, kernel
from lpkit.numerics.jit.instructions import highest_bit, lowest_bit
from lpkit.numerics.jit.layout import empty, equal_to, part, zeros
from lpkit.numerics.linalg.vector import NEGLIGIBLE, SparseVector

END = -1

# Counted work, in units of about one multiply-add in the dense loop.
VISIT_WORK = 22
SPARSE_ENTRY_WORK = 2
FINISH_WORK = 8

LONG_ROW = 12
"""From this mean length, a dense solve goes row by row and skips those that add nothing."""


class Entries(Record):
    """A list of matrix entries."""

    row: Ints = empty("capacity")
    column: Ints = empty("capacity")
    value: Floats = empty("capacity")
    count: int


@kernel(inline=True)
def append(entries: Entries, row: int, column: int, value: float) -> None:
    entries.row[entries.count] = row
    entries.column[entries.count] = column
    entries.value[entries.count] = value
    entries.count += 1


class Triangle(Record):
    """The entries below the diagonal, by rows and by columns."""

    size: int
    first_size: int = equal_to("size")  # the size before any row was appended
    empty_rows: int  # at the top. In U they are the slacks: nothing is solved from them
    by_row: Entries = part()
    row_start: Ints = empty("most_steps + 1")
    row_end: Ints = empty("most_steps + 1")
    by_column: Entries = part()  # of the first rows only
    column_start: Ints = empty("most_steps + 2")
    twin: Ints = empty("capacity")  # for an entry of the first rows, its place in `by_column`
    # For each column, a chain through its entries in the appended rows.
    last_appended: Ints = empty("most_steps + 1")
    previous_appended: Ints = empty("capacity")
    # A bit for each nonzero that a sparse solve has yet to visit.
    pending: Longs = zeros("most_steps // 64 + 8")
    work: int
    appended_work: int  # the part of `work` that a new factorization would have saved


@kernel
def assemble(triangle: Triangle, entries: Entries) -> None:
    """Sort the entries by row and by column, with one counting sort for each."""
    by_row, by_column = triangle.by_row, triangle.by_column
    row_start, row_end, column_start = triangle.row_start, triangle.row_end, triangle.column_start
    for k in range(len(row_start)):
        row_start[k] = 0
        column_start[k] = 0
        triangle.last_appended[k] = END
    for entry in range(entries.count):
        row_start[entries.row[entry]] += 1
        column_start[entries.column[entry]] += 1
    in_rows = in_columns = 0
    for k in range(len(row_start)):  # each start is at first its line's end, and moves back
        in_rows += row_start[k]
        in_columns += column_start[k]
        row_start[k] = row_end[k] = in_rows
        column_start[k] = in_columns
    for entry in range(entries.count):
        row, column, value = entries.row[entry], entries.column[entry], entries.value[entry]
        here, there = row_start[row] - 1, column_start[column] - 1
        row_start[row], column_start[column] = here, there
        by_row.row[here] = by_column.row[there] = row
        by_row.column[here] = by_column.column[there] = column
        by_row.value[here] = by_column.value[there] = value
        triangle.twin[here] = there
    by_row.count = by_column.count = entries.count
    triangle.size, triangle.empty_rows = triangle.first_size, triangle.first_size
    if entries.count > 0:
        triangle.empty_rows = by_row.row[0]
    triangle.appended_work = 0


@kernel
def append_row(triangle: Triangle, columns: Ints, values: Floats, factor: float) -> None:
    """Add a last row that holds `factor * values`. Zeros are left out."""
    row, by_row = triangle.size, triangle.by_row
    triangle.row_start[row] = by_row.count
    for k in range(len(columns)):
        if values[k] != 0.0:
            triangle.previous_appended[by_row.count] = triangle.last_appended[columns[k]]
            triangle.last_appended[columns[k]] = by_row.count
            append(by_row, row, columns[k], factor * values[k])
    triangle.row_end[row] = by_row.count
    triangle.size += 1


@kernel
def erase_row(triangle: Triangle, row: int) -> None:
    for entry in range(triangle.row_start[row], triangle.row_end[row]):
        triangle.by_row.value[entry] = 0.0
        if row < triangle.first_size:
            triangle.by_column.value[triangle.twin[entry]] = 0.0
    triangle.row_end[row] = triangle.row_start[row]


@kernel(inline=True)
def sparse_work(triangle: Triangle, nonzeros: float, work_for_each: float) -> float:
    """Of a sparse solve with so many nonzeros in its result. They cost at least the mean."""
    mean = VISIT_WORK + SPARSE_ENTRY_WORK * triangle.by_row.count / triangle.size
    return nonzeros * max(work_for_each, mean)


@kernel(inline=True)
def dense_work(triangle: Triangle, nonzeros: float) -> float:
    """Of a dense solve, and of the search for those nonzeros."""
    return triangle.by_row.count + triangle.size // 3 + 2 * nonzeros


@kernel(inline=True)
def mark(pending: Longs, i: int) -> None:
    pending[i >> 6] |= 1 << (i & 63)


@kernel(inline=True)
def words_to_visit(pending: Longs, first: int) -> int:
    """The next eight, or none if they have no bit. In a large basis most have none."""
    bits = 0
    for k in range(8):
        bits |= pending[first + k]
    return 8 if bits != 0 else 0


@kernel
def forward_sparse(triangle: Triangle, vector: SparseVector) -> None:
    """Solve T x = vector in place."""
    x, pending = vector.value, triangle.pending
    by_row, by_column = triangle.by_row, triangle.by_column
    for k in range(vector.count):
        mark(pending, vector.index[k])
    count = entries = appended = 0
    for first in range(0, (triangle.size + 63) >> 6, 8):
        for word in range(first, first + words_to_visit(pending, first)):
            while pending[word] != 0:
                column = 64 * word + lowest_bit(pending[word])
                pending[word] &= pending[word] - 1
                known = x[column]
                if abs(known) <= NEGLIGIBLE:
                    x[column] = 0.0
                    continue
                vector.index[count] = column
                count += 1
                entry, end = triangle.column_start[column], triangle.column_start[column + 1]
                entries += end - entry
                while entry < end:
                    x[by_column.row[entry]] -= by_column.value[entry] * known
                    mark(pending, by_column.row[entry])
                    entry += 1
                entry = triangle.last_appended[column]
                while entry != END:
                    x[by_row.row[entry]] -= by_row.value[entry] * known
                    mark(pending, by_row.row[entry])
                    entry = triangle.previous_appended[entry]
                    appended += 1
    vector.count = count
    triangle.work += VISIT_WORK * count + SPARSE_ENTRY_WORK * (entries + 3 * appended)
    triangle.appended_work += SPARSE_ENTRY_WORK * 3 * appended


@kernel
def backward_sparse(triangle: Triangle, vector: SparseVector) -> None:
    """Solve T' x = vector in place."""
    x, pending, by_row = vector.value, triangle.pending, triangle.by_row
    for k in range(vector.count):
        mark(pending, vector.index[k])
    count = work = appended_work = 0
    for first in range((triangle.size - 1) >> 9 << 3, -1, -8):
        for word in range(first + words_to_visit(pending, first) - 1, first - 1, -1):
            while pending[word] != 0:
                bit = highest_bit(pending[word])
                pending[word] ^= 1 << bit
                row = 64 * word + bit
                known = x[row]
                if abs(known) <= NEGLIGIBLE:
                    x[row] = 0.0
                    continue
                vector.index[count] = row
                count += 1
                entry, end = triangle.row_start[row], triangle.row_end[row]
                row_work = VISIT_WORK + SPARSE_ENTRY_WORK * (end - entry)
                work += row_work
                appended_work += row_work * (row >= triangle.first_size)
                while entry < end:
                    x[by_row.column[entry]] -= by_row.value[entry] * known
                    mark(pending, by_row.column[entry])
                    entry += 1
    vector.count = count
    triangle.work += work
    triangle.appended_work += appended_work


@kernel
def forward_dense(triangle: Triangle, x: Floats) -> None:
    """Solve T x = b in place."""
    by_row, by_column = triangle.by_row, triangle.by_column
    for entry in range(by_column.count):
        x[by_column.row[entry]] -= by_column.value[entry] * x[by_column.column[entry]]
    for row in range(triangle.first_size, triangle.size):
        total = 0.0
        for entry in range(triangle.row_start[row], triangle.row_end[row]):
            total += by_row.value[entry] * x[by_row.column[entry]]
        x[row] -= total
    triangle.work += by_row.count
    triangle.appended_work += by_row.count - by_column.count


@kernel
def backward_dense(triangle: Triangle, x: Floats) -> None:
    """Solve T' x = b in place. Long rows repay a look at whether their multiplier is zero."""
    by_row, first_entries = triangle.by_row, triangle.by_column.count
    eliminate_rows(triangle, x, triangle.first_size, triangle.size)
    triangle.appended_work += by_row.count - first_entries
    if first_entries > LONG_ROW * (triangle.first_size - triangle.empty_rows):
        eliminate_rows(triangle, x, triangle.empty_rows, triangle.first_size)
        return
    for entry in range(first_entries - 1, -1, -1):
        x[by_row.column[entry]] -= by_row.value[entry] * x[by_row.row[entry]]
    triangle.work += first_entries


@kernel
def eliminate_rows(triangle: Triangle, x: Floats, first: int, end: int) -> None:
    by_row, work = triangle.by_row, 2 * (end - first)
    for row in range(end - 1, first - 1, -1):
        known = x[row]
        if abs(known) > NEGLIGIBLE:
            work += 8 + triangle.row_end[row] - triangle.row_start[row]
            for entry in range(triangle.row_start[row], triangle.row_end[row]):
                x[by_row.column[entry]] -= by_row.value[entry] * known
    triangle.work += work


@kernel
def backward_partial(triangle: Triangle, x: Floats) -> None:
    """Solve T' x = b in place, but leave the unknowns of the empty rows to `finish_unknown`."""
    by_column, first = triangle.by_column, triangle.column_start[triangle.empty_rows]
    eliminate_rows(triangle, x, triangle.first_size, triangle.size)
    for entry in range(by_column.count - 1, first - 1, -1):
        x[by_column.column[entry]] -= by_column.value[entry] * x[by_column.row[entry]]
    triangle.work += by_column.count - first
    triangle.appended_work += triangle.by_row.count - by_column.count


@kernel(inline=True)
def finish_unknown(triangle: Triangle, x: Floats, k: int) -> float:
    by_column, total = triangle.by_column, x[k]
    if k < triangle.empty_rows:
        entry, end = triangle.column_start[k], triangle.column_start[k + 1]
        while entry < end:
            total -= by_column.value[entry] * x[by_column.row[entry]]
            entry += 1
    return total


@kernel(inline=True)
def partial_work(triangle: Triangle, wanted: int) -> float:
    """Of `backward_partial`, and of finishing so many unknowns."""
    left_out = triangle.column_start[triangle.empty_rows]
    for_each = FINISH_WORK + left_out / max(triangle.empty_rows, 1)
    return triangle.by_row.count - left_out + triangle.size // 8 + wanted * for_each
