"""The ODS tables and the _OROPTLP_ or _OROPTMILP_ string."""

import math
import re
from typing import TYPE_CHECKING, NamedTuple, SupportsFloat

import numpy as np

from lpkit.core.problem import Problem
from lpkit.core.result import Result, Tree
from lpkit.core.status import Status
from lpkit.io.tables.conflict import has_conflict
from lpkit.io.tables.data_sets import ignores_costs, integer_types, row_types
from lpkit.numerics.jit import Floats

if TYPE_CHECKING:
    from pandas import DataFrame

WIDTH = 12
ALGORITHMS = {
    "primal": ("PS", "Primal Simplex"),
    "dual": ("DS", "Dual Simplex"),
    "network": ("NS", "Network Simplex"),
    "interiorpoint": ("IP", "Interior Point"),
    "decomp": ("DECOMP", "Decomposition"),
    "branchandcut": ("BAC", "Branch and Cut"),
}
WORDING = {
    "Agap": "within Absolute Gap",
    "Rgap": "within Relative Gap",
    "Cond": "Conditionally",
    "Lim": "Limit Reached",
    "Abort": "Aborted",
    "Fail": "Failed",
    "Or": "or",
    "Sol": "with a Solution",
    "Nosol": "without a Solution",
}
WITHOUT_OPTIMUM = (Status.FEASIBLE, Status.INFEASIBLE, Status.UNBOUNDED)


class SummaryLine(NamedTuple):
    """A line of a table: Label1, cValue1 and nValue1."""

    label: str = ""
    text: str = ""
    value: float = math.nan


GAP = SummaryLine()


def figure(label: str, value: SupportsFloat, form: str = "") -> SummaryLine:
    number = float(value)
    return SummaryLine(label, format(number, form) if form else best(number), number)


def best(value: float) -> str:
    """As many digits as fit into twelve characters, like SAS's format BEST12."""
    if not math.isfinite(value):
        return "." if math.isnan(value) else str(value)
    spellings = [f"{value + 0.0:.{digits}f}" for digits in range(WIDTH)]
    spellings += [re.sub(r"E\+?(-?)0?", r"E\1", f"{value:.{digits}E}") for digits in range(WIDTH)]
    fitting = (text for text in spellings if len(text) <= WIDTH)
    return min(fitting, key=lambda text: abs(float(text) - value))


def problem_summary(problem: Problem) -> list[SummaryLine]:
    has_lower, has_upper = np.isfinite(problem.lower), np.isfinite(problem.upper)
    is_fixed, types = problem.lower == problem.upper, row_types(problem)
    return [
        SummaryLine("Problem Name", problem.name),
        SummaryLine("Objective Sense", f"{problem.sense.title()}imization"),
        SummaryLine("Objective Function", problem.objective_name),
        SummaryLine("RHS", problem.rhs_name),
        GAP,
        figure("Number of Variables", len(problem.c)),
        figure("Bounded Above", np.sum(has_upper & ~has_lower)),
        figure("Bounded Below", np.sum(has_lower & ~has_upper)),
        figure("Bounded Above and Below", np.sum(has_lower & has_upper & ~is_fixed)),
        figure("Free", np.sum(~has_lower & ~has_upper)),
        figure("Fixed", np.sum(is_fixed)),
        *(integer_counts(problem) if problem.integer.any() else []),
        GAP,
        figure("Number of Constraints", len(types)),
        figure("LE (<=)", np.sum(types == "L")),
        figure("EQ (=)", np.sum(types == "E")),
        figure("GE (>=)", np.sum(types == "G")),
        figure("Range", np.sum(types == "R")),
        GAP,
        figure("Constraint Coefficients", problem.A.nnz),
    ]


def integer_counts(problem: Problem) -> list[SummaryLine]:
    types = integer_types(problem)
    return [figure("Binary", np.sum(types == "B")), figure("Integer", np.sum(types == "I"))]


def solution_summary(solution: Result) -> list[SummaryLine]:
    lines = [
        SummaryLine("Solver", "LP" if solution.tree is None else "MILP"),
        SummaryLine(
            "Algorithm", "IIS" if ignores_costs(solution) else names_of(solution.algorithm)[1]
        ),
        SummaryLine("Objective Function", solution.problem.objective_name),
        SummaryLine("Solution Status", in_words(solution.status)),
    ]
    if has_objective(solution):
        lines += [figure("Objective Value", solution.objective), GAP, *accuracy(solution)]
    return [*lines, GAP, *effort(solution)]


def names_of(algorithm: str) -> tuple[str, str]:
    """Its code and its title."""
    return ALGORITHMS.get(algorithm, (algorithm.upper(), algorithm))


def in_words(status: Status) -> str:
    return " ".join(WORDING.get(word, word) for word in status.title().split("_"))


def has_objective(solution: Result) -> bool:
    """Without an optimum, a value is left out so that nobody takes it for one."""
    if solution.tree is not None and not solution.tree.solutions:
        return False
    return solution.status not in WITHOUT_OPTIMUM and not has_conflict(solution)


def integer_accuracy(solution: Result, tree: Tree) -> list[SummaryLine]:
    values = solution.x[solution.problem.integer]
    return [
        figure("Relative Gap", tree.relative_gap),
        figure("Absolute Gap", tree.absolute_gap),
        figure("Primal Infeasibility", solution.primal_infeasibility),
        figure("Bound Infeasibility", solution.bound_infeasibility),
        figure("Integer Infeasibility", abs(values - values.round()).max(initial=0.0)),
    ]


def search_effort(tree: Tree) -> list[SummaryLine]:
    bound = [figure("Best Bound", tree.bound)] if math.isfinite(tree.bound) else []
    return [*bound, figure("Nodes", tree.nodes), figure("Solutions Found", len(tree.solutions))]


def accuracy(solution: Result) -> list[SummaryLine]:
    if solution.tree is not None:
        return integer_accuracy(solution, solution.tree)
    measures = {
        "Primal Infeasibility": solution.primal_infeasibility,
        "Dual Infeasibility": solution.dual_infeasibility,
        "Bound Infeasibility": solution.bound_infeasibility,
        "Duality Gap": solution.duality_gap,
        "Complementarity": solution.complementarity,
    }
    return [figure(label, value) for label, value in measures.items() if value is not None]


def effort(solution: Result) -> list[SummaryLine]:
    has_basis = "B" in solution.var_status or "B" in solution.row_status
    has_crossover = solution.algorithm == "interiorpoint" and has_basis
    has_second = has_crossover or solution.algorithm == "network" or solution.iterations2 > 0
    return [
        *([] if solution.tree is None else search_effort(solution.tree)),
        figure("Iterations", solution.iterations),
        *([figure("Iterations2", solution.iterations2)] if has_second else []),
        figure("Presolve Time", solution.times.get("presolve", 0.0), ".2f"),
        figure("Solution Time", solution.time, ".2f"),
    ]


def problem_statistics(problem: Problem) -> list[SummaryLine]:
    """A range row has two right-hand sides."""
    A, lower, upper = problem.A, problem.row_lower, problem.row_upper
    return [
        *magnitudes("Constraint Matrix", "Constraint Matrix Coefficient", A.data),
        GAP,
        *magnitudes("Objective", "Objective Coefficient", problem.c),
        GAP,
        *magnitudes("RHS", "RHS", np.r_[lower, upper[lower != upper]]),
        GAP,
        *extremes("Number of Nonzeros per Column", np.diff(A.indptr), ".2f"),
        GAP,
        *extremes("Number of Nonzeros per Row", np.bincount(A.indices, None, len(lower)), ".2f"),
    ]


def magnitudes(part: str, noun: str, values: Floats) -> list[SummaryLine]:
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    return [figure(f"Number of {part} Nonzeros", len(sizes)), *extremes(noun, sizes)]


def extremes(noun: str, values: np.ndarray, average_form: str = "") -> list[SummaryLine]:
    values = values if len(values) else np.zeros(1)
    return [
        figure(f"Maximum {noun}", values.max()),
        figure(f"Minimum {noun}", values.min()),
        figure(f"Average {noun}", values.mean(), average_form),
    ]


def tables_of(solution: Result, printlevel: int = 2) -> dict[str, list[SummaryLine]]:
    tables = {"ProblemSummary": problem_summary(solution.problem)}
    if printlevel >= 2:
        tables["ProblemStatistics"] = problem_statistics(solution.problem)
    tables["SolutionSummary"] = solution_summary(solution)
    if printlevel >= 2 and solution.race:
        race = solution.race.items()
        tables["ConcurrentSummary"] = [
            SummaryLine(names_of(a)[1], in_words(status)) for a, status in race
        ]
    return tables


def summary_text(solution: Result, printlevel: int) -> str:
    text = []
    for name, lines in tables_of(solution, printlevel).items():
        width = max(len(line.label) for line in lines) + 2
        text += ["", re.sub(r"\B([A-Z])", r" \1", name)]
        text += [f"  {line.label:<{width}}{line.text:>{WIDTH + 2}}".rstrip() for line in lines]
    return "\n".join(text)


def summary_frames(solution: Result) -> "dict[str, DataFrame]":
    import pandas as pd

    return {
        name: pd.DataFrame(map(tuple, lines), columns=["Label1", "cValue1", "nValue1"])
        for name, lines in tables_of(solution).items()
    }


def macro(solution: Result) -> str:
    """Errors are exceptions, so the STATUS of a solution is always OK."""
    lines = [
        SummaryLine("Status", "OK"),
        SummaryLine("Algorithm", names_of(solution.algorithm)[0]),
        SummaryLine("Solution Status", solution.status),
    ]
    if has_objective(solution):
        lines += [figure("Objective", solution.objective), *accuracy(solution)]
    terms = (
        f"{line.label.upper().replace(' ', '_')}={line.text}" for line in lines + effort(solution)
    )
    return " ".join(terms)
