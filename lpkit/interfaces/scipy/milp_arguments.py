"""The arguments of a `milp` call. Errors begin with SciPy's words, which callers may look for."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from lpkit.base.errors import DataError
from lpkit.core.labels import Axis, is_labelled
from lpkit.interfaces.scipy.arguments import KINDS, Program, ends_of, paired_rows
from lpkit.numerics.jit import Floats

CONVERTIBLE = "must be convertible into an instance of"


def read_integer_program(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Program:
    variables = Axis(ignores_default=True)
    costs = np.atleast_1d(dense(variables.paired(c, "c"), "c"))
    if costs.ndim != 1 or len(costs) == 0 or not np.isfinite(costs).all():
        raise DataError("`c` must be a one-dimensional array of finite numbers with some entries")
    columns = len(costs)
    A, row_lower, row_upper = stacked(as_constraints(constraints, variables), columns)
    kinds = read_kinds(variables.paired(integrality, "integrality"), columns)
    lower, upper = ends_of(as_bounds(bounds, variables), columns)
    return Program(costs, A, row_lower, row_upper, len(row_upper), lower, upper, kinds)


def dense(values: Any, label: str) -> Floats:
    if sparse.issparse(values):
        raise DataError(f"`{label}` must be a dense array")
    return np.asarray(values, dtype=float)


def read_kinds(integrality: Any, columns: int) -> Floats:
    kinds = dense(0 if integrality is None else integrality, "integrality")
    if kinds.shape not in ((), (1,), (columns,)) or not np.isin(kinds, KINDS).all():
        raise DataError(
            "`integrality` must contain integers 0-3 and be broadcastable to `c.shape`."
        )
    return np.resize(kinds, columns)


def as_bounds(bounds: Any, variables: Axis) -> Bounds:
    if bounds is None:
        return Bounds(0, np.inf)
    try:
        if isinstance(bounds, Bounds):
            return bounds
        return Bounds(*(variables.paired(end, "bounds") for end in bounds))
    except TypeError as error:
        raise DataError(f"`bounds` {CONVERTIBLE} `Bounds`: {error}") from None


def as_constraints(given: Any, variables: Axis) -> list[LinearConstraint]:
    """One constraint or a sequence of them, each perhaps as the tuple of its arguments."""
    if given is None or isinstance(given, LinearConstraint):
        return [] if given is None else [given]
    try:
        if len(given) == 3 and (single := constraint_from(given, variables)) is not None:
            return [single]
        constraints = [
            each if isinstance(each, LinearConstraint) else constraint_of(variables, *each)
            for each in given
        ]
        if len({each.A.shape[1] for each in constraints}) > 1:
            raise ValueError("the matrices differ in their numbers of columns")
        return constraints
    except DataError:
        raise
    except (TypeError, ValueError) as error:
        subject = "`constraints` (or each element within `constraints`)"
        raise DataError(f"{subject} {CONVERTIBLE} `LinearConstraint`: {error}") from None


def constraint_of(
    variables: Axis, A: Any, lb: Any = -np.inf, ub: Any = np.inf, keep_feasible: Any = False
) -> LinearConstraint:
    """`LinearConstraint` drops labels, so they are paired first."""
    if is_labelled(A) and A.ndim == 1:
        A = variables.paired(A, "A")
    return LinearConstraint(*paired_rows(variables, "A", A, lb=lb, ub=ub), keep_feasible)


def constraint_from(triple: Any, variables: Axis) -> LinearConstraint | None:
    """Three things are either a matrix and its two sides, or three constraints."""
    try:
        return constraint_of(variables, *triple)
    except DataError:
        raise
    except (TypeError, ValueError):
        return None


def stacked(constraints: list[LinearConstraint], columns: int) -> tuple[Any, Floats, Floats]:
    for each in constraints:
        if each.A.shape[1] != columns:
            raise DataError(
                f"The shape of `A` must be (len(b_l), len(c)). It is {each.A.shape}, "
                f"and len(c) is {columns}."
            )
    blocks = [sparse.csr_array(each.A, dtype=float) for each in constraints]
    return (
        sparse.vstack([sparse.csr_array((0, columns)), *blocks]),
        np.concatenate([[], *(each.lb for each in constraints)]),
        np.concatenate([[], *(each.ub for each in constraints)]),
    )
