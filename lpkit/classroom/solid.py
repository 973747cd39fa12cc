"""The feasible region of a model of three variables, drawn as a solid that one can see through."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from lpkit.classroom.polyhedron import Face
from lpkit.classroom.scene import EMPTY, GREY, MOST_LABELS, Scene, region_label
from lpkit.plots.style import COLOURS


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
        for numbers, point in scene.numbers(*scene.paths.values()):
            ax.text(*point, f"  {numbers}", color=COLOURS[1], weight="bold", va="bottom", zorder=5)
    ax.set(**dict(zip(("xlim", "ylim", "zlim"), np.transpose(scene.box), strict=True)))


def faces_of(scene: Scene) -> tuple[str, list[Face]]:
    """With their label. An empty region is explained by the planes of its sides."""
    if faces := scene.box.faces(scene.sides):
        # A flat region has no face on the box's walls, but its corners reach them.
        shares = scene.box.shares_of(np.vstack([face.corners for face in faces]))
        return region_label(bool((abs(shares - 0.5) > 0.4999).any())), faces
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
    """An arrow in an upper corner."""
    if scene.problem.c.any():
        way = scene.improving() * 0.18
        tail, tip = scene.box.low + ([0.1, 0.9, 0.9] + np.outer([-0.5, 0.5], way)) * scene.box.size
        ax.plot(*np.transpose([tail, tip]), color="black", linewidth=1.2)
        ax.plot(*tip[:, None], "*", color="black", markersize=9, label="the objective improves")
