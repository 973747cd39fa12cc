"""The picture of a network with its spanning tree."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from lpkit.base.errors import OptionError
from lpkit.classroom.networks.trees import Tree
from lpkit.numerics.jit import Floats
from lpkit.plots.style import COLOURS, DASHES, add_legend, new_figure, plain, title_size
from lpkit.typeset.formulas import written
from lpkit.typeset.markup import printable

MOST_NODES = 20
SPACING, LARGEST_SIDE, MARGIN = 1.9, 14.0, np.array([1.3, 0.6])
LABEL = np.array([0.85, 0.34])
"""All lengths are in inches."""
BEND = 0.2
"""Between arcs that join the same two nodes."""

CHANGES = {1: " + θ", -1: " \N{MINUS SIGN} θ", 0: ""}
LOOKS: dict[str, dict[str, Any]] = {
    "tree": {"color": COLOURS[0], "linewidth": 2.6, "linestyle": DASHES[0]},
    "full": {"color": COLOURS[5], "linewidth": 1.0, "linestyle": DASHES[0]},
    "empty": {"color": COLOURS[7], "linewidth": 1.0, "linestyle": DASHES[2]},
    "enters": {"color": COLOURS[2], "linewidth": 1.8, "linestyle": DASHES[1]},
    "leaves the tree": {"color": COLOURS[1], "linewidth": 2.6, "linestyle": DASHES[0]},
}


def circle(count: int) -> Floats:
    angles = np.pi - 2 * np.pi * np.arange(count) / count
    radius = max(1.9, 0.3 * count)
    return np.column_stack([1.3 * radius * np.cos(angles), radius * np.sin(angles)])


def two_columns(left: int, right: int) -> Floats:
    sides = ((0.0, left), (4.0, right))
    return np.array([(x, 1.1 * ((count - 1) / 2 - k)) for x, count in sides for k in range(count)])


def given_places(positions: Any, nodes: list[str]) -> Floats:
    """Scaled so that the nearest two nodes have room for a label between them."""
    refusal = OptionError("positions must give each node a point (x, y) of its own")
    try:
        by_name = {str(node): point for node, point in positions.items()}
        places = np.array([by_name[node] for node in nodes], float).reshape(len(nodes), 2)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise refusal from None
    if not np.isfinite(places).all() or len(np.unique(places, axis=0)) < len(nodes):
        raise refusal
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    scale = min(SPACING / distances[distances > 0].min(), LARGEST_SIDE / distances.max())
    return np.asarray(places * scale)


def tree_figure(
    tree: Tree,
    arcs: list[int],
    places: Floats,
    captions: list[str],
    pivot: tuple[int | None, int | None],
    progress: str,
) -> Figure:
    network, (entering, leaving) = tree.network, pivot
    if len(places) > MOST_NODES:
        raise OptionError(f"up to {MOST_NODES} nodes are drawn, and there are {len(places)}")
    low, high = places.min(axis=0) - MARGIN, places.max(axis=0) + MARGIN
    figure = new_figure(max(high[0] - low[0], 5.0), high[1] - low[1] + 0.8)
    ax = figure.subplots()
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    key = "An arc shows its flow, of its capacity if it has one, at its cost."
    ax.set_title(f"Spanning tree {progress}\n{key}", fontsize=title_size())
    signs = {} if entering is None else {move.arc: move.sign for move in tree.cycle(entering)}
    curves, taken, kinds = curves_of(tree, arcs, places), list(places), set()
    for j in arcs:
        kind = "tree" if j in tree.arcs else "full" if j in tree.full else "empty"
        kind = "enters" if j == entering else "leaves the tree" if j == leaving else kind
        kinds.add(kind)
        draw_arc(ax, curves[j], network.nodes[network.arcs[j].head], LOOKS[kind])
        taken.append(free_place(curves[j], [curves[k] for k in arcs if k != j], taken))
        capacity, cost = network.arcs[j].capacity, network.with_m(network.costs[j])
        load = written(tree.flow[j]) + CHANGES[signs.get(j, 0)]
        load += "" if capacity is None else f" of {written(capacity)}"
        label = f"{printable(network.name_of(j))}\n{load} at {written(cost)}"
        write(ax, taken[-1], label, "white", "none", size=8, color=LOOKS[kind]["color"])
    for name, place, caption in zip(network.nodes, places, captions, strict=True):
        write(ax, place, printable(name), "#D5ECF9", COLOURS[0], size=10, weight="bold")
        half_width = node_size(name)[0] + 0.45
        sides = place + np.array([[0, 0.36], [0, -0.36], [-half_width, 0], [half_width, 0]])
        beside = sides[
            np.argmax(np.minimum(clearance(sides, np.vstack([*curves.values(), taken])), 0.9))
        ]
        taken.append(beside)
        write(ax, beside, caption, "white", "none", size=8)
    names = [kind for kind in LOOKS if kind in kinds]
    add_legend(figure, names, [Line2D([], [], **LOOKS[kind]) for kind in names])
    return figure


def curves_of(tree: Tree, arcs: list[int], places: Floats) -> dict[int, Floats]:
    """Points along each arc. It bends to pass its twins, and any node that is in its way."""
    ends = [(arc.tail, arc.head) for arc in tree.network.arcs]
    pairs = {j: (min(ends[j]), max(ends[j])) for j in arcs}
    twins, drawn = Counter(pairs.values()), Counter[Any]()
    share, curves = np.linspace(0, 1, 41)[:, None], {}
    for j, pair in pairs.items():
        first, second = places[list(pair)]
        line = first + share * (second - first)
        normal = (second - first)[::-1] * [-1, 1] / np.linalg.norm(second - first)
        others = np.delete(places, list(pair), axis=0)
        is_blocked = (np.linalg.norm(line[:, None] - others, axis=2) < 0.2).any()
        bend = BEND * (2 * drawn[pair] + (2 if is_blocked else 1 - twins[pair]))
        drawn[pair] += 1
        curve = line + 4 * share * (1 - share) * bend * normal
        curves[j] = curve if ends[j] == pair else curve[::-1]
    return curves


def node_size(name: str) -> Floats:
    """Half the width and half the height of its box."""
    return np.array([0.08 + 0.05 * len(name), 0.15])


def draw_arc(ax: Axes, curve: Floats, head: str, look: dict[str, Any]) -> None:
    """The head is drawn apart, so that it is never dashed."""
    end = np.flatnonzero((abs(curve - curve[-1]) > node_size(head) + 0.05).any(axis=1))[-1:]
    last = int(end[0]) if len(end) else len(curve) - 1
    ax.plot(*curve.T, **look, zorder=1)
    style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 16, "shrinkA": 0, "shrinkB": 0}
    ax.add_patch(FancyArrowPatch(curve[last - 1], curve[last], color=look["color"], **style))


def free_place(curve: Floats, others: list[Floats], taken: list[Floats]) -> Floats:
    """The point of an arc, near its middle, at which a label hides least."""
    score = 3 * np.minimum(clearance(curve, np.array(taken)), 1.2)
    if others:
        score += np.minimum(clearance(curve, np.concatenate(others)), 0.7)
    return np.asarray(curve[np.argmax(score - 0.2 * abs(np.linspace(-1, 1, len(curve))))])


def clearance(places: Floats, obstacles: Floats) -> Floats:
    """From each place to the nearest obstacle, in sizes of a label."""
    return np.asarray((abs(places[:, None] - obstacles) / LABEL).max(axis=2).min(axis=1))


def write(ax: Axes, place: Floats, text: str, fill: str, edge: str, **font: Any) -> None:
    box = {"boxstyle": f"round,pad={0.1 if edge == 'none' else 0.4}", "fc": fill, "ec": edge}
    ax.text(place[0], place[1], plain(text), ha="center", va="center", bbox=box, **font)
