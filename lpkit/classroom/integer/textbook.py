"""The plain search as a book shows it: in fractions, and with the reader's own branches."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpkit.base.errors import DataError
from lpkit.base.words import listed
from lpkit.classroom.integer.recording import Recorder, TreeNode
from lpkit.core.lp_data import minimisation_of
from lpkit.core.monitor import Stopped
from lpkit.core.problem import Problem
from lpkit.core.status import Status
from lpkit.methods.integer.branching.node_selection import Node, NodeSelection
from lpkit.methods.integer.branching.variable_selection import BranchingRule, Choice
from lpkit.methods.integer.search import Search
from lpkit.methods.simplex.accuracy.exact import ExactModel
from lpkit.numerics.linalg.exact_lu import dot
from lpkit.typeset.formulas import written


class ExactRecorder(Recorder):
    """Computes each node's optimum again from its basis, without rounding."""

    empty_root = "its relaxation has no solution"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.exact = ExactModel(minimisation_of(problem), problem)
        self.given_bounds = self.exact.lower, self.exact.upper

    def optimum(self, search: Search) -> tuple[Fraction, NDArray[Any]]:
        exact, problem, basis = self.exact, self.problem, search.relaxation.basis().tolist()
        exact.lower, exact.upper = bounds = [list(given) for given in self.given_bounds]
        for end, j in np.argwhere(self.current.box != [problem.lower, problem.upper]):
            bounds[end][j] = Fraction(self.current.box[end, j])
        values = exact.values(basis, exact.factorized(basis))
        ends = enumerate(zip(*bounds, strict=True))
        if any(not lower <= values[j] <= upper for j, (lower, upper) in ends):
            raise too_close(self.current.shown, "feasible")
        objective = exact.offset + dot(dict(enumerate(exact.cost)), values)
        return int(self.sign) * objective, np.array([values[j] for j in range(len(problem.c))])

    def nodes(self, is_interrupted: bool) -> list[TreeNode]:
        nodes, integer = super().nodes(is_interrupted), self.problem.integer
        for node in nodes:
            if node.outcome == "integer" and node.x is not None and (node.x[integer] % 1).any():
                raise too_close(node, "whole")
        return nodes

    def best(self, search: Search) -> str:
        bounds = [node.bound for node in self.taken_nodes if node.outcome == "integer"]
        return written(bounds[-1]) if bounds and bounds[-1] is not None else super().best(search)

    def taken(self, search: Search, node: Node) -> None:
        super().taken(search, node)
        self.note_empty(search, self.empty_root)

    def branched(self, search: Search, j: int, value: float, children: list[Node]) -> None:
        super().branched(search, j, value, children)
        parent = self.current.shown
        assert parent.x is not None
        parent.reason = f"{self.problem.var_names[j]} is {written(parent.x[j])}"
        for child in children:
            if child.bound <= self.sign * float(parent.bound or 0) + 1e-9 * (1 + abs(child.bound)):
                self.waiting[id(child)].shown.bound = parent.bound  # no probe has improved on it


def too_close(node: TreeNode, quality: str) -> DataError:
    return DataError(
        f"the point of node {node.number} is {quality} within the solver's tolerances, but not in "
        "fractions, so no exact tree can be shown; give a number such as 1/3 as a Fraction, or "
        "leave out textbook and by_hand"
    )


class HandRecorder(ExactRecorder):
    """For a search that makes the reader's branches, in their order, and then stops. The children
    of the kth are the nodes 2 k and 2 k + 1."""

    def __init__(self, problem: Problem, branches: dict[int, int]) -> None:
        """`branches` has the variable by the number of its node."""
        super().__init__(problem)
        self.branches = branches
        self.candidates: dict[int, list[int]] = {}  # by the node's number

    def number_of(self, node: Node) -> float:
        """Infinite for the child of a branch that the reader has not made."""
        if node.depth == 0:
            return 1
        parent, order = self.waiting[id(node)].shown.parent, list(self.branches)
        return 2 * (order.index(parent) + 1) + node.is_up if parent in order else np.inf

    def taken(self, search: Search, node: Node) -> None:
        if self.number_of(node) == np.inf:
            search.progress.nodes -= 1
            raise Stopped(Status.NODE_LIM_SOL if search.incumbent.found else Status.NODE_LIM_NOSOL)
        super().taken(search, node)

    def branched(self, search: Search, j: int, value: float, children: list[Node]) -> None:
        super().branched(search, j, value, children)
        if self.current.shown.number in self.branches:
            for child in children:
                self.waiting[id(child)].shown.number = int(self.number_of(child))

    def nodes(self, is_interrupted: bool) -> list[TreeNode]:
        nodes = [it for it in super().nodes(is_interrupted) if it.parent in (None, *self.branches)]
        children = {entry.shown.parent: entry.shown for entry in self.waiting.values()}
        for node in nodes:
            if node.outcome == "branched" and node.number not in self.branches:
                names = [self.problem.var_names[j] for j in self.candidates[node.number]]
                node.outcome, node.reason = "open", f"fractional in {listed(names)}"
                if self.search and children[node.number].outcome == "bound":
                    node.outcome, node.reason = "bound", f"it cannot beat {self.best(self.search)}"
        return sorted(nodes, key=lambda node: node.number)


class ReadersVariable(BranchingRule):
    def __init__(self, hand: HandRecorder) -> None:
        self.hand = hand

    def choose(self, choice: Choice) -> int:
        number = self.hand.current.shown.number
        self.hand.candidates[number] = candidates = choice.variables.tolist()
        return candidates.index(self.hand.branches.get(number, candidates[0]))


class ReadersOrder(NodeSelection):
    def __init__(self, hand: HandRecorder) -> None:
        self.hand = hand

    def rank(self, node: Node) -> float:
        return self.hand.number_of(node)
