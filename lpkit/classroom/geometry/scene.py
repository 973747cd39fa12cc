"""What a picture of two or three variables shows, whichever library draws it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lpkit.classroom.geometry.central_path import NoCentralPath, central_path
from lpkit.classroom.geometry.polyhedron import Box, landmarks, sides_of
from lpkit.classroom.interior.recording import RecordedSolve
from lpkit.core.problem import Problem
from lpkit.numerics.jit import Floats
from lpkit.plots.style import COLOURS, series_style
from lpkit.typeset.formulas import decimal

Path = Mapping[int, Floats]
"""The simplex's points by iteration."""

SIMPLEX = "simplex, by iteration"
RAY = "ray: the objective improves without end"
EMPTY = "the feasible region is empty"
GREY = "#666666"
BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
ARROW_KEY: dict[str, Any] = {
    "color": "black",
    "marker": r"$\rightarrow$",
    "markersize": 12,
    "label": "the objective improves",
}
MOST_LABELS = 16
MUS = np.geomspace(1e2, 1e-6, 81)
"""As multiples of the objective's range across the picture."""


class Scene:
    """`paths` are by label. With `interior`, it has the iterates of that solve or of a new one, and
    the central path or a `remark` on why there is none. `ray` is a point and a direction in which
    the model is unbounded."""

    def __init__(
        self,
        problem: Problem,
        paths: Mapping[str, Path],
        interior: bool | RecordedSolve,
        ray: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.problem, self.sides, self.dimension = problem, sides_of(problem), len(problem.c)
        self.paths = {label: path for label, path in paths.items() if path}
        self.iterates = self.central = self.ray = np.empty((0, self.dimension))
        self.remark, self.iterates_label = "", "interior point"
        if interior and not isinstance(interior, RecordedSolve):
            interior = RecordedSolve(replace(problem, integer=np.zeros(self.dimension, bool)))
        if interior:
            self.iterates = interior_iterates(interior)
            self.iterates_label += ", from Mehrotra's start" * bool(interior.note)
        visited = [point for path in self.paths.values() for point in path.values()]
        points = np.vstack([landmarks(self.sides, self.dimension), *visited])
        self.box = Box.around(points, self.iterates)
        if ray is not None:
            self.ray = self.box.way_out(*np.array(ray, float))
        if interior:
            try:
                self.central = central_path(problem, MUS * (abs(problem.c) @ self.box.size or 1.0))
            except NoCentralPath as reason:
                self.remark = str(reason)

    def lines(self) -> list[tuple[str, Floats, dict[str, Any]]]:
        """Each with its label and its style for matplotlib. Rules often share an edge, so each
        path is narrower than the one below it."""
        central = {"color": "black", "linestyle": "dashed", "linewidth": 1.1}
        lines = [
            ("central path", self.central, central),
            (self.iterates_label, self.iterates, series_style(2)),
        ]
        for k, (label, path) in enumerate(self.paths.items()):
            above = (len(self.paths) - 1 - k) * min(2.0, 7 / len(self.paths))
            style = series_style((1, 0, 5, 3, 4, 7)[k])
            style |= {"linestyle": "solid", "linewidth": 1.6 + above, "markersize": 5 + 1.5 * above}
            lines.append((label, np.array(list(path.values())), style))
        lines.append((RAY, self.ray, {"color": COLOURS[1], "linestyle": "dotted", "linewidth": 3}))
        return [line for line in lines if len(line[1])]

    def labelled_vertices(self) -> list[tuple[str, Floats, Floats]]:
        """Each vertex's coordinates in writing, its place, and the direction away from the others.
        Of too many vertices, only those at which a path ends are labelled."""
        vertices = self.box.vertices(self.sides)
        shares = self.box.shares_of(vertices)
        is_shown = np.full(len(vertices), len(vertices) <= MOST_LABELS)
        for path in self.paths.values():
            is_shown |= np.isclose(shares, self.box.shares_of(path[max(path)])).all(axis=1)
        labelled = []
        for k in np.flatnonzero(is_shown):
            away = shares[k] - np.delete(shares, k, axis=0)
            if self.dimension == 3:  # near neighbours count most, or their labels would overlap
                away /= np.hypot.reduce(away, axis=1, keepdims=True) ** 3
            outward = away.sum(axis=0)
            labelled.append((f"({', '.join(map(rounded, vertices[k]))})", vertices[k], outward))
        return labelled

    def level(self, objective: float) -> Floats:
        """The outline of the line or plane on which the objective has this value."""
        return self.box.section(self.problem.c, objective - self.problem.offset)


def rounded(number: float) -> str:
    """To four digits, but with all those before the point."""
    return decimal(round(number) if abs(number) >= 1000 else float(f"{number:.4g}"))


def numbers_along(path: Path, box: Box) -> list[tuple[str, Floats]]:
    """Degenerate pivots stay at a point, which then gets all their numbers."""
    visits: dict[tuple[float, ...], list[int]] = {}
    for iteration, point in path.items():
        visits.setdefault(tuple(box.shares_of(point).round(4)), []).append(iteration)
    return [(", ".join(map(str, each)), path[each[0]]) for each in visits.values()]


def region_label(is_unbounded: bool) -> str:
    return "feasible region" + " (unbounded)" * is_unbounded


def interior_iterates(solve: RecordedSolve) -> Floats:
    columns = len(solve.solution.problem.c)
    found = np.array([point.x for point in solve.recorder.points]).reshape(-1, columns)
    return found[np.isfinite(found).all(axis=1)]
