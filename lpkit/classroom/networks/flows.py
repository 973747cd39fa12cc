"""The network simplex on any network with costs and capacities."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from lpkit.base.errors import DataError, OptionError
from lpkit.classroom.networks.network import Arc, Cost, Network, Route, exact, is_unlimited
from lpkit.classroom.networks.trees import Tree, TreeStepper
from lpkit.typeset.formulas import Cell, written
from lpkit.typeset.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class NetworkStepper(TreeStepper):
    """The network simplex, one pivot at a time, in exact numbers.

    `arcs` maps each pair of a tail and a head to its cost, or to its cost and capacity. `supply`
    maps nodes to amounts that add up to 0; a demand is negative. `start` lists the arcs of a
    feasible spanning tree, and `full` the other arcs that are at their capacity. Without a start,
    artificial arcs of cost M join each node to the `root`, whose price is 0: by default the last
    node of `supply`.
    """

    _noun, _penalised = "arc", "an artificial arc"

    def __init__(
        self,
        arcs: Mapping[tuple[Any, Any], Any],
        supply: Mapping[Any, Any],
        *,
        start: Iterable[Route] | None = None,
        full: Iterable[Route] = (),
        root: Any = None,
        pricing: Any = "dantzig",
    ) -> None:
        network = network_of(arcs, supply, root)
        if not isinstance(full, Iterable) or not isinstance(start, Iterable | None):
            raise OptionError("start and full must be lists of arcs")
        at_capacity = [network.arc_named(arc) for arc in full]
        if start is None and at_capacity:
            raise OptionError("full goes with a start")
        if start is None:
            network, tree = with_artificial_tree(network)
        else:
            tree = [network.arc_named(arc) for arc in start]
        for j in at_capacity:
            if j in tree or network.arcs[j].capacity is None:
                reason = "is in the tree" if j in tree else "has no capacity"
                raise OptionError(f"full cannot list {network.name_of(j)}, which {reason}")
        super().__init__(network, tree, at_capacity, pricing)

    @property
    def prices(self) -> dict[str, Cost]:
        """y for each node. On an arc of the tree, the tail's y less the head's is the cost."""
        prices = map(self._network.with_m, self._tree().price)
        return dict(zip(self._network.nodes, prices, strict=True))

    def tableau(self, *, hint: bool = True) -> Table:
        """A table of the arcs, with the prices under it. `hint` marks the rule's entering arc."""
        network, tree = self._network, self._tree()
        shown, (entering, _) = shown_arcs(tree), self._proposed(hint)
        rows: list[list[Cell]] = []
        for j in shown:
            capacity = network.arcs[j].capacity
            state = "tree" if j in tree.arcs else "full" if j in tree.full else "empty"
            data = [network.with_m(network.costs[j]), np.inf if capacity is None else capacity]
            reduced_cost = network.with_m(tree.reduced_cost[j])
            rows.append([network.name_of(j), *data, state, tree.flow[j], reduced_cost])
        prices = ", ".join(f"y({node}) = {written(price)}" for node, price in self.prices.items())
        stars = ["A star marks an artificial arc."] * network.arcs[shown[-1]].is_artificial
        return Table(
            f"Network {self._progress()}",
            ["arc", "cost", "capacity", "state", "flow", "reduced cost"],
            rows,
            [f"Prices: {prices}.", *stars, *self._remarks(tree)],
            marked=None if entering is None else (shown.index(entering), 5),
        )

    def plot(
        self, positions: Mapping[Any, tuple[float, float]] | None = None, *, hint: bool = True
    ) -> "Figure":
        """The network with its spanning tree. `hint` adds the rule's next pivot. The nodes stand
        on a circle, unless `positions` gives a point for each."""
        from lpkit.classroom.networks.figure import circle, given_places, tree_figure

        network, tree = self._network, self._tree()
        nodes = network.nodes
        places = circle(len(nodes)) if positions is None else given_places(positions, nodes)
        captions = [
            f"{'supply' if amount > 0 else 'demand'} {written(abs(amount))}\n" * bool(amount)
            + f"y = {written(price)}"
            for amount, price in zip(network.supply, self.prices.values(), strict=True)
        ]
        pivot = self._proposed(hint)
        return tree_figure(tree, shown_arcs(tree), places, captions, pivot, self._progress())


def shown_arcs(tree: Tree) -> list[int]:
    """An artificial arc is dropped once it has left, unless it could come back."""
    kept = {*tree.arcs, *tree.candidates}
    return [j for j, arc in enumerate(tree.network.arcs) if not arc.is_artificial or j in kept]


def network_of(arcs: Any, supply: Any, root: Any) -> Network:
    if not hasattr(arcs, "items") or not len(arcs):
        raise DataError("arcs must be a dictionary such as {('A', 'B'): 3}, with at least one arc")
    if not hasattr(supply, "items") or not len(supply):
        raise DataError("supply must be a dictionary such as {'A': 5, 'B': -5}")
    given = {node: exact(amount, f"the supply of {node}") for node, amount in supply.items()}
    if total := sum(given.values()):
        raise DataError(f"the supplies add up to {written(total)}, not 0; a demand is negative")
    numbers: dict[Any, int] = {}
    made = []
    for ends, data in arcs.items():
        if not isinstance(ends, tuple) or len(ends) != 2 or ends[0] == ends[1]:
            raise DataError(f"an arc must be a pair of two different nodes, not {ends!r:.60}")
        tail, head = (numbers.setdefault(node, len(numbers)) for node in ends)
        name = "({}, {})".format(*ends)
        is_pair = isinstance(data, tuple | list) and len(data) == 2
        cost, limit = data if is_pair else (data, None)
        capacity = None if is_unlimited(limit) else exact(limit, f"the capacity of {name}", False)
        made.append(Arc(tail, head, exact(cost, f"the cost of {name}"), capacity))
    if strangers := [node for node in given if node not in numbers]:
        raise DataError(f"supply names {strangers[0]!r:.60}, which is on no arc")
    nodes, root = list(map(str, numbers)), str([*given][-1] if root is None else root)
    if root not in nodes:
        raise OptionError(f"root must be a node, not {root!r:.60}")
    amounts = [given.get(node, Fraction(0)) for node in numbers]
    return Network(nodes, amounts, made, nodes.index(root))


def with_artificial_tree(network: Network) -> tuple[Network, list[int]]:
    """Each node sends its supply straight to the root, or draws its demand from there."""
    root = network.root
    added = [
        Arc(*((i, root) if network.supply[i] >= 0 else (root, i)), None, is_artificial=True)
        for i in network.rows
    ]
    extended = Network(network.nodes, network.supply, network.arcs + added, root)
    return extended, list(range(len(network.arcs), len(extended.arcs)))
