"""The one way into the simplex: load a model, solve it to a verified result, and keep the state.

`solve`, `Solver`, the crossover, the stepper, the search for an irreducible infeasible set,
decomposition and branch and cut all hold an engine. The basis carries over from one model to a
slightly different one, and in an `EditableEngine` so do its LU factors and the pricing weights.
"""

from collections.abc import Callable, Sequence

from lpkit.methods.simplex.accuracy.recovery import drive
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.resolve.edits import load_basis
from lpkit.methods.simplex.solver import Driver
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms


class Engine:
    """`basis_status` is where the next solve starts; None stands for the crash basis. This class
    takes the model as its caller has scaled it. `make_driver` lets a caller pause the pivots."""

    may_use_fractions = True  # as the last resort, which a caller with a better one turns off

    def __init__(
        self, basis_status: Bytes | None = None, make_driver: Callable[..., Driver] = Driver
    ) -> None:
        self.basis_status, self.make_driver = basis_status, make_driver
        self.driver: Driver | None = None
        self.method: PivotRules  # the one that the last solve began with

    def solve(
        self, transforms: ModelTransforms, methods: Sequence[PivotRules], is_last: bool = True
    ) -> CheckedPoint:
        """Solve `transforms.model` by whichever of the methods suits the basis."""
        self.load(transforms, methods)
        return self.finish(transforms, is_last)

    def load(self, transforms: ModelTransforms, methods: Sequence[PivotRules]) -> Driver:
        """Get ready to solve. The caller may work on the driver's basis before it calls
        `finish`."""
        driver, self.driver = self.driver, None  # an exception may leave it in any state
        if driver is not None and self.has_reloaded(driver, transforms):
            driver.restart(transforms, methods)
        else:
            driver = self.new_driver(transforms, methods)
        self.driver = driver
        return driver

    def finish(
        self, transforms: ModelTransforms, is_last: bool = True, method: PivotRules | None = None
    ) -> CheckedPoint:
        """`method` takes over if the result does not hold up; by default the first that was
        offered."""
        driver, self.driver = self.driver, None
        assert driver is not None
        result = drive(
            driver, transforms, method or driver.offered[0], is_last, self.may_use_fractions
        )
        self.basis_status = result.point.basis_status
        self.method, self.driver = driver.asked, driver if driver.has_last_word else None
        return result

    def has_reloaded(self, driver: Driver, transforms: ModelTransforms) -> bool:
        """Whether the old driver now holds the new model. Only an `EditableEngine` can do that."""
        return False

    def new_driver(self, transforms: ModelTransforms, methods: Sequence[PivotRules]) -> Driver:
        return self.make_driver(transforms, self.basis_status, methods)

    def start_from(self, basis_status: Bytes) -> None:
        """In the place of the last basis. The model must not have grown since the first solve."""
        self.basis_status = basis_status
        if self.driver is not None:
            load_basis(self.driver.lp, basis_status)
