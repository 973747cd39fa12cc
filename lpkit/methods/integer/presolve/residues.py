"""What equations in integers say about remainders: ``n = 2 a`` and ``n = 2 b + 1`` have no whole
solution, and ``x + 2 y = 3`` makes a binary x equal to 1.

The whole solutions are one point plus the whole multiples of some directions. Each equation uses up
one direction, after Euclid's algorithm has cleared it from the others. That is the way to Hermite's
normal form, in exact arithmetic.
"""

import math
from collections import defaultdict

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.restarts import with_bounds
from lpkit.numerics.linalg.matrix import transposed
from lpkit.presolve.reductions.integer_rounding import LARGEST_WHOLE

MOST_WORK, MOST_ENTRIES = 2_000_000, 2000
Vector = dict[int, int]


def with_residues(model: LpData) -> tuple[LpData, int] | None:
    """Each bound moves inwards to a value with the right remainder. None if there is none."""
    equations = whole_equations(model)
    point: Vector = defaultdict(int)
    directions = [{j: 1} for j in sorted({j for terms, _ in equations for j in terms})]
    work = 0
    for terms, side in equations:
        rates = [product(terms, direction) for direction in directions]
        work += clear_all_but_one(directions, rates) + len(terms) * len(directions)
        missing, rate = side - product(terms, point), sum(rates)
        if missing % rate if rate else missing:
            return None
        if rate:
            add_multiple(point, missing // rate, directions.pop(rates.index(rate)))
        if work > MOST_WORK:
            break
    steps = {j: 0 for terms, _ in equations for j in terms}
    for direction in directions:
        steps.update((j, math.gcd(steps[j], size)) for j, size in direction.items())
    lower, upper = model.lower.copy(), model.upper.copy()
    for j, step in steps.items():
        if step == 0 and abs(point[j]) < LARGEST_WHOLE:
            lower[j], upper[j] = max(lower[j], point[j]), min(upper[j], point[j])
        elif 1 < step < LARGEST_WHOLE:
            lower[j] += (point[j] - int(lower[j])) % step if abs(lower[j]) < LARGEST_WHOLE else 0
            upper[j] -= (int(upper[j]) - point[j]) % step if abs(upper[j]) < LARGEST_WHOLE else 0
    moved = np.count_nonzero((lower > model.lower) | (upper < model.upper))
    return None if (lower > upper).any() else (with_bounds(model, (lower, upper)), int(moved))


def whole_equations(model: LpData) -> list[tuple[Vector, int]]:
    """Those with a general integer. If it never has a coefficient but 1, nothing can be learnt."""
    is_general = model.integer & (model.upper - model.lower > 1)
    if not is_general.any():
        return []
    by_row, sides = transposed(model.matrix), model.row_upper
    rows, j, sizes = by_row.column_of_entries(), by_row.index, abs(by_row.value)
    is_unfit = ~model.integer[j] | (sizes % 1 != 0) | (sizes > 1e9)
    is_chosen = (model.row_lower == sides) & (np.rint(sides) == sides) & (abs(sides) < 1e9)
    is_chosen &= np.bincount(rows[is_unfit], minlength=model.rows) == 0
    is_chosen &= np.bincount(rows[is_general[j]], minlength=model.rows) > 0
    if is_chosen[rows].sum() > MOST_ENTRIES or not (sizes[is_chosen[rows]] > 1).any():
        return []
    equations = []
    for row in np.flatnonzero(is_chosen):
        entries = slice(by_row.start[row], by_row.start[row + 1])
        terms = zip(j[entries].tolist(), map(int, by_row.value[entries]), strict=True)
        equations.append((dict(terms), int(sides[row])))
    return equations


def clear_all_but_one(directions: list[Vector], rates: list[int]) -> int:
    """Subtract directions from each other until only one has a rate. Returns the work."""
    work = 0
    while len(moving := [k for k, rate in enumerate(rates) if rate]) > 1:
        least = min(moving, key=lambda k: (abs(rates[k]), len(directions[k])))
        for k in moving:
            if k != least:
                times = (2 * rates[k] + rates[least]) // (2 * rates[least])
                add_multiple(directions[k], -times, directions[least])
                rates[k] -= times * rates[least]
                work += len(directions[least]) * (1 + times.bit_length() // 30)
    return work


def product(terms: Vector, vector: Vector) -> int:
    return sum(size * vector.get(j, 0) for j, size in terms.items())


def add_multiple(vector: Vector, times: int, other: Vector) -> None:
    for j, size in other.items():
        vector[j] = vector.get(j, 0) + times * size
