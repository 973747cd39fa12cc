"""The branch-and-bound tree of a solve, as a table and as a figure."""

from typing import TYPE_CHECKING, Any

from lpkit.analysis.duality import refuse_conditions
from lpkit.base.errors import OptionError
from lpkit.base.words import listed
from lpkit.classroom.integer.recording import Recorder
from lpkit.classroom.integer.textbook import (
    ExactRecorder,
    HandRecorder,
    ReadersOrder,
    ReadersVariable,
)
from lpkit.core.options import parse_options
from lpkit.core.problem import Formulation, Problem, validated
from lpkit.core.status import Status
from lpkit.io.adapters import as_problem
from lpkit.methods.integer.algorithm import BranchAndCut
from lpkit.solver.pipeline import solve, solve_to_a_basis
from lpkit.typeset.formulas import Cell
from lpkit.typeset.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLAIN = {"textbook": True, "allcuts": "none", "heuristics": "none", "relobjgap": 0, "absobjgap": 0}
PLAIN |= {"probe": "none", "restarts": "off", "conflictsearch": "off", "symmetry": "none"}


class SearchTree:
    """Solves an integer program by the search of `lpkit.solve`, without presolve, probing, cuts,
    conflict analysis or heuristics, and keeps its tree. With `textbook`, it tightens no bound
    either, and shows fractions. `by_hand` solves only the root of that tree, and waits for
    `branch`. The other keywords are the options of those names.

    `nodes` has the nodes in the order of their numbers, and `solution` the result.
    """

    def __init__(
        self,
        problem: Problem | Formulation,
        *,
        textbook: bool = False,
        by_hand: bool = False,
        varsel: Any = "maxinfeas",
        nodesel: Any = "depth",
        maxnodes: int = 1000,
    ) -> None:
        self._problem = problem = validated(as_problem(problem))
        if by_hand and (varsel, nodesel) != ("maxinfeas", "depth"):
            raise OptionError("by_hand=True leaves no choice to varsel or nodesel")
        self._options = dict(PLAIN, varsel=varsel, nodesel=nodesel, maxnodes=maxnodes)
        if textbook or by_hand:  # no fraction that the table shows is to pass for a whole number
            self._options |= {"inttol": 1e-9, "feastol": 1e-9, "opttol": 1e-9}
        parse_options(self._options)
        refuse_conditions(problem, "has branches that this tree cannot show")
        if not problem.integer.any():
            raise OptionError("a tree is for a model with integer variables, and this has none")
        if solve(problem, relaxint=True).status == Status.UNBOUNDED:
            raise OptionError("the relaxation is unbounded, so no node would have a bound")
        if by_hand:
            self._replay({})
        else:
            self._search(ExactRecorder(problem) if textbook else Recorder(problem))

    def branch(self, node: int, variable: str) -> "SearchTree":
        """Split the open node of this number on a fractional variable, and solve both children.
        Returns the tree."""
        hand, numbers = self._hand(), [it.number for it in self.nodes if it.outcome == "open"]
        if node not in numbers or node not in hand.candidates:
            closed = [f" ({it.outcome}: {it.reason})" for it in self.nodes if it.number == node]
            others = listed([str(number) for number in numbers if number in hand.candidates])
            raise OptionError(
                f"node {node!r} cannot be split{''.join(closed)}; open nodes: {others or 'none'}"
            )
        candidates = {self._problem.var_names[j]: j for j in hand.candidates[node]}
        if variable not in candidates:
            raise OptionError(
                f"{variable!r} is no fractional integer variable at node {node}; "
                f"choose from {listed(list(candidates))}"
            )
        self._replay(hand.branches | {node: candidates[variable]})
        return self

    def undo(self) -> "SearchTree":
        """Take back the last `branch`. Returns the tree."""
        if not (branches := self._hand().branches):
            raise OptionError("there is no branch to take back")
        self._replay(dict(list(branches.items())[:-1]))
        return self

    def table(self) -> Table:
        """A table with a line for each node."""
        header = ["node", "parent", "branch", "tightened", "bound", "point", "outcome"]
        lines: list[list[Cell]] = [
            [
                node.number,
                node.parent or "",
                node.branch_text(),
                node.tightened_text(),
                "" if node.bound is None else node.bound,
                node.point_text(),
                f"{node.outcome}: {node.reason}",
            ]
            for node in self.nodes
        ]
        used = [k for k in range(len(header)) if any(line[k] != "" for line in lines)]
        rows, notes = [[line[k] for k in used] for line in lines], [self._verdict()]
        if conditional := [str(node.number) for node in self.nodes if node.is_conditional]:
            place = f"node{'s' * (len(conditional) > 1)} {listed(conditional)}"
            notes.append(
                f"At {place}, tightening may drop points that cannot beat the best so far."
            )
        return Table("Branch and bound", [header[k] for k in used], rows, notes)

    def plot(self) -> "Figure":
        """The tree, with each node's bound and outcome."""
        from lpkit.classroom.integer.figures import tree_figure

        return tree_figure(self.nodes)

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()

    def _verdict(self) -> str:
        recorder, status = self._recorder, self.solution.status
        best = (
            recorder.best(search) if (search := recorder.search) and search.incumbent.found else ""
        )
        waiting = [str(node.number) for node in self.nodes if node.outcome == "open"]
        if waiting and isinstance(recorder, HandRecorder):
            return f"Open: {listed(waiting)}." + f" The best objective so far is {best}." * bool(
                best
            )
        return f"The search has ended: {status}" + f", with the objective {best}" * bool(best) + "."

    def _search(self, recorder: Recorder, **rules: Any) -> None:
        problem, options = self._problem, parse_options(self._options | rules)
        algorithm = BranchAndCut(options, problem)
        algorithm.rules = algorithm.rules._replace(is_plain=isinstance(recorder, ExactRecorder))
        algorithm.observer = recorder
        self.solution = solve_to_a_basis(problem, options, algorithm)[0]
        self.nodes = recorder.nodes(self.solution.status.startswith(("ABORT", "FAIL")))
        self._recorder = recorder

    def _replay(self, branches: dict[int, int]) -> None:
        hand = HandRecorder(self._problem, branches)
        self._search(hand, varsel=ReadersVariable(hand), nodesel=ReadersOrder(hand), priority=False)

    def _hand(self) -> HandRecorder:
        if not isinstance(self._recorder, HandRecorder):
            raise OptionError(
                "the rules have made this tree; to branch yourself, give by_hand=True"
            )
        return self._recorder
