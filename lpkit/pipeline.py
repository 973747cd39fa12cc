"""`solve`: from a problem, through presolve and an algorithm, to a verified solution."""

from typing import Any

from lpkit import report
from lpkit.algorithms import algorithm_from
from lpkit.algorithms.base import Algorithm
from lpkit.errors import OptionError
from lpkit.log import user_units
from lpkit.model import minimisation_of
from lpkit.monitor import Monitor
from lpkit.options import parse_options
from lpkit.problem import Problem, validated
from lpkit.solution import Solution
from lpkit.stages import Stages, Verified


def solve(problem: Problem, **keywords: Any) -> Solution:
    """Solve a linear program. The keywords are those of the table of options.

    An infeasible or unbounded model is a result, and so is a limit or Ctrl-C: see the status.
    """
    options = parse_options(keywords)
    algorithm = algorithm_from(options)
    problem = validated(problem)
    if problem.integer.any() and not options.relaxint:
        raise OptionError(
            f"the model has {problem.integer.sum()} integer variables, and lpkit solves only "
            "linear programs; set relaxint to solve its relaxation"
        )
    monitor = Monitor(options, problem.A.shape[0])
    sign = -1 if (options.objsense or problem.sense) == "max" else 1
    model = minimisation_of(problem, sign)
    report.open_log(monitor, problem, algorithm)
    with monitor.catching_interrupts():
        units = user_units(problem.var_names[:], problem.row_names[:], sign)
        result = solve_model(Stages(model, units, options, monitor), algorithm)
    solution = report.solution_of(model, sign, result, algorithm, monitor)
    report.close_log(monitor, solution, algorithm)
    return solution


def solve_model(stages: Stages, algorithm: Algorithm) -> Verified:
    if (crossed := stages.settle_crossed_bounds()) is not None:
        return crossed
    stages.set_distant_bounds_aside()
    if (conflict := stages.presolve()) is not None:
        result = stages.verified(conflict)
        if result.is_proved:
            return result
        stages.monitor.note("Its proof fails on the original model, which is solved as it is.")
        stages = stages.afresh()
    stages.dualize()
    return algorithm.run(stages)
