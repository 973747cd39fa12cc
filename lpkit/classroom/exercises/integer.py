"""Exercises in integer programming, which go on from the last tableau of the relaxation."""

from lpkit.classroom.exercises.simplex import Exercise, Layout, optimum_in_words, sentence
from lpkit.classroom.integer.cutting import GomoryCuts
from lpkit.classroom.integer.tree import SearchTree
from lpkit.classroom.stepping.stepper import Stepper, position_of, rewound
from lpkit.core.status import Status
from lpkit.typeset.document import Document
from lpkit.typeset.table import Table

NODES = range(5, 10)
MOST_CUTS = 3


class TreeExercise(Exercise):
    method = "branch and bound"
    instructions = (
        "Branch on the first of the variables that are farthest from a whole number.",
        "Search depth first, and take the branch that rounds down first.",
    )

    def _conclusion(self, stepper: Stepper, layout: Layout) -> list[Table | Document]:
        tree = SearchTree(self.problem, textbook=True)
        return [tree.table(), sentence(optimum_in_words(self.problem, tree.solution.x))]

    def _is_fair(self, stepper: Stepper) -> bool:
        if super()._is_fair(stepper):  # the relaxation's optimum is whole already
            return False
        tree = SearchTree(self.problem, textbook=True, maxnodes=NODES.stop)
        return len(tree.nodes) in NODES and tree.solution.status == Status.OPTIMAL


class CutsExercise(Exercise):
    method = "Gomory's cuts"
    instructions = (
        "Cut from the row of the variable, not a slack, with the largest fractional part.",
        "Write the cut in the model's variables, add it with a slack, and use the dual simplex.",
        "Let the most negative variable leave. Every tie goes to the first column.",
    )

    def _conclusion(self, stepper: Stepper, layout: Layout) -> list[Table | Document]:
        method = GomoryCuts(self.problem)
        parts: list[Table | Document] = []
        while cut := method.step():
            steps = layout.steps(rewound(method._stepper))
            for table in steps:
                if isinstance(table, Table):
                    table.title = f"Cut {len(method.cuts)}: {table.title}"
            parts += [cut, *steps]
        assert method.x is not None
        return [*parts, sentence(optimum_in_words(self.problem, method.x.values()))]

    def _is_fair(self, stepper: Stepper) -> bool:
        method = GomoryCuts(self.problem)
        for _ in range(MOST_CUTS):
            if method.step() and has_tie_to_leave(rewound(method._stepper)):
                return False
        return method.status == Status.OPTIMAL and bool(method.cuts)


def has_tie_to_leave(stepper: Stepper) -> bool:
    """The solver settles such a tie by an order of the rows that the student does not see."""
    while stepper.status is None:
        values = sorted(position_of(stepper, fractions=True).tableau.value)
        if values[0] == values[1] < 0:
            return True
        stepper.step()
    return False
