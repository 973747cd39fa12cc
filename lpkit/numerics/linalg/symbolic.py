"""What the pattern alone says of an LDL' factorization: order, elimination tree and counts."""

from collections.abc import Callable

import numpy as np

from lpkit.numerics.jit import Ints, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.dissection import dissection_order, has_metis
from lpkit.numerics.linalg.ordering import minimum_fill_order

DISSECTION_WORK = 2000
"""Nested dissection is tried from this much work for each entry of the pattern. It then takes the
time of a few factorizations at most."""


class Analysis(Record):
    """A symmetric pattern, given by columns with both triangles, and its order of elimination.

    The final `last` unknowns are ordered after all others; apart from that the order is a
    postorder of the tree. `start` and `index` are kept, and must not be changed.
    """

    size: int
    start: Ints
    index: Ints
    order: Ints  # new -> old
    position: Ints  # old -> new
    parent: Ints  # in the elimination tree; this and `count` are in the new numbering
    count: Ints  # the entries of each column of L, with its diagonal
    entries: int
    work: float  # the multiply-adds of one numeric factorization

    def __init__(
        self, start: Ints, index: Ints, last: int = 0, stop_if_due: Callable[[], object] = bool
    ) -> None:
        self.size, self.start, self.index = len(start) - 1, start, index
        self.last, self.stop_if_due, self.ordering = last, stop_if_due, "minimum fill"
        self.adopt(minimum_fill_order(start, index, last, stop_if_due), last)

    def improved(self) -> "Analysis":
        """Take the order of nested dissection instead, if that is worth a try and is better."""
        order, work, last = self.order, self.work, self.last
        is_worth_trying = work > DISSECTION_WORK * int(self.start[-1])
        if is_worth_trying and not has_metis():
            self.ordering += " (pymetis, which might find a better order, is not installed)"
        elif is_worth_trying:
            self.adopt(dissection_order(self.start, self.index, last, self.stop_if_due), last)
            if self.work >= work:
                self.adopt(order, last)
            else:
                self.ordering = "METIS's nested dissection"
        return self

    def adopt(self, order: Ints, last: int) -> None:
        """Analyse this order, and rearrange it into a postorder of the same fill."""
        self.order = order.copy()
        self.position, self.parent, self.count = np.empty((3, self.size), np.int32)
        ancestor, label, first, previous = np.empty((4, self.size), np.int32)
        build_tree(self, ancestor)
        label_in_postorder(self, label, first, previous)
        renumber(self, label, first)
        count_columns(self, ancestor, first, previous)
        if last:
            is_last = self.order >= self.size - last
            label[np.argsort(is_last, kind="stable")] = np.arange(self.size)
            self.count[label] = self.count.copy()
            renumber(self, label, first)


@kernel
def build_tree(analysis: Analysis, ancestor: Ints) -> None:
    """Liu's algorithm: row k adopts the roots of the subtrees in which it has an entry."""
    for k in range(analysis.size):
        analysis.position[analysis.order[k]] = k
    for k in range(analysis.size):
        analysis.parent[k] = ancestor[k] = NONE
        old = analysis.order[k]
        for entry in range(analysis.start[old], analysis.start[old + 1]):
            j = analysis.position[analysis.index[entry]]
            while j < k:
                above, ancestor[j] = ancestor[j], k
                if above == NONE:
                    analysis.parent[j] = above = k
                j = above


@kernel
def label_in_postorder(analysis: Analysis, label: Ints, subtree: Ints, free: Ints) -> None:
    """Each node hands its children ranges of labels, as long as their subtrees, below its own."""
    for j in range(analysis.size):
        subtree[j] = 1
    for j in range(analysis.size):
        if analysis.parent[j] != NONE:
            subtree[analysis.parent[j]] += subtree[j]
    free_for_roots = analysis.size - 1
    for j in range(analysis.size - 1, -1, -1):
        parent = analysis.parent[j]
        if parent == NONE:
            label[j] = free_for_roots
            free_for_roots -= subtree[j]
        else:
            label[j] = free[parent]
            free[parent] -= subtree[j]
        free[j] = label[j] - 1


@kernel
def renumber(analysis: Analysis, label: Ints, new_parent: Ints) -> None:
    for j in range(analysis.size):
        analysis.position[analysis.order[j]] = label[j]
        new_parent[label[j]] = NONE if analysis.parent[j] == NONE else label[analysis.parent[j]]
    for j in range(analysis.size):
        analysis.order[analysis.position[j]] = j
        analysis.parent[j] = new_parent[j]


@kernel(inline=True)
def root_of(ancestor: Ints, node: int) -> int:
    while ancestor[node] != node:
        ancestor[node] = ancestor[ancestor[node]]
        node = ancestor[node]
    return node


@kernel
def count_columns(analysis: Analysis, ancestor: Ints, first: Ints, previous: Ints) -> None:
    """Gilbert, Ng and Peyton's counts, in time nearly proportional to the pattern's entries.

    A row of L is a subtree. It adds one at each of its entries in the pattern, and takes one back
    where two successive ones meet and above its root. A count is the sum over the descendants.
    """
    count = analysis.count
    for j in range(analysis.size):
        ancestor[j], first[j], previous[j], count[j] = j, j, NONE, 0
    analysis.entries, analysis.work = 0, 0.0
    for j in range(analysis.size):
        old, parent = analysis.order[j], analysis.parent[j]
        count[j] += first[j] == j
        for entry in range(analysis.start[old], analysis.start[old + 1]):
            i = analysis.position[analysis.index[entry]]
            if i > j:
                if previous[i] < first[j]:  # else the two meet at j itself, and cancel
                    count[j] += 1
                    if previous[i] != NONE:
                        count[root_of(ancestor, previous[i])] -= 1
                previous[i] = j
        if parent != NONE:
            ancestor[j], first[parent] = parent, min(first[parent], first[j])
            count[parent] += count[j] - 1
        analysis.entries += count[j]
        analysis.work += 0.5 * count[j] * (count[j] - 1)
