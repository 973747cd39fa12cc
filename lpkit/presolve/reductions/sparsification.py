"""Subtracting a multiple of an equation from another row can cancel entries of that row.

Only rows that hold all of the equation's variables, or all but one, are tried (Achterberg, Bixby,
Gu, Rothberg and Weninger, 2020). Any such row is in one of the equation's two shortest columns.
"""

from lpkit.core.lp_data import BASIC
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.dynamic_storage import move_line
from lpkit.presolve.postsolve_stack import (
    SPARSIFICATION,
    PostsolveStack,
    Restored,
    push_step,
    read_step,
    side_for,
)
from lpkit.presolve.reductions.substitution import subtract_entry
from lpkit.presolve.workspace import (
    SPARSIFIED_ROWS,
    Side,
    Workspace,
    difference,
    end_of,
    find_entry,
    shift_row,
)

LARGEST_FACTOR = 1e3
LEAST_GAIN = 2
"""Entries that a row must lose. One alone is not worth the rounding of the others."""
NEARLY_CANCELLED = 1e-3
"""An entry that would shrink to less than this part of itself, and not to zero, loses digits."""


@kernel
def sparsify(space: Workspace, budget: int) -> None:
    rows, columns, stack = space.rows, space.columns, space.stack
    for equation in range(len(rows.length)):
        if space.work >= budget:
            return
        if rows.length[equation] < 2 or rows.lower[equation] != rows.upper[equation]:
            continue
        push_step(stack, SPARSIFICATION, (equation, 0, 0), (0.0, 0.0, 0.0, 0.0))
        shortest = shortest_column(space, equation, NONE)
        for column in (shortest, shortest_column(space, equation, shortest)):
            pivot = rows.value[find_entry(space, equation, column)]
            for offset in range(columns.length[column] - 1, -1, -1):  # the column shrinks
                entry = columns.start[column] + offset
                row, factor = columns.index[entry] + 0, columns.value[entry] / pivot
                if row != equation and space.work < budget and gains(space, row, equation, factor):
                    subtract_equation(space, row, equation, factor)
        stack.steps -= stack.start[stack.steps] == stack.start[stack.steps - 1]  # nothing was done


@kernel
def shortest_column(space: Workspace, row: int, without: int) -> int:
    rows, lengths, best = space.rows, space.columns.length, NONE
    for entry in range(rows.start[row], end_of(rows, row)):
        column = rows.index[entry]
        if column != without and (best == NONE or lengths[column] < lengths[best]):
            best = column
    return best


@kernel
def gains(space: Workspace, row: int, equation: int, factor: float) -> bool:
    """Whether the subtraction is safe and worthwhile. It makes room for the one new entry."""
    rows, cancelled, missing = space.rows, 0, NONE
    is_moderate = 1 / LARGEST_FACTOR <= abs(factor) <= LARGEST_FACTOR
    space.work += 1
    if not is_moderate or rows.length[row] < rows.length[equation] - 1:
        return False
    for entry in range(rows.start[equation], end_of(rows, equation)):
        shared = find_entry(space, row, rows.index[entry])
        if shared == NONE and missing != NONE:
            return False
        if shared == NONE:
            missing = rows.index[entry]
            continue
        left = difference(rows.value[shared], factor * rows.value[entry])
        if 0.0 < abs(left) < NEARLY_CANCELLED * abs(rows.value[shared]):
            return False
        cancelled += left == 0.0
    if missing == NONE:
        return cancelled >= LEAST_GAIN
    return cancelled > LEAST_GAIN and has_room(rows, row) and has_room(space.columns, missing)


@kernel(inline=True)
def has_room(side: Side, line: int) -> bool:
    return side.length[line] < side.room[line] or move_line(side, line, side.length[line] + 1)


@kernel
def subtract_equation(space: Workspace, row: int, equation: int, factor: float) -> None:
    rows, stack = space.rows, space.stack
    end = stack.start[stack.steps]
    stack.index[end], stack.value[end], stack.start[stack.steps] = row, factor, end + 1
    shift_row(space, row, factor * rows.lower[equation])
    for entry in range(rows.start[equation], end_of(rows, equation)):
        subtract_entry(space, row, rows.index[entry], factor * rows.value[entry])
    space.is_summarised[row] = space.is_summarised[equation] = False
    space.applied[SPARSIFIED_ROWS] += 1


@kernel
def undo_sparsification(stack: PostsolveStack, k: int, point: Restored) -> None:
    """The equation takes back its share of the other rows' duals. If its slack is basic, the old
    rows do not give the same basic solution, and only pivots can mend that."""
    equation = read_step(stack, k)[0]
    for entry in range(stack.start[k], stack.start[k + 1]):
        row = stack.index[entry]
        point.dual[equation] -= stack.value[entry] * point.dual[row]
        point.needs_pivots |= point.row_status[equation] == BASIC != point.row_status[row]
    if point.row_status[equation] != BASIC or not point.has_basis:
        point.row_status[equation] = side_for(point.dual[equation])
