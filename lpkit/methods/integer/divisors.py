"""A sum of integer variables moves in steps: the common divisor of its coefficients."""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.numerics.jit import Floats, Longs, kernel
from lpkit.presolve.reductions.integer_rounding import LARGEST_WHOLE, steps_within

WIDE = 100
"""Branching soon tries every value of a narrower domain."""
NEAR = 1e-6
"""Of a step. A side that misses a multiple by less would pass for it in floating point."""


def common_step(values: Floats) -> float:
    """The largest number of which all are multiples, or zero if there is no plain one."""
    for parts in (1, 2, 3, 4, 10, 100, 1000):
        for step in (abs(values).min() / parts, 1 / parts):
            multiples = values / step
            is_in_range = abs(multiples).min() > 0.5 and abs(multiples).max() < 1e9
            if is_in_range and abs(multiples - np.rint(multiples)).max() < 1e-10:
                return step * float(np.gcd.reduce(np.rint(multiples).astype(np.int64)))
    return 0.0


def objective_step(model: LpData, steps: Floats) -> float:
    """The least by which two solutions' objectives can differ, or zero if that is not known. The
    variables move in these steps."""
    terms = (model.cost * steps)[model.cost != 0]
    return common_step(terms) if len(terms) and terms.all() else 0.0


def without_near_misses(model: LpData, tolerance: float) -> tuple[Floats, Floats]:
    """The sides, with each that is just short of a step of its row moved to the step before."""
    lower, upper = -model.row_lower, model.row_upper.copy()
    steps = np.zeros(model.rows, np.int64)
    find_whole_steps(model, steps)
    round_near_misses(lower, steps, tolerance)
    round_near_misses(upper, steps, tolerance)
    return -lower, upper


@kernel
def find_whole_steps(model: LpData, steps: Longs) -> None:
    """By row, the greatest common divisor of its entries; -1 unless all its terms are whole."""
    matrix = model.matrix
    for j in range(model.columns):
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            row, size = matrix.index[entry], abs(matrix.value[entry])
            is_whole = model.integer[j] and size == np.rint(size) < LARGEST_WHOLE
            divisor = steps[row] if is_whole else -1
            rest = int(size) if divisor != -1 and divisor != 1 else 0
            while rest > 0:
                divisor, rest = rest, divisor % rest
            steps[row] = divisor


@kernel
def round_near_misses(upper: Floats, steps: Longs, tolerance: float) -> None:
    for row in range(len(upper)):
        step = 1.0 * steps[row]
        if step > 0.0 and abs(upper[row]) < LARGEST_WHOLE - step:
            rounded = step * steps_within(upper[row], step, tolerance)
            upper[row] = rounded if upper[row] - rounded > (1 - NEAR) * step else upper[row]


def steps_over_a_row(domain: Domain) -> bool:
    """Whether a row's sides lie between two steps of its sum, as in ``2 x - 2 y = 1``. On
    unbounded variables, branching would never find that out."""
    model, by_row = domain.model, domain.by_row
    is_wide = model.integer & (domain.upper - domain.lower > WIDE)
    if not is_wide.any():
        return False
    rows, is_chosen = by_row.column_of_entries(), np.isfinite(model.row_upper - model.row_lower)
    is_chosen[rows[~model.integer[by_row.index]]] = False
    for row in np.flatnonzero(is_chosen):
        entries = slice(by_row.start[row], by_row.start[row + 1])
        columns = by_row.index[entries]
        if is_wide[columns].any():
            step = common_step(by_row.value[entries])
            lower, upper = model.row_lower[row], model.row_upper[row]
            margin = 10 * domain.tolerance[row] + 1e-3 * step + 1e-9 * abs(lower)
            if step and np.ceil((lower - margin) / step) * step > upper + margin:
                return True
    return False
