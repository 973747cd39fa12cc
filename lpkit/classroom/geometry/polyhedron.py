"""A feasible region of two or three variables: its sides, and what of it lies within a box."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from lpkit.base.errors import OptionError
from lpkit.core.problem import Problem
from lpkit.numerics.jit import Floats

MOST_SIDES = {2: 200, 3: 60}
"""By the number of variables, since every pair or triple of sides is tried for a vertex."""
MARGIN = 0.2
TIGHT = 1e-8
"""A point within this share of the box's size from a side lies on it."""


class Side(NamedTuple):
    """The half-space ``normal @ x <= level``. The normal has length 1, or is zero."""

    name: str
    normal: Floats
    level: float

    def excess(self, points: Floats) -> Floats:
        """Positive for the points that are outside by more than rounding error."""
        rounding = 1e-9 * (abs(points) @ abs(self.normal) + abs(self.level))
        return points @ self.normal - self.level - rounding


class Face(NamedTuple):
    """A polygon with its corners in order. It may have shrunk to a segment or a point."""

    name: str
    corners: Floats
    is_cut: bool = False  # made by the box, where the region goes on


def why_not_drawn(problem: Problem) -> str:
    """Empty if the region can be drawn."""
    variables = len(problem.c)
    if variables not in MOST_SIDES:
        return f"a picture needs three or two variables, and the model has {variables}"
    bounds = np.r_[problem.row_upper, problem.upper, problem.row_lower, problem.lower]
    if np.isfinite(bounds).sum() > MOST_SIDES[variables]:
        return f"a region is drawn for up to {MOST_SIDES[variables]} bounds on rows and variables"
    return ""


def sides_of(problem: Problem) -> list[Side]:
    if reason := why_not_drawn(problem):
        raise OptionError(reason)
    levels = np.r_[problem.row_upper, problem.upper, -problem.row_lower, -problem.lower]
    normals = np.vstack([problem.A.toarray(), np.eye(len(problem.c))])
    names = [*problem.row_names, *[""] * len(problem.c)] * 2
    sides = []
    for name, normal, level in zip(names, np.vstack([normals, -normals]), levels, strict=True):
        length = np.hypot.reduce(normal) or 1.0
        if level < np.inf:
            sides.append(Side(name, normal / length, level / length))
    return sides


def arrays_of(sides: Sequence[Side], dimension: int) -> tuple[Floats, Floats]:
    normals = np.array([side.normal for side in sides]).reshape(-1, dimension)
    return normals, np.array([side.level for side in sides])


def crossings(normals: Floats, levels: Floats) -> Floats:
    """The points in which two lines, or three planes, meet."""
    dimension = normals.shape[1]
    groups = np.array(list(combinations(range(len(levels)), dimension)), int).reshape(-1, dimension)
    groups = groups[abs(np.linalg.det(normals[groups])) > 1e-12]
    points = np.linalg.solve(normals[groups], levels[groups][..., None])[..., 0]
    return np.where(abs(points) > 1e-13 * abs(points).max(axis=1, keepdims=True), points, 0.0)


def landmarks(sides: list[Side], dimension: int) -> Floats:
    """The region's vertices or, if it is empty, the points at which the sides meet. A region that
    holds whole lines has no vertex, and is first cut across them."""
    normals, levels = arrays_of(sides, dimension)
    across = null_space(np.vstack([normals, np.zeros(dimension)]), rcond=1e-11).T
    points = crossings(np.vstack([normals, across]), np.r_[levels, np.zeros(len(across))])
    points = points if len(points) else levels[:, None] * normals
    vertices = within(sides, points)
    return vertices if len(vertices) else points


def within(sides: Sequence[Side], points: Floats) -> Floats:
    for side in sides:
        points = points[side.excess(points) <= 0]
    return points


class Box(NamedTuple):
    """The part of the plane, or of space, that a picture shows."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, points: Floats, iterates: Floats) -> "Box":
        """Iterates that are far away, or diverge, would dwarf the region."""
        low, high = points.min(axis=0), points.max(axis=0)
        is_flat = high - low <= 1e-9 * abs(high)
        span = np.where(is_flat, max(abs(points).max(), 1.0), high - low)
        is_near = ((iterates > low - span) & (iterates < high + span)).all(axis=1)
        points = np.vstack([points, iterates[is_near]])
        margin = np.where(is_flat, 0.5, MARGIN) * span
        return cls(points.min(axis=0) - margin, points.max(axis=0) + margin)

    @property
    def size(self) -> Floats:
        return self.high - self.low

    def shares_of(self, points: Floats) -> Floats:
        """Coordinates from 0 to 1 across the box, in which one tolerance suits every axis."""
        return (points - self.low) / self.size

    def holds(self, points: Floats) -> Floats:
        """The points, with NaN for those outside, which a plot then leaves out."""
        is_inside = (abs(self.shares_of(points) - 0.5) <= 0.5).all(axis=1, keepdims=True)
        return np.where(is_inside, points, np.nan)

    def cuts_off(self, corners: Floats) -> bool:
        """Every vertex is well inside the box, so a region that reaches a wall is unbounded."""
        return bool((abs(self.shares_of(corners) - 0.5) > 0.4999).any())

    def vertices(self, sides: Sequence[Side]) -> Floats:
        """Those of the region, each once, however many sides meet in it."""
        points = within(sides, crossings(*arrays_of(sides, len(self.low))))
        return points[np.unique(self.shares_of(points).round(7), axis=0, return_index=True)[1]]

    def way_out(self, start: Floats, direction: Floats) -> Floats:
        """The two ends of the part of a ray that lies in the box, a little short of the wall."""
        room = np.where(direction > 0, self.high, self.low) - start
        moves = direction != 0
        return np.array([start, start + 0.95 * (room[moves] / direction[moves]).min() * direction])

    def faces(self, sides: Sequence[Side]) -> list[Face]:
        """Those of the region within the box, each once. A flat region is its own only face."""
        corners, is_on = self._corners(sides)
        on = [frozenset(np.flatnonzero(column).tolist()) for column in is_on.T]
        names = [side.name for side in sides] + [""] * (len(on) - len(sides))
        return [
            Face(names[k], self._in_order(corners[sorted(own)]), k >= len(sides))
            for k, own in enumerate(on)
            if own and own not in on[:k] and not any(own < other for other in on)
        ]

    def outline(self, sides: Sequence[Side]) -> Floats:
        """The corners, in order, of a region that lies in a plane."""
        return self._in_order(self._corners(sides)[0])

    def section(self, normal: Floats, level: float) -> Floats:
        """The outline of the line or plane ``normal @ x == level``."""
        return self.outline([Side("", normal, level), Side("", -normal, -level)])

    def _corners(self, sides: Sequence[Side]) -> tuple[Floats, Floats]:
        """And whether each lies on each side, with the box's own walls last."""
        dimension = len(self.low)
        normals, levels = arrays_of(sides, dimension)
        normals, levels = normals * self.size, levels - normals @ self.low
        lengths = np.hypot.reduce(normals, axis=1)
        is_void = lengths == 0  # a row without entries is no face, even if its bound is 0
        levels = np.where(is_void, np.where(levels < 0, -1.0, 1.0), levels / (lengths + is_void))
        normals = normals / (lengths + is_void)[:, None]
        normals = np.vstack([normals, np.eye(dimension), -np.eye(dimension)])
        levels = np.r_[levels, np.ones(dimension), np.zeros(dimension)]
        points = crossings(normals, levels)
        points = points[(points @ normals.T <= levels + TIGHT).all(axis=1)]
        is_on = points @ normals.T >= levels - TIGHT
        is_on, first = np.unique(is_on, axis=0, return_index=True)
        return self.low + points[first] * self.size, is_on

    def _in_order(self, corners: Floats) -> Floats:
        if len(corners) < 4:
            return corners
        spokes = (corners - corners.mean(axis=0)) / self.size
        plane = np.linalg.svd(spokes)[2][:2]
        return corners[np.argsort(np.arctan2(*(plane @ spokes.T)))]
