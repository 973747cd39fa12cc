"""The branch-and-bound tree of a solve, as a table and as a figure."""

from typing import TYPE_CHECKING, Any

from lpkit.analysis.duality import refuse_conditions
from lpkit.base.errors import OptionError
from lpkit.classroom.integer.recording import Recorder
from lpkit.core.options import parse_options
from lpkit.core.problem import Formulation, Problem, validated
from lpkit.core.status import Status
from lpkit.io.adapters import as_problem
from lpkit.methods.integer.algorithm import BranchAndCut
from lpkit.solver.pipeline import solve, solve_to_a_basis
from lpkit.typeset.formulas import Cell, written
from lpkit.typeset.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLAIN = {"textbook": True, "allcuts": "none", "heuristics": "none", "relobjgap": 0, "absobjgap": 0}
PLAIN |= {"probe": "none", "restarts": "off", "conflictsearch": "off", "symmetry": "none"}


class SearchTree:
    """Solves an integer program by the search of `lpkit.solve`, without presolve, probing, cuts,
    conflict analysis or heuristics, and keeps its tree. The keywords are the options of those
    names.

    `nodes` has the nodes in the order of their numbers, and `solution` the result.
    """

    def __init__(
        self,
        problem: Problem | Formulation,
        *,
        varsel: Any = "maxinfeas",
        nodesel: Any = "depth",
        maxnodes: int = 1000,
    ) -> None:
        problem = validated(as_problem(problem))
        options = parse_options(dict(PLAIN, varsel=varsel, nodesel=nodesel, maxnodes=maxnodes))
        refuse_conditions(problem, "has branches that this tree cannot show")
        if not problem.integer.any():
            raise OptionError("a tree is for a model with integer variables, and this has none")
        if solve(problem, relaxint=True).status == Status.UNBOUNDED:
            raise OptionError("the relaxation is unbounded, so no node would have a bound")
        algorithm = BranchAndCut(options, problem)
        algorithm.observer = recorder = Recorder(problem)
        self.solution = solve_to_a_basis(problem, options, algorithm)[0]
        self.nodes = recorder.nodes(self.solution.status.startswith(("ABORT", "FAIL")))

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
        solution, verdict = self.solution, f"The search has ended: {self.solution.status}"
        if solution.tree is not None and solution.tree.solutions:
            verdict += f", with the objective {written(solution.objective)}"
        rows = [[line[k] for k in used] for line in lines]
        return Table("Branch and bound", [header[k] for k in used], rows, [f"{verdict}."])

    def plot(self) -> "Figure":
        """The tree, with each node's bound and outcome."""
        from lpkit.classroom.integer.figures import tree_figure

        return tree_figure(self.nodes)

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()
