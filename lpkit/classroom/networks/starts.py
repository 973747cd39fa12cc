"""The books' three ways to a first basis of a transportation problem.

Each fills a cell and crosses out one line, never two. So it ends with a spanning tree, in which a
degenerate cell ships 0.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from lpkit.classroom.networks.network import Network

Penalties = dict[int, Fraction]
"""By node: the sources, which are the rows, come before the destinations."""


class Allocation(NamedTuple):
    cell: int
    amount: Fraction
    crossed_out: int
    penalties: Penalties


def north_west(network: Network, cells: list[int]) -> tuple[int, Penalties]:
    return cells[0], {}


def least_cost(network: Network, cells: list[int]) -> tuple[int, Penalties]:
    return min(cells, key=network.costs.__getitem__), {}


def vogel(network: Network, cells: list[int]) -> tuple[int, Penalties]:
    """The cheapest cell of the line that loses most by taking its second cheapest. Among tied
    lines, the one with the cheaper cell wins, and then the first."""
    costs = network.costs
    lines: dict[int, list[int]] = {}
    for j in sorted(cells, key=costs.__getitem__):
        for node in (network.arcs[j].tail, network.arcs[j].head):
            lines.setdefault(node, []).append(j)
    if any(len(line) == 1 for line in lines.values()):  # one row or column is left: no choice
        return least_cost(network, cells)
    penalties = {node: costs[line[1]] - costs[line[0]] for node, line in lines.items()}
    chosen = min(lines, key=lambda node: (-penalties[node], costs[lines[node][0]], node))
    return lines[chosen][0], penalties


class Start(NamedTuple):
    title: str
    choose: Callable[[Network, list[int]], tuple[int, Penalties]]


STARTS = {
    "northwest": Start("the north-west corner rule", north_west),
    "least_cost": Start("the least-cost rule", least_cost),
    "vogel": Start("Vogel's method", vogel),
}


def allocations(network: Network, start: Start) -> list[Allocation]:
    arcs, left = network.arcs, [abs(amount) for amount in network.supply]
    cells, made = list(range(len(arcs))), []
    while cells:
        cell, penalties = start.choose(network, cells)
        row, column = arcs[cell].tail, arcs[cell].head
        amount = min(left[row], left[column])
        left[row] -= amount
        left[column] -= amount
        is_last_row = all(arcs[j].tail == row for j in cells)
        line = row if left[row] == 0 and not is_last_row else column
        cells = [j for j in cells if line not in (arcs[j].tail, arcs[j].head)]
        made.append(Allocation(cell, amount, line, penalties))
    return made
