"""The arguments of an edit, checked and converted. The usual forms take a short cut."""

from typing import Any

import numpy as np
from scipy import sparse

from lpkit.base.errors import DataError
from lpkit.core.editable import EditableLines
from lpkit.core.labels import Axis, is_labelled, order_of, paired_matrix, text_of
from lpkit.core.problem import (
    are_bounds,
    are_tidy_columns,
    as_bounds,
    as_matrix,
    as_names,
    as_numbers,
    as_vector,
)
from lpkit.numerics.jit import Floats, Ints, kernel

FLOAT, INT = np.dtype(np.float64), np.dtype(np.int32)
BY_ROWS, BY_COLUMNS = (sparse.csr_array, sparse.csr_matrix), (sparse.csc_array, sparse.csc_matrix)
USUAL = BY_ROWS + BY_COLUMNS


def is_plain(array: Any, dtype: np.dtype) -> bool:
    return type(array) is np.ndarray and array.dtype is dtype and array.strides == (dtype.itemsize,)


def positions_in(table: EditableLines, chosen: Any) -> Ints:
    """From an index, a name, or a sequence of either. A negative index counts from the end."""
    if is_plain(chosen, INT) and are_below(chosen, table.count):
        return chosen
    if isinstance(chosen, np.ndarray) and chosen.dtype.kind in "iu" and chosen.ndim == 1:
        is_inside = len(chosen) > 4 and chosen.min() >= 0 and chosen.max() < table.count
        if is_inside:
            return chosen.astype(INT)
    if isinstance(chosen, np.ndarray):
        chosen = chosen.tolist()
    elif hasattr(chosen, "nlevels") and all(map(table.has, names := list(map(text_of, chosen)))):
        chosen = names  # a pandas index holds labels, even if they are whole numbers
    is_single = isinstance(chosen, str) or not hasattr(chosen, "__iter__")
    return np.array([position_in(table, one) for one in ([chosen] if is_single else chosen)], INT)


def position_in(table: EditableLines, one: Any) -> int:
    if isinstance(one, str):
        if (position := table.position_of(one)) is None:
            raise DataError(f"the model has no {table.kind} {one!r}")
        return position
    if not isinstance(one, int | np.integer) or isinstance(one, bool):
        raise DataError(f"a {table.kind} is given by its index or its name, not by {one!r}")
    if not -table.count <= one < table.count:
        raise DataError(f"the model has {table.count} {table.kind}s, and none with the index {one}")
    return int(one) % table.count


def for_chosen(table: EditableLines, chosen: Any, positions: Ints, values: Any, label: str) -> Any:
    """A Series is labelled with the names of the chosen rows or columns, or with their indices."""
    if not is_labelled(values):
        return values
    names, source = [table.names[k] for k in positions], f"the chosen {table.kind}s"
    labels, given = values.index.tolist(), np.ravel(np.asarray(chosen, object)).tolist()
    if set(labels) == set(given) and set(map(text_of, labels)) != set(names):
        return values.take(order_of(labels, given, label, source))
    return Axis(names, source).paired(values, label)


def for_new_lines(across: EditableLines, A: Any, names: Any, **vectors: Any) -> tuple[Any, ...]:
    """`A`, the names and the vectors of new rows or columns, paired by their labels."""
    new = Axis([names] if isinstance(names, str) else names, "names")
    old = Axis(across.names, f"the model's {across.kind}s")
    if is_labelled(A) and A.ndim == 1:
        A = old.paired(A, "A")
    else:
        A = paired_matrix(A, *((old, new) if across.kind == "row" else (new, old)))
    paired = [new.paired(vector, label) for label, vector in vectors.items()]
    return A, new.names, *paired


def finite_values(values: Any, size: int, label: str) -> Floats:
    if not (is_plain(values, FLOAT) and len(values) == size):
        values = as_vector(values, size, label)
    if not are_finite(values):
        raise DataError(f"{label} cannot be {values[~np.isfinite(values)][0]}")
    return values


def bounds_of(lower: Any, upper: Any, size: int) -> tuple[Floats, Floats]:
    is_usual = (
        is_plain(lower, FLOAT) and is_plain(upper, FLOAT) and len(lower) == len(upper) == size
    )
    if not is_usual:
        lower, upper = as_vector(lower, size, "lower"), as_vector(upper, size, "upper")
    if not are_bounds(lower, upper):
        lower, upper = as_bounds(lower, size, "lower"), as_bounds(upper, size, "upper")
        for label, bad in (
            ("lower", lower[~(lower < np.inf)]),
            ("upper", upper[~(upper > -np.inf)]),
        ):
            if len(bad):
                hint = " or None; no bound is -inf or inf" if np.isnan(bad[0]) else ""
                raise DataError(f"{label} cannot be {bad[0]}{hint}")
    return lower, upper


def new_lines(A: Any, are_rows: bool, length: int, first: int) -> tuple[int, Ints, Ints, Floats]:
    """How many new rows or columns `A` holds; and for each entry, its new line (they are numbered
    from `first`), its position along that line, and its value."""
    if type(A) not in USUAL and not sparse.issparse(A):
        A = as_numbers(A, "A")
    if len(shape := A.shape) == 1:  # a single line, or an empty list of them
        A = A.reshape((0, length) if length and shape == (0,) else (1, shape[0]))
        A = A if are_rows else A.T
        shape = A.shape
    count, given = shape[:: 1 if are_rows else -1] if len(shape) == 2 else (0, NOT_A_MATRIX)
    if given != length:
        across = "a column for each variable" if are_rows else "a row for each constraint"
        raise DataError(f"A has shape {A.shape}, but needs {across}, of which there are {length}")
    if isinstance(A, np.ndarray):
        line, position = (A if are_rows else A.T).nonzero()
        values = finite_values((A if are_rows else A.T)[line, position], len(line), "an entry of A")
        return count, line.astype(INT) + np.int32(first), position.astype(INT), values
    if type(A) not in (BY_ROWS if are_rows else BY_COLUMNS) or not is_tidy(A, count, length):
        A = as_matrix(A.T if are_rows else A, count)
        finite_values(A.data, len(A.data), "an entry of A")
    lines = np.empty(len(A.data), np.int32)
    number_lines(A.indptr, first, lines)
    return count, lines, A.indices.copy(), A.data.copy()


NOT_A_MATRIX = -1


def is_tidy(A: Any, count: int, length: int) -> bool:
    try:
        return len(A.indptr) == count + 1 and are_tidy_columns(
            length, A.indptr, A.indices, A.data, np.zeros(count)
        )
    except TypeError:  # arrays of other types
        return False


def names_for(table: EditableLines, names: Any, count: int) -> list[str]:
    """Call it last: it uses up the default names that it gives."""
    if names is None:
        return table.new_names(count)
    names = as_names([names] if isinstance(names, str) else names, count, "names", "")
    for name in filter(table.has, names):
        raise DataError(f"the model already has a {table.kind} {name!r}")
    return names


@kernel
def are_below(positions: Ints, count: int) -> bool:
    inside = 0
    for k in range(len(positions)):
        inside += 0 <= positions[k] < count
    return inside == len(positions)


@kernel
def are_finite(values: Floats) -> bool:
    finite = 0
    for k in range(len(values)):
        finite += abs(values[k]) < np.inf
    return finite == len(values)


@kernel
def number_lines(start: Ints, first: int, line: Ints) -> None:
    for k in range(len(start) - 1):
        for entry in range(start[k], start[k + 1]):
            line[entry] = first + k
