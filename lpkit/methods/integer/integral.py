"""A node whose relaxation is integral within `inttol`. To round its point can break a big-M row, or
cost more than it seemed to. A point that fails its check proves nothing about the node's other
points, so only a bound or a proof of infeasibility can close the node."""

import numpy as np
from numpy.typing import NDArray

from lpkit.core.integer_residuals import RowSums
from lpkit.core.lp_data import NO_INTEGERS, LpData, Point
from lpkit.core.status import Status
from lpkit.methods.integer.candidates import as_fractional, fractional
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.origin import MovedOrigin
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import FreshStart, in_users_units, with_bounds
from lpkit.methods.simplex import state
from lpkit.methods.simplex.plugins.pivot_rules import CLEANUP_METHODS
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.numerics.jit import Flags, Floats
from lpkit.presolve.transforms import ModelTransforms

NO_CANDIDATES = np.empty(0, np.intp)


def settle_integral_point(relaxation: Relaxation, incumbent: Incumbent) -> NDArray[np.intp]:
    """The variables to branch on, if any."""
    domain, model, x = relaxation.domain, relaxation.domain.model, relaxation.x
    separation = incumbent.conditions.separation
    is_unfixed = model.integer & (domain.lower < domain.upper)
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
        if (
            not is_feasible
            and (is_in_row := variables_of_violated_row(relaxation, incumbent)).any()
        ):
            if not (is_in_row & (domain.lower < domain.upper)).any():
                return NO_CANDIDATES  # every point of the node violates that row
            if (is_in_row & is_unfixed).any():
                return with_largest_entries(relaxation, is_in_row & is_unfixed)
        if not is_last and relaxation.solve_again_with_care() == state.INFEASIBLE:
            return NO_CANDIDATES
    if not is_feasible:
        is_unfixed = suspects_of_refused_point(relaxation, incumbent, is_unfixed)
    if not is_unfixed.any() or relaxation.objective > incumbent.cutoff:
        return NO_CANDIDATES
    return with_largest_entries(relaxation, is_unfixed)


def node_and_point(relaxation: Relaxation) -> tuple[LpData, Floats]:
    """In the user's units."""
    transforms, bounds = relaxation.transforms, relaxation.domain.copy_of_bounds()
    return in_users_units(
        transforms, relaxation.model, bounds
    ), relaxation.x * transforms.factors()[1]


def variables_of_violated_row(relaxation: Relaxation, incumbent: Incumbent) -> Flags:
    """Of the first row, if any, that the relaxation takes for met only by its rounding. Without
    presolve, the user's own rows have these variables too, and are the more exact."""
    transforms, (node, x) = relaxation.transforms, node_and_point(relaxation)
    if not transforms.has_reshaped:
        own = incumbent.conditions.variables_of_violated_row(incumbent.restored(relaxation.x))
        if own.any():
            return np.pad(own, (0, node.columns - len(own)))
    is_violated = RowSums(node, x, node.integer).excess > transforms.options.feastol
    return node.matrix.columns_in(np.flatnonzero(is_violated)[:1])


def suspects_of_refused_point(
    relaxation: Relaxation, incumbent: Incumbent, is_unfixed: Flags
) -> Flags:
    """Find the best solution with these integers, or prove that there is none. Returns the integers
    whose other values may still hold one: the proof covers those outside its rows."""
    (node, x), transforms = node_and_point(relaxation), relaxation.transforms
    separation, factors = incumbent.conditions.separation, transforms.factors()[1]
    for gives_way in (False, True):
        point = best_continuous_values(node, x, transforms, gives_way)
        if point.status == Status.OPTIMAL and incumbent.offer_as_it_is(point.x / factors):
            return is_unfixed
        if separation and separation.waiting:  # the node gets those rows first
            return np.zeros_like(is_unfixed)
    if point.status == Status.INFEASIBLE and point.farkas is not None:
        return is_unfixed & node.matrix.columns_in(np.flatnonzero(point.farkas))
    if transforms.has_reshaped:
        raise FreshStart("Presolve has let in a point that the model refuses.", True)
    is_settled = is_settled_in_the_users_model(relaxation, incumbent)
    incumbent.doubts += not (is_settled or is_unfixed.any() or node.integer.all())
    return is_unfixed


def is_settled_in_the_users_model(relaxation: Relaxation, incumbent: Incumbent) -> bool:
    """A side of the node may have lost digits as the origin moved. The user's own have not."""
    own, conditions = incumbent.whole_original(relaxation.x), incumbent.conditions
    for gives_way in (False, True):
        model = conditions.binding_at(own)
        point = best_continuous_values(model, own, relaxation.transforms, gives_way)
        if point.status == Status.OPTIMAL:
            objective = incumbent.objective_of(point.x)
            if incumbent.offer_original(point.x, objective, relaxation.x.copy()):
                return True
    return point.status == Status.INFEASIBLE and conditions.problem is None


def with_largest_entries(relaxation: Relaxation, is_suspect: Flags) -> NDArray[np.intp]:
    """A fraction is too small for a float. The variable with the largest entries is to blame."""
    matrix = relaxation.domain.model.matrix
    columns = matrix.column_of_entries()
    sizes = np.bincount(columns, abs(matrix.value[: len(columns)]), matrix.columns)
    return as_fractional(relaxation, np.array([np.where(is_suspect, sizes, -1.0).argmax()]))


def best_continuous_values(
    node: LpData, x: Floats, transforms: ModelTransforms, gives_way: bool
) -> Point:
    """For these integers. The whole parts of all values move into the sides without rounding error,
    so that a small violation is not lost among large terms."""
    lower, upper = np.where(node.integer, x, (node.lower, node.upper))
    rest = MovedOrigin(with_bounds(node, (lower, upper)), np.rint(x), gives_way)
    rest.model.integer = NO_INTEGERS
    feastol = transforms.options.feastol / 2
    point = EditableSolver().solve_quietly(rest.model, transforms, feastol, CLEANUP_METHODS).point
    transforms.monitor.stop_if_due()
    return rest.undo(point)
