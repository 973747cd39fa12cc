"""A left-looking supernodal LDL' of a quasi-definite matrix, after Ng and Peyton.

The order is fixed beforehand. A pivot that is too small, or of the wrong sign, is replaced.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial

import numpy as np

from lpkit.numerics.jit import Flags, Floats, Ints, Longs, kernel
from lpkit.numerics.linalg.blas import THREADED_PRODUCT, threads
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.panels import Panels, subtract_columns
from lpkit.numerics.linalg.schedule import Schedule, Worker, factorize_batch, restart
from lpkit.numerics.linalg.supernodes import SHORT, WIDEST, Supernodes, shape_of
from lpkit.numerics.linalg.symbolic import Analysis
from lpkit.numerics.linalg.vector import dot

TASKS_PER_THREAD, WORK_PER_THREAD = 3, 3e7
"""With less, a thread would not earn its start."""


class SupernodalLDL(Panels):
    # For solves, the short columns at the bottom of the tree are copied into one list of entries,
    # which runs without a branch. The other supernodes are `tall`.
    entry_row: Ints
    entry_column: Ints
    entry_slot: Longs
    entry_value: Floats
    tall: Ints

    def __init__(self, analysis: Analysis) -> None:
        nodes = Supernodes(analysis)
        super().__init__(nodes, np.empty(nodes.panel_start[nodes.count]), np.empty(analysis.size))
        self.schedule = schedule = Schedule(nodes)
        self.workers: list[Worker] = []
        busy = min(schedule.tasks / TASKS_PER_THREAD, schedule.total_work / WORK_PER_THREAD)
        self.most_threads = max(int(busy), 1)
        is_tall = np.zeros(nodes.count, np.bool_)
        entries = mark_tall(nodes, is_tall)
        self.tall = is_tall.nonzero()[0].astype(np.int32)
        self.entry_row, self.entry_column = np.empty((2, entries), np.int32)
        self.entry_slot, self.entry_value = np.empty(entries, np.int64), np.empty(entries)
        list_entries(self, is_tall)
        largest_product = min(nodes.largest_panel * min(WIDEST, nodes.tallest), 2 * analysis.work)
        self.may_use_threads = largest_product > THREADED_PRODUCT

    def factorize(
        self,
        lower: SparseMatrix,
        floor: Floats,
        replacement: Floats,
        nthreads: int,
        should_stop: Callable[[], bool],
    ) -> bool:
        """Factorize the matrix with this lower triangle, in the analysis's new numbering.

        Pivot k should have the sign of `replacement[k]`, and is replaced by it unless it reaches
        `floor[k]` in that direction. False means that `should_stop` left the factors unfinished.
        """
        if not lower.columns == len(floor) == len(replacement) == len(self.pivot):
            raise ValueError(f"the analysis is of a matrix with {len(self.pivot)} columns")
        schedule, count = self.schedule, min(nthreads, self.most_threads)
        while len(self.workers) < count:
            self.workers.append(Worker(Panels(self.nodes, self.value, self.pivot), schedule))
        for worker in self.workers:
            restart(worker, schedule)
        work = partial(self.work_through, lower, floor, replacement)
        with threads.at_most(1) if self.may_use_threads else nullcontext():
            if count == 1:
                is_finished = work(self.workers[0], should_stop)
            else:
                is_finished = work_together(work, self.workers[:count], should_stop)
        if is_finished:
            copy_short_columns(self)
        return is_finished

    def work_through(
        self,
        lower: SparseMatrix,
        floor: Floats,
        replacement: Floats,
        worker: Worker,
        is_called_off: Callable[[], bool],
    ) -> bool:
        while not factorize_batch(worker, self.schedule, lower, floor, replacement):
            if is_called_off():
                return False
            time.sleep(0)
        return True

    def replaced_pivots(self) -> int:
        return sum(worker.panels.replaced for worker in self.workers)


def work_together(
    work: Callable[[Worker, Callable[[], bool]], bool],
    workers: list[Worker],
    should_stop: Callable[[], bool],
) -> bool:
    """The first worker runs in this thread, and calls the others off if it does not finish."""
    is_called_off = threading.Event()
    with ThreadPoolExecutor(len(workers) - 1) as pool:
        try:
            helpers = [pool.submit(work, worker, is_called_off.is_set) for worker in workers[1:]]
            return work(workers[0], should_stop) and all(helper.result() for helper in helpers)
        finally:
            is_called_off.set()


@kernel
def copy_short_columns(ldl: SupernodalLDL) -> None:
    for entry in range(len(ldl.entry_value)):
        ldl.entry_value[entry] = ldl.value[ldl.entry_slot[entry]]


@kernel
def mark_tall(nodes: Supernodes, is_tall: Flags) -> int:
    """Mark the tall supernodes and their ancestors, and count the entries of the others."""
    entries = 0
    for s in range(nodes.count):
        height, width = shape_of(nodes, s)
        if height <= SHORT and not is_tall[s]:
            entries += height * width - width * (width + 1) // 2
        else:
            is_tall[s] = True
            if height > width:
                is_tall[nodes.of_column[nodes.row[nodes.row_start[s] + width]]] = True
    return entries


@kernel
def list_entries(ldl: SupernodalLDL, is_tall: Flags) -> None:
    nodes, entry = ldl.nodes, 0
    for s in range(nodes.count):
        height, width = shape_of(nodes, s)
        for j in range(0 if is_tall[s] else width):
            i = j + 1
            while i < height:
                ldl.entry_row[entry] = nodes.row[nodes.row_start[s] + i]
                ldl.entry_column[entry] = nodes.first[s] + j
                ldl.entry_slot[entry] = nodes.panel_start[s] + j * height + i
                entry, i = entry + 1, i + 1


@kernel
def solve_ldl(ldl: SupernodalLDL, x: Floats) -> None:
    """Solve L D L' x = b in place, in the new numbering."""
    for entry in range(len(ldl.entry_value)):
        x[ldl.entry_row[entry]] -= ldl.entry_value[entry] * x[ldl.entry_column[entry]]
    for k in range(len(ldl.tall)):
        substitute_forward(ldl, ldl.tall[k], x)
    for j in range(len(ldl.pivot)):
        x[j] /= ldl.pivot[j]
    for k in range(len(ldl.tall) - 1, -1, -1):
        substitute_backward(ldl, ldl.tall[k], x)
    for entry in range(len(ldl.entry_value) - 1, -1, -1):
        x[ldl.entry_column[entry]] -= ldl.entry_value[entry] * x[ldl.entry_row[entry]]


@kernel
def substitute_forward(ldl: SupernodalLDL, s: int, x: Floats) -> None:
    nodes, value, local = ldl.nodes, ldl.value, ldl.product
    top, panel = nodes.row_start[s], nodes.panel_start[s]
    height, width = shape_of(nodes, s)
    if width == 1:
        known = x[nodes.first[s]]
        for i in range(1, height):
            x[nodes.row[top + i]] -= known * value[panel + i]
        return
    for i in range(height):
        local[i] = x[nodes.row[top + i]]
    for begin in range(0, width, 4):
        end = min(begin + 4, width)
        for j in range(begin, end):
            ldl.scaled[j - begin] = known = local[j]
            for i in range(j + 1, end):
                local[i] -= known * value[panel + j * height + i]
        block = panel + begin * height + end
        subtract_columns(ldl, block, height, height - end, end - begin, local, end)
    for i in range(height):
        x[nodes.row[top + i]] = local[i]


@kernel
def substitute_backward(ldl: SupernodalLDL, s: int, x: Floats) -> None:
    nodes, value, local = ldl.nodes, ldl.value, ldl.product
    top, first, panel = nodes.row_start[s], nodes.first[s], nodes.panel_start[s]
    height, left = shape_of(nodes, s)
    for i in range(height):
        local[i] = x[nodes.row[top + i]]
    for j in range(left - 1, -1, -1):
        column = panel + j * height
        local[j] -= dot(local[j + 1 : height], value[column + j + 1 : column + height])
        x[first + j] = local[j]
