"""Bounds that follow from the cutoff: a solution must be better than the incumbent."""

import numpy as np

from lpkit.methods.integer.propagation.domain import Domain, limit_reach
from lpkit.numerics.jit import Floats, kernel

DUAL_MARGIN = 1e-6
"""Duals are inexact, so a bound that is derived from them is loosened by this."""


@kernel
def fix_by_reduced_costs(domain: Domain, x: Floats, reduced_cost: Floats, room: float) -> None:
    """A variable cannot move so far from `x` that the objective would rise by more than `room`."""
    for j in range(len(domain.lower)):
        rate = reduced_cost[j]
        if (
            domain.model.integer[j]
            and abs(rate) > 1e-6
            and abs(rate) * (domain.upper[j] - domain.lower[j]) > room
        ):
            limit_reach(domain, j, rate, x[j] + room / rate + np.copysign(DUAL_MARGIN, rate))


@kernel
def narrow_by_cutoff(domain: Domain, cutoff: float) -> bool:
    """The objective is one more row. It narrows the integers, a continuous variable that is the
    whole objective, such as a makespan, and any that has no bound yet. False if no point is good
    enough."""
    model, terms, widest = domain.model, 0, 0.0
    room, size = cutoff - model.offset, abs(cutoff) + abs(model.offset)
    for j in range(model.columns if cutoff < np.inf else 0):
        if model.cost[j] != 0.0:
            one, other = model.cost[j] * domain.lower[j], model.cost[j] * domain.upper[j]
            room, size = room - min(one, other), size + abs(min(one, other))
            terms, widest = terms + 1, max(widest, abs(one - other))
    room += 1e-13 * size
    for j in range(model.columns if 0.0 <= room < widest else 0):
        rate = model.cost[j]
        if rate != 0.0 and (
            model.integer[j] or terms == 1 or domain.upper[j] - domain.lower[j] == np.inf
        ):
            own = domain.lower[j] if rate > 0.0 else domain.upper[j]
            limit_reach(domain, j, rate, own + room / rate + np.copysign(DUAL_MARGIN, rate))
    return room >= 0.0
