"""A node whose relaxation is integral within `inttol`. To round its point can break a big-M row, or
cost more than it seemed to. A point that fails its check proves nothing about the node's other
points, so only a bound or a proof of infeasibility can close the node."""

import numpy as np
from numpy.typing import NDArray

from lpkit.core.integer_residuals import RowSums
from lpkit.core.lp_data import NO_INTEGERS, LpData
from lpkit.core.status import Status
from lpkit.methods.integer.heuristics import fractional
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.origin import MovedOrigin
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import FreshStart, in_users_units, with_bounds
from lpkit.methods.simplex import state
from lpkit.methods.simplex.editable_engine import EditableEngine
from lpkit.methods.simplex.strategies import CLEANUP_METHODS
from lpkit.numerics.jit import Flags, Floats
from lpkit.presolve.stages import Stages

NO_CANDIDATES = np.empty(0, np.intp)


def settle_integral_point(relaxation: Relaxation, incumbent: Incumbent) -> NDArray[np.intp]:
    """The variables to branch on, if any."""
    domain, model, x = relaxation.domain, relaxation.domain.model, relaxation.x
    separation = incumbent.conditions.separation
    for is_last in (False, True):
        is_feasible = incumbent.offer(x)
        if relaxation.objective > incumbent.cutoff or (separation and separation.waiting):
            return NO_CANDIDATES  # in the second case, for now: the node gets those rows first
        if len(broken := domain.switches.broken_at(x, relaxation.feastol)):
            return as_fractional(relaxation, broken)
        if incumbent.cutoff - relaxation.objective > 1000 * incumbent.noise(relaxation.objective):
            relaxation.tighten()
        if len(candidates := fractional(model, x, 0.0)):
            return candidates
        if not is_last and relaxation.solve_again_with_care() == state.INFEASIBLE:
            return NO_CANDIDATES
    is_suspect = model.integer & (domain.lower < domain.upper)
    if not is_feasible:
        is_suspect = suspects_of_refused_point(relaxation, incumbent, is_suspect)
    if not is_suspect.any() or relaxation.objective > incumbent.cutoff:
        return NO_CANDIDATES
    # The fraction is too small for a float. The variable with the largest entry is to blame.
    suspects = np.flatnonzero(is_suspect)
    entries = abs(model.matrix.to_scipy()[:, suspects])
    return as_fractional(relaxation, suspects[[entries.sum(axis=0).argmax()]])


def suspects_of_refused_point(
    relaxation: Relaxation, incumbent: Incumbent, is_unfixed: Flags
) -> Flags:
    """The relaxation accepts a whole point that the user's model refuses. Returns the integers
    whose other values may still hold a better solution: none, if that is proved."""
    stages, domain = relaxation.stages, relaxation.domain
    node = in_users_units(stages, relaxation.model, domain.copy_of_bounds())
    x = relaxation.x * stages.factors()[1]
    for gives_way in (False, True):
        status, completed = best_continuous_values(node, x, stages, gives_way)
        if status == Status.OPTIMAL and incumbent.accepts(completed / stages.factors()[1]):
            return is_unfixed
    if status != Status.INFEASIBLE:
        if stages.has_reshaped:
            raise FreshStart("Presolve has let in a point that the model refuses.", True)
        incumbent.doubts += not is_unfixed.any()
        return is_unfixed
    is_violated = RowSums(node, x, node.integer).excess > stages.options.feastol
    is_in_row = abs(node.matrix.to_scipy()).T @ (np.cumsum(is_violated) * is_violated == 1) > 0
    if is_violated.any() and not (is_in_row & (node.lower < node.upper)).any():
        return np.zeros_like(is_unfixed)  # no point of the node can meet this row
    return is_unfixed & is_in_row if (is_unfixed & is_in_row).any() else is_unfixed


def best_continuous_values(
    node: LpData, x: Floats, stages: Stages, gives_way: bool
) -> tuple[Status, Floats]:
    """For these integers, whose terms move into the sides without rounding error."""
    feastol = stages.options.feastol
    if node.integer.all():
        is_feasible = RowSums(node, x, node.integer).excess.max(initial=0.0) <= feastol
        return Status.OPTIMAL if is_feasible else Status.INFEASIBLE, x
    lower, upper = np.where(node.integer, x, (node.lower, node.upper))
    rest = MovedOrigin(with_bounds(node, (lower, upper)), np.where(node.integer, x, 0.0), gives_way)
    rest.model.integer = NO_INTEGERS
    point = EditableEngine().solve_quietly(rest.model, stages, feastol / 2, CLEANUP_METHODS).point
    stages.monitor.stop_if_due()
    return point.status, rest.undo(point).x


def as_fractional(relaxation: Relaxation, variables: NDArray[np.intp]) -> NDArray[np.intp]:
    """Move them half a unit within their bounds, so that a branch splits their ranges."""
    values = np.rint(relaxation.x[variables])
    is_below = values < relaxation.domain.upper[variables]
    relaxation.x[variables] = values + np.where(is_below, 0.5, -0.5)
    relaxation.reduced_costs[variables] = 0.0
    return variables
