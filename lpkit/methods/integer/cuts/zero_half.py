"""Zero-half cuts (Caprara and Fischetti, 1996; Koster, Zymolka and Kutschka, 2009).

If some rows of whole terms add up to even coefficients and an odd side, then half of the sum can be
rounded down, as for an odd cycle of conflicts. Only the variables and slacks that are off their
bounds need even coefficients. Such sums are found by Gaussian elimination modulo 2.
"""

import numpy as np

from lpkit.methods.integer.cuts.pool import Pool, is_spent
from lpkit.methods.integer.cuts.rounding import (
    Equation,
    add_rounding,
    add_row,
    measure_from_bounds,
    start_equation,
)
from lpkit.numerics.jit import Floats, Ints, Longs, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import selected_columns

MOST_LINES, MOST_CUTS = 1500, 100
LEAST_VIOLATION = 0.1


class Parities(Record):
    """A line has a bit for each variable or slack that is odd in a sum of rows. The bits go from
    the farthest off its bounds to the tight slacks, and the last is that of the side."""

    variable: Longs  # by bit
    distance: Floats
    bit_of: Ints  # by variable or slack; NONE if it has none
    rows: Longs
    words: int
    bits: Longs

    def __init__(self, pool: Pool, model_rows: int) -> None:
        lp, columns, value = pool.lp, pool.lp.columns, pool.value
        distance = np.maximum(np.minimum(value - lp.model_lower, lp.model_upper - value), 0.0)
        slacks = np.arange(columns, columns + model_rows)
        slacks = slacks[pool.is_integer[slacks] & (distance[slacks] < 1 - LEAST_VIOLATION)]
        inside = np.flatnonzero(pool.is_integer[:columns] & (distance[:columns] > 1e-6))
        is_touched = np.bincount(selected_columns(lp.matrix, inside).index, minlength=lp.rows) > 0
        slacks = slacks[is_touched[slacks - columns]]
        slacks = slacks[np.argsort(distance[slacks], kind="stable")[:MOST_LINES]]
        variables = np.concatenate([inside, slacks])
        self.variable = variables[np.argsort(-distance[variables], kind="stable")]
        self.distance, self.rows = distance[self.variable], slacks - columns
        self.bit_of = np.full(lp.variables, NONE, np.int32)
        self.bit_of[self.variable] = np.arange(len(variables))
        self.words = len(variables) // 64 + 1
        self.bits = np.zeros(len(slacks) * self.words, np.int64)


def find_zero_half_cuts(pool: Pool, equation: Equation, model_rows: int) -> None:
    if pool.is_integer[pool.lp.columns :].any():
        parities = Parities(pool, model_rows)
        read_parities(pool, parities)
        eliminate(pool, parities)
        round_odd_sums(pool, parities, equation)


@kernel(inline=True)
def flip(parities: Parities, line: int, bit: int) -> None:
    parities.bits[line * parities.words + bit // 64] ^= 1 << (bit % 64)


@kernel(inline=True)
def has_bit(parities: Parities, line: int, bit: int) -> bool:
    return (parities.bits[line * parities.words + bit // 64] >> (bit % 64)) & 1 == 1


@kernel
def read_parities(pool: Pool, parities: Parities) -> None:
    for line in range(len(parities.rows)):
        row, by_row = parities.rows[line], pool.by_row
        add_odd_term(pool, parities, line, pool.lp.columns + row)
        for entry in range(by_row.start[row], by_row.start[row + 1]):
            if by_row.value[entry] * 0.5 != np.floor(by_row.value[entry] * 0.5):
                add_odd_term(pool, parities, line, by_row.index[entry])


@kernel
def add_odd_term(pool: Pool, parities: Parities, line: int, j: int) -> None:
    """It is measured from its nearer bound, which moves to the side."""
    lower, upper, value = pool.lp.model_lower[j], pool.lp.model_upper[j], pool.value[j]
    half = 0.5 * (lower if value - lower <= upper - value else upper)
    if parities.bit_of[j] != NONE:
        flip(parities, line, parities.bit_of[j])
    if half != np.floor(half):
        flip(parities, line, len(parities.variable))


@kernel
def eliminate(pool: Pool, parities: Parities) -> None:
    """Each bit that has a distance is left in one line alone, if it can be."""
    bits, words, lines, used = parities.bits, parities.words, len(parities.rows), 0
    for bit in range(len(parities.variable)):
        if parities.distance[bit] <= 1e-6 or is_spent(pool):
            return
        pivot, pool.work = used, pool.work + lines
        while pivot < lines and not has_bit(parities, pivot, bit):
            pivot += 1
        if pivot < lines:
            for k in range(words):
                one, other = used * words + k, pivot * words + k
                bits[one], bits[other] = bits[other], bits[one]
            for line in range(lines):
                if line != used and has_bit(parities, line, bit):
                    pool.work += words
                    for k in range(words):
                        bits[line * words + k] ^= bits[used * words + k]
            used += 1


@kernel
def round_odd_sums(pool: Pool, parities: Parities, equation: Equation) -> None:
    count, columns, found = len(parities.variable), pool.lp.columns, 0
    for line in range(len(parities.rows) - 1, -1, -1):
        if found == MOST_CUTS or is_spent(pool) or not has_bit(parities, line, count):
            continue
        distance, pool.work = 0.0, pool.work + count
        for bit in range(count):
            distance += parities.distance[bit] if has_bit(parities, line, bit) else 0.0
        if distance < 1 - LEAST_VIOLATION:
            start_equation(equation)
            for bit in range(count):
                if parities.variable[bit] >= columns and has_bit(parities, line, bit):
                    add_row(equation, pool, parities.variable[bit] - columns, 1.0)
            found += measure_from_bounds(equation, pool) and add_rounding(equation, pool, 2.0)
