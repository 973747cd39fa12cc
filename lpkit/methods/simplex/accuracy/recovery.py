"""What is tried when the simplex's point fails its check on the original model.

Each step is taken only if it applies, and is recorded in the result as a `Recovery`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from lpkit.core.certificates import improving_ray
from lpkit.core.lp_data import LpData, Point, directions_of, has_extreme_numbers, without_costs
from lpkit.core.monitor import Stopped
from lpkit.core.status import Recovery, Status
from lpkit.methods.simplex.accuracy.dependent_rows import rests_on_rounding
from lpkit.methods.simplex.accuracy.exact import finish_exactly, is_small
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules, cleanup_method
from lpkit.numerics.jit import Bytes
from lpkit.presolve.distant_bounds import has_distant_bounds
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

if TYPE_CHECKING:
    from lpkit.methods.simplex.solver import SimplexSolver

MOST_REFINEMENTS = 3
TIGHTEST_TOLERANCE = 1e-11
WITH_POINT = (Status.OPTIMAL, Status.CONDITIONAL_OPTIMAL)

NewSolver = Callable[[Bytes | None], "SimplexSolver"]


def recovered(
    solver: "SimplexSolver", checked: CheckedPoint, new_solver: NewSolver
) -> tuple[CheckedPoint, "SimplexSolver | None"]:
    """The result, and the solver if that still holds it."""
    transforms, is_dual_unreliable, is_spoilt = solver.transforms, False, False
    if not checked.is_proved:
        checked = with_tighter_tolerances(solver, checked)
    if transforms.is_dualized:
        is_dual_unreliable = rests_on_ill_conditioned_dual(checked, transforms)
    if transforms.options.textbook and not is_dual_unreliable:
        is_spoilt = rests_on_distant_bound(checked, transforms)
    if checked.is_proved and not (is_dual_unreliable or is_spoilt):
        solver.close(solver.is_last)
        return checked, solver
    attempts = Attempts(solver, checked, new_solver)
    if is_dual_unreliable:
        attempts.without_dualizing()
    if is_spoilt:
        attempts.without_distant_bounds()
    while not attempts.checked.is_proved and attempts.transforms.has_reshaped:
        attempts.on_the_original_model()
    if not attempts.checked.is_proved and attempts.has_met_unbounded_ray:
        attempts.with_point_and_ray_apart()
    is_wanted = attempts.is_a_textbook_cycle()
    if not (attempts.checked.is_proved or attempts.checked.point.status in WITH_POINT or is_wanted):
        attempts.by_the_other_method()
    attempts.solver.close(solver.is_last)
    may_use_fractions = solver.may_use_fractions and is_small(transforms.original)
    if not (attempts.checked.is_proved or is_wanted) and may_use_fractions:
        attempts.in_exact_arithmetic()
    return attempts.result(), None


def with_tighter_tolerances(solver: "SimplexSolver", checked: CheckedPoint) -> CheckedPoint:
    """Go on while the optimum exceeds the tolerances in the original model's units."""
    transforms = solver.transforms
    for _ in range(MOST_REFINEMENTS):
        is_optimal = checked.point.status == Status.OPTIMAL
        if checked.is_proved or not is_optimal or transforms.is_in_doubt(checked):
            break
        excess = checked.residuals.overshoot(transforms.options)
        solver.termination.tighten(*(excess[::-1] if transforms.is_dualized else excess))
        checked = transforms.verified(solver.run())
    return checked


def rests_on_ill_conditioned_dual(checked: CheckedPoint, transforms: ModelTransforms) -> bool:
    """Rows that nearly depend on each other are columns of the dual, where none can give way."""
    point, verdicts = checked.point, (*WITH_POINT, Status.INFEASIBLE, Status.FAILED)
    if point.status not in verdicts:
        return False
    feastol = transforms.options.feastol
    return point.status == Status.FAILED or rests_on_rounding(transforms.original, point, feastol)


def rests_on_distant_bound(checked: CheckedPoint, transforms: ModelTransforms) -> bool:
    """Textbook mode keeps distant bounds, and resting on one may cost an optimum its digits."""
    if checked.point.status != Status.OPTIMAL:
        return False
    is_spoilt = not checked.is_proved or checked.residuals.is_ill_conditioned(transforms.options)
    return is_spoilt and has_distant_bounds(transforms.model)


class Attempts:
    """The latest solver, its model and its result. Each step replaces them."""

    def __init__(self, solver: "SimplexSolver", checked: CheckedPoint, new: NewSolver) -> None:
        self.solver, self.checked, self.new_solver = solver, checked, new
        self.transforms, self.monitor = solver.transforms, solver.monitor
        self.method = solver.fallback
        self.has_met_unbounded_ray = solver.termination.has_met_unbounded_ray

    def begin(self, step: Recovery | None, note: str = "") -> ModelTransforms:
        """End the last attempt, and return to the original model."""
        self.solver.close(is_last=False)
        if step is not None:
            self.monitor.note(note, step)
        self.transforms = self.transforms.afresh()
        return self.transforms

    def solve(
        self, transforms: ModelTransforms, method: PivotRules, start: Bytes | None = None
    ) -> CheckedPoint:
        self.solver = solver = self.new_solver(start).load(transforms, [method])
        solver.is_continuing = start is not None
        checked = with_tighter_tolerances(solver, transforms.verified(solver.run()))
        self.has_met_unbounded_ray |= solver.termination.has_met_unbounded_ray
        return checked

    def without_dualizing(self) -> None:
        note = "The dual is too ill-conditioned, so the solve starts again on the original model."
        transforms = self.begin(Recovery.WITHOUT_DUALIZING, note)
        transforms.set_distant_bounds_aside()
        transforms.scale()
        self.checked = self.solve(transforms, self.method)

    def without_distant_bounds(self) -> None:
        note = "Distant bounds drown the other values, so the solve starts again without."
        transforms = self.begin(Recovery.WITHOUT_DISTANT_BOUNDS, note)
        transforms.set_distant_bounds_aside()
        self.checked = self.solve(transforms, self.method)

    def on_the_original_model(self) -> None:
        """An optimum whose residuals hold may need only the simplex's finer check, and no pivot."""
        is_in_doubt, before = self.transforms.is_in_doubt(self.checked), self.monitor.iterations
        note = "The simplex goes on with the original model, from the restored basis."
        transforms = self.begin(None if is_in_doubt else Recovery.ORIGINAL_MODEL, note)
        if is_in_doubt:
            self.monitor.say("The simplex checks the restored basis in the original model.")
            transforms.set_distant_bounds_aside()
        transforms.scale()
        self.checked = self.solve(transforms, self.method, self.checked.point.basis_status)
        if is_in_doubt and self.monitor.iterations > before:
            note = "The restored basis fell short; the simplex went on in the original model."
            self.monitor.note(note, Recovery.ORIGINAL_MODEL)

    def with_point_and_ray_apart(self) -> None:
        """The path to a ray may lead so far out that rounding spoils the point or the ray. The two
        need not belong together, so each is sought in a model that keeps its values small."""
        whole, point = self.transforms.afresh(), self.checked.point

        def solve(note: str, model: LpData, feastol: float) -> Point:
            self.begin(Recovery.POINT_AND_RAY_APART, note)
            options = replace(whole.options, feastol=feastol)
            part = ModelTransforms(model, whole.units, options, self.monitor)
            part.scale()
            return self.solve(part, self.method).point

        if (ray := point.ray) is None:
            note = "The model seems unbounded. A solve of its own looks for the ray."
            direction = solve(note, directions_of(whole.original), TIGHTEST_TOLERANCE)
            if direction.status not in (Status.OPTIMAL, Status.FAILED, Status.INFEASIBLE):
                self.checked = whole.verified(replace(point, status=direction.status))  # a limit
                return
            if (ray := improving_ray(whole.original, direction.x, direction.duals)) is None:
                return
        note = "The model has a ray. A solve without costs looks for a feasible point."
        point = solve(note, without_costs(whole.original), whole.options.feastol)
        if point.status == Status.OPTIMAL:
            point = replace(point, status=Status.UNBOUNDED, ray=ray)
        self.checked = whole.verified(point)

    def is_a_textbook_cycle(self) -> bool:
        """Without perturbation a cycle is what the user came to see, unless rounding caused it."""
        is_plain = self.solver.has_cycled and not self.transforms.options.perturbation
        return is_plain and not has_extreme_numbers(self.transforms.original)

    def by_the_other_method(self) -> None:
        other = cleanup_method("primal" if self.method.algorithm == "dual" else "dual")
        note = f"The {other.algorithm} simplex starts afresh, with devex pricing."
        transforms = self.begin(Recovery.OTHER_SIMPLEX, note)
        transforms.scale()
        self.checked = self.solve(transforms, other)

    def in_exact_arithmetic(self) -> None:
        transforms, monitor, point = self.transforms.afresh(), self.monitor, self.checked.point
        before, trouble = monitor.iterations, "Floating point could not settle the model"
        try:
            exact = finish_exactly(transforms.original, point.basis_status, monitor)
        except Stopped as stop:
            monitor.note(f"{trouble}, and exact arithmetic was stopped.", Recovery.EXACT_ARITHMETIC)
            monitor.charge("simplex")
            stopped = replace(point, status=stop.status, farkas=None, ray=None)
            self.checked = transforms.verified(stopped)
            return
        checked, pivots = transforms.verified(exact), monitor.iterations - before
        how = f"so it was solved in exact arithmetic, with {pivots} more pivots by Bland's rule"
        monitor.note(f"{trouble}, {how}.", Recovery.EXACT_ARITHMETIC)
        if checked.is_proved or point.status not in WITH_POINT:
            self.checked = checked

    def result(self) -> CheckedPoint:
        """A verdict whose evidence fails on the user's own model is not passed on as it is."""
        checked, point = self.checked, self.checked.point
        if checked.is_proved:
            return checked
        if point.status in WITH_POINT:
            return checked._replace(point=replace(point, status=Status.CONDITIONAL_OPTIMAL))
        if point.status != Status.FAILED:
            verdict = point.status.lower()
            self.monitor.note(f"The model seems {verdict}, but the proof fails when unscaled.")
        return checked._replace(point=replace(point, status=Status.FAILED, farkas=None, ray=None))
