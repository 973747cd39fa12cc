"""The minimum ratio test."""

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.methods.simplex.breakpoints import Breakpoints
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE

ROUNDING = 1e-12


class Textbook(RatioTest):
    """Stop at the first breakpoint, however small its pivot.

    `ties` go to the "largest" pivot, or to the variable of lowest "index", as Bland's rule needs.
    """

    name = "textbook"
    survives_edits = True
    may_pass = False
    prefers_lowest_index: bool

    def __init__(self, ties: str = "largest") -> None:
        if ties not in ("largest", "index"):
            raise OptionError(f"ties must be 'largest' or 'index', not {ties!r}")
        self.ties = ties
        self.prefers_lowest_index = ties == "index"

    @kernel
    def choose(self, points: Breakpoints) -> int:
        least = np.inf  # ratios that only rounding tells apart are ties
        for k in range(points.count):
            least = min(
                least, (max(points.gap[k], 0.0) * (1 + ROUNDING) + ROUNDING) / points.pivot[k]
            )
        best = NONE
        for k in range(points.count):
            if points.gap[k] > least * points.pivot[k]:
                continue
            if best == NONE:
                best = k
            elif self.prefers_lowest_index:
                best = k if points.variable[k] < points.variable[best] else best
            elif points.pivot[k] != points.pivot[best]:
                best = k if points.pivot[k] > points.pivot[best] else best
            elif points.variable[k] < points.variable[best]:
                best = k
        return best
