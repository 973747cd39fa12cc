"""Finds the rows, or the columns, that are multiples of each other, by hashing."""

import math

import numpy as np

from lpkit.numerics.jit import Floats, Ints, Longs, Record, kernel
from lpkit.numerics.jit.instructions import prefetch
from lpkit.numerics.jit.layout import empty, lay_out, zeros
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.hashing import scramble
from lpkit.presolve.workspace import Side, difference, end_of

DROPPED_BITS = 21
OFF_CENTRE = math.pi / 4
"""Keeps round ratios away from the places where rounding error would change their digits."""
AHEAD = 16
MOST_COMPARISONS = 8
"""Lines that differ only in later digits share a signature. So many of them are kept in the table,
and a further one takes the place of the last, which keeps the search linear."""


class Signatures(Record):
    """An open hash table of the lines seen so far, up to a factor."""

    slots: Ints = empty("slots")
    mask: int
    signature: Longs = empty("lines")  # by line
    scattered: Floats = zeros("lines")  # zero between comparisons

    def __init__(self, lines: int) -> None:
        lay_out(self, lines=lines, slots=4 << lines.bit_length())


@kernel
def start_search(table: Signatures, side: Side) -> None:
    """The search removes whole lines of one side, which leaves the others' signatures valid."""
    lines, size = 0, 2
    for line in range(len(side.length)):
        table.signature[line] = signature_of(side, line) if side.length[line] > 0 else 0
        lines += side.length[line] > 0
    while size < 3 * lines + 2:
        size *= 2
    table.mask = size - 1
    for slot in range(size):
        table.slots[slot] = NONE


@kernel
def find_parallel(table: Signatures, side: Side, line: int) -> tuple[int, float]:
    """The slot of an earlier line and the factor that gives this one from it. If there is none, the
    factor is zero and this line is filed."""
    signature, later = table.signature[line], min(line + AHEAD, len(side.length) - 1)
    prefetch(table.slots, table.signature[later] & table.mask)
    slot, comparisons = signature & table.mask, 0
    while table.slots[slot] != NONE:
        if table.signature[table.slots[slot]] == signature:
            factor = factor_between(table, side, table.slots[slot], line)
            if factor != 0.0:
                return slot, factor
            comparisons += 1
            if comparisons == MOST_COMPARISONS:
                break
        slot = (slot + 1) & table.mask
    table.slots[slot] = line
    return slot, 0.0


@kernel
def signature_of(side: Side, line: int) -> int:
    """A hash of the leading digits of each entry over the first, however their sizes differ."""
    first, signature = side.start[line] + 0, 0
    for entry in range(side.start[line], end_of(side, line)):
        first = entry if side.index[entry] < side.index[first] else first
    unit = OFF_CENTRE / side.value[first]
    for entry in range(side.start[line], end_of(side, line)):
        digits = int(np.float64(side.value[entry] * unit).view(np.int64)) >> DROPPED_BITS
        signature += scramble(digits + scramble(side.index[entry]))
    return scramble(signature)


@kernel
def factor_between(table: Signatures, side: Side, first: int, second: int) -> float:
    if side.length[first] != side.length[second]:
        return 0.0
    for entry in range(side.start[first], end_of(side, first)):
        table.scattered[side.index[entry]] = side.value[entry]
    factor = side.value[side.start[second]] / table.scattered[side.index[side.start[second]]]
    is_multiple = abs(factor) < np.inf
    for entry in range(side.start[second], end_of(side, second)):
        is_multiple &= (
            difference(factor * table.scattered[side.index[entry]], side.value[entry]) == 0.0
        )
    for entry in range(side.start[first], end_of(side, first)):
        table.scattered[side.index[entry]] = 0.0
    return factor if is_multiple else 0.0
