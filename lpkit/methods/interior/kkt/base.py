"""The reduced KKT system, and what its solvers and preconditioners must offer.

    [ -diag(column_weight)   A'               ] [dx]   [f]
    [  A                     diag(row_weight) ] [dy] = [g]

Vectors hold the columns' part first. Only the weights change from one iteration to the next.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from lpkit.methods.strategy import Strategy
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.qmr import Operator


class Interrupted(BaseException):
    """A limit or Ctrl-C has come in the middle of a factorization or a solve."""


class System(Operator):
    """The reduced KKT system: the `matrix`, a positive `column_weight` for each column, and a
    `row_weight` for each row, which is zero for an equation unless it is regularised."""

    matrix: SparseMatrix
    column_weight: Floats
    row_weight: Floats
    allowed_drift: float  # of a variable, times the root of its weight; zero at the start

    def __init__(
        self, matrix: SparseMatrix, nthreads: int = 1, should_stop: Callable[[], bool] = bool
    ) -> None:
        self.matrix, self.nthreads, self.should_stop = matrix, nthreads, should_stop
        self.column_weight, self.row_weight = np.ones(matrix.columns), np.ones(matrix.rows)
        self.size = matrix.columns + matrix.rows
        self.entries = int(matrix.start[-1])

    def stop_if_due(self) -> None:
        """Call this during long work: it ends the solve if a limit or Ctrl-C has come."""
        if self.should_stop():
            raise Interrupted

    @kernel
    def apply(self, vector: Floats, result: Floats) -> None:
        """Set `result` to the system's matrix times `vector`."""
        matrix, columns = self.matrix, self.matrix.columns
        for i in range(matrix.rows):
            result[columns + i] = self.row_weight[i] * vector[columns + i]
        for j in range(columns):
            total, known = -self.column_weight[j] * vector[j], vector[j]
            for entry in range(matrix.start[j], matrix.start[j + 1]):
                i, value = columns + matrix.index[entry], matrix.value[entry]
                total += value * vector[i]
                result[i] += value * known
            result[j] = total


UPDATE_WEIGHT = 0.4
"""Turns `solves_per_update` into counted solves."""


def iteration_work(size: int, entries: int, factor_entries: int, solves: float) -> int:
    """The weights are fitted to measured times, so that a unit takes as long as the simplex's."""
    solve = 10 * size + 5 * entries + 3 * factor_entries
    return int(100_000 + 100 * size + 5 * entries + 13 * factor_entries + solves * solve)


class KKTSolver(Strategy, ABC):
    """The base class of a solver of the KKT system. `setup` is called once, `update` for each
    iteration's weights, and `solve` several times."""

    option = "kkt"
    steps = 0
    """Inner iterations so far, for the log."""
    news = ""
    """A sentence for the solution's notes, if it has changed its method."""
    drift: Floats | None = None
    """If `solve` sets it, the variables and the rows' activities move by this much more than the
    solution says. It is to remove the rows' residual, at the cost of some centrality."""

    @abstractmethod
    def setup(self, system: System) -> None:
        """Do what depends on the pattern alone."""

    @abstractmethod
    def update(self, system: System) -> None:
        """Take in the iteration's weights."""

    @abstractmethod
    def solve(self, system: System, right_side: Floats, allowed: Floats) -> tuple[Floats, float]:
        """A solution, valid until the next call, and its `residual_error`. That should be at most
        1: no entry of the residual above what is `allowed` there."""

    def description(self) -> str:
        """The words that name it in the log."""
        return self.name

    def needs_regularisation(self) -> bool:
        """Whether all weights are to be kept a little above zero, those of equations too. A
        factorization asks for it from its first inaccurate solve on."""
        return False

    def solves_per_update(self) -> float:
        """How many solves cost as much as an update. It sets the number of correctors."""
        return 0.0

    def work_of(self, system: System, solves: int) -> int:
        """The counted work of an iteration with so many solves, in the units of the simplex."""
        solves_in_all = solves + UPDATE_WEIGHT * self.solves_per_update()
        return iteration_work(system.size, system.entries, self.factor_entries(), solves_in_all)

    def work_under_way(self, system: System) -> int:
        """The least that the current iteration will count, by which a race can call it off."""
        return iteration_work(system.size, system.entries, self.factor_entries(), 0)

    def factor_entries(self) -> int:
        """The number of entries in its factors, from which work is counted."""
        return 0


class Preconditioner(Operator, Strategy):
    """The base class of a preconditioner, whose `apply` solves with a symmetric approximation of
    the system."""

    is_exact: ClassVar[bool] = False
    """Whether it differs from the system by rounding alone, so that QMR should not try for long."""

    def setup(self, system: System) -> None:
        """Do what depends on the pattern alone, once."""

    def update(self, system: System) -> None:
        """Take in the iteration's weights."""

    def description(self) -> str:
        """The words that name it in the log."""
        return self.name

    def solves_per_update(self) -> float:
        """How many solves cost as much as an update."""
        return 0.0

    def factor_entries(self) -> int:
        """The number of entries in its factors, from which work is counted."""
        return 0
