"""The bounds at a node, and what the rows make of a change to them."""

import numpy as np
from numpy.typing import NDArray

from lpkit.core.lp_data import LpData
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, transposed

LARGEST_BOUND = 1e9
"""A derived bound beyond this tells nothing, and only brings rounding errors."""
PASSES = 20
"""One propagation may do the work of so many passes over the matrix. Unbounded integers could creep
for ever, and a long row could be read again for each of its variables."""
DUAL_MARGIN = 1e-6
"""Duals are inexact, so a bound that is derived from them is loosened by this."""


class Switches(Record):
    """While `literal[k]` is true, the variable `slack[k]` is zero. Literal ``2 j + v`` says that
    the binary j has the value v."""

    literal: Ints
    slack: Ints
    start: Ints  # by literal, up to the last that has any: where its switches begin

    def __init__(self, pairs: list[tuple[int, int]]) -> None:
        self.literal, self.slack = np.array(sorted(pairs), np.int32).reshape(-1, 2).T.copy()
        literals = np.arange(self.literal.max(initial=-1) + 2)
        self.start = np.searchsorted(self.literal, literals).astype(np.int32)

    def are_on(self, x: Floats) -> Flags:
        return np.rint(x[self.literal // 2]) == self.literal % 2

    def broken_at(self, x: Floats, tolerance: float) -> NDArray[np.intp]:
        """The binaries that should hold a slack at zero, but do not."""
        is_broken = self.are_on(x) & (x[self.slack] > tolerance)
        return np.unique(self.literal[is_broken] // 2).astype(np.intp)


NO_SWITCHES = Switches([])


class Domain(Record):
    model: LpData
    switches: Switches
    by_row: SparseMatrix
    tolerance: Floats  # by row: the user's, in the row's units
    lower: Floats
    upper: Floats
    queue: Ints  # a stack of the rows that a changed bound has touched
    queued: int
    is_queued: Flags
    changed: Ints  # the variables that have been narrowed since probing last cleared this list
    changes: int
    is_changed: Flags
    narrows_continuous: bool  # in probing; in the relaxation, such bounds would only cost pivots
    work: int

    def __init__(
        self, model: LpData, tolerance: Floats | float, switches: Switches = NO_SWITCHES
    ) -> None:
        self.tolerance = np.full(model.rows, tolerance)
        self.model, self.switches, self.by_row = model, switches, transposed(model.matrix)
        self.lower, self.upper = model.lower.copy(), model.upper.copy()
        self.queue, self.queued = np.arange(model.rows + 1, dtype=np.int32), model.rows
        self.is_queued = np.ones(model.rows, np.bool_)
        self.changed = np.empty(model.columns + 1, np.int32)
        self.is_changed = np.zeros(model.columns, np.bool_)

    def copy(self) -> "Domain":
        domain = Domain(self.model, self.tolerance, self.switches)
        domain.restore((self.lower, self.upper))
        return domain

    def copy_of_bounds(self) -> tuple[Floats, Floats]:
        return self.lower.copy(), self.upper.copy()

    def restore(self, bounds: tuple[Floats, Floats]) -> None:
        self.lower[:], self.upper[:] = bounds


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
            is_feasible &= intersect(domain, switches.slack[k], 0.0, 0.0)
    return is_feasible


@kernel
def intersect(domain: Domain, j: int, lower: float, upper: float) -> bool:
    """The rows of a variable that this changes are queued."""
    lower, upper = max(domain.lower[j], lower), min(domain.upper[j], upper)
    if lower > upper:
        return False
    if lower > domain.lower[j] or upper < domain.upper[j]:
        domain.lower[j], domain.upper[j], matrix = lower, upper, domain.model.matrix
        domain.changed[domain.changes] = j
        domain.changes, domain.is_changed[j] = domain.changes + (not domain.is_changed[j]), True
        domain.work += matrix.start[j + 1] - matrix.start[j]
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            domain.queue[domain.queued] = row = matrix.index[entry]
            domain.queued += not domain.is_queued[row]
            domain.is_queued[row] = True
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
        row = domain.queue[domain.queued]
        if is_feasible and domain.work < budget:
            is_feasible = propagate_side(domain, row, 1.0, domain.model.row_upper[row])
            is_feasible &= propagate_side(domain, row, -1.0, -domain.model.row_lower[row])
        domain.is_queued[row] = False
    return is_feasible


@kernel
def propagate_side(domain: Domain, row: int, sign: float, limit: float) -> bool:
    """For ``sign * activity <= limit``: no term can exceed its least by more than the row's
    room."""
    if limit == np.inf:
        return True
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
        may_narrow = domain.narrows_continuous or domain.model.integer[j]
        if may_narrow and (abs(own) == np.inf) == (infinite == 1):
            start, way = 0.0 if infinite else own, room / rate
            reach = start + way
            if way != np.rint(way) and not domain.model.integer[j]:  # the sum may cancel digits
                reach += np.copysign(5e-16 * start, rate)
            if not limit_reach(domain, j, rate, reach):
                return False
    return True


@kernel
def fix_by_reduced_costs(domain: Domain, x: Floats, reduced_cost: Floats, room: float) -> None:
    """A variable cannot move so far from `x` that the objective would rise by more than `room`."""
    for j in range(len(domain.lower)):
        rate = reduced_cost[j]
        if (
            domain.model.integer[j]
            and abs(rate) > 1e-6
            and abs(rate) * (domain.upper[j] - domain.lower[j]) > room
        ):
            limit_reach(domain, j, rate, x[j] + room / rate + np.copysign(DUAL_MARGIN, rate))


Changes = tuple[Ints, Floats]
"""The variables whose bounds are not the root's, and the lower and the upper bound of each."""


def changes_of(domain: Domain, root: Domain) -> Changes:
    variables, bounds = (
        np.empty(count := count_changes(domain, root), np.int32),
        np.empty(2 * count),
    )
    copy_changes(domain, root, variables, bounds)
    return variables, bounds


@kernel
def count_changes(domain: Domain, root: Domain) -> int:
    count = 0
    for j in range(len(root.lower)):
        count += (domain.lower[j] != root.lower[j]) | (domain.upper[j] != root.upper[j])
    return count


@kernel
def copy_changes(domain: Domain, root: Domain, variables: Ints, bounds: Floats) -> None:
    k = 0
    for j in range(len(root.lower)):
        if domain.lower[j] != root.lower[j] or domain.upper[j] != root.upper[j]:
            variables[k], bounds[2 * k], bounds[2 * k + 1] = j, domain.lower[j], domain.upper[j]
            k += 1


@kernel
def load_changes(domain: Domain, root: Domain, variables: Ints, bounds: Floats) -> bool:
    """False if the root has since been narrowed so far that nothing is left."""
    for j in range(len(root.lower)):
        domain.lower[j], domain.upper[j] = root.lower[j], root.upper[j]
    for k in range(len(variables)):
        j = variables[k]
        domain.lower[j] = max(bounds[2 * k], root.lower[j])
        domain.upper[j] = min(bounds[2 * k + 1], root.upper[j])
        if domain.lower[j] > domain.upper[j]:
            return False
    return True
