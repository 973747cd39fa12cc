"""Largest distance (Pan, "A largest-distance pivot rule for the simplex algorithm", 2008)."""

import numpy as np

from lpkit.rules import Simplex
from lpkit.rules.pricing import Full


class LargestDistance(Full):
    """Enter the variable whose dual constraint is farthest from the duals: the greatest violation
    divided by the length of its column. Those lengths never change, so a pivot costs no more than
    with Dantzig's rule. They are measured after lpkit's scaling, which already evens them out."""

    name = "largestdistance"
    announces_weights = True

    def for_dual(self) -> None:
        return None

    def allocate(self, lp: Simplex) -> None:
        super().allocate(lp)
        self.weight = np.maximum(squared_column_lengths(lp), 1e-30)


def squared_column_lengths(lp: Simplex) -> np.ndarray:
    start = lp.matrix.start
    columns = np.repeat(np.arange(lp.variables), np.diff(start))
    return np.bincount(columns, lp.matrix.value[: start[-1]] ** 2, lp.variables).astype(float)
