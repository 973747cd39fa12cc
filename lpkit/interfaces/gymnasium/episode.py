"""One solve that waits at each choice of its first round, and can go back to an earlier one.

Later rounds only clean up after perturbations and shifts. They run as in `solve`, without a pause.
"""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lpkit.core.log import Log
from lpkit.core.monitor import Stopped
from lpkit.core.options import Options
from lpkit.core.problem import Problem, sign_of
from lpkit.core.status import Status
from lpkit.interfaces.gymnasium.features import Observation, observe
from lpkit.interfaces.gymnasium.snapshot import Snapshot
from lpkit.interfaces.gymnasium.steering import Steering
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.methods.simplex.start.warm_start import completed_start, offered_basis
from lpkit.methods.simplex.state import PAUSED
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms
from lpkit.solver.pipeline import set_up
from lpkit.solver.report import concluded
from lpkit.solver.solution import Solution


def presolved(
    problem: Problem, algorithm: SimplexAlgorithm
) -> tuple[Problem, ModelTransforms, CheckedPoint | None]:
    """As far as `solve` goes before it scales. There is a result only if that has settled it."""
    problem, transforms = set_up(problem, algorithm, offered_basis(algorithm.options))
    try:
        return problem, transforms, transforms.simplify()
    except Stopped as stop:
        return problem, transforms, transforms.stopped(stop)


class SteeredSolver(SimplexSolver):
    def __init__(
        self, start: Bytes | None, methods: Sequence[PivotRules], picks_rules: bool
    ) -> None:
        super().__init__(start)
        self.choosable, self.picks_rules, self.picked = methods, picks_rules, 0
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
            self.picked, self.fallback = action, self.choosable[action]
            self.supervise(action)
            self.steering.hand_over(self.lp, self.steering.rules[action])
            vars(self.asked)["ratio_test"] = self.ratio_tests[action]  # it stays the asked method

    def observation(self) -> Observation:
        features, candidates, progress = seen = Observation.blank(self.steering.observer.size)
        observe(self.steering.observer, self.lp, features.ravel(), candidates, progress)
        return seen

    def begin_round(self) -> None:
        self.steering.is_released = self.rounds > 0
        super().begin_round()

    def stop(self, status: Status) -> None:
        """The state in which a limit stops the pivots is gone once the solve has been wound up."""
        if self.is_in_round:
            self.when_stopped = self.observation()
        super().stop(status)


class Moment(NamedTuple):
    """The solution of an episode that has ended, or else the state of its solver."""

    solution: Solution | None
    solver: Snapshot | None = None
    last_observation: Observation | None = None


class Episode:
    """It either waits for a choice or has a `solution`, unless an exception has broken it off."""

    def __init__(
        self, problem: Problem, options: Options, methods: Sequence[PivotRules], picks_rules: bool
    ) -> None:
        self.algorithm = SimplexAlgorithm(options)
        self.problem, self.transforms, checked = presolved(problem, self.algorithm)
        self.algorithm.pricing = ", ".join(method.pricing.name for method in methods)
        self.monitor, self.is_waiting = self.transforms.monitor, False
        self.solution: Solution | None = None
        self.last_observation: Observation | None = None  # of an episode that was cut short
        if checked is not None:
            self.conclude(checked)
            return
        self.transforms.scale()
        self.solver = SteeredSolver(completed_start(self.transforms), methods, picks_rules)
        self.solver.load(self.transforms, methods[:1])
        self.go_on()

    def observation(self) -> Observation | None:
        return self.solver.observation() if self.is_waiting else self.last_observation

    def spent(self, measure: str) -> int:
        if self.solution is not None:
            return self.solution.iterations if measure == "pivots" else self.solution.work
        solver = self.solver
        return solver.lp.iterations if measure == "pivots" else self.monitor.work + solver.work

    def step(self, action: int) -> None:
        self.monitor.resume()  # the time between steps is not the solve's
        self.solver.take(action)
        self.go_on()

    def go_on(self) -> None:
        self.is_waiting = False  # in case of an exception
        self.is_waiting = self.solver.step() == PAUSED
        if not self.is_waiting:
            self.conclude(self.solver.solve())
            self.last_observation = self.solver.when_stopped

    def conclude(self, checked: CheckedPoint) -> None:
        """The solution gets lists of its own, which a later `restore` does not reach."""
        problem, transforms = self.problem, copy.copy(self.transforms)
        transforms.monitor = monitor = copy.copy(self.monitor)
        monitor.notes, monitor.recovery, monitor.log = monitor.notes[:], monitor.recovery[:], Log()
        monitor.log._batches += self.monitor.log._batches
        sign = sign_of(problem)
        self.solution = concluded(lambda: problem, sign, transforms, checked, self.algorithm)

    def save(self) -> Moment:
        if self.solution is not None:
            return Moment(self.solution, last_observation=self.last_observation)
        solver, monitor = self.solver, self.monitor
        streams = [supervisor.streams for supervisor in solver.supervisor_of.values()]
        simplex = (solver, solver.asked, solver.termination)
        return Moment(None, Snapshot(*simplex, monitor, monitor.counts, monitor.log, *streams))

    def restore(self, moment: Moment) -> None:
        self.solution, self.last_observation = moment.solution, moment.last_observation
        self.is_waiting = moment.solver is not None
        if moment.solver is not None:
            moment.solver.restore()
