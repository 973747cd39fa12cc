"""Other processes that compile missing kernels into the cache, and the line that shows progress.

Kernels are linked by name, so each can be compiled by itself. They wait in the order in which this
process will need them. It takes them from the front as it goes, and the helpers from the back.
"""

import contextlib
import os
import pkgutil
import sys
import threading
from collections.abc import Callable, Iterator

import numba

from lpkit.base.child import Child, ProcessDied
from lpkit.numerics.jit import cache
from lpkit.numerics.jit.fingerprint import callees
from lpkit.numerics.jit.kernels import Kernel, expected

MOST_HELPERS = 3
IDLE_SECONDS = 5.0
"""A helper that has had no work for so long ends."""
PATIENCE = 300.0
"""For one kernel, in seconds. This process compiles whatever a helper fails to deliver."""

Job = Callable[[str, bool], None]
"""Compiles the kernel of this name in a helper. Without a name it only gets ready."""

change = threading.Condition()
waiting: dict[Kernel, bool] = {}
"""For each kernel, whether it needs a way in from Python."""
in_hand: set[Kernel] = set()
met: set[Kernel] = set()
threads: list[threading.Thread] = []


def forget_helpers() -> None:
    """A forked process has none of their threads, and would wait for them for ever."""
    global change
    change = threading.Condition()
    for part in (waiting, in_hand, met, threads):
        part.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=forget_helpers)


class StatusLine:
    """A terminal or a notebook gets a running count; any other stream gets one line."""

    depth, is_announced = 0, False

    def show(self) -> None:
        if not self.is_announced:
            self.is_announced = True
            print("lpkit: compiling kernels; later runs load them from the cache.", file=sys.stderr)
        done = len(met) - len(waiting) - len(in_hand)
        self.write(f"lpkit: {done} of the {len(met)} kernels needed so far are compiled")

    def write(self, line: str) -> None:
        if sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            print(f"\r{line:60}\r", end="", file=sys.stderr, flush=True)


status_line = StatusLine()


@contextlib.contextmanager
def sharing(kernel: Kernel, for_python: bool, job: Job) -> Iterator[None]:
    """Around the loading of a kernel. If it is one of lpkit's and missing, the helpers start."""
    if not kernel.is_ours or cache.has(kernel, for_python):
        yield
        return
    roots = {kernel: for_python} | dict.fromkeys(map(kernel_named, expected), True)
    expected.clear()
    with change:
        for root in roots:
            enqueue(root, roots)
        change.notify_all()
    start_helpers(job)
    status_line.show()
    status_line.depth += 1
    try:
        yield
    finally:
        status_line.depth -= 1
        if status_line.depth == 0:
            status_line.write("")


def kernel_named(name: str) -> Kernel:
    kernel: Kernel = pkgutil.resolve_name(name)
    return kernel


def enqueue(kernel: Kernel, roots: dict[Kernel, bool]) -> None:
    for_python = roots.get(kernel, False)
    if kernel not in met and cache.is_cacheable(kernel) and not cache.has(kernel, for_python):
        met.add(kernel)
        for callee in callees(kernel):
            enqueue(callee, roots)
        waiting[kernel] = for_python


def wait_for(kernel: Kernel) -> None:
    """Afterwards no helper is at work on it, or will be."""
    with change:
        waiting.pop(kernel, None)
        change.wait_for(lambda: kernel not in in_hand)


def start_helpers(job: Job) -> None:
    """One for each other processor. Numba's setting of threads counts those that may be used."""
    is_possible = cache.folder() and not hasattr(sys, "frozen")  # which has no Python to start
    wanted = min(numba.config.NUMBA_NUM_THREADS - 1, MOST_HELPERS) if is_possible else 0
    while len(threads) < wanted:
        threads.append(threading.Thread(target=keep_busy, args=(job,), daemon=True))
        threads[-1].start()


def keep_busy(job: Job) -> None:
    """A helper that fails is not replaced."""
    with contextlib.suppress(OSError, ProcessDied, RuntimeError), contextlib.closing(Child()) as it:
        it.call(PATIENCE, job, "", False)
        while True:
            with change:
                if not change.wait_for(lambda: waiting, IDLE_SECONDS):
                    threads.remove(threading.current_thread())
                    return
                kernel, for_python = waiting.popitem()
                in_hand.add(kernel)
            try:
                it.call(PATIENCE, job, kernel.name, for_python)
            finally:
                with change:
                    in_hand.discard(kernel)
                    change.notify_all()
