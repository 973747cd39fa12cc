"""Exercises for the primal and the dual simplex: the question, the steps and the answer."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, SupportsFloat

import numpy as np

from lpkit.classroom.stepping.stepper import LIMIT, Stepper
from lpkit.classroom.stepping.terminal import Lesson
from lpkit.classroom.tableau.forms import PLUS, term
from lpkit.core.problem import Problem
from lpkit.core.status import Status
from lpkit.typeset.document import Document
from lpkit.typeset.formulas import Cell, Spelled, written
from lpkit.typeset.table import Table

AT_MOST, AT_LEAST = Spelled("<=", r"$\le$"), Spelled(">=", r"$\ge$")


class Layout(NamedTuple):
    """How a worked solution is written."""

    format: str = "text"
    view: str = "tableau"
    objective_row: str | None = None
    sign: str | None = None

    def steps(self, stepper: Stepper) -> list[Table | Document]:
        """Runs the stepper to its end."""
        format, view, row, sign = self
        lesson = Lesson(stepper, format, True, LIMIT, view, objective_row=row, sign=sign)
        return list(lesson.tables_to_end())[:-1]


@dataclass(frozen=True, repr=False)
class Exercise:
    """A `problem` that the simplex with Dantzig's rule solves by these `pivots`. A subclass asks a
    further question, which starts from the last tableau."""

    problem: Problem
    phase_one: str | None
    pivots: list[tuple[str, str]]

    algorithm: ClassVar[str] = "primal"
    method: ClassVar[str] = "the simplex method"
    instructions: ClassVar[tuple[str, ...]] = ()

    def stepper(self) -> Stepper:
        """A new stepper at the start of the exercise."""
        return Stepper(
            self.problem, algorithm=self.algorithm, phase_one=self.phase_one, relaxint=True
        )

    def statement(self) -> Table:
        """The question, as a table."""
        problem = self.problem
        rows = [[f"{problem.sense}imise", "", *self._sum(problem.c), "", ""]]
        for i, entries in enumerate(problem.A.toarray()):
            lower, upper = problem.row_lower[i], problem.row_upper[i]
            side: list[Cell] = [AT_MOST, upper] if upper < np.inf else [AT_LEAST, lower]
            label = f"{problem.row_names[i]}:"
            rows.append(["" if i else "subject to", label, *self._sum(entries), *side])
        whole = "a whole number, and " if problem.integer.all() else ""
        notes = [f"Every variable is {whole}at least 0.", *self.instructions]
        return Table(f"Solve by {self.method}:", [""] * len(rows[0]), rows, notes)

    def worked_solution(
        self,
        format: str = "latex",
        *,
        view: str = "tableau",
        objective_row: str | None = None,
        sign: str | None = None,
    ) -> str:
        """The question, each step in fractions and the answer, as "latex", "text" or "html".

        `view` is "tableau", "dictionary" or "revised", with the layout of that method of `Stepper`.
        """
        stepper, layout = self.stepper(), Layout(format, view, objective_row, sign)
        parts: list[Table | Document] = [self.statement(), *layout.steps(stepper)]
        parts += self._conclusion(stepper, layout)
        return "\n\n".join(getattr(part, format)() for part in parts)

    def _conclusion(self, stepper: Stepper, layout: Layout) -> list[Table | Document]:
        """What follows the last tableau."""
        return [sentence(answer_of(stepper, self.problem))]

    def _is_fair(self, stepper: Stepper) -> bool:
        """Whether the question suits work by hand. The stepper has run to its end."""
        solution = stepper.run()
        return solution.status != Status.OPTIMAL or np.allclose(solution.x, solution.x.round())

    def __repr__(self) -> str:
        return self.statement().text()

    def _repr_html_(self) -> str:
        return self.statement().html()

    def _sum(self, entries: np.ndarray) -> list[Cell]:
        terms = zip(entries.tolist(), self.problem.var_names, strict=True)
        cells = [cell for entry, name in terms for cell in term(entry, name)]
        first = 2 * int(np.flatnonzero(entries)[0])
        cells[first] = "" if cells[first] == PLUS else cells[first]
        return cells


class DualExercise(Exercise):
    algorithm = "dual"
    method = "the dual simplex method"
    instructions = ("Let the most negative variable leave.",)


def without_cost(stepper: Stepper) -> list[str]:
    """The nonbasic variables with a reduced cost of 0."""
    return [str(row[0]) for row in stepper.basis().rows if row[1] != "basic" and row[-1] == 0]


def answer_of(stepper: Stepper, problem: Problem) -> str:
    if stepper.status == Status.INFEASIBLE:
        return "Answer: no point meets all the constraints."
    if stepper.status == Status.UNBOUNDED:
        return "Answer: the objective grows without bound."
    answer = optimum_in_words(problem, stepper.run().x)
    if others := without_cost(stepper):
        answer += f" The reduced cost of {others[0]} is 0, so raising it gives further optima."
    return answer


def optimum_in_words(problem: Problem, x: Iterable[SupportsFloat]) -> str:
    """For a point of whole numbers."""
    whole = np.fromiter(x, float).round()
    values = zip(problem.var_names, whole, strict=True)
    point = ", ".join(f"{name} = {written(value)}" for name, value in values)
    return f"Answer: the {problem.sense}imum is {round(problem.c @ whole)}, at {point}."


def sentence(text: str) -> Table:
    """Unlike a `Document`, it keeps the text on one line."""
    return Table(text, [], [])
