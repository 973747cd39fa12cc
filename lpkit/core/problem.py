"""The linear program as plain data, validated before any kernel sees it."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lpkit.base.errors import DataError
from lpkit.core.conditions import SOS, Indicator, as_columns, as_indicators, as_sets
from lpkit.core.exact_input import ExactInput, exact_input_of
from lpkit.core.labels import Axis, paired_matrix
from lpkit.numerics.jit import Flags, Floats, Ints, kernel

INFINITE_BOUND = 1e20
"""A bound of this size or more is no bound."""

MAX_ENTRIES = 2**30
"""Rows, columns and nonzeros together: kernels index them with 32 bits."""


@dataclass(init=False, eq=False, repr=False)
class Problem:
    """Minimise or maximise ``c'x + offset`` subject to ``row_lower <= A x <= row_upper`` and
    ``lower <= x <= upper``.

    `A` is any SciPy sparse or dense matrix. A single number stands for a whole vector of bounds.
    `integer` has a truth value for each variable. The arguments are copied. Change a problem in
    place, or get a changed copy from `dataclasses.replace`.

    pandas frames and Series are paired by their labels, which must match, and which give the names.
    Fractions, decimals and long integers are solved as floats, and kept for all that is exact.
    """

    c: Floats
    A: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    sense: str
    offset: float
    integer: Flags
    var_names: list[str]
    row_names: list[str]
    name: str
    objective_name: str
    rhs_name: str
    priority: Floats
    """Integer variables of a higher priority are branched on first."""
    direction: Floats
    """The branch to take first: -1 down, 1 up, 2 the nearer integer, 3 the nearer bound, 0 any."""
    semicontinuous: tuple[int, ...]
    """The columns of the variables that are either zero or within their bounds."""
    sos: tuple[SOS, ...]
    indicators: tuple[Indicator, ...]
    exact_input: ExactInput
    """The given numbers that floats cannot hold. Each counts while it rounds to its float."""

    def __init__(
        self,
        c: ArrayLike,
        A: Any,
        row_lower: ArrayLike,
        row_upper: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        sense: str = "min",
        offset: float = 0.0,
        integer: ArrayLike | None = None,
        var_names: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        *,
        name: str = "",
        objective_name: str = "",
        rhs_name: str = "",
        priority: ArrayLike = 0.0,
        direction: ArrayLike = 0.0,
        semicontinuous: Iterable[int] = (),
        sos: Iterable[SOS] = (),
        indicators: Iterable[Indicator] = (),
        exact_input: ExactInput | None = None,
    ) -> None:
        by_row, by_column = Axis(row_names, "row_names"), Axis(var_names, "var_names")
        A, c = paired_matrix(A, by_row, by_column), by_column.paired(c, "c")
        self.A = as_matrix(A, np.size(as_numbers(c, "c")))
        rows, columns = self.A.shape
        self.c = as_vector(c, columns, "c")
        numbers = {"A": A, "c": c, "offset": offset}
        for label, given, convert, axis, size in (
            ("row_lower", row_lower, as_bounds, by_row, rows),
            ("row_upper", row_upper, as_bounds, by_row, rows),
            ("lower", lower, as_bounds, by_column, columns),
            ("upper", upper, as_bounds, by_column, columns),
            ("integer", False if integer is None else integer, as_flags, by_column, columns),
            ("priority", priority, as_vector, by_column, columns),
            ("direction", direction, as_vector, by_column, columns),
        ):
            paired = axis.paired(given, label)
            setattr(self, label, convert(paired, size, label))
            if convert is as_bounds:
                numbers[label] = paired
        self.sense = as_sense(sense)
        self.offset = float(as_vector(offset, 1, "offset")[0])
        self.var_names = as_names(by_column.names, columns, "var_names", "x")
        self.row_names = as_names(by_row.names, rows, "row_names", "r")
        self.name, self.objective_name, self.rhs_name = name, objective_name, rhs_name
        self._require_meaningful_numbers()
        self.exact_input = exact_input_of(self, numbers, exact_input)
        self.semicontinuous = tuple(
            sorted(as_columns(semicontinuous, self.var_names, "semicontinuous"))
        )
        self.sos = as_sets(sos, self.var_names)
        is_binary = self.integer & (self.lower >= 0) & (self.upper <= 1)
        self.indicators = as_indicators(indicators, self.row_names, self.var_names, is_binary)

    def __repr__(self) -> str:
        rows, columns = self.A.shape
        title = f"Problem {self.name}".strip()
        return f"<{title}: {self.sense}, {rows} rows, {columns} variables, {self.A.nnz} nonzeros>"

    def _require_meaningful_numbers(self) -> None:
        for label, names, is_bad in (
            ("c", self.var_names, ~np.isfinite(self.c)),
            ("priority", self.var_names, ~(self.priority >= 0)),
            (
                "direction",
                self.var_names,
                ~((abs(self.direction - 1) <= 2) & (self.direction % 1 == 0)),
            ),
            ("lower", self.var_names, ~(self.lower < np.inf)),
            ("upper", self.var_names, ~(self.upper > -np.inf)),
            ("row_lower", self.row_names, ~(self.row_lower < np.inf)),
            ("row_upper", self.row_names, ~(self.row_upper > -np.inf)),
        ):
            if is_bad.any():
                at = int(is_bad.argmax())
                value = getattr(self, label)[at]
                is_missing_bound = label.endswith(("lower", "upper")) and np.isnan(value)
                hint = " or None; no bound is -inf or inf" if is_missing_bound else ""
                raise DataError(f"{label} of {names[at]!r} cannot be {value}{hint}")
        if not np.isfinite(self.offset):
            raise DataError(f"offset cannot be {self.offset}")
        if not np.isfinite(self.A.data).all():
            at = int(np.isfinite(self.A.data).argmin())
            row = self.row_names[self.A.indices[at]]
            column = self.var_names[np.searchsorted(self.A.indptr, at, side="right") - 1]
            raise DataError(f"A[{row!r}, {column!r}] cannot be {self.A.data[at]}")


class Formulation(ABC):
    """What `solve` and `write` take in a problem's place, without knowing the layer it is from."""

    __slots__ = ()

    @abstractmethod
    def problem(self) -> Problem: ...

    @abstractmethod
    def solve(self, **keywords: Any) -> Any:
        """Solve `problem`, and take note of the solution."""


def sign_of(problem: Problem) -> int:
    """The factor that turns the objective into one to minimise."""
    return -1 if problem.sense == "max" else 1


def has_conditions(problem: Problem) -> bool:
    """Whether it has semi-continuous variables, special ordered sets or indicators."""
    return bool(problem.sos or problem.indicators or len(problem.semicontinuous))


def is_discrete(problem: Problem) -> bool:
    """Whether it is more than a linear program."""
    return bool(np.count_nonzero(problem.integer)) or has_conditions(problem)


def without_conditions(problem: Problem) -> Problem:
    """The relaxation: semi-continuous bounds reach to zero, and rows with an indicator are free."""
    if not has_conditions(problem):
        return problem
    lower, upper = problem.lower, problem.upper
    is_semi, is_empty = np.isin(np.arange(len(lower)), problem.semicontinuous), lower > upper
    is_free = np.zeros(len(problem.row_lower), bool)
    is_free[[indicator.row for indicator in problem.indicators]] = True
    return replace(
        problem,
        lower=np.where(is_semi & (is_empty | (lower > 0)), 0.0, lower),
        upper=np.where(is_semi & (is_empty | (upper < 0)), 0.0, upper),
        row_lower=np.where(is_free, -np.inf, problem.row_lower),
        row_upper=np.where(is_free, np.inf, problem.row_upper),
        semicontinuous=(),
        sos=(),
        indicators=(),
    )


def validated(problem: Problem) -> Problem:
    """A problem that is safe for kernels, whatever has been assigned to it since it was made."""
    if not isinstance(problem, Problem):
        raise DataError(f"expected a Problem, such as lpkit.read returns, not {problem!r:.60}")
    return problem if is_as_made(problem) else replace(problem)


def snapshot(problem: Problem, sense: str) -> Problem:
    """A copy that later changes to the problem do not reach, but for those inside the matrix."""
    copy = object.__new__(Problem)
    vars(copy).update(vars(problem), sense=sense)
    for name in (
        "c",
        "row_lower",
        "row_upper",
        "lower",
        "upper",
        "integer",
        "var_names",
        "row_names",
    ):
        setattr(copy, name, getattr(problem, name).copy())
    return copy


def is_as_made(problem: Problem) -> bool:
    """Whether the constructor would find nothing to convert or refuse: a tenth of its cost."""
    A = problem.A
    if type(A) is not sparse.csc_array or problem.sense not in ("min", "max"):
        return False
    rows, columns = A.shape
    by_column = (problem.c, problem.lower, problem.upper, problem.integer, problem.var_names)
    try:
        return (
            all(len(vector) == columns for vector in by_column)
            and len(problem.row_lower) == len(problem.row_upper) == len(problem.row_names) == rows
            and len(A.indptr) == columns + 1
            and problem.integer.dtype == np.bool_
            and not is_discrete(problem)  # a search can afford every check
            and math.isfinite(problem.offset)
            and are_bounds(problem.lower, problem.upper)
            and are_bounds(problem.row_lower, problem.row_upper)
            and are_tidy_columns(rows, A.indptr, A.indices, A.data, problem.c)
        )
    except (TypeError, ValueError, AttributeError):
        return False


@kernel
def are_bounds(lower: Floats, upper: Floats) -> bool:
    good = 0
    for k in range(len(lower)):
        good += (abs(lower[k]) < INFINITE_BOUND) | (lower[k] == -np.inf)
        good += (abs(upper[k]) < INFINITE_BOUND) | (upper[k] == np.inf)
    return good == 2 * len(lower)


@kernel
def are_tidy_columns(rows: int, start: Ints, index: Ints, value: Floats, cost: Floats) -> bool:
    is_tidy = start[0] == 0 and start[len(cost)] == len(index) == len(value)
    for j in range(len(cost)):
        if not (is_tidy and start[j] <= start[j + 1] <= len(index) and abs(cost[j]) < np.inf):
            return False
        previous = -1
        for entry in range(start[j], start[j + 1]):
            is_tidy &= (previous < index[entry]) & (0.0 < abs(value[entry]) < np.inf)
            previous = index[entry]
        is_tidy &= previous < rows
    return is_tidy


def as_numbers(values: Any, label: str) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{label} must hold real numbers: {error}") from None


def as_vector(values: ArrayLike, size: int, label: str) -> Floats:
    vector = as_numbers(values, label)
    if vector.ndim == 0:
        return np.full(size, vector)
    if vector.size != size or (size and size not in vector.shape):
        raise DataError(f"{label} has shape {vector.shape}, but needs {size} entries")
    return vector.ravel()


def as_bounds(values: ArrayLike, size: int, label: str) -> Floats:
    bounds = as_vector(values, size, label)
    bounds[bounds >= INFINITE_BOUND] = np.inf
    bounds[bounds <= -INFINITE_BOUND] = -np.inf
    return bounds


def as_flags(values: ArrayLike, size: int, label: str) -> Flags:
    numbers = as_vector(values, size, label)
    if not ((numbers == 0) | (numbers == 1)).all():
        raise DataError(f"{label} needs True or False for each variable")
    return numbers == 1


def as_sense(sense: str) -> str:
    word = str(sense).lower()
    if word not in ("min", "minimize", "minimise", "max", "maximize", "maximise"):
        raise DataError(f"sense must be 'min' or 'max', not {sense!r}")
    return word[:3]


def as_names(names: Iterable[str] | None, size: int, label: str, prefix: str) -> list[str]:
    if names is None:
        return [f"{prefix}{number}" for number in range(1, size + 1)]
    texts = list(map(str, names))
    if len(texts) != size:
        raise DataError(f"{label} has {len(texts)} names, but needs {size}")
    if len(set(texts)) != size:
        raise DataError(f"{label} repeats the name {Counter(texts).most_common(1)[0][0]!r}")
    return texts


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each that repeats an earlier one."""
    taken: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in taken:
            number += 1
            candidate = f"{name} ({number})"
        taken[candidate] = None
    return list(taken)


def as_matrix(values: Any, columns: int) -> sparse.csc_array:
    """A copy by columns, with sorted 32-bit indices, duplicates summed and no explicit zeros."""
    if not sparse.issparse(values):
        values = as_numbers(values, "A")
        values = values.reshape(0, columns) if values.shape == (0,) else values
    if values.ndim != 2:
        raise DataError(f"A must be a matrix, but has shape {values.shape}")
    if sum(values.shape) > MAX_ENTRIES:
        raise DataError(f"A has more than {MAX_ENTRIES} rows and columns")
    if np.iscomplexobj(values):
        raise DataError("A must hold real numbers")
    try:
        if hasattr(values, "check_format"):
            values = values.copy()
            values.check_format(full_check=True)
        matrix = sparse.csc_array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"A is not a valid matrix: {error}") from None
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if sum(matrix.shape) + matrix.nnz > MAX_ENTRIES:
        raise DataError(f"A has more than {MAX_ENTRIES} rows, columns and nonzeros")
    matrix.indices = matrix.indices.astype(np.int32, copy=False)
    matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
    return matrix
