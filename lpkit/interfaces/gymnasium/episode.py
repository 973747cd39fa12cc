"""One solve that waits at each choice of its first round, and can go back to an earlier one.

Later rounds only clean up after perturbations and shifts. They run as in `solve`, without a pause.
"""

import copy
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast

from lpkit.core.log import Log, user_units
from lpkit.core.lp_data import minimisation_of
from lpkit.core.monitor import Monitor, Stopped
from lpkit.core.options import Options
from lpkit.core.problem import Problem, sign_of, snapshot
from lpkit.interfaces.gymnasium.features import Observation, observe
from lpkit.interfaces.gymnasium.snapshot import Snapshot
from lpkit.interfaces.gymnasium.steering import Steering
from lpkit.methods.algorithm import solve_model
from lpkit.methods.simplex import state
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.engine import Engine
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.solver import Driver
from lpkit.methods.simplex.start.warm_start import completed_start, offered_basis, starting_basis
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms
from lpkit.solver import report
from lpkit.solver.solution import Solution


class Preparation(SimplexAlgorithm):
    """Takes a problem as far as `solve` does before it scales. `result` is None unless that has
    settled it; `transforms.model` is then what is left for the simplex."""

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(options)
        offer, monitor = offered_basis(options), Monitor(options, problem.A.shape[0])
        report.open_log(monitor, lambda: problem, self)
        self.problem = snapshot(problem, options.objsense or problem.sense)
        self.model = model = minimisation_of(self.problem)
        self.transforms = ModelTransforms(model, user_units(self.problem), options, monitor)
        if offer is not None:
            self.transforms.start = starting_basis(offer, self.problem, model, options, monitor)
        self.result: CheckedPoint | None = solve_model(self.transforms, self)

    def run(self, transforms: ModelTransforms) -> Any:
        self.transforms = transforms


class SteeredDriver(Driver):
    """The first round has one run of batches, or two if the dual simplex needs its phase I."""

    def __init__(
        self,
        transforms: ModelTransforms,
        start: Bytes | None,
        methods: Sequence[PivotRules],
        picks_rules: bool,
    ) -> None:
        self.choosable, self.picks_rules, self.picked = methods, picks_rules, 0
        super().__init__(transforms, start, methods[:1])
        self.runs = self.runs_to_skip = 0
        self.when_stopped: Observation | None = None

    def prepared(self, method: PivotRules) -> PivotRules:
        if method is not self.choosable[0]:
            return super().prepared(method)
        methods, self.supervisor_of = [], {}
        for number, each in enumerate(self.choosable):
            methods.append(super().prepared(each))
            if supervisor := self.supervisors.pop(each.algorithm, None):
                self.supervisor_of[number] = supervisor
        # Rules share a ratio test, which may have a memory. Bland's rule breaks ties its own way.
        tests = {repr(each.ratio_test): each.ratio_test for each in methods}
        self.ratio_tests = [tests[repr(each.ratio_test)] for each in methods]
        for number, supervisor in self.supervisor_of.items():
            supervisor.watch(replace(methods[number], ratio_test=self.ratio_tests[number]), self.lp)
        self.supervise(0)
        self.steering = Steering(self.lp, [each.pricing for each in methods], self.picks_rules)
        return replace(methods[0], pricing=self.steering.link(), ratio_test=self.ratio_tests[0])

    def supervise(self, number: int) -> None:
        algorithm = self.choosable[number].algorithm
        self.supervisors.pop(algorithm, None)
        if number in self.supervisor_of:
            self.supervisors[algorithm] = self.supervisor_of[number]

    def take(self, action: int) -> None:
        if not self.picks_rules:
            self.steering.imposed = action
        elif action != self.picked:
            self.picked = action
            self.supervise(action)
            self.steering.hand_over(self.lp, self.steering.rules[action])
            vars(self.asked)["ratio_test"] = self.ratio_tests[action]  # it stays the asked method

    def observation(self) -> Observation:
        features, candidates, progress = seen = Observation.blank(self.steering.observer.size)
        observe(self.steering.observer, self.lp, features.ravel(), candidates, progress)
        return seen

    def observed_batches(self) -> Generator[None, None, int]:
        """The state in which a limit stops the pivots is gone once the solve has been wound up."""
        try:
            return (yield from super().run_batches())
        except Stopped:
            self.when_stopped = self.observation()
            raise

    def run_batches(self) -> Generator[None, None, int]:
        """It pauses in one place and keeps nothing across the pause, so that a generator which has
        got there can go on from any state of the same run."""
        if self.rounds:
            self.steering.is_released = True
            return (yield from self.observed_batches())
        self.runs += 1
        outcome = state.OPTIMAL
        while self.runs > self.runs_to_skip:
            yield
            outcome = exhausted(self.observed_batches())
            if not self.steering.is_waiting:
                break
        return outcome

    def refuse(self, breach: int) -> None:
        if not self.steering.is_waiting:
            super().refuse(breach)


def exhausted(generator: Generator[None, None, int]) -> int:
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return int(end.value)


class Moment(NamedTuple):
    """The solution of an episode that has ended, or else the engine and the run that it is in."""

    solution: Solution | None
    engine: Snapshot | None = None
    runs: int = 0
    last_observation: Observation | None = None


class Episode:
    """It either waits for a choice or has a `solution`, unless an exception has broken it off."""

    def __init__(
        self, problem: Problem, options: Options, methods: Sequence[PivotRules], picks_rules: bool
    ) -> None:
        self.preparation = preparation = Preparation(problem, options)
        preparation.pricing = ", ".join(method.pricing.name for method in methods)
        self.transforms, self.monitor = preparation.transforms, preparation.transforms.monitor
        self.solution: Solution | None = None
        self.last_observation: Observation | None = None  # of an episode that was cut short
        self.pauses: Generator[None, None, None] | None = None
        if preparation.result is not None:
            self.conclude(preparation.result)
            return
        self.transforms.scale()
        start = self.transforms.start
        start = (
            None if start is None else completed_start(start, self.transforms.model, self.monitor)
        )
        self.engine = Engine(start, partial(SteeredDriver, picks_rules=picks_rules))
        self.driver = cast(SteeredDriver, self.engine.load(self.transforms, methods))
        self.origin = self.snapshot()
        self.pauses = self.driver.run()
        self.go_on()

    @property
    def is_waiting(self) -> bool:
        return self.pauses is not None

    def observation(self) -> Observation | None:
        return self.driver.observation() if self.is_waiting else self.last_observation

    def spent(self, measure: str) -> int:
        if self.solution is not None:
            return self.solution.iterations if measure == "pivots" else self.solution.work
        driver = self.driver
        return driver.lp.iterations if measure == "pivots" else self.monitor.work + driver.work

    def step(self, action: int) -> None:
        self.monitor.resume()  # the time between steps is not the solve's
        self.driver.take(action)
        self.go_on()

    def go_on(self) -> None:
        driver, pauses, self.pauses = self.driver, self.pauses, None
        assert pauses is not None
        try:
            next(pauses)
            while not driver.steering.is_waiting:
                next(pauses)
        except StopIteration:
            pass
        else:
            self.monitor.charge("simplex")
            self.pauses = pauses
            return
        self.conclude(self.engine.finish(self.transforms, method=driver.choosable[driver.picked]))
        self.last_observation = driver.when_stopped

    def conclude(self, result: CheckedPoint) -> None:
        """The solution gets lists of its own, which a later `restore` does not reach."""
        given, monitor = self.preparation, copy.copy(self.monitor)
        monitor.notes, monitor.log = self.monitor.notes[:], Log()
        monitor.log._batches += self.monitor.log._batches
        self.solution = report.concluded(
            lambda: given.problem, sign_of(given.problem), given.model, result, given, monitor
        )

    def snapshot(self) -> Snapshot:
        driver, monitor = self.driver, self.monitor
        streams = [supervisor.streams for supervisor in driver.supervisor_of.values()]
        simplex = (self.engine, driver, driver.asked, driver.termination)
        return Snapshot(*simplex, monitor, monitor.counts, monitor.log, *streams)

    def save(self) -> Moment:
        if self.solution is not None:
            return Moment(self.solution, last_observation=self.last_observation)
        return Moment(None, self.snapshot(), self.driver.runs)

    def restore(self, moment: Moment) -> None:
        """A generator cannot be copied. If ours has left the moment's run, a new one is led to that
        run's pause, without a pivot."""
        if self.pauses is not None and self.driver.runs != moment.runs:
            self.pauses.close()
            self.pauses = None
        self.solution, self.last_observation = moment.solution, moment.last_observation
        if moment.engine is None:
            return
        if self.pauses is None:
            self.origin.restore()
            self.driver.runs_to_skip = moment.runs - 1
            next(pauses := self.driver.run())
            self.pauses = pauses
        moment.engine.restore()
