"""A scene as a Plotly figure, in the plane or in space, with what changes at each iteration."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lpkit.classroom.geometry.polyhedron import Face
from lpkit.classroom.geometry.scene import (
    EMPTY,
    GREY,
    MOST_LABELS,
    SIMPLEX,
    Scene,
    region_label,
    rounded,
)
from lpkit.classroom.geometry.solid import faces_of
from lpkit.numerics.jit import Floats
from lpkit.plots.style import COLOURS
from lpkit.typeset.formulas import decimal
from lpkit.typeset.markup import printable

REGION, PATH, INTERIOR, LEVEL = COLOURS[6], COLOURS[1], COLOURS[2], COLOURS[3]


def chart_of(scene: Scene, iterations: int) -> dict[str, Any]:
    """The figure's `data` and `layout`, and for each iteration the `moves` of its last traces."""
    traces = plane_traces(scene) if scene.dimension == 2 else solid_traces(scene)
    bold = 4 if scene.dimension == 2 else 8  # Plotly's lines are thinner in space
    for name, points, style in [
        ("central path", scene.central, {"line_color": "black"}),
        (scene.iterates_label, scene.iterates, {"line_color": INTERIOR, "mode": "lines+markers"}),
    ]:
        if len(points):
            traces.append(
                line(scene.box.holds(points), name, line_width=bold / 2, marker_size=4, **style)
            )
    if labelled := scene.labelled_vertices():
        traces.append(vertex_labels(labelled))
    nowhere, ray = np.empty((0, scene.dimension)), "ray" if len(scene.ray) else ""
    traces += [
        line(nowhere, "objective", line={"color": LEVEL, "width": bold / 2}),
        line(nowhere, ray, line={"color": PATH, "width": bold, "dash": "dot"}),
        line(nowhere, "simplex", mode="lines+markers", line={"color": PATH, "width": bold}),
        line(nowhere, "this basis", mode="markers", marker={"color": PATH, "size": 20 - bold}),
    ]
    traces[-2].marker.size = 4
    figure = go.Figure(traces, layout_of(scene)).to_plotly_json()
    return figure | {"moves": [moves_of(scene, k, k == iterations) for k in range(iterations + 1)]}


def moves_of(scene: Scene, iteration: int, is_last: bool) -> dict[str, list[Any]]:
    """The objective's level, the ray, the path so far and its end, as Plotly restyles them."""
    path, c, label = scene.paths.get(SIMPLEX, {}), scene.problem.c, "objective"
    level = so_far = here = nowhere = np.empty((0, scene.dimension))
    if iteration in path:
        so_far = np.array([point for k, point in path.items() if k <= iteration])
        here, objective = so_far[-1:], c @ so_far[-1] + scene.problem.offset
        level = ring(scene.level(objective)) if c.any() else nowhere
        label += f" = {rounded(round(objective, 10))}"
    ray = scene.ray if is_last else nowhere
    each = [coordinates(points) for points in (level, ray, so_far, here)]
    moves = {key: [trace[key] for trace in each] for key in each[0]}
    return moves | {"name": [label, "ray", "simplex", "this basis"]}


def plane_traces(scene: Scene) -> list[Any]:
    corners = scene.box.outline(scene.sides)
    label = region_label(scene.box.cuts_off(corners)) if len(corners) else EMPTY
    style = {"fill": "toself", "fillcolor": "rgba(86,180,233,0.33)", "hoveron": "points"}
    traces = [line(ring(corners), label, mode="lines+markers", line_color=REGION, **style)]
    for side in scene.sides:
        if side.normal.any() and len(ends := scene.box.section(side.normal, side.level)):
            traces.append(line(ends, line={"color": GREY, "width": 1}, hoverinfo="skip"))
            if side.name and len(scene.sides) <= MOST_LABELS:
                traces.append(caption(0.88 * ends[0] + 0.12 * ends[-1], side.name))
    return traces


def solid_traces(scene: Scene) -> list[Any]:
    label, faces = faces_of(scene)
    colour = GREY if label == EMPTY else REGION
    traces = [mesh(face, colour) for face in faces if len(face.corners) > 2]
    edges = [ring(face.corners) for face in faces if not face.is_cut]
    lifted_pen = np.full((1, 3), np.nan)
    points = np.vstack([lifted_pen, *(part for edge in edges for part in (edge, lifted_pen))])
    style = {"line": {"color": colour, "width": 3}, "marker_size": 2}
    traces.append(line(points, label, mode="lines+markers", **style))
    if len(faces) <= MOST_LABELS:
        traces += [caption(face.corners.mean(axis=0), face.name) for face in faces if face.name]
    return traces


def layout_of(scene: Scene) -> dict[str, Any]:
    # In space, a line on the very wall of the picture would be drawn in pieces.
    ranges = np.transpose(scene.box) + np.outer(scene.box.size, [-0.01, 0.01]) * (
        scene.dimension - 2
    )
    titles = [{"text": as_text(name, scene.dimension)} for name in scene.problem.var_names]
    axes = {
        f"{letter}axis": {"title": title, "range": ends, "zeroline": False}
        for letter, title, ends in zip("xyz", titles, ranges.tolist(), strict=False)
    }
    camera = {"eye": {"x": 1.7, "y": 1.05, "z": 0.8}, "center": {"z": -0.15}}
    in_space = {"scene": axes | {"aspectmode": "cube", "camera": camera}}
    return (axes if scene.dimension == 2 else in_space) | {
        "template": "none",
        "margin": {"l": 50, "r": 10, "t": 10, "b": 50},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
        "uirevision": "kept",  # the slider leaves the reader's zoom and camera alone
    }


def line(points: Floats, name: str = "", **style: Any) -> Any:
    style = {"mode": "lines", "hoverinfo": "text", **coordinates(points), **style}
    kind = go.Scatter if points.shape[1] == 2 else go.Scatter3d
    return kind(name=name, showlegend=bool(name), **style)


def caption(point: Floats, name: str) -> Any:
    text: dict[str, Any] = {"text": [as_text(name[:30], len(point))], "textposition": "top center"}
    return line(point[None], mode="text", hoverinfo="skip", textfont_color=GREY, **text)


def vertex_labels(labelled: list[tuple[str, Floats, Floats]]) -> Any:
    labels, points, outward = map(np.array, zip(*labelled, strict=True))
    places = [
        ("top" if way[-1] >= 0 else "bottom")
        + (" center" if len(way) == 3 else " right" if way[0] >= 0 else " left")
        for way in outward
    ]
    look = {"text": labels.tolist(), "textposition": places, "textfont_size": 11}
    # An unseen marker keeps the text clear of the one that stands on the current vertex.
    return line(points, mode="markers+text", marker={"size": 14, "opacity": 0}, **look)


def mesh(face: Face, colour: str) -> Any:
    """A fan of triangles from the first corner."""
    fan = list(range(1, len(face.corners)))
    triangles = {"i": [0] * (len(fan) - 1), "j": fan[:-1], "k": fan[1:]}
    look = {"color": colour, "opacity": 0.05 if face.is_cut else 0.18, "hoverinfo": "skip"}
    return go.Mesh3d(**coordinates(face.corners), **triangles, **look)


def coordinates(points: Floats) -> dict[str, list[Any]]:
    """A trace without a point would drop out of the legend, so it gets a missing one."""
    points = points if len(points) else np.full((1, points.shape[1]), np.nan)
    columns = np.where(np.isnan(points), np.array(None), points).T.tolist()
    labels = [f"({', '.join(map(decimal, point.round(10)))})" for point in points]
    return dict(zip("xyz", columns, strict=False)) | {"hovertext": labels}


def ring(corners: Floats) -> Floats:
    return np.vstack([corners, corners[:1]])


def as_text(name: str, dimension: int) -> str:
    """Plotly reads tags, links among them, in every label. In space it reads no entities, so an
    invisible character has to break the tags."""
    if dimension == 2:
        return html.escape(printable(name), quote=False)
    return printable(name).replace("<", "<\N{ZERO WIDTH SPACE}")
