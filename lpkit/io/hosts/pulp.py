"""A PuLP model as a `Problem`."""

from math import inf

import pulp

from lpkit.base.errors import DataError
from lpkit.core.problem import Problem, distinct
from lpkit.io.hosts.rows import bounds_or, matrix_of


def problem_of(model: pulp.LpProblem) -> Problem:
    """Its columns are `model.variables()`, and its rows `model.constraints()`."""
    if model.sos1 or model.sos2:
        raise DataError("lpkit takes no special ordered sets; write them with binary variables")
    variables, constraints = model.variables(), model.constraints()
    objective = pulp.LpAffineExpression() if model.objective is None else model.objective
    return Problem(
        matrix_of([objective.items()], variables).toarray(),
        matrix_of([constraint.items() for constraint in constraints], variables),
        bounds_or(-inf, (constraint.getLb() for constraint in constraints)),
        bounds_or(inf, (constraint.getUb() for constraint in constraints)),
        bounds_or(-inf, (variable.lowBound for variable in variables)),
        bounds_or(inf, (variable.upBound for variable in variables)),
        sense="max" if model.sense == pulp.LpMaximize else "min",
        offset=objective.constant,
        integer=[variable.cat == pulp.LpInteger for variable in variables],
        var_names=distinct(variable.name for variable in variables),
        row_names=distinct(row.name or f"_C{number}" for number, row in enumerate(constraints, 1)),
        name=model.name,
        objective_name=objective.name or "",
    )
