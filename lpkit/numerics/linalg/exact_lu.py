"""Sparse Gaussian elimination in rational arithmetic.

Nothing is rounded, so any nonzero is a safe pivot, and pivots are chosen for sparsity alone.
"""

import heapq
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

Line = dict[int, Fraction]


class Singular(Exception):
    """`column` is a combination of the other columns."""

    def __init__(self, column: int) -> None:
        self.column = column


class EliminationStep(NamedTuple):
    row: int
    column: int
    pivot: Fraction
    multipliers: Line  # by row: a column of L
    rest: Line  # by column: a row of U, without the pivot


class ExactLU:
    """The factors of a square matrix, given as its columns. Their numbers may have gaps.
    Fractions can grow so long that `stop_if_due` is called for each row that is worked on."""

    def __init__(self, columns: dict[int, Line], stop_if_due: Callable[[], object] = bool) -> None:
        self.stop_if_due = stop_if_due
        self.rows: list[Line] = [{} for _ in columns]
        self.rows_in = {j: set(column) for j, column in columns.items()}
        for j, column in columns.items():
            for i, entry in column.items():
                self.rows[i][j] = entry
        # Both hold stale entries too, which are passed over when they come up.
        self.shortest = sorted((len(rows), j) for j, rows in self.rows_in.items())
        self.singleton_rows = [i for i, row in enumerate(self.rows) if len(row) == 1]
        self.steps = [self._eliminate(*self._choose_pivot()) for _ in columns]

    def _choose_pivot(self) -> tuple[int, int]:
        """A row singleton, or else the shortest row of the shortest column."""
        while self.singleton_rows:
            i = self.singleton_rows.pop()
            if len(self.rows[i]) == 1:
                return i, next(iter(self.rows[i]))
        while True:
            length, j = heapq.heappop(self.shortest)
            if j in self.rows_in and len(self.rows_in[j]) == length:
                if length == 0:
                    raise Singular(j)
                return min(self.rows_in[j], key=lambda i: len(self.rows[i])), j

    def _eliminate(self, row: int, column: int) -> EliminationStep:
        rest, self.rows[row] = self.rows[row], {}
        pivot = rest.pop(column)
        multipliers = {
            i: self.rows[i].pop(column) / pivot for i in self.rows_in.pop(column) - {row}
        }
        for i, multiplier in multipliers.items():
            self._subtract(i, multiplier, rest)
        for j in rest:
            self.rows_in[j].remove(row)
            heapq.heappush(self.shortest, (len(self.rows_in[j]), j))
        return EliminationStep(row, column, pivot, multipliers, rest)

    def _subtract(self, i: int, multiplier: Fraction, pivot_row: Line) -> None:
        self.stop_if_due()
        row = self.rows[i]
        for j, entry in pivot_row.items():
            row[j] = row.get(j, 0) - multiplier * entry
            if row[j]:
                self.rows_in[j].add(i)
            else:
                del row[j]
                self.rows_in[j].discard(i)
        if len(row) == 1:
            self.singleton_rows.append(i)

    def solve(self, right_side: list[Fraction]) -> Line:
        """``B x = b``, from b by row to x by column."""
        b = list(right_side)
        for step in self.steps:
            self.stop_if_due()
            if b[step.row]:
                for i, multiplier in step.multipliers.items():
                    b[i] -= multiplier * b[step.row]
        x: Line = {}
        for step in reversed(self.steps):
            self.stop_if_due()
            x[step.column] = (b[step.row] - dot(step.rest, x)) / step.pivot
        return x

    def solve_transposed(self, right_side: Line) -> Line:
        """``B'y = c``, from c by column to y by row."""
        c = dict(right_side)
        y: Line = {}
        for step in self.steps:
            self.stop_if_due()
            y[step.row] = c[step.column] / step.pivot
            if y[step.row]:
                for j, entry in step.rest.items():
                    c[j] -= entry * y[step.row]
        for step in reversed(self.steps):
            self.stop_if_due()
            y[step.row] -= dot(step.multipliers, y)
        return y


def dot(line: Line, vector: Line) -> Fraction:
    return sum((entry * vector[k] for k, entry in line.items() if vector[k]), Fraction(0))
