"""A PuLP model as a `Problem`."""

from math import inf

import pulp

from lpkit.core.problem import Problem, distinct
from lpkit.io.adapters.rows import bounds_or, matrix_of, sets_of


def problem_of(model: pulp.LpProblem) -> Problem:
    """Its columns are `variables_of(model)`, and its rows `model.constraints()`."""
    variables, constraints = variables_of(model), model.constraints()
    sets = [
        (kind, members.items(), str(key))
        for kind, by_key in enumerate((model.sos1, model.sos2), 1)
        for key, members in by_key.items()
    ]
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
        sos=sets_of(sets, variables),
    )


def variables_of(model: pulp.LpProblem) -> list[pulp.LpVariable]:
    """PuLP's own list lacks those that are only in a special ordered set."""
    members = [each for one in (*model.sos1.values(), *model.sos2.values()) for each in one]
    return list({id(each): each for each in (*model.variables(), *members)}.values())
