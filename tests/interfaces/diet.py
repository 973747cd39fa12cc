"""One diet model, written in each library. It has a tight row of each kind, and a slack one."""

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo

FOODS = ["bread", "milk", "cheese", "potato", "fish", "yogurt"]
COST = np.array([2.0, 3.5, 8.0, 1.5, 11.0, 1.0])
LOWER = np.array([0.0, 0.0, 0.0, 0.0, 0.5, 0.0])
UPPER = np.array([9.0, 1.0, 9.0, 9.0, 9.0, 9.0])
FIXED_COST = 4.0
ROWS = {
    "protein": ([4.0, 8.0, 7.0, 1.3, 8.0, 9.2], -np.inf, 14.0),
    "fat": ([1.0, 5.0, 9.0, 0.1, 7.0, 1.0], 8.0, np.inf),
    "weight": ([1.0, 1.0, 1.0, 1.0, 1.0, 1.0], 3.0, 3.0),
    "calories": ([90.0, 120.0, 106.0, 97.0, 130.0, 180.0], 300.0, 320.0),
    "sugar": ([15.0, 11.7, 0.4, 22.6, 0.0, 17.0], 10.0, 90.0),
    "salt": ([1.0, 0.0, 2.0, 0.0, 1.0, 0.0], 0.1, np.inf),
}


def one_sided_rows():
    """For the libraries without ranges: each row as its name, entries, relation and bound."""
    for name, (entries, lower, upper) in ROWS.items():
        if lower == upper:
            yield name, entries, "==", lower
            continue
        if lower > -np.inf:
            yield f"{name}_least", entries, ">=", lower
        if upper < np.inf:
            yield f"{name}_most", entries, "<=", upper


def related(body, relation, bound):
    return {"<=": body.__le__, ">=": body.__ge__, "==": body.__eq__}[relation](bound)


def dot(numbers, variables):
    return sum(
        float(number) * variable for number, variable in zip(numbers, variables, strict=True)
    )


def sign(sense):
    """The maximum is that of the money left, so that the same rows are tight."""
    return 1 if sense == "min" else -1


def in_pulp(sense="min", integer=False):
    model = pulp.LpProblem("diet", pulp.LpMinimize if sense == "min" else pulp.LpMaximize)
    kinds = ["Integer" if integer and food == "potato" else "Continuous" for food in FOODS]
    buy = list(map(model.add_variable, FOODS, LOWER.tolist(), UPPER.tolist(), kinds))
    model += sign(sense) * (dot(COST, buy) + FIXED_COST)
    for name, entries, relation, bound in one_sided_rows():
        model += related(dot(entries, buy), relation, bound), name
    return model


def in_pyomo(sense="min", integer=False):
    model = pyo.ConcreteModel("diet")
    model.buy = pyo.Var(FOODS, bounds=dict(zip(FOODS, zip(LOWER, UPPER, strict=True), strict=True)))
    model.buy["potato"].domain = pyo.Integers if integer else pyo.Reals
    buy = list(model.buy.values())
    model.cost = pyo.Objective(expr=sign(sense) * (dot(COST, buy) + FIXED_COST), sense=sign(sense))
    model.row = pyo.Constraint(list(ROWS))
    for name, (entries, lower, upper) in ROWS.items():
        body = dot(entries, buy)
        model.row[name] = body == lower if lower == upper else (lower, body, upper)
    for suffix in ("dual", "rc", "slack"):
        model.add_component(suffix, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def in_cvxpy(sense="min", integer=False, cost=COST):
    whole = [(FOODS.index("potato"),)] if integer else False
    buy = cp.Variable(len(FOODS), name="buy", bounds=[LOWER, UPPER], integer=whole)
    spent = cost @ buy + FIXED_COST
    rows = [related(np.array(row) @ buy, *rest) for _, row, *rest in one_sided_rows()]
    return cp.Problem(cp.Minimize(spent) if sense == "min" else cp.Maximize(-spent), rows)


def in_scipy():
    """The arguments of `linprog`, which only minimises."""
    call = {"c": COST, "bounds": list(zip(LOWER, UPPER, strict=True))}
    for _, entries, relation, bound in one_sided_rows():
        kind, factor = "eq" if relation == "==" else "ub", -1 if relation == ">=" else 1
        call.setdefault(f"A_{kind}", []).append(factor * np.array(entries))
        call.setdefault(f"b_{kind}", []).append(factor * bound)
    return call
