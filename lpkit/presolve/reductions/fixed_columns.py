"""A variable whose value is known is a constant in its rows and in the objective."""

from lpkit.core.lp_data import AT_UPPER, FIXED, FREE
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.presolve.postsolve_stack import (
    FIXED_COLUMN,
    PostsolveStack,
    Restored,
    dot_entries,
    push_entries,
    push_step,
    read_step,
    side_for,
)
from lpkit.presolve.workspace import FIXED_COLUMNS, Workspace, end_of, remove_line, shift_row


@kernel
def remove_if_fixed(space: Workspace, column: int) -> bool:
    if space.columns.lower[column] != space.columns.upper[column]:
        return False
    fix_column(space, column, FIXED)
    space.applied[FIXED_COLUMNS] += 1
    return True


@kernel
def fix_column(space: Workspace, column: int, status: int) -> None:
    """Remove a variable that has the given basis status; a FREE one sits at zero."""
    columns = space.columns
    value = columns.upper[column] if status == AT_UPPER else columns.lower[column]
    value = 0.0 if status == FREE else value
    status = FIXED if columns.lower[column] == columns.upper[column] else status
    push_step(space.stack, FIXED_COLUMN, (column, status, 0), (value, space.cost[column], 0.0, 0.0))
    push_entries(space.stack, columns, column, NONE)
    if value != 0.0:
        space.largest_amount = max(space.largest_amount, abs(value))
        space.offset += space.cost[column] * value
        for entry in range(columns.start[column], end_of(columns, column)):
            shift_row(space, columns.index[entry], columns.value[entry] * value)
    remove_line(space, columns, column, space.rows)


@kernel
def undo_fixed_column(stack: PostsolveStack, k: int, point: Restored) -> None:
    column, status, _, value, cost, _, _ = read_step(stack, k)
    priced = dot_entries(stack, stack.start[k], stack.start[k + 1], point.dual)
    point.x[column], point.reduced_cost[column] = value, point.cost_weight * cost - priced
    point.basis_status[column] = side_for(point.reduced_cost[column]) if status == FIXED else status
