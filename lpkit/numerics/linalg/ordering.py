"""A fill-reducing ordering by approximate minimum fill.

The elimination is simulated on a quotient graph, with the approximate degrees of Amestoy, Davis and
Duff. An eliminated variable becomes an *element*, which stands for the clique of its neighbours.
Variables with the same neighbours merge into a *supervariable*, whose weight is their number.
The pivot has the least estimated fill, after Rothberg and Eisenstat, over the root of its weight:
on Netlib that takes 7% less work than the mean fill, and less than the minimum degree.
"""

import math
from collections.abc import Callable

import numpy as np

from lpkit.numerics.jit import Ints, Longs, Record, kernel
from lpkit.numerics.jit.layout import empty, filled, lay_out, zeros
from lpkit.numerics.linalg import NONE

RESOLUTION = 3
"""The buckets of scores that there are to one unit of degree."""

BATCH_WORK = 10_000_000
"""The entries of lists that are read between two looks at the limits."""


class QuotientGraph(Record):
    """A variable's list holds its elements, then its variables. An element's holds variables."""

    size: int
    lists: Ints
    used: int
    start: Longs = zeros("size")
    length: Ints = zeros("size")
    elements: Ints = zeros("size")  # how many of a variable's list are elements
    # 0 once eliminated or merged; negated while in the pivot's element.
    weight: Ints = zeros("size")
    # A variable's bound on its neighbours' weight; an element's own weight.
    degree: Ints = zeros("size")
    outside: Longs = zeros("size")  # `base` plus the weight that an element has outside the pivot's
    base: int
    member: Ints = empty("size")  # the variables of a supervariable, as a ring
    # Rings of equal score, whose heads follow the variables.
    after: Ints = empty(f"{RESOLUTION + 1} * size + 1")
    before: Ints = empty(f"{RESOLUTION + 1} * size + 1")
    lowest: int  # no head below this one has a variable
    checksum: Ints = empty("size")
    first_alike: Ints = filled("chains", NONE)  # chains of equal checksum
    next_alike: Ints = empty("size")
    listed_by: Longs = zeros("size")
    comparisons: int
    order: Ints
    ordered: int
    remaining: int
    work: int

    def __init__(self, size: int, entries: int) -> None:
        self.size, self.lists = size, np.empty(2 * entries + 4 * size, np.int32)
        self.order = np.empty(size, np.int32)
        lay_out(self, size=size, chains=1 << size.bit_length())


def minimum_fill_order(
    start: Ints, index: Ints, last: int, stop_if_due: Callable[[], object] = bool
) -> Ints:
    """The unknowns of a symmetric pattern in the order of elimination, the final `last` last."""
    size = len(start) - 1
    graph = QuotientGraph(size, int(start[size]))
    set_aside_dense(graph, start, size - last)
    load_graph(graph, start, index)
    while not eliminate_batch(graph):
        stop_if_due()
        if graph.used + size > len(graph.lists):
            graph.lists = np.concatenate((graph.lists, np.empty_like(graph.lists)))
    return graph.order


@kernel
def set_aside_dense(graph: QuotientGraph, start: Ints, free: int) -> None:
    """A nearly full row would be scanned at every step, only to come last anyway."""
    slot, dense = graph.size, 16 + 10 * math.sqrt(graph.size)
    for i in range(graph.size - 1, -1, -1):
        if i >= free or start[i + 1] - start[i] > dense:
            slot -= 1
            graph.order[slot] = i
        else:
            graph.weight[i] = 1
    graph.remaining = slot


@kernel(inline=True)
def enqueue(graph: QuotientGraph, i: int, clique: int) -> None:
    """Eliminating i joins all its neighbours, of which a weight of `clique` is joined already."""
    degree = float(graph.degree[i])
    fill = (degree * (degree - 1) - clique * (clique - 1)) / math.sqrt(graph.weight[i])
    head = graph.size + int(RESOLUTION * math.sqrt(fill))
    following = graph.after[head]
    graph.after[i], graph.before[i] = following, head
    graph.after[head] = graph.before[following] = i
    graph.lowest = min(graph.lowest, head)


@kernel(inline=True)
def dequeue(graph: QuotientGraph, i: int) -> None:
    graph.after[graph.before[i]] = graph.after[i]
    graph.before[graph.after[i]] = graph.before[i]


@kernel
def load_graph(graph: QuotientGraph, start: Ints, index: Ints) -> None:
    used, graph.lowest = 0, graph.size
    for node in range(len(graph.after)):
        graph.after[node] = graph.before[node] = node
    for i in range(graph.size):
        graph.member[i] = i
        if graph.weight[i]:
            graph.start[i] = used
            for entry in range(start[i], start[i + 1]):
                graph.lists[used] = j = index[entry]
                used += graph.weight[j] * (j != i)
            graph.length[i] = used - graph.start[i]
            graph.degree[i] = min(graph.length[i], graph.size)
            enqueue(graph, i, 0)
    graph.used = used


@kernel
def eliminate_batch(graph: QuotientGraph) -> bool:
    """False if it pauses: after a batch of work, or because the lists need more room."""
    pause = graph.work + BATCH_WORK
    while graph.remaining > 0:
        if graph.work > pause or graph.used + graph.size > len(graph.lists):
            return False
        while graph.after[graph.lowest] == graph.lowest:
            graph.lowest += 1
        pivot = graph.after[graph.lowest]
        dequeue(graph, pivot)
        number(graph, pivot)
        form_element(graph, pivot)
        measure_other_elements(graph, pivot)
        update_neighbours(graph, pivot)
        merge_indistinguishable(graph, pivot)
        score_neighbours(graph, pivot)
    return True


@kernel
def number(graph: QuotientGraph, pivot: int) -> None:
    """Give the variables of a supervariable the next places in the order."""
    i, weight = pivot, abs(graph.weight[pivot])
    for slot in range(graph.ordered, graph.ordered + weight):
        graph.order[slot] = i
        i = graph.member[i]
    graph.ordered += weight
    graph.remaining -= weight
    graph.weight[pivot] = 0


@kernel
def form_element(graph: QuotientGraph, pivot: int) -> None:
    """Unite the pivot's variables with those of its elements, which are thereby absorbed."""
    first, used, elements = graph.start[pivot], graph.used, graph.elements[pivot]
    for k in range(elements + 1):
        begin, end = first + elements, first + graph.length[pivot]
        if k < elements:
            element = graph.lists[first + k]
            begin, end = graph.start[element], graph.start[element] + graph.length[element]
            graph.degree[element] = 0
        for entry in range(begin, end):
            i = graph.lists[entry]
            if graph.weight[i] > 0:
                graph.weight[i] = -graph.weight[i]
                graph.lists[used] = i
                used += 1
                dequeue(graph, i)
    graph.start[pivot], graph.length[pivot] = graph.used, used - graph.used


@kernel
def measure_other_elements(graph: QuotientGraph, pivot: int) -> None:
    """Raising `base` makes every earlier value of `outside` stale."""
    graph.base = base = graph.base + graph.size + 1
    for slot in range(graph.used, graph.used + graph.length[pivot]):
        i = graph.lists[slot]
        inside = -graph.weight[i]
        for entry in range(graph.start[i], graph.start[i] + graph.elements[i]):
            element = graph.lists[entry]
            known, whole = graph.outside[element], base + graph.degree[element]
            graph.outside[element] = (known if known >= base else whole) - inside


@kernel
def update_neighbours(graph: QuotientGraph, pivot: int) -> None:
    """Drop from each list what the new element covers, and bound the degree outside of it."""
    lists = graph.lists
    for slot in range(graph.used, graph.used + graph.length[pivot]):
        i = lists[slot]
        first = kept = graph.start[i]
        degree = checksum = 0
        graph.work += 50 + graph.length[i]
        for entry in range(first, first + graph.elements[i]):
            lists[kept] = element = lists[entry]
            outside = max(graph.outside[element] - graph.base, 0)
            degree += outside
            checksum += element * (outside > 0)
            kept += outside > 0
        boundary = kept
        for entry in range(first + graph.elements[i], first + graph.length[i]):
            lists[kept] = j = lists[entry]
            weight = max(graph.weight[j], 0)
            degree += weight
            checksum += j * (weight > 0)
            kept += weight > 0
        if degree == 0:  # mass elimination: i can follow the pivot without any fill
            number(graph, i)
            continue
        lists[kept] = lists[boundary]  # there is room: the pivot or an absorbed element has left
        lists[boundary] = pivot
        graph.elements[i], graph.length[i] = boundary + 1 - first, kept + 1 - first
        graph.degree[i] = min(graph.degree[i], degree)
        graph.checksum[i] = checksum = checksum & (len(graph.first_alike) - 1)
        graph.next_alike[i], graph.first_alike[checksum] = graph.first_alike[checksum], i


@kernel
def merge_indistinguishable(graph: QuotientGraph, pivot: int) -> None:
    for slot in range(graph.used, graph.used + graph.length[pivot]):
        neighbour = graph.lists[slot]
        if graph.weight[neighbour]:
            i = graph.first_alike[graph.checksum[neighbour]]
            graph.first_alike[graph.checksum[neighbour]] = NONE
            while i != NONE and graph.next_alike[i] != NONE:
                if graph.weight[i]:
                    merge_twins_of(graph, i)
                i = graph.next_alike[i]


@kernel
def merge_twins_of(graph: QuotientGraph, i: int) -> None:
    """Merge into i those later in its chain that have the same list."""
    graph.comparisons = stamp = graph.comparisons + 1
    for entry in range(graph.start[i], graph.start[i] + graph.length[i]):
        graph.listed_by[graph.lists[entry]] = stamp
    j = graph.next_alike[i]
    while j != NONE:
        graph.work += 5
        if graph.weight[j] and graph.length[j] == graph.length[i]:
            entry, end = graph.start[j], graph.start[j] + graph.length[j]
            while entry < end and graph.listed_by[graph.lists[entry]] == stamp:
                entry += 1
            if entry == end:
                graph.weight[i] += graph.weight[j]
                graph.weight[j] = 0
                graph.member[i], graph.member[j] = graph.member[j], graph.member[i]
        j = graph.next_alike[j]


@kernel
def score_neighbours(graph: QuotientGraph, pivot: int) -> None:
    """Close the new element over the variables that are left, and queue them again."""
    first = kept = graph.used
    total = 0
    for slot in range(first, first + graph.length[pivot]):
        graph.lists[kept] = i = graph.lists[slot]
        graph.weight[i] = weight = -graph.weight[i]
        total += weight
        kept += weight > 0
    graph.degree[pivot], graph.length[pivot], graph.used = total, kept - first, kept
    for slot in range(first, kept):
        i = graph.lists[slot]
        graph.degree[i] = min(graph.degree[i] + total, graph.remaining) - graph.weight[i]
        enqueue(graph, i, total - graph.weight[i])
