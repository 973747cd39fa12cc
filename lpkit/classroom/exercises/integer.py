"""Exercises in integer programming, which go on from the last tableau of the relaxation."""

from lpkit.classroom.exercises.simplex import Exercise, optimum_in_words, sentence
from lpkit.classroom.integer.cutting import GomoryCuts
from lpkit.classroom.integer.tree import SearchTree
from lpkit.classroom.stepping.stepper import Stepper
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

    def _conclusion(self, stepper: Stepper) -> list[Table | Document]:
        tree = SearchTree(self.problem, textbook=True)
        return [tree.table(), sentence(optimum_in_words(self.problem, tree.solution.x))]

    def _is_fair(self, stepper: Stepper) -> bool:
        if super()._is_fair(stepper):  # the relaxation's optimum is whole already
            return False
        tree = SearchTree(self.problem, textbook=True, maxnodes=NODES.stop)
        return len(tree.nodes) in NODES and tree.solution.status == Status.OPTIMAL


class CutsExercise(Exercise):
    method = "Gomory's cuts"
    instructions = ("Take each cut from the row of the variable with the largest fractional part.",)

    def _conclusion(self, stepper: Stepper) -> list[Table | Document]:
        method = GomoryCuts(self.problem)
        parts: list[Table | Document] = []
        while cut := method.step():
            parts += [cut, method.tableau()]
        assert method.x is not None
        return [*parts, sentence(optimum_in_words(self.problem, method.x.values()))]

    def _is_fair(self, stepper: Stepper) -> bool:
        method = GomoryCuts(self.problem)
        return method.run(MOST_CUTS) == Status.OPTIMAL and bool(method.cuts)
