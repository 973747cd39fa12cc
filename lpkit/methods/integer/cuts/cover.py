"""Cover cuts: of a set of binaries that overfills a row, one at least must be left out.

The other binaries are lifted in by the rule of Letchford and Souli (2019). The cover's heaviest are
trimmed until it just fits. A binary that outweighs the h heaviest of those counts for h.
"""

import numpy as np

from lpkit.methods.integer.cuts.pool import (
    Pool,
    add_to_draft,
    is_spent,
    keep_draft,
    length_of,
    row_side,
)
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE

LONGEST_ROW = 1000


class Knapsack(Record):
    """``sum weight * item <= capacity``, where an item is a binary or its complement."""

    count: int
    variable: Ints
    is_complement: Flags
    in_cover: Flags
    weight: Floats
    level: Floats  # of the item, at the point to be cut off
    heaviest: Floats  # the cover's weights, in descending order
    capacity: float

    def __init__(self) -> None:
        self.variable = np.empty(LONGEST_ROW, np.int32)
        self.is_complement, self.in_cover = np.empty((2, LONGEST_ROW), np.bool_)
        self.weight, self.level, self.heaviest = np.empty((3, LONGEST_ROW))


@kernel
def find_cover_cuts(pool: Pool, sack: Knapsack, model_rows: int) -> None:
    for number in range(2 * model_rows):
        row, sign, limit = row_side(pool, number)
        is_short = length_of(pool, row) <= LONGEST_ROW and not is_spent(pool)
        if is_short and fill_knapsack(pool, sack, row, sign, limit) and choose_cover(pool, sack):
            lift_cover(pool, sack)


@kernel
def fill_knapsack(pool: Pool, sack: Knapsack, row: int, sign: float, limit: float) -> bool:
    """Variables with more than two values are taken at their lightest."""
    lp, by_row = pool.lp, pool.by_row
    sack.count, sack.capacity, size = 0, limit, abs(limit)
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        j, rate, k = by_row.index[entry], sign * by_row.value[entry], sack.count
        lightest = lp.model_lower[j] if rate > 0.0 else lp.model_upper[j]
        sack.capacity, size = sack.capacity - rate * lightest, size + abs(rate * lightest)
        if pool.is_integer[j] and lp.model_upper[j] - lp.model_lower[j] == 1.0:
            sack.variable[k], sack.is_complement[k], sack.in_cover[k] = j, rate < 0.0, False
            sack.weight[k], sack.level[k] = abs(rate), abs(pool.value[j] - lightest)
            sack.count += 1
    sack.capacity += 1e-6 * (1.0 + abs(sack.capacity)) + 1e-15 * size
    return 0.0 < sack.capacity < np.inf


@kernel
def choose_cover(pool: Pool, sack: Knapsack) -> bool:
    """Add the items that are most nearly in for their weight; then drop those not needed."""
    total = 0.0
    while total <= sack.capacity:
        pool.work += 2 * sack.count
        best, least = NONE, np.inf
        for k in range(sack.count):
            if (
                not sack.in_cover[k]
                and sack.level[k] > 1e-6
                and (1.0 - sack.level[k]) / sack.weight[k] < least
            ):
                best, least = k, (1.0 - sack.level[k]) / sack.weight[k]
        if best == NONE:
            return False
        sack.in_cover[best], total = True, total + sack.weight[best]
    while True:
        best, least = NONE, np.inf
        for k in range(sack.count):
            if (
                sack.in_cover[k]
                and total - sack.weight[k] > sack.capacity
                and sack.level[k] < least
            ):
                best, least = k, sack.level[k]
        if best == NONE:
            return True
        sack.in_cover[best], total = False, total - sack.weight[best]


@kernel
def trim_to_fit(sack: Knapsack, size: int) -> float:
    """The weight to which the heaviest must be cut down."""
    room = sack.capacity
    while size > 1 and sack.heaviest[size - 1] * size < room:
        room, size = room - sack.heaviest[size - 1], size - 1
    return room / size


@kernel
def lift_cover(pool: Pool, sack: Knapsack) -> None:
    size = 0
    for k in range(sack.count):
        if sack.in_cover[k]:
            slot = size
            while slot > 0 and sack.heaviest[slot - 1] < sack.weight[k]:
                sack.heaviest[slot], slot = sack.heaviest[slot - 1], slot - 1
            sack.heaviest[slot], size = sack.weight[k], size + 1
    side, trimmed = 1.0 - size, trim_to_fit(sack, size)
    for k in range(sack.count):
        counts, left = 0, sack.weight[k]
        while counts < size and left > min(sack.heaviest[counts], trimmed):
            counts, left = counts + 1, left - min(sack.heaviest[counts], trimmed)
        counts, j = max(counts, 1 * sack.in_cover[k]), sack.variable[k]
        if counts > 0:
            rate = 1.0 * counts if sack.is_complement[k] else -1.0 * counts
            add_to_draft(pool, j, rate)
            side += rate * (
                pool.lp.model_upper[j] if sack.is_complement[k] else pool.lp.model_lower[j]
            )
    keep_draft(pool, side)
