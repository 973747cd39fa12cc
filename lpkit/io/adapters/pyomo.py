"""A Pyomo model as a `Problem`. Fixed variables and parameters enter with their present values."""

from math import inf
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from lpkit.base.errors import DataError
from lpkit.core.problem import Problem, distinct
from lpkit.io.adapters.rows import Terms, bounds_or, matrix_of, sets_of

UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix)


class Translation(NamedTuple):
    """A problem, with the components of the model that its columns and rows stand for."""

    problem: Problem
    variables: list[Any]
    constraints: list[Any]
    objective: Any


def problem_of(model: Any) -> Problem:
    return translate(model).problem


def translate(model: Any) -> Translation:
    require_known_components(model)
    constraints = [row for row in active(model, pyo.Constraint) if row.has_lb() or row.has_ub()]
    objectives = active(model, pyo.Objective)
    if len(objectives) > 1:
        raise DataError(f"the model has {len(objectives)} active objectives; keep only one")
    objective = objectives[0] if objectives else None
    costs, offset = ([], 0.0) if objective is None else linear_form(objective.expr, objective)
    rows, row_lower, row_upper = [], [], []
    for constraint in constraints:
        lower, upper = constraint.lb, constraint.ub
        terms, constant = linear_form(constraint.body, constraint)
        rows.append(terms)
        row_lower.append(-inf if lower is None else lower - constant)
        row_upper.append(inf if upper is None else upper - constant)
    sets = [(each.level, members_of(each), each.name) for each in active(model, pyo.SOSConstraint)]
    members = [terms for _, terms, _ in sets]
    variables = variables_in([costs, *rows, *members], [*objectives, *constraints], model)
    problem = Problem(
        matrix_of([costs], variables).toarray(),
        matrix_of(rows, variables),
        row_lower,
        row_upper,
        bounds_or(-inf, (each.value if each.fixed else each.lb for each in variables)),
        bounds_or(inf, (each.value if each.fixed else each.ub for each in variables)),
        sense="max" if objective is not None and objective.sense == pyo.maximize else "min",
        offset=offset,
        integer=[not variable.fixed and is_integer(variable) for variable in variables],
        var_names=names_of(variables),
        row_names=names_of(constraints),
        name=model.name or "",
        objective_name="" if objective is None else objective.name,
        sos=sets_of(sets, variables),
    )
    return Translation(problem, variables, constraints, objective)


def active(model: Any, kind: type) -> list[Any]:
    return list(model.component_data_objects(kind, active=True))


def require_known_components(model: Any) -> None:
    """To pass over a disjunction, say, would be to solve another model."""
    if isinstance(model, pyo.Model) and not model.is_constructed():
        raise DataError("the model is abstract; give lpkit its create_instance()")
    kinds = [kind for kind in model.collect_ctypes() if issubclass(kind, ActiveComponent)]
    for kind in kinds:
        if kind not in UNDERSTOOD and (found := active(model, kind)):
            raise DataError(
                f"lpkit takes no {kind.__name__}, such as {found[0].name}; "
                "transform it into linear constraints first"
            )


def linear_form(expression: Any, owner: Any) -> tuple[Terms, float]:
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise DataError(f"{owner.name} is not linear, and lpkit solves only linear models")
    return list(zip(form.linear_vars, form.linear_coefs, strict=True)), form.constant


def members_of(ordered_set: Any) -> Terms:
    """A fixed variable stays in the set, as a column with equal bounds."""
    items = ordered_set.get_items if hasattr(ordered_set, "get_items") else ordered_set.items
    members = [(variable, pyo.value(weight)) for variable, weight in items()]
    for variable, _ in members:
        if variable.fixed and variable.value is None:
            raise DataError(f"{variable.name} in {ordered_set.name} is fixed, but has no value")
    return members


def variables_in(rows: list[Terms], owners: list[Any], model: Any) -> list[Any]:
    """Those that are used, in the order of their declaration. Any from other models come last."""
    used = {id(variable): variable for terms in rows for variable, _ in terms}
    declared = list(model.component_data_objects(pyo.Var))
    if not all(variable.fixed or id(variable) in used for variable in declared):
        # The terms omit a coefficient of zero, but Pyomo needs a value to evaluate the expression.
        for owner in owners:
            mentioned = identify_variables(owner.expr, include_fixed=False)
            used.update((id(variable), variable) for variable in mentioned)
    own = [used.pop(id(variable)) for variable in declared if id(variable) in used]
    return own + list(used.values())


def is_integer(variable: Any) -> bool:
    if not (variable.is_continuous() or variable.is_integer()):
        raise DataError(f"the domain of {variable.name} is no interval of real or whole numbers")
    return variable.is_integer()


def names_of(components: list[Any]) -> list[str]:
    return distinct(component.name for component in components)
