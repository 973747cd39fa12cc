"""The transportation tableau: a network in which each source has an arc to each destination."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from lpkit.base.errors import DataError, OptionError
from lpkit.base.words import counted, listed
from lpkit.classroom.networks.network import Arc, Cost, Network, Route, exact, is_unlimited
from lpkit.classroom.networks.starts import STARTS, allocations
from lpkit.classroom.networks.trees import Tree, TreeStepper
from lpkit.classroom.stepping.stepper import require_one_of
from lpkit.typeset.formulas import Cell, Spelled, in_latex, written
from lpkit.typeset.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DUMMY = "dummy"


class Grid(Table):
    """Each two rows are one row of the book's boxes."""

    def rules(self) -> set[int]:
        return set(range(2, len(self.rows), 2))


class TransportationStepper(TreeStepper):
    """The transportation simplex, one pivot at a time, in exact numbers.

    `costs` has a row for each source, with None for a forbidden route. `supply` and `demand` are
    lists, or dictionaries by name. If their totals differ, a dummy takes up the difference.
    `start` is "northwest", "least_cost", "vogel" or a list of the basic cells.
    """

    _noun, _penalised = "cell", "a forbidden route"

    def __init__(
        self,
        costs: Any,
        supply: Any,
        demand: Any,
        *,
        start: str | Iterable[Route] = "northwest",
        pricing: Any = "dantzig",
    ) -> None:
        network = balanced_network(costs, supply, demand)
        self._sources = range(network.arcs[0].head)
        self._destinations = range(len(self._sources), len(network.nodes))
        if isinstance(start, str) or not isinstance(start, Iterable):
            require_one_of(STARTS, start=start)
            self._start = STARTS.get(str(start))
            tree = [made.cell for made in allocations(network, STARTS[str(start)])]
        else:
            self._start, tree = None, [network.arc_named(cell) for cell in start]
        super().__init__(network, tree, (), pricing)

    @property
    def prices(self) -> dict[str, Cost]:
        """u for each source and v for each destination. On a basic cell, u + v is the cost."""
        network = self._network
        return {
            network.nodes[i]: network.with_m(price if i in self._sources else -price)
            for i, price in enumerate(self._tree().price)
        }

    def allocations(self) -> Table:
        """A table of how the start filled its cells, with Vogel's penalties."""
        if self._start is None:
            raise OptionError("the start was given as cells, so no rule has allocated them")
        network = self._network
        made = allocations(network, self._start)
        lines = range(len(network.nodes) if made[0].penalties else 0)
        rows: list[list[Cell]] = []
        for cell, amount, crossed_out, penalties in made:
            shown = [network.with_m(penalties[i]) if i in penalties else "" for i in lines]
            cost = network.with_m(network.costs[cell])
            rows.append([*shown, network.name_of(cell), cost, amount, network.nodes[crossed_out]])
        header = [*network.nodes[: len(lines)], "cell", "cost", "amount", "crossed out"]
        notes = ["Under each source and destination stands its penalty."] * bool(lines)
        return Table(f"The start by {self._start.title}", header, rows, notes)

    def tableau(self, *, hint: bool = True) -> Table:
        """The tableau. Under each cost stands the amount shipped, or else the reduced cost in
        parentheses. With `hint`, the rule's entering cell is marked, and its cycle has signs."""
        network, tree, prices = self._network, self._tree(), list(self.prices.values())
        entering, _ = self._proposed(hint)
        signs = {} if entering is None else {move.arc: move.sign for move in tree.cycle(entering)}
        width = len(self._destinations)
        rows: list[list[Cell]] = []
        for i in self._sources:
            cells = range(i * width, (i + 1) * width)
            costs = [network.with_m(network.costs[j]) for j in cells]
            entries = [entry(tree, j, signs.get(j, 0)) for j in cells]
            rows.append([network.nodes[i], "cost", *costs, "", ""])
            rows.append(["", "ship", *entries, network.supply[i], prices[i]])
        rows.append(["demand", "", *(-network.supply[k] for k in self._destinations), "", ""])
        rows.append(["v", "", *(prices[k] for k in self._destinations), "", ""])
        header = ["", "", *(network.nodes[k] for k in self._destinations), "supply", "u"]
        table = Grid(f"Transportation tableau {self._progress()}", header, rows)
        table.notes = self._remarks(tree)
        if entering is not None:
            table.marked = (2 * (entering // width) + 1, 2 + entering % width)
        return table

    def plot(self, *, hint: bool = True) -> "Figure":
        """The basic cells as a spanning tree. `hint` adds the rule's next pivot."""
        from lpkit.classroom.networks.figure import tree_figure, two_columns

        tree, (entering, leaving) = self._tree(), self._proposed(hint)
        places = two_columns(len(self._sources), len(self._destinations))
        prices = enumerate(self.prices.values())
        captions = [
            f"{'supply' if i in self._sources else 'demand'} "
            f"{written(abs(self._network.supply[i]))}\n"
            f"{'u' if i in self._sources else 'v'} = {written(price)}"
            for i, price in prices
        ]
        arcs = tree.arcs + ([] if entering is None else [entering])
        return tree_figure(tree, arcs, places, captions, (entering, leaving), self._progress())


def entry(tree: Tree, j: int, sign: int) -> Cell:
    if j not in tree.arcs:
        reduced_cost = tree.network.with_m(tree.reduced_cost[j])
        return Spelled(f"({written(reduced_cost)})", f"({in_latex(reduced_cost)})")
    mark = {1: "+", -1: "-", 0: ""}[sign]
    latex = rf"\boldmath{in_latex(tree.flow[j])}" + f"$^{mark}$" * bool(mark)
    return Spelled(written(tree.flow[j]) + mark, f"{{{latex}}}")


def balanced_network(costs: Any, supply: Any, demand: Any) -> Network:
    """The cells are the arcs, row by row. A frame of costs is paired with the amounts by label."""
    is_frame = hasattr(costs, "columns")
    sources, supplies = amounts(supply, "supply", "S", costs.index if is_frame else None)
    destinations, demands = amounts(demand, "demand", "D", costs.columns if is_frame else None)
    given = np.array(costs, object)
    if given.shape != (len(sources), len(destinations)):
        raise DataError(
            f"costs must have {counted(len(sources), 'row')}, one for each source, of "
            f"{counted(len(destinations), 'number')}, one for each destination"
        )
    table: dict[tuple[int, int], Fraction | None] = {}
    for (i, k), cost in np.ndenumerate(given):
        what = f"the cost of ({sources[i]}, {destinations[k]}), unless it is None or inf,"
        table[i, k] = None if is_unlimited(cost) else exact(cost, what)
    if excess := sum(supplies) - sum(demands):
        names, short = (destinations, demands) if excess > 0 else (sources, supplies)
        names.append(DUMMY)
        short.append(abs(Fraction(excess)))
    arcs = [
        Arc(i, len(sources) + k, table.get((i, k), Fraction(0)))
        for i in range(len(sources))
        for k in range(len(destinations))
    ]
    return Network(sources + destinations, supplies + [-amount for amount in demands], arcs, 0)


def amounts(given: Any, what: str, letter: str, labels: Any) -> tuple[list[str], list[Fraction]]:
    """With their names. `labels` are those of the costs, if they have any."""
    if hasattr(given, "items"):
        names = [name for name, _ in given.items()]
        if labels is not None and sorted(map(repr, names)) != sorted(map(repr, labels)):
            ours, theirs = (listed(list(map(str, each))) for each in (names, labels))
            raise DataError(f"{what} has the labels {ours}, and costs has {theirs}")
        names = names if labels is None else list(labels)
        given = [given[name] for name in names]
    else:
        given = list(given) if isinstance(given, Iterable) else []
        is_labelled = labels is not None and len(labels) == len(given) and labels.dtype.kind != "i"
        names = list(labels) if is_labelled else [f"{letter}{k + 1}" for k in range(len(given))]
    if not given:
        raise DataError(f"{what} must be a list or a dictionary with at least one amount")
    pairs = zip(names, given, strict=True)
    return list(map(str, names)), [exact(n, f"the {what} of {name}", False) for name, n in pairs]
