"""The numbers of a problem as they were given, where a float cannot hold them.

A problem notes them by place beside its floats. A note counts only while it rounds to the float
at its place, so that no change to the arrays, in place or in a copy, can leave a stale one in use.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg.rational import WHOLE_FLOATS, ExactFloat, as_given, fraction

if TYPE_CHECKING:
    from lpkit.core.problem import Problem

ExactInput = dict[tuple[Any, ...], Fraction | ExactFloat]
"""By place: ``("A", i, j)``, ``("offset", 0)``, or a vector's name and an index."""

VECTORS = ("c", "row_lower", "row_upper", "lower", "upper")
PLAIN = {float, int, bool, np.float64, np.int64}


class ExactNumbers(NamedTuple):
    """A problem's numbers as fractions. Infinite bounds stay floats."""

    c: NDArray[Any]
    row_lower: NDArray[Any]
    row_upper: NDArray[Any]
    lower: NDArray[Any]
    upper: NDArray[Any]
    offset: Fraction
    rows: list[dict[int, Any]]  # the nonzeros of A

    @property
    def A(self) -> NDArray[Any]:
        """Dense."""
        matrix = np.full((len(self.rows), len(self.c)), Fraction(0), object)
        for i, row in enumerate(self.rows):
            matrix[i, list(row)] = list(row.values())
        return matrix


def exact_numbers(problem: "Problem") -> ExactNumbers:
    """What was given as a float stands for its shortest decimal."""
    read = functools.cache(lambda number: fraction(number) if math.isfinite(number) else number)
    vectors = {
        label: np.array(list(map(read, getattr(problem, label).tolist())), object)
        for label in VECTORS
    }
    vectors["offset"] = np.array([fraction(problem.offset)], object)
    A = problem.A.tocsr()
    entries = list(zip(A.indices.tolist(), map(read, A.data.tolist()), strict=True))
    rows = [dict(entries[A.indptr[i] : A.indptr[i + 1]]) for i in range(A.shape[0])]
    for (label, *index), number in given_fractions(problem).items():
        (rows[index[0]] if label == "A" else vectors[label])[index[-1]] = number
    return ExactNumbers(offset=vectors.pop("offset")[0], rows=rows, **vectors)


def given_fractions(problem: "Problem") -> dict[tuple[Any, ...], Fraction]:
    """The notes that count, by place."""
    notes = still_valid(problem.exact_input, problem).items()
    return {place: each.exact if isinstance(each, ExactFloat) else each for place, each in notes}


def still_valid(notes: ExactInput, problem: "Problem") -> ExactInput:
    """Those that round to the problem's present floats."""
    if not notes:
        return {}
    floats: dict[tuple[Any, ...], float] = {("offset", 0): problem.offset}
    for label in {place[0] for place in notes}.intersection(VECTORS):
        floats |= {(label, k): each for k, each in enumerate(getattr(problem, label).tolist())}
    if places := [place for place in notes if place[0] == "A"]:
        rows, columns = problem.A.shape
        places = [place for place in places if place[1] < rows and place[2] < columns]
    if places:
        _, in_rows, in_columns = map(list, zip(*places, strict=True))
        floats |= zip(places, problem.A[in_rows, in_columns].tolist(), strict=True)
    return {place: number for place, number in notes.items() if floats.get(place) == float(number)}


def exact_input_of(
    problem: "Problem", arguments: dict[str, Any], inherited: ExactInput | None
) -> ExactInput:
    """For a problem that has just made its floats of these arguments. A copy inherits the notes on
    the arrays of floats that it is given, and on no other argument."""
    notes: ExactInput = {}
    anew = [label for label, given in arguments.items() if not is_floats(given)]
    for label in anew:
        if label == "A":
            notes |= notes_on_matrix(arguments[label], problem.A.data, len(problem.c))
        else:
            floats = np.ravel(getattr(problem, label))
            notes |= notes_on_vector(label, arguments[label], floats, range(len(floats)))
    if inherited:
        notes |= {place: number for place, number in inherited.items() if place[0] not in anew}
    return still_valid(notes, problem)


def notes_on_vector(label: str, given: Any, floats: NDArray[Any], places: Any) -> ExactInput:
    """A single number stands for all the places."""
    found = dict(beyond_floats(given, floats))
    if found and np.ndim(given) == 0:
        found = dict.fromkeys(range(len(places)), found[0])
    return {(label, int(places[k])): number for k, number in found.items()}


def notes_on_matrix(given: Any, nonzeros: NDArray[Any], columns: int) -> ExactInput:
    if not sparse.issparse(given):
        return {("A", *divmod(k, columns)): number for k, number in beyond_floats(given, nonzeros)}
    if not has_long_integers(nonzeros):
        return {}
    entries = sparse.coo_array(given, copy=True)
    entries.sum_duplicates()
    found = beyond_floats(entries.data, nonzeros)
    places = sparse.coo_array(entries.reshape(-1, columns))
    return {("A", int(places.row[k]), int(places.col[k])): number for k, number in found}


def moved_entries(
    problem: "Problem", rows: Iterable[tuple[int, int]], columns: Iterable[tuple[int, int]]
) -> ExactInput:
    """The notes for a matrix whose rows and columns are the problem's, each given as its old
    number and a sign."""
    if not problem.exact_input:
        return {}
    heirs = defaultdict(list)
    for axis, lines in enumerate((rows, columns)):
        for new, (old, sign) in enumerate(lines):
            heirs[axis, int(old)].append((new, int(sign)))
    return {
        ("A", i, j): row_sign * column_sign * number
        for (label, *old), number in given_fractions(problem).items()
        if label == "A"
        for i, row_sign in heirs[0, old[0]]
        for j, column_sign in heirs[1, old[1]]
    }


def is_floats(given: Any) -> bool:
    return type(given) is float or type(getattr(given, "dtype", None)) is np.dtypes.Float64DType


@kernel
def has_long_integers(floats: Floats) -> bool:
    count = 0
    for k in range(len(floats)):
        count += WHOLE_FLOATS <= abs(floats[k]) < np.inf
    return count > 0


def beyond_floats(given: Any, floats: NDArray[Any]) -> Iterator[tuple[int, Fraction]]:
    """The entries, counted row by row, that their `floats` do not stand for."""
    if isinstance(given, list | tuple):
        is_nested = len(given) > 0 and isinstance(given[0], list | tuple)
        is_plain = PLAIN.issuperset(map(type, chain.from_iterable(given) if is_nested else given))
    else:
        is_plain = type(given) is not ExactFloat and np.asarray(given).dtype != object
    if is_plain and not has_long_integers(floats):
        return
    for k, entry in enumerate(np.asarray(given, object).ravel().tolist()):
        number = as_given(entry)
        if isinstance(number, ExactFloat) and number.exact != fraction(float(number)):
            yield k, number.exact


def vector_as_given(problem: "Problem", label: str) -> NDArray[Any]:
    """Floats, but an `ExactFloat` for each note, which takes it along through arithmetic."""
    vector = np.ravel(getattr(problem, label))
    notes = {place: number for place, number in problem.exact_input.items() if place[0] == label}
    if notes:
        vector = vector.astype(object)
        for (_, k), number in still_valid(notes, problem).items():
            vector[k] = as_given(number)
    return vector
