"""The feasibility pump (Fischetti, Glover and Lodi, 2005): round the relaxation's point, find the
point of the relaxation that is nearest to the rounded one, and repeat until the two meet."""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.core.status import Status
from lpkit.methods.integer.heuristics.fixing import fix_and_propagate
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.simplex.plugins.pivot_rules import CLEANUP_METHODS
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver

ROUNDS = 30
FADING = 0.8
"""The model's own objective is mixed in, with a weight that falls by this factor in each round."""


def pump(relaxation: Relaxation, incumbent: Incumbent, most_iterations: int) -> None:
    domain, transforms, monitor = relaxation.domain, relaxation.transforms, relaxation.monitor
    model, whole = relaxation.model, np.flatnonzero(domain.model.integer)
    bounds, x, seen = domain.copy_of_bounds(), relaxation.x.copy(), set()
    simplex, last = EditableSolver(relaxation.basis()), monitor.iterations + most_iterations
    random = np.random.default_rng(transforms.options.seed)
    own_cost = model.cost * np.sqrt(len(whole)) / max(float(np.linalg.norm(model.cost)), 1e-9)
    for number in range(ROUNDS):
        rounded = x + random.uniform(-0.2, 0.2, len(x)) * (x[whole].round().tobytes() in seen) * 3
        seen.add(x[whole].round().tobytes())
        order = whole[np.argsort(bounds[0][whole] - x[whole], kind="stable")]
        is_consistent = fix_and_propagate(domain, order, rounded)
        if (is_consistent and incumbent.offer(rounded)) or monitor.iterations > last:
            return
        pull = np.where(rounded == bounds[0], 1.0, -1.0 * (rounded == bounds[1]))
        cost = pull * domain.model.integer + FADING ** (number + 1) * own_cost
        nearest = LpData(model.matrix, cost, bounds, (model.row_lower, model.row_upper), 0.0)
        point = simplex.solve_quietly(
            nearest, transforms, relaxation.feastol, CLEANUP_METHODS
        ).point
        if point.status != Status.OPTIMAL:
            return
        x = point.x
