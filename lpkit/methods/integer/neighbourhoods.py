"""Neighbourhoods that are worth a small search of their own, as bounds on the variables."""

import numpy as np

from lpkit.methods.integer.domain import Domain
from lpkit.numerics.jit import Floats

LEAST_FIXED = 0.4
"""Of the integer variables. A larger neighbourhood is hardly easier than the whole model."""


def neighbourhood(domain: Domain, x: Floats, best: Floats) -> tuple[Floats, Floats] | None:
    """Fix what the relaxation's point and the incumbent agree on: RINS (Danna, Rothberg and Le Pape,
    2005). Without an incumbent, allow each rounding of the point: RENS (Berthold, 2014)."""
    lower, upper = domain.copy_of_bounds()
    is_open = domain.model.integer & (lower < upper)
    is_held = is_open if np.isnan(best).any() else is_open & (abs(x - best) < 1e-6)
    lower[is_held] = np.maximum(lower, np.floor(x + 1e-6))[is_held]
    upper[is_held] = np.minimum(upper, np.ceil(x - 1e-6))[is_held]
    fixed = np.count_nonzero(is_open & (lower == upper))
    is_small = LEAST_FIXED * is_open.sum() <= fixed < is_open.sum() and (lower <= upper).all()
    return (lower, upper) if is_small else None
