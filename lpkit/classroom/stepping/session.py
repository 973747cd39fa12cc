"""One pass of the engine over a problem, handed out turn by turn.

A turn is known only once its pivot is made, so the engine is a pivot ahead of what the user sees.
It never goes back: another past means another playthrough.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import cast

import numpy as np

from lpkit.classroom.stepping.basis_state import BasisState, Choice, Step
from lpkit.classroom.stepping.guide import Guide
from lpkit.core.basis import Basis
from lpkit.core.log import ENTERING, LEAVING, user_units
from lpkit.core.lp_data import minimisation_of
from lpkit.core.monitor import Monitor
from lpkit.core.problem import Problem, sign_of
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.engine import Engine
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.solver import Driver
from lpkit.methods.simplex.start.warm_start import completed_start, starting_basis
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import ModelTransforms
from lpkit.solver import report
from lpkit.solver.solution import Solution


class GuidedDriver(Driver):
    """Pauses after each iteration, and writes it down in `steps`."""

    def __init__(
        self,
        transforms: ModelTransforms,
        start: Bytes | None,
        offered: Sequence[PivotRules],
        choices: Mapping[int, Choice],
    ) -> None:
        self.choices = choices
        self.guides: dict[str, Guide] = {}
        super().__init__(transforms, start, offered)
        self.batch_lines = 1
        self.steps: deque[Step] = deque()
        self.reached: BasisState | None = None  # by the last pivot

    @property
    def guide(self) -> Guide:
        return self.guides[self.running.algorithm]

    def prepared(self, method: PivotRules) -> PivotRules:
        self.guides[method.algorithm] = Guide(self.lp, super().prepared(method), self.choices)
        return self.guides[method.algorithm].guided_method()

    def report(self, time: float, work: int) -> None:
        if not self.lp.log_lines:
            return super().report(time, work)
        lp, before = self.lp, self.guide.position
        assert before is not None
        pair = [int(lp.log[ENTERING]), int(lp.log[LEAVING])]
        priced, blocking = pair if before.is_primal else pair[::-1]
        super().report(time, work)
        line = self.monitor.log._batches[-1].line(0)
        choice = Choice(before.algorithm, before.phase, priced, blocking, line.step)
        flipped = [
            int(j) for j in np.flatnonzero(lp.basis_status != before.basis_status) if j not in pair
        ]
        self.steps.append(Step(before, choice, line, tuple(flipped)))
        self.reached = BasisState.of(lp, self.guide.method)

    def last_step(self) -> Step:
        position, priced = self.guide.position, self.guide.priced
        if position is None:  # the verdict needed no algorithm
            self.termination.evaluate()
            return Step(BasisState.of(self.lp, self.guide.method))
        if self.reached is not None and self.reached.iteration > position.iteration:
            return Step(self.reached)  # stopped straight after a pivot, as in a cycle
        if priced is None:
            return Step(position)
        return Step(position, Choice(position.algorithm, position.phase, priced))


class Session:
    """`lpkit.solve` in textbook mode, but for the `choices` that are imposed on it."""

    def __init__(
        self,
        problem: Problem,
        algorithm: SimplexAlgorithm,
        start: Basis | None,
        choices: Mapping[int, Choice],
    ) -> None:
        options = algorithm.options
        self.problem, self.algorithm = problem, algorithm
        self.model = model = minimisation_of(problem)
        self.monitor = monitor = Monitor(options, model.rows)
        self.transforms = ModelTransforms(model, user_units(problem), options, monitor)
        if start is not None:
            self.transforms.start = starting_basis(start, problem, model, options, monitor)
        self.solution: Solution | None = None
        self.steps = self.play(choices)

    def next_step(self) -> Step:
        """Ctrl-C is held back until the engine has returned. It spoils the playthrough."""
        self.monitor.resume()
        with self.monitor.catching_interrupts():
            step = next(self.steps)
        if self.monitor.is_interrupted:
            raise KeyboardInterrupt
        return step

    def play(self, choices: Mapping[int, Choice]) -> Iterator[Step]:
        transforms, monitor, method = self.transforms, self.monitor, self.algorithm.method
        result = transforms.settle_crossed_bounds()
        start = transforms.start
        start = None if start is None else completed_start(start, transforms.model, monitor)
        engine = Engine(start, partial(GuidedDriver, choices=choices))
        driver = cast(GuidedDriver, engine.load(transforms, [method]))
        if result is None:
            for _ in driver.run():
                monitor.charge("simplex")
                while driver.steps:
                    yield driver.steps.popleft()
            result = engine.finish(transforms)
        solution = report.solution_of(
            lambda: self.problem, sign_of(self.problem), self.model, result, self.algorithm, monitor
        )
        yield from driver.steps  # those with which the engine refined the result
        self.solution = solution
        yield driver.last_step()
