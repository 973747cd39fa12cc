"""The iterations of an interior point solve, as tables and as a figure."""

from typing import TYPE_CHECKING, Any

from lpkit.base.errors import DataError, OptionError
from lpkit.base.words import counted
from lpkit.classroom.interior.recording import RecordedSolve
from lpkit.classroom.interior.tables import Tables
from lpkit.classroom.linear import linear_program
from lpkit.core.problem import Formulation, Problem
from lpkit.methods.strategy import parameter
from lpkit.typeset.document import Document
from lpkit.typeset.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LARGEST = 500
"""In rows and variables together. The Newton system is written out in full."""


class InteriorSteps:
    """Solves a linear program by the interior point method of `lpkit.solve`, without presolve,
    scaling or crossover, and keeps every iteration. The keywords are the options of those names.
    Without `interior_start`, it starts on the central path.

    `points` has the start and each later point, `iterations` what led from one to the next,
    `unknowns` the names of the entries of their arrays, and `solution` the result.
    """

    def __init__(
        self,
        problem: Problem | Formulation,
        *,
        interior_step: Any = "gondzio",
        interior_start: Any = None,
        maxiter: int | None = None,
    ) -> None:
        problem = linear_program(problem, "has no interior point steps")
        if sum(problem.A.shape) > LARGEST:
            raise DataError(f"steps are shown for up to {LARGEST} rows and variables together")
        self._solve = RecordedSolve(problem, interior_step, interior_start, maxiter)
        self.solution, recorder = self._solve.solution, self._solve.recorder
        if not recorder.points:
            reasons = " ".join([f"{self.solution.status}.", *self.solution.notes])
            raise DataError(f"the solve ended before it had a starting point: {reasons}")
        self.points, self.iterations = recorder.points, recorder.iterations
        self.unknowns = [str(unknown) for unknown in recorder.equations.unknowns]
        self._equations, self._step = recorder.equations, str(self._solve.options.interior_step)

    def table(self, *, digits: int = 4) -> Table:
        """A line for each iteration, with its centring, its step lengths and the new mu."""
        title = f"Interior point method, with the step {self._step}"
        table = self._tables(digits).overview(title, self.points[0], self.iterations)
        ending = f"{self.solution.status} after {counted(len(self.iterations), 'iteration')}."
        table.notes = [*filter(None, [self._solve.note]), *self.solution.notes, ending]
        return table

    def iteration(self, number: int, *, digits: int = 4) -> Document:
        """One iteration, counted from 1: its Newton system, its directions and its step lengths."""
        if not self.iterations:
            raise OptionError("the method made no iteration")
        parameter("the iteration", number, 1, len(self.iterations), whole=True)
        tables, iteration = self._tables(digits), self.iterations[number - 1]
        heading = f"Iteration {number}, with the step {self._step}"
        system, directions = tables.newton_system(iteration), tables.directions(iteration)
        return Document([heading, system, directions, tables.step_in_words(iteration)])

    def plot(self) -> "Figure":
        """For two or three variables: the feasible region, the central path and these iterates."""
        from lpkit.classroom.geometry.region import scene_figure
        from lpkit.classroom.geometry.scene import Scene

        if self._equations.columns not in (2, 3):
            raise OptionError(f"a picture needs 2 or 3 variables, not {self._equations.columns}")
        return scene_figure(Scene(self.solution.problem, {}, interior=self._solve))

    def _tables(self, digits: int) -> Tables:
        return Tables(self._equations, parameter("digits", digits, 1, 7, whole=True))

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()
