"""What equations in integers say about remainders: ``n = 2 a`` and ``n = 2 b + 1`` have no whole
solution, and ``x + 2 y = 3`` makes a binary x equal to 1."""

import math

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.presolve.lattice import MOST_ENTRIES, MOST_WORK, Lattice, Vector
from lpkit.methods.integer.restarts import Strengthened, with_bounds
from lpkit.numerics.linalg.matrix import transposed
from lpkit.presolve.reductions.integer_rounding import LARGEST_WHOLE


def with_residues(model: LpData) -> Strengthened | None:
    """Each bound moves inwards to a value with the right remainder. None without a solution."""
    equations = whole_equations(model)
    steps = {j: 0 for terms, _ in equations for j in terms}
    lattice = Lattice(sorted(steps))
    for terms, side in equations:
        if lattice.work < MOST_WORK and not lattice.impose(terms, side):
            return None
    for direction in lattice.directions:
        steps.update((j, math.gcd(steps[j], size)) for j, size in direction.items())
    point = lattice.point
    lower, upper = model.lower.copy(), model.upper.copy()
    for j, step in steps.items():
        if step == 0 and abs(point[j]) < LARGEST_WHOLE:
            lower[j], upper[j] = max(lower[j], point[j]), min(upper[j], point[j])
        elif 1 < step < LARGEST_WHOLE:
            lower[j] += (point[j] - int(lower[j])) % step if abs(lower[j]) < LARGEST_WHOLE else 0
            upper[j] -= (int(upper[j]) - point[j]) % step if abs(upper[j]) < LARGEST_WHOLE else 0
    moved = np.count_nonzero((lower > model.lower) | (upper < model.upper))
    return Strengthened(with_bounds(model, (lower, upper)), model.rows, "residues", int(moved))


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
