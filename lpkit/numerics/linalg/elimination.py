"""The outcome of Gaussian elimination on a basis, and its first stage: the singletons.

The basis has the matrix's columns `basic[0], basic[1], ...`; their numbers 0, 1, ... are called
positions. Most of an LP basis is triangular, and is eliminated here without any arithmetic.
"""

from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.jit.layout import empty, part
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.triangle import Entries, append

ACTIVE = -1
"""The step of a row or a position that has no pivot yet."""


class Elimination(Record):
    """The pivots in the order taken, and the factors' entries by row and position."""

    steps: int
    step_of_row: Ints = empty("size")
    step_of_position: Ints = empty("size")
    inverse_pivot: Floats = empty("most_steps")  # by step
    lower: Entries = part()  # (row, position, entry), not yet divided by the pivot
    upper: Entries = part()  # (position, row, entry), likewise
    # The pattern of the basis by rows, and the active entries of each row and position.
    row_start: Ints = empty("size + 1")
    row_positions: Ints = empty("capacity")
    row_count: Ints = empty("size")
    column_count: Ints = empty("size")
    singletons: Ints = empty("size + 1")
    work: int
    # Entries passed in searches. They are too few to count in `work`, unless a line is very long.
    searched: int


@kernel(inline=True)
def record_pivot(elimination: Elimination, row: int, position: int, pivot: float) -> None:
    elimination.step_of_row[row] = elimination.step_of_position[position] = elimination.steps
    elimination.inverse_pivot[elimination.steps] = 1.0 / pivot
    elimination.steps += 1


@kernel
def pivot_on_unit_columns(elimination: Elimination, matrix: SparseMatrix, basic: Ints) -> int:
    """Start afresh with the slacks and their like. Returns the number of entries in the basis."""
    elimination.steps = elimination.lower.count = elimination.upper.count = 0
    for k in range(len(basic)):
        elimination.step_of_row[k] = elimination.step_of_position[k] = ACTIVE
    entries = 0
    for position in range(len(basic)):
        first = matrix.start[basic[position]]
        length = matrix.start[basic[position] + 1] - first
        entries += length
        if length == 1 and elimination.step_of_row[matrix.index[first]] == ACTIVE:
            record_pivot(elimination, matrix.index[first], position, matrix.value[first])
    elimination.work, elimination.searched = 30 * len(basic) + 25 * entries, 0
    return entries


@kernel(inline=True)
def effort_of(elimination: Elimination) -> int:
    """What decides when an elimination pauses."""
    return elimination.work + elimination.searched


@kernel
def index_by_rows(elimination: Elimination, matrix: SparseMatrix, basic: Ints) -> None:
    """Find the pattern of the active columns by rows, and count the active entries."""
    row_start, row_count = elimination.row_start, elimination.row_count
    for row in range(len(basic)):
        row_count[row] = 0
    for position in range(len(basic)):
        if elimination.step_of_position[position] == ACTIVE:
            count = 0
            for entry in range(matrix.start[basic[position]], matrix.start[basic[position] + 1]):
                row_count[matrix.index[entry]] += 1
                count += elimination.step_of_row[matrix.index[entry]] == ACTIVE
            elimination.column_count[position] = count
    total = 0
    for row in range(len(basic)):
        total += row_count[row]
        row_start[row] = total
    row_start[len(basic)] = total
    for position in range(len(basic)):
        if elimination.step_of_position[position] == ACTIVE:
            for entry in range(matrix.start[basic[position]], matrix.start[basic[position] + 1]):
                row_start[matrix.index[entry]] -= 1
                elimination.row_positions[row_start[matrix.index[entry]]] = position


@kernel
def pivot_on_column_singletons(elimination: Elimination, matrix: SparseMatrix, basic: Ints) -> None:
    """A column with one active entry goes to U. Its row leaves, which may make more of them."""
    queue, count = elimination.singletons, elimination.column_count
    found = done = 0
    for position in range(len(basic)):
        queue[found] = position
        found += (elimination.step_of_position[position] == ACTIVE) & (count[position] == 1)
    while done < found:
        position = queue[done]
        done += 1
        if count[position] != 1:
            continue
        pivot_entry = 0
        for entry in range(matrix.start[basic[position]], matrix.start[basic[position] + 1]):
            if elimination.step_of_row[matrix.index[entry]] == ACTIVE:
                pivot_entry = entry
            else:
                append(elimination.upper, position, matrix.index[entry], matrix.value[entry])
        row = matrix.index[pivot_entry]
        record_pivot(elimination, row, position, matrix.value[pivot_entry])
        for entry in range(elimination.row_start[row], elimination.row_start[row + 1]):
            other = elimination.row_positions[entry]
            count[other] -= 1
            queue[found] = other
            found += count[other] == 1


@kernel
def pivot_on_row_singletons(elimination: Elimination, matrix: SparseMatrix, basic: Ints) -> None:
    """A row with one active entry sends that column to L. Nothing is updated, so nothing grows."""
    queue, count = elimination.singletons, elimination.row_count
    found = done = 0
    for row in range(len(basic)):
        queue[found] = row
        found += (elimination.step_of_row[row] == ACTIVE) & (count[row] == 1)
    while done < found:
        pivot_row = queue[done]
        done += 1
        if count[pivot_row] != 1:
            continue
        entry = elimination.row_start[pivot_row]
        while elimination.step_of_position[elimination.row_positions[entry]] != ACTIVE:
            entry += 1
        position, pivot = elimination.row_positions[entry], 0.0
        for entry in range(matrix.start[basic[position]], matrix.start[basic[position] + 1]):
            row = matrix.index[entry]
            if row == pivot_row:
                pivot = matrix.value[entry]
            elif elimination.step_of_row[row] != ACTIVE:
                append(elimination.upper, position, row, matrix.value[entry])
            else:
                append(elimination.lower, row, position, matrix.value[entry])
                count[row] -= 1
                queue[found] = row
                found += count[row] == 1
        record_pivot(elimination, pivot_row, position, pivot)
