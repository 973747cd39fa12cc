"""Near 1e15 a float has no digits left for a fraction, and rounding errors swamp the tolerances
long before. So the search measures such variables from a whole number that is near them."""

from dataclasses import replace

import numpy as np

from lpkit.core.integer_residuals import RowSums, rounding_of
from lpkit.core.log import Units
from lpkit.core.lp_data import LpData, Point
from lpkit.numerics.jit import Flags, Floats, kernel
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
    lower, upper = model.row_lower.copy(), model.row_upper.copy()
    subtract(lower, sums.high, sums.low, sums.allowance, -1.0 * gives_way)
    subtract(upper, sums.high, sums.low, sums.allowance, 1.0 * gives_way)
    return lower, upper


@kernel
def subtract(bounds: Floats, high: Floats, low: Floats, allowance: Floats, outwards: float) -> None:
    """Each bound loses ``high + low``, and moves `outwards` by the rounding that this shows: the
    part that the rest is too small to hide."""
    for k in range(len(bounds)):
        if abs(bounds[k]) < np.inf:
            rest, lost = two_sum(bounds[k], -high[k])
            rounding = allowance[k] + rounding_of(bounds[k]) * (high[k] != 0.0) + 2 * abs(lost)
            shown = max(rounding - rounding_of(rest), 0.0)
            bounds[k] = rest + (lost - low[k]) + outwards * shown


class MovedOrigin:
    """The new model's variables are those of the old less `origin`, which is whole. A small
    difference of large numbers shows how they were rounded, so each bound `gives_way` by that."""

    def __init__(self, model: LpData, origin: Floats, gives_way: bool = True) -> None:
        self.origin, zeros = origin, np.zeros(model.columns)
        lower, upper = model.lower.copy(), model.upper.copy()
        subtract(lower, origin, zeros, zeros, -1.0 * gives_way)
        subtract(upper, origin, zeros, zeros, 1.0 * gives_way)
        offset = RowSums(model, origin, np.ones(model.columns, bool)).objective
        sides = moved_sides(model, origin, gives_way)
        self.model = LpData(model.matrix, model.cost, (lower, upper), sides, offset)
        self.model.integer = model.integer

    def units(self, units: Units) -> Units:
        return units

    def undo(self, point: Point) -> Point:
        return replace(point, x=point.x + self.origin)
