"""One pass of the solver over a problem, handed out step by step.

A step is known only once its pivot is made, so the solver is a pivot ahead of what the user sees.
It never goes back: another past means another session.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from lpkit.classroom.stepping.basis_state import BasisState, Choice, Step
from lpkit.classroom.stepping.guide import Guide
from lpkit.core.basis import Basis
from lpkit.core.log import ENTERING, LEAVING
from lpkit.core.problem import Problem, sign_of
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.methods.simplex.start.warm_start import completed_start
from lpkit.methods.simplex.state import PAUSED
from lpkit.numerics.jit import Bytes, Ints
from lpkit.solver.pipeline import set_up
from lpkit.solver.report import concluded
from lpkit.solver.solution import Solution


class GuidedSolver(SimplexSolver):
    """Pauses after each iteration, and writes it down in `steps`."""

    pauses_after_pivots = True

    def __init__(self, start: Bytes | None, choices: Mapping[int, Choice]) -> None:
        super().__init__(start)
        self.choices = choices
        self.guides: dict[str, Guide] = {}
        self.steps: deque[Step] = deque()
        self.reached: BasisState | None = None  # by the last pivot

    @property
    def guide(self) -> Guide:
        return self.guides[self.running.algorithm]

    def prepared(self, method: PivotRules) -> PivotRules:
        guide = Guide(self.lp, super().prepared(method), self.choices, self.state_now)
        self.guides[method.algorithm] = guide
        return guide.guided_method()

    def state_now(self, method: PivotRules) -> BasisState:
        return BasisState.of(self.lp, method, self.termination.correction)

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
        self.reached = self.state_now(self.guide.method)

    def last_step(self) -> Step:
        position, priced = self.guide.position, self.guide.priced
        if position is None:  # the verdict needed no algorithm
            self.termination.evaluate()
            return Step(self.state_now(self.guide.method))
        if self.reached is not None and self.reached.iteration > position.iteration:
            return Step(self.reached)  # stopped straight after a pivot, as in a cycle
        if priced is None:
            return Step(position)
        return Step(position, Choice(position.algorithm, position.phase, priced))


class Session:
    """`lpkit.solve` in textbook mode, but for the `choices` that are imposed on it.

    `basic` has the first basic variables in the order in which their rows are to be shown.
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: SimplexAlgorithm,
        start: Basis | None,
        choices: Mapping[int, Choice],
        basic: Ints | None = None,
    ) -> None:
        self.algorithm, self.basic = algorithm, basic
        self.shifts: tuple[BasisState, ...] = ()
        self.problem, self.transforms = set_up(problem, algorithm, start)
        self.monitor = self.transforms.monitor
        self.solution: Solution | None = None
        self.steps = self.play(choices)

    def next_step(self) -> Step:
        """Ctrl-C is held back until the solver has paused. It spoils the session."""
        self.monitor.resume()
        with self.monitor.catching_interrupts():
            step = next(self.steps)
        if self.monitor.is_interrupted:
            raise KeyboardInterrupt
        return replace(step, state=self.in_sequence(step.state))

    def in_sequence(self, state: BasisState) -> BasisState:
        """An entering variable takes the row of the leaving one, however the solver orders them."""
        basic = (state.basic if self.basic is None else self.basic).copy()
        basic[~np.isin(basic, state.basic)] = state.basic[~np.isin(state.basic, basic)]
        self.basic = basic
        if not state.is_primal and (not self.shifts or (state.cost != self.shifts[-1].cost).any()):
            self.shifts += (state,)
        return replace(state, basic=basic, shifts=self.shifts)

    def play(self, choices: Mapping[int, Choice]) -> Iterator[Step]:
        problem, transforms, algorithm = self.problem, self.transforms, self.algorithm
        checked = transforms.settle_crossed_bounds()
        solver = GuidedSolver(completed_start(transforms), choices)
        solver.load(transforms, [algorithm.method])
        while checked is None and solver.step() == PAUSED:
            while solver.steps:
                yield solver.steps.popleft()
        checked = checked or solver.solve()
        solution = concluded(lambda: problem, sign_of(problem), transforms, checked, algorithm)
        yield from solver.steps  # the last ones, and those that refined the result
        self.solution = solution
        yield solver.last_step()
