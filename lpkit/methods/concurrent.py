"""Several algorithms race on threads, each with its own transformations of the presolved model."""

import copy
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from lpkit.base.errors import OptionError
from lpkit.core.monitor import AGGRESSIVE, Monitor, Stopped
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.algorithm import Algorithm, CompositeAlgorithm, solve_model
from lpkit.methods.basic import basic_algorithm
from lpkit.methods.simplex.start.warm_start import drop_start
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

ENTRANTS = ("dual", "interiorpoint", "primal", "network")
"""In the order in which threads are given to them."""


@dataclass
class Entrant:
    algorithm: Algorithm
    monitor: Monitor
    result: CheckedPoint | None = None
    lacks_memory: bool = False

    def has_verdict(self) -> bool:
        verdicts = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
        return self.result is not None and self.result.point.status in verdicts


def entrants_for(options: Options) -> list[Algorithm]:
    threads, algorithms = options.nthreads or os.cpu_count() or 1, list[Algorithm]()
    for name in ENTRANTS:
        if len(algorithms) == threads:
            break
        try:
            algorithms.append(basic_algorithm(replace(options, algorithm=name, nthreads=1)))
        except OptionError:
            if name not in ("dual", "primal"):  # one that cannot take the rule stays out
                raise
    return algorithms


class ConcurrentAlgorithm(CompositeAlgorithm):
    """With `deterministic`, the verdict of least counted work wins, and an algorithm runs on until
    it has done more work than a finished one. Otherwise the first verdict wins."""

    title = "Concurrent"

    def __init__(self, options: Options, algorithms: list[Algorithm] | None = None) -> None:
        super().__init__(options)
        self.algorithms = algorithms or entrants_for(options)

    def announcement(self) -> str:
        mode = "deterministic" if self.options.deterministic else "nondeterministic"
        titles = ", ".join(algorithm.title for algorithm in self.algorithms)
        return f"The concurrent LP algorithm is used, in {mode} mode, with: {titles}."

    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        monitor = transforms.monitor
        self.finished: list[Entrant] = []
        entrants = [
            Entrant(algorithm, monitor.branch(self.has_lost)) for algorithm in self.algorithms
        ]
        entrants[0].monitor.write = monitor.write  # the first one is watched as it runs
        entrants[0].monitor.callback = monitor.callback
        with ThreadPoolExecutor(max(len(entrants) - 1, 1)) as pool:
            others = [pool.submit(self.race, entrant, transforms) for entrant in entrants[1:]]
            try:
                self.race(entrants[0], transforms)
                for other in others:
                    other.result()
            except BaseException:
                monitor.is_interrupted = True
                raise
        winner = self.winner_of(entrants)
        for entrant in entrants[1:]:
            if entrant is winner or monitor.level == AGGRESSIVE:
                monitor.say(f"The log of the {entrant.algorithm.title} algorithm follows.")
                for text in entrant.monitor.unprinted:
                    monitor.write(text)
        monitor.adopt(winner.monitor, [entrant.monitor for entrant in entrants])
        if transforms.start is not None and monitor.warm_start is None:
            drop_start(monitor, f"the {winner.algorithm.title} algorithm takes none")
        monitor.race = {e.algorithm.name: self.status_of(e, winner) for e in entrants}
        for entrant in entrants:
            if entrant.lacks_memory:
                monitor.note(f"The {entrant.algorithm.title} algorithm ran out of memory.")
        monitor.note(f"The result is that of the {winner.algorithm.title} algorithm.")
        self.name, self.pricing = winner.algorithm.name, winner.algorithm.pricing
        self.ratio_test = winner.algorithm.ratio_test
        assert winner.result is not None
        return winner.result

    def race(self, entrant: Entrant, shared: ModelTransforms) -> None:
        transforms = copy.copy(shared)
        transforms.monitor, transforms.options = entrant.monitor, entrant.algorithm.options
        transforms.applied = shared.applied[:]
        if entrant.monitor.callback is not None:
            entrant.monitor.restore = transforms.undo
        entrant.monitor.resume()
        try:
            entrant.result = solve_model(transforms, entrant.algorithm)
        except MemoryError:
            if entrant.algorithm is self.algorithms[0]:
                raise
            entrant.result, entrant.lacks_memory = transforms.stopped(Stopped(Status.FAILED)), True
        if entrant.has_verdict():
            self.finished.append(entrant)
        shared.monitor.is_interrupted |= entrant.monitor.is_interrupted  # by the callback

    def has_lost(self, work: int) -> bool:
        return any(
            not self.options.deterministic or work > e.monitor.work for e in self.finished[:]
        )

    def winner_of(self, entrants: list[Entrant]) -> Entrant:
        """Without any verdict, a conditional optimum is the next best; else the first's point."""
        if not self.finished:
            conditional = [
                e for e in entrants if self.status_of(e, e) == Status.CONDITIONAL_OPTIMAL
            ]
            return (conditional or entrants)[0]
        if not self.options.deterministic:
            return self.finished[0]
        return min(filter(Entrant.has_verdict, entrants), key=lambda entrant: entrant.monitor.work)

    def status_of(self, entrant: Entrant, winner: Entrant) -> Status:
        """Whether a loser also got to the end is a matter of timing, so it is not reported."""
        assert entrant.result is not None
        has_lost = entrant is not winner and winner.has_verdict()
        return Status.ABORTED if has_lost else entrant.result.point.status
