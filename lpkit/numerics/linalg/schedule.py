"""The order of a left-looking factorization, and how threads share it (Ng and Peyton, 1993).

A task is a run of supernodes. Each thread takes the next task, and waits where it needs a panel of
another's. Every panel gets its updates in a fixed order, so the threads change no digit.
"""

import numpy as np

from lpkit.numerics.jit import Flags, Floats, Ints, Longs, Record, kernel
from lpkit.numerics.jit.instructions import fetch_and_add
from lpkit.numerics.jit.layout import empty, lay_out, zeros
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.panels import Panels, eliminate_panel, load_panel, update_panel
from lpkit.numerics.linalg.supernodes import Supernodes, shape_of

BATCH = 1e9
"""The multiply-adds of BLAS between two returns to Python."""
SCATTER_COST = 30
"""What an entry that is moved by its index costs, in multiply-adds of BLAS."""
TASK_WORK = 2e6
SPINS = 20_000
"""A thread that has looked for a panel so often lets another one have its processor."""


class Schedule(Record):
    """Supernode s is updated by the entries `update_start[s]` to `update_start[s + 1]`."""

    update_start: Longs = zeros("nodes + 2")
    source: Ints
    top: Longs  # the slot of the source's first row that belongs to s
    work: Floats = zeros("nodes")  # by supernode
    total_work: float
    tasks: int
    task_of: Ints = empty("nodes")
    task_start: Longs = zeros("nodes + 1")
    taken: Longs = empty("1")  # the tasks that have been handed out
    is_done: Longs = empty("nodes")  # by task

    def __init__(self, nodes: Supernodes) -> None:
        lay_out(self, nodes=nodes.count)
        updates = divide_into_tasks(self, nodes)
        self.source, self.top = np.empty(updates, np.int32), np.empty(updates, np.int64)
        list_updates(self, nodes, False)


class Worker(Record):
    """Where one thread stands."""

    panels: Panels
    node: int
    end: int  # of its task
    update: int  # the next of that supernode, or -1 before its panel is loaded
    has_seen_done: Flags  # by task

    def __init__(self, panels: Panels, schedule: Schedule) -> None:
        self.panels, self.has_seen_done = panels, np.empty(schedule.tasks, np.bool_)


@kernel
def divide_into_tasks(schedule: Schedule, nodes: Supernodes) -> int:
    """Returns the number of updates."""
    list_updates(schedule, nodes, True)
    task_work = TASK_WORK
    for s in range(nodes.count):
        schedule.update_start[s + 2] += schedule.update_start[s + 1]
        if task_work + schedule.work[s] >= TASK_WORK:
            schedule.tasks, task_work = schedule.tasks + 1, 0.0
        schedule.task_of[s], schedule.task_start[schedule.tasks] = schedule.tasks - 1, s + 1
        schedule.total_work += schedule.work[s]
        task_work += schedule.work[s]
    return schedule.update_start[nodes.count + 1]


@kernel
def restart(worker: Worker, schedule: Schedule) -> None:
    """For each worker, before any of them begins."""
    worker.node = worker.end = worker.panels.replaced = schedule.taken[0] = 0
    for task in range(schedule.tasks):
        worker.has_seen_done[task], schedule.is_done[task] = False, 0


@kernel
def list_updates(schedule: Schedule, nodes: Supernodes, only_counts: bool) -> None:
    """The counts go two places on, so that the second pass leaves the starts behind."""
    for source in range(nodes.count):
        height, width = shape_of(nodes, source)
        slot, end = nodes.row_start[source] + width, nodes.row_start[source + 1]
        schedule.work[source] += only_counts * height * width * (width + SCATTER_COST)
        while slot < end:
            s, top = nodes.of_column[nodes.row[slot]], slot
            while slot < end and nodes.row[slot] < nodes.first[s + 1]:
                slot += 1
            if only_counts:
                schedule.update_start[s + 2] += 1
                schedule.work[s] += (end - top) * (slot - top) * (width + SCATTER_COST)
            else:
                update = schedule.update_start[s + 1]
                schedule.source[update], schedule.top[update] = source, top
                schedule.update_start[s + 1] += 1


@kernel
def factorize_batch(
    worker: Worker, schedule: Schedule, lower: SparseMatrix, floor: Floats, replacement: Floats
) -> bool:
    """True once no task is left. It pauses after a batch of work, or a long wait."""
    panels, work = worker.panels, 0.0
    while work < BATCH:
        if worker.node == worker.end and not take_task(worker, schedule):
            return True
        s = worker.node
        if worker.update < 0:
            load_panel(panels, lower, s)
            worker.update = schedule.update_start[s]
        for update in range(worker.update, schedule.update_start[s + 1]):
            if not is_ready(worker, schedule, schedule.task_of[schedule.source[update]]):
                worker.update = update
                return False
            update_panel(panels, s, schedule.source[update], schedule.top[update])
        eliminate_panel(panels, s, floor, replacement)
        worker.node, worker.update, work = s + 1, -1, work + schedule.work[s]
        if worker.node == worker.end:
            fetch_and_add(schedule.is_done, schedule.task_of[s], 1)
    return False


@kernel(inline=True)
def take_task(worker: Worker, schedule: Schedule) -> bool:
    task = fetch_and_add(schedule.taken, 0, 1)
    if task >= schedule.tasks:
        return False
    worker.node, worker.end = schedule.task_start[task], schedule.task_start[task + 1]
    worker.update, worker.has_seen_done[task] = -1, True  # its own panels come in their order
    return True


@kernel(inline=True)
def is_ready(worker: Worker, schedule: Schedule, task: int) -> bool:
    spins = 0
    while not worker.has_seen_done[task] and spins < SPINS:
        worker.has_seen_done[task], spins = fetch_and_add(schedule.is_done, task, 0) > 0, spins + 1
    return worker.has_seen_done[task]
