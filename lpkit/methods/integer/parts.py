"""A part of a model, such as a neighbourhood or a component, gets a small search of its own."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from lpkit.core.log import Units
from lpkit.core.lp_data import LpData
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.methods.integer.branching.node_selection import Plunging
from lpkit.methods.integer.branching.variable_selection import Reliability
from lpkit.methods.integer.conditions.side_conditions import SideConditions
from lpkit.methods.integer.presolve.rounds import presolve_integers
from lpkit.methods.integer.restarts import FreshStart
from lpkit.methods.integer.search import Rules, Search
from lpkit.methods.simplex.plugins.pivot_rules import CLEANUP_METHODS
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import ModelTransforms


def solve_part(
    outer: ModelTransforms, model: LpData, options: dict[str, Any]
) -> tuple[Status, Floats | None]:
    """The status and the best solution, by cheap rules and with no parts of its own. The model has
    the units of `outer` before scaling, and its options but for these."""
    chosen = replace(replace(outer.options, cutoff=None, target=None, maxsols=None), **options)
    units, found = Units(str, objective=outer.unscaled().units.objective), list[Floats]()
    rules = Rules(CLEANUP_METHODS[0], Reliability(threshold=1, lookahead=4), Plunging())
    status, monitor = Status.FAILED, outer.monitor
    maxiter, maxtime = monitor.maxiter, monitor.maxtime
    monitor.maxiter = min(maxiter, options.get("maxiter", maxiter))
    monitor.maxtime = min(maxtime, options.get("maxtime", maxtime))
    try:
        with monitor.without_output(), suppress(FreshStart, Stopped):
            transforms = ModelTransforms(model, units, chosen, monitor)
            if not presolve_integers(transforms):
                return Status.INFEASIBLE, None
            guidance, conditions = (
                np.zeros((2, transforms.model.columns)),
                SideConditions(transforms),
            )
            status = Search(transforms, rules, guidance, conditions, found).run(None)
    finally:
        monitor.maxiter, monitor.maxtime = maxiter, maxtime
    return status, found[-1] if found else None
