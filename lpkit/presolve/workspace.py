"""The model while it is being reduced, and the changes that rules are made of.

Rows and columns keep their numbers. Each change queues the rows and columns that it touches, and
only those are looked at again, so that the work follows the changes.
"""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.core.options.reductions import REDUCTION_NAMES
from lpkit.numerics.jit import Flags, Floats, Ints, Longs, Record, kernel
from lpkit.numerics.jit.layout import empty, filled, lay_out, part, zeros
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.dynamic_storage import DynamicStorage, move_line, open_line
from lpkit.presolve.postsolve_stack import PostsolveStack

SPARE_ROOM = 2
TOLERANCE = 1e-9
CANCELLED = 1e-13
"""A difference under this part of its terms is a zero that rounding has blurred."""
FORGIVEN = 0.1
"""Of `feastol`: by so much a reduction may let an integer point violate a row; less if the row has
small entries. To forgive too much costs the search a fresh start, but too little loses points."""
BLURRED = 10 * CANCELLED
"""A row that was computed from others may be off by this part of its numbers."""

RULES = tuple(name.replace("_", " ") for name in REDUCTION_NAMES)
EMPTY_ROWS, EMPTY_COLUMNS, FIXED_COLUMNS, SINGLETON_ROWS, REDUNDANT_ROWS, ROUNDED_SIDES = range(6)
FORCING_ROWS, DOMINATED_COLUMNS, TIGHT_ROWS, FORCING_COLUMNS, COLUMN_SINGLETONS = range(6, 11)
DOUBLETON_EQUATIONS, TIGHTENED_COEFFICIENTS, SUBSTITUTIONS, PARALLEL_ROWS = range(11, 15)
PARALLEL_COLUMNS = 15  # those in methods/integer/presolve follow
DEPENDENT_EQUATIONS, SPARSIFIED_ROWS = len(RULES) - 2, len(RULES) - 1


class Side(DynamicStorage):
    """The rows, or the columns: their entries, their bounds and a queue of those that changed."""

    lower: Floats = empty("lines")
    upper: Floats = empty("lines")
    is_alive: Flags = filled("lines", True)
    is_queued: Flags = zeros("lines")
    queue: Ints = empty("lines + 1")
    queued: int
    batch: Ints = empty("lines + 1")  # the queue of the round in progress
    batch_size: int
    done: int  # of the batch
    removed: Longs = zeros(f"{len(RULES)}")  # by each of the RULES


class Workspace(Record):
    rows: Side = part(lines="rows", capacity="in_rows", values="in_rows", twins="in_rows")
    columns: Side = part(
        lines="columns", capacity="in_columns", values="in_columns", twins="in_columns"
    )
    cost: Floats = empty("columns")
    is_integer: Flags = zeros("columns")
    has_integers: bool
    offset: float
    entries: int
    stack: PostsolveStack = part(most_steps="3 * rows + 3 * columns", capacity="in_columns + 1")
    applied: Longs = zeros(f"{len(RULES)}")  # how often each of the RULES was
    allowed: int  # a bit for each of the RULES
    rule: int  # the one that is being tried
    work: int
    is_turn_of_rows: bool
    largest_amount: float  # of the fixed values, and of what was subtracted from any number
    feastol: float
    forgiven: Floats = empty("rows")  # the violation that an integer point may be allowed
    rounded: Floats = zeros("rows")  # the largest amount whose subtraction may have rounded a side
    # A row that cannot be met ends the presolve; `conflict_sign` is its Farkas multiplier.
    conflict_row: int = NONE
    conflict_sign: float
    # By column: how far a unit of it moves those that doubletons tied to it.
    magnification: Floats = filled("columns", 1)
    # By column: its bounds tightened, and its rows are yet to be queued.
    has_news: Flags = zeros("columns")
    # By column: its substitution was refused for the fill-in alone.
    would_fill: Flags = zeros("columns")

    # What each row implies. See implications.py.
    is_summarised: Flags = zeros("rows")
    room_above: Floats = empty("rows")
    room_below: Floats = empty("rows")
    unbounded_below: Ints = empty("rows")
    unbounded_above: Ints = empty("rows")
    dual_lower: Floats = empty("rows")
    dual_upper: Floats = empty("rows")
    lower_source: Ints = empty("rows")
    upper_source: Ints = empty("rows")

    def __init__(self, model: LpData, feastol: float) -> None:
        rows, columns, entries = model.rows, model.columns, int(model.matrix.start[-1])
        in_rows = min(3 * entries + 4 * SPARE_ROOM * rows, 2**31 - 1)
        in_columns = min(3 * entries + 4 * SPARE_ROOM * columns, 2**31 - 1)
        lay_out(self, rows=rows, columns=columns, in_rows=in_rows, in_columns=in_columns)
        self.feastol, self.longest_side = feastol, max(rows, columns)
        load(self, model)


@kernel
def load(space: Workspace, model: LpData) -> None:
    matrix, rows, forgiven = model.matrix, space.rows, FORGIVEN * space.feastol
    space.offset, space.has_integers = model.offset, len(model.integer) > 0
    for j in range(model.columns):
        space.cost[j], space.is_integer[j] = model.cost[j], space.has_integers and model.integer[j]
        space.columns.lower[j], space.columns.upper[j] = model.lower[j], model.upper[j]
    for i in range(model.rows):
        rows.lower[i], rows.upper[i], rows.length[i] = model.row_lower[i], model.row_upper[i], 0
        space.forgiven[i] = forgiven
    for entry in range(matrix.start[model.columns]):
        i = matrix.index[entry]
        rows.length[i] += 1
        space.forgiven[i] = min(space.forgiven[i], forgiven * abs(matrix.value[entry]))
    for i in range(model.rows):
        open_line(rows, i, rows.length[i] + SPARE_ROOM)
    for j in range(model.columns):
        open_line(space.columns, j, matrix.start[j + 1] - matrix.start[j] + SPARE_ROOM)
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            insert_entry(space, matrix.index[entry], j, matrix.value[entry])


@kernel(inline=True)
def tries(space: Workspace, rule: int) -> bool:
    """Whether the rule is allowed. What is removed from now on is put down to it."""
    space.rule = rule
    return (space.allowed >> rule) & 1 == 1


@kernel(inline=True)
def end_of(side: Side, line: int) -> int:
    return side.start[line] + side.length[line]


@kernel(inline=True)
def enqueue(side: Side, line: int) -> None:
    side.queue[side.queued] = line
    side.queued += not side.is_queued[line]
    side.is_queued[line] = True


@kernel
def enqueue_crossing(side: Side, line: int, other_side: Side) -> None:
    """Queue the columns of a row, or the rows of a column."""
    for entry in range(side.start[line], end_of(side, line)):
        enqueue(other_side, side.index[entry])


@kernel(inline=True)
def insert_entry(space: Workspace, row: int, column: int, value: float) -> None:
    """Both lines must have room."""
    rows, columns = space.rows, space.columns
    in_row, in_column = end_of(rows, row), end_of(columns, column)
    rows.index[in_row], rows.value[in_row], rows.twin[in_row] = (
        column,
        value,
        columns.length[column],
    )
    columns.index[in_column], columns.value[in_column] = row, value
    columns.twin[in_column] = rows.length[row]
    rows.length[row] += 1
    columns.length[column] += 1
    space.entries += 1


@kernel
def take_out(side: Side, line: int, offset: int, other_side: Side) -> None:
    """Remove one copy of an entry, by moving the line's last entry into its place."""
    side.length[line] -= 1
    entry, last = side.start[line] + offset, end_of(side, line)
    if entry != last:
        side.index[entry], side.value[entry] = side.index[last], side.value[last]
        side.twin[entry] = side.twin[last]
        other_side.twin[other_side.start[side.index[entry]] + side.twin[entry]] = offset
    enqueue(side, line)


@kernel
def remove_line(space: Workspace, side: Side, line: int, other_side: Side) -> None:
    for entry in range(side.start[line], end_of(side, line)):
        take_out(other_side, side.index[entry], side.twin[entry], side)
    space.entries -= side.length[line]
    side.length[line], side.is_alive[line] = 0, False
    side.removed[space.rule] += 1


@kernel
def find_entry(space: Workspace, row: int, column: int) -> int:
    """The entry's place among the rows' entries, or NONE. Searches the shorter line."""
    rows, columns = space.rows, space.columns
    space.work += min(rows.length[row], columns.length[column])
    if rows.length[row] < columns.length[column]:
        for entry in range(rows.start[row], end_of(rows, row)):
            if rows.index[entry] == column:
                return entry
    else:
        for entry in range(columns.start[column], end_of(columns, column)):
            if columns.index[entry] == row:
                return rows.start[row] + columns.twin[entry]
    return NONE


@kernel
def make_room_across(side: Side, line: int, other_side: Side, more: int) -> bool:
    """Let each line that crosses this one take `more` entries. False if the arrays are full."""
    for entry in range(side.start[line], end_of(side, line)):
        crossing = side.index[entry]
        needed = other_side.length[crossing] + more
        if needed > other_side.room[crossing] and not move_line(other_side, crossing, needed):
            return False
    return True


@kernel(inline=True)
def difference(value: float, amount: float) -> float:
    return value - amount if abs(value - amount) > CANCELLED * abs(amount) else 0.0


@kernel(inline=True)
def subtract(space: Workspace, value: float, amount: float) -> float:
    """The `difference`, for a number of the model, which loses digits if the amount is large.
    With integers, a rest that a tolerance could notice is kept: no later check would miss it."""
    space.largest_amount = max(space.largest_amount, abs(amount))
    if space.has_integers and abs(value - amount) > TOLERANCE + 1e-15 * abs(amount):
        return value - amount
    return difference(value, amount)


@kernel(inline=True)
def largest_finite(one: float, other: float) -> float:
    return max(abs(one) if abs(one) < np.inf else 0.0, abs(other) if abs(other) < np.inf else 0.0)


@kernel(inline=True)
def blur_row(space: Workspace, row: int, forgiven: float, size: float) -> None:
    """After arithmetic on it, with numbers of this size."""
    size = max(size, largest_finite(space.rows.lower[row], space.rows.upper[row]))
    space.forgiven[row] = max(forgiven, BLURRED * size)


@kernel
def note_subtraction(space: Workspace, row: int, amount: float) -> None:
    lower, upper = space.rows.lower[row], space.rows.upper[row]
    if amount != np.rint(amount) or lower != np.rint(lower) or upper != np.rint(upper):
        space.rounded[row] = max(space.rounded[row], abs(amount))


@kernel(inline=True)
def shift_row(space: Workspace, row: int, amount: float) -> None:
    """Move a constant part of the row's activity into its bounds."""
    note_subtraction(space, row, amount)
    space.rows.lower[row] = subtract(space, space.rows.lower[row], amount)
    space.rows.upper[row] = subtract(space, space.rows.upper[row], amount)


@kernel
def intersect_bounds(side: Side, line: int, lower: float, upper: float) -> tuple[bool, bool, bool]:
    """Tighten a line's bounds. Returns whether that was possible, and which of the two moved.
    Bounds that cross by rounding error meet at the old one."""
    old_lower, old_upper = side.lower[line], side.upper[line]
    if lower - old_upper > TOLERANCE * min(1.0, abs(lower)) + CANCELLED * abs(lower):
        return False, False, False
    if old_lower - upper > TOLERANCE * min(1.0, abs(upper)) + CANCELLED * abs(upper):
        return False, False, False
    side.lower[line] = min(max(lower, old_lower), old_upper)
    side.upper[line] = max(min(upper, old_upper), old_lower)
    enqueue(side, line)
    return True, side.lower[line] > old_lower, side.upper[line] < old_upper


@kernel(inline=True)
def bounds_times(side: Side, line: int, factor: float) -> tuple[float, float]:
    one, other = factor * side.lower[line], factor * side.upper[line]
    return min(one, other), max(one, other)
