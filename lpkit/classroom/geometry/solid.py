"""The feasible region of a model of three variables, drawn as a solid that one can see through."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.transforms import offset_copy
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from mpl_toolkits.mplot3d.proj3d import proj_transform

from lpkit.classroom.geometry.polyhedron import Face
from lpkit.classroom.geometry.scene import (
    ARROW_KEY,
    BACKING,
    EMPTY,
    GREY,
    MOST_LABELS,
    Scene,
    numbers_along,
    region_label,
)
from lpkit.core.problem import sign_of
from lpkit.numerics.jit import Floats
from lpkit.plots.style import COLOURS

CORNER = np.array([0.1, 0.9, 0.9])


class Arrow(FancyArrowPatch):
    """Its head is drawn on the page. That of `quiver` is bent by axes of unequal scales."""

    def __init__(self, ends: Floats) -> None:
        super().__init__((0, 0), (0, 0), arrowstyle="-|>", mutation_scale=12, color="black")
        self.ends = ends

    def do_3d_projection(self) -> float:
        axes: Any = self.axes
        x, y, depth = proj_transform(*self.ends.T, axes.M)
        self.set_positions((x[0], y[0]), (x[1], y[1]))
        return float(depth.min())


def draw_solid(figure: Figure, scene: Scene) -> None:
    # Left to sort by depth, matplotlib would hide the paths behind the faces.
    ax: Any = figure.add_subplot(projection="3d", computed_zorder=False, elev=22, azim=32)
    axes = (ax.xaxis, ax.yaxis, ax.zaxis)
    for axis, name in zip(axes, scene.problem.var_names, strict=True):
        axis.set_label_text(name, parse_math=False)
        axis.set_pane_color("white")
    ax.set_title(scene.problem.name, loc="left", fontsize=11, parse_math=False)
    ax.set_box_aspect((1, 1, 0.9), zoom=0.92)
    ax.locator_params(nbins=5)
    ax.grid(False)
    draw_faces(ax, scene)
    draw_objective(ax, scene)
    for label, points, style in scene.lines():
        ax.plot(*scene.box.holds(points).T, label=label, zorder=3, **style)
    if len(scene.paths) == 1:
        for numbers, point in numbers_along(next(iter(scene.paths.values())), scene.box):
            ax.text(*point, f"  {numbers}", color=COLOURS[1], weight="bold", va="bottom", zorder=5)
    for label, point, outward in scene.labelled_vertices():
        # Clear of the iteration's number, which stands to the upper right.
        ha, va, shift = (
            ("right", "bottom", (-4, 5)) if outward[2] > 0 else ("center", "top", (0, -8))
        )
        moved = offset_copy(ax.transData, figure, *shift, units="points")
        ax.text(*point, label, size=7, ha=ha, va=va, bbox=BACKING, transform=moved, zorder=4.5)
    ax.set(**dict(zip(("xlim", "ylim", "zlim"), np.transpose(scene.box), strict=True)))


def faces_of(scene: Scene) -> tuple[str, list[Face]]:
    """With their label. An empty region is explained by the planes of its sides."""
    if faces := scene.box.faces(scene.sides):
        return region_label(scene.box.cuts_off(np.vstack([face.corners for face in faces]))), faces
    planes = [side for side in scene.sides if side.name and side.normal.any()]
    faces = [Face(side.name, scene.box.section(side.normal, side.level)) for side in planes]
    return EMPTY, [face for face in faces if len(face.corners)]


def draw_faces(ax: Any, scene: Scene) -> None:
    label, faces = faces_of(scene)
    colour = GREY if label == EMPTY else COLOURS[6]
    for face in faces:
        fill = colour + ("10" if face.is_cut or label == EMPTY else "30")
        ax.add_collection3d(Poly3DCollection([face.corners], facecolors=fill, zorder=1))
        if not face.is_cut:
            width, marker = (1.2 if len(face.corners) > 2 else 5), "o" * (len(face.corners) == 1)
            ring = np.vstack([face.corners, face.corners[0]])
            ax.plot(*ring.T, color=colour, linewidth=width, marker=marker, markersize=12, zorder=2)
        if face.name and len(faces) <= MOST_LABELS:
            text = {"color": GREY, "size": 8, "ha": "center", "parse_math": False, "zorder": 4}
            ax.text(*face.corners.mean(axis=0), face.name[:30], **text)
    ax.plot([], [], [], " " if label == EMPTY else "s", color=colour, label=label)


def draw_objective(ax: Any, scene: Scene) -> None:
    """An arrow in an upper corner, at a right angle to the objective's levels."""
    if scene.problem.c.any():
        way = -sign_of(scene.problem) * scene.problem.c * scene.box.size
        way *= 0.2 / np.hypot.reduce(way)
        ends = scene.box.low + (CORNER + np.outer([-0.5, 0.5], way)) * scene.box.size
        ax.add_artist(Arrow(ends))
        ax.plot([], [], [], " ", **ARROW_KEY)
