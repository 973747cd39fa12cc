"""Where cuts are tidied, scored and kept during one round of separation."""

import math

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Flags, Floats, Record, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, transposed
from lpkit.numerics.linalg.vector import SparseVector, add_to, clear

LEAST_EFFICACY = 1e-4
LONGEST, LONGEST_SHARE = 60, 0.1
"""A cut has at most so many entries, plus this part of the columns. Dense rows slow each pivot."""
WIDEST_RANGE = 1e6
"""Of a cut's coefficients. Smaller ones are given up against their variables' bounds."""
LEAST_REACH = 1e3
MOST_WORK = 40_000_000
"""For one family in one round: about a tenth of a second."""


class Pool(Record):
    """Cut k is ``column k of cuts . x >= side[k]``. It is built in `draft`, which is then zero."""

    lp: Simplex
    by_row: SparseMatrix
    value: Floats  # of every variable and slack at the point to be cut off
    is_integer: Flags  # likewise
    reach: Floats  # likewise: how far it may move, if its bounds do not say
    draft: SparseVector
    cuts: SparseMatrix
    count: int
    side: Floats
    efficacy: Floats  # the distance by which it cuts off the point
    longest: int
    work: int  # of the family whose turn it is, in entries read

    def __init__(self, lp: Simplex, model: LpData, is_integer: Flags, most: int) -> None:
        self.lp, self.by_row, self.is_integer = lp, transposed(model.matrix), is_integer
        self.value, self.reach = lp.value.copy(), np.full(lp.variables, LEAST_REACH)
        self.value[lp.basic] = lp.basic_value
        self.draft, self.longest = (
            SparseVector(lp.columns),
            int(LONGEST + LONGEST_SHARE * lp.columns),
        )
        self.cuts = SparseMatrix.empty(
            lp.columns, most, min(most, 400) * min(self.longest, lp.columns)
        )
        self.side, self.efficacy = np.empty((2, most))
        find_reaches(self)


@kernel
def find_reaches(pool: Pool) -> None:
    """A variable with an entry of 1 among others of 1e14 can well be that large."""
    by_row = pool.by_row
    for row in range(pool.lp.rows):
        largest = 0.0
        for entry in range(by_row.start[row], by_row.start[row + 1]):
            largest = max(largest, abs(by_row.value[entry]))
        pool.reach[pool.lp.columns + row] = max(LEAST_REACH, 10 * largest)
        for entry in range(by_row.start[row], by_row.start[row + 1]):
            j = by_row.index[entry]
            pool.reach[j] = max(pool.reach[j], 10 * largest / abs(by_row.value[entry]))


@kernel(inline=True)
def is_spent(pool: Pool) -> bool:
    return pool.work > MOST_WORK


@kernel(inline=True)
def level_of(pool: Pool, literal: int) -> float:
    """How true it is at the point to be cut off; 0 if its variable is not a free binary."""
    j, lower, upper = literal // 2, pool.lp.model_lower, pool.lp.model_upper
    level = pool.value[j] - lower[j] if literal % 2 else upper[j] - pool.value[j]
    return level if pool.is_integer[j] and upper[j] - lower[j] == 1.0 else 0.0


@kernel(inline=True)
def is_variable_bound(pool: Pool, row: int) -> bool:
    """Whether the row has one continuous and one integer variable, as in ``x <= u y``."""
    first, index = pool.by_row.start[row], pool.by_row.index
    is_pair = length_of(pool, row) == 2
    return is_pair and pool.is_integer[index[first]] != pool.is_integer[index[first + 1]]


@kernel(inline=True)
def row_side(pool: Pool, number: int) -> tuple[int, float, float]:
    """Each row has two numbers, one for each side. Returns the row, and the sign and the limit
    with which that side reads ``sign * activity <= limit``."""
    lp, row = pool.lp, number // 2
    if number % 2:
        return row, 1.0, -lp.model_lower[lp.columns + row]
    return row, -1.0, lp.model_upper[lp.columns + row]


@kernel(inline=True)
def length_of(pool: Pool, row: int) -> int:
    return pool.by_row.start[row + 1] - pool.by_row.start[row]


@kernel
def add_to_draft(pool: Pool, k: int, amount: float) -> None:
    """A slack is minus its row's activity."""
    by_row, row = pool.by_row, k - pool.lp.columns
    if row < 0:
        add_to(pool.draft, k, amount)
    else:
        pool.work += length_of(pool, row)
        for entry in range(by_row.start[row], by_row.start[row + 1]):
            add_to(pool.draft, by_row.index[entry], -amount * by_row.value[entry])


@kernel
def keep_draft(pool: Pool, side: float) -> bool:
    """Keep ``draft . x >= side`` if it is violated enough, sparse enough and numerically safe."""
    lp, draft, cuts = pool.lp, pool.draft, pool.cuts
    first = end = cuts.start[pool.count]
    largest = activity = squares = 0.0
    for k in range(draft.count):
        j = draft.index[k]
        largest = max(largest, abs(draft.value[j]) * (lp.model_lower[j] < lp.model_upper[j]))
    has_room = pool.count < len(pool.side) and first + draft.count <= len(cuts.index)
    for k in range(draft.count if has_room else 0):
        j, coefficient = draft.index[k], draft.value[draft.index[k]]
        if abs(coefficient) * WIDEST_RANGE > largest and lp.model_lower[j] < lp.model_upper[j]:
            cuts.index[end], cuts.value[end] = j, coefficient / largest
            activity, squares, end = (
                activity + coefficient * pool.value[j],
                squares + coefficient**2,
                end + 1,
            )
        else:
            bound = lp.model_upper[j] if coefficient > 0.0 else lp.model_lower[j]
            if abs(bound) == np.inf and abs(coefficient) <= 1e-13 * largest:
                bound = pool.value[j] + np.copysign(pool.reach[j], coefficient)
            side -= coefficient * bound
    clear(draft)
    side -= 1e-10 * (abs(side) + largest)
    if not (
        0 < end - first <= pool.longest and side - activity > LEAST_EFFICACY * math.sqrt(squares)
    ):
        return False
    pool.side[pool.count], pool.efficacy[pool.count] = (
        side / largest,
        (side - activity) / math.sqrt(squares),
    )
    pool.count += 1
    cuts.start[pool.count] = end
    return True
