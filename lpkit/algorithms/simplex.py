"""The simplex methods, run until their result holds for the original model."""

from dataclasses import replace

from lpkit.algorithms.base import Algorithm
from lpkit.jit import Bytes
from lpkit.model import Point
from lpkit.monitor import Monitor
from lpkit.options import Options
from lpkit.simplex.driver import Driver
from lpkit.simplex.strategies import Method, method_from
from lpkit.solution import Status
from lpkit.stages import Stages, Verified
from lpkit.warm_start import completed_start

MOST_REFINEMENTS = 4


class SimplexAlgorithm(Algorithm):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        # From a warm start, exact weights would cost more than the few pivots that follow.
        is_warm = options.basis == "warmstart" and not options.textbook
        pricing = options.pricing or ("devex" if is_warm else None)
        self.method = method_from(
            replace(options, pricing=pricing) if is_warm else options, self.name
        )
        self.title = f"{options.algorithm.title()} Simplex"
        self.pricing, self.ratio_test = self.method.pricing.name, self.method.ratio_test.name

    def announcement(self) -> str:
        return (
            f"The {self.title} algorithm is used, with {self.pricing} pricing and the "
            f"{self.ratio_test} ratio test."
        )

    def run(self, stages: Stages) -> Verified:
        stages.scale()
        start, method = stages.start, self.method
        if start is not None:
            start = completed_start(start, stages.model, stages.monitor)
        return drive(driver_for(stages, method, start, is_warm=True), stages, method)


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
