"""A row that can be met only at one extreme of its activity puts each variable on a bound."""

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.presolve.postsolve_stack import (
    FORCING_ROW,
    PostsolveStack,
    Restored,
    push_entries,
    push_step,
    read_step,
    side_times,
)
from lpkit.presolve.reductions.fixed_columns import fix_column
from lpkit.presolve.workspace import CANCELLED, FORCING_ROWS, TOLERANCE, Workspace, remove_line


@kernel(inline=True)
def is_no_room(space: Workspace, room: float, activity: float, tolerance: float) -> bool:
    """With integers only rounding may be overlooked, since no later check would miss a point."""
    return abs(room) <= tolerance and not (space.has_integers and room > CANCELLED * abs(activity))


@kernel
def remove_if_forcing(
    space: Workspace, row: int, least: float, greatest: float, finest: float
) -> bool:
    """The room that is overlooked must be nothing beside even the finest term: a variable with a
    tiny range may stand for others with large ones."""
    rows, stack, tolerance = space.rows, space.stack, TOLERANCE * min(1.0, finest)
    if is_no_room(space, rows.upper[row] - least, least, tolerance):
        tight_side = AT_UPPER
    elif is_no_room(space, greatest - rows.lower[row], greatest, tolerance):
        tight_side = AT_LOWER
    else:
        return False
    push_step(stack, FORCING_ROW, (row, tight_side, 0), (0.0, 0.0, 0.0, 0.0))
    push_entries(stack, rows, row, NONE)
    remove_line(space, rows, row, space.columns)
    for entry in range(stack.start[stack.steps - 1], stack.start[stack.steps]):
        fix_column(space, stack.index[entry], side_times(tight_side, -stack.value[entry]))
    space.applied[FORCING_ROWS] += 1
    return True


@kernel
def undo_forcing_row(stack: PostsolveStack, k: int, point: Restored) -> None:
    """The row's dual is the least that gives every reduced cost the sign that its bound needs."""
    row, tight_side, _, _, _, _, _ = read_step(stack, k)
    sign, dual, basic = 1.0 if tight_side == AT_LOWER else -1.0, 0.0, NONE
    for entry in range(stack.start[k], stack.start[k + 1]):
        ratio = point.reduced_cost[stack.index[entry]] / stack.value[entry]
        if sign * ratio > sign * dual:
            dual, basic = ratio, stack.index[entry]
    for entry in range(stack.start[k], stack.start[k + 1]):
        point.reduced_cost[stack.index[entry]] -= dual * stack.value[entry]
        point.basis_status[stack.index[entry]] = side_times(tight_side, -stack.value[entry])
    if basic != NONE:
        point.dual[row], point.row_status[row] = dual, tight_side
        point.basis_status[basic], point.reduced_cost[basic] = BASIC, 0.0
