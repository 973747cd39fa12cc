"""Heuristics that fix most of the integers, and give the rest a small search of their own."""

import numpy as np

from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.presolve.components import PartSolver
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import in_users_units
from lpkit.numerics.jit import Floats

SHORT_SEARCH = {"maxnodes": 300, "allcuts": "basic", "probe": "basic", "symmetry": "none"}
LEAST_ITERATIONS = 3000
"""A neighbourhood gets these, and a third of all so far."""
LEAST_FIXED = 0.4
"""Of the integer variables. A larger neighbourhood is hardly easier than the whole model."""


def search_neighbourhood(
    relaxation: Relaxation, incumbent: Incumbent, solve_part: PartSolver
) -> None:
    """RINS, or RENS if that would fix too little."""
    outer, root = relaxation.transforms, relaxation.conflicts.root
    bounds = neighbourhood(root, relaxation.x, incumbent.x)
    if bounds := bounds or neighbourhood(root, relaxation.x, incumbent.x * np.nan):
        cutoff = incumbent.cutoff * outer.units.objective if incumbent.cutoff < np.inf else None
        part = in_users_units(outer, outer.model, bounds)
        limits = {"cutoff": cutoff, "maxiter": LEAST_ITERATIONS + outer.monitor.iterations * 4 // 3}
        if (x := solve_part(outer, part, SHORT_SEARCH | limits)[1]) is not None:
            incumbent.offer(x / outer.factors()[1])


def neighbourhood(domain: Domain, x: Floats, best: Floats) -> tuple[Floats, Floats] | None:
    """Fix what the relaxation's point and the incumbent agree on: RINS (Danna, Rothberg and
    Le Pape, 2005). Without an incumbent, allow each rounding: RENS (Berthold, 2014)."""
    lower, upper = domain.copy_of_bounds()
    is_open = domain.model.integer & (lower < upper)
    is_held = is_open if np.isnan(best).any() else is_open & (abs(x - best) < 1e-6)
    lower[is_held] = np.maximum(lower, np.floor(x + 1e-6))[is_held]
    upper[is_held] = np.minimum(upper, np.ceil(x - 1e-6))[is_held]
    fixed = np.count_nonzero(is_open & (lower == upper))
    is_small = LEAST_FIXED * is_open.sum() <= fixed < is_open.sum() and (lower <= upper).all()
    return (lower, upper) if is_small else None
