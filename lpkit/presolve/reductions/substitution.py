"""An equation gives one of its variables in terms of the others.

The variable leaves the objective and all other rows. Its bounds become those of the equation, which
is then a range row; if they were implied anyway, the row goes too. Column singletons and doubleton
equations are special cases.
"""

import numpy as np

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.presolve.implications import is_implied_free
from lpkit.presolve.postsolve_stack import (
    OLD_BOUNDS,
    SUBSTITUTION,
    PostsolveStack,
    Restored,
    dot_entries,
    nonbasic_status,
    push_entries,
    push_step,
    read_step,
    side_for,
    side_times,
)
from lpkit.presolve.reductions.integer_rounding import may_solve_for
from lpkit.presolve.reductions.tight_rows import make_tight, only_stop
from lpkit.presolve.workspace import (
    SUBSTITUTIONS,
    Side,
    Workspace,
    blur_row,
    bounds_times,
    difference,
    end_of,
    find_entry,
    insert_entry,
    largest_finite,
    make_room_across,
    note_subtraction,
    remove_line,
    shift_row,
    subtract,
    take_out,
)

STABLE = 0.01
"""A pivot must be this part of the largest entry of its row, or of its column."""

VANISHED = 1e-100
"""Fill-in that a long chain has made so small is left out, before its products underflow."""

ROUNDED = 1e-7
"""Data that were written with few digits differ by up to this part where they should cancel."""

MOST_PRODUCTS = 400
"""No fill-in is counted for an update of more entries than this."""


@kernel
def substitute_if_implied_free(space: Workspace, column: int, most_fill: int) -> bool:
    """Use the shortest stable equation, or else a row that the variable makes tight, if the model
    grows by at most `most_fill` entries."""
    columns, rows = space.columns, space.rows
    row, side = NONE, AT_LOWER
    if not is_implied_free(space, column):
        return False
    for entry in range(columns.start[column], end_of(columns, column)):
        i = columns.index[entry]
        is_shorter = row == NONE or rows.length[i] < rows.length[row]
        if rows.lower[i] == rows.upper[i] and is_shorter and is_fit_pivot(space, i, column):
            row = i
    for attempt in range(2):
        if row == NONE:
            row, side = only_stop(space, column, attempt == 0)
            row = row if row != NONE and is_fit_pivot(space, row, column) else NONE
    space.would_fill[column] = row != NONE and fills_more_than(space, row, column, most_fill)
    if row == NONE or space.would_fill[column]:
        return False
    make_tight(space, row, side)
    is_done = substitute(space, row, column, True)
    space.applied[SUBSTITUTIONS] += is_done
    return is_done


@kernel
def largest_in(side: Side, line: int) -> float:
    largest = 0.0
    for entry in range(side.start[line], end_of(side, line)):
        largest = max(largest, abs(side.value[entry]))
    return largest


@kernel
def is_fit_pivot(space: Workspace, row: int, column: int) -> bool:
    if (space.rows.length[row] - 1) * (space.columns.length[column] - 1) > MOST_PRODUCTS:
        return False
    if not may_solve_for(space, row, column):
        return False
    pivot = abs(space.rows.value[find_entry(space, row, column)])
    if pivot >= STABLE * largest_in(space.columns, column):
        return True
    return pivot >= STABLE * largest_in(space.rows, row)


@kernel
def fills_more_than(space: Workspace, row: int, column: int, most_fill: int) -> bool:
    rows, columns = space.rows, space.columns
    allowed = most_fill + rows.length[row] + columns.length[column] - 1
    if (rows.length[row] - 1) * (columns.length[column] - 1) <= allowed:
        return False
    for across in range(columns.start[column], end_of(columns, column)):
        for along in range(rows.start[row], end_of(rows, row)):
            if columns.index[across] != row:
                allowed -= find_entry(space, columns.index[across], rows.index[along]) == NONE
        if allowed < 0:
            return True
    return False


@kernel
def leaves_only_rounding(space: Workspace, row: int, column: int) -> bool:
    """Whether an entry would all but cancel. Scaling would make a constraint of what is left."""
    rows, columns = space.rows, space.columns
    pivot = rows.value[find_entry(space, row, column)]
    for across in range(columns.start[column], end_of(columns, column)):
        other, factor = columns.index[across], columns.value[across] / pivot
        for along in range(rows.start[row], end_of(rows, row) if other != row else 0):
            entry = (
                NONE if rows.index[along] == column else find_entry(space, other, rows.index[along])
            )
            if entry != NONE:
                left = difference(rows.value[entry], factor * rows.value[along])
                if 0.0 < abs(left) < ROUNDED * abs(rows.value[entry]):
                    return True
    return False


@kernel
def substitute(space: Workspace, row: int, column: int, is_free: bool) -> bool:
    """Eliminate the column. The row must be an equation, unless the column is a singleton without
    cost. False, with nothing changed, if there is no room for the fill-in, or it is unsafe."""
    rows, columns, stack = space.rows, space.columns, space.stack
    beside, below = rows.length[row] - 1, columns.length[column] - 1
    if stack.start[stack.steps] + space.entries + (beside + 1) * (below + 1) >= len(stack.index):
        return False
    if below > 0 and leaves_only_rounding(space, row, column):
        return False
    if below > 0 and not (
        make_room_across(columns, column, rows, beside)
        and make_room_across(rows, row, columns, below)
    ):
        return False
    pivot, cost = rows.value[find_entry(space, row, column)], space.cost[column]
    lower, upper = rows.lower[row], rows.upper[row]
    low, high = (-np.inf, np.inf) if is_free else bounds_times(columns, column, pivot)
    push_step(stack, SUBSTITUTION, (row, column, beside), (pivot, cost, lower, upper))
    push_entries(stack, rows, row, column)
    push_entries(stack, columns, column, row)
    push_step(
        stack, OLD_BOUNDS, (0, 0, 0), (columns.lower[column], columns.upper[column], 0.0, 0.0)
    )
    remove_line(space, columns, column, rows)

    first = stack.start[stack.steps - 2]
    for entry in range(first + beside, first + beside + below):
        shift_row(space, stack.index[entry], stack.value[entry] / pivot * lower)
        subtract_row(space, stack.index[entry], stack.value[entry] / pivot, first, beside)
    if cost != 0.0:
        space.offset += cost / pivot * lower
        for entry in range(first, first + beside):
            j = stack.index[entry]
            space.cost[j] = subtract(space, space.cost[j], cost / pivot * stack.value[entry])
    if is_free:
        remove_line(space, rows, row, columns)
    else:
        note_subtraction(space, row, largest_finite(low, high))
        rows.lower[row] = -np.inf if high == np.inf else subtract(space, lower, high)
        rows.upper[row] = np.inf if low == -np.inf else subtract(space, upper, low)
        space.is_summarised[row] = False
        # The row now stands for the variable's bounds, which have other units.
        blur_row(space, row, 0.0, max(abs(pivot), largest_finite(low, high)))
    space.work += beside + below
    return True


@kernel
def subtract_row(space: Workspace, row: int, factor: float, first: int, count: int) -> None:
    """Subtract a multiple of the remembered entries from a row."""
    for k in range(first, first + count):
        subtract_entry(space, row, space.stack.index[k], factor * space.stack.value[k])
    blur_row(space, row, space.forgiven[row], 0.0)
    space.is_summarised[row] = False


@kernel
def subtract_entry(space: Workspace, row: int, column: int, amount: float) -> None:
    """Both lines must have room, in case the entry is new."""
    rows, columns, entry = space.rows, space.columns, find_entry(space, row, column)
    if entry == NONE:
        if abs(amount) > VANISHED:
            insert_entry(space, row, column, -amount)
        if amount != np.rint(amount):
            space.largest_amount = max(space.largest_amount, abs(amount))
        return
    value, offset = subtract(space, rows.value[entry], amount), rows.twin[entry]
    rows.value[entry] = columns.value[columns.start[column] + offset] = value
    if value == 0.0:
        take_out(rows, row, entry - rows.start[row], columns)
        take_out(columns, column, offset, rows)
        space.entries -= 1


@kernel
def undo_substitution(stack: PostsolveStack, k: int, point: Restored) -> None:
    """The range row stood for the variable, which therefore takes over its basis status."""
    row, column, beside, pivot, cost, row_lower, row_upper = read_step(stack, k)
    _, _, _, lower, upper, _, _ = read_step(stack, k + 1)
    split, status = stack.start[k] + beside, point.row_status[row]
    others = dot_entries(stack, stack.start[k], split, point.x)
    priced = dot_entries(stack, split, stack.start[k + 1], point.dual)
    point.reduced_cost[column] = -pivot * point.dual[row]
    point.dual[row] += (point.cost_weight * cost - priced) / pivot
    if point.has_basis and AT_LOWER <= status <= AT_UPPER:
        point.basis_status[column] = side_times(status, -pivot)
        point.x[column] = lower if point.basis_status[column] == AT_LOWER else upper
    elif row_lower == row_upper:
        point.basis_status[column], point.x[column] = BASIC, (row_lower - others) / pivot
    else:  # try a bound; if the row is then violated, it is the row that must be tight
        rest, value = nonbasic_status(lower, upper)
        activity = others + pivot * value
        if not row_lower <= activity <= row_upper:
            point.row_status[row] = AT_LOWER if activity < row_lower else AT_UPPER
            rest, value = BASIC, (min(max(activity, row_lower), row_upper) - others) / pivot
        point.basis_status[column], point.x[column] = rest, value
    if row_lower == row_upper or not point.has_basis:
        point.row_status[row] = side_for(point.dual[row])
    if not point.has_basis:
        point.basis_status[column] = side_for(point.reduced_cost[column])
