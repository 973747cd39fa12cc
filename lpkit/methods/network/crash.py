"""A better first tree: nodes that only pass flow on hang along cheap paths to those that lack it.

From the star, the simplex would find these paths by one degenerate pivot for each node, and on a
long thin network each of those pivots would have to price nearly all the arcs.
"""

import numpy as np
from scipy import sparse

from lpkit.core.lp_data import MAY_FALL, MAY_RISE
from lpkit.methods.network.tree import Tree, move_subtree, rest_at_bound
from lpkit.numerics.jit import Floats, Longs, kernel

HOP = 1e-6
"""Added to each length, relative to the longest, so that a node comes after its parent."""
WORK_PER_EDGE = 400


def crash_tree(tree: Tree) -> None:
    network = tree.network
    is_idle = (tree.penalty > 0) & (tree.flow[network.arcs :] <= tree.flow_tolerance)
    is_short = tree.penalty < 0
    if not (is_idle.any() and is_short.any()):
        return
    is_wide = network.upper - network.lower > tree.flow_tolerance
    near = np.flatnonzero(is_wide & (is_idle[network.tail] | is_idle[network.head]))
    arcs, source, target, cost = residual_arcs(tree, near)
    useful = is_idle[source] & (is_idle | is_short)[target]
    arcs, source, target, length = (
        arcs[useful],
        source[useful],
        target[useful],
        cost[useful].clip(0),
    )
    length += HOP * (length.max(initial=0.0) or 1.0)
    goal = np.where(is_short[target], network.root, target)
    edges = shortest_path_edges(goal, source, length, network.root)
    hang_all(tree, source[edges], target[edges], arcs[edges])
    tree.work += WORK_PER_EDGE * len(arcs)


@kernel
def hang_all(tree: Tree, nodes: Longs, parents: Longs, arcs: Longs) -> None:
    for k in range(len(nodes)):
        rest_at_bound(tree, tree.parent_arc[nodes[k]], False)
        move_subtree(tree, nodes[k], nodes[k], parents[k], arcs[k])


def residual_arcs(tree: Tree, among: Longs) -> tuple[Longs, Longs, Longs, Floats]:
    """Each way in which a nonbasic arc can take flow: the arc, its source, target and cost."""
    network = tree.network
    rising, falling = (among[tree.basis_status[among] & way > 0] for way in (MAY_RISE, MAY_FALL))
    return (
        np.append(rising, falling),
        np.append(network.tail[rising], network.head[falling]).astype(np.int64),
        np.append(network.head[rising], network.tail[falling]).astype(np.int64),
        np.append(network.cost[rising], -network.cost[falling]),
    )


def shortest_path_edges(start: Longs, end: Longs, length: Floats, source: int) -> Longs:
    """The last edge on the way to each vertex that is reached from `source`, the last vertex.
    The nearest come first."""
    from scipy.sparse.csgraph import dijkstra

    size, order = source + 1, np.argsort(length, kind="stable")
    pairs, first = np.unique((start * size + end)[order], return_index=True)
    edges = order[first]  # the shortest of those that are parallel
    ends = (start[edges].astype(np.int32), end[edges].astype(np.int32))
    graph = sparse.csr_array((length[edges], ends), (size, size))
    distance, before = dijkstra(graph, indices=source, return_predecessors=True)
    reached = np.flatnonzero(before >= 0)
    reached = reached[np.argsort(distance[reached], kind="stable")]
    return edges[np.searchsorted(pairs, before[reached].astype(np.int64) * size + reached)]
