"""A problem and a point in the form that every step of a solve passes to the next."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lpkit.core.problem import Problem, sign_of
from lpkit.core.status import Status
from lpkit.numerics.jit import Bytes, Flags, Floats, Record, kernel
from lpkit.numerics.jit.layout import empty, equal_to, lay_out
from lpkit.numerics.linalg.matrix import SparseMatrix

# A variable's basis status. The two low bits tell in which directions a nonbasic one may move.
MAY_RISE, MAY_FALL = 1, 2
FIXED, AT_LOWER, AT_UPPER, FREE, BASIC = 0, MAY_RISE, MAY_FALL, MAY_RISE | MAY_FALL, 4


NO_BASIS = np.empty(0, np.uint8)
"""The basis statuses of an interior point."""

NO_INTEGERS = np.empty(0, np.bool_)

DISTANT = 1e9
"""A bound of this size is most likely a stand-in for none."""

TINY, HUGE = 1e-7, 1e9
"""The tolerances of presolve and of the interior point are made for numbers between these."""


class LpData(Record):
    """Minimise ``cost'x + offset`` subject to ``row_lower <= A x <= row_upper`` and the bounds."""

    rows: int = equal_to("rows")
    columns: int = equal_to("columns")
    matrix: SparseMatrix
    cost: Floats = empty("columns")
    lower: Floats = empty("columns")
    upper: Floats = empty("columns")
    row_lower: Floats = empty("rows")
    row_upper: Floats = empty("rows")
    offset: float
    integer: Flags = empty("integers")  # by column; empty for a linear program

    def __init__(
        self,
        matrix: SparseMatrix,
        cost: Floats,
        bounds: tuple[Floats, Floats],
        row_bounds: tuple[Floats, Floats],
        offset: float,
    ) -> None:
        self.rows, self.columns, self.matrix = matrix.rows, matrix.columns, matrix
        self.cost, self.offset, self.integer = cost, offset, NO_INTEGERS
        self.lower, self.upper = bounds
        self.row_lower, self.row_upper = row_bounds

    @classmethod
    def empty(cls, matrix: SparseMatrix, has_integers: bool = False) -> Self:
        """A model whose other numbers a kernel is to fill in."""
        model, columns = cls.__new__(cls), matrix.columns
        model.matrix = matrix
        lay_out(model, rows=matrix.rows, columns=columns, integers=columns * has_integers)
        return model


def minimisation_of(problem: Problem) -> LpData:
    """The model shares the problem's arrays, and no transformation changes it."""
    A, sign = problem.A, sign_of(problem)
    return LpData(
        SparseMatrix(A.shape[0], A.indptr, A.indices, A.data),
        problem.c if sign > 0 else -problem.c,
        (problem.lower, problem.upper),
        (problem.row_lower, problem.row_upper),
        sign * problem.offset,
    )


@dataclass
class Point:
    """Where an algorithm ended on a model.

    `basis_status` has the variables and then the rows' slacks. A slack is minus its row's
    activity, so that a tight >= row is AT_UPPER.
    """

    status: Status
    x: Floats
    duals: Floats
    basis_status: Bytes
    farkas: Floats | None = None
    ray: Floats | None = None
    letters: list[str] | None = None  # to report in place of the basis: those of an IIS

    @property
    def has_basis(self) -> bool:
        return self.basis_status is not NO_BASIS


def slack_basis(model: LpData) -> Bytes:
    basis_status = np.empty(model.columns + model.rows, np.uint8)
    set_slack_basis(model, basis_status)
    return basis_status


@kernel
def set_slack_basis(model: LpData, basis_status: Bytes) -> None:
    """Each variable is at the bound that is nearer to zero."""
    for j in range(model.columns):
        lower, upper = abs(model.lower[j]), abs(model.upper[j])
        basis_status[j] = AT_UPPER if upper < lower else AT_LOWER if lower < np.inf else FREE
    for i in range(model.rows):
        basis_status[model.columns + i] = BASIC


def starting_point(model: LpData, status: Status, farkas: Floats | None = None) -> Point:
    """The slack basis, for a verdict that was reached without an algorithm."""
    basis_status = slack_basis(model)
    x = np.where(basis_status[: model.columns] == AT_UPPER, model.upper, model.lower)
    return Point(
        status, np.where(np.isfinite(x), x, 0.0), np.zeros(model.rows), basis_status, farkas
    )


def without_costs(model: LpData) -> LpData:
    """Its optima are the model's feasible points."""
    bounds, row_bounds = (model.lower, model.upper), (model.row_lower, model.row_upper)
    return LpData(model.matrix, np.zeros(model.columns), bounds, row_bounds, 0.0)


def directions_of(model: LpData, box: float = 1.0) -> LpData:
    """The directions that no row or bound stops, within a box. One that gains is a ray."""

    def moves(lower: Floats, upper: Floats, reach: float) -> tuple[Floats, Floats]:
        return np.where(np.isinf(lower), -reach, 0.0), np.where(np.isinf(upper), reach, 0.0)

    bounds = moves(model.lower, model.upper, box)
    return LpData(
        model.matrix, model.cost, bounds, moves(model.row_lower, model.row_upper, np.inf), 0.0
    )


def uncrossed(model: LpData) -> LpData:
    """For bounds that cross within the tolerance: each such lower bound gives way."""
    bounds = (np.minimum(model.lower, model.upper), model.upper)
    row_bounds = (np.minimum(model.row_lower, model.row_upper), model.row_upper)
    result = LpData(model.matrix, model.cost, bounds, row_bounds, model.offset)
    result.integer = model.integer
    return result


@kernel
def finite_norm(lower: Floats, upper: Floats) -> float:
    """The Euclidean norm of the bounds that exist, counting an equation's once."""
    squares = 0.0
    for k in range(len(lower)):
        squares += lower[k] ** 2 if -DISTANT < lower[k] < upper[k] else 0.0
        squares += upper[k] ** 2 if upper[k] < DISTANT or lower[k] == upper[k] else 0.0
    return math.sqrt(squares)


@kernel
def has_extreme_numbers(model: LpData) -> bool:
    """Whether any number is tiny or huge."""
    count = outliers(model.cost) + outliers(model.matrix.value)
    count += outliers(model.lower) + outliers(model.upper)
    return count + outliers(model.row_lower) + outliers(model.row_upper) > 0


@kernel
def outliers(numbers: Floats) -> int:
    count = 0
    for k in range(len(numbers)):
        size = abs(numbers[k])
        count += ((size > 0.0) & (size < TINY)) | ((size >= HUGE) & (size < np.inf))
    return count


@kernel
def typical_size(first: Floats, second: Floats) -> float:
    """The geometric mean of the numbers in both that are finite and not zero; 1 without any."""
    product, logarithm, count = 1.0, 0.0, 0
    for k in range(len(first) + len(second)):
        size = abs(first[k] if k < len(first) else second[k - len(first)])
        if 0.0 < size < np.inf:
            product, count = product * size, count + 1
            if not 1e-100 < product < 1e100:
                product, logarithm = 1.0, logarithm + math.log(product)
    return math.exp((logarithm + math.log(product)) / max(count, 1))


@kernel
def has_crossed_bounds(model: LpData) -> bool:
    count = 0
    for j in range(model.columns):
        count += model.lower[j] > model.upper[j]
    for i in range(model.rows):
        count += model.row_lower[i] > model.row_upper[i]
    return count > 0
