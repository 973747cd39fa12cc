"""Gomory's cutting-plane method under the user's hand. The stepper solves each relaxation."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from lpkit.analysis.duality import refuse_conditions, with_whole_bounds
from lpkit.analysis.exact import exact_solution
from lpkit.base.errors import OptionError
from lpkit.base.words import counted, listed
from lpkit.classroom.integer.gomory import Cut, gomory_cut
from lpkit.classroom.stepping.legality import variable_named
from lpkit.classroom.stepping.stepper import Stepper, checked, position_of
from lpkit.classroom.tableau.numbers import Tableau
from lpkit.core.exact_input import exact_numbers
from lpkit.core.problem import Formulation, Problem, distinct, validated
from lpkit.core.status import Status
from lpkit.io.adapters import as_problem
from lpkit.typeset.formulas import written
from lpkit.typeset.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LARGEST = 10**7
"""Beyond this, the solver's tolerances could hide the violation of a cut."""
MOST_LINES = 30
"""Rows and variables together, before the cuts."""


class GomoryCuts:
    """Gomory's cuts one at a time, in exact fractions. After each, the dual simplex goes on from
    the last basis."""

    def __init__(self, problem: Problem | Formulation) -> None:
        problem = validated(as_problem(problem))
        refuse_conditions(problem, "is beyond Gomory's cuts")
        if not problem.integer.any():
            raise OptionError("cuts are for a model with integer variables, and this has none")
        if (size := sum(problem.A.shape)) > MOST_LINES:
            raise OptionError(
                f"cuts are for up to {MOST_LINES} rows and variables, and the model has {size}"
            )
        self._original, self._scaled_rows = with_whole_rows(with_whole_bounds(problem))
        self._cuts: list[Cut] = []
        self._points: list[dict[str, Fraction]] = []
        self._solve(self._original, algorithm="primal")

    @property
    def problem(self) -> Problem:
        """The model with the cuts so far."""
        return replace(self._problem)

    @property
    def cuts(self) -> list[Cut]:
        """The cuts so far."""
        return list(self._cuts)

    @property
    def x(self) -> dict[str, Fraction] | None:
        """The optimum of the present relaxation, if it has one."""
        return dict(self._points[-1]) if self._verdict == Status.OPTIMAL else None

    @property
    def objective(self) -> Fraction | None:
        """Its objective, which no integer point can beat."""
        return Fraction(self._tableau.objective) if self._verdict == Status.OPTIMAL else None

    @property
    def status(self) -> Status | None:
        """The verdict on the integer program, or None while a variable is fractional."""
        if self._verdict == Status.UNBOUNDED:
            return Status.INFEASIBLE_OR_UNBOUNDED
        return None if self._verdict == Status.OPTIMAL and self._fractional() else self._verdict

    def step(self, source: str | None = None) -> Cut | None:
        """Add the cut from the row of the basic variable `source`, and solve again. The default is
        the variable with the largest fractional part. Returns None if the method has ended."""
        if self.status is not None:
            return None
        problem, tableau = self._problem, self._tableau
        j = self._fractional()[0] if source is None else variable_named(tableau, source)
        name = distinct([*problem.row_names, f"cut{len(self._cuts) + 1}"])[-1]
        cut = gomory_cut(tableau, j, name)
        if max(map(abs, [*cut.coefficients, cut.bound])) > LARGEST:
            raise ValueError(
                f"the cut from the row of {cut.source} has numbers beyond {LARGEST:,}, which the "
                "simplex cannot be trusted with; choose another row, or branch"
            )
        with_cut = replace(
            problem,
            A=sparse.vstack([problem.A, sparse.csr_array([cut.coefficients], dtype=float)]),
            row_lower=np.r_[problem.row_lower, -np.inf],
            row_upper=np.r_[problem.row_upper, cut.bound],
            row_names=[*problem.row_names, name],
        )
        pivots = self._solve(with_cut, algorithm="dual", start=self._stepper.run().basis())
        cut.parts.append(" ".join(["The dual simplex goes on:", *pivots, self._outcome()]))
        self._cuts.append(cut)
        return cut

    def run(self, limit: int = 50) -> Status | None:
        """Add cuts until the method ends, but at most `limit` more. Returns the `status`."""
        for _ in range(checked(limit)):
            if self.step() is None:
                break
        return self.status

    def tableau(self) -> Table:
        """The last tableau of the present relaxation."""
        table = self._stepper.tableau(fractions=True, hint=False, limit=self._tableau.variables)
        table.title = f"Tableau with {counted(len(self._cuts), 'cut')}"
        table.notes = [self._outcome()]
        if self._scaled_rows:
            table.notes.append(f"Multiplied to get whole numbers: {listed(self._scaled_rows)}.")
        return table

    def plot(self) -> "Figure":
        """For two variables: the region, its integer points, the cuts and each optimum."""
        from lpkit.classroom.integer.figures import cuts_figure

        points = np.array([list(point.values()) for point in self._points], float)
        return cuts_figure(self._original, self._problem, points)

    def __repr__(self) -> str:
        return self.tableau().text()

    def _repr_html_(self) -> str:
        return self.tableau().html()

    def _solve(self, problem: Problem, **options: Any) -> list[str]:
        """The pivots in words. Nothing changes unless the solve comes to a verdict."""
        stepper, pivots = Stepper(problem, relaxint=True, **options), []
        while stepper.step() is not None:
            pivots.append(stepper.last_pivot)
        solution = stepper.run()
        exact = exact_solution(solution) if solution.status == "OPTIMAL" else None
        if not (exact.is_optimal if exact else solution.status in ("INFEASIBLE", "UNBOUNDED")):
            raise ValueError("the simplex found no basis that is optimal in exact arithmetic")
        self._tableau: Tableau = position_of(stepper, fractions=True).tableau
        self._problem, self._stepper, self._verdict = problem, stepper, solution.status
        if exact:
            self._points.append(exact.x)
        return pivots

    def _fractional(self) -> list[int]:
        """The integer variables that are not whole, from the largest fractional part down."""
        parts = self._tableau.value % 1
        integers = np.flatnonzero(self._problem.integer).tolist()
        return sorted((j for j in integers if parts[j]), key=lambda j: -parts[j])

    def _outcome(self) -> str:
        if self.objective is None:
            consequence = ", so there is no integer point" * (self._verdict == Status.INFEASIBLE)
            return f"The relaxation is {self._verdict.lower()}{consequence}."
        names = listed(list(map(self._tableau.name_of, sorted(self._fractional()))))
        verdict = f"Still fractional: {names}." if names else "This is the integer optimum."
        return f"The objective is {written(self.objective)}. {verdict}"


def with_whole_rows(problem: Problem) -> tuple[Problem, list[str]]:
    """A row of integer variables gets whole numbers, so that its slack is an integer variable too.
    Also returns what was multiplied, in words."""
    given = exact_numbers(problem)
    rows = np.c_[given.A, given.row_lower, given.row_upper]
    scaled = []
    for name, row in zip(problem.row_names, rows, strict=True):
        numbers = [number for number in row if isinstance(number, Fraction)]
        factor = math.lcm(*(number.denominator for number in numbers))
        is_moderate = all(factor * abs(number) <= LARGEST for number in numbers)
        if factor > 1 and is_moderate and not row[:-2][~problem.integer].any():
            row *= factor
            scaled.append(f"{name} by {factor}")
    return replace(problem, A=rows[:, :-2], row_lower=rows[:, -2], row_upper=rows[:, -1]), scaled
