"""The open nodes of the tree, and strategies for which to take next."""

import heapq
import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from lpkit.methods.strategy import Strategy
from lpkit.numerics.linalg import NONE


@dataclass(slots=True)
class Node:
    """Its objective cannot be below `bound`, and is expected near `estimate`."""

    bound: float = -np.inf
    estimate: float = -np.inf
    depth: int = 0
    # The parent's optimum and basis, its bounds where they are not the root's, and the branch.
    parent_objective: float = -np.inf
    basis: Any = None
    changes: Any = None
    variable: int = NONE
    value: float = 0.0
    is_up: bool = False
    is_open: bool = True
    group: Any = None  # the symmetries of the parent


class NodeSelection(Strategy):
    """The base class of a rule that chooses the next node."""

    def rank(self, node: Node) -> float:
        """The open node of least rank is next; among equals, the newest."""
        return node.bound

    def goes_on_with(self, child: Node, best_bound: float, cutoff: float) -> bool:
        """Whether to take a child at once, which is cheap since its parent's basis is loaded."""
        return False


class BestBound(NodeSelection):
    """Take the open node with the best bound."""

    name = "bestbound"


class BestEstimate(NodeSelection):
    """Take the open node whose estimated integer objective is the best."""

    name = "bestestimate"

    def rank(self, node: Node) -> float:
        return node.estimate


class DepthFirst(NodeSelection):
    """Take the deepest open node."""

    name = "depth"

    def rank(self, node: Node) -> float:
        return -node.depth

    def goes_on_with(self, child: Node, best_bound: float, cutoff: float) -> bool:
        return True


class Plunging(NodeSelection):
    """Go down from the node of best bound, while the bound stays within `share` of the gap."""

    name = "plunging"

    def __init__(self, share: float = 0.5) -> None:
        self.share = share

    def goes_on_with(self, child: Node, best_bound: float, cutoff: float) -> bool:
        return best_bound > -np.inf and child.bound - best_bound <= self.share * (
            cutoff - best_bound
        )


class OpenNodes:
    """Two heaps over the same nodes: by the strategy's rank, and by bound for the gap."""

    def __init__(self, selection: NodeSelection) -> None:
        self.selection, self.count, self.ticket = selection, 0, itertools.count(0, -1)
        self.by_rank: list[tuple[float, int, Node]] = []
        self.by_bound: list[tuple[float, int, Node]] = []

    def push(self, node: Node) -> None:
        ticket, self.count = next(self.ticket), self.count + 1
        node.is_open = True
        heapq.heappush(self.by_rank, (self.selection.rank(node), ticket, node))
        heapq.heappush(self.by_bound, (node.bound, ticket, node))

    def pop(self, cutoff: float) -> Node | None:
        while self.by_rank:
            node, self.count = heapq.heappop(self.by_rank)[2], self.count - 1
            node.is_open = False
            if node.bound <= cutoff:
                return node
        return None

    def swap_for_shallowest(self, node: Node) -> Node:
        self.push(node)
        place = min(range(self.count), key=lambda k: self.by_rank[k][2].depth)
        shallowest, self.count = self.by_rank.pop(place)[2], self.count - 1
        heapq.heapify(self.by_rank)
        shallowest.is_open = False
        return shallowest

    def best_bound(self) -> float:
        while self.by_bound and not self.by_bound[0][2].is_open:
            heapq.heappop(self.by_bound)
        return self.by_bound[0][0] if self.by_bound else np.inf
