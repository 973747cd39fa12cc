"""The feasible region of a model of two variables, with the paths that the methods take.
`solid` draws that of three."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lpkit.classroom.geometry.polyhedron import Box, Side
from lpkit.classroom.geometry.scene import (
    ARROW_KEY,
    BACKING,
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
from lpkit.typeset.formulas import decimal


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
    if problem.c.any():
        draw_levels(ax, scene, window)
        draw_objective(ax, problem, window)
    for side in sides:
        draw_side(ax, side, window, is_named=len(sides) <= MOST_LABELS)
    for label, points, style in scene.lines():
        ax.plot(*points.T, label=label, **style)
    if len(scene.paths) == 1:
        number_corners(ax, next(iter(scene.paths.values())), window)
    label_vertices(ax, scene)


def label_vertices(ax: Axes, scene: Scene) -> None:
    """Outside the region. To the upper right of a vertex, the iterations' numbers come first."""
    numbers = [each for path in scene.paths.values() for each in numbers_along(path, scene.box)]
    for label, point, outward in scene.labelled_vertices():
        is_right, is_above = outward >= 0
        offset = np.where(outward >= 0, 6.0, -6.0)
        if is_right and is_above:
            offset[0] += 3 + 6.5 * max(
                [1, *(len(n) for n, at in numbers if np.allclose(at, point))]
            )
        ax.annotate(
            label,
            tuple(point),
            tuple(offset),
            textcoords="offset points",
            ha="left" if is_right else "right",
            va="baseline" if is_above else "top",
            size=8,
            bbox=BACKING,
        )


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


def draw_levels(ax: Axes, scene: Scene, window: Floats) -> None:
    """The objective's level lines, each with its value near an end, and clear of the vertices."""
    vertices = scene.box.shares_of(scene.box.vertices(scene.sides))
    values = window @ scene.problem.c + scene.problem.offset
    for value in MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(values.min(), values.max()):
        ends = scene.level(value)
        if len(ends) < 2:
            continue
        ax.plot(*ends.T, color="#DDDDDD", linewidth=0.7, zorder=0)
        along = ends[-1] - ends[0]
        length = np.hypot(*along / scene.box.size)
        if length > 0.2:
            places = ends[0] + np.outer([0.08 / length, 1 - 0.08 / length, 0.3, 0.7], along)
            gaps = np.hypot.reduce(scene.box.shares_of(places)[:, None] - vertices, axis=2)
            x, y = places[gaps.min(axis=1, initial=0.12).argmax()]
            slope = np.degrees(np.arctan2(*(along if along[0] > 0 else -along)[::-1]))
            look = {"color": GREY, "size": 7, "ha": "center", "va": "center", "bbox": BACKING}
            turn = {"rotation": slope, "rotation_mode": "anchor", "transform_rotates_text": True}
            ax.text(x, y, f"z = {decimal(value)}", look | turn, zorder=1.5, in_layout=False)
    ax.plot([], [], color="#BBBBBB", linewidth=0.7, label="level lines")


def draw_objective(ax: Axes, problem: Problem, window: Floats) -> None:
    """An arrow that crosses the level lines at a right angle on the page."""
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
        ax.text(
            x,
            y,
            side.name[:30],
            ha="center",
            va="center",
            size=8,
            bbox=BACKING,
            parse_math=False,
            in_layout=False,
        )
