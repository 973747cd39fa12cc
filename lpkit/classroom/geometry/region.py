"""The feasible region of a model of two variables, with the paths that the methods take.
`solid` draws that of three."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lpkit.classroom.geometry.polyhedron import Box, Side
from lpkit.classroom.geometry.scene import (
    ARROW_KEY,
    EMPTY,
    GREY,
    MOST_LABELS,
    SIMPLEX,
    Path,
    Scene,
    numbers_along,
    region_label,
)
from lpkit.classroom.geometry.solid import draw_solid
from lpkit.core.problem import Problem
from lpkit.numerics.jit import Floats
from lpkit.plots.style import COLOURS, dress, new_figure


def region_figure(problem: Problem, path: Path, interior: bool) -> Figure:
    return scene_figure(Scene(problem, {SIMPLEX: path}, interior))


def scene_figure(scene: Scene) -> Figure:
    figure = new_figure(6.4, 5.4 if scene.dimension == 2 else 6.4)
    (draw_plane if scene.dimension == 2 else draw_solid)(figure, scene)
    legend = figure.legend(loc="outside lower center", ncols=2, frameon=False, title=scene.remark)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def draw_plane(figure: Figure, scene: Scene) -> None:
    problem, sides, window = scene.problem, scene.sides, window_of(scene.box)
    ax = figure.subplots()
    dress(ax, problem.var_names[0], problem.var_names[1], problem.name or None)
    ax.grid(False)
    ax.set(xlim=window[[0, 2], 0], ylim=window[[0, 2], 1])
    draw_region(ax, sides, window)
    draw_objective(ax, problem, window)
    for side in sides:
        draw_side(ax, side, window, is_named=len(sides) <= MOST_LABELS)
    for label, points, style in scene.lines():
        ax.plot(*points.T, label=label, **style)
    if len(scene.paths) == 1:
        number_corners(ax, next(iter(scene.paths.values())), window)


def number_corners(ax: Axes, path: Path, window: Floats) -> None:
    for label, (x, y) in numbers_along(path, Box(window[0], window[2])):
        ax.annotate(
            label, (x, y), (6, 6), textcoords="offset points", color=COLOURS[1], weight="bold"
        )


def window_of(box: Box) -> Floats:
    """Its four corners."""
    (left, bottom), (right, top) = box
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def clipped(polygon: Floats, side: Side) -> Floats:
    """The part of a convex polygon within a half-plane (Sutherland and Hodgman, 1974)."""
    kept, excess = [], side.excess(polygon)
    for k in range(len(polygon)):
        if (excess[k - 1] <= 0) != (excess[k] <= 0):
            share = excess[k - 1] / (excess[k - 1] - excess[k])
            kept.append(polygon[k - 1] + share * (polygon[k] - polygon[k - 1]))
        if excess[k] <= 0:
            kept.append(polygon[k])
    return np.array(kept).reshape(-1, 2)


def draw_region(ax: Axes, sides: list[Side], window: Floats) -> None:
    region = window + 0.05 * (window - window.mean(axis=0))  # hides the outline where it is cut
    for side in sides:
        region = clipped(region, side)
    if len(region) == 0:
        ax.plot([], [], " ", label=EMPTY)
        return
    label = region_label(Box(window[0], window[2]).cuts_off(region))
    ax.fill(*region.T, facecolor=COLOURS[6] + "55", edgecolor=COLOURS[6], linewidth=4, label=label)


def draw_objective(ax: Axes, problem: Problem, window: Floats) -> None:
    """Level lines, and an arrow that crosses them at a right angle on the page."""
    if not problem.c.any():
        return
    x, y = np.meshgrid(window[:2, 0], window[1:3, 1])
    ax.contour(
        x,
        y,
        problem.c[0] * x + problem.c[1] * y,
        9,
        colors="#DDDDDD",
        linewidths=0.7,
        linestyles="solid",
        zorder=0,
    )
    way = problem.c * (window[2] - window[0]) * (1 if problem.sense == "max" else -1)
    way *= 0.05 / np.hypot(*way)
    centre = np.array([0.92, 0.92])
    arrow = {"arrowstyle": "-|>", "color": "black"}
    ax.annotate("", tuple(centre + way), tuple(centre - way), "axes fraction", arrowprops=arrow)
    ax.plot([], [], " ", **ARROW_KEY)


def draw_side(ax: Axes, side: Side, window: Floats, is_named: bool) -> None:
    """Its line, with ticks on the forbidden side."""
    inside, size = clipped(window, side), window[2] - window[0]
    ends = inside[abs(side.excess(inside)) <= 1e-7 * (size @ abs(side.normal))]
    if len(ends) < 2 or not side.normal.any():
        return
    ends = ends[np.argsort(ends @ [-side.normal[1], side.normal[0]])]
    ax.plot(*ends.T, color=GREY, linewidth=0.9)
    outward = side.normal * size / np.hypot(*(side.normal * size)) * size
    feet = np.linspace(ends[0], ends[-1], 30)
    ax.plot(*np.stack([feet, feet + 0.012 * outward]).transpose(2, 0, 1), color=GREY, linewidth=0.5)
    if is_named and side.name:
        x, y = feet[3] - 0.025 * outward
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        ax.text(
            x,
            y,
            side.name[:30],
            ha="center",
            va="center",
            size=8,
            bbox=box,
            parse_math=False,
            in_layout=False,
        )
