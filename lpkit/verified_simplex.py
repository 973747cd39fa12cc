"""Runs a simplex until its result holds for the original model. Every algorithm may end so."""

from dataclasses import replace

from lpkit.jit import Bytes
from lpkit.model import Point
from lpkit.monitor import Monitor
from lpkit.simplex.driver import Driver
from lpkit.simplex.strategies import Method
from lpkit.solution import Status
from lpkit.stages import Stages, Verified

MOST_REFINEMENTS = 4


def driver_for(
    stages: Stages, method: Method, start: Bytes | None, is_warm: bool = False
) -> Driver:
    """From a warm start `method` runs both its phases. Any other start is a basis to be finished
    by whichever method it is feasible for."""
    driver = Driver(stages.model, start, method, stages.options, stages.monitor, stages.units)
    driver.is_continuing &= not is_warm
    return driver


def drive(driver: Driver, stages: Stages, method: Method, is_last: bool = True) -> Verified:
    """Where a result does not hold up, `method` goes on from its basis in the original model."""
    result = refined(driver, stages)
    if not result.is_proved and stages.has_reshaped:
        driver.close(is_last=False)
        stages.monitor.note("The simplex goes on with the original model, from the restored basis.")
        stages = stages.afresh()
        stages.scale()
        driver = driver_for(stages, method, result.point.places)
        result = refined(driver, stages)
    driver.close(is_last)
    return result if result.is_proved else doubted(result, stages.monitor)


def refined(driver: Driver, stages: Stages) -> Verified:
    """Solve, and go on with tighter tolerances while the original model's are exceeded."""
    for _ in range(MOST_REFINEMENTS):
        point = profiled(driver) if stages.options.profile else driver.solve()
        stages.monitor.charge("simplex")
        result = stages.verified(point)
        has_ray = result.point.ray is not None
        if result.is_proved or not (result.point.status == Status.OPTIMAL or has_ray):
            break
        primal, dual = result.residuals.overshoot(stages.options)
        excess = (primal, 0.0 if has_ray else dual)
        driver.tighten(*(excess[::-1] if stages.is_dualized else excess))
    return result


def profiled(driver: Driver) -> Point:
    driver.lp.stopwatch.start()
    point = driver.solve()
    for step, seconds in driver.lp.stopwatch.seconds().items():
        driver.monitor.kernel_times[step] = driver.monitor.kernel_times.get(step, 0.0) + seconds
    return point


def doubted(result: Verified, monitor: Monitor) -> Verified:
    """A verdict whose evidence fails on the user's own model is not passed on as it is."""
    point = result.point
    if point.status == Status.OPTIMAL:
        return result._replace(point=replace(point, status=Status.CONDITIONAL_OPTIMAL))
    if point.status != Status.FAILED:
        monitor.note(f"The model seems {point.status.lower()}, but the proof fails when unscaled.")
    return result._replace(point=replace(point, status=Status.FAILED, farkas=None, ray=None))
