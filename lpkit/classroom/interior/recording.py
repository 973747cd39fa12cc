"""Watches the solver's own interior point method, and keeps each point and each Newton solve."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lpkit.classroom.geometry.central_path import CentralStart, NoCentralPath
from lpkit.classroom.interior.equations import Equations
from lpkit.core.options import Options, parse_options
from lpkit.core.problem import Problem
from lpkit.methods.interior.algorithm import InteriorAlgorithm, InteriorSolver
from lpkit.methods.interior.driver import InteriorPoint
from lpkit.methods.interior.iterate import Iterate, Variables
from lpkit.methods.interior.iteration import Iteration
from lpkit.methods.interior.movement import complementarity_after, longest_step
from lpkit.methods.interior.steps.base import InteriorStep, Move
from lpkit.methods.interior.steps.mehrotra import Mehrotra
from lpkit.methods.interior.user_parts import WatchedIteration, WatchedNewton
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import ModelTransforms
from lpkit.solver.pipeline import solve_to_a_basis
from lpkit.solver.solution import Solution

PLAIN = {"algorithm": "ip", "textbook": True, "kkt": "direct", "crossover": False}


@dataclass(frozen=True)
class InteriorIterate:
    """`values` are those of all the unknowns, and `x` those of the model's variables."""

    values: Floats
    x: Floats
    mu: float
    objective: float
    dual_objective: float


@dataclass(frozen=True)
class Direction:
    """A solution of the Newton system. One that a step has put together has no `right_side`."""

    name: str
    right_side: Floats | None
    change: Floats
    """Of each unknown, in a step of length 1."""
    primal_limit: float
    """The length at which a slack reaches 0."""
    dual_limit: float
    mu_at_limits: float
    """After steps of those lengths, or of 1 if that is less."""
    sigma: float | None = None
    """If it aims at one value for all the products: that value over mu."""


@dataclass(frozen=True)
class InteriorIteration:
    """`taken` is the one of the `directions` that led from `before` to `after`."""

    number: int
    before: InteriorIterate
    after: InteriorIterate
    directions: list[Direction]
    taken: Direction
    sigma: float | None
    primal_step: float
    dual_step: float


class Recorder:
    """Its `equations` are known once the start has been placed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.equations: Equations
        self.points: list[InteriorIterate] = []
        self.iterations: list[InteriorIteration] = []
        self.directions: list[Direction] = []  # of the iteration that is under way

    def started(self, point: Iterate) -> None:
        self.equations = Equations(self.problem, point)
        self.reached(point)

    def reached(self, point: Iterate) -> None:
        values, sign = self.equations.vector_of(point), self.equations.sign
        objectives = sign * point.primal_objective + 0.0, sign * point.dual_objective + 0.0
        x = values[: self.equations.columns]
        self.points.append(InteriorIterate(values, x, point.mean_product(), *objectives))

    def solved(self, point: Iterate, direction: Variables, change: Floats, removed: float) -> None:
        if self.points:  # a start may solve the system too
            equations, name = self.equations, f"solve {len(self.directions) + 1}"
            residuals = removed * equations.residuals(self.points[-1].values)
            right_side = np.r_[residuals, change[equations.bounds]]
            self.directions.append(self.measured(name, right_side, point, direction))

    def measured(
        self, name: str, right_side: Floats | None, point: Iterate, direction: Variables
    ) -> Direction:
        primal = longest_step(point.gap, direction.gap, np.inf)[0]
        dual = longest_step(point.dual, direction.dual, np.inf)[0]
        total = complementarity_after(point, direction, min(primal, 1.0), min(dual, 1.0))
        change, mu = self.equations.vector_of(direction), total / max(point.bounds, 1)
        return Direction(name, right_side, change, primal, dual, mu)

    def chose(self, step: InteriorStep, point: Iterate, direction: Variables) -> None:
        is_mehrotras = isinstance(step, Mehrotra) and step.is_built_in()
        self.directions = [self.explained(k, is_mehrotras) for k in range(len(self.directions))]
        chosen = self.measured("the step's own", None, point, direction)
        same = (it for it in self.directions if np.array_equal(it.change, chosen.change, True))
        # A corrector may equal the predictor, which is never taken.
        self.taken = next((it for it in same if it.name != "predictor"), chosen)
        if self.taken is chosen:
            self.directions.append(chosen)
        self.sigma = (self.directions[1] if is_mehrotras else self.taken).sigma

    def explained(self, k: int, is_mehrotras: bool) -> Direction:
        """Reads sigma off the right side, so that no step has to report it. The products' part is
        ``sigma * mu - products``, from which a corrector takes the predictor's products too."""
        direction, point, equations = self.directions[k], self.points[-1], self.equations
        if is_mehrotras:
            name = ("predictor", "corrector")[k] if k < 2 else f"centring {k - 1}"
            direction = replace(direction, name=name)
        elif len(self.directions) == 1:
            direction = replace(direction, name="Newton")
        if direction.right_side is None or not 0 < point.mu < np.inf:
            return direction
        plain = direction.right_side[len(equations.sides) :] + equations.products(point.values)
        corrected = plain + equations.products(self.directions[0].change)
        for targets in [plain] if k == 0 else [corrected] if is_mehrotras else [plain, corrected]:
            if np.ptp(targets) <= 1e-6 * point.mu:
                sigma = float(np.median(targets)) / point.mu
                return replace(direction, sigma=sigma if abs(sigma) > 1e-13 else 0.0)
        return direction

    def moved(self, point: Iterate, primal: float, dual: float) -> None:
        self.reached(point)
        number, (before, after) = len(self.iterations) + 1, self.points[-2:]
        choice = self.directions, self.taken, self.sigma
        self.iterations.append(InteriorIteration(number, before, after, *choice, primal, dual))
        self.directions = []


class RecordedNewton(WatchedNewton):
    def solve(
        self,
        change: Floats,
        into: Variables | None = None,
        removed: float = 1.0,
        looseness: float = 1.0,
    ) -> Variables:
        direction = super().solve(change, into, removed, looseness)
        self.recorder.solved(self.point, direction, self.change, removed)
        return direction

    def report_to(self, recorder: Recorder) -> None:
        self.recorder = recorder


class RecordedIteration(WatchedIteration):
    newton: RecordedNewton

    def prepare_step(self) -> None:
        super().prepare_step()  # which may move the start
        self.newton.recorder.started(self.point)

    def choose_step(self) -> Move:
        direction, primal, dual = super().choose_step()
        self.newton.recorder.chose(self.step, self.point, direction)
        return direction, primal, dual

    def iterate(self) -> tuple[float, float]:
        lengths = super().iterate()
        self.newton.recorder.moved(self.point, *lengths)
        return lengths


class RecordedInteriorPoint(InteriorPoint):
    recorder: Recorder

    def new_iteration(self) -> Iteration:
        newton = RecordedNewton(self.point, self.system, self.kkt)
        newton.report_to(self.recorder)
        return RecordedIteration(newton, self.start, self.step, self.units)


class RecordedAlgorithm(InteriorAlgorithm):
    """The options must leave the model as it is."""

    def __init__(self, options: Options, recorder: Recorder) -> None:
        super().__init__(options)
        self.recorder = recorder

    def load(self, transforms: ModelTransforms) -> InteriorSolver:
        self.prepared = interior = RecordedInteriorPoint(
            transforms.model, self.kkt, self.options, transforms.monitor, transforms.units
        )
        interior.recorder = self.recorder
        return InteriorSolver(self, transforms)


class RecordedSolve:
    """Without `start`, it starts on the central path, or else has a `note` on why it does not."""

    def __init__(
        self, problem: Problem, step: Any = "gondzio", start: Any = None, maxiter: int | None = None
    ) -> None:
        self.note = ""
        if start is None:
            try:
                start = CentralStart(problem)
            except NoCentralPath as reason:
                self.note = f"The start is Mehrotra's, since there is {reason}."
        chosen = {"interior_step": step, "interior_start": start, "maxiter": maxiter}
        self.options, self.recorder = parse_options(PLAIN | chosen), Recorder(problem)
        algorithm = RecordedAlgorithm(self.options, self.recorder)
        self.solution: Solution = solve_to_a_basis(problem, self.options, algorithm)[0]
