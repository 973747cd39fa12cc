"""Flow cover cuts (Van Roy and Wolsey, 1986).

A row is read as a node: its inflows less its outflows are at most b, and each flow f has a capacity
u that a binary y may switch off. A *cover* is a set of flows which, at capacity, exceed b by some
excess e. A covered inflow that is switched off lowers the most that can flow by u - e, and an
outflow that is switched on raises it by at most e.
"""

import numpy as np

from lpkit.methods.integer.cuts.pool import (
    Pool,
    add_to_draft,
    is_spent,
    is_variable_bound,
    keep_draft,
    length_of,
    row_side,
)
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE

LONGEST_ROW = 500


class Flows(Record):
    """Flow k is ``abs(rate) * (variable - its lower bound)``, and flows in if the rate is
    positive."""

    count: int
    variable: Ints
    switch: Ints  # or NONE
    rate: Floats
    capacity: Floats
    level: Floats  # of the switch
    in_cover: Flags
    demand: float

    def __init__(self) -> None:
        self.variable, self.switch = np.empty((2, LONGEST_ROW), np.int32)
        self.rate, self.capacity, self.level = np.empty((3, LONGEST_ROW))
        self.in_cover = np.empty(LONGEST_ROW, bool)


@kernel
def find_flow_cover_cuts(pool: Pool, flows: Flows, model_rows: int) -> None:
    for number in range(2 * model_rows):
        row, sign, limit = row_side(pool, number)
        is_fit = 2 < length_of(pool, row) <= LONGEST_ROW and not is_spent(pool)
        if is_fit and limit < np.inf and read_flows(pool, flows, row, sign, limit):
            excess = choose_cover(pool, flows)
            if excess > 1e-6 * (1.0 + abs(flows.demand)):
                add_flow_cover(pool, flows, excess)


@kernel
def read_flows(pool: Pool, flows: Flows, row: int, sign: float, limit: float) -> bool:
    """False unless a continuous flow has a switch that is fractional."""
    lp, by_row, is_promising = pool.lp, pool.by_row, False
    flows.count, flows.demand = length_of(pool, row), limit
    for k in range(flows.count):
        j, rate = by_row.index[by_row.start[row] + k], sign * by_row.value[by_row.start[row] + k]
        if not abs(lp.model_lower[j]) < 1e7:
            return False
        switch, width = switch_of(pool, j)
        flows.variable[k], flows.rate[k], flows.switch[k] = j, rate, switch
        flows.capacity[k], flows.level[k] = abs(rate) * width, 1.0
        flows.demand -= rate * lp.model_lower[j]
        if switch != NONE:
            flows.level[k] = pool.value[switch]
            is_promising |= switch != j and 1e-6 < flows.level[k] < 1 - 1e-6
    return is_promising


@kernel
def switch_of(pool: Pool, j: int) -> tuple[int, float]:
    """The binary y and the width u of the tightest ``x - lower <= u y``; or NONE and x's range."""
    lp, by_row = pool.lp, pool.by_row
    best, width = NONE, lp.model_upper[j] - lp.model_lower[j]
    if pool.is_integer[j]:
        return j if lp.model_lower[j] == 0.0 and width == 1.0 else NONE, width
    least, pool.work = width, pool.work + lp.matrix.start[j + 1] - lp.matrix.start[j]
    for entry in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
        row, own = lp.matrix.index[entry], lp.matrix.value[entry]
        if is_variable_bound(pool, row):
            other = by_row.start[row] + (by_row.index[by_row.start[row]] == j)
            y, slack, reach = by_row.index[other], lp.columns + row, -by_row.value[other] / own
            when_off = -(lp.model_lower[slack] if own > 0.0 else lp.model_upper[slack]) / own
            is_switch = lp.model_lower[y] == 0.0 and lp.model_upper[y] == 1.0 and reach > 0.0
            if is_switch and when_off == lp.model_lower[j] and reach * pool.value[y] <= least:
                best, width, least = y + 0, reach, reach * pool.value[y]
    return best, width


@kernel
def choose_cover(pool: Pool, flows: Flows) -> float:
    """Start from all inflows that are open. Then spend the excess on what gains most for its
    capacity: to drop an inflow that is partly off, or to add an outflow that is partly on."""
    excess = -flows.demand
    for k in range(flows.count):
        is_open = flows.level[k] > 1e-6 and flows.capacity[k] < 1e9
        flows.in_cover[k] = flows.rate[k] > 0.0 and is_open
        excess += flows.capacity[k] if flows.in_cover[k] else 0.0
    while True:
        pool.work += flows.count
        best, most = NONE, 0.0
        for k in range(flows.count):
            is_inflow = flows.rate[k] > 0.0
            gain = 1.0 - flows.level[k] if is_inflow else flows.level[k]
            may_change = flows.in_cover[k] == is_inflow and 0.0 < flows.capacity[k] < 0.999 * excess
            if may_change and gain > 1e-6 and gain / flows.capacity[k] > most:
                best, most = k, gain / flows.capacity[k]
        if best == NONE:
            return excess
        flows.in_cover[best], excess = not flows.in_cover[best], excess - flows.capacity[best]


@kernel
def add_flow_cover(pool: Pool, flows: Flows, excess: float) -> None:
    lower, side, size = pool.lp.model_lower, -flows.demand, abs(flows.demand)
    for k in range(flows.count):
        j, y, rate, capacity = flows.variable[k], flows.switch[k], flows.rate[k], flows.capacity[k]
        flow, is_counted = abs(rate) * (pool.value[j] - lower[j]), False
        size += abs(rate * lower[j]) + (capacity if flows.in_cover[k] else 0.0)
        if flows.in_cover[k] and rate > 0.0:
            is_counted = True
            if y != NONE and capacity > excess:
                add_to_draft(pool, y, capacity - excess)
                side += capacity - excess
        elif flows.in_cover[k]:
            side -= capacity
        elif rate < 0.0:
            is_counted = y == NONE or capacity <= excess or flow < excess * flows.level[k]
            if not is_counted:
                add_to_draft(pool, y, excess)
        if is_counted:
            add_to_draft(pool, j, -rate)
            side -= rate * lower[j]
    keep_draft(pool, side - 1e-13 * size)
