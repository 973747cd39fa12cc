"""A row that is a multiple of another only adds its bounds to that one's."""

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC
from lpkit.numerics.jit import kernel
from lpkit.presolve.parallel import Signatures, find_parallel, start_search
from lpkit.presolve.postsolve_stack import (
    PARALLEL_ROW,
    PostsolveStack,
    Restored,
    push_step,
    read_step,
    side_times,
)
from lpkit.presolve.reductions.substitution import largest_in
from lpkit.presolve.workspace import (
    PARALLEL_ROWS,
    Side,
    Workspace,
    blur_row,
    bounds_times,
    intersect_bounds,
    largest_finite,
    remove_line,
)

LARGEST_SIZE = 1e7
"""With larger numbers, rows that are parallel but for rounding may differ on integer points."""


@kernel
def size_of(rows: Side, row: int) -> float:
    """The largest of its entries and sides."""
    return max(largest_in(rows, row), largest_finite(rows.lower[row], rows.upper[row]))


@kernel
def remove_parallel_rows(space: Workspace, table: Signatures) -> None:
    rows = space.rows
    start_search(table, rows)
    for row in range(len(rows.length)):
        if rows.length[row] < 2:
            continue
        slot, factor = find_parallel(table, rows, row)
        if factor == 0.0:
            continue
        kept = table.slots[slot]
        if space.has_integers and max(size_of(rows, row), size_of(rows, kept)) > LARGEST_SIZE:
            continue
        lower, upper = bounds_times(rows, row, 1.0 / factor)
        fits, new_lower, new_upper = intersect_bounds(rows, kept, lower, upper)
        if fits:  # else the two conflict, which the simplex will prove
            sides = AT_LOWER * new_lower | AT_UPPER * new_upper
            push_step(space.stack, PARALLEL_ROW, (row, kept, sides), (factor, 0.0, 0.0, 0.0))
            remove_line(space, rows, row, space.columns)
            space.is_summarised[kept] = False
            forgiven = min(space.forgiven[kept], space.forgiven[row] / abs(factor))
            blur_row(space, kept, forgiven, 0.0)
            space.applied[PARALLEL_ROWS] += 1


@kernel
def undo_parallel_row(stack: PostsolveStack, k: int, point: Restored) -> None:
    """The dual belongs to the row whose bound is tight."""
    row, kept, sides, factor, _, _, _ = read_step(stack, k)
    if point.row_status[kept] & sides:
        point.row_status[row] = side_times(point.row_status[kept], factor)
        point.dual[row] = point.dual[kept] / factor
        point.row_status[kept], point.dual[kept] = BASIC, 0.0
