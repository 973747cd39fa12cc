"""The pictures of cuts in the plane, and of a branch-and-bound tree."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lpkit.base.errors import OptionError
from lpkit.classroom.geometry.polyhedron import Side, sides_of
from lpkit.classroom.geometry.region import GREY, clipped, number_corners, region_figure
from lpkit.classroom.integer.recording import TreeNode
from lpkit.core.problem import Problem
from lpkit.numerics.jit import Floats
from lpkit.plots.style import COLOURS, DASHES, new_figure
from lpkit.typeset.formulas import written
from lpkit.typeset.markup import printable

MOST_POINTS, MOST_NAMED_CUTS, MOST_NODES = 2500, 8, 63
CUT_COLOURS = (COLOURS[2], COLOURS[3], COLOURS[4], COLOURS[0])
FILLS = {
    "branched": "#FFFFFF",
    "integer": "#BFE7DC",
    "infeasible": "#F4D7BF",
    "bound": "#E4E4E4",
    "open": "#D5ECF9",
}
NODE_WIDTH, NODE_HEIGHT = 2.0, 1.5
"""In inches, with the space around a node."""


def cuts_figure(original: Problem, with_cuts: Problem, optima: Floats) -> Figure:
    """`with_cuts` has the cuts as its last rows, and `optima` the point after 0, 1, ... cuts."""
    figure = region_figure(original, {}, False)
    ax, first = figure.axes[0], len(original.row_names)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    remaining = window = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    for side in sides_of(with_cuts):
        remaining = clipped(remaining, side)
    cuts = with_cuts.A.toarray()[first:]
    if len(cuts) and len(remaining):
        ax.fill(*remaining.T, facecolor="#8FC3E3", zorder=0.9, label="what the cuts leave")
    for k, normal in enumerate(cuts):
        if normal.any():
            foot = normal * with_cuts.row_upper[first + k] / (normal @ normal)
            is_named = k >= len(cuts) - MOST_NAMED_CUTS
            ax.axline(
                tuple(foot),
                tuple(foot + normal[::-1] * [-1, 1]),
                color=CUT_COLOURS[k % len(CUT_COLOURS)] if is_named else GREY,
                linestyle=DASHES[k % len(DASHES)],
                linewidth=1.6 if is_named else 0.6,
                label=with_cuts.row_names[first + k] if is_named else None,
            )
    draw_integer_points(ax, original.integer.tolist(), sides_of(original), window)
    if len(optima):
        ax.plot(*optima.T, "s", color=COLOURS[1], markersize=5, label="optimum, by number of cuts")
        number_corners(ax, dict(enumerate(optima)), window)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    figure.legends.clear()
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def draw_integer_points(
    ax: Axes, is_integer: list[bool], sides: list[Side], window: Floats
) -> None:
    """With one integer variable they form lines, which are drawn as dense dots."""
    low, high = np.ceil(window[0]), np.floor(window[2])
    if (high - low + 1)[is_integer].prod() > MOST_POINTS / (1 if all(is_integer) else 25):
        ax.plot([], [], " ", label="too many integer points to draw")
        return
    dense = np.linspace(window[0], window[2], 400)
    steps = [np.arange(low[j], high[j] + 1) if is_integer[j] else dense[:, j] for j in range(2)]
    points = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
    for side in sides:
        points = points[side.excess(points) <= 0]
    size = 3.5 if all(is_integer) else 1.2
    ax.plot(*points.T, "o", color="black", markersize=size, zorder=3, label="integer points")


def tree_figure(nodes: list[TreeNode]) -> Figure:
    if len(nodes) > MOST_NODES:
        raise OptionError(
            f"a tree is drawn for up to {MOST_NODES} nodes, and this has {len(nodes)}; "
            f"maxnodes={MOST_NODES // 2} gives its beginning"
        )
    places = layout(nodes)
    width, depth = np.max(list(places.values()), axis=0) + 1
    figure = new_figure(NODE_WIDTH * width + 0.2, NODE_HEIGHT * depth + 0.2)
    ax = figure.subplots()
    ax.set(xlim=(-0.5, width - 0.5), ylim=(depth - 0.5, -0.5))
    ax.set_axis_off()

    def write(x: float, y: float, lines: list[str], fill: str, edge: str) -> None:
        box = {"boxstyle": "round,pad=0.3", "facecolor": fill, "edgecolor": edge}
        text = "\n".join(part for line in lines for part in textwrap.wrap(printable(line)[:84], 28))
        ax.text(x, y, text, ha="center", va="center", size=8, bbox=box, parse_math=False)

    for node in nodes:
        x, y = places[node.number]
        title = f"node {node.number}"
        title += "" if node.bound is None else f": bound {written(node.bound)}"
        tightened = f"with {node.tightened_text(2)}" * bool(node.tightened)
        lines = [title, tightened, node.point_text(), f"{node.outcome}: {node.reason}"]
        write(x, y, lines, FILLS[node.outcome], GREY)
        if node.parent is not None:
            above = places[node.parent][0]
            ax.plot([above, above, x, x], [y - 1, y - 0.55, y - 0.55, y], color=GREY, linewidth=0.9)
            write(x, y - 0.55, [node.branch_text()], "white", "none")
    for text in ax.texts:
        text.set_in_layout(False)
    return figure


def layout(nodes: list[TreeNode]) -> dict[int, tuple[float, int]]:
    """Each node's column and depth. Two subtrees stand as close as their outlines allow."""

    def below(number: int) -> dict[int, tuple[float, int]]:
        children = sorted((n for n in nodes if n.parent == number), key=lambda n: n.branch or ())
        places = {number: (0.0, 0)}
        if children:
            down, up = (below(child.number) for child in children)
            gap = 1 + max(a - b for a, i in down.values() for b, k in up.values() if i == k)
            for subtree, shift in ((down, -gap / 2), (up, gap / 2)):
                places |= {key: (x + shift, depth + 1) for key, (x, depth) in subtree.items()}
        return places

    places = below(1)
    leftmost = min(x for x, _ in places.values())
    return {number: (x - leftmost, depth) for number, (x, depth) in places.items()}
