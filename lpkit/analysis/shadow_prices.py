"""The rates at which a degenerate optimum changes as a right-hand side falls, and as it rises.

No one basis need show both. Each is the cost of the cheapest move from the optimum that follows
the side by one unit, where only the bounds that are tight count. The dual simplex finds it.
"""

import numpy as np

from lpkit.analysis.vertex import Vertex
from lpkit.core.log import user_units
from lpkit.core.lp_data import LpData
from lpkit.core.monitor import Monitor
from lpkit.core.options import parse_options
from lpkit.core.problem import Problem
from lpkit.core.status import Status
from lpkit.methods.simplex.algorithm import WarmSimplex
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.presolve.transforms import ModelTransforms


class TightBounds:
    """The vertex's scaled model, with its origin at the vertex and without the other bounds."""

    def __init__(self, vertex: Vertex, problem: Problem) -> None:
        self.vertex, self.units = vertex, user_units(problem)
        self.lower = np.where(vertex.gap_below == 0, 0.0, -np.inf)
        self.upper = np.where(vertex.gap_above == 0, 0.0, np.inf)
        self.options = parse_options({"scale": "none"})
        self.algorithm = WarmSimplex(self.options, is_named=True)
        self.algorithm.solver = EditableSolver(vertex.lp.basis_status.copy(), vertex.lp.columns)

    def rate(self, row: int, side: str, step: int) -> float:
        """In the user's terms, as the `side` moves by a `step` of 1 or -1. The rate is infinite if
        no feasible point can follow, and NaN if the simplex cannot tell."""
        vertex, model = self.vertex, self.vertex.model
        n = model.columns
        row_lower, row_upper = -self.upper[n:], -self.lower[n:]  # a slack is minus the activity
        row_lower[row] += step * (side != "<=")
        row_upper[row] += step * (side != ">=")
        bounds = self.lower[:n], self.upper[:n]
        moves = LpData(model.matrix, model.cost, bounds, (row_lower, row_upper), 0.0)
        monitor = Monitor(self.options, model.rows)
        transforms = ModelTransforms(moves, self.units, self.options, monitor)
        point, residuals, _ = transforms.settle_crossed_bounds() or self.algorithm.solve(transforms)
        costs = {Status.OPTIMAL: residuals.objective, Status.INFEASIBLE: np.inf}
        return float(step * costs.get(point.status, np.nan) * vertex.cost_unit[n + row]) + 0.0
