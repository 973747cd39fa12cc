"""Nested dissection by METIS, which halves the work on large models with good separators."""

import importlib.util
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress

import numpy as np

from lpkit.base.child import Child, ProcessDied
from lpkit.base.clock import HAS_CPU_CLOCK
from lpkit.numerics.jit import Ints, compile_clock, kernel

LARGE = 700_000
"""METIS cannot be interrupted. From so many edges it takes over 0.2 s, and gets its own process."""


def has_metis() -> bool:
    return importlib.util.find_spec("pymetis") is not None


def dissection_order(
    start: Ints, index: Ints, last: int, stop_if_due: Callable[[], object]
) -> Ints:
    """The unknowns of a symmetric pattern in the order of elimination, the final `last` last."""
    size = len(start) - 1
    free, order = size - last, np.arange(size, dtype=np.int32)
    first, neighbours = np.zeros(free + 1, np.int32), np.empty(start[free], np.int32)
    if edges := list_edges(start, index, first, neighbours):
        order[:free] = dissected(first, neighbours[:edges], stop_if_due)
    return order


@kernel
def list_edges(start: Ints, index: Ints, first: Ints, neighbours: Ints) -> int:
    """The graph of the leading unknowns, without loops."""
    count, size = 0, len(first) - 1
    for j in range(size):
        for entry in range(start[j], start[j + 1]):
            neighbours[count] = index[entry]
            count += (index[entry] != j) & (index[entry] < size)
        first[j + 1] = count
    return count


def dissected(start: Ints, index: Ints, stop_if_due: Callable[[], object]) -> Ints:
    stop_if_due()
    if len(index) + 10 * len(start) > LARGE:
        with suppress(OSError, ProcessDied, RuntimeError):  # this process gives the same order
            return dissected_elsewhere(start, index, stop_if_due)
    return metis_order(start, index)


def metis_order(start: Ints, index: Ints) -> Ints:
    with compile_clock.running():
        import pymetis

    return np.array(pymetis.nested_dissection(pymetis.CSRAdjacency(start, index))[0])


def dissected_elsewhere(start: Ints, index: Ints, stop_if_due: Callable[[], object]) -> Ints:
    with ThreadPoolExecutor(1) as thread, closing(Child()) as child:
        order = thread.submit(child.call, math.inf, metis_order, start, index)
        while not order.done():
            before = time.perf_counter()
            wait([order], 0.005)
            compile_clock.cpu -= HAS_CPU_CLOCK * (time.perf_counter() - before)  # charged
            stop_if_due()
        return order.result()
