"""The variables that keep a relaxation's point from being a solution."""

import numpy as np
from numpy.typing import NDArray

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.numerics.jit import Floats, Longs, kernel


def unsettled(relaxation: Relaxation, inttol: float) -> NDArray[np.intp]:
    """The fractional integers, or else the binaries whose switches the point breaks."""
    domain, x = relaxation.domain, relaxation.x
    candidates = fractional(domain.model, x, inttol)
    if len(candidates) or not len(domain.switches.literal):
        return candidates
    return as_fractional(relaxation, domain.switches.broken_at(x, relaxation.feastol))


def as_fractional(relaxation: Relaxation, variables: NDArray[np.intp]) -> NDArray[np.intp]:
    """Move them half a unit within their bounds, so that a branch splits their ranges."""
    values = np.rint(relaxation.x[variables])
    is_below = values < relaxation.domain.upper[variables]
    relaxation.x[variables] = values + np.where(is_below, 0.5, -0.5)
    relaxation.reduced_costs[variables] = 0.0
    return variables


def fractional(model: LpData, x: Floats, inttol: float) -> NDArray[np.intp]:
    found = np.empty(len(x) + 1, np.int64)
    return found[: list_fractional(model, x, inttol, found)]


@kernel
def list_fractional(model: LpData, x: Floats, inttol: float, found: Longs) -> int:
    count = 0
    for j in range(len(x)):
        found[count] = j
        count += model.integer[j] & (abs(x[j] - np.rint(x[j])) > inttol)
    return count
