"""A CVXPY model as a `Problem`. CVXPY itself rewrites `abs`, `max` and the like as linear rows."""

from dataclasses import replace
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from lpkit.base.errors import DataError
from lpkit.core.problem import Problem, distinct

NOT_LINEAR = "lpkit solves only linear models, and CVXPY cannot write this one as such"


def problem_of(model: cvxpy.Problem) -> Problem:
    if not model.variables():
        raise DataError("the model has no variables")
    # A copy, because a model keeps its compiled form and warm start for just one solver.
    copy = cvxpy.Problem(model.objective, model.constraints)
    try:
        # This only compiles. SciPy is named as the target that is linear and always installed.
        compiled, chain, _ = copy.get_problem_data(cvxpy.SCIPY)
    except (cvxpy.SolverError, cvxpy.DCPError) as error:
        raise DataError(NOT_LINEAR) from error
    problem = minimisation_of(*ConicSolver.apply(chain.solver, compiled[settings.PARAM_PROB]))
    if isinstance(model.objective, cvxpy.Maximize):
        return replace(problem, c=0.0 - problem.c, offset=0.0 - problem.offset, sense="max")
    return problem


def minimisation_of(data: dict[str, Any], inverse_data: dict[str, Any]) -> Problem:
    """From CVXPY's conic form, which has A x = b in its first rows and A x <= b in the rest."""
    program, c, b = data[settings.PARAM_PROB], data[settings.C], data[settings.B]
    is_equation = np.arange(len(b)) < data[ConicSolver.DIMS].zero
    lower, upper = data[settings.LOWER_BOUNDS], data[settings.UPPER_BOUNDS]
    lower = np.full(len(c), -np.inf) if lower is None else lower
    upper = np.full(len(c), np.inf) if upper is None else upper
    is_binary = marked(program.x.boolean_idx, len(c))
    return Problem(
        c,
        data[settings.A],
        np.where(is_equation, b, -np.inf),
        b,
        np.where(is_binary, np.maximum(lower, 0.0), lower),
        np.where(is_binary, np.minimum(upper, 1.0), upper),
        offset=inverse_data[settings.OFFSET],
        integer=is_binary | marked(program.x.integer_idx, len(c)),
        var_names=column_names(program),
    )


def marked(indices: list[tuple[int]], size: int) -> np.ndarray:
    return np.isin(np.arange(size), [index[0] for index in indices])


def column_names(program: Any) -> list[str]:
    names = []
    for variable in sorted(program.variables, key=lambda each: program.var_id_to_col[each.id]):
        name = variable.name()
        for index in np.ndindex(variable.shape[::-1]):  # CVXPY stacks a matrix by columns
            names.append(f"{name}[{','.join(map(str, index[::-1]))}]" if index else name)
    return distinct(names)
