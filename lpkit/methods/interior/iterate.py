"""A point of the interior method, and how far it is from optimal.

The variables are the columns and then the rows' activities r, with ``A x - r = 0``. Each finite
bound has a positive gap and a positive dual. A gap is a variable of its own, so that a point may
lie outside its bounds on the way; a bound that does not exist has gap 1 and dual 0, and stays so.
"""

import math

import numpy as np

from lpkit.core.lp_data import LpData, finite_norm
from lpkit.numerics.jit import Flags, Floats, Record, kernel
from lpkit.numerics.jit.layout import empty, lay_out, zeros
from lpkit.numerics.linalg.vector import dot


class Variables(Record):
    """A point, or a direction. Entry k of `gap` and `dual` is variable k's lower bound, and entry
    ``variables + k`` its upper."""

    value: Floats = zeros("variables")
    gap: Floats = zeros("2 * variables")
    dual: Floats = zeros("2 * variables")
    row_dual: Floats = zeros("rows")

    def __init__(self, rows: int, variables: int) -> None:
        lay_out(self, rows=rows, variables=variables)


class Iterate(Variables):
    """The current point, with its residuals. `exists` is 1 for each bound that does, else 0."""

    model: LpData
    variables: int
    # The lower bounds and then minus the upper ones; zero where there is none.
    bound: Floats = empty("2 * variables")
    # 1 for each bound that does, else 0. A fixed variable counts as having none.
    exists: Floats = empty("2 * variables")
    is_fixed: Flags = empty("variables")
    bounds: int
    right_side_norm: float
    bound_norm: float
    cost_norm: float

    row_residual: Floats = empty("rows")  # r - A x
    bound_residual: Floats = empty("2 * variables")  # the distance to the bound, less the gap
    # The reduced cost, less what the bounds' duals account for.
    dual_residual: Floats = empty("variables")

    complementarity: float
    primal_objective: float
    dual_objective: float
    primal_infeasibility: float  # these three are relative, by the formulas of the log
    bound_infeasibility: float
    dual_infeasibility: float
    largest_row_residual: float
    largest_dual_residual: float

    def __init__(self, model: LpData) -> None:
        self.model, self.variables = model, model.columns + model.rows
        super().__init__(model.rows, self.variables)
        load_bounds(self, model)

    def products(self) -> Floats:
        """Each bound's gap times its dual; zero where there is no bound."""
        return self.gap * self.dual

    def mean_product(self) -> float:
        """The barrier parameter, usually called mu."""
        return self.complementarity / max(self.bounds, 1)


@kernel
def load_bounds(point: Iterate, model: LpData) -> None:
    for k in range(point.variables):
        i, up = k - model.columns, point.variables + k
        lower = model.lower[k] if i < 0 else model.row_lower[i]
        upper = model.upper[k] if i < 0 else model.row_upper[i]
        point.is_fixed[k], point.value[k] = lower == upper, min(max(0.0, lower), upper)
        has_lower, has_upper = -np.inf < lower != upper, lower != upper < np.inf
        point.exists[k], point.bound[k] = has_lower, lower if has_lower else 0.0
        point.exists[up], point.bound[up] = has_upper, -upper if has_upper else 0.0
        point.bounds += has_lower + has_upper
    point.right_side_norm = finite_norm(model.row_lower, model.row_upper)
    point.bound_norm = finite_norm(model.lower, model.upper)
    point.cost_norm = math.sqrt(norms(model.cost)[1])


@kernel
def restore_constants(point: Iterate) -> None:
    """Reset the entries that no step changes, so that a start may fill whole arrays."""
    model = point.model
    for k in range(point.variables):
        if point.is_fixed[k]:
            is_row = k >= model.columns
            point.value[k] = model.row_lower[k - model.columns] if is_row else model.lower[k]
    for k in range(2 * point.variables):
        if point.exists[k] == 0.0:
            point.gap[k], point.dual[k] = 1.0, 0.0


@kernel
def evaluate(point: Iterate) -> None:
    """Compute the residuals, the objectives and the measures of the log."""
    model, matrix, variables = point.model, point.model.matrix, point.variables
    primal, dual = model.offset + dot(model.cost, point.value), model.offset
    for i in range(model.rows):
        point.dual_residual[model.columns + i] = point.row_dual[i]
        point.row_residual[i] = point.value[model.columns + i]
    for j in range(model.columns):
        value, reduced_cost = point.value[j], model.cost[j]
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            point.row_residual[matrix.index[entry]] -= matrix.value[entry] * value
            reduced_cost -= matrix.value[entry] * point.row_dual[matrix.index[entry]]
        point.dual_residual[j] = reduced_cost
    for k in range(variables):
        up, value, reduced_cost = variables + k, point.value[k], point.dual_residual[k]
        dual += reduced_cost * value if point.is_fixed[k] else 0.0
        unexplained = reduced_cost - point.dual[k] + point.dual[up]
        point.dual_residual[k] = 0.0 if point.is_fixed[k] else unexplained
        point.bound_residual[k] = point.exists[k] * (value - point.bound[k] - point.gap[k])
        point.bound_residual[up] = point.exists[up] * (-value - point.bound[up] - point.gap[up])
    point.complementarity = dot(point.gap, point.dual)
    point.primal_objective, point.dual_objective = primal, dual + dot(point.bound, point.dual)

    point.largest_row_residual, rows = norms(point.row_residual)
    point.largest_dual_residual, duals = norms(point.dual_residual)
    # A row's slack is its gap, so what that misses belongs to the rows' infeasibility.
    lowers, uppers = point.bound_residual[:variables], point.bound_residual[variables:]
    rows += norms(lowers[model.columns :])[1] + norms(uppers[model.columns :])[1]
    bounds = norms(lowers[: model.columns])[1] + norms(uppers[: model.columns])[1]
    point.primal_infeasibility = math.sqrt(rows) / (1.0 + point.right_side_norm)
    point.bound_infeasibility = math.sqrt(bounds) / (1.0 + point.bound_norm)
    point.dual_infeasibility = math.sqrt(duals) / (1.0 + point.cost_norm)


@kernel
def norms(vector: Floats) -> tuple[float, float]:
    """The largest size of an entry, and the sum of the squares."""
    largest = 0.0
    for k in range(len(vector)):
        largest = max(largest, abs(vector[k]))
    return largest, dot(vector, vector)
