"""The interior point method itself: a start, and then one iteration after another."""

from lpkit.methods.interior.iterate import evaluate, restore_constants
from lpkit.methods.interior.movement import move
from lpkit.methods.interior.newton import Newton
from lpkit.methods.interior.starts.base import InteriorStart
from lpkit.methods.interior.steps.base import InteriorStep, Move


class Iteration:
    """Moves `newton.point` towards the optimum."""

    def __init__(self, newton: Newton, start: InteriorStart, step: InteriorStep) -> None:
        self.newton, self.start, self.step = newton, start, step
        self.point = newton.point

    def place_start(self) -> None:
        self.start.place(self.newton)
        self.settle()

    def prepare_step(self) -> None:
        self.step.prepare(self.newton)
        self.settle()

    def iterate(self) -> tuple[float, float]:
        """Returns the lengths of the primal and the dual step."""
        self.newton.factorize(self.point.mean_product())
        direction, primal, dual = self.choose_step()
        move(self.point, direction, primal, dual)
        evaluate(self.point)
        return primal, dual

    def choose_step(self) -> Move:
        return self.step.choose(self.newton)

    def settle(self) -> None:
        restore_constants(self.point)
        evaluate(self.point)
