"""Cuts along flow paths (Van Roy and Wolsey, 1987; Ortega and Wolsey, 2003).

A row is read as a node whose inflows must cover its demand. So must the inflows of a set of nodes
cover the demand d of the set. An inflow that a binary y switches on can count as ``d y``, since it
is zero or else y alone meets the inequality. The set grows upstream, across the inflow that counts
most, until the inequality is violated.

On a *path*, an inflow needs only the demand that the set had when its node joined, provided that
flows back to later nodes count too. In lot sizing, these are the (l, S) inequalities.
"""

import numpy as np

from lpkit.methods.integer.cuts.flow_cover import switch_of
from lpkit.methods.integer.cuts.pool import Pool, add_to_draft, is_spent, keep_draft, length_of
from lpkit.numerics.jit import Floats, Ints, Longs, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.vector import SparseVector, add_to, clear

MOST_NODES, LONGEST_ROW = 150, 500
CUTS_A_START = 2


class NodeSet(Record):
    """``inflow . (x - lower) >= demand``."""

    inflow: SparseVector
    demand: float
    size: float  # of the numbers that were added up
    is_path: bool
    demand_then: Floats  # by variable: when it last flowed into a node
    switch: Ints  # by variable, or NONE
    capacity: Floats
    joined_at: Longs  # by row: the last set that it was in
    number: int

    def __init__(self, columns: int, rows: int) -> None:
        self.inflow, self.switch = SparseVector(columns), np.empty(columns, np.int32)
        self.demand_then, self.capacity = np.empty((2, columns))
        self.joined_at = np.zeros(rows, np.int64)


@kernel
def find_flow_path_cuts(pool: Pool, nodes: NodeSet) -> None:
    is_promising, rows = False, len(nodes.joined_at)
    for j in range(pool.lp.columns):
        y, nodes.capacity[j] = switch_of(pool, j)
        nodes.switch[j] = y
        is_promising |= y != NONE and y != j and 1e-9 < pool.value[y] < 1 - 1e-6
    if not is_promising:
        return
    for number in range(4 * rows):  # each side of each row, as a set and as a path
        row, nodes.is_path = number // 4, number % 4 >= 2
        weight = 1.0 if number % 2 else -1.0
        if not is_spent(pool) and may_join(pool, nodes, row, weight, True):
            grow_from(pool, nodes, row, weight)


@kernel
def grow_from(pool: Pool, nodes: NodeSet, row: int, weight: float) -> None:
    clear(nodes.inflow)
    nodes.demand, nodes.size, nodes.number, found = 0.0, 0.0, nodes.number + 1, 0
    for _ in range(MOST_NODES):
        if not add_node(pool, nodes, row, weight) or nodes.demand < 1e-6 * nodes.size + 1e-9:
            return
        total, row, weight = count_inflows(pool, nodes)
        if total < 0.999 * nodes.demand:
            found += add_cut(pool, nodes)
        if row == NONE or found == CUTS_A_START:
            return


@kernel(inline=True)
def side_of(pool: Pool, row: int, weight: float) -> float:
    """The least that this multiple of the row can be."""
    slack = pool.lp.columns + row
    return -weight * (pool.lp.model_upper[slack] if weight > 0.0 else pool.lp.model_lower[slack])


@kernel
def may_join(pool: Pool, nodes: NodeSet, row: int, weight: float, is_first: bool) -> bool:
    """A node is a tight row, other than the one that switches a flow."""
    first, index, length = pool.by_row.start[row], pool.by_row.index, length_of(pool, row)
    if length > LONGEST_ROW or (nodes.joined_at[row] == nodes.number and not is_first):
        return False
    if length == 2 and (
        nodes.switch[index[first]] == index[first + 1]
        or nodes.switch[index[first + 1]] == index[first]
    ):
        return False
    return -weight * pool.value[pool.lp.columns + row] <= side_of(pool, row, weight) + 1e-6


@kernel
def add_node(pool: Pool, nodes: NodeSet, row: int, weight: float) -> bool:
    """False if a variable has no lower bound."""
    by_row, inflow, lower = pool.by_row, nodes.inflow, pool.lp.model_lower
    nodes.demand += side_of(pool, row, weight)
    nodes.size, nodes.joined_at[row] = nodes.size + abs(side_of(pool, row, weight)), nodes.number
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        least = weight * by_row.value[entry] * lower[by_row.index[entry]]
        nodes.demand, nodes.size = nodes.demand - least, nodes.size + abs(least)
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        j, rate = by_row.index[entry], weight * by_row.value[entry]
        if rate > 0.0:
            nodes.demand_then[j] = nodes.demand
        is_cancelled = abs(inflow.value[j] + rate) <= 4e-16 * abs(rate)
        add_to(inflow, j, rate)
        if is_cancelled or (nodes.is_path and inflow.value[j] < 0.0):
            inflow.value[j] = -1e-100  # still listed
    pool.work += 3 * length_of(pool, row)
    return nodes.size < 1e9


@kernel(inline=True)
def term_of(pool: Pool, nodes: NodeSet, j: int) -> tuple[int, float, float]:
    """What an inflow counts as: a variable, its coefficient, and the term's value."""
    y, rate = nodes.switch[j], nodes.inflow.value[j]
    flow = rate * (pool.value[j] - pool.lp.model_lower[j])
    demand = nodes.demand_then[j] if nodes.is_path else nodes.demand
    if y != NONE and rate * nodes.capacity[j] > demand and demand * pool.value[y] <= flow + 1e-9:
        return y, demand, demand * pool.value[y]
    return j, rate, flow


@kernel
def count_inflows(pool: Pool, nodes: NodeSet) -> tuple[float, int, float]:
    """Their total, and the row and the weight that cancel the one that counts most."""
    inflow, matrix = nodes.inflow, pool.lp.matrix
    total, most, best, best_weight = 0.0, 1e-9, NONE, 0.0
    pool.work += 3 * inflow.count
    for k in range(inflow.count):
        j = inflow.index[k]
        value = term_of(pool, nodes, j)[2] if inflow.value[j] > 0.0 else 0.0
        total += value
        if value <= most or nodes.switch[j] == j:
            continue
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            row, weight = matrix.index[entry], -inflow.value[j] / matrix.value[entry]
            if row >= len(nodes.joined_at):  # the cuts follow the model's rows
                break
            pool.work += 5
            keeps_demand = nodes.demand + side_of(pool, row, weight) > 1e-9
            if keeps_demand and may_join(pool, nodes, row, weight, False):
                most, best, best_weight = value, row, weight
                break
    return total, best, best_weight


@kernel
def add_cut(pool: Pool, nodes: NodeSet) -> bool:
    side = nodes.demand - 1e-13 * nodes.size
    for k in range(nodes.inflow.count):
        if nodes.inflow.value[nodes.inflow.index[k]] > 0.0:
            j, rate, _ = term_of(pool, nodes, nodes.inflow.index[k])
            add_to_draft(pool, j, rate)
            side += rate * pool.lp.model_lower[j]
    return keep_draft(pool, side)
