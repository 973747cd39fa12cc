"""Small problems in whole numbers, drawn until the stepper finds one to be as asked."""

import random
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.classroom.stepping.stepper import LIMIT, Stepper, require_one_of
from lpkit.classroom.stepping.terminal import Lesson
from lpkit.classroom.tableau.forms import PLUS, term
from lpkit.core.problem import Problem
from lpkit.core.status import Status
from lpkit.typeset.formulas import Cell, Spelled, written
from lpkit.typeset.table import Table

KINDS = {
    "optimal": Status.OPTIMAL,
    "degenerate": Status.OPTIMAL,
    "unbounded": Status.UNBOUNDED,
    "infeasible": Status.INFEASIBLE,
    "several_optima": Status.OPTIMAL,
    "needs_phase_one": Status.OPTIMAL,
}
WITH_PHASE_ONE = ("infeasible", "needs_phase_one")
LARGEST = 5
MOST_DRAWS = 4000
LARGEST_DENOMINATOR = 30
"""In the last tableau, for the sake of whoever works it by hand."""

AT_MOST, AT_LEAST = Spelled("<=", r"$\le$"), Spelled(">=", r"$\ge$")


@dataclass(frozen=True, repr=False)
class Exercise:
    """A `problem` that the primal simplex with Dantzig's rule solves by these `pivots`."""

    problem: Problem
    phase_one: str | None
    pivots: list[tuple[str, str]]

    def stepper(self) -> Stepper:
        """A new stepper at the start of the exercise."""
        return Stepper(self.problem, algorithm="primal", phase_one=self.phase_one)

    def statement(self) -> Table:
        """The question, as a table."""
        problem = self.problem
        rows = [["maximise", "", *self._sum(problem.c), "", ""]]
        for i, entries in enumerate(problem.A.toarray()):
            lower, upper = problem.row_lower[i], problem.row_upper[i]
            side: list[Cell] = [AT_MOST, upper] if upper < np.inf else [AT_LEAST, lower]
            label = f"{problem.row_names[i]}:"
            rows.append(["" if i else "subject to", label, *self._sum(entries), *side])
        notes = ["Every variable is at least 0."]
        return Table("Solve by the simplex method:", [""] * len(rows[0]), rows, notes)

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
        stepper = self.stepper()
        lesson = Lesson(stepper, format, True, LIMIT, view, objective_row=objective_row, sign=sign)
        *steps, _ = lesson.tables_to_end()
        steps[-1].notes.append(answer_of(stepper, self.problem))
        return "\n\n".join(getattr(step, format)() for step in [self.statement(), *steps])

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


def exercise(
    kind: str = "optimal",
    *,
    pivots: int | None = None,
    variables: int = 2,
    constraints: int = 3,
    phase_one: str | None = None,
    seed: int = 0,
) -> Exercise:
    """A small problem in whole numbers, with its worked solution. A seed always gives the same one.

    `kind` is "optimal", "degenerate", "unbounded", "infeasible", "several_optima" or
    "needs_phase_one". Dantzig's rule takes `pivots` pivots on it; by default, two or more. The
    kinds that need a phase I take the `phase_one` of `Stepper`, by default "artificial".
    """
    require_one_of(KINDS, kind=kind)
    require_whole(2, LARGEST, variables=variables, constraints=constraints)
    require_whole(0, 2**64, seed=seed)
    if pivots is not None:
        require_whole(1, variables + constraints - 1, pivots=pivots)
    if kind in WITH_PHASE_ONE:
        phase_one = "artificial" if phase_one is None else phase_one
    elif phase_one is not None:
        raise OptionError(f"phase_one is for the kinds {' and '.join(WITH_PHASE_ONE)}")
    dice = random.Random(int(seed))
    for _ in range(MOST_DRAWS):
        if (problem := drawn(dice, kind, constraints, variables)) is None:
            continue
        stepper = Stepper(problem, algorithm="primal", phase_one=phase_one)
        stepper.run()
        is_as_long = stepper.iterations == pivots if pivots else stepper.iterations >= 2
        if is_as_long and is_of_kind(stepper, kind):
            made = [(line.entering, line.leaving) for line in stepper.history]
            return Exercise(problem, phase_one, made)
    raise OptionError(
        f"none of {MOST_DRAWS} problems of this size was as asked; try another seed, another "
        "size, or a number of pivots nearer to the number of variables"
    )


def require_whole(least: int, most: int, **given: int) -> None:
    for name, number in given.items():
        if not isinstance(number, Integral) or not least <= number <= most:
            raise OptionError(
                f"{name} must be a whole number from {least} to {most}, not {number!r:.60}"
            )


def drawn(dice: random.Random, kind: str, rows: int, columns: int) -> Problem | None:
    """A problem that leans towards the kind, with rows that meet in a point of whole numbers."""

    def some(values: list[int], count: int) -> np.ndarray:
        # Only `random` itself is promised to give the same numbers in every version of Python.
        return np.array([values[int(dice.random() * len(values))] for _ in range(count)])

    A = some([-2, -1, 0, 1, 1, 1, 2, 2, 3], rows * columns).reshape(rows, columns)
    gap = some([0, 0, 0, 1, 2, 4], rows)
    point = some([1, 2, 3, 4, 5] + [0] * (columns - 2), columns)
    c = some([1, 2, 3, 4, 5, 6], columns)
    sense = some([1, -1] if kind in WITH_PHASE_ONE else [1], rows)  # 1 for <=
    side = A @ point + sense * gap * (-1 if kind == "infeasible" else 1)
    if kind == "unbounded":  # no row may stand in the way of some direction
        A[A @ some([1, 1, 2, 3], columns) > 0] *= -1
        side = some(list(range(1, 13)), rows)
    if kind == "several_optima":
        c = some([1, 2, 3], 1) * A[gap.argmin()] + some([0, 1], 1) * (columns > 2) * A[-1]
    is_plain = (side >= (kind != "degenerate")).all() and A.any(0).all() and A.any(1).all()
    is_repeated = len(np.unique(A, axis=0)) < rows
    if not is_plain or is_repeated or not c.all() or (kind in WITH_PHASE_ONE and min(sense) > 0):
        return None
    lower, upper = np.where(sense < 0, side, -np.inf), np.where(sense > 0, side, np.inf)
    return Problem(c, A, lower, upper, sense="max")


def is_of_kind(stepper: Stepper, kind: str) -> bool:
    """Each kind has its own difficulty and no other."""
    solution = stepper.solution
    if solution is None or solution.status != KINDS[kind]:
        return False
    if any(line.step < 1e-9 for line in stepper.history) != (kind == "degenerate"):
        return False
    if solution.status == Status.OPTIMAL and not np.allclose(solution.x, solution.x.round()):
        return False
    cells = (cell for row in stepper.tableau(fractions=True).rows for cell in row)
    if any(isinstance(cell, Fraction) and cell.denominator > LARGEST_DENOMINATOR for cell in cells):
        return False
    if solution.status != Status.OPTIMAL:
        return True
    # At a vertex that is not degenerate, a reduced cost of 0 means another optimum.
    if kind != "degenerate" and any(row[1:3] == ["basic", 0] for row in stepper.basis().rows):
        return False
    return bool(without_cost(stepper)) == (kind == "several_optima")


def without_cost(stepper: Stepper) -> list[str]:
    """The nonbasic variables with a reduced cost of 0."""
    return [str(row[0]) for row in stepper.basis().rows if row[1] != "basic" and row[-1] == 0]


def answer_of(stepper: Stepper, problem: Problem) -> str:
    if stepper.status == Status.INFEASIBLE:
        return "Answer: no point meets all the constraints."
    if stepper.status == Status.UNBOUNDED:
        return "Answer: the objective grows without bound."
    solution = stepper.run()
    values = zip(problem.var_names, solution.x.round(), strict=True)
    point = ", ".join(f"{name} = {written(value)}" for name, value in values)
    answer = f"Answer: the maximum is {round(solution.objective)}, at {point}."
    if others := without_cost(stepper):
        answer += f" The reduced cost of {others[0]} is 0, so raising it gives further optima."
    return answer
