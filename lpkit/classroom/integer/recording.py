"""Watches the solver's own search, and notes what became of each node and why."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpkit.base.words import listed
from lpkit.core.problem import Problem, sign_of
from lpkit.methods.integer.branching.node_selection import Node
from lpkit.methods.integer.candidates import fractional
from lpkit.methods.integer.propagation.domain import propagate, round_towards
from lpkit.methods.integer.search import Search
from lpkit.methods.simplex import state
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg import NONE
from lpkit.typeset.formulas import written

Branch = tuple[str, str, float]
MOST_COORDINATES = 6


@dataclass
class TreeNode:
    """A node of the tree, in the user's names and sense."""

    number: int = 0
    parent: int | None = None
    branch: Branch | None = None
    """Such as ``("x1", "<=", 2)``."""
    tightened: list[Branch] = field(default_factory=list)
    """The further bounds that the search derived since the parent was solved."""
    is_conditional: bool = False
    """Whether its bounds may leave out points that cannot beat the best solution so far."""
    bound: float | Fraction | None = None
    x: NDArray[Any] | None = None
    outcome: str = "open"
    """One of "branched", "integer", "infeasible", "bound" and "open"."""
    reason: str = "the search stopped first"

    def branch_text(self) -> str:
        return " ".join(map(str, self.branch or ()))

    def tightened_text(self, most: int = 10) -> str:
        return listed([f"{name} {sign} {written(to)}" for name, sign, to in self.tightened], most)

    def point_text(self) -> str:
        if self.x is None or len(self.x) > MOST_COORDINATES:
            return ""
        if self.x.dtype == object:
            return f"({', '.join(map(written, self.x))})"
        return f"({', '.join(f'{round(value, 3) + 0.0:.10g}' for value in self.x.tolist())})"


@dataclass
class Entry:
    """A node as the recorder keeps it. `box` has the lower and the upper bounds known so far."""

    shown: TreeNode
    box: Floats
    node: Node | None = None
    uses_incumbent: bool = False  # whether some bounds hold only for points that beat it


class Recorder:
    """The search's observer. Until it hears more of a node, it notes what follows if it hears
    nothing: a node that is taken and never solved was closed by its bounds, and so on."""

    empty_root = "the rows and bounds leave no integer point"

    def __init__(self, problem: Problem) -> None:
        self.problem, self.sign = problem, sign_of(problem)
        self.current = Entry(TreeNode(), np.array([problem.lower, problem.upper]))
        self.taken_nodes: list[TreeNode] = []
        self.waiting: dict[int, Entry] = {}  # by the identity of the search's node
        self.search: Search | None = None

    def taken(self, search: Search, node: Node) -> None:
        root_box = np.array(search.root_domain.copy_of_bounds())
        if self.search is None:
            self.search, self.root_box = search, root_box
        else:
            self.current = self.waiting.pop(id(node))
        self.current.uses_incumbent |= bool((root_box != self.root_box).any())
        self.taken_nodes.append(shown := self.current.shown)
        shown.number = shown.number or len(self.taken_nodes)
        self.by_rows = box_by_rows(search, node)
        if self.by_rows is not None and search.tightening_cutoff() < np.inf:
            # Unless it comes to be solved, the cutoff has closed it.
            shown.bound, shown.outcome, shown.reason = None, "bound", self.nothing_better(search)
            return
        self.note_empty(search, "the rows leave no integer point within its bounds")

    def solved(self, search: Search, outcome: int) -> None:
        entry, shown, relaxation = self.current, self.current.shown, search.relaxation
        box = np.array(search.domain.copy_of_bounds())
        shown.tightened = [
            (self.problem.var_names[j], (">=", "<=")[end], whole_if_possible(box[end, j]))
            for j, end in np.argwhere((box != entry.box).T)
        ]
        if search.tightening_cutoff() < np.inf:
            entry.uses_incumbent |= self.by_rows is None or bool((box != self.by_rows).any())
        entry.box, shown.is_conditional = box, entry.uses_incumbent
        if outcome == state.INFEASIBLE:
            self.note_empty(search, "its relaxation has no solution")
            return
        shown.bound = self.sign * relaxation.objective + 0.0
        if outcome == state.OPTIMAL:
            shown.bound, shown.x = self.optimum(search)
        if outcome != state.OPTIMAL or relaxation.objective > search.incumbent.cutoff:
            shown.outcome, shown.reason = "bound", self.too_weak(search, relaxation.objective)
        elif len(fractional(search.model, relaxation.x, search.options.inttol)):
            shown.outcome, shown.reason = "bound", self.nothing_better(search)
        else:
            shown.outcome, shown.reason = "integer", "the best solution so far"

    def optimum(self, search: Search) -> tuple[float | Fraction, NDArray[Any]]:
        return self.sign * search.relaxation.objective + 0.0, search.relaxation.x + 0.0

    def best(self, search: Search) -> str:
        return written(self.sign * search.incumbent.objective)

    def branched(self, search: Search, j: int, value: float, children: list[Node]) -> None:
        parent, name, below = self.current, self.problem.var_names[j], int(np.floor(value))
        parent.shown.outcome, parent.shown.reason = "branched", f"{name} is {written(value)}"
        is_narrowed = bool((np.array(search.domain.copy_of_bounds()) != parent.box).any())
        for is_up in (False, True):
            branch = (name, ">=" if is_up else "<=", below + is_up)
            shown, box = TreeNode(parent=parent.shown.number, branch=branch), parent.box.copy()
            box[int(not is_up), j] = branch[2]
            node = next((child for child in children if child.is_up == is_up), None)
            entry = Entry(shown, box, node, parent.uses_incumbent or is_narrowed)
            self.waiting[id(node or entry)] = entry
            if node is not None:
                shown.bound = self.sign * node.bound + 0.0
            elif search.incumbent.found:
                shown.outcome, shown.reason = "bound", f"probed; {self.nothing_better(search)}"
            else:
                shown.outcome, shown.reason = "infeasible", "probed; it has no integer point"

    def nodes(self, is_interrupted: bool) -> list[TreeNode]:
        """Those taken, in their order, and then those that were never taken."""
        last, search = self.current.shown, self.search
        if is_interrupted and last.outcome != "branched":
            last.outcome, last.reason = TreeNode.outcome, TreeNode.reason
        elif search is None:
            last.outcome = "infeasible"
            last.reason = self.empty_root
        if search is None:
            last.number = 1
            return [last]
        for number, entry in enumerate(self.waiting.values(), len(self.taken_nodes) + 1):
            entry.shown.number = entry.shown.number or number
            if entry.node is not None and entry.node.bound > search.incumbent.cutoff:
                entry.shown.outcome = "bound"
                entry.shown.reason = f"not solved; {self.too_weak(search, entry.node.bound)}"
        return self.taken_nodes + [entry.shown for entry in self.waiting.values()]

    def note_empty(self, search: Search, reason: str) -> None:
        shown = self.current.shown
        shown.bound, shown.outcome, shown.reason = None, "infeasible", reason
        if self.current.uses_incumbent:
            shown.outcome, shown.reason = "bound", self.nothing_better(search)

    def nothing_better(self, search: Search) -> str:
        return f"no integer point in it beats {self.best(search)}"

    def too_weak(self, search: Search, bound: float) -> str:
        incumbent = search.incumbent
        reason = f"it cannot beat {self.best(search)}"
        if incumbent.step and bound < incumbent.objective - incumbent.noise(bound):
            reason += f", as the objective moves in steps of {written(float(incumbent.step))}"
        return reason


def box_by_rows(search: Search, node: Node) -> Floats | None:
    """The bounds that the rows alone leave after the node's branch, or None if no point is left."""
    domain = search.domain.copy()
    is_open = node.variable == NONE or round_towards(domain, node.variable, node.value, node.is_up)
    is_open = search.is_possible and propagate(domain, is_open)
    return np.array(domain.copy_of_bounds()) if is_open else None


def whole_if_possible(bound: float) -> float:
    return int(bound) if bound.is_integer() else float(bound)
