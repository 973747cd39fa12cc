"""Eliminate columns from the KKT system, and assemble what is left.

With all of them eliminated, the normal equations ``A T A' + diag(row_weight)`` remain, where T is
the inverse of the column weights. With none, it is the augmented system itself. A few dense columns
would fill the normal equations, so they may be kept as unknowns, or be left out of the matrix.
"""

import numpy as np

from lpkit.methods.interior.kkt.base import Preconditioner, System
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, transposed
from lpkit.numerics.linalg.symbolic import Analysis

ELIMINATED, LEFT_OUT = -1, -2
BATCH_WORK = 20_000_000

STAND_IN = 1e-4
"""This part of the diagonal of what is left out stays, lest a row that needs it become singular."""


class Pattern(Record):
    """The unknowns are the rows and then the kept columns."""

    matrix: SparseMatrix
    by_row: SparseMatrix
    unknown_of: Ints  # by column: its unknown, or ELIMINATED or LEFT_OUT
    kept: Ints
    start: Ints  # the symmetric pattern, without its diagonal
    index: Ints
    seen_from: Ints
    done: int  # the unknowns whose part of the pattern has been found

    def __init__(self, system: System, is_special: Flags, are_kept: bool) -> None:
        self.matrix = matrix = system.matrix
        self.by_row, self.stop_if_due = transposed(matrix), system.stop_if_due
        self.kept = np.flatnonzero(is_special & are_kept).astype(np.int32)
        self.size = matrix.rows + len(self.kept)
        self.unknown_of = np.where(is_special, LEFT_OUT, ELIMINATED).astype(np.int32)
        self.unknown_of[self.kept] = np.arange(matrix.rows, self.size)
        self.start, self.seen_from = np.full((2, self.size + 1), -1, np.int32)
        self.start[0], self.index = 0, np.empty(8 * len(matrix.index) + self.size, np.int32)
        while not extend_pattern(self):
            system.stop_if_due()
            if (count := self.start[self.done]) + self.size > len(self.index):
                if 8 * len(self.index) >= 2**31:
                    raise MemoryError("the normal equations are too dense; keep the dense columns")
                found, self.index = self.index, np.empty(8 * len(self.index), np.int32)
                self.index[:count] = found[:count]
        self.index = self.index[: self.start[self.size]]

    def analysis(self, last: int = 0) -> Analysis:
        return Analysis(self.start, self.index, last, self.stop_if_due)


@kernel
def extend_pattern(pattern: Pattern) -> bool:
    """False if it pauses: after a batch of work, or because `index` is too short."""
    matrix, by_row, size = pattern.matrix, pattern.by_row, len(pattern.start) - 1
    count, work = pattern.start[pattern.done] + 0, 0
    for unknown in range(pattern.done, size):
        pattern.start[unknown], pattern.seen_from[unknown], pattern.done = count, unknown, unknown
        if count + size > len(pattern.index) or work > BATCH_WORK:
            return False
        if unknown >= matrix.rows:
            count = add_rows_of(pattern, pattern.kept[unknown - matrix.rows], unknown, count)
            continue
        for entry in range(by_row.start[unknown], by_row.start[unknown + 1]):
            j = by_row.index[entry]
            if pattern.unknown_of[j] == ELIMINATED:
                count = add_rows_of(pattern, j, unknown, count)
                work += matrix.start[j + 1] - matrix.start[j]
            elif pattern.unknown_of[j] != LEFT_OUT:
                pattern.index[count] = pattern.unknown_of[j]
                count += 1
    pattern.start[size] = count
    return True


@kernel(inline=True)
def add_rows_of(pattern: Pattern, column: int, unknown: int, count: int) -> int:
    for entry in range(pattern.matrix.start[column], pattern.matrix.start[column + 1]):
        pattern.index[count] = row = pattern.matrix.index[entry]
        count += pattern.seen_from[row] != unknown
        pattern.seen_from[row] = unknown
    return count


class Condensed(Record):
    """The lower triangle of the remaining system, with its unknowns in a chosen order."""

    pattern: Pattern
    order: Ints
    position: Ints
    lower: SparseMatrix  # each column starts with its diagonal
    full_diagonal: Floats  # what the diagonal would be with no column left out
    inverse_weight: Floats  # by column: T, or zero for a kept one
    # The matrix with its rows by position, sorted; and where each entry of `by_row` is in it.
    sorted_row: Ints
    sorted_value: Floats
    slot_of_entry: Ints
    end_of_entry: Ints  # the end of its column, or its own slot unless that is eliminated
    next_slot: Ints
    accumulator: Floats  # zero between columns
    vector: Floats  # a right-hand side, and then its solution
    work: int  # of the batch that is being assembled

    def __init__(self, pattern: Pattern, order: Ints, position: Ints) -> None:
        matrix, size = pattern.matrix, pattern.size
        self.pattern, self.order, self.position = pattern, order, position
        self.lower = SparseMatrix.empty(size, size, len(pattern.index) // 2 + size + 1)
        self.full_diagonal, self.accumulator, self.vector = np.zeros((3, size))
        self.inverse_weight, self.sorted_value = (
            np.empty(matrix.columns),
            np.empty_like(matrix.value),
        )
        by_entry = np.empty((3, len(matrix.index)), np.int32)
        self.sorted_row, self.slot_of_entry, self.end_of_entry = by_entry
        self.next_slot = matrix.start.copy()
        renumber(self)


@kernel
def renumber(condensed: Condensed) -> None:
    pattern, lower, by_row, count = condensed.pattern, condensed.lower, condensed.pattern.by_row, 0
    for k in range(len(condensed.order)):
        unknown = condensed.order[k]
        lower.index[count] = k
        count += 1
        for entry in range(pattern.start[unknown], pattern.start[unknown + 1]):
            lower.index[count] = condensed.position[pattern.index[entry]]
            count += lower.index[count] > k
        lower.start[k + 1] = count
        if unknown < pattern.matrix.rows:
            for entry in range(by_row.start[unknown], by_row.start[unknown + 1]):
                slot = condensed.next_slot[by_row.index[entry]]
                condensed.next_slot[by_row.index[entry]] += 1
                condensed.sorted_row[slot], condensed.sorted_value[slot] = k, by_row.value[entry]
                condensed.slot_of_entry[entry] = condensed.end_of_entry[entry] = slot
                if pattern.unknown_of[by_row.index[entry]] == ELIMINATED:
                    condensed.end_of_entry[entry] = pattern.matrix.start[by_row.index[entry] + 1]


def assemble(condensed: Condensed, system: System) -> None:
    done = 0
    while (done := assemble_batch(condensed, system, done)) < len(condensed.order):
        system.stop_if_due()


@kernel
def assemble_batch(condensed: Condensed, system: System, first: int) -> int:
    """From this column on. Returns the one before which it pauses."""
    pattern, lower, total = condensed.pattern, condensed.lower, condensed.accumulator
    matrix, condensed.work = pattern.matrix, 0
    for j in range(matrix.columns if first == 0 else 0):
        is_kept = pattern.unknown_of[j] >= 0
        condensed.inverse_weight[j] = 0.0 if is_kept else 1.0 / system.column_weight[j]
    for k in range(first, len(condensed.order)):
        if condensed.work > BATCH_WORK:
            return k
        unknown, left_out = condensed.order[k], 0.0
        if unknown < matrix.rows:
            total[k] = system.row_weight[unknown]
            left_out = accumulate_row(condensed, unknown, k)
        else:
            j = pattern.kept[unknown - matrix.rows]
            total[k] = -system.column_weight[j]
            for slot in range(matrix.start[j], matrix.start[j + 1]):
                if condensed.sorted_row[slot] > k:
                    total[condensed.sorted_row[slot]] = condensed.sorted_value[slot]
        condensed.full_diagonal[k] = total[k] + left_out
        total[k] += STAND_IN * left_out
        for entry in range(lower.start[k], lower.start[k + 1]):
            lower.value[entry], total[lower.index[entry]] = total[lower.index[entry]], 0.0
    return len(condensed.order)


@kernel(inline=True)
def accumulate_row(condensed: Condensed, row: int, k: int) -> float:
    """Returns what the columns left out would have added to the diagonal."""
    pattern, by_row, total = condensed.pattern, condensed.pattern.by_row, condensed.accumulator
    diagonal, left_out, work = total[k], 0.0, 0
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        j, value = by_row.index[entry], by_row.value[entry]
        factor = value * condensed.inverse_weight[j]
        own, end = condensed.slot_of_entry[entry], condensed.end_of_entry[entry]
        if own < end:
            diagonal, work = diagonal + factor * value, work + end - own
            for slot in range(own + 1, end):
                total[condensed.sorted_row[slot]] += factor * condensed.sorted_value[slot]
        elif pattern.unknown_of[j] == LEFT_OUT:
            left_out += factor * value
        elif condensed.position[pattern.unknown_of[j]] > k:
            total[condensed.position[pattern.unknown_of[j]]] = value
    total[k], condensed.work = diagonal, condensed.work + work
    return left_out


class Condensing(Preconditioner):
    """A preconditioner that eliminates columns exactly, and then solves with `solve_condensed`."""

    system: System
    condensed: Condensed

    @kernel
    def solve_condensed(self, vector: Floats) -> None:
        """Solve in place with `condensed.lower`, or with an approximation of it."""

    @kernel
    def apply(self, vector: Floats, result: Floats) -> None:
        condensed, start = self.condensed, self.system.matrix.start
        inner, kept, position = condensed.vector, condensed.pattern.kept, condensed.position
        rows, columns = self.system.matrix.rows, self.system.matrix.columns
        for i in range(rows):
            inner[position[i]] = vector[columns + i]
        for k in range(len(kept)):
            inner[position[rows + k]] = vector[kept[k]]
        for j in range(columns):
            known = condensed.inverse_weight[j] * vector[j]
            for slot in range(start[j], start[j + 1]):
                inner[condensed.sorted_row[slot]] += condensed.sorted_value[slot] * known
        self.solve_condensed(inner)
        for j in range(columns):
            total = -vector[j]
            for slot in range(start[j], start[j + 1]):
                total += condensed.sorted_value[slot] * inner[condensed.sorted_row[slot]]
            result[j] = total * condensed.inverse_weight[j]
        for k in range(len(kept)):
            result[kept[k]] = inner[position[rows + k]]
        for i in range(rows):
            result[columns + i] = inner[position[i]]


def dense_columns(matrix: SparseMatrix) -> Flags:
    """Those far longer than most, if they are few."""
    lengths = np.diff(matrix.start)
    shortest = max(30, 6 * len(matrix.index) // max(matrix.columns, 1))
    while np.count_nonzero(lengths >= shortest) > max(matrix.rows // 4, 1):
        shortest *= 2
    return lengths >= shortest
