"""Near 1e15 a float has no digits left for a fraction, and rounding errors swamp the tolerances
long before. So the search measures such variables from a whole number that is near them."""

from dataclasses import replace

import numpy as np

from lpkit.core.integer_residuals import HALF_SPACING, RowSums
from lpkit.core.log import Units
from lpkit.core.lp_data import LpData, Point
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg.compensated import two_sum

FAR = 1e6
"""A smaller value is left as it is."""
DISTANT = 1e8
"""Beyond this, the rounding error of a value can pass for a fraction."""


def origin_near(x: Floats) -> Floats:
    return np.where(abs(x) >= FAR, np.rint(x), 0.0)


def is_held_far_away(model: LpData, x: Floats) -> Flags:
    """By variable: whether a row's side asks for its large value. One that only follows a huge
    bound may well be small in every solution."""
    sides = np.minimum(abs(model.row_lower), abs(model.row_upper))
    columns, matrix = model.matrix.column_of_entries(), model.matrix
    terms = abs(matrix.value[: len(columns)] * x[columns])
    is_asked = (terms <= 1e3 * sides[matrix.index[: len(columns)]]) & (abs(x[columns]) >= FAR)
    is_asked &= np.isfinite(sides)[matrix.index[: len(columns)]]
    return np.bincount(columns[is_asked], minlength=model.columns) > 0


def moved_sides(model: LpData, origin: Floats, gives_way: bool = True) -> tuple[Floats, Floats]:
    sums = RowSums(model, origin, np.ones(model.columns, bool))

    def moved(side: Floats, outwards: float) -> Floats:
        finite = np.where(np.isfinite(side), side, 0.0)
        rest, lost = two_sum.function(finite, -sums.high)
        allowance = sums.allowance + rounding_of(finite) * (sums.high != 0) + 2 * abs(lost)
        moved = rest + (lost - sums.low) + outwards * allowance * gives_way
        return np.where(np.isfinite(side), moved, side)

    return moved(model.row_lower, -1.0), moved(model.row_upper, 1.0)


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
