"""Columns that are multiples of each other do the same job. At the same price they merge into one
variable; otherwise the dearer is not needed if the cheaper has no limit."""

import numpy as np

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, FREE
from lpkit.numerics.jit import kernel
from lpkit.presolve.parallel import Signatures, find_parallel, start_search
from lpkit.presolve.postsolve_stack import (
    OLD_BOUNDS,
    PARALLEL_COLUMN,
    PostsolveStack,
    Restored,
    nonbasic_status,
    push_step,
    read_step,
    side_for,
    side_times,
)
from lpkit.presolve.reductions.fixed_columns import fix_column
from lpkit.presolve.workspace import (
    PARALLEL_COLUMNS,
    Workspace,
    bounds_times,
    difference,
    end_of,
    enqueue,
    remove_line,
)


@kernel
def remove_parallel_columns(space: Workspace, table: Signatures) -> None:
    columns = space.columns
    start_search(table, columns)
    for column in range(len(columns.length)):
        if columns.length[column] == 0 or space.is_integer[column]:
            continue
        slot, factor = find_parallel(table, columns, column)
        if factor == 0.0:
            continue
        kept = table.slots[slot]
        for entry in range(columns.start[kept], end_of(columns, kept)):
            space.is_summarised[columns.index[entry]] = False
        surcharge = difference(space.cost[column], factor * space.cost[kept])
        if surcharge == 0.0:
            if not merge(space, column, kept, factor):
                continue
        elif not fix_if_replaceable(space, column, kept, factor, surcharge):
            if not fix_if_replaceable(space, kept, column, 1.0 / factor, -surcharge / factor):
                continue
            table.slots[slot] = column
        space.applied[PARALLEL_COLUMNS] += 1


@kernel
def fix_if_replaceable(
    space: Workspace, column: int, other: int, factor: float, surcharge: float
) -> bool:
    """A unit of `column` does the work of `factor` units of `other`, at a surcharge."""
    columns, side = space.columns, side_for(surcharge)
    bound = columns.lower[column] if side == AT_LOWER else columns.upper[column]
    limit = columns.upper[other] if surcharge * factor > 0.0 else columns.lower[other]
    if abs(bound) == np.inf or abs(limit) < np.inf:
        return False
    fix_column(space, column, side)
    return True


@kernel
def merge(space: Workspace, column: int, kept: int, factor: float) -> bool:
    """The kept variable now stands for itself plus `factor` times the other. A free sum may rest at
    zero, so it is formed only if both parts can then rest on their bounds."""
    columns, stack = space.columns, space.stack
    lower, upper = columns.lower[kept], columns.upper[kept]
    low, high = bounds_times(columns, column, factor)
    rest = nonbasic_status(columns.lower[column], columns.upper[column])[1]
    is_free = lower + low == -np.inf and upper + high == np.inf
    if is_free and nonbasic_status(lower, upper)[1] + factor * rest != 0.0:
        return False
    push_step(stack, PARALLEL_COLUMN, (column, kept, 0), (factor, lower, upper, 0.0))
    push_step(
        stack, OLD_BOUNDS, (0, 0, 0), (columns.lower[column], columns.upper[column], 0.0, 0.0)
    )
    columns.lower[kept], columns.upper[kept] = lower + low, upper + high
    remove_line(space, columns, column, space.rows)
    enqueue(columns, kept)
    return True


@kernel
def undo_parallel_column(stack: PostsolveStack, k: int, point: Restored) -> None:
    """Rest the removed variable on a bound. If the kept one cannot make up the rest, they swap."""
    column, kept, _, factor, kept_lower, kept_upper, _ = read_step(stack, k)
    _, _, _, lower, upper, _, _ = read_step(stack, k + 1)
    total, status = point.x[kept], point.basis_status[kept]
    point.reduced_cost[column] = factor * point.reduced_cost[kept]
    if point.has_basis and AT_LOWER <= status <= AT_UPPER:
        point.x[kept] = kept_lower if status == AT_LOWER else kept_upper
        point.basis_status[column] = side_times(status, factor)
        point.x[column] = lower if point.basis_status[column] == AT_LOWER else upper
        return
    point.basis_status[column], point.x[column] = nonbasic_status(lower, upper)
    point.x[kept] = total - factor * point.x[column]
    if status == FREE:
        point.basis_status[kept], point.x[kept] = nonbasic_status(kept_lower, kept_upper)
    elif not kept_lower <= point.x[kept] <= kept_upper:
        point.basis_status[kept] = AT_LOWER if point.x[kept] < kept_lower else AT_UPPER
        point.x[kept] = min(max(point.x[kept], kept_lower), kept_upper)
        point.basis_status[column], point.x[column] = BASIC, (total - point.x[kept]) / factor
    if not point.has_basis:
        point.basis_status[kept], point.basis_status[column] = (
            side_for(point.reduced_cost[kept]),
            side_for(point.reduced_cost[column]),
        )
