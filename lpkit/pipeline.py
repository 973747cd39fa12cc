"""`solve`: from a problem, through scaling and an algorithm, to a verified solution."""

from dataclasses import replace
from typing import Any

import numpy as np

from lpkit import report
from lpkit.errors import OptionError
from lpkit.log import Units, user_units
from lpkit.model import Model, Point, minimisation_of, slack_basis
from lpkit.monitor import Monitor
from lpkit.options import Options, parse_options
from lpkit.presolve.scaling import Scaling
from lpkit.problem import Problem, validated
from lpkit.simplex.driver import Driver
from lpkit.simplex.strategies import Method, method_from
from lpkit.solution import Solution, Status
from lpkit.verify import Residuals, farkas_proof, improving_ray

MOST_REFINEMENTS = 4
CERTIFICATE_TOLERANCE = 1e-7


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
        units = user_units(problem.var_names, problem.row_names, sign)
        point, residuals = solve_model(model, method, options, monitor, units)
    solution = report.solution_of(model, sign, point, residuals, method, monitor)
    report.close_log(monitor, solution)
    return solution


def solve_model(
    model: Model, method: Method, options: Options, monitor: Monitor, units: Units
) -> tuple[Point, Residuals]:
    if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
        monitor.note("A lower bound is above its upper bound.")
        x = np.where(np.isfinite(model.lower), model.lower, np.minimum(model.upper, 0.0))
        point = Point(Status.INFEASIBLE, x, np.zeros(model.rows), slack_basis(model))
        return point, Residuals(model, point, options.feastol)

    scaling = Scaling(model) if options.scale == "automatic" else None
    scaled = scaling.apply(model) if scaling else model
    units = units.scaled(scaling.column, scaling.row, scaling.objective) if scaling else units
    monitor.charge("scaling")
    driver = Driver(scaled, slack_basis(model), method, options, monitor, units)
    for _ in range(MOST_REFINEMENTS):
        point = driver.solve()
        monitor.charge("simplex")
        point = scaling.undo(point) if scaling else point
        residuals = Residuals(model, point, options.feastol)
        point = judged(model, point, residuals, options, monitor)
        monitor.charge("verification")
        if point.status != Status.CONDITIONAL_OPTIMAL:
            break
        driver.tighten(
            residuals.primal_excess / options.feastol, residuals.dual_excess / options.opttol
        )
    driver.close()
    return point, residuals


def judged(
    model: Model, point: Point, residuals: Residuals, options: Options, monitor: Monitor
) -> Point:
    """Let a verdict stand only if its evidence holds for the user's own model."""
    is_feasible = residuals.primal_excess <= options.feastol
    if point.status == Status.OPTIMAL:
        if is_feasible and residuals.dual_excess <= options.opttol:
            return point
        return replace(point, status=Status.CONDITIONAL_OPTIMAL)
    if point.farkas is not None:
        point = replace(point, farkas=farkas_proof(model, point.farkas, CERTIFICATE_TOLERANCE))
    elif point.ray is not None:
        point = replace(point, ray=improving_ray(model, point.ray, CERTIFICATE_TOLERANCE))
    else:
        return point
    if point.farkas is None and point.ray is None:
        monitor.note(f"The model seems {point.status.lower()}, but the proof fails when unscaled.")
        return replace(point, status=Status.FAILED)
    return point
