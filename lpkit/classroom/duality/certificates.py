"""Farkas multipliers and rays in fractions.

Rounded multipliers do not cancel exactly. So each is found again as the optimum of a small model,
which the engine solves and whose basis is then evaluated without rounding.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from lpkit.analysis.exact import ExactSolution, exact_solution
from lpkit.core.problem import Problem
from lpkit.core.result import Result
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg.rational import simple_fraction
from lpkit.solver.pipeline import solve

ONLY_ROUNDED = "the verdict holds only within the solver's tolerances; use fractions=False"


def exact_optimum(solution: Result) -> ExactSolution:
    if (
        solution.status == "OPTIMAL"
        and (exact := exact_solution(solution, simple_fraction)).is_optimal
    ):
        return exact
    raise ValueError(ONLY_ROUNDED)


def exact_farkas(problem: Problem, farkas: Floats) -> list[Fraction]:
    """The duals of the least violation of the sides that `farkas` uses."""
    rows, columns = problem.A.shape
    elastic = Problem(
        np.r_[np.zeros(columns), np.ones(rows)],
        sparse.hstack([problem.A, sparse.diags_array(np.sign(farkas))]),
        np.where(farkas > 0, problem.row_lower, -np.inf),
        np.where(farkas < 0, problem.row_upper, np.inf),
        np.r_[problem.lower, np.zeros(rows)],
        np.r_[problem.upper, np.full(rows, np.inf)],
    )
    least = exact_optimum(solve(elastic))
    if not least.objective:
        raise ValueError(ONLY_ROUNDED)
    return list(least.duals.values())


def exact_ray(problem: Problem, ray: Floats) -> tuple[list[Fraction], list[Fraction]]:
    """A feasible point, and the best direction that moves only what `ray` moves, by at most 1."""
    problem = replace(problem, integer=np.zeros(len(ray), bool), offset=0.0)
    directions = replace(
        problem,
        row_lower=np.where(np.isfinite(problem.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(problem.row_upper), 0.0, np.inf),
        lower=np.where(ray < 0, -1.0, 0.0),
        upper=np.where(ray > 0, 1.0, 0.0),
    )
    best = exact_optimum(solve(directions))
    if not best.objective:
        raise ValueError(ONLY_ROUNDED)
    feasible = exact_optimum(solve(replace(problem, c=0 * problem.c)))
    return list(feasible.x.values()), list(best.x.values())
