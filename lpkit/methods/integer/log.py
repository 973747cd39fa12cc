"""The node log, and the gaps and limits that end a search."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lpkit.core.lp_data import NO_BASIS, Point
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.methods.integer.branching.node_selection import Node, OpenNodes
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.presolve.transforms import ModelTransforms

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


class NodeLog:
    """Counts the nodes, logs, and raises `Stopped`. `bound` is that of the node in hand."""

    def __init__(
        self, transforms: ModelTransforms, incumbent: Incumbent, waiting: OpenNodes
    ) -> None:
        self.options, self.monitor = transforms.options, transforms.monitor
        self.incumbent, self.waiting = incumbent, waiting
        self.unit, self.columns = transforms.units.objective, transforms.original.columns
        self.nodes, self.bound = 0, -np.inf
        self.last_line: NodeLine | None = None

    def best_bound(self) -> float:
        return min(self.waiting.best_bound(), self.bound)

    def begin(self, node: Node) -> None:
        self.bound = node.bound
        is_due = self.nodes > 0 and self.nodes % (self.options.logfreq or NODES_A_LINE) == 0
        if is_due or not self.is_far_from_an_end():
            self.report(is_due)
        self.nodes += 1

    def is_far_from_an_end(self) -> bool:
        """A quick test, which spares most nodes their line."""
        options, monitor, bound = self.options, self.monitor, self.best_bound()
        allowed = (options.absobjgap + 1e-10) / abs(self.unit) + 2 * options.relobjgap * abs(bound)
        return (
            bound + allowed < self.incumbent.objective
            and bound <= self.incumbent.cutoff
            and self.nodes < (options.maxnodes or np.inf)
            and monitor.iterations < monitor.maxiter
            and not monitor.reason_to_stop()
        )

    def report(self, is_due: bool, is_within_node: bool = False) -> None:
        """Log the state if that is due, and stop if a gap or a limit says so."""
        line = self.line()
        if is_due:
            self.log(line, self.best_point)
        if self.best_bound() > self.incumbent.cutoff and not self.incumbent.doubts:
            self.bound = np.inf
            raise Stopped(Status.OPTIMAL if self.incumbent.found else Status.INFEASIBLE)
        if reason := self.reason_to_end(line, self.nodes - is_within_node):
            raise Stopped(reason)

    def report_solution(self) -> None:
        self.log(line := self.line(), self.best_point)
        reason = self.reason_to_end(line, self.nodes)
        if reason in (Status.TARGET, Status.SOLUTION_LIM):
            raise Stopped(reason)

    def reason_to_end(self, line: NodeLine, finished_nodes: int) -> Status | None:
        options, monitor, has_solution = self.options, self.monitor, line.solutions > 0
        if has_solution:
            if abs(line.objective - line.bound) <= options.absobjgap:
                return Status.OPTIMAL_AGAP
            if line.gap <= options.relobjgap:
                return Status.OPTIMAL_RGAP
            target, sign = options.target, np.sign(self.unit)
            if target is not None and sign * (line.objective - target) <= 1e-14 * abs(target):
                return Status.TARGET
            if line.solutions >= (options.maxsols or np.inf):
                return Status.SOLUTION_LIM
        if options.maxnodes is not None and finished_nodes >= options.maxnodes:
            return Status.NODE_LIM_SOL if has_solution else Status.NODE_LIM_NOSOL
        if monitor.iterations >= monitor.maxiter:
            return Status.ITERATION_LIMIT_REACHED
        return monitor.reason_to_stop()

    def line(self) -> NodeLine:
        best = self.incumbent.objective
        bound = min(self.best_bound(), best) * self.unit + 0.0
        objective = best * self.unit + 0.0 if best < np.inf else np.nan
        return NodeLine(
            iteration=self.nodes,
            active=self.waiting.count,
            solutions=len(self.incumbent.found),
            objective=objective,
            bound=bound,
            gap=gaps(objective, bound)[1],
            time=self.monitor.elapsed(),
        )

    def log(self, line: NodeLine, current_point: Callable[[], Point] | None) -> None:
        if not line.repeats(self.last_line):
            self.last_line = line
            self.monitor.record_line(line, True, current_point)

    def best_point(self) -> Point:
        """In the original model."""
        found = self.incumbent.found
        x = found[-1].copy() if found else np.full(self.columns, np.nan)
        return Point(Status.FEASIBLE, x, np.empty(0), NO_BASIS)


def search_status(status: Status, has_solution: bool) -> Status:
    """An interruption is reported together with whether a solution had been found."""
    word = {
        Status.TIME_LIMIT_REACHED: "TIME_LIM",
        Status.ABORTED: "ABORT",
        Status.FAILED: "FAIL",
    }.get(status)
    return status if word is None else Status(f"{word}_{'SOL' if has_solution else 'NOSOL'}")
