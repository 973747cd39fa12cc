"""Hands runs to an executor, and sees each through the death of a process or a worker."""

import functools
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack
from typing import Any, NamedTuple

from lpkit.base.child import ProcessDied, Stuck, call_in_child
from lpkit.base.errors import OptionError, StrategyError
from lpkit.study.grid import Strategy, refusal_of
from lpkit.study.running import worker
from lpkit.study.running.executors import ExecutorLost, Pool, local_pool
from lpkit.study.running.progress import Reporter
from lpkit.study.running.runs import Job, Run, failure, run
from lpkit.study.running.serialization import Serialized, pack, pack_strategy

ATTEMPTS = 2
"""A run may be innocent of one death."""

POLL_SECONDS = 1.0

GRACE_SECONDS, SLOWDOWN = 300.0, 10.0
"""A process is taken to hang after the time to compile and so many times a run's time limit.
Its own watchdog ends it much sooner, unless a call that keeps the GIL stops that from running."""


class Serial:
    """Runs in the caller's own thread, where a debugger can reach them."""

    refusal_of = staticmethod(refusal_of)

    def runs(self, jobs: list[Job], announce: Callable[[Job], None]) -> Generator[Run, None, None]:
        for job in jobs:
            announce(job)
            yield stamped(run(job), "serial", 1)


class Attempt(NamedTuple):
    job: Job
    number: int = 1
    brings_model: bool = False


class Dispatcher:
    """Hands out no more runs than can be made at once, so that each is stored as it ends."""

    def __init__(self, pool: Pool, cleanup: ExitStack, reporter: Reporter) -> None:
        self.pool, self.cleanup, self.reporter = pool, cleanup, reporter
        self.size = pool.size()
        self.pack = functools.lru_cache(worker.MODELS_KEPT)(pack)
        self.strategies: dict[Strategy, Serialized] = {}
        self.failed_trials: set[Strategy] = set()

    def refusal_of(self, strategy: Strategy) -> str | None:
        """Trying strategies one by one also fills the kernel cache before workers compete."""
        future = self.submit(strategy, worker.try_out, self.serialized(strategy))
        try:
            while not wait([future], timeout=POLL_SECONDS).done:
                self.size = self.pool.size()
        finally:
            future.cancel()
        if future.cancelled() or future.exception():
            self.failed_trials.add(strategy)
            return None  # its runs will fail as well, and record why
        if isinstance(answer := future.result(), StrategyError):
            raise StrategyError(f"{strategy.label}: {answer}")
        return answer

    def runs(self, jobs: list[Job], announce: Callable[[Job], None]) -> Generator[Run, None, None]:
        waiting = deque(map(Attempt, jobs))
        running: dict[Future[Run | None], Attempt] = {}
        try:
            while waiting or running:
                self.size = self.pool.size()
                while waiting and len(running) < self.size:
                    attempt = waiting.popleft()
                    if attempt == Attempt(attempt.job):
                        announce(attempt.job)
                    running[self.start(attempt)] = attempt
                for future in wait(running, POLL_SECONDS, return_when=FIRST_COMPLETED).done:
                    result = outcome_of(future, running.pop(future))
                    if isinstance(result, Attempt):
                        waiting.appendleft(result)
                    else:
                        yield stamped(result, self.pool.name, self.size)
        finally:
            for future in running:
                future.cancel()

    def start(self, attempt: Attempt) -> Future[Run | None]:
        job = attempt.job
        model = self.pack(job.model)
        if not attempt.brings_model:
            model = model._replace(content=None)
        # It may be the warm-up that kills or hangs.
        warms_up = attempt.number == 1 and job.strategy not in self.failed_trials
        strategy = self.serialized(job.strategy)
        return self.submit(job.strategy, worker.perform, model, strategy, job.seed, warms_up)

    def submit(self, strategy: Strategy, *call: Any) -> Future[Any]:
        patience = GRACE_SECONDS + SLOWDOWN * strategy.options["maxtime"]
        try:
            return self.pool.executor.submit(call_in_child, patience, *call)
        except BrokenExecutor:
            self.reporter.note(f"The {self.pool.name} broke; local processes make the other runs.")
            self.pool = self.cleanup.enter_context(local_pool(self.size))
            return self.pool.executor.submit(call_in_child, patience, *call)
        except Exception as error:
            raise ExecutorLost(f"the executor takes no more runs ({error})") from error

    def serialized(self, strategy: Strategy) -> Serialized:
        if strategy not in self.strategies:
            try:
                self.strategies[strategy] = pack_strategy(strategy)
            except Exception as error:
                raise OptionError(
                    f"{strategy.label} cannot be sent to another process ({error}); "
                    "workers=0 runs it in this one"
                ) from error
        return self.strategies[strategy]


def outcome_of(future: Future[Run | None], attempt: Attempt) -> Run | Attempt:
    """The run, or what to try next."""
    try:
        return future.result() or attempt._replace(brings_model=True)
    except Exception as error:
        is_given_up = type(error).__name__ == "KilledWorker"  # Dask has made its own attempts
        if attempt.number < ATTEMPTS and not is_given_up and not isinstance(error, Stuck):
            return Attempt(attempt.job, attempt.number + 1, brings_model=True)
        is_runs_fault = is_given_up or isinstance(error, ProcessDied)
        return failure(attempt.job, error)._replace(is_final=is_runs_fault)


def stamped(result: Run, executor: str, workers: int) -> Run:
    return result._replace(row=result.row | {"executor": executor, "workers": workers})
