"""PRIMALOUT and DUALOUT, as columns by name. NaN is a missing number."""

import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lpkit.core.problem import Problem
from lpkit.core.result import Result
from lpkit.core.status import Status
from lpkit.io.tables.conflict import has_conflict
from lpkit.numerics.jit import Floats

if TYPE_CHECKING:
    from pandas import DataFrame

ColumnsByName = dict[str, NDArray[Any]]


def variable_types(problem: Problem) -> NDArray[np.str_]:
    """Fixed (X), doubly bounded (D), nonnegative (N), with one other bound (O) or free (F)."""
    lower, upper = problem.lower, problem.upper
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    cases = [lower == upper, has_lower & has_upper, lower == 0, has_lower | has_upper]
    return np.select(cases, ["X", "D", "N", "O"], "F")


def row_types(problem: Problem) -> NDArray[np.str_]:
    """A row without bounds is an L row with an infinite right-hand side."""
    lower, upper = problem.row_lower, problem.row_upper
    return np.select([lower == upper, np.isinf(lower), np.isinf(upper)], ["E", "L", "G"], "R")


def integer_types(problem: Problem) -> NDArray[np.str_]:
    """Binary (B), general integer (I) or continuous (C)."""
    is_binary = problem.integer & (problem.lower >= 0) & (problem.upper <= 1)
    return np.select([is_binary, problem.integer], ["B", "I"], "C")


def primal_columns(solution: Result) -> ColumnsByName:
    problem, is_integer = solution.problem, solution.tree is not None
    columns = identifiers(problem, len(problem.c)) | {
        "_VAR_": texts(problem.var_names),
        "_TYPE_": texts(integer_types(problem) if is_integer else variable_types(problem)),
        "_OBJCOEF_": problem.c,
        "_LBOUND_": finite(problem.lower),
        "_UBOUND_": finite(problem.upper),
        "_VALUE_": unless(has_conflict(solution), solution.x),
        "_STATUS_": texts(solution.var_status),
        "_R_COST_": unless(ignores_costs(solution), solution.reduced_costs),
    }
    return without(columns, "_STATUS_", "_R_COST_") if is_integer else columns


def dual_columns(solution: Result) -> ColumnsByName:
    problem = solution.problem
    types, lower, upper = row_types(problem), problem.row_lower, finite(problem.row_upper)
    columns = identifiers(problem, len(types)) | {
        "_ROW_": texts(problem.row_names),
        "_TYPE_": texts(types),
        "_RHS_": unless(types == "R", np.where(types == "G", lower, upper)),
        "_L_RHS_": unless(types != "R", lower),
        "_U_RHS_": unless(types != "R", upper),
        "_VALUE_": unless(ignores_costs(solution), solution.duals),
        "_STATUS_": texts(solution.row_status),
        "_ACTIVITY_": unless(has_conflict(solution), solution.activity),
    }
    return columns if solution.tree is None else without(columns, "_VALUE_", "_STATUS_")


def without(columns: ColumnsByName, *names: str) -> ColumnsByName:
    """An integer solution has neither a basis nor duals."""
    return {name: column for name, column in columns.items() if name not in names}


def ignores_costs(solution: Result) -> bool:
    """Whether it comes from the search for an IIS."""
    return solution.status == Status.FEASIBLE or has_conflict(solution)


def identifiers(problem: Problem, size: int) -> ColumnsByName:
    return {
        "_OBJ_ID_": texts([problem.objective_name] * size),
        "_RHS_ID_": texts([problem.rhs_name] * size),
    }


def texts(words: list[str] | NDArray[np.str_]) -> NDArray[np.object_]:
    return np.array(words, dtype=object)


def finite(bounds: Floats) -> Floats:
    """SAS has no infinity, and shows the largest number in its place."""
    return bounds.clip(-sys.float_info.max, sys.float_info.max)


def unless(is_missing: bool | NDArray[np.bool_], values: Floats) -> Floats:
    return np.where(is_missing, np.nan, values)


def frame_of(columns: ColumnsByName) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)
