"""The central path: the points at which each bound's gap times its dual is the same number, mu.

The interior point method aims at a lower mu with every step. Here its Newton step is repeated with
mu held still, until the point is on the path.
"""

import math

import numpy as np

from lpkit.core.lp_data import minimisation_of
from lpkit.core.problem import Problem, sign_of
from lpkit.core.status import Status
from lpkit.methods.interior.iterate import Iterate, evaluate
from lpkit.methods.interior.kkt import Direct, System
from lpkit.methods.interior.movement import longest_steps, move
from lpkit.methods.interior.newton import Newton
from lpkit.methods.interior.starts.base import InteriorStart
from lpkit.methods.interior.starts.mehrotra import MehrotraStart
from lpkit.methods.interior.user_parts import ARRAYS
from lpkit.numerics.jit import Floats
from lpkit.solver.pipeline import solve

MOST_STEPS = 100
SETTLED = 1e-7
"""A Newton step that changes no gap by more than this part of it has arrived."""


class NoCentralPath(Exception):
    """With the reason, in words for a legend."""


def central_path(problem: Problem, mus: Floats) -> Floats:
    """A point for each mu. They should fall gently, since each point starts from the last."""
    newton = started(without_idle_rows(problem))
    return np.array([centred(newton, mu) for mu in mus])


class CentralStart(InteriorStart):
    """The start that the books assume: feasible, and on the central path. Its mu is the power of 10
    nearest to that of Mehrotra's start. It is for this problem alone, unscaled."""

    name = "central"
    slowness = 1.0

    def __init__(self, problem: Problem) -> None:
        newton = started(problem)
        centred(newton, 10.0 ** round(math.log10(newton.point.mean_product() or 1.0)))
        self.centre = newton.point

    def place(self, newton: Newton) -> None:
        for name in ARRAYS:
            getattr(newton.point, name)[:] = getattr(self.centre, name)


def started(problem: Problem) -> Newton:
    require_interiors(problem)
    point = Iterate(minimisation_of(problem))
    system, kkt = System(point.model.matrix), Direct()
    kkt.setup(system)
    newton = Newton(point, system, kkt)
    MehrotraStart().place(newton)
    evaluate(point)
    return newton


def centred(newton: Newton, mu: float) -> Floats:
    point = newton.point
    for _ in range(MOST_STEPS):
        newton.factorize(mu)
        direction = newton.solve(mu - point.products(), looseness=1e-9)
        longest = min(longest_steps(point, direction, 1.0))
        step = 1.0 if longest == 1.0 else 0.9 * longest
        has_arrived = step == 1.0 and (abs(direction.gap) <= SETTLED * point.gap).all()
        move(point, direction, step, step)
        evaluate(point)
        if has_arrived:
            return point.value[: point.model.columns].copy()
    raise NoCentralPath("no central path: rounding error hides it")


def without_idle_rows(problem: Problem) -> Problem:
    """A row such as 0 <= 0 leaves no gap, and yet takes nothing from the region."""
    A, lower, upper = problem.A.toarray(), problem.row_lower, problem.row_upper
    kept = A.any(axis=1) | (lower > 0) | (upper < 0)
    bounds = lower[kept], upper[kept], problem.lower, problem.upper
    return Problem(problem.c, A[kept], *bounds, problem.sense)


def require_interiors(problem: Problem) -> None:
    """The path exists just if all the gaps can be positive at once, and all their duals too."""
    rows = np.vstack([problem.A.toarray(), np.eye(len(problem.c))])
    lengths = np.hypot.reduce(rows, axis=1)
    lengths[lengths == 0] = 1.0
    rows = rows / lengths[:, None]
    lower = np.r_[problem.row_lower, problem.lower] / lengths
    upper = np.r_[problem.row_upper, problem.upper] / lengths
    is_equation = lower == upper
    has_lower, has_upper = np.isfinite([lower, upper]) & ~is_equation
    inward = np.vstack([rows[has_lower], -rows[has_upper]])
    levels = np.r_[lower[has_lower], -upper[has_upper]]
    if not can_be_strict(inward, levels, rows[is_equation], lower[is_equation]):
        raise NoCentralPath("no central path: no point is strictly feasible")
    normals = np.vstack([inward, rows[is_equation]])
    cost = sign_of(problem) * problem.c / (abs(problem.c).max() or 1.0)
    if not can_be_strict(np.eye(len(inward), len(normals)), 0 * levels, normals.T, cost):
        raise NoCentralPath("no central path: no point of the dual is strictly feasible")


def can_be_strict(A: Floats, b: Floats, equations: Floats, values: Floats) -> bool:
    """Whether some x has ``A x > b`` and meets the equations: maximise the least gap, up to 1."""
    matrix = np.block([[A, -np.ones((len(A), 1))], [equations, np.zeros((len(equations), 1))]])
    gap = np.r_[np.zeros(A.shape[1]), 1.0]
    rows = np.r_[b, values], np.r_[np.full(len(b), np.inf), values]
    widest = solve(Problem(gap, matrix, *rows, -np.inf, np.where(gap, 1.0, np.inf), "max"))
    return widest.status == Status.OPTIMAL and bool(widest.x[-1] > 1e-9)
