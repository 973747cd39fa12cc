"""A row with one entry is a bound on its variable."""

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC
from lpkit.numerics.jit import kernel
from lpkit.presolve.postsolve_stack import (
    SINGLETON_ROW,
    PostsolveStack,
    Restored,
    push_step,
    read_step,
    side_times,
)
from lpkit.presolve.reductions.integer_rounding import steps_within
from lpkit.presolve.reductions.redundant_rows import is_conflict
from lpkit.presolve.workspace import (
    SINGLETON_ROWS,
    Workspace,
    bounds_times,
    enqueue_crossing,
    intersect_bounds,
    remove_line,
)

SHORT_COLUMN = 100
"""A longer column queues its rows once, in its own turn, not for each bound that it is given."""


@kernel
def remove_singleton_row(space: Workspace, row: int) -> None:
    rows, columns = space.rows, space.columns
    column, coefficient = rows.index[rows.start[row]], rows.value[rows.start[row]]
    one, other = rows.lower[row] / coefficient, rows.upper[row] / coefficient
    lower, upper = min(one, other), max(one, other)
    if space.is_integer[column]:
        step = abs(coefficient)
        least, most = bounds_times(rows, row, coefficient / step)
        tolerance = space.forgiven[row]
        lower, upper = -steps_within(-least, step, tolerance), steps_within(most, step, tolerance)
    fits, new_lower, new_upper = False, False, False
    if lower <= upper:
        fits, new_lower, new_upper = intersect_bounds(columns, column, lower, upper)
    if not fits:
        least, greatest = bounds_times(columns, column, coefficient)
        is_conflict(space, row, least, greatest)
        return
    sides = AT_LOWER * new_lower | AT_UPPER * new_upper
    if sides:
        push_step(space.stack, SINGLETON_ROW, (row, column, sides), (coefficient, 0.0, 0.0, 0.0))
        if columns.length[column] <= SHORT_COLUMN:
            enqueue_crossing(columns, column, rows)
            space.work += columns.length[column]
        else:
            space.has_news[column] = True
    remove_line(space, rows, row, columns)
    space.applied[SINGLETON_ROWS] += 1


@kernel
def undo_singleton_row(stack: PostsolveStack, k: int, point: Restored) -> None:
    """If the variable rests on a bound that the row gave it, then it is the row that is tight."""
    row, column, sides, coefficient, _, _, _ = read_step(stack, k)
    if point.basis_status[column] & sides:
        point.row_status[row] = side_times(point.basis_status[column], coefficient)
        point.dual[row] = point.reduced_cost[column] / coefficient
        point.basis_status[column], point.reduced_cost[column] = BASIC, 0.0
