"""Where runs are made: on local processes, on the user's executor or on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from lpkit.cluster import connect
from lpkit.errors import OptionError
from lpkit.study.child import children
from lpkit.study.grid import Grid
from lpkit.study.progress import Reporter

MOST_DEFAULT_WORKERS = 8


class Pool(NamedTuple):
    name: str
    executor: Executor
    size: Callable[[], int]
    """How many runs it makes at once. A cluster may grow or shrink."""


def default_workers(grid: Grid) -> int:
    """Half the logical processors, since two runs on one core slow each other even by the CPU
    clock, and only a few, since all share the memory's bandwidth."""
    if "callback" in grid:
        return 0  # it is meant to act on the caller's own variables
    if "nthreads" in grid or "concurrent" in grid["algorithm"]:
        return 1
    has_affinity = hasattr(os, "sched_getaffinity")
    processors = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return max(1, min(processors // 2, MOST_DEFAULT_WORKERS))


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Each thread only waits for a process of its own: see child.py."""
    threads: list[threading.Thread] = []
    executor = ThreadPoolExecutor(
        workers, initializer=lambda: threads.append(threading.current_thread())
    )
    try:
        yield Pool("processes", executor, lambda: workers)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        for thread in threads:
            while thread.is_alive():
                if thread in children:
                    children[thread].process.kill()
                thread.join(0.05)
            if thread in children:
                children.pop(thread).close()


def users_pool(executor: Executor, workers: int | None) -> Pool:
    if not callable(getattr(executor, "submit", None)) or hasattr(executor, "get_executor"):
        raise OptionError(
            "executor must be a concurrent.futures executor, such as a Dask client's "
            f"get_executor(), not {executor!r}"
        )
    size = workers or getattr(executor, "_max_workers", None) or os.cpu_count() or 1
    return Pool(type(executor).__name__, executor, lambda: size)


@contextmanager
def dask_pool(address: str, workers: int | None, reporter: Reporter) -> Iterator[Pool]:
    with connect(address) as client:

        def threads() -> int:
            return sum(client.nthreads().values())

        if not threads():
            reporter.say(f"Waiting for a worker to join {address}.")
        yield Pool("dask", client.get_executor(pure=False), lambda: workers or max(threads(), 1))
