"""What watches over one solve: its clock, its limits, Ctrl-C, and what it prints and notes."""

import _signal
import copy
import functools
import math
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import FrameType

import numpy as np

from lpkit.base.clock import cpu_time
from lpkit.core.log import Batch, Line, Log, OwnLine, Progress, heading, text_of
from lpkit.core.lp_data import Point
from lpkit.core.options import LARGEST_INTEGER, Options
from lpkit.core.reduction_counts import ReductionCounts
from lpkit.core.status import Recovery, Status
from lpkit.numerics.jit import Floats, compile_clock

NONE, BASIC, MODERATE, AGGRESSIVE = range(4)
LOG_LEVELS = {"none": NONE, "basic": BASIC, "moderate": MODERATE, "aggressive": AGGRESSIVE}

MOMENT = 5e-4
"""In seconds. A phase may be charged so much too much, if the thread had to wait."""

SECOND_CTRL_C = 5
"""Within so many seconds of the first, it ends the program."""


class Stopped(Exception):
    """A limit or a failure ends the solve at its current point."""

    def __init__(self, status: Status, point: Point | None = None) -> None:
        self.status, self.point = status, point


@dataclass
class Counts:
    """The fields of a result that have the same names."""

    simplex_steps: int = 0
    degenerate_steps: int = 0
    rule_iterations: int = 0
    factorizations: int = 0
    fill: float | None = None
    presolved_size: tuple[int, int, int] | None = None
    reductions: ReductionCounts | None = None
    kkt_solves: int = 0
    kkt_iterations: int = 0
    kkt_misses: int = 0

    def add_steps(self, steps: int, degenerate: int, is_by_chosen_rule: bool) -> None:
        self.simplex_steps += steps
        self.degenerate_steps += degenerate
        self.rule_iterations += steps * is_by_chosen_rule


class CtrlC:
    """A context that turns Ctrl-C into a request to stop. A second one raises, in this solve or
    soon after it in another, and so does one while compiling.

    It uses `_signal`, because the wrappers in `signal` would take a tenth of a small re-solve.
    """

    last_time = -math.inf  # shared, so that a script that solves in a loop can be stopped

    def __init__(self, monitor: "Monitor") -> None:
        self.monitor = monitor

    def __enter__(self) -> None:
        self.is_ours = _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler
        try:
            if self.is_ours:
                _signal.signal(_signal.SIGINT, self.request_stop)
        except ValueError:  # only the main thread gets signals
            self.is_ours = False

    def __exit__(self, *error: object) -> None:
        if self.is_ours:
            _signal.signal(_signal.SIGINT, _signal.default_int_handler)

    def request_stop(self, number: int, frame: FrameType | None) -> None:
        is_second = time.monotonic() - CtrlC.last_time < SECOND_CTRL_C
        if is_second or self.monitor.is_interrupted or compile_clock.depth:
            CtrlC.last_time = -math.inf
            raise KeyboardInterrupt
        self.monitor.is_interrupted, CtrlC.last_time = True, time.monotonic()
        with suppress(RuntimeError):  # the signal may have come in the middle of a write
            print(
                f"lpkit: Ctrl-C ends this solve. Press it again within {SECOND_CTRL_C} "
                "seconds to end the program.",
                file=sys.stderr,
            )


class Monitor:
    """Algorithms run in short batches, and report here between them."""

    iterations = cleanup_iterations = 0
    first_iterations: int | None = None  # of an algorithm that comes before the simplex
    work = 0  # without that of a simplex which is still running
    pause_at = 2**62  # the work at which a simplex ends its batch, at the latest
    warm_start: str | None = None
    is_interrupted = False
    time_charged = _start = _reading = _read_at = 0.0
    write: Callable[[str], None] = staticmethod(functools.partial(print, flush=True))
    restore: Callable[[Point], Point] = staticmethod(lambda point: point)  # to the user's model
    _is_called_off: Callable[[], bool] = bool
    _work_so_far = 0
    _whole_phase: str | None = None
    _last_printed: object = None

    def __init__(self, options: Options, rows: int) -> None:
        self.maxtime = options.maxtime
        self.maxiter = LARGEST_INTEGER if options.maxiter is None else options.maxiter
        default_level = "none" if options.logfreq is None else "moderate"
        self.level = LOG_LEVELS[options.loglevel or default_level]
        self.given_logfreq, self.rows = options.logfreq, rows
        threads = options.nthreads or (2 if options.algorithm == "concurrent" else 1)
        self.is_real_time = (options.timetype or ("real" if threads > 1 else "cpu")) == "real"
        self.callback: Callable[[Progress], object] | None = options.callback
        self.log, self.counts = Log(), Counts()
        self.notes: list[str] = []
        self.recovery: list[Recovery] = []
        self.times: dict[str, float] = defaultdict(float)
        self.kernel_times: dict[str, float] = {}
        self.race: dict[str, Status] = {}
        self.unprinted: list[str] = []
        self.resume()

    @property
    def logfreq(self) -> int:
        return 10 ** len(str(self.rows // 25)) if self.given_logfreq is None else self.given_logfreq

    def elapsed(self) -> float:
        """The CPU clock takes a system call. For a moment after one, real time stands in."""
        now = time.perf_counter()
        if self.is_real_time:
            return now - compile_clock.real - self._start
        if now - self._read_at > MOMENT:
            self._reading, self._read_at = cpu_time() - compile_clock.cpu, now
        return max(self._reading + (now - self._read_at) - self._start, self.time_charged)

    def resume(self) -> None:
        """Go on, by this thread's clock, from the time that has been charged."""
        self._read_at = time.perf_counter()
        self._reading = cpu_time() - compile_clock.cpu
        now = self._read_at - compile_clock.real if self.is_real_time else self._reading
        self._start = now - self.time_charged

    def charge(self, phase: str) -> None:
        """Book the time since the last call to this phase of the solve."""
        now = self.elapsed()
        self.times[self._whole_phase or phase] += now - self.time_charged
        self.time_charged = now

    @contextmanager
    def charging(self, phase: str) -> Iterator[None]:
        """All the time within it goes to this phase, even that of inner solves and searches."""
        outer, self._whole_phase = self._whole_phase, self._whole_phase or phase
        try:
            yield
        finally:
            self.charge(phase)
            self._whole_phase = outer

    def reason_to_stop(self) -> Status | None:
        if self.is_interrupted or self._is_called_off():
            return Status.ABORTED
        is_late = self.maxtime < math.inf and self.elapsed() >= self.maxtime
        return Status.TIME_LIMIT_REACHED if is_late else None

    def stop_if_due(self) -> None:
        if reason := self.reason_to_stop():
            raise Stopped(reason)

    def catching_interrupts(self) -> "CtrlC":
        return CtrlC(self)

    def branch(self, has_lost: Callable[[int], bool]) -> "Monitor":
        """A monitor for one of several algorithms that go on from here, with output held back."""
        branch = copy.copy(self)
        branch.log, branch.notes, branch.times = Log(), self.notes[:], self.times.copy()
        branch.unprinted, branch.callback, branch.kernel_times = [], None, {}
        branch.counts, branch.recovery = copy.copy(self.counts), self.recovery[:]
        branch.write = branch.unprinted.append
        branch._is_called_off = lambda: self.is_interrupted or has_lost(branch.work_so_far())
        return branch

    @contextmanager
    def called_off_by(self, is_too_much: Callable[[int], bool]) -> Iterator[None]:
        """Within it, an algorithm is also stopped when its counted work is too much."""
        outer, self._is_called_off = self._is_called_off, lambda: is_too_much(self.work_so_far())
        try:
            yield
        finally:
            self._is_called_off, self.pause_at = outer, Monitor.pause_at

    def adopt(self, winner: "Monitor", branches: list["Monitor"]) -> None:
        """Take over the winner's accounts. The time runs until the last branch has stopped."""
        self.log, self.notes, self.recovery = winner.log, winner.notes, winner.recovery
        self.times, self.work = winner.times, winner.work
        self.iterations, self.first_iterations = winner.iterations, winner.first_iterations
        self.cleanup_iterations, self.warm_start = winner.cleanup_iterations, winner.warm_start
        self.kernel_times, self.counts = winner.kernel_times, winner.counts
        self.time_charged = max(branch.time_charged for branch in branches)
        self.times["waiting"] += self.time_charged - winner.time_charged
        self.resume()

    def count_running(self, work: int) -> None:
        """Tell the work of a simplex that is still running."""
        self._work_so_far = self.work + work

    def work_so_far(self) -> int:
        return max(self.work, self._work_so_far)

    @contextmanager
    def without_output(self, unless: bool = False) -> Iterator[None]:
        """For inner solves: their iterations count, but nothing is logged or told."""
        outer = (self.level, self.notes, self.recovery, self.callback, self.log)
        if not unless:
            self.level, self.notes, self.recovery = NONE, [], []
            self.callback, self.log = None, Log()
        try:
            yield
        finally:
            self.level, self.notes, self.recovery, self.callback, self.log = outer

    def say(self, message: str, level: int = MODERATE, kind: str = "NOTE") -> None:
        if self.level >= level:
            self.write(f"{kind}: {message}")

    def note(self, message: str, step: Recovery | None = None) -> None:
        """Tell of something that the user did not ask for, in the log and in the result."""
        if step is not None and self.recovery[-1:] != [step]:
            self.recovery.append(step)
        self.notes.append(message)
        self.say(message, BASIC)

    def call_back(self, line: Line | OwnLine, current_point: Callable[[], Point] | None) -> None:
        def current_x() -> Floats | None:
            return None if current_point is None else self.restore(current_point()).x

        if self.callback is not None and not self.is_interrupted:
            answer = self.callback(progress := Progress(line, current_x))
            progress.expire()
            if isinstance(answer, bool | np.bool_) and answer:
                self.note("The callback asked to stop.")
                self.is_interrupted = True

    def record_line(
        self, line: OwnLine, is_due: bool, current_point: Callable[[], Point] | None = None
    ) -> None:
        """Keep a line of another algorithm than the simplex, and print it if it is due."""
        self.log._lines.append(line)
        if is_due and self.level >= MODERATE and self.given_logfreq != 0:
            if self._last_printed != line.heading():
                self._last_printed = line.heading()
                self.write(line.heading())
            self.write(line.text())
        self.call_back(line, current_point)

    def record(
        self, batch: Batch, is_last: bool = False, current_point: Callable[[], Point] | None = None
    ) -> None:
        self.log._batches.append(batch)
        self.count_running(batch.work[1])
        if self.level >= MODERATE and self.logfreq:
            self.print_batch(batch, is_last)
        if self.callback is not None and not is_last:
            for offset in range(len(batch)):
                self.call_back(batch.line(offset), current_point)

    def print_batch(self, batch: Batch, is_last: bool) -> None:
        """Every `logfreq`th iteration, and the first of each phase."""
        layout = (self.logfreq == 1, self.level == AGGRESSIVE)
        for offset, phase in enumerate(batch.phases()):
            is_due = (batch.first_iteration + offset) % self.logfreq == 0
            if is_due or is_last or self._last_printed != (batch.algorithm, phase):
                if not isinstance(self._last_printed, tuple):
                    self.write(heading(*layout))
                self.write(text_of(batch.line(offset), *layout))
                self._last_printed = (batch.algorithm, phase)
