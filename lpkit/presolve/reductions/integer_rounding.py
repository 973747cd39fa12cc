"""A sum of integer terms moves in steps, so its sides round inwards. And an integer's coefficient
need be no larger than it takes for one step to make the row redundant. Both cut off only fractional
points, and need no undoing. The bounds of the integers are whole before presolve begins."""

import numpy as np

from lpkit.core.integer_residuals import rounding_of
from lpkit.numerics.jit import kernel
from lpkit.numerics.jit.instructions import fused_multiply_add
from lpkit.presolve.workspace import (
    ROUNDED_SIDES,
    TIGHTENED_COEFFICIENTS,
    TOLERANCE,
    Workspace,
    bounds_times,
    difference,
    end_of,
    enqueue,
    find_entry,
)

LARGEST_WHOLE = 2.0**53
"""Floats hold every whole number up to this."""
LEAST_GAIN = 1e-6
MOST_STEPS = 1e6


@kernel
def steps_within(side: float, step: float, tolerance: float) -> float:
    """The largest whole k for which ``k step`` exceeds the side by at most the tolerance."""
    k = np.rint(side / step)
    allowed = tolerance + rounding_of(step) * abs(k) + rounding_of(side)
    return k - 1.0 if fused_multiply_add(k, step, -side) > allowed else k


@kernel
def round_sides(space: Workspace, row: int) -> None:
    """The step is the greatest common divisor of whole coefficients: ``20 x + 70 y <= 99`` has the
    side 90. If no multiple lies between the sides, the row cannot be met."""
    rows, divisor = space.rows, 0
    for entry in range(rows.start[row], end_of(rows, row)):
        size = abs(rows.value[entry])
        if not (space.is_integer[rows.index[entry]] and size == np.rint(size) < LARGEST_WHOLE):
            return
        rest = int(size) if divisor != 1 else 0
        while rest > 0:
            divisor, rest = rest, divisor % rest
    step, tolerance = 1.0 * divisor, space.forgiven[row]
    lower, upper = rows.lower[row], rows.upper[row]
    if abs(lower) < LARGEST_WHOLE - step:
        lower = -step * steps_within(-lower, step, tolerance)
    if abs(upper) < LARGEST_WHOLE - step:
        upper = step * steps_within(upper, step, tolerance)
    if lower <= upper:
        space.applied[ROUNDED_SIDES] += (lower != rows.lower[row]) | (upper != rows.upper[row])
        rows.lower[row], rows.upper[row] = lower, upper
    elif min(lower - rows.upper[row], rows.lower[row] - upper) > space.feastol:
        space.conflict_row = row


@kernel
def may_solve_for(space: Workspace, row: int, column: int) -> bool:
    """Whether the row can stand for the variable. An integer must come out whole by itself: the
    others are integers, and its coefficient divides theirs and the sides."""
    if not space.is_integer[column]:
        return True
    rows, pivot = space.rows, space.rows.value[find_entry(space, row, column)]
    for entry in range(rows.start[row], end_of(rows, row)):
        space.work += 1
        if not (space.is_integer[rows.index[entry]] and divides(pivot, rows.value[entry])):
            return False
    return divides(pivot, rows.lower[row]) and divides(pivot, rows.upper[row])


@kernel(inline=True)
def divides(step: float, number: float) -> bool:
    times = np.rint(number / step)
    is_exact = fused_multiply_add(times, step, -number) == 0.0
    return abs(number) == np.inf or (is_exact and abs(times) < MOST_STEPS)


@kernel
def tighten_coefficients(space: Workspace, row: int, least: float, greatest: float) -> bool:
    """For a row with one side, which its extreme activity exceeds by `excess`."""
    rows, columns = space.rows, space.columns
    sign = 1.0 if rows.lower[row] == -np.inf else -1.0
    side = rows.upper[row] if sign > 0.0 else rows.lower[row]
    excess = greatest - side if sign > 0.0 else side - least
    if (rows.lower[row] > -np.inf and rows.upper[row] < np.inf) or not LEAST_GAIN < excess < np.inf:
        return False
    extreme, tightened = 0.0, 0
    for entry in range(rows.start[row], end_of(rows, row)):
        j = rows.index[entry]
        if space.is_integer[j] and abs(rows.value[entry]) > excess * (1 + LEAST_GAIN):
            rows.value[entry] = np.copysign(excess, rows.value[entry])
            columns.value[columns.start[j] + rows.twin[entry]] = rows.value[entry]
            tightened += 1
        extreme += bounds_times(columns, j, sign * rows.value[entry])[1]
    if tightened == 0:
        return False
    if excess != np.floor(excess) or abs(side) > LARGEST_WHOLE / 2:  # else nothing has been rounded
        space.largest_amount = max(space.largest_amount, abs(side))
        space.rounded[row] = max(space.rounded[row], abs(side))
    rest = extreme - excess if abs(extreme - excess) > TOLERANCE else difference(extreme, excess)
    if sign > 0.0:
        rows.upper[row] = rest
    else:
        rows.lower[row] = -rest
    space.is_summarised[row] = False
    space.applied[TIGHTENED_COEFFICIENTS] += tightened
    enqueue(rows, row)
    return True
