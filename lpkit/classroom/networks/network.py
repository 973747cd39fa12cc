"""A network in exact numbers, and the linear program whose bases are its spanning trees.

The solver gets the costs and the amounts as whole numbers. The matrix is totally unimodular, so
every number that it computes from them is whole too, and floating point makes no error.
"""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lpkit.base.errors import DataError, OptionError
from lpkit.base.words import counted
from lpkit.core.problem import Problem
from lpkit.numerics.linalg.rational import fraction
from lpkit.typeset.formulas import BigM

LARGEST_TOTAL = 10**9
"""Of the whole costs, and of the whole amounts. Beyond it, tolerances would blur a unit."""

Cost = Fraction | BigM
Route = tuple[str, ...]
"""The names of an arc's tail and head, and then "*" if it is artificial."""


class Arc(NamedTuple):
    tail: int
    head: int
    cost: Fraction | None  # None is M: the arc is artificial, or a forbidden route
    capacity: Fraction | None = None
    is_artificial: bool = False


class Network:
    """The balance of the `root` follows from the others. It has no row, and so a price of 0."""

    def __init__(
        self, nodes: list[str], supply: list[Fraction], arcs: list[Arc], root: int
    ) -> None:
        if repeated := [name for name in nodes if nodes.count(name) > 1]:
            raise DataError(f"the name {repeated[0]!r} is used twice")
        self.nodes, self.supply, self.arcs, self.root = nodes, supply, arcs, root
        self.rows = [i for i in range(len(nodes)) if i != root]
        costs = [arc.cost for arc in arcs if arc.cost is not None]
        capacities = [arc.capacity for arc in arcs if arc.capacity is not None]
        self.cost_unit = common_unit(costs, "costs")
        self.flow_unit = common_unit(supply + capacities, "amounts")
        # A price or a reduced cost has each cost at most once, so this outweighs any two of them.
        self.big_m = 2 * sum(map(abs, costs)) + self.cost_unit
        self.costs = [self.big_m if arc.cost is None else arc.cost for arc in arcs]

    def ends(self, j: int) -> Route:
        arc = self.arcs[j]
        return (self.nodes[arc.tail], self.nodes[arc.head]) + ("*",) * arc.is_artificial

    def name_of(self, j: int) -> str:
        tail, head, *star = self.ends(j)
        return f"({tail}, {head}){''.join(star)}"

    def arc_named(self, route: Any) -> int:
        for j in range(len(self.arcs)):
            if isinstance(route, tuple | list) and self.ends(j) == tuple(map(str, route)):
                return j
        raise OptionError(f"there is no route {route!r:.80}; give a pair such as {self.ends(0)}")

    def with_m(self, cost: Fraction) -> Cost:
        """A price or a reduced cost, with the letter in place of the number that stands for M."""
        multiple = round(cost / self.big_m)
        spelled: Cost = BigM.of(multiple, cost - multiple * self.big_m)
        return spelled

    def whole_problem(self) -> Problem:
        """Flow out minus flow in is the supply. A variable's name is x and its arc's number."""
        ends = [end for arc in self.arcs for end in (arc.tail, arc.head)]
        columns = np.repeat(np.arange(len(self.arcs)), 2)
        shape = (len(self.nodes), len(self.arcs))
        incidence = sparse.csr_array(([1.0, -1.0] * len(self.arcs), (ends, columns)), shape)
        supply = [float(self.supply[i] / self.flow_unit) for i in self.rows]
        upper = [
            math.inf if arc.capacity is None else float(arc.capacity / self.flow_unit)
            for arc in self.arcs
        ]
        costs = [float(cost / self.cost_unit) for cost in self.costs]
        names = [f"x{j}" for j in range(len(self.arcs))]
        return Problem(costs, incidence[self.rows], supply, supply, 0, upper, var_names=names)

    def require_spanning_tree(self, tree: list[int]) -> None:
        component = list(range(len(self.nodes)))
        for j in tree:
            kept, merged = component[self.arcs[j].tail], component[self.arcs[j].head]
            if kept == merged:
                raise OptionError(f"the start is not a tree: {self.name_of(j)} closes a cycle")
            component = [kept if each == merged else each for each in component]
        if len(tree) < len(self.rows):
            raise OptionError(
                f"the start has {counted(len(tree), 'route')}, and a spanning tree has "
                f"{len(self.rows)}; a degenerate one includes routes that carry 0"
            )


def common_unit(numbers: list[Fraction], what: str) -> Fraction:
    """The largest number of which each is a whole multiple."""
    numerator = math.gcd(*(number.numerator for number in numbers)) or 1
    unit = Fraction(numerator, math.lcm(*(number.denominator for number in numbers)))
    if sum(map(abs, numbers)) > LARGEST_TOTAL * unit:
        raise DataError(
            f"the {what} have too many digits for exact steps; round them, or give a number such "
            "as 1/3 as a Fraction"
        )
    return unit


def exact(number: Any, what: str, may_be_negative: bool = True) -> Fraction:
    if isinstance(number, Rational):
        value = Fraction(int(number.numerator), int(number.denominator))
    elif isinstance(number, Real | Decimal) and math.isfinite(number):
        value = fraction(float(number))
    else:
        raise DataError(f"{what} must be a finite number, not {number!r:.60}")
    if value < 0 and not may_be_negative:
        raise DataError(f"{what} cannot be negative, and is {number}")
    return value


def is_unlimited(number: Any) -> bool:
    return number is None or (isinstance(number, Real) and number == math.inf)
