"""Instructions of the processor that Numba does not offer. lowering.py compiles them."""

from fractions import Fraction

import numpy as np

from lpkit.numerics.jit.arrays import Floats, Ints, Longs

LANES = 8


def fused_multiply_add(a: float, b: float, c: float) -> float:
    """``a b + c``, rounded only once."""
    return float(Fraction(a) * Fraction(b) + Fraction(c))


def dot_in_lanes(left: Floats, right: Floats, rounds: int) -> float:
    """The dot product of the first ``LANES * rounds`` entries. Each lane adds up every eighth term,
    and then the lanes are added in pairs: vector instructions, in one order on every processor."""
    lanes = np.zeros(LANES)
    for start in range(0, LANES * rounds, LANES):
        lanes += left[start : start + LANES] * right[start : start + LANES]
    while len(lanes) > 1:
        lanes = lanes[: len(lanes) // 2] + lanes[len(lanes) // 2 :]
    return float(lanes[0])


def lowest_bit(bits: int) -> int:
    """The place of the lowest one in a word that is not zero."""
    return (int(bits) & -int(bits)).bit_length() - 1


def highest_bit(bits: int) -> int:
    return (int(bits) % 2**64).bit_length() - 1


def bits_above(values: Floats, start: int, least: float) -> int:
    """Of the 64 values from `start`, those whose size is above `least` or NaN, as a bit set."""
    is_above = ~(abs(values[start : start + 64]) <= least)
    return int(np.packbits(is_above, bitorder="little").view("<i8")[0])


def prefetch(array: Ints, index: int) -> None:
    """Begin to bring an element into the processor's cache, without waiting for it."""


def fetch_and_add(array: Longs, index: int, amount: int) -> int:
    """Add in one indivisible step, and return the old number. A thread that sees the sum also sees
    all that the adding thread wrote before."""
    array[index] += amount
    return int(array[index]) - amount
