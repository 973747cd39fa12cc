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


def moved_sides(model: LpData, origin: Floats, gives_way: bool = True) -> tuple[Floats, Floats]:
    sums = RowSums(model, origin, np.ones(model.columns, bool))
    lower, upper = ((side - sums.high) - sums.low for side in (model.row_lower, model.row_upper))
    is_widened = (sums.high != 0) * gives_way
    return (
        lower - is_widened * rounding_of(model.row_lower) - gives_way * sums.allowance,
        upper + is_widened * rounding_of(model.row_upper) + gives_way * sums.allowance,
    )


def rounding_of(numbers: Floats) -> Floats:
    return HALF_SPACING * np.where(numbers == np.rint(numbers), 0.0, abs(numbers))


class MovedOrigin:
    """A stage whose variables are those of the model less `origin`, which is whole. A small
    difference of large numbers shows how they were rounded, so each bound `gives_way` by that."""

    def __init__(self, model: LpData, origin: Floats, gives_way: bool = True) -> None:
        self.origin, is_widened = origin, (origin != 0) * gives_way
        lower = model.lower - origin - is_widened * rounding_of(model.lower)
        upper = model.upper - origin + is_widened * rounding_of(model.upper)
        offset = RowSums(model, origin, np.ones(model.columns, bool)).objective
        sides = moved_sides(model, origin, gives_way)
        self.model = LpData(model.matrix, model.cost, (lower, upper), sides, offset)
        self.model.integer = model.integer

    def units(self, units: Units) -> Units:
        return units

    def undo(self, point: Point) -> Point:
        return replace(point, x=point.x + self.origin)
