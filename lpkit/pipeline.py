"""`solve`: from a problem, through presolve and an algorithm, to a verified solution."""

from dataclasses import replace
from typing import Any

import numpy as np

from lpkit import report
from lpkit.errors import OptionError
from lpkit.log import Units, user_units
from lpkit.model import Model, Point, minimisation_of, starting_point, uncrossed
from lpkit.monitor import Monitor
from lpkit.options import Options, parse_options
from lpkit.problem import Problem, validated
from lpkit.simplex.driver import Driver
from lpkit.simplex.strategies import Method, method_from
from lpkit.solution import Solution, Status
from lpkit.stages import Stages
from lpkit.verify import Residuals

MOST_REFINEMENTS = 4


def solve(problem: Problem, **keywords: Any) -> Solution:
    """Solve a linear program. The keywords are those of the table of options.

    An infeasible or unbounded model is a result, and so is a limit or Ctrl-C: see the status.
    """
    options = parse_options(keywords)
    method = method_from(options, options.algorithm)
    problem = validated(problem)
    if problem.integer.any() and not options.relaxint:
        raise OptionError(
            f"the model has {problem.integer.sum()} integer variables, and lpkit solves only "
            "linear programs; set relaxint to solve its relaxation"
        )
    monitor = Monitor(options, problem.A.shape[0])
    sign = -1 if (options.objsense or problem.sense) == "max" else 1
    model = minimisation_of(problem, sign)
    report.open_log(monitor, problem, options, method)
    with monitor.catching_interrupts():
        units = user_units(problem.var_names[:], problem.row_names[:], sign)
        point, residuals = solve_model(model, method, options, monitor, units)
    solution = report.solution_of(model, sign, point, residuals, method, monitor)
    report.close_log(monitor, solution)
    return solution


def solve_model(
    model: Model, method: Method, options: Options, monitor: Monitor, units: Units
) -> tuple[Point, Residuals]:
    if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
        lower, upper = np.r_[model.lower, model.row_lower], np.r_[model.upper, model.row_upper]
        worst = int(np.argmax(lower - upper))
        if lower[worst] - upper[worst] > options.feastol:
            monitor.note(
                f"The lower bound of {units.name_of(worst)}, {lower[worst]:.11g}, is above its "
                f"upper bound, {upper[worst]:.11g}."
            )
            point = starting_point(model, Status.INFEASIBLE)
            return point, Residuals(model, point, options.feastol)
        model = uncrossed(model)

    stages, start = Stages(model, units, options, monitor), None
    stages.set_distant_bounds_aside()
    conflict = stages.presolve()
    if conflict is not None:
        point, residuals, is_proved = stages.verified(conflict)
        if is_proved:
            return point, residuals
        monitor.note("Its proof fails on the original model, which is solved without presolve.")
        stages = Stages(model, units, options, monitor)
    else:
        stages.dualize()
    while True:
        stages.scale()
        driver = Driver(stages.model, start, method, options, monitor, stages.units)
        point, residuals, is_proved = refined(driver, stages)
        if is_proved or not stages.has_reshaped:
            driver.close(is_last=True)
            return (point if is_proved else doubted(point, monitor)), residuals
        driver.close(is_last=False)
        monitor.note("The simplex goes on with the original model, from the restored basis.")
        stages, start = Stages(model, units, options, monitor), point.places


def refined(driver: Driver, stages: Stages) -> tuple[Point, Residuals, bool]:
    """Solve, and go on with tighter tolerances while the original model's are exceeded."""
    options = stages.options
    for _ in range(MOST_REFINEMENTS):
        point = driver.solve()
        stages.monitor.charge("simplex")
        point, residuals, is_proved = stages.verified(point)
        is_inexact = point.status == Status.OPTIMAL or point.ray is not None
        if is_proved or not is_inexact:
            break
        excess = residuals.overshoot(options.feastol, options.opttol)
        excess = excess if point.ray is None else (excess[0], 0.0)
        driver.tighten(*(excess[::-1] if stages.is_dualized else excess))
    return point, residuals, is_proved


def doubted(point: Point, monitor: Monitor) -> Point:
    """A verdict whose evidence fails on the user's own model is not passed on as it is."""
    if point.status == Status.OPTIMAL:
        return replace(point, status=Status.CONDITIONAL_OPTIMAL)
    if point.status != Status.FAILED:
        monitor.note(f"The model seems {point.status.lower()}, but the proof fails when unscaled.")
    return replace(point, status=Status.FAILED, farkas=None, ray=None)
