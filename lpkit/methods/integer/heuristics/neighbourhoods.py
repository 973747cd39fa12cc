"""Heuristics that fix most of the integers, and give the rest a small search of their own."""

import numpy as np

from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.presolve.components import PartSolver
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import in_users_units
from lpkit.numerics.jit import Flags, Floats

SHORT_SEARCH = {"maxnodes": 300, "allcuts": "basic", "probe": "basic", "symmetry": "none"}
LEAST_ITERATIONS = 3000
"""A neighbourhood gets these, and a third of all so far."""
LEAST_FIXED = 0.4
"""Of the integer variables. A larger neighbourhood is hardly easier than the whole model."""


def search_neighbourhood(
    relaxation: Relaxation, incumbent: Incumbent, solve_part: PartSolver
) -> None:
    """Fix what the relaxation's point and the incumbent agree on: RINS (Danna, Rothberg and Le
    Pape, 2005). If that is too little, allow each rounding: RENS (Berthold, 2014)."""
    outer, root = relaxation.transforms, relaxation.conflicts.root
    agrees = abs(relaxation.x - incumbent.x) < 1e-6
    everything = np.ones(len(agrees), bool)
    if bounds := rounded(root, relaxation.x, agrees) or rounded(root, relaxation.x, everything):
        cutoff = incumbent.cutoff * outer.units.objective if incumbent.cutoff < np.inf else None
        part = in_users_units(outer, outer.model, bounds)
        limits = {"cutoff": cutoff, "maxiter": LEAST_ITERATIONS + outer.monitor.iterations * 4 // 3}
        if (x := solve_part(outer, part, SHORT_SEARCH | limits)[1]) is not None:
            incumbent.offer(x / outer.factors()[1])


def rounded(domain: Domain, x: Floats, is_chosen: Flags) -> tuple[Floats, Floats] | None:
    """Bounds that hold the chosen integers to their roundings, if that leaves a small model."""
    lower, upper = domain.copy_of_bounds()
    is_open = domain.model.integer & (lower < upper)
    is_held = is_open & is_chosen
    lower[is_held] = np.maximum(lower, np.floor(x + 1e-6))[is_held]
    upper[is_held] = np.minimum(upper, np.ceil(x - 1e-6))[is_held]
    fixed = np.count_nonzero(is_open & (lower == upper))
    is_small = LEAST_FIXED * is_open.sum() <= fixed < is_open.sum() and (lower <= upper).all()
    return (lower, upper) if is_small else None
