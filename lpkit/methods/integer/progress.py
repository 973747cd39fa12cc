"""The node log, and the gaps and limits that end a search."""

from dataclasses import dataclass, replace

import numpy as np

from lpkit.core.monitor import Monitor
from lpkit.core.options import Options
from lpkit.core.status import Status

NODES_A_LINE = 1000


@dataclass(frozen=True, kw_only=True)
class NodeLine:
    """`iteration` counts the nodes solved; `objective` is the best integer solution's."""

    algorithm: str = "BC"
    iteration: int
    active: int
    solutions: int
    objective: float
    bound: float
    gap: float
    time: float

    def heading(self) -> str:
        counts = f"{'Node':>9}{'Active':>9}{'Sols':>6}"
        return f"{counts}{'BestInteger':>17}{'BestBound':>17}{'Gap':>10}{'Time':>9}"

    def text(self) -> str:
        objective, bound = (
            f"{value:.10g}" if np.isfinite(value) else "." for value in (self.objective, self.bound)
        )
        gap = f"{self.gap:.2%}" if self.gap < 100 else "."
        counts = f"{self.iteration:>9}{self.active:>9}{self.solutions:>6}"
        return f"{counts}{objective:>17}{bound:>17}{gap:>10}{self.time:>9.2f}"

    def repeats(self, earlier: "NodeLine | None") -> bool:
        """Whether it would show nothing new but the time."""
        return earlier is not None and self.text() == replace(earlier, time=self.time).text()


def gaps(objective: float, bound: float) -> tuple[float, float]:
    """Absolute, and relative to the bound."""
    absolute = abs(objective - bound) if np.isfinite(objective + bound) else np.inf
    return absolute, absolute / (1e-10 + abs(bound)) if absolute < np.inf else np.inf


def reason_to_end(line: NodeLine, sign: float, options: Options, monitor: Monitor) -> Status | None:
    has_solution = line.solutions > 0
    if has_solution:
        if abs(line.objective - line.bound) <= options.absobjgap:
            return Status.OPTIMAL_AGAP
        if line.gap <= options.relobjgap:
            return Status.OPTIMAL_RGAP
        target = options.target
        if target is not None and np.sign(sign) * (line.objective - target) <= 1e-14 * abs(target):
            return Status.TARGET
        if line.solutions >= (options.maxsols or np.inf):
            return Status.SOLUTION_LIM
    if options.maxnodes is not None and line.iteration >= options.maxnodes:
        return Status.NODE_LIM_SOL if has_solution else Status.NODE_LIM_NOSOL
    if monitor.iterations >= monitor.maxiter:
        return Status.ITERATION_LIMIT_REACHED
    return monitor.reason_to_stop()


def search_status(status: Status, has_solution: bool) -> Status:
    """An interruption is reported together with whether a solution had been found."""
    word = {
        Status.TIME_LIMIT_REACHED: "TIME_LIM",
        Status.ABORTED: "ABORT",
        Status.FAILED: "FAIL",
    }.get(status)
    return status if word is None else Status(f"{word}_{'SOL' if has_solution else 'NOSOL'}")
