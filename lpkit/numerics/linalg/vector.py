"""A vector that lists its nonzeros, so that work on it is proportional to their number."""

import numpy as np

from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.jit.instructions import LANES, bits_above, dot_in_lanes, lowest_bit
from lpkit.numerics.jit.layout import empty, lay_out, zeros

NEGLIGIBLE = 1e-14
"""A computed entry this small is rounding error, and is dropped."""

BITS = np.arange(256)[:, None] >> np.arange(8) & 1
COUNT_OF_BITS = BITS.sum(axis=1, dtype=np.uint8)
PLACES_OF_BITS = np.argsort(-BITS, kind="stable").astype(np.uint8).ravel()
"""Eight for each byte, with those of its ones first. A loop over the ones would need a branch."""


class SparseVector(Record):
    """A sparse vector. `value` has full length, and is zero except at `index[:count]`."""

    value: Floats = zeros("size")
    index: Ints = empty("size + 1")  # listing without a branch writes one ahead
    count: int
    # Running means of the nonzeros halfway through a solve and at its end. A vector that always
    # plays the same part thereby tells the next solve whether it will stay sparse.
    expected_halfway: float
    expected_count: float
    # What each of those nonzeros has lately cost in a sparse solve.
    work_halfway: float
    work_at_end: float

    def __init__(self, size: int) -> None:
        lay_out(self, size=size)


@kernel
def forget_history(vector: SparseVector) -> None:
    vector.expected_halfway = vector.expected_count = 0.0
    vector.work_halfway = vector.work_at_end = 0.0


@kernel(inline=True)
def is_dense(vector: SparseVector) -> bool:
    """Whether a plain loop over all values, which vectorises, beats following the index."""
    return 4 * vector.count > len(vector.value)


@kernel
def clear(vector: SparseVector) -> None:
    """Set every entry to zero."""
    if 6 * vector.count > len(vector.value):
        for i in range(len(vector.value)):
            vector.value[i] = 0.0
    else:
        for k in range(vector.count):
            vector.value[vector.index[k]] = 0.0
    vector.count = 0


@kernel(inline=True)
def add_to(vector: SparseVector, i: int, amount: float) -> None:
    """Add to one entry. A sum that cancels keeps a trace, so that it is not listed twice."""
    old = vector.value[i]
    vector.index[vector.count] = i
    vector.count += old == 0.0
    new = old + amount
    vector.value[i] = new if new != 0.0 else 1e-100


@kernel
def list_nonzeros(vector: SparseVector, size: int) -> None:
    """Rebuild the index from the first `size` values, dropping the negligible ones."""
    values, count, last_few = vector.value, 0, size & ~63
    for start in range(0, last_few, 64):
        nonzeros = bits_above(values, start, 0.0)
        if nonzeros == 0:
            continue
        kept = bits_above(values, start, NEGLIGIBLE)
        dropped = nonzeros ^ kept
        while dropped != 0:
            values[start + lowest_bit(dropped)], dropped = 0.0, dropped & (dropped - 1)
        for shift in range(0, 64, 8):
            byte = (kept >> shift) & 255
            for k in range(8):
                vector.index[count + k] = start + shift + PLACES_OF_BITS[8 * byte + k]
            count += COUNT_OF_BITS[byte]
    for i in range(last_few, size):
        values[i] = 0.0 if abs(values[i]) <= NEGLIGIBLE else values[i]
    for i in range(last_few, size):
        vector.index[count] = i
        count += values[i] != 0.0
    vector.count = count


@kernel
def copy_vector(source: SparseVector, target: SparseVector) -> None:
    clear(target)
    for k in range(source.count):
        i = source.index[k]
        target.index[k] = i
        target.value[i] = source.value[i]
    target.count = source.count


@kernel(inline=True)
def dot(left: Floats, right: Floats) -> float:
    rounds = len(left) // LANES
    total = dot_in_lanes(left, right, rounds) if rounds > 0 else 0.0
    for i in range(LANES * rounds, len(left)):
        total += left[i] * right[i]
    return total


@kernel
def squared_norm(vector: SparseVector) -> float:
    if is_dense(vector):
        return dot(vector.value, vector.value)
    total = 0.0
    for k in range(vector.count):
        total += vector.value[vector.index[k]] ** 2
    return total
