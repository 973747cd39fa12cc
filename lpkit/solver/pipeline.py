"""`solve`: from a problem, through presolve and an algorithm, to a verified solution."""

from typing import Any

from lpkit.core.log import user_units
from lpkit.core.lp_data import minimisation_of
from lpkit.core.monitor import Monitor
from lpkit.core.options import Options, parse_options
from lpkit.core.problem import (
    Formulation,
    Problem,
    is_discrete,
    sign_of,
    snapshot,
    validated,
    without_conditions,
)
from lpkit.core.witness import NO_WITNESS, Witness
from lpkit.io.adapters import as_problem
from lpkit.methods.algorithm import Algorithm, solve_model
from lpkit.methods.simplex.start.warm_start import offered_basis, starting_basis
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import ModelTransforms
from lpkit.solver import report
from lpkit.solver.choice import algorithm_for
from lpkit.solver.solution import Solution


def solve(problem: Problem | Formulation, **keywords: Any) -> Solution:
    """Solve a linear or a mixed-integer program.

    The keywords are the options that `lpkit solve --help` lists, such as `algorithm`, `pricing`,
    `ratio_test`, `presolver`, `start`, `maxtime` and `logfreq`.

    An infeasible or unbounded model is a result, and so is a limit or Ctrl-C: see the status.
    """
    if isinstance(problem, Formulation):
        return problem.solve(**keywords)
    options = parse_options(keywords)
    return solve_to_a_basis(validated(as_problem(problem)), options)[0]


def is_integer_solve(problem: Problem, options: Options) -> bool:
    return not options.relaxint and (options.lazy is not None or is_discrete(problem))


def solve_to_a_basis(
    problem: Problem,
    options: Options,
    algorithm: Algorithm | None = None,
    witness: Witness = NO_WITNESS,
) -> tuple[Solution, Bytes | None]:
    """The solution, and its basis statuses if it has any. The options choose the algorithm, unless
    one is given."""
    report.check_destinations(options)
    is_integer = is_integer_solve(problem, options)
    algorithm = algorithm or algorithm_for(options, problem if is_integer else None)
    options = algorithm.options  # it may have settled what was left automatic
    offer = None if is_integer else offered_basis(options)
    monitor = Monitor(options, problem.A.shape[0])
    report.open_log(monitor, lambda: problem, algorithm)
    problem = snapshot(problem, options.objsense or problem.sense)
    relaxation = without_conditions(problem)
    problem, model = problem if is_integer else relaxation, minimisation_of(relaxation)
    if is_integer:
        model.integer = problem.integer
    with monitor.catching_interrupts():
        transforms = ModelTransforms(model, user_units(problem), options, monitor, witness)
        if offer is not None:
            transforms.start = starting_basis(offer, problem, model, options, monitor)
        result = solve_model(transforms, algorithm)
    solution = report.concluded(
        lambda: problem, sign_of(problem), model, result, algorithm, monitor
    )
    is_basic = result.point.has_basis and not options.iis
    return solution, result.point.basis_status if is_basic else None
