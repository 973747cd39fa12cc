"""Solves a model's network relaxation in batches, logs it, and gives the result as a point."""

from dataclasses import dataclass

import numpy as np

from lpkit.core.log import Units
from lpkit.core.lp_data import Point
from lpkit.core.monitor import AGGRESSIVE, Monitor
from lpkit.core.status import Status
from lpkit.methods.network.artificial_arcs import basis_of
from lpkit.methods.network.crash import crash_tree
from lpkit.methods.network.graph import Network
from lpkit.methods.network.pivots import infeasibilities, network_batch
from lpkit.methods.network.tree import Tree
from lpkit.numerics.linalg import NONE

BATCH_WORK = 20_000_000
DEFAULT_LOGFREQ = 10_000
NO_LIMIT = 2**62
MOST_PIVOTS_PER_ARC = 1000
"""Only rounding could lead to so many. The simplex that follows then takes over."""


@dataclass(frozen=True, kw_only=True)
class NetworkLine:
    """The flow after so many pivots. The infeasibilities are the largest in the component."""

    algorithm: str = "NS"
    iteration: int
    objective: float
    time: float
    primal_infeasibility: float
    dual_infeasibility: float
    component_time: float

    def heading(self) -> str:
        titles = ("Primal Objective", "Primal Infeas", "Dual Infeas")
        return f"{'Iteration':>11}{''.join(f'{title:>18}' for title in titles)}{'Time':>9}"

    def text(self) -> str:
        measures = (self.objective, self.primal_infeasibility, self.dual_infeasibility)
        numbers = "".join(f"{measure:>18.6E}" for measure in measures)
        return f"{self.iteration:>11}{numbers}{self.component_time:>9.2f}"


@dataclass(frozen=True, kw_only=True)
class ComponentLine:
    """A component that has been solved. `iteration` counts the pivots of those before it too."""

    algorithm: str = "NS"
    iteration: int
    objective: float
    time: float
    component: int
    nodes: int
    arcs: int
    component_iterations: int
    network_time: float

    def heading(self) -> str:
        titles = ("Component", "Nodes", "Arcs", "Iterations")
        return f"{''.join(f'{title:>12}' for title in titles)}{'Time':>9}"

    def text(self) -> str:
        counts = (self.component, self.nodes, self.arcs, self.component_iterations)
        return f"{''.join(f'{count:>12}' for count in counts)}{self.network_time:>9.2f}"


class NetworkSimplex:
    def __init__(self, network: Network, monitor: Monitor, units: Units) -> None:
        self.network, self.monitor, self.units = network, monitor, units
        model, self.basis_status = network.model, network.nonbasic_statuses()
        self.values = network.nonbasic_values(self.basis_status)
        self.tree = Tree(network, self.basis_status, self.values)
        crash_tree(self.tree)
        self.tree.objective = (model.cost * self.values[: model.columns]).sum() + model.offset

    def solve(self) -> Point:
        """The status is the relaxation's and is not proved. The basis is one of the whole model."""
        network, tree, monitor = self.network, self.tree, self.monitor
        self.start, stop = monitor.elapsed(), None
        while stop is None and tree.component < network.components:
            if network.components == 1 or monitor.level == AGGRESSIVE:
                stop = self.solve_one_component()
            else:
                stop = self.solve_some_components()
        return self.point(stop or self.verdict())

    def solve_one_component(self) -> Status | None:
        tree, monitor, component = self.tree, self.monitor, self.tree.component
        frequency, start = monitor.given_logfreq or DEFAULT_LOGFREQ, monitor.elapsed()
        self.log_iteration(component, start)
        stop = None
        while stop is None and tree.component == component:
            before = tree.iterations
            stop = self.advance(component + 1, before + frequency)
            if tree.iterations > before:
                self.log_iteration(component, start)
        if stop is None and self.network.components > 1:
            self.log_component(component)
        return stop

    def solve_some_components(self) -> Status | None:
        """Up to the next one that the log shows. By default it shows fewer than a hundred."""
        components = self.network.components
        frequency = self.monitor.given_logfreq or 10 ** max(len(str(components)) - 2, 0)
        end = min(self.tree.component + frequency, components)
        stop = self.advance(end, NO_LIMIT)
        if stop is None:
            self.log_component(end - 1)
        return stop

    def advance(self, end_component: int, iteration_limit: int) -> Status | None:
        tree, monitor = self.tree, self.monitor
        while tree.component < end_component and tree.iterations < iteration_limit:
            if reason := monitor.reason_to_stop():
                return reason
            if tree.iterations > MOST_PIVOTS_PER_ARC * self.network.arcs:
                return Status.FAILED
            work = tree.work
            network_batch(tree, end_component, iteration_limit, work + BATCH_WORK)
            monitor.work += tree.work - work
            monitor.first_iterations = tree.iterations
        return None

    def verdict(self) -> Status:
        if self.tree.unbounded_arc != NONE:
            return Status.UNBOUNDED
        return Status.OPTIMAL if self.tree.is_balanced() else Status.INFEASIBLE

    def point(self, status: Status) -> Point:
        network, tree, model = self.network, self.tree, self.network.model
        self.basis_status[network.variable] = basis_of(tree, status == Status.OPTIMAL)
        self.values[network.variable] = tree.flow[: network.arcs] / network.scale
        duals = np.zeros(model.rows)
        duals[network.row] = tree.potential[: network.root] * network.row_factor
        return Point(status, self.values[: model.columns], duals, self.basis_status)

    def objective(self) -> float:
        return self.units.objective * self.tree.objective + 0.0

    def log_iteration(self, component: int, start: float) -> None:
        (primal, dual), now = infeasibilities(self.tree, component), self.monitor.elapsed()
        line = NetworkLine(
            iteration=self.tree.iterations,
            objective=self.objective(),
            time=now,
            primal_infeasibility=primal,
            dual_infeasibility=dual,
            component_time=now - start,
        )
        self.monitor.record_line(line, is_due=True)

    def log_component(self, component: int) -> None:
        network, now = self.network, self.monitor.elapsed()
        nodes = int(network.first_node[component + 1] - network.first_node[component])
        line = ComponentLine(
            iteration=self.tree.iterations,
            objective=self.objective(),
            time=now,
            component=component + 1,
            nodes=nodes,
            arcs=int(network.first_arc[component + 1] - network.first_arc[component]) - nodes,
            component_iterations=int(self.tree.pivots[component]),
            network_time=now - self.start,
        )
        self.monitor.record_line(line, is_due=True)
