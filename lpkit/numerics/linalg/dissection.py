"""Nested dissection by METIS, which halves the work on large models with good separators."""

import importlib.util
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from lpkit.base.clock import HAS_CPU_CLOCK
from lpkit.numerics.jit import Ints, compile_clock, kernel

LARGE = 700_000
"""METIS cannot be interrupted. From so many edges it takes over 0.2 s, and gets its own process."""

PROGRAM = """
import sys, numpy, pymetis
graph = numpy.load(sys.argv[1])
order = pymetis.nested_dissection(pymetis.CSRAdjacency(graph["start"], graph["index"]))[0]
numpy.save(sys.argv[2], order)
"""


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
        with suppress(OSError, EOFError, ValueError):  # this process gives the same order
            return dissected_elsewhere(start, index, stop_if_due)
    with compile_clock.running():
        import pymetis

    return np.array(pymetis.nested_dissection(pymetis.CSRAdjacency(start, index))[0])


def dissected_elsewhere(start: Ints, index: Ints, stop_if_due: Callable[[], object]) -> Ints:
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "graph.npz"), Path(folder, "order.npy")
        np.savez(question, start=start, index=index)
        command = [sys.executable, "-P", "-c", PROGRAM, str(question), str(answer)]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            try:
                while process.poll() is None:
                    before = time.perf_counter()
                    time.sleep(0.005)
                    compile_clock.cpu -= HAS_CPU_CLOCK * (time.perf_counter() - before)  # charged
                    stop_if_due()
            finally:
                process.kill()
        stop_if_due()
        return np.load(answer)
