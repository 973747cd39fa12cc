"""A basis of a network: a spanning tree, with its flows and its node potentials.

The tree is strongly feasible: every node can send some more flow to the root along it. That rules
out cycling (Cunningham's rule). A node whose slack cannot start so hangs by an artificial arc.
Such an arc costs `big_cost`, which is kept apart from the potentials and so rounds none of them.
"""

import numpy as np

from lpkit.jit import Bytes, Flags, Floats, Ints, Longs, Record, kernel
from lpkit.model import AT_LOWER, AT_UPPER, BASIC, FIXED
from lpkit.network.extraction import NONE
from lpkit.network.graph import Network

ROUNDING = 4e-15
"""The relative error that a flow or a potential is taken to have."""


class Tree(Record):
    network: Network

    # By arc. Node v's artificial arc has the number `network.arcs + v`.
    flow: Floats
    place: Bytes

    # By node.
    parent: Ints
    parent_arc: Ints
    points_up: Flags
    cost_up: Floats  # of a unit sent up
    room_up: Floats  # how much more may be sent up, or down
    room_down: Floats
    depth: Ints
    first_child: Ints
    next_sibling: Ints
    previous_sibling: Ints
    potential: Floats  # the cost of the path to the root, without that of an artificial arc
    penalty: Floats  # the cost of that artificial arc

    big_cost: float
    flow_tolerance: float
    cost_tolerance: float

    # Progress.
    component: int  # the one being solved
    next_arc: int  # where pricing goes on
    pivots: Longs  # of each component
    iterations: int
    objective: float
    is_unbounded: bool
    work: int

    def __init__(self, network: Network, places: Bytes, values: Floats) -> None:
        """`places` and `values` are the model's, with every column nonbasic."""
        self.network, nodes = network, network.root + 1
        self.flow = np.append(values[network.variable] * network.scale, np.zeros(nodes))
        self.place = np.append(places[network.variable], np.zeros(nodes, np.uint8))
        self.place[: network.arcs][network.lower == network.upper] = FIXED
        self.parent, self.parent_arc, self.first_child = np.full((3, nodes), NONE, np.int32)
        self.next_sibling, self.previous_sibling = np.full((2, nodes), NONE, np.int32)
        self.depth, self.points_up = np.zeros(nodes, np.int32), np.zeros(nodes, np.bool_)
        self.cost_up, self.room_up, self.room_down = np.zeros((3, nodes))
        self.potential, self.penalty = np.zeros((2, nodes))
        self.pivots = np.zeros(network.components, np.int64)

        flow, largest_cost = self.flow[: network.arcs], abs(network.cost).max(initial=0.0)
        excess = np.bincount(network.head, flow, nodes) - np.bincount(network.tail, flow, nodes)
        demands = np.clip(0.0, network.lower, network.upper)
        self.flow_tolerance = 1e-11 + ROUNDING * abs(demands).sum()
        self.cost_tolerance = 1e-10 * min(largest_cost, 1.0)
        self.big_cost = 1 + 2 * nodes * largest_cost
        plant(self, excess.astype(float))

    def artificial_nodes(self) -> Longs:
        return np.flatnonzero(self.parent_arc >= self.network.arcs)


@kernel
def plant(tree: Tree, excess: Floats) -> None:
    """The first tree is a star: each node sends its excess to the root."""
    network, tolerance = tree.network, tree.flow_tolerance
    for node in range(network.root):
        arc = network.slack_arc[node]
        sign = 1.0 if network.tail[arc] == node else -1.0
        lower, upper, wanted = network.lower[arc], network.upper[arc], sign * excess[node]
        tree.flow[arc] = min(max(wanted, lower), upper)
        rest = sign * (wanted - tree.flow[arc])
        hang(tree, node, network.root, arc, sign > 0)
        if rest < -tolerance or tree.room_up[node] <= tolerance:
            cut(tree, node)
            rest_at_bound(tree, arc, upper - tree.flow[arc] < tree.flow[arc] - lower)
            tree.flow[network.arcs + node] = abs(rest)
            hang(tree, node, network.root, network.arcs + node, rest >= -tolerance)
        refresh_subtree(tree, node)


@kernel
def rest_at_bound(tree: Tree, arc: int, is_at_upper: bool) -> None:
    network = tree.network
    if arc >= network.arcs:
        tree.place[arc], tree.flow[arc] = FIXED, 0.0  # an artificial arc never returns
        return
    lower, upper = network.lower[arc], network.upper[arc]
    tree.flow[arc] = upper if is_at_upper else lower
    tree.place[arc] = FIXED if lower == upper else AT_UPPER if is_at_upper else AT_LOWER


@kernel
def hang(tree: Tree, node: int, parent: int, arc: int, points_up: bool) -> None:
    network, sibling = tree.network, tree.first_child[parent]
    tree.parent[node], tree.parent_arc[node], tree.points_up[node] = parent, arc, points_up
    tree.next_sibling[node], tree.previous_sibling[node] = sibling, NONE
    tree.first_child[parent], tree.place[arc] = node, BASIC
    if sibling != NONE:
        tree.previous_sibling[sibling] = node
    cost, rise, fall = 0.0, np.inf, tree.flow[arc]
    if arc < network.arcs:
        cost, rise = network.cost[arc], network.upper[arc] - tree.flow[arc]
        fall -= network.lower[arc]
    tree.cost_up[node] = cost if points_up else -cost
    tree.room_up[node], tree.room_down[node] = (rise, fall) if points_up else (fall, rise)


@kernel
def cut(tree: Tree, node: int) -> None:
    before, after = tree.previous_sibling[node], tree.next_sibling[node]
    if before == NONE:
        tree.first_child[tree.parent[node]] = after
    else:
        tree.next_sibling[before] = after
    if after != NONE:
        tree.previous_sibling[after] = before


@kernel
def refresh_subtree(tree: Tree, top: int) -> None:
    """Each node's numbers follow from its parent's, so errors do not build up over the pivots."""
    penalty = tree.penalty[tree.parent[top]]
    if tree.parent_arc[top] >= tree.network.arcs:
        penalty = tree.big_cost if tree.points_up[top] else -tree.big_cost
    node, visited = top, 0
    while True:
        parent = tree.parent[node]
        tree.depth[node], tree.penalty[node] = tree.depth[parent] + 1, penalty
        tree.potential[node] = tree.potential[parent] + tree.cost_up[node]
        visited += 1
        if tree.first_child[node] != NONE:
            node = tree.first_child[node]
            continue
        while node != top and tree.next_sibling[node] == NONE:
            node = tree.parent[node]
        if node == top:
            break
        node = tree.next_sibling[node]
    tree.work += 30 * visited


@kernel(inline=True)
def reduced_cost(tree: Tree, arc: int) -> float:
    network = tree.network
    return network.cost[arc] - tree.potential[network.tail[arc]] + tree.potential[network.head[arc]]
