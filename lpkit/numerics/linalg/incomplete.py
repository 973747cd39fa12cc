"""A limited-memory incomplete Cholesky factorization, after Lin and Moré.

The matrix is scaled to a unit diagonal. Each column keeps its largest entries, as many as it had
and `fill` more. If a pivot vanishes, the diagonal is shifted and the factorization starts again.
"""

import math
from collections.abc import Callable

import numpy as np

from lpkit.numerics.jit import Floats, Ints, Longs, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import SparseMatrix

SMALLEST_PIVOT = 1e-13
FIRST_SHIFT = 1e-10
SHIFT_GROWTH = 10.0
BATCH_WORK = 20_000_000


class IncompleteCholesky(Record):
    """L D L' for a positive semidefinite matrix with up to `entries` in its lower triangle."""

    size: int
    fill: int
    shift: float
    done: int  # the columns that are finished
    work: int  # of the batch
    scale: Floats
    pivot: Floats
    start: Longs  # L below its unit diagonal, with ascending rows
    index: Ints
    value: Floats

    # A finished column waits in the chain of the next row in which it has an entry.
    first_waiting: Ints
    next_waiting: Ints
    next_entry: Longs
    column: Floats  # the column at hand, in the rows that `rows` lists
    rows: Ints
    seen_in: Ints
    key: Floats

    def __init__(self, size: int, entries: int, fill: int) -> None:
        self.size, self.fill = size, min(fill, size)
        room = min(entries + size * self.fill, size * size // 2)
        self.index, self.value = np.empty(room, np.int32), np.empty(room)
        self.start, self.next_entry = np.zeros((2, size + 1), np.int64)
        self.scale, self.pivot, self.column, self.key = np.ones((4, size))
        self.first_waiting, self.next_waiting = np.empty((2, size), np.int32)
        self.rows, self.seen_in = np.empty((2, size), np.int32)


def factorize_incomplete(
    ic: IncompleteCholesky, lower: SparseMatrix, stop_if_due: Callable[[], object] = bool
) -> None:
    """The search for a shift starts just below the one that the last matrix needed."""
    find_scales(ic, lower)
    ic.shift, ic.done = ic.shift / SHIFT_GROWTH if ic.shift > FIRST_SHIFT else 0.0, 0
    while ic.done < ic.size:
        stop_if_due()
        if not factorize_shifted(ic, lower):
            ic.shift, ic.done = max(SHIFT_GROWTH * ic.shift, FIRST_SHIFT), 0


@kernel
def find_scales(ic: IncompleteCholesky, lower: SparseMatrix) -> None:
    for j in range(ic.size):
        ic.scale[j] = 1.0
        for entry in range(lower.start[j], lower.start[j + 1]):
            if lower.index[entry] == j and lower.value[entry] > 0:
                ic.scale[j] = 1 / math.sqrt(lower.value[entry])


@kernel
def factorize_shifted(ic: IncompleteCholesky, lower: SparseMatrix) -> bool:
    """The next batch of columns. False if a pivot vanishes.

    A shift of `size` makes any semidefinite matrix diagonally dominant. What breaks down even
    then is none (it holds a NaN, say), and is carried through for the caller's residual to show.
    """
    for j in range(ic.size if ic.done == 0 else 0):
        ic.pivot[j], ic.first_waiting[j], ic.seen_in[j] = 1 + ic.shift, NONE, NONE
    ic.work = 0
    while ic.done < ic.size and ic.work < BATCH_WORK:
        j = ic.done
        if not ic.pivot[j] > SMALLEST_PIVOT and ic.shift < ic.size:
            return False
        original = load_column(ic, lower, j)
        count = update_column(ic, j, original)
        kept = min(count, original + ic.fill)
        keep_largest(ic, count, kept)
        store_column(ic, j, kept)
        ic.done, ic.work = j + 1, ic.work + 50 * count
    return True


@kernel
def load_column(ic: IncompleteCholesky, lower: SparseMatrix, j: int) -> int:
    count = 0
    for entry in range(lower.start[j], lower.start[j + 1]):
        i = lower.index[entry]
        if i != j:
            ic.column[i] = ic.scale[i] * lower.value[entry] * ic.scale[j]
            ic.rows[count], ic.seen_in[i] = i, j
            count += 1
    return count


@kernel(inline=True)
def wait_at(ic: IncompleteCholesky, k: int, entry: int) -> None:
    if entry < ic.start[k + 1]:
        ic.next_entry[k], row = entry, ic.index[entry]
        ic.next_waiting[k], ic.first_waiting[row] = ic.first_waiting[row], k


@kernel
def update_column(ic: IncompleteCholesky, j: int, count: int) -> int:
    while ic.first_waiting[j] != NONE:
        k = ic.first_waiting[j]
        ic.first_waiting[j], top = ic.next_waiting[k], ic.next_entry[k]
        factor = ic.value[top] * ic.pivot[k]
        ic.work += ic.start[k + 1] - top
        for entry in range(top + 1, ic.start[k + 1]):
            i = ic.index[entry]
            if ic.seen_in[i] != j:
                ic.rows[count], ic.seen_in[i], ic.column[i] = i, j, 0.0
                count += 1
            ic.column[i] -= factor * ic.value[entry]
        wait_at(ic, k, top + 1)
    return count


@kernel
def keep_largest(ic: IncompleteCholesky, count: int, kept: int) -> None:
    """Leave the rows of the `kept` largest entries at the front of `rows`, ascending."""
    if kept < count:
        for k in range(count):
            ic.key[ic.rows[k]] = -abs(ic.column[ic.rows[k]])
        sort_tail(ic.rows, ic.key, count, kept)
    for k in range(kept):
        ic.key[ic.rows[k]] = ic.rows[k]
    sort_tail(ic.rows, ic.key, kept, 1)


@kernel
def sort_tail(items: Ints, key: Floats, count: int, left: int) -> None:
    """Heapsort, stopped when only the `left` items of least key remain unsorted at the front."""
    unsifted = count // 2
    while count > left:
        if unsifted > 0:
            unsifted -= 1
        else:
            count -= 1
            items[0], items[count] = items[count], items[0]
        node, child = unsifted, 2 * unsifted + 1
        while child < count:
            if child + 1 < count and key[items[child + 1]] > key[items[child]]:
                child += 1
            if key[items[child]] <= key[items[node]]:
                break
            items[node], items[child] = items[child], items[node]
            node, child = child, 2 * child + 1


@kernel
def store_column(ic: IncompleteCholesky, j: int, kept: int) -> None:
    first = ic.start[j]
    ic.start[j + 1] = first + kept
    for k in range(kept):
        ic.index[first + k] = i = ic.rows[k]
        ic.value[first + k] = multiplier = ic.column[i] / ic.pivot[j]
        ic.pivot[i] -= multiplier * ic.column[i]
    wait_at(ic, j, first)


@kernel
def solve_incomplete(ic: IncompleteCholesky, x: Floats) -> None:
    """Apply the inverse of the factorization in place."""
    for j in range(ic.size):
        x[j] *= ic.scale[j]
    for j in range(ic.size):
        known = x[j]
        for entry in range(ic.start[j], ic.start[j + 1]):
            x[ic.index[entry]] -= ic.value[entry] * known
    for j in range(ic.size - 1, -1, -1):
        total = x[j] / ic.pivot[j]
        for entry in range(ic.start[j], ic.start[j + 1]):
            total -= ic.value[entry] * x[ic.index[entry]]
        x[j] = total
    for j in range(ic.size):
        x[j] *= ic.scale[j]
