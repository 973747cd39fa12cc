"""Heuristics that fix most of the integers, and give the rest a small search of their own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpkit.core.log import Units
from lpkit.methods.integer.heuristics.pump import pump
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import in_users_units
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import ModelTransforms

FIRST_WAIT, MOST_NODES = 1000, 300
LEAST_FIXED = 0.4
"""Of the integer variables. A larger neighbourhood is hardly easier than the whole model."""


class Neighbourhoods:
    """The next is `due` at so many simplex iterations. Each failure makes the wait longer."""

    def __init__(self, solutions_of: Callable[[ModelTransforms], list[Floats]]) -> None:
        self.solutions_of, self.due, self.failures = solutions_of, FIRST_WAIT, 0

    def search(
        self, relaxation: Relaxation, incumbent: Incumbent, root: Domain, effort: float
    ) -> None:
        """If there is still no solution afterwards, the feasibility pump has a turn."""
        monitor, solutions = relaxation.monitor, len(incumbent.found)
        before, bounds = monitor.iterations, neighbourhood(root, relaxation.x, incumbent.x)
        if bounds is not None and (found := self.within(bounds, relaxation.transforms, incumbent)):
            incumbent.offer(found[-1] / relaxation.transforms.factors()[1])
        if not incumbent.found:
            pump(relaxation, incumbent, before // 4)
        self.failures = 0 if len(incumbent.found) > solutions else self.failures + 1
        wait = (monitor.iterations - before + 300) * 2 ** min(self.failures, 5) / effort
        self.due = monitor.iterations + int(wait)

    def within(
        self, bounds: tuple[Floats, Floats], outer: ModelTransforms, incumbent: Incumbent
    ) -> list[Floats]:
        unit, monitor = outer.unscaled().units.objective, outer.monitor
        cutoff = incumbent.cutoff * outer.units.objective if incumbent.cutoff < np.inf else None
        options = replace(outer.options, cutoff=cutoff, target=None, maxsols=None)
        options = replace(options, maxnodes=MOST_NODES, allcuts="basic", probe="basic")
        with monitor.without_output():
            model = in_users_units(outer, outer.model, bounds)
            transforms = ModelTransforms(model, Units(str, objective=unit), options, monitor)
            return self.solutions_of(transforms) if transforms.presolve() is None else []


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
