"""The result of a solve, as plain data in the user's own variables, units and sense."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

from lpkit.basis import Basis
from lpkit.jit import Floats
from lpkit.log import IterationLog
from lpkit.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

    from lpkit.analysis.degeneracy import Degeneracy
    from lpkit.analysis.exact import ExactSolution


class Status(StrEnum):
    """How a solve ended. Each compares equal to its name."""

    OPTIMAL = "OPTIMAL"
    CONDITIONAL_OPTIMAL = "CONDITIONAL_OPTIMAL"
    FEASIBLE = "FEASIBLE"
    INFEASIBLE = "INFEASIBLE"
    UNBOUNDED = "UNBOUNDED"
    ITERATION_LIMIT_REACHED = "ITERATION_LIMIT_REACHED"
    TIME_LIMIT_REACHED = "TIME_LIMIT_REACHED"
    ABORTED = "ABORTED"
    FAILED = "FAILED"
    # Only with integer variables.
    INFEASIBLE_OR_UNBOUNDED = "INFEASIBLE_OR_UNBOUNDED"
    OPTIMAL_AGAP = "OPTIMAL_AGAP"
    OPTIMAL_RGAP = "OPTIMAL_RGAP"
    OPTIMAL_COND = "OPTIMAL_COND"
    TARGET = "TARGET"
    SOLUTION_LIM = "SOLUTION_LIM"
    NODE_LIM_SOL = "NODE_LIM_SOL"
    NODE_LIM_NOSOL = "NODE_LIM_NOSOL"
    TIME_LIM_SOL = "TIME_LIM_SOL"
    TIME_LIM_NOSOL = "TIME_LIM_NOSOL"
    ABORT_SOL = "ABORT_SOL"
    ABORT_NOSOL = "ABORT_NOSOL"
    FAIL_SOL = "FAIL_SOL"
    FAIL_NOSOL = "FAIL_NOSOL"


@dataclass(frozen=True)
class Tree:
    """How far a branch-and-cut search got."""

    nodes: int = 0
    bound: float = math.nan
    """No integer solution is better than this."""
    absolute_gap: float = math.inf
    relative_gap: float = math.inf
    solutions: list[tuple[float, Floats]] = field(default_factory=list, repr=False)
    """Each improving solution's objective and values, in the order found."""


@dataclass(eq=False, repr=False, kw_only=True)
class Solution:
    """The point at which a solve ended, with the evidence for its status."""

    problem: Problem
    """As it was solved."""
    status: Status
    objective: float
    x: Floats
    activity: Floats
    """``A x``."""
    duals: Floats
    """The change of the optimum for a unit more of each right-hand side."""
    reduced_costs: Floats
    """``c - A' duals``."""
    var_status: list[str]
    row_status: list[str]
    """The letter of each row's slack: a tight >= row is U, and a tight <= row is L."""
    farkas: Floats | None = None
    """If infeasible, ``y`` such that ``y'A x`` stays below what the rows demand."""
    ray: Floats | None = None
    """If unbounded, an improving direction from the feasible `x`."""
    primal_infeasibility: float
    bound_infeasibility: float
    dual_infeasibility: float
    """The largest violations of a row, a bound and a reduced cost's sign, in the original model."""
    duality_gap: float | None = None
    complementarity: float | None = None
    """Of the returned point, after the interior point method."""
    iterations: int
    """Pivots and bound swaps, the clean-up's included."""
    iterations2: int = 0
    """Those of a second algorithm that starts from the result of the first."""
    cleanup_iterations: int = 0
    """The part of `iterations` in which the other simplex method removed a perturbation."""
    algorithm: str
    pricing: str
    ratio_test: str
    time: float
    """Seconds on the clock that `timetype` names, without compilation."""
    times: dict[str, float]
    """`time` by phase of the solve."""
    kernel_times: dict[str, float] = field(default_factory=dict)
    """With `profile`, real seconds by step of the simplex iteration."""
    work: int
    """Counted operations: a measure of effort that is the same on every run."""
    notes: list[str] = field(default_factory=list)
    """Whatever happened beside the method asked for, in the words of the log."""
    warm_start: str | None = None
    """If a start was given: "used", "repaired" or "dropped"."""
    race: dict[str, Status] = field(default_factory=dict)
    """How each algorithm of a concurrent solve ended."""
    tree: Tree | None = None
    """With integer variables, the state of the search."""
    log: IterationLog

    def basis(self) -> Basis:
        return Basis(
            dict(zip(self.problem.var_names, self.var_status, strict=True)),
            dict(zip(self.problem.row_names, self.row_status, strict=True)),
        )

    def cost_ranging(self) -> "pd.DataFrame":
        """For each variable, the costs with which the basis stays optimal."""
        from lpkit.analysis.ranging import cost_ranging

        return cost_ranging(self)

    def rhs_ranging(self) -> "pd.DataFrame":
        """For each row, the right-hand sides with which the basis stays optimal."""
        from lpkit.analysis.ranging import rhs_ranging

        return rhs_ranging(self)

    def degeneracy(self) -> "Degeneracy":
        """Whether the basis is degenerate, and whether there are other optima or other duals."""
        from lpkit.analysis.degeneracy import degeneracy

        return degeneracy(self)

    def exact(self) -> "ExactSolution":
        """The basis checked in rational arithmetic: its fractions, and whatever fails."""
        from lpkit.analysis.exact import exact_solution

        return exact_solution(self)

    def primalout(self) -> "pd.DataFrame":
        """The PRIMALOUT data set: a row for each variable."""
        from lpkit.tables.data_sets import frame_of, primal_columns

        return frame_of(primal_columns(self))

    def dualout(self) -> "pd.DataFrame":
        """The DUALOUT data set: a row for each constraint."""
        from lpkit.tables.data_sets import dual_columns, frame_of

        return frame_of(dual_columns(self))

    def summaries(self) -> "dict[str, pd.DataFrame]":
        """The ODS tables by name, each with the columns Label1, cValue1 and nValue1."""
        from lpkit.tables.summaries import summary_frames

        return summary_frames(self)

    def macro(self) -> str:
        """The _OROPTLP_ string."""
        from lpkit.tables.summaries import macro

        return macro(self)

    def __repr__(self) -> str:
        return f"<Solution {self.status}: {self.objective:.10g} after {self.iterations} iterations>"
