"""A problem that takes many small edits cheaply, and keeps track of what they moved.

The callers have checked every argument, so no method here fails halfway.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from lpkit.core.conditions import Conditions
from lpkit.core.exact_input import ExactInput, is_floats, notes_on_matrix, notes_on_vector
from lpkit.core.lp_data import LpData
from lpkit.core.problem import Problem
from lpkit.numerics.jit import Floats, Ints, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import SparseMatrix

LOWER, UPPER, COST, INTEGER, PRIORITY, DIRECTION = range(6)
Entries = tuple[Ints, Ints, Floats]
"""Rows, columns and values."""


class EditableLines:
    """The columns, or the rows: their numbers, their names, and where each was at the last solve.

    The arrays have spare room at the end, which doubles when it runs out.
    """

    def __init__(self, kind: str, prefix: str, names: list[str], *numbers: Floats) -> None:
        self.kind, self.prefix, self.count = kind, prefix, len(names)
        self.numbers, self.unmoved = np.array(numbers, float), np.arange(self.count, dtype=np.int32)
        self.origin = self.unmoved.copy()
        self.names, self.names_made = list(names), self.count
        self._positions: dict[str, int] | None = None
        self._taken: set[str] = set(names)

    def position_of(self, name: str) -> int | None:
        if self._positions is None:
            self._positions = {name: k for k, name in enumerate(self.names)}
        return self._positions.get(name)

    def has(self, name: str) -> bool:
        return name in self._taken

    def new_names(self, count: int) -> list[str]:
        names: list[str] = []
        while len(names) < count:
            self.names_made += 1
            if (name := f"{self.prefix}{self.names_made}") not in self._taken:
                names.append(name)
        return names

    def set_bounds(self, positions: Ints, lower: Floats, upper: Floats) -> None:
        self.numbers[LOWER].put(positions, lower)
        self.numbers[UPPER].put(positions, upper)

    def append(self, names: list[str], lower: Floats, upper: Floats, cost: Floats) -> None:
        """Rows have no costs."""
        start, end = self.count, self.count + len(names)
        if end > len(self.origin):
            self.numbers = np.pad(self.numbers, ((0, 0), (0, end)))
            self.origin = np.pad(self.origin, (0, end))
            self.unmoved = np.arange(len(self.origin), dtype=np.int32)
        fill_new(self.numbers.reshape(-1), self.origin, start, lower, upper, cost)
        self.count = end
        self.names += names
        self._taken.update(names)
        if self._positions is not None:
            self._positions.update(zip(names, range(start, end), strict=True))

    def delete(self, positions: Ints) -> Ints:
        """Returns each old position's new one, or NONE."""
        moved = np.zeros(self.count, np.int32)
        self.count = close_gaps(positions, moved, self.numbers.reshape(-1), self.origin)
        gone = sorted(set(positions.tolist()), reverse=True)
        self._taken.difference_update(self.names[k] for k in gone)
        if len(gone) == 1:
            self.names = self.names[: gone[0]] + self.names[gone[0] + 1 :]
        else:
            self.names = [name for name in self.names if name in self._taken]
        self._positions = None
        return moved

    def take_origin(self) -> Ints:
        origin, self.origin = self.origin[: self.count], self.unmoved.copy()
        return origin


class EditableProblem:
    def __init__(self, problem: Problem) -> None:
        p = self.first = problem
        numbers = (p.lower, p.upper, p.c, p.integer.astype(np.float64), p.priority, p.direction)
        self.columns = EditableLines("variable", "x", p.var_names, *numbers)
        self.rows = EditableLines("row", "r", p.row_names, p.row_lower, p.row_upper)
        self.matrix = SparseMatrix.from_scipy(p.A.copy())  # is replaced, and never changed
        self.pending: list[Entries] = []  # a later entry overrides an earlier one
        self.has_integers = bool(p.integer.any())
        self.conditions = Conditions(p.semicontinuous, p.sos, p.indicators)
        self.is_edited = self.has_deletions = self.changes_basis = False  # the matrix, that is
        self.exact_input = p.exact_input.copy()

    def note(self, label: str, positions: Any, given: Any, floats: Floats) -> None:
        """Keep what floats cannot hold of the numbers given for these places of a vector."""
        for k in positions if self.exact_input else ():
            self.exact_input.pop((label, k), None)
        if not is_floats(given):
            self.exact_input |= notes_on_vector(label, given, floats, positions)

    def note_entries(self, given: Any, floats: Floats, corner: tuple[int, int], width: int) -> None:
        """The same for a block of the matrix, which has no earlier notes."""
        if not is_floats(given):
            for (_, i, j), number in notes_on_matrix(given, floats, width).items():
                self.exact_input["A", corner[0] + i, corner[1] + j] = number

    def put_entries(self, entries: Entries, changes_basis: bool) -> None:
        self.pending.append(entries)
        self.is_edited, self.changes_basis = True, self.changes_basis or changes_basis

    def delete(self, table: EditableLines, positions: Ints) -> None:
        rows, columns = self.rows.count, self.columns.count
        moved = table.delete(positions)
        if table is self.rows:
            numbers = moved, self.columns.unmoved[:columns]
        else:
            numbers = self.rows.unmoved[:rows], moved
            self.has_integers = bool(table.numbers[INTEGER, : table.count].any())
        self.rebuild_matrix(*numbers)
        self.exact_input = renumbered(self.exact_input, *numbers)
        if any(self.conditions):
            self.conditions = self.conditions.renumbered(*numbers)
        self.is_edited = self.has_deletions = self.changes_basis = True

    def rebuild_matrix(self, new_row: Ints, new_column: Ints) -> None:
        rows, columns, values = (
            self.pending[0]
            if len(self.pending) == 1
            else map(np.concatenate, zip(NO_ENTRIES, *self.pending, strict=True))
        )
        size, old = len(self.matrix.value) + len(values), self.matrix
        new = SparseMatrix.empty(self.rows.count, self.columns.count, size)
        chains = np.empty(len(new_column) + len(values) + len(new_row), np.int32)
        size = merge_entries(new, old, rows, columns, values, new_row, new_column, chains)
        if size < len(new.value):
            new.index, new.value = new.index[:size], new.value[:size]
        self.matrix, self.pending = new, []

    def snapshot(self, sense: str | None = None) -> tuple[LpData, Callable[[], Problem]]:
        """The model to minimise, and what makes a `Problem` of it. Later edits reach neither."""
        m, n, first = self.rows.count, self.columns.count, self.first
        if self.pending:
            self.rebuild_matrix(self.rows.unmoved[:m], self.columns.unmoved[:n])
        matrix, conditions, sense = self.matrix, self.conditions, sense or first.sense
        by_column, by_row = self.columns.numbers[:, :n].copy(), self.rows.numbers[:, :m].copy()
        var_names, row_names = self.columns.names, self.rows.names  # these lists only grow
        exact_input = self.exact_input.copy()

        def problem() -> Problem:
            lower, upper, c, integer, priority, direction = by_column
            return Problem(
                *(c, sparse.csc_array((matrix.value, matrix.index, matrix.start), (m, n))),
                *(by_row[LOWER], by_row[UPPER], lower, upper, sense, first.offset, integer),
                *(var_names[:n], row_names[:m]),
                name=first.name,
                objective_name=first.objective_name,
                rhs_name=first.rhs_name,
                priority=priority,
                direction=direction,
                exact_input=exact_input,
                **conditions._asdict(),
            )

        cost, offset = by_column[COST], first.offset
        if sense == "max":
            cost, offset = -cost, -offset
        bounds, row_bounds = (by_column[LOWER], by_column[UPPER]), (by_row[LOWER], by_row[UPPER])
        return LpData(matrix, cost, bounds, row_bounds, offset), problem


def renumbered(notes: ExactInput, new_row: Ints, new_column: Ints) -> ExactInput:
    axes = {"A": [new_row, new_column], "row_lower": [new_row], "row_upper": [new_row]}
    kept: ExactInput = {}
    for (label, *old), number in notes.items():
        lines = zip(axes.get(label, [new_column]), old, strict=True)
        new = old if label == "offset" else [int(moved[k]) for moved, k in lines]
        if NONE not in new:
            kept[label, *new] = number
    return kept


NO_ENTRIES: Entries = (np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))


@kernel
def fill_new(
    numbers: Floats, origin: Ints, start: int, lower: Floats, upper: Floats, cost: Floats
) -> None:
    """`numbers` has a stretch as long as `origin` for each kind."""
    for k in range(len(lower)):
        for first in range(0, len(numbers), len(origin)):
            numbers[first + start + k] = 0.0
        numbers[LOWER * len(origin) + start + k], origin[start + k] = lower[k], NONE
        numbers[UPPER * len(origin) + start + k] = upper[k]
    for k in range(len(cost)):
        numbers[COST * len(origin) + start + k] = cost[k]


@kernel
def close_gaps(deleted: Ints, moved: Ints, numbers: Floats, origin: Ints) -> int:
    """Returns how many are left."""
    for k in range(len(deleted)):
        moved[deleted[k]] = NONE
    count = 0
    for old in range(len(moved)):
        if moved[old] != NONE:
            for first in range(0, len(numbers), len(origin)):
                numbers[first + count] = numbers[first + old]
            moved[old], origin[count], count = count, origin[old], count + 1
    return count


@kernel
def merge_entries(
    new: SparseMatrix,
    old: SparseMatrix,
    rows: Ints,
    columns: Ints,
    values: Floats,
    new_row: Ints,
    new_column: Ints,
    chains: Ints,
) -> int:
    """The old matrix with these entries put in, and renumbered. Returns the number of entries."""
    first, following = chains[: len(new_column)], chains[len(new_column) :]
    slot_of_row, count = following[len(values) :], 0
    for k in range(len(chains)):
        chains[k] = NONE
    for k in range(len(values) - 1, -1, -1):
        following[k], first[columns[k]] = first[columns[k]], k
    for j in range(len(new_column)):
        if new_column[j] == NONE:
            continue
        begin, k = count, first[j]
        for entry in range(old.start[min(j, old.columns)], old.start[min(j + 1, old.columns)]):
            new.index[count], new.value[count] = old.index[entry], old.value[entry]
            count += 1
        for slot in range(begin, count if k != NONE else begin):
            slot_of_row[new.index[slot]] = slot
        while k != NONE:
            slot = slot_of_row[rows[k]]
            if not (begin <= slot < count and new.index[slot] == rows[k]):
                slot_of_row[rows[k]], slot, count = count, count, count + 1
            new.index[slot], new.value[slot], k = rows[k], values[k], following[k]
        end, count = count, begin
        for slot in range(begin, end):
            new.index[count], new.value[count] = new_row[new.index[slot]], new.value[slot]
            count += new.index[count] != NONE and new.value[count] != 0.0
        new.start[new_column[j] + 1] = count
    return count
