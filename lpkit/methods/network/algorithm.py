"""The network simplex on the largest network found, and then a simplex from its basis."""

from dataclasses import replace

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.base.words import counted
from lpkit.core.lp_data import LpData, Point
from lpkit.core.monitor import BASIC, Monitor, Stopped
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.algorithm import BasicAlgorithm
from lpkit.methods.network.driver import NetworkSimplex
from lpkit.methods.network.graph import Network
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules, method_from, second_method
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import ModelTransforms

FEW_ROWS = 0.02
"""If no more than this share of the rows is violated, few pivots are expected."""

TROUBLES = {
    Status.INFEASIBLE: "The network relaxation is infeasible.",
    Status.UNBOUNDED: "The network relaxation has a cycle of negative cost and no capacity.",
    Status.FAILED: "The network simplex does not come to an end, and is given up.",
}


class NetworkAlgorithm(BasicAlgorithm):
    title = "Network Simplex"
    is_scaled = False  # until the network has been found

    def __init__(self, options: Options) -> None:
        # Left to themselves, substitution and dualization would do away with the network.
        presolver = "moderate" if options.presolver == "automatic" else options.presolver
        dualize = "off" if options.dualize == "automatic" else options.dualize
        super().__init__(replace(options, presolver=presolver, dualize=dualize))
        second = options.algorithm2
        self.asked = method_from(options, second) if second else second_method(options)
        if self.asked is not None:
            self.pricing, self.ratio_test = self.asked.pricing.name, self.asked.ratio_test.name

    def load(self, transforms: ModelTransforms) -> SimplexSolver:
        monitor = transforms.monitor
        monitor.first_iterations = 0
        point = solve_relaxation(transforms)
        if point is None:
            return self.second_simplex(transforms, self.method_for("dual", is_near=False), None)
        if point.status in (Status.ABORTED, Status.TIME_LIMIT_REACHED):
            raise Stopped(point.status, point)
        if point.status != Status.OPTIMAL:
            monitor.note(TROUBLES[point.status])
        violated = violated_rows(transforms.model, point, self.options.feastol)
        algorithm = "primal" if violated == 0 and point.status == Status.UNBOUNDED else "dual"
        method = self.method_for(algorithm, is_near=violated <= FEW_ROWS * transforms.model.rows)
        return self.second_simplex(transforms, method, point.basis_status)

    def method_for(self, algorithm: str, is_near: bool) -> PivotRules:
        """The user's choices come first. Devex weights cost nothing to start, unlike exact ones."""
        options = self.options
        if is_near and options.pricing is None and not options.textbook:
            options = replace(options, pricing="devex")
        if self.asked is not None and self.asked.pricing.on_demand:
            return self.asked
        try:
            return method_from(options, options.algorithm2 or algorithm)
        except OptionError:  # the user's rule suits only the other simplex
            assert self.asked is not None
            return self.asked

    def second_simplex(
        self, transforms: ModelTransforms, method: PivotRules, start: Bytes | None
    ) -> SimplexSolver:
        self.pricing, self.ratio_test = method.pricing.name, method.ratio_test.name
        transforms.monitor.say(
            f"The {method.algorithm.title()} Simplex algorithm follows, with {self.pricing} "
            f"pricing and the {self.ratio_test} ratio test."
        )
        transforms.scale()
        return SimplexSolver(start).load(transforms, [method])


def solve_relaxation(transforms: ModelTransforms) -> Point | None:
    """None if there is no network, or no time. Any one row is a network."""
    monitor, start = transforms.monitor, transforms.monitor.elapsed()
    if transforms.model.rows == 0:
        monitor.note("No rows are left to form a network, so the simplex solves the model.")
        return None
    network = Network(transforms.model)
    if monitor.reason_to_stop():
        return None
    simplex = NetworkSimplex(network, monitor, transforms.units)
    monitor.work += network.work + simplex.tree.work
    describe(network, monitor)
    ready = monitor.elapsed()
    monitor.say(f"The network extraction and setup time is {ready - start:.2f} seconds.")
    point = simplex.solve()
    monitor.charge("network")
    seconds = monitor.elapsed() - ready
    monitor.say(f"The network relaxation's solve time is {seconds:.2f} seconds.", BASIC)
    return point


def describe(network: Network, monitor: Monitor) -> None:
    model, components = network.model, network.components
    size = (
        f"The network has {counted(network.root, 'row')} ({network.root / model.rows:.2%}), "
        f"{counted(network.columns, 'column')} ({network.columns / max(model.columns, 1):.2%}), "
        f"and {counted(components, 'component')}."
    )
    monitor.note(size)


def violated_rows(model: LpData, point: Point, tolerance: float) -> int:
    activity = model.matrix.to_scipy() @ point.x
    excess = np.maximum(model.row_lower - activity, activity - model.row_upper)
    return int(np.count_nonzero(excess > tolerance))
