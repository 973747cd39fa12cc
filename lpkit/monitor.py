"""What watches over one solve: its clock, its limits, Ctrl-C, and what it prints and notes."""

import signal
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from lpkit.jit import compile_clock
from lpkit.log import Batch, InteriorLine, IterationLog, heading, text_of
from lpkit.options import LARGEST_INTEGER, Options
from lpkit.solution import Status

NONE, BASIC, MODERATE, AGGRESSIVE = range(4)
LOG_LEVELS = {"none": NONE, "basic": BASIC, "moderate": MODERATE, "aggressive": AGGRESSIVE}


class Monitor:
    """Algorithms run in short batches, and report here between them."""

    def __init__(self, options: Options, rows: int) -> None:
        self.maxtime, self.maxiter = options.maxtime, options.maxiter or LARGEST_INTEGER
        default_level = "none" if options.logfreq is None else "moderate"
        self.level = LOG_LEVELS[options.loglevel or default_level]
        self.logfreq = 10 ** len(str(rows // 25)) if options.logfreq is None else options.logfreq
        self.is_real_time = options.timetype == "real" or (
            options.timetype is None and (options.nthreads or 1) > 1
        )
        self.log = IterationLog()
        self.notes: list[str] = []
        self.times: dict[str, float] = defaultdict(float)
        self.iterations = self.cleanup_iterations = self.work = 0
        self.first_iterations: int | None = None  # of an algorithm that comes before the simplex
        self.interior_logfreq = 1 if options.logfreq is None else options.logfreq
        self.is_interrupted = False
        self._last_printed: tuple[str, int] | None = None
        self._start = self._phase_start = 0.0
        self._start = self.elapsed()

    def elapsed(self) -> float:
        if self.is_real_time:
            return time.perf_counter() - compile_clock.real - self._start
        return time.thread_time() - compile_clock.cpu - self._start

    def charge(self, phase: str) -> None:
        """Book the time since the last call to this phase of the solve."""
        now = self.elapsed()
        self.times[phase] += now - self._phase_start
        self._phase_start = now

    def reason_to_stop(self) -> Status | None:
        if self.is_interrupted:
            return Status.ABORTED
        return Status.TIME_LIMIT_REACHED if self.elapsed() >= self.maxtime else None

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn Ctrl-C into a request to stop. A second one, or one while compiling, raises."""

        def request_stop(number: int, frame: FrameType | None) -> None:
            if self.is_interrupted or compile_clock.depth:
                raise KeyboardInterrupt
            self.is_interrupted = True

        is_ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if is_ours:
            signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def say(self, message: str, level: int = MODERATE, kind: str = "NOTE") -> None:
        if self.level >= level:
            print(f"{kind}: {message}", flush=True)

    def note(self, message: str) -> None:
        """Tell of something that the user did not ask for, in the log and in the result."""
        self.notes.append(message)
        self.say(message, BASIC)

    def record_interior(self, line: InteriorLine) -> None:
        self.log._lines.append(line)
        if self.level >= MODERATE and self.interior_logfreq:
            if line.iteration == 0:
                print(line.heading())
            if line.iteration % self.interior_logfreq == 0:
                print(line.text(), flush=True)

    def record(self, batch: Batch, is_last: bool = False) -> None:
        """Keep the iterations, and print every `logfreq`th and the first of each phase."""
        self.log._batches.append(batch)
        if self.level < MODERATE or self.logfreq == 0:
            return
        layout = (self.logfreq == 1, self.level == AGGRESSIVE)
        for offset, phase in enumerate(batch.phases()):
            is_due = (batch.first_iteration + offset) % self.logfreq == 0
            if is_due or is_last or self._last_printed != (batch.algorithm, phase):
                if self._last_printed is None:
                    print(heading(*layout))
                print(text_of(batch.line(offset), *layout), flush=True)
                self._last_printed = (batch.algorithm, phase)
