"""Near 1e15 a float has no digits left for a fraction, and rounding errors swamp the tolerances
long before. So the search measures such variables from a whole number that is near them."""

from dataclasses import replace

import numpy as np

from lpkit.core.integer_residuals import HALF_SPACING, RowSums
from lpkit.core.log import Units
from lpkit.core.lp_data import LpData, Point
from lpkit.numerics.jit import Floats

FAR = 1e6
"""A smaller value is left as it is."""


def origin_near(x: Floats) -> Floats:
    return np.where(abs(x) >= FAR, np.rint(x), 0.0)


class MovedOrigin:
    """A stage whose variables are those of the model less `origin`, which is whole."""

    def __init__(self, model: LpData, origin: Floats) -> None:
        self.origin, sums = origin, RowSums(model, origin, np.ones(model.columns, bool))

        def moved(side: Floats, outwards: float) -> Floats:
            """A small difference of large numbers shows their rounding, so the side gives way."""
            is_rounded = (side != np.rint(side)) & (sums.high != 0)
            allowance = sums.allowance + HALF_SPACING * np.where(is_rounded, abs(side), 0.0)
            return (side - sums.high) - sums.low + outwards * allowance

        bounds = model.lower - origin, model.upper - origin
        sides = moved(model.row_lower, -1.0), moved(model.row_upper, 1.0)
        self.model = LpData(model.matrix, model.cost, bounds, sides, sums.objective)
        self.model.integer = model.integer

    def units(self, units: Units) -> Units:
        return units

    def undo(self, point: Point) -> Point:
        return replace(point, x=point.x + self.origin)
