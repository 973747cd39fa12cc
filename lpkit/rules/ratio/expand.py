"""EXPAND (Gill, Murray, Saunders and Wright, "A practical anti-cycling procedure for linearly
constrained optimization", 1989)."""

import numpy as np

from lpkit.rules import NONE, Breakpoints, RatioTest, Simplex, kernel

PERIOD = 10_000
FIRST_SHARE, LAST_SHARE = 0.5, 0.99
"""Of the tolerance, at the start and at the end of a period."""


class Expand(RatioTest):
    """Harris's test with a tolerance that grows a little in each iteration. That leaves room for a
    small positive step even at a degenerate vertex, so the objective always improves.

    The paper lets the leaving variable rest just outside its bound; here the bound moves there. The
    paper restores the bounds at the end of each period, and lpkit only before it gives a verdict.
    In the dual simplex, which the paper does not treat, the costs move.
    """

    name = "expand"

    @kernel
    def choose_in(self, lp: Simplex, points: Breakpoints) -> int:
        growth = (LAST_SHARE - FIRST_SHARE) * points.tolerance / PERIOD
        tolerance = FIRST_SHARE * points.tolerance + growth * (lp.iterations % PERIOD + 1)
        longest = np.inf
        for k in range(points.count):
            room = max(points.gap[k] * (1 + 1e-15) + tolerance, growth)
            longest = min(longest, room / points.pivot[k])
        best, largest = NONE, 0.0
        for k in range(points.count):
            is_near = points.gap[k] <= min(longest, max(points.reach, 0.0)) * points.pivot[k]
            if is_near and points.pivot[k] > largest:
                best, largest = k, points.pivot[k]
        points.least_gap = growth
        return best
