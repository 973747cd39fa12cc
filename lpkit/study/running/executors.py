"""Where runs are made: on local processes, on the user's executor or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from lpkit.base.child import children
from lpkit.base.errors import OptionError
from lpkit.core.cluster import cluster_threads, executor_for
from lpkit.study.grid import Strategy
from lpkit.study.running.progress import Reporter

MOST_DEFAULT_WORKERS = 8
SECONDS_WITHOUT_WORKERS = 30.0
"""Time enough for Dask to restart a worker that has died."""


class ExecutorLost(OSError):
    """No more runs can be handed out."""


class Pool(NamedTuple):
    name: str
    executor: Executor
    size: Callable[[], int]
    """How many runs it makes at once. A cluster may grow or shrink."""


def default_workers(strategies: list[Strategy]) -> int:
    """Half the logical processors, since two runs on one core slow each other even by the CPU
    clock, and only a few, since all share the memory's bandwidth."""
    options = [strategy.options for strategy in strategies]
    if any("callback" in own for own in options):
        return 0  # it is meant to act on the caller's own variables
    if any("nthreads" in own or own["algorithm"] == "concurrent" for own in options):
        return 1
    has_affinity = hasattr(os, "sched_getaffinity")
    processors = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return max(1, min(processors // 2, MOST_DEFAULT_WORKERS))


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Each thread only waits for a process of its own: see base/child.py."""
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


@contextmanager
def users_pool(
    given: Executor | None, scheduler: str | None, workers: int | None, reporter: Reporter
) -> Iterator[Pool]:
    with executor_for(given, scheduler) as executor:
        if not callable(getattr(executor, "submit", None)):
            raise OptionError(f"executor must be a concurrent.futures executor, not {given!r}")
        name = "dask" if given is None else type(executor).__name__
        if cluster_threads(executor) is None:
            size = workers or getattr(executor, "_max_workers", None) or os.cpu_count() or 1
            yield Pool(name, executor, lambda: size)
        else:
            yield Pool(name, executor, ClusterWatch(executor, workers, reporter).size)


class ClusterWatch:
    """Dask keeps a task for as long as it has no worker. A study waits for the first worker, which
    may be in a batch queue, but only for a while once all have gone."""

    def __init__(self, executor: Executor, workers: int | None, reporter: Reporter) -> None:
        self.executor, self.workers, self.reporter = executor, workers, reporter
        self.has_had_workers = False
        self.empty_since: float | None = None

    def size(self) -> int:
        try:
            threads = cluster_threads(self.executor)
        except Exception as error:
            raise ExecutorLost(f"the cluster no longer answers ({error})") from error
        if threads:
            self.has_had_workers, self.empty_since = True, None
        elif self.empty_since is None:
            self.empty_since = time.monotonic()
            self.reporter.say(
                f"All workers have left the cluster; waiting {SECONDS_WITHOUT_WORKERS:g} s for one."
                if self.has_had_workers
                else "Waiting for a worker to join the cluster."
            )
        elif self.has_had_workers and time.monotonic() > self.empty_since + SECONDS_WITHOUT_WORKERS:
            raise ExecutorLost("the cluster has no workers left")
        return self.workers or threads or 1
