"""Clique cuts: of some literals that exclude each other in pairs, at most one is true. A clique is
grown greedily from each fractional literal, by the values at the point to be cut off."""

import numpy as np

from lpkit.methods.integer.cuts.pool import Pool, add_to_draft, keep_draft, level_of
from lpkit.methods.integer.propagation.probing import Implications
from lpkit.numerics.jit import Ints, Record, kernel
from lpkit.numerics.linalg import NONE

WORK = 300_000


class Clique(Record):
    member: Ints
    neighbours: Ints  # by literal: how many of the first members exclude it
    rival: Ints  # the literals that the first member excludes
    rivals: int

    def __init__(self, columns: int) -> None:
        self.member, self.neighbours, self.rival = np.zeros((3, 2 * columns + 1), np.int32)


@kernel
def find_clique_cuts(pool: Pool, implications: Implications, clique: Clique) -> None:
    work = 0
    for first in range(2 * pool.lp.columns):
        if work < WORK and 1e-3 < level_of(pool, first) < 1 - 1e-3:
            size, total, literal, clique.rivals = 0, 0.0, first, 0
            while literal != NONE and (total > 1.01 or level_of(pool, literal) > 1e-6):
                work += join(pool, implications, clique, literal, size)
                size, total = size + 1, total + level_of(pool, literal)
                literal = best_rival(pool, clique, size)
            for k in range(clique.rivals):
                clique.neighbours[clique.rival[k]] = 0
            if total > 1.01:
                add_clique(pool, clique, size)


@kernel
def join(pool: Pool, implications: Implications, clique: Clique, literal: int, size: int) -> int:
    lp, clique.member[size] = pool.lp, literal
    for k in range(implications.start[literal], implications.end[literal]):
        j, is_upper = implications.variable[k], implications.is_upper[k]
        is_binary = pool.is_integer[j] and lp.model_upper[j] - lp.model_lower[j] == 1.0
        excludes = implications.bound[k] == (lp.model_lower[j] if is_upper else lp.model_upper[j])
        if is_binary and excludes and clique.neighbours[2 * j + is_upper] == size:
            clique.neighbours[2 * j + is_upper] = size + 1
            clique.rival[clique.rivals] = 2 * j + is_upper
            clique.rivals += size == 0
    return implications.end[literal] - implications.start[literal] + clique.rivals


@kernel
def best_rival(pool: Pool, clique: Clique, size: int) -> int:
    best, highest = NONE, -1.0
    for k in range(clique.rivals):
        if clique.neighbours[clique.rival[k]] == size and level_of(pool, clique.rival[k]) > highest:
            best, highest = clique.rival[k] + 0, level_of(pool, clique.rival[k])
    return best


@kernel
def add_clique(pool: Pool, clique: Clique, size: int) -> None:
    side = -1.0
    for k in range(size):
        j, is_up = clique.member[k] // 2, clique.member[k] % 2 == 1
        add_to_draft(pool, j, -1.0 if is_up else 1.0)
        side += -pool.lp.model_lower[j] if is_up else pool.lp.model_upper[j]
    keep_draft(pool, side)
