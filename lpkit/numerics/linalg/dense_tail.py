"""The end of an elimination: its longest columns join the nucleus, and once that has filled in,
dense loops beat sparse ones.

These steps borrow the work arrays of the earlier ones, which are idle by then, under other names.
"""

from lpkit.numerics.jit import Floats, Ints, kernel
from lpkit.numerics.linalg.dynamic_storage import (
    add_to_lists,
    move_line,
    open_line,
    remove_from_lists,
)
from lpkit.numerics.linalg.elimination import ACTIVE, Elimination, effort_of, record_pivot
from lpkit.numerics.linalg.markowitz import SMALLEST_PIVOT, Nucleus, drop_if_dependent, insert
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.triangle import append
from lpkit.numerics.linalg.vector import NEGLIGIBLE


@kernel
def admit_deferred(
    nucleus: Nucleus, elimination: Elimination, matrix: SparseMatrix, basic: Ints
) -> bool:
    """Bring one long column into the nucleus. False if out of room."""
    columns, rows, size = nucleus.columns, nucleus.rows, len(basic)
    upper = elimination.upper
    if min(len(columns.index) - columns.used, len(upper.row) - upper.count) < size:
        return False
    nucleus.deferred_count -= 1
    position, values = nucleus.deferred[nucleus.deferred_count], nucleus.multiplier
    for entry in range(matrix.start[basic[position]], matrix.start[basic[position] + 1]):
        values[matrix.index[entry]] = matrix.value[entry]
    repeat_row_operations(elimination, values)
    open_line(columns, position, size - elimination.steps)
    has_room = True
    for row in range(size):
        value, values[row] = values[row], 0.0
        if abs(value) <= NEGLIGIBLE:
            continue
        if elimination.step_of_row[row] != ACTIVE:
            append(upper, position, row, value)
        elif rows.length[row] < rows.room[row] or move_line(rows, row, rows.length[row] + 1):
            remove_from_lists(nucleus.rows_by_length, row)
            insert(nucleus, row, position, value)
            add_to_lists(nucleus.rows_by_length, row, rows.length[row])
        else:
            has_room = False
    nucleus.largest[position] = -1.0
    add_to_lists(nucleus.columns_by_length, position, columns.length[position])
    drop_if_dependent(nucleus, position)
    return has_room


@kernel
def repeat_row_operations(elimination: Elimination, values: Floats) -> None:
    """Do to a column what the pivots so far would have done to it."""
    lower, row_of_step = elimination.lower, elimination.singletons
    for row in range(len(values)):
        if elimination.step_of_row[row] != ACTIVE:
            row_of_step[elimination.step_of_row[row]] = row
    for entry in range(lower.count):
        step = elimination.step_of_position[lower.column[entry]]
        multiplier = lower.value[entry] * elimination.inverse_pivot[step]
        values[lower.row[entry]] -= multiplier * values[row_of_step[step]]
    elimination.work += 6 * len(values) + 4 * lower.count


@kernel
def load_dense_tail(nucleus: Nucleus, elimination: Elimination) -> None:
    """A square block by columns, shortest first, in the free end of the nucleus's own arrays."""
    columns, all_rows = nucleus.columns, len(elimination.step_of_row)
    size = all_rows - elimination.steps
    rows, positions, place_of_row = (
        elimination.row_count,
        elimination.singletons,
        nucleus.updated_in,
    )
    block = columns.value[columns.used : columns.used + size * size]
    for entry in range(size * size):
        block[entry] = 0.0
    count = 0
    for row in range(all_rows):
        if elimination.step_of_row[row] == ACTIVE:
            rows[count], place_of_row[row] = row, count
            count += 1
    count = 0
    for head in range(all_rows, all_rows + size + 1):
        position = nucleus.columns_by_length.after[head]
        while position != head:
            first = columns.start[position]
            for entry in range(first, first + columns.length[position]):
                block[count * size + place_of_row[columns.index[entry]]] = columns.value[entry]
            positions[count] = position
            count += 1
            position = nucleus.columns_by_length.after[position]
    nucleus.tail_size, nucleus.tail_column = size, 0


@kernel
def eliminate_dense_tail(nucleus: Nucleus, elimination: Elimination, pause: int) -> bool:
    """Left-looking, with partial pivoting. A column without a pivot stays active. False if it
    pauses."""
    size, rows, positions = nucleus.tail_size, elimination.row_count, elimination.singletons
    block = nucleus.columns.value[nucleus.columns.used : nucleus.columns.used + size * size]
    done, swapped = elimination.steps + size - len(rows), nucleus.updated_in
    smallest = max(SMALLEST_PIVOT, nucleus.dependent / nucleus.threshold)
    for j in range(nucleus.tail_column, size):
        if effort_of(elimination) > pause:
            nucleus.tail_column = j
            return False
        # The first `done` columns of the block have given way to the multipliers.
        column = block[j * size : (j + 1) * size]
        for k in range(done):
            column[k], column[swapped[k]] = column[swapped[k]], column[k]
        elimination.work += subtract_earlier_columns(block, done, column)
        best = done
        for i in range(done, size):
            if abs(column[i]) > abs(column[best]):
                best = i
        pivot = column[best]
        if abs(pivot) < smallest:
            continue
        rows[done], rows[best], swapped[done] = rows[best], rows[done], best
        column[best] = column[done]
        for k in range(done):
            start = k * size
            block[start + done], block[start + best] = block[start + best], block[start + done]
            if abs(column[k]) > NEGLIGIBLE:
                append(elimination.upper, positions[j], rows[k], column[k])
        record_pivot(elimination, rows[done], positions[j], pivot)
        for i in range(done + 1, size):
            if abs(column[i]) > NEGLIGIBLE:
                append(elimination.lower, rows[i], positions[j], column[i])
            block[done * size + i] = column[i] * (1.0 / pivot)
        done += 1
    return True


@kernel
def subtract_earlier_columns(block: Floats, done: int, column: Floats) -> int:
    """Four to a pass, which saves most of the loads and stores. Returns the work."""
    size, work = len(column), 0
    for first in range(0, done, 4):
        end = min(first + 4, done)
        last = size if end - first < 4 else end
        for k in range(first, end):
            for i in range(k + 1, last):
                column[i] -= column[k] * block[k * size + i]
        if last < size:
            a, b, c, d = column[first], column[first + 1], column[first + 2], column[first + 3]
            if abs(a) + abs(b) + abs(c) + abs(d) > NEGLIGIBLE:
                four, rest = block[first * size + end :], column[end:]
                for i in range(len(rest)):
                    pair = a * four[i] + b * four[size + i]
                    rest[i] -= pair + (c * four[2 * size + i] + d * four[3 * size + i])
                work += 60 + len(rest) // 2
    return work + 10 * size
