"""The bounds at a node, and what the rows make of a change to them."""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.propagation.switches import NO_SWITCHES, Switches
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, transposed

LARGEST_BOUND = 1e9
"""A derived bound beyond this tells nothing, and only brings rounding errors."""
PASSES = 20
"""One propagation may do the work of so many passes over the matrix. Unbounded integers could creep
for ever, and a long row could be read again for each of its variables."""


class Domain(Record):
    """A row has two sides, each read as ``sum <= limit``: 2 i is its upper one, 2 i + 1 its lower.
    A side's *room* is its limit less the least sum that the bounds allow. While that covers the
    range of its widest term, the side can narrow no bound, and is not worth reading."""

    model: LpData
    switches: Switches
    by_row: SparseMatrix
    tolerance: Floats  # by row: the user's, in the row's units
    lower: Floats
    upper: Floats
    spare: Floats  # by side: the room beyond that range, updated as the bounds move
    queue: Ints  # a stack of the sides that are to be read
    queued: int
    is_queued: Flags
    changed: Ints  # the variables that have been narrowed since this list was last cleared
    changes: int
    is_changed: Flags
    narrows_continuous: bool  # in probing; in the relaxation, such bounds would only cost pivots
    narrowings: int
    work: int

    def __init__(
        self,
        model: LpData,
        tolerance: Floats | float,
        switches: Switches = NO_SWITCHES,
        narrows_continuous: bool = False,
    ) -> None:
        self.tolerance, self.narrows_continuous = np.full(model.rows, tolerance), narrows_continuous
        self.model, self.switches, self.by_row = model, switches, transposed(model.matrix)
        self.lower, self.upper = model.lower.copy(), model.upper.copy()
        self.spare = np.empty(2 * model.rows)
        self.queue, self.queued = np.arange(2 * model.rows + 1, dtype=np.int32), 2 * model.rows
        self.is_queued = np.ones(2 * model.rows, np.bool_)
        self.changed = np.empty(model.columns + 1, np.int32)
        self.is_changed = np.zeros(model.columns, np.bool_)
        measure_sides(self)

    def copy(self, narrows_continuous: bool = False) -> "Domain":
        domain = Domain(self.model, self.tolerance, self.switches, narrows_continuous)
        domain.restore((self.lower, self.upper))
        return domain

    def copy_of_bounds(self) -> tuple[Floats, Floats]:
        return self.lower.copy(), self.upper.copy()

    def restore(self, bounds: tuple[Floats, Floats]) -> None:
        move_all_bounds(self, *bounds)


@kernel(inline=True)
def finite_part(bound: float) -> float:
    return bound if abs(bound) < np.inf else 0.0


@kernel
def measure_sides(domain: Domain) -> None:
    """The room of a side with huge or infinite terms cannot be trusted, so it is always read."""
    model, by_row = domain.model, domain.by_row
    for side in range(2 * model.rows):
        row, sign, widest, size = side // 2, 1.0 - 2 * (side % 2), 0.0, 0.0
        room = domain.tolerance[row] + (-model.row_lower[row] if side % 2 else model.row_upper[row])
        for entry in range(by_row.start[row], by_row.start[row + 1]):
            j, rate = by_row.index[entry], sign * by_row.value[entry]
            own = rate * (model.lower[j] if rate > 0.0 else model.upper[j])
            width = abs(rate) * (model.upper[j] - model.lower[j])
            room, size = room - finite_part(own), size + abs(own) + finite_part(width)
            widest = max(widest, width if domain.narrows_continuous or model.integer[j] else 0.0)
        widest = widest if size < LARGEST_BOUND else np.inf
        domain.spare[side] = room - widest if room < np.inf else np.inf


@kernel
def move_bounds(domain: Domain, j: int, lower: float, upper: float, queues: bool) -> None:
    """With `queues`, the sides that this leaves short of room are queued."""
    if lower != domain.lower[j]:
        take_room(domain, j, finite_part(lower) - finite_part(domain.lower[j]), False, queues)
    if upper != domain.upper[j]:
        take_room(domain, j, finite_part(domain.upper[j]) - finite_part(upper), True, queues)
    domain.lower[j], domain.upper[j] = lower, upper


@kernel(inline=True)
def take_room(domain: Domain, j: int, amount: float, is_upper: bool, queues: bool) -> None:
    matrix = domain.model.matrix
    domain.work += 2 * (matrix.start[j + 1] - matrix.start[j])
    for entry in range(matrix.start[j], matrix.start[j + 1]):
        side = 2 * matrix.index[entry] + ((matrix.value[entry] > 0.0) == is_upper)
        domain.spare[side] -= abs(matrix.value[entry]) * amount
        if queues and domain.spare[side] < 0.0 and not domain.is_queued[side]:
            domain.queue[domain.queued], domain.is_queued[side] = side, True
            domain.queued += 1


@kernel
def move_all_bounds(domain: Domain, lower: Floats, upper: Floats) -> None:
    for j in range(len(lower)):
        if lower[j] != domain.lower[j] or upper[j] != domain.upper[j]:
            move_bounds(domain, j, lower[j], upper[j], False)


@kernel
def keep_changes(domain: Domain, lower: Floats, upper: Floats) -> None:
    """Copy them into these bounds."""
    for k in range(domain.changes):
        j = domain.changed[k]
        lower[j], upper[j], domain.is_changed[j] = domain.lower[j], domain.upper[j], False
    domain.changes = 0


@kernel
def undo_changes(domain: Domain, lower: Floats, upper: Floats) -> None:
    """Go back to the bounds that `keep_changes` last wrote."""
    for k in range(domain.changes):
        j = domain.changed[k]
        move_bounds(domain, j, lower[j], upper[j], False)
        domain.is_changed[j] = False
    domain.changes = 0


def whole_bounds(model: LpData, feastol: float) -> tuple[Floats, Floats]:
    """Those of the integers are rounded inwards, unless the tolerance lets them be rounded out."""

    def floor(bound: Floats) -> Floats:
        above = np.ceil(np.clip(bound, -(2.0**53), 2.0**53))
        return np.where(abs(above - bound) <= feastol, above, np.floor(bound))

    lower, upper, integer = model.lower, model.upper, model.integer
    return np.where(integer, 0.0 - floor(-lower), lower), np.where(integer, floor(upper), upper)


@kernel
def narrow(domain: Domain, j: int, lower: float, upper: float) -> bool:
    """Tighten a variable's bounds, an integer's to whole numbers. A binary that is then fixed
    throws its switches. False if no value is left."""
    if not domain.model.integer[j]:
        return intersect(domain, j, lower, upper)
    is_feasible = intersect(domain, j, np.ceil(lower), np.floor(upper))
    switches, literal = domain.switches, 2 * j + (domain.lower[j] > 0.0)
    if literal + 1 < len(switches.start) and domain.lower[j] == domain.upper[j]:
        for k in range(switches.start[literal], switches.start[literal + 1]):
            is_feasible &= intersect(domain, switches.variable[k], 0.0, 0.0)
    return is_feasible


@kernel
def intersect(domain: Domain, j: int, lower: float, upper: float) -> bool:
    lower, upper = max(domain.lower[j], lower), min(domain.upper[j], upper)
    if lower > upper:
        return False
    if lower > domain.lower[j] or upper < domain.upper[j]:
        domain.changed[domain.changes] = j
        domain.changes, domain.is_changed[j] = domain.changes + (not domain.is_changed[j]), True
        domain.narrowings += 1
        move_bounds(domain, j, lower, upper, True)
    return True


@kernel
def narrow_all(domain: Domain) -> bool:
    """Throw the switches, for bounds that were not set by `narrow`."""
    is_feasible = True
    for j in range(len(domain.lower)):
        is_feasible &= narrow(domain, j, domain.lower[j], domain.upper[j])
    return is_feasible


@kernel
def round_towards(domain: Domain, j: int, value: float, is_up: bool) -> bool:
    below = np.floor(value)
    return narrow(domain, j, below + 1.0 if is_up else -np.inf, np.inf if is_up else below)


@kernel
def limit_reach(domain: Domain, j: int, rate: float, reach: float) -> bool:
    """Narrow to a derived bound, which is an upper one if `rate` is positive."""
    if abs(reach) > LARGEST_BOUND:
        return True
    if not domain.model.integer[j]:  # a small gain is not worth going through its rows again
        old = domain.upper[j] if rate > 0.0 else domain.lower[j]
        if np.copysign(1.0, rate) * (old - reach) < 1e-3 + 0.1 * min(
            abs(reach), domain.upper[j] - domain.lower[j]
        ):
            return True
    return narrow(domain, j, -np.inf if rate > 0.0 else reach, reach if rate > 0.0 else np.inf)


@kernel
def propagate(domain: Domain, is_feasible: bool) -> bool:
    """Work off the queue, which is empty afterwards. False if a row cannot be met."""
    rows = domain.model.rows
    budget = domain.work + PASSES * (10 * rows + 3 * domain.by_row.start[rows] + 100)
    while domain.queued > 0:
        domain.queued -= 1
        side = domain.queue[domain.queued]
        if is_feasible and domain.work < budget and domain.spare[side] < 0.0:
            row, model = side // 2, domain.model
            limit = -model.row_lower[row] if side % 2 else model.row_upper[row]
            is_feasible = propagate_side(domain, row, 1.0 - 2 * (side % 2), limit)
        domain.is_queued[side] = False
    return is_feasible


@kernel
def propagate_side(domain: Domain, row: int, sign: float, limit: float) -> bool:
    """For ``sign * activity <= limit``: no term can exceed its least by more than the row's
    room."""
    by_row, least, size, widest, infinite = domain.by_row, 0.0, abs(limit), 0.0, 0
    is_whole = limit == np.rint(limit)
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        j, rate = by_row.index[entry], sign * by_row.value[entry]
        one, other = rate * domain.lower[j], rate * domain.upper[j]
        low, widest = min(one, other), max(widest, abs(one - other))
        infinite, is_whole = infinite + (low == -np.inf), is_whole & (low == np.rint(low))
        least += low if low > -np.inf else 0.0
        size += abs(low) if low > -np.inf else 0.0
    domain.work += 10 + 3 * (by_row.start[row + 1] - by_row.start[row])
    rounding = 0.0 if is_whole and size < 2.0**45 else 1e-14 * size
    room = limit - least + domain.tolerance[row] + rounding
    if infinite > 1 or (infinite == 0 and not 0.0 <= room < widest):
        return infinite > 0 or room >= 0.0
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        j, rate = by_row.index[entry], sign * by_row.value[entry]
        own = domain.lower[j] if rate > 0.0 else domain.upper[j]
        is_too_wide = infinite > 0 or abs(rate) * (domain.upper[j] - domain.lower[j]) > room
        may_narrow = is_too_wide and (domain.narrows_continuous or domain.model.integer[j])
        if may_narrow and (abs(own) == np.inf) == (infinite == 1):
            start, way = 0.0 if infinite else own, room / rate
            reach = start + way
            if way != np.rint(way) and not domain.model.integer[j]:  # the sum may cancel digits
                reach += np.copysign(5e-16 * start, rate)
            if not limit_reach(domain, j, rate, reach):
                return False
    return True
