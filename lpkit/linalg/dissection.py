"""Nested dissection by METIS, which halves the work on large models with good separators."""

import numpy as np
from scipy import sparse

from lpkit.jit import Ints, compile_clock


def dissection_order(start: Ints, index: Ints, last: int) -> Ints:
    """The unknowns of a symmetric pattern in the order of elimination, the final `last` last."""
    with compile_clock.running():
        import pymetis

    size = len(start) - 1
    free, entries = size - last, start[size]
    row, column = index[:entries], np.repeat(np.arange(size), np.diff(start))
    is_edge = (row != column) & (row < free) & (column < free)
    edges = row[is_edge], column[is_edge]
    graph = sparse.csr_array((np.ones(len(edges[0]), np.bool_), edges), (free, free))
    order = np.arange(size, dtype=np.int32)
    if graph.nnz:
        adjacency = pymetis.CSRAdjacency(graph.indptr, graph.indices)
        order[:free] = pymetis.nested_dissection(adjacency)[0]
    return order
