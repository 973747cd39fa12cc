"""The notice of other optima and other duals, against searches of the optimal faces."""

import dataclasses
from collections import Counter

import numpy as np
from scipy import sparse

import lpkit
from tests.oracles import example, highs_verdict, random_problem


def has_one_optimum(problem, optimum):
    """Whether a random objective is constant on the optimal face."""
    level = optimum - problem.offset
    face = lpkit.Problem(
        np.random.default_rng(0).uniform(1, 2, len(problem.c)),
        sparse.vstack([problem.A, problem.c[None, :]]),
        [*problem.row_lower, level],
        [*problem.row_upper, level],
        problem.lower,
        problem.upper,
    )
    return is_flat(face)


def has_one_dual(solution):
    """The optimal duals are those that are complementary to one optimum."""
    problem, sign = solution.problem, 1 if solution.problem.sense == "min" else -1

    def signs(values, lower, upper):
        at_lower, at_upper = np.isclose(values, lower), np.isclose(values, upper)
        return np.where(at_upper, -np.inf, 0), np.where(at_lower, np.inf, 0)

    least, most = signs(solution.x, problem.lower, problem.upper)
    bounds = signs(solution.activity, problem.row_lower, problem.row_upper)
    weights, cost = np.random.default_rng(0).uniform(1, 2, len(bounds[0])), sign * problem.c
    return is_flat(lpkit.Problem(weights, problem.A.T, cost - most, cost - least, *bounds))


def is_flat(face):
    ends = [highs_verdict(dataclasses.replace(face, sense=sense)) for sense in ("min", "max")]
    assert all(status != "INFEASIBLE" for status, _ in ends)
    return all(status == "OPTIMAL" for status, _ in ends) and ends[1][1] - ends[0][1] < 1e-6


def test_yes_and_no_are_right():
    seen = Counter()
    for seed in range(250):
        solution = lpkit.solve(problem := random_problem(seed, largest=6))
        if solution.status == "OPTIMAL":
            notice = solution.degeneracy()
            is_unique = has_one_optimum(problem, solution.objective)
            assert notice.other_optima != ("yes" if is_unique else "no"), seed
            assert notice.other_duals != ("yes" if has_one_dual(solution) else "no"), seed
            seen.update([("optima", notice.other_optima), ("duals", notice.other_duals)])
    assert len(seen) == 6


def test_a_blocked_zero_reduced_cost_is_only_a_maybe():
    problem = lpkit.Problem([0, 1], [[1, 1]], -np.inf, 0)
    notice = lpkit.solve(problem, textbook=True).degeneracy()
    assert (notice.zero_reduced_cost, notice.basic_at_bound) == (["x1"], ["r1 (S)"])
    assert notice.other_optima == "maybe" and str(notice).startswith("There may be other optima")
    problem.row_upper[0] = 1
    assert lpkit.solve(problem, textbook=True).degeneracy().other_optima == "yes"


def test_the_diet_is_unique():
    notice = lpkit.solve(example("diet")).degeneracy()
    assert str(notice) == "The optimum is unique.\nThe duals are unique."
