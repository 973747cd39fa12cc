"""The arrays of a `linprog` call, in every form that SciPy takes, and the `Problem` they state.

As in SciPy, what is not numeric is a TypeError, and a wrong shape or value a ValueError.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds

from lpkit.base.errors import DataError
from lpkit.core.basis import Basis
from lpkit.core.labels import Axis, is_labelled, paired_matrix
from lpkit.core.problem import INFINITE_BOUND, Problem
from lpkit.numerics.jit import Floats

INVALID = "Invalid input for linprog:"
KINDS = CONTINUOUS, INTEGER, SEMI_CONTINUOUS, SEMI_INTEGER = range(4)


@dataclass
class Program:
    """``row_lower <= A x <= b``. For `linprog`, the inequalities come before the equations."""

    c: Floats
    A: Any
    row_lower: Floats
    b: Floats
    inequalities: int
    lower: Floats
    upper: Floats
    integrality: Floats

    def problem(self) -> Problem:
        has_gap = (self.lower > 0) | (self.upper < 0)
        return Problem(
            self.c,
            self.A,
            *attainable(self.row_lower, self.b),
            *attainable(self.lower, self.upper),
            integer=(self.integrality == INTEGER) | (self.integrality == SEMI_INTEGER),
            semicontinuous=np.flatnonzero((self.integrality >= SEMI_CONTINUOUS) & has_gap),
        )


def attainable(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """A lower bound of +inf is infeasible to SciPy, and an error to `Problem`: cross it instead."""
    is_empty = (lower >= INFINITE_BOUND) | (upper <= -INFINITE_BOUND)
    return np.where(is_empty, 1.0, lower), np.where(is_empty, 0.0, upper)


def read_program(
    c: Any,
    A_ub: Any,
    b_ub: Any,
    A_eq: Any,
    b_eq: Any,
    bounds: Any,
    integrality: Any,
    variables: Axis,
) -> Program:
    if c is None:
        raise TypeError(f"{INVALID} c must hold numbers, and is None")
    c = read_vector(variables.paired(c, "c"), "c")
    A_ub, b_ub = paired_rows(variables, "A_ub", A_ub, b_ub=b_ub)
    A_eq, b_eq = paired_rows(variables, "A_eq", A_eq, b_eq=b_eq)
    if is_labelled(bounds) and bounds.shape == (len(c), 2):
        bounds = variables.paired(bounds, "bounds", 0)
    integrality = variables.paired(integrality, "integrality")
    if len(c) == 0:
        raise DataError(f"{INVALID} c is empty")
    A_ub = read_matrix(A_ub, "A_ub", len(c))
    b_ub = read_vector(b_ub, "b_ub", A_ub.shape[0])
    A_eq = read_matrix(A_eq, "A_eq", len(c))
    b_eq = read_vector(b_eq, "b_eq", A_eq.shape[0])
    if sparse.issparse(A_ub) or sparse.issparse(A_eq):
        A = sparse.vstack([sparse.csr_array(A_ub), sparse.csr_array(A_eq)])
    else:
        A = np.concatenate([A_ub, A_eq])
    b, kinds = np.concatenate([b_ub, b_eq]), read_integrality(integrality, len(c))
    row_lower = np.concatenate([np.full(len(b_ub), -np.inf), b_eq])
    return Program(c, A, row_lower, b, len(b_ub), *read_bounds(bounds, len(c)), kinds)


def paired_rows(variables: Axis, label: str, A: Any, **sides: Any) -> tuple[Any, ...]:
    rows = Axis(ignores_default=True)
    A = paired_matrix(A, rows, variables, label)
    return A, *(rows.paired(side, name) for name, side in sides.items())


def read_numbers(values: Any, label: str) -> Any:
    try:
        if sparse.issparse(values) and label.startswith("A"):
            numbers = sparse.coo_array(values, dtype=float)
        else:
            numbers = np.asarray(values, dtype=float)
    except ValueError as error:
        raise TypeError(f"{INVALID} {label} must be an array of numbers: {error}") from None
    if not np.isfinite(numbers.data if sparse.issparse(numbers) else numbers).all():
        raise DataError(f"{INVALID} {label} must not contain inf, nan or None")
    return numbers


def read_vector(values: Any, label: str, size: int | None = None) -> Floats:
    """A row, a column or a single number."""
    vector = np.atleast_1d(read_numbers(() if values is None else values, label).squeeze())
    if vector.ndim != 1 or size not in (None, len(vector)):
        wanted = "a 1-D array" if size is None else f"a 1-D array of length {size}"
        raise DataError(f"{INVALID} {label} must be {wanted}, but has shape {vector.shape}")
    return vector


def read_matrix(values: Any, label: str, columns: int) -> Any:
    matrix = np.empty((0, columns)) if values is None else read_numbers(values, label)
    if matrix.ndim != 2 or matrix.shape[1] != columns:
        wanted = f"a 2-D array with a column for each of the {columns} entries of c"
        raise DataError(f"{INVALID} {label} must be {wanted}, but has shape {matrix.shape}")
    return matrix


def read_bounds(bounds: Any, columns: int) -> tuple[Floats, Floats]:
    """One pair for all variables, or a pair for each. None and NaN are no bound."""
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(ends_of(bounds, columns))
    try:
        pairs = np.array(() if bounds is None else bounds, dtype=float, ndmin=2)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else DataError
        raise kind(f"{INVALID} bounds must be pairs of numbers or None: {error}") from None
    if pairs.shape == (1, 0):
        pairs = np.array([[0, np.inf]])
    if pairs.shape in ((1, 2), (2, 1)):
        pairs = np.broadcast_to(pairs.ravel(), (columns, 2))
    if pairs.shape != (columns, 2):
        wanted = f"one (min, max) pair or a {columns} x 2 array"
        raise DataError(f"{INVALID} bounds must be {wanted}, but have shape {pairs.shape}")
    return np.fmax(pairs[:, 0], -np.inf), np.fmin(pairs[:, 1], np.inf)


def ends_of(bounds: Bounds, columns: int) -> tuple[Floats, Floats]:
    try:
        lower, upper = np.broadcast_to(bounds.lb, columns), np.broadcast_to(bounds.ub, columns)
        return lower.astype(float), upper.astype(float)
    except (TypeError, ValueError):
        wanted = f"one for all the variables or one for each of the {columns}"
        raise DataError(
            f"`bounds.lb` and `bounds.ub` must contain reals and have {wanted}"
        ) from None


def read_integrality(integrality: Any, columns: int) -> Floats:
    if integrality is None or not np.any(integrality):
        return np.zeros(columns)
    kinds = read_vector(integrality, "integrality", columns if np.size(integrality) > 1 else 1)
    if not np.isin(kinds, KINDS).all():
        raise DataError(f"{INVALID} integrality must be 0, 1, 2 or 3 for each variable")
    return np.resize(kinds, columns)


def basis_at(x: Floats, problem: Problem) -> Basis:
    """Whatever is off its bounds at `x` is basic. The warm start repairs a wrong count."""
    on_bound = [np.isclose(x, problem.lower), np.isclose(x, problem.upper)]
    variables = np.select(on_bound, ["L", "U"], "B").tolist()
    rows = np.where(np.isclose(problem.A @ x, problem.row_upper), "L", "B").tolist()
    return Basis(
        dict(zip(problem.var_names, variables, strict=True)),
        dict(zip(problem.row_names, rows, strict=True)),
    )
