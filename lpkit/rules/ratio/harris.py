"""The two-pass ratio test of Harris (1973)."""

import numpy as np

from lpkit.methods.simplex.breakpoints import Breakpoints, relaxed_ratio
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE


class Harris(RatioTest):
    """Find the longest step that overruns no bound by more than the tolerance, and take the
    largest pivot within it."""

    name = "harris"
    survives_edits = True
    may_pass = False

    @kernel
    def choose(self, points: Breakpoints) -> int:
        longest = np.inf
        for k in range(points.count):
            longest = min(longest, relaxed_ratio(points, k))
        best, largest = NONE, 0.0
        for k in range(points.count):
            if points.gap[k] <= longest * points.pivot[k] and points.pivot[k] > largest:
                best, largest = k, points.pivot[k]
        return best
