"""A sum of integer variables moves in steps: the common divisor of its coefficients."""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.numerics.jit import Floats

WIDE = 100
"""Branching soon tries every value of a narrower domain."""


def common_step(values: Floats) -> float:
    """The largest number of which all are multiples, or zero if there is no plain one."""
    for parts in (1, 2, 3, 4, 10, 100, 1000):
        for step in (abs(values).min() / parts, 1 / parts):
            multiples = values / step
            is_in_range = abs(multiples).min() > 0.5 and abs(multiples).max() < 1e9
            if is_in_range and abs(multiples - np.rint(multiples)).max() < 1e-10:
                return step * float(np.gcd.reduce(np.rint(multiples).astype(np.int64)))
    return 0.0


def objective_step(model: LpData) -> float:
    """The least by which two solutions' objectives can differ, or zero if that is not known."""
    has_cost = model.cost != 0
    is_whole = has_cost.any() and model.integer[has_cost].all()
    return common_step(model.cost[has_cost]) if is_whole else 0.0


def steps_over_a_row(domain: Domain) -> bool:
    """Whether a row's sides lie between two steps of its sum, as in ``2 x - 2 y = 1``. On
    unbounded variables, branching would never find that out."""
    model, by_row = domain.model, domain.by_row
    is_wide = model.integer & (domain.upper - domain.lower > WIDE)
    if not is_wide.any():
        return False
    for row in np.flatnonzero(np.isfinite(model.row_upper - model.row_lower)):
        entries = slice(by_row.start[row], by_row.start[row + 1])
        columns = by_row.index[entries]
        if is_wide[columns].any() and model.integer[columns].all():
            step = common_step(by_row.value[entries])
            lower, upper = model.row_lower[row], model.row_upper[row]
            margin = 10 * domain.tolerance[row] + 1e-3 * step + 1e-9 * abs(lower)
            if step and np.ceil((lower - margin) / step) * step > upper + margin:
                return True
    return False
