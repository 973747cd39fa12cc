"""`solve`: from a problem and its options to an algorithm, and from its result to a solution."""

from typing import Any

from lpkit.base.errors import OptionError
from lpkit.core.basis import Basis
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
from lpkit.methods.basic import basic_algorithm
from lpkit.methods.simplex.accuracy.exact_refinement import made_exact
from lpkit.methods.simplex.start.warm_start import offered_basis, starting_basis
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import ModelTransforms
from lpkit.solver import report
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
    if is_integer and options.exact:
        raise OptionError("exact=True is for linear programs; relaxint=True solves the relaxation")
    algorithm = algorithm or algorithm_for(options, problem if is_integer else None)
    start = None if is_integer else offered_basis(algorithm.options)
    problem, transforms = set_up(problem, algorithm, start, witness, may_be_exact=True)
    with transforms.monitor.catching_interrupts():
        checked = solve_model(transforms, algorithm)
        if options.exact:
            checked = made_exact(problem, checked, transforms)
    solution = report.concluded(lambda: problem, sign_of(problem), transforms, checked, algorithm)
    is_basic = checked.point.has_basis and not algorithm.options.iis
    return solution, checked.point.basis_status if is_basic else None


def set_up(
    problem: Problem,
    algorithm: Algorithm,
    start: Basis | None,
    witness: Witness = NO_WITNESS,
    may_be_exact: bool = False,
) -> tuple[Problem, ModelTransforms]:
    """Open the log. Returns a copy of the problem as it will be solved, and its model."""
    options = algorithm.options  # it may have settled what was left automatic
    if options.exact and not may_be_exact:
        raise OptionError("exact=True is for a whole solve, not for one that is taken step by step")
    copy = snapshot(problem, options.objsense or problem.sense)
    relaxation = without_conditions(copy)
    transforms = ModelTransforms.of(relaxation, options, witness)
    model, monitor = transforms.model, transforms.monitor
    report.open_log(monitor, lambda: problem, algorithm)
    if algorithm.tree is not None:
        model.integer = copy.integer
        return copy, transforms
    if start is not None:
        with monitor.catching_interrupts():
            transforms.start = starting_basis(start, relaxation, model, options, monitor)
    return relaxation, transforms


def algorithm_for(options: Options, integer_program: Problem | None = None) -> Algorithm:
    """A solve imports only the algorithm that it runs."""
    if integer_program is not None:
        from lpkit.methods.integer.algorithm import BranchAndCut

        return BranchAndCut(options, integer_program)
    if options.algorithm == "automatic":
        from lpkit.methods.automatic import AutomaticAlgorithm, with_a_simplex

        if not options.iis and options.basis != "warmstart":
            return AutomaticAlgorithm(options)
        algorithm = algorithm_for(simplex := with_a_simplex(options))
        algorithm.reason = (
            f"The {simplex.algorithm} simplex is chosen, since only a simplex serves a warm start "
            "or the search for an infeasible set."
        )
        return algorithm
    if options.iis:
        from lpkit.analysis.iis import ConflictSearch

        return ConflictSearch(options)
    if options.algorithm == "concurrent":
        from lpkit.methods.concurrent import ConcurrentAlgorithm

        return ConcurrentAlgorithm(options)
    if options.algorithm == "decomp":
        from lpkit.methods.decomposition.algorithm import DecompositionAlgorithm

        return DecompositionAlgorithm(options)
    return basic_algorithm(options)
