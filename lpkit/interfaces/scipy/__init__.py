"""`linprog` and `milp`: SciPy's arguments in, a `Problem` solved, SciPy's result out."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from lpkit.core.labels import Axis
from lpkit.core.options import parse_options
from lpkit.core.problem import Problem, is_discrete
from lpkit.interfaces.scipy.arguments import Program, basis_at, read_program, read_vector
from lpkit.interfaces.scipy.milp_arguments import read_integer_program
from lpkit.interfaces.scipy.result import Relay, linprog_result, milp_result
from lpkit.interfaces.scipy.settings import (
    LEGACY,
    WITHOUT_INTEGERS,
    heeded,
    solve_options,
    zero_limits,
)
from lpkit.solver.pipeline import solve_to_a_basis
from lpkit.solver.solution import Solution


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    **keywords: Any,
) -> OptimizeResult:
    """Minimise ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and `bounds`.

    The arguments and the result are those of `scipy.optimize.linprog`. Every method takes a
    `callback`, and `bounds` may be a `scipy.optimize.Bounds`. The options of `lpkit.solve` may be
    given as keywords or in `options`, and the result's field `solution` is the `lpkit.Solution`.
    """
    remarks: list[str] = []
    method = method.lower()
    variables = Axis(ignores_default=True)
    program = read_program(c, A_ub, b_ub, A_eq, b_eq, bounds, integrality, variables)
    if method in WITHOUT_INTEGERS and program.integrality.any():
        remarks.append(f"Ignoring `integrality`, as SciPy does with {method!r}; use 'highs'.")
        program.integrality[:] = 0
    problem = program.problem()
    options = heeded(options or {}, method, is_discrete(problem), remarks)
    settings = solve_options(method, options, keywords, remarks)
    if x0 is not None:
        guess = read_vector(variables.paired(x0, "x0"), "x0", len(program.c))
        if method == "revised simplex":
            settings.setdefault("start", basis_at(guess, problem))
        else:
            remarks.append("x0 is used only when method is 'revised simplex'.")
    for remark in remarks:
        warnings.warn(remark, OptimizeWarning, stacklevel=2)

    if callback is not None:
        settings["callback"] = callback
    solution, relay = solve_and_relay(program, problem, settings)
    result = linprog_result(solution, program, is_legacy=method in LEGACY)
    if relay is not None and method in LEGACY:
        relay.conclude(result)
    return result


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> OptimizeResult:
    """Minimise ``c @ x`` subject to `constraints`, `bounds` and `integrality`.

    The arguments and the result are those of `scipy.optimize.milp`, with SciPy's own `Bounds` and
    `LinearConstraint`. The options of `lpkit.solve` may be given as keywords or in `options`, and
    the result's field `solution` is the `lpkit.Solution`.
    """
    remarks: list[str] = []
    program = read_integer_program(c, integrality, bounds, constraints)
    problem = program.problem()
    options = heeded(options or {}, "highs", is_discrete(problem), remarks)
    settings = solve_options("highs", options, keywords, remarks)
    for remark in remarks:
        is_unknown = remark.startswith("Unrecognized")  # SciPy's milp has another class for these
        warnings.warn(remark, RuntimeWarning if is_unknown else OptimizeWarning, stacklevel=2)
    return milp_result(solve_and_relay(program, problem, settings)[0], program)


def solve_and_relay(
    program: Program, problem: Problem, settings: dict[str, Any]
) -> tuple[Solution, Relay | None]:
    callback, zeros = settings.get("callback"), zero_limits(settings)
    relay = None if callback is None else Relay(callback, program)
    options = parse_options(settings | dict.fromkeys(zeros) | {"callback": relay})
    solution, _ = solve_to_a_basis(problem, replace(options, **zeros) if zeros else options)
    if solution.status.startswith("ABORT") and not (relay and relay.has_stopped):
        raise KeyboardInterrupt  # code written for SciPy does not look for Ctrl-C in a status
    return solution, relay
