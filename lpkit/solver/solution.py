"""What `solve` returns: the result, with the tables, analyses and plots that can be made of it.

Each of those is imported when it is first asked for, since pandas and matplotlib are slow to load.
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from lpkit.base.words import counted
from lpkit.core.log import Log
from lpkit.core.result import Result
from lpkit.core.status import Status

if TYPE_CHECKING:
    import pandas as pd

    from lpkit.analysis.degeneracy import Degeneracy
    from lpkit.analysis.exact import ExactSolution


class IterationLog(Log):
    """Every iteration of a solve, whatever was printed."""

    def __repr__(self) -> str:
        return f"<IterationLog of {len(self)} lines: see to_frame() and plot()>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the log as CSV, for `lpkit plot` and `lpkit.plots.read_log`."""
        from lpkit.io.log_file import write_log

        write_log(self, path)

    def plot(
        self,
        ax: Any = None,
        column: str | None = None,
        *,
        panels: Sequence[str] | None = None,
        xscale: str | None = None,
        yscale: str | None = None,
    ) -> Any:
        """Draw the objective, or another `column` such as one of a rule's own, against the
        iteration. `panels` names several columns, and `ax` then holds axes for each. A scale is
        "linear" or "log". Returns the matplotlib axes of the first panel."""
        from lpkit.plots.overlay import plot_one_log

        return plot_one_log(self.to_frame(), ax, column, panels, xscale, yscale)


@dataclass(eq=False, repr=False, kw_only=True)
class Solution(Result):
    """The point at which a solve ended, with the evidence for its status."""

    log: IterationLog

    @classmethod
    def _deferring(cls, makers: dict[str, Callable[[], Any]], fields: dict[str, Any]) -> Self:
        """A solution with some fields that are made only when they are first read."""
        solution = cls.__new__(cls)
        solution.__dict__ = fields
        fields["_makers"] = makers
        return solution

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            if name not in vars(self).get("_makers", ()):
                raise AttributeError(f"'Solution' object has no attribute {name!r}")
            return vars(self).setdefault(name, self._makers[name]())

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *vars(self).get("_makers", ())]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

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
        from lpkit.io.tables.data_sets import frame_of, primal_columns

        return frame_of(primal_columns(self))

    def dualout(self) -> "pd.DataFrame":
        """The DUALOUT data set: a row for each constraint."""
        from lpkit.io.tables.data_sets import dual_columns, frame_of

        return frame_of(dual_columns(self))

    def summaries(self) -> "dict[str, pd.DataFrame]":
        """The summary tables by name, each with the columns Label1, cValue1 and nValue1."""
        from lpkit.io.tables.summaries import summary_frames

        return summary_frames(self)

    def macro(self) -> str:
        """The solution summary on one line, as in SAS's macro variable `_OROPTLP_`."""
        from lpkit.io.tables.summaries import macro

        return macro(self)

    def __repr__(self) -> str:
        effort = counted(self.iterations, "iteration")
        if self.tree is None:
            has_objective = self.status in (Status.OPTIMAL, Status.CONDITIONAL_OPTIMAL)
        else:
            has_objective = bool(self.tree.solutions) and "UNBOUNDED" not in self.status
        objective = f": {self.objective:.10g}" if has_objective else ""
        return f"<Solution {self.status}{objective} after {effort}>"
