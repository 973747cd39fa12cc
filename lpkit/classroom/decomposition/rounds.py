"""The rounds of a Dantzig-Wolfe decomposition, as tables."""

from typing import Any

from lpkit.base.errors import DataError, OptionError
from lpkit.base.words import counted
from lpkit.classroom.decomposition.recording import RecordedDecomposition, Round
from lpkit.classroom.decomposition.tables import PHASES, Tables
from lpkit.classroom.linear import linear_program
from lpkit.core.options import parse_options
from lpkit.core.options.interior_start import values_of
from lpkit.core.problem import Formulation, Problem
from lpkit.methods.interior.starts.given import in_order
from lpkit.methods.strategy import parameter
from lpkit.solver.pipeline import solve_to_a_basis
from lpkit.typeset.document import Document
from lpkit.typeset.formulas import written
from lpkit.typeset.table import Table

PLAIN = {"algorithm": "decomp", "textbook": True, "smoothing": 0, "crossover": False, "nthreads": 1}
LARGEST = 2000
"""In rows and variables together. Every proposal is written out in full."""


class DecompositionRounds:
    """Solves a linear program by the decomposition of `lpkit.solve`, without presolve, scaling,
    smoothing, opened blocks or crossover, and keeps every round. `blocks` is the option of that
    name. `start` is a point that meets the blocks' rows, and supplies their first proposals.

    `rounds` has the rounds, `proposals` all that the blocks proposed, and `solution` the result.
    """

    def __init__(
        self, problem: Problem | Formulation, blocks: Any = None, *, start: Any = None
    ) -> None:
        problem = linear_program(problem, "cannot be decomposed")
        if sum(problem.A.shape) > LARGEST:
            raise DataError(f"rounds are shown for up to {LARGEST:,} rows and variables together")
        if start is not None:
            names = list(problem.var_names)
            start = in_order(values_of(start, "the start"), names, "the start", "variables")
        options = parse_options(PLAIN | {"blocks": blocks})
        algorithm = RecordedDecomposition(options, start)
        self.solution = solve_to_a_basis(problem, options, algorithm)[0]
        if (generation := algorithm.generation) is None:
            raise DataError(f"the model was not decomposed. {' '.join(self.solution.notes)}")
        self.rounds, self.proposals = generation.rounds, generation.proposals
        parts, given = generation.parts, algorithm.blocks
        labels = [
            str(given.of_row[problem.row_names[row]] if given else number)
            for number, row in enumerate(parts.rows[parts.first_row[:-1]], 1)
        ]
        self._tables = Tables(self.solution.problem, parts, labels)
        self._has_start = start is not None

    def table(self) -> Table:
        """A line for each round, with the master's objective, its prices and the bound."""
        table = self._tables.overview(self.rounds)
        ending = f"{self.solution.status} after {counted(len(self.rounds), 'round')}."
        table.notes = [*self.solution.notes, ending]
        if not self.rounds and self.solution.status == "INFEASIBLE":
            table.notes.insert(-1, "One of the blocks is infeasible by itself.")
        return table

    def round(self, number: int) -> Document:
        """One round, counted from 1: the master, its prices, and what the blocks propose."""
        if not self.rounds:
            raise OptionError(f"there was no round, and the status is {self.solution.status}")
        parameter("the round", number, 1, len(self.rounds), whole=True)
        tables, it = self._tables, self.rounds[number - 1]
        view = Document([f"Round {number} (phase {PHASES[it.phase]})"])
        if number == 1:
            source = "the start" if self._has_start else "the blocks at prices of 0"
            view.parts.append(tables.proposals(f"The first proposals, from {source}", it.columns))
        view.parts += [tables.master(it), tables.mix_in_words(it)]
        if it.replies:
            view.parts.append(tables.subproblems(it))
        view.parts += self._conclusion(it)
        return view

    def _conclusion(self, round: Round) -> list[str]:
        if round.phase == 1 and round is not self.rounds[-1] and not round.replies:
            return ["The mix meets the linking rows, so phase II begins."]
        if round.phase == 1 and round is self.rounds[-1] and self.solution.status == "INFEASIBLE":
            return ["The blocks cannot gain as much as the infeasibility: the model is infeasible."]
        if round.phase == 2 and round.replies and not round.entering:
            return ["No block has a better proposal, so the mix is optimal."]
        if round.bound is None:
            return []
        side = "at most" if self.solution.problem.sense == "max" else "at least"
        return [f"With the reduced costs added, the optimum is {side} {written(round.bound)}."]

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()
