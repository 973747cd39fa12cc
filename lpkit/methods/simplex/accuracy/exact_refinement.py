"""`exact=True`: from the basis of a solve to one whose verdict holds without any tolerance.

A pivot in fractions is dear. So what is wrong with a basis is magnified until floats can see it,
and the ordinary simplex mends it: the iterative refinement of Gleixner, Steffy and Wolter (2016).
Its bases are only proposals. Fractions judge each, and Bland's rule takes what is left.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from lpkit.base.words import counted
from lpkit.core.log import user_units
from lpkit.core.lp_data import BASIC, FIXED, minimisation_of, slack_basis, starting_point
from lpkit.core.monitor import Monitor, Stopped
from lpkit.core.options import parse_options
from lpkit.core.problem import INFINITE_BOUND, Problem
from lpkit.core.residuals import Residuals
from lpkit.core.status import Status
from lpkit.methods.algorithm import solve_model
from lpkit.methods.simplex.accuracy.exact import ExactBasis, ExactModel, exact_basis, pivot_exactly
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg.exact_lu import Singular
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

MOST_ROUNDS = 10
LARGEST = 10**8
"""A magnified number is cut off here. All that counts of it is then that it is large."""

LIMITS = (Status.ITERATION_LIMIT_REACHED, Status.TIME_LIMIT_REACHED, Status.ABORTED)
NOT_EXACT = "The solve was stopped before it had a verdict in exact arithmetic."
NO_BOUND = "If a bound or a right-hand side of 1e20 or more in size was given, it was read as none."


def made_exact(
    problem: Problem, checked: CheckedPoint, transforms: ModelTransforms
) -> CheckedPoint:
    """A status that is not a limit then holds for the problem's numbers as they were given."""
    model, monitor, point = minimisation_of(problem), transforms.monitor, checked.point
    if point.status in LIMITS:
        monitor.note(NOT_EXACT)
        return checked
    before = monitor.iterations
    with monitor.charging("exact"):
        exact = ExactModel(model, problem)
        start = point.basis_status if point.has_basis else slack_basis(model)
        try:
            if any(lower > upper for lower, upper in zip(exact.lower, exact.upper, strict=True)):
                point = starting_point(model, Status.INFEASIBLE)
            else:
                basis = refined(exact_basis(exact, start, monitor), problem, monitor)
                point = pivot_exactly(basis, monitor)
        except Stopped as stop:
            point = replace(point, status=stop.status, farkas=None, ray=None)
    # A problem does not remember such a bound, so this is said wherever one could have mattered.
    reach = abs(np.r_[point.x, problem.A @ point.x]).max(initial=0.0)
    if point.status == Status.UNBOUNDED or reach >= INFINITE_BOUND:
        monitor.note(NO_BOUND)
    pivots = counted(monitor.iterations - before, "more pivot")
    verdict = f"The verdict holds in exact arithmetic, after {pivots}."
    monitor.note(NOT_EXACT if point.status in LIMITS else verdict)
    return CheckedPoint(point, Residuals(model, point, transforms.options.feastol), True)


def refined(basis: ExactBasis, problem: Problem, monitor: Monitor) -> ExactBasis:
    """Each round solves the correction problem in floats, from the present basis."""
    options = parse_options({"algorithm": "primal", "scale": "none"})
    variables = len(basis.status)
    for _ in range(MOST_ROUNDS):
        if basis.entering is None:
            break
        correction, quiet = correction_problem(basis, problem), monitor.branch(lambda work: False)
        model = minimisation_of(correction)
        transforms = ModelTransforms(model, user_units(correction), options, quiet)
        transforms.start = np.array([*basis.status, *[FIXED] * model.rows], np.uint8)
        point = solve_model(transforms, SimplexAlgorithm(options)).point
        monitor.iterations, monitor.work = quiet.iterations, quiet.work
        if point.status in LIMITS:
            raise Stopped(point.status)
        # The correction's own slacks have the same columns as the model's.
        status = point.basis_status[:variables].copy()
        status[len(problem.c) :][point.basis_status[variables:] == BASIC] = BASIC
        if basis.model.placed(status) == basis.status:
            break
        try:
            basis = ExactBasis(basis.model, status, monitor)
        except Singular:
            break
        if point.status != Status.OPTIMAL:
            break
    return basis


def correction_problem(basis: ExactBasis, problem: Problem) -> Problem:
    """The model with its slacks as columns, its origin at the basic solution, and the reduced costs
    as costs. The largest primal and the largest dual violation are magnified to 1."""
    exact, x = basis.model, basis.x
    reduced = exact.prices(exact.cost, basis.lu)[1] if basis.is_violated else basis.reduced
    below, above = (
        [bound - x[j] if abs(bound) < math.inf else bound for j, bound in enumerate(bounds)]
        for bounds in (exact.lower, exact.upper)
    )
    primal: Any = max(0, *below, *(-gap for gap in above)) or 1
    dual = max((abs(d) for j, d in enumerate(reduced) if basis.may_improve(j, d)), default=1)
    A = sparse.hstack([problem.A, sparse.eye_array(exact.rows)])
    bounds = magnified(below, primal), magnified(above, primal)
    return Problem(magnified(reduced, dual), A, 0.0, 0.0, *bounds)


def magnified(numbers: Iterable[Any], unit: Any) -> Floats:
    """Infinite bounds stay as they are."""
    return np.array(
        [
            each if isinstance(each, float) else float(max(-LARGEST, min(each / unit, LARGEST)))
            for each in numbers
        ]
    )
