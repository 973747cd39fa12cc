"""From the last tree to a basis of the model, which has no artificial arcs.

A row's slack can stand in for its artificial arc, but the potentials below it then lose their
penalty, and an optimal tree may cease to be optimal. So the penalty is lowered gradually. When an
arc to a subtree is about to become a candidate, that subtree is hung from it, and only those that
are left at the end take their slacks. Which arcs these are is a problem of shortest paths.
"""

import numpy as np

from lpkit.core.lp_data import BASIC
from lpkit.methods.network.crash import residual_arcs, shortest_path_edges
from lpkit.methods.network.tree import Tree
from lpkit.numerics.jit import Bytes, Longs


def basis_of(tree: Tree, is_optimal: bool) -> Bytes:
    """The basis statuses of the network's arcs."""
    network, tops = tree.network, tree.artificial_nodes()
    basis_status, supports = tree.basis_status[: network.arcs].copy(), network.slack_arc[tops]
    if is_optimal and len(tops):
        supports = optimal_supports(tree, tops)
    basis_status[supports] = BASIC
    return basis_status


def optimal_supports(tree: Tree, tops: Longs) -> Longs:
    """The arcs that replace the artificial ones above `tops`."""
    network, subtree = tree.network, subtree_numbers(tree, tops)
    slacks, rest = network.slack_arc[tops], len(tops)
    crossing = np.flatnonzero(subtree[network.tail] != subtree[network.head])
    arcs, source, target, rate = residual_arcs(tree, crossing)
    rate += tree.potential[target] - tree.potential[source]
    start, end = subtree[source], subtree[target]
    least_penalty = -rate[start == rest].min(initial=0.0)
    if least_penalty <= 0:
        return slacks
    length = rate + least_penalty * ((start == rest) * 1.0 - (end == rest))
    edges = shortest_path_edges(
        np.append(np.full(rest, rest), start),
        np.append(np.arange(rest), end),
        np.append(np.full(rest, least_penalty), np.maximum(length, 0.0)),
        rest,
    )
    return np.append(slacks, arcs)[edges]


def subtree_numbers(tree: Tree, tops: Longs) -> Longs:
    """For each node, which of `tops` it is under. The rest, and the root, get the next number."""
    root = tree.network.root
    ancestor = np.where((tree.parent == root) | (tree.parent < 0), np.arange(root + 1), tree.parent)
    for _ in range(int(tree.depth.max()).bit_length()):
        ancestor = ancestor[ancestor]
    number = np.full(root + 1, len(tops))
    number[tops] = np.arange(len(tops))
    return number[ancestor]
