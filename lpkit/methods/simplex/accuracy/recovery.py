"""Runs a simplex until its result holds for the original model. Every algorithm may end so."""

from dataclasses import replace

from lpkit.core.certificates import improving_ray
from lpkit.core.lp_data import LpData, Point, directions_of, has_extreme_numbers, without_costs
from lpkit.core.monitor import Monitor, Stopped
from lpkit.core.status import Status
from lpkit.methods.simplex.accuracy.dependent_rows import rests_on_rounding
from lpkit.methods.simplex.accuracy.exact import finish_exactly, is_small
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules, cleanup_method
from lpkit.methods.simplex.solver import Driver
from lpkit.presolve.distant_bounds import has_distant_bounds
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

MOST_REFINEMENTS = 4
TIGHTEST_TOLERANCE = 1e-11
WITH_POINT = (Status.OPTIMAL, Status.CONDITIONAL_OPTIMAL)


def drive(
    driver: Driver,
    transforms: ModelTransforms,
    method: PivotRules,
    is_last: bool = True,
    may_use_fractions: bool = True,
) -> CheckedPoint:
    """Where a result does not hold up, `method` goes on from its basis in the original model."""
    monitor, result = transforms.monitor, refined(driver, transforms)
    is_misled = is_misled_by_the_dual(result, transforms)
    starts_again = is_misled or is_drowned(result, transforms)
    if result.is_proved and not starts_again:
        driver.close(is_last)
        return result
    seems_unbounded, driver.has_last_word = driver.termination.has_met_unbounded_ray, False
    if starts_again:
        driver.close(is_last=False)
        monitor.note(
            "The dual is too ill-conditioned, so the solve starts again on the original model."
            if is_misled
            else "Distant bounds drown the other values, so the solve starts again without."
        )
        transforms = transforms.afresh()
        transforms.set_distant_bounds_aside()
        if is_misled:
            transforms.scale()
        result = refined(driver := Driver(transforms, None, [method]), transforms)
    while not result.is_proved and transforms.has_reshaped:
        driver.close(is_last=False)
        is_mere_doubt, before = transforms.is_in_doubt(result), monitor.iterations
        transforms = transforms.afresh()
        if is_mere_doubt:
            monitor.say("The simplex checks the restored basis in the original model.")
            transforms.set_distant_bounds_aside()
        else:
            monitor.note("The simplex goes on with the original model, from the restored basis.")
        transforms.scale()
        driver = Driver(transforms, result.point.basis_status, [method])
        driver.is_continuing = True
        result = refined(driver, transforms)
        if is_mere_doubt and monitor.iterations > before:
            monitor.note(
                "The restored basis fell short; the simplex went on in the original model."
            )
        seems_unbounded |= driver.termination.has_met_unbounded_ray
    if not result.is_proved and seems_unbounded:
        driver, result = proved_in_two_parts(driver, transforms.afresh(), method, result)
    # Without perturbation a cycle is what the user came to see, unless rounding has caused it.
    is_lesson = (
        driver.has_cycled
        and not transforms.options.perturbation
        and not has_extreme_numbers(transforms.original)
    )
    if result.point.status not in WITH_POINT and not result.is_proved and not is_lesson:
        other = cleanup_method("primal" if method.algorithm == "dual" else "dual")
        driver.close(is_last=False)
        monitor.note(f"The {other.algorithm} simplex starts afresh, with devex pricing.")
        transforms = transforms.afresh()
        transforms.scale()
        result = refined(driver := Driver(transforms, None, [other]), transforms)
    driver.close(is_last)
    if (
        may_use_fractions
        and not result.is_proved
        and not is_lesson
        and is_small(transforms.original)
    ):
        result = finished_exactly(transforms.afresh(), result)
    return result if result.is_proved else doubted(result, monitor)


def is_misled_by_the_dual(result: CheckedPoint, transforms: ModelTransforms) -> bool:
    """Rows that nearly depend on each other are columns of the dual, where none can give way."""
    point = result.point
    if not transforms.is_dualized or point.status not in (
        *WITH_POINT,
        Status.INFEASIBLE,
        Status.FAILED,
    ):
        return False
    return point.status == Status.FAILED or rests_on_rounding(
        transforms.original, point, transforms.options.feastol
    )


def is_drowned(result: CheckedPoint, transforms: ModelTransforms) -> bool:
    """Textbook mode keeps distant bounds, and resting on one may cost an optimum its digits."""
    if not transforms.options.textbook or result.point.status != Status.OPTIMAL:
        return False
    is_spoilt = not result.is_proved or result.residuals.is_ill_conditioned(transforms.options)
    return is_spoilt and has_distant_bounds(transforms.model)


def refined(driver: Driver, transforms: ModelTransforms) -> CheckedPoint:
    """Solve, and go on with tighter tolerances while the original model's are exceeded."""
    for _ in range(MOST_REFINEMENTS):
        point = profiled(driver) if transforms.options.profile else driver.solve()
        transforms.monitor.charge("simplex")
        result = transforms.verified(point)
        if (
            result.is_proved
            or result.point.status != Status.OPTIMAL
            or transforms.is_in_doubt(result)
        ):
            break
        excess = result.residuals.overshoot(transforms.options)
        driver.tighten(*(excess[::-1] if transforms.is_dualized else excess))
    return result


def finished_exactly(transforms: ModelTransforms, result: CheckedPoint) -> CheckedPoint:
    monitor, before = transforms.monitor, transforms.monitor.iterations
    try:
        exact = transforms.verified(
            finish_exactly(transforms.original, result.point.basis_status, monitor)
        )
    except Stopped as stop:
        monitor.note("Floating point could not settle the model, and exact arithmetic was stopped.")
        monitor.charge("simplex")
        return transforms.verified(replace(result.point, status=stop.status, farkas=None, ray=None))
    monitor.note(
        "Floating point could not settle the model, so it was solved in exact arithmetic, with "
        f"{monitor.iterations - before} more pivots by Bland's rule."
    )
    has_point = result.point.status in WITH_POINT
    return result if has_point and not exact.is_proved else exact


def proved_in_two_parts(
    driver: Driver, transforms: ModelTransforms, method: PivotRules, result: CheckedPoint
) -> tuple[Driver, CheckedPoint]:
    """The path to an unbounded ray may lead so far out that rounding spoils the point or the ray.
    The two need not belong together, so each is sought in a model that keeps its values small."""

    def solve(model: LpData, feastol: float) -> Point:
        nonlocal driver
        driver.close(is_last=False)
        part = ModelTransforms(
            model,
            transforms.units,
            replace(transforms.options, feastol=feastol),
            transforms.monitor,
        )
        part.scale()
        driver = Driver(part, None, [method])
        return refined(driver, part).point

    ray = result.point.ray
    if ray is None:
        transforms.monitor.note("The model seems unbounded. A solve of its own looks for the ray.")
        direction = solve(directions_of(transforms.original), TIGHTEST_TOLERANCE)
        if direction.status not in (Status.OPTIMAL, Status.FAILED, Status.INFEASIBLE):  # a limit
            return driver, transforms.verified(replace(result.point, status=direction.status))
        ray = improving_ray(transforms.original, direction.x, direction.duals)
        if ray is None:
            return driver, result
    transforms.monitor.note(
        "The model has a ray. A solve without costs looks for a feasible point."
    )
    point = solve(without_costs(transforms.original), transforms.options.feastol)
    if point.status == Status.OPTIMAL:
        point = replace(point, status=Status.UNBOUNDED, ray=ray)
    return driver, transforms.verified(point)


def profiled(driver: Driver) -> Point:
    driver.lp.stopwatch.start()
    point = driver.solve()
    for step, seconds in driver.lp.stopwatch.seconds().items():
        driver.monitor.kernel_times[step] = driver.monitor.kernel_times.get(step, 0.0) + seconds
    return point


def doubted(result: CheckedPoint, monitor: Monitor) -> CheckedPoint:
    """A verdict whose evidence fails on the user's own model is not passed on as it is."""
    point = result.point
    if point.status in WITH_POINT:
        return result._replace(point=replace(point, status=Status.CONDITIONAL_OPTIMAL))
    if point.status != Status.FAILED:
        monitor.note(f"The model seems {point.status.lower()}, but the proof fails when unscaled.")
    return result._replace(point=replace(point, status=Status.FAILED, farkas=None, ray=None))
