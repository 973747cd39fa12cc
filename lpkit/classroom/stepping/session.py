"""One pass of the engine over a problem, handed out turn by turn.

A turn is known only once its pivot is made, so the engine is a pivot ahead of what the user sees.
It never goes back: another past means another playthrough.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import cast

import numpy as np

from lpkit.classroom.stepping.basis_state import Choice, Position, Turn
from lpkit.classroom.stepping.guide import Guide
from lpkit.core.basis import Basis
from lpkit.core.log import ENTERING, LEAVING, user_units
from lpkit.core.lp_data import minimisation_of
from lpkit.core.monitor import Monitor
from lpkit.core.problem import Problem, sign_of
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.engine import Engine
from lpkit.methods.simplex.plugins.pivot_rules import Method
from lpkit.methods.simplex.solver import Driver
from lpkit.methods.simplex.start.warm_start import completed_start, starting_basis
from lpkit.numerics.jit import Bytes
from lpkit.presolve.stages import Stages
from lpkit.solver import report
from lpkit.solver.solution import Solution


class GuidedDriver(Driver):
    """Pauses after each iteration, and writes it down in `turns`."""

    def __init__(
        self,
        stages: Stages,
        start: Bytes | None,
        offered: Sequence[Method],
        choices: Mapping[int, Choice],
    ) -> None:
        self.choices = choices
        self.guides: dict[str, Guide] = {}
        super().__init__(stages, start, offered)
        self.batch_lines = 1
        self.turns: deque[Turn] = deque()
        self.reached: Position | None = None  # by the last pivot

    @property
    def guide(self) -> Guide:
        return self.guides[self.running.algorithm]

    def prepared(self, method: Method) -> Method:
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
        self.turns.append(Turn(before, choice, line, tuple(flipped)))
        self.reached = Position.of(lp, self.guide.method)

    def last_turn(self) -> Turn:
        position, priced = self.guide.position, self.guide.priced
        if position is None:  # the verdict needed no algorithm
            self.termination.evaluate()
            return Turn(Position.of(self.lp, self.guide.method))
        if self.reached is not None and self.reached.iteration > position.iteration:
            return Turn(self.reached)  # stopped straight after a pivot, as in a cycle
        if priced is None:
            return Turn(position)
        return Turn(position, Choice(position.algorithm, position.phase, priced))


class Playthrough:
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
        self.stages = Stages(model, user_units(problem), options, monitor)
        if start is not None:
            self.stages.start = starting_basis(start, problem, model, options, monitor)
        self.solution: Solution | None = None
        self.turns = self.play(choices)

    def next_turn(self) -> Turn:
        """Ctrl-C is held back until the engine has returned. It spoils the playthrough."""
        self.monitor.resume()
        with self.monitor.catching_interrupts():
            turn = next(self.turns)
        if self.monitor.is_interrupted:
            raise KeyboardInterrupt
        return turn

    def play(self, choices: Mapping[int, Choice]) -> Iterator[Turn]:
        stages, monitor, method = self.stages, self.monitor, self.algorithm.method
        result = stages.settle_crossed_bounds()
        start = stages.start
        start = None if start is None else completed_start(start, stages.model, monitor)
        engine = Engine(start, partial(GuidedDriver, choices=choices))
        driver = cast(GuidedDriver, engine.load(stages, [method]))
        if result is None:
            for _ in driver.run():
                monitor.charge("simplex")
                while driver.turns:
                    yield driver.turns.popleft()
            result = engine.finish(stages)
        solution = report.solution_of(
            lambda: self.problem, sign_of(self.problem), self.model, result, self.algorithm, monitor
        )
        yield from driver.turns  # those with which the engine refined the result
        self.solution = solution
        yield driver.last_turn()
