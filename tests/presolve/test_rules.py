"""Each rule fires on a model made for it, and its undoing gives an optimal basis."""

from dataclasses import replace

import numpy as np
import pytest

import lpkit
from lpkit import Problem
from tests.oracles import assert_proved, highs_verdict
from tests.presolve.reducible import INF, LEVELS, LINEAR_RULES, fired, mirrored, round_trip


def beside_core(row=None, bounds=None, column=None, cost=0, limits=(0, INF)):
    """Three boxed variables and two range rows that no rule touches, and a row or a column more.
    With both, the row's last entry is the new column's."""
    A, c = np.array([[1.0, 2, 3], [3, -1, 1]]), [1, -2, 1.5]
    row_bounds, column_bounds = [(4, 9), (1, 6)], [(0, 4)] * 3
    if column is not None:
        A, c, column_bounds = np.c_[A, column], [*c, cost], [*column_bounds, limits]
    if row is not None:
        A, row_bounds = np.vstack([A, row]), [*row_bounds, bounds]
    return Problem(c, A, *np.transpose(row_bounds), *np.transpose(column_bounds))


def with_dependent_equation():
    A = np.array([[1, 2, 3, 1, -1], [3, -1, 1, 2, 2], [4, 1, 4, 3, 1]])
    return Problem([1, -2, 1, 3, 1], A, A.sum(axis=1), A.sum(axis=1), 0, 2)


def with_shared_sum(last):
    """The second row holds twice the equation, but for its fourth entry."""
    A = [[1, 2, 3, 1, 0, 0], [2, 4, 6, last, 1, -2], [3, -1, 1, 2, 2, 1], [1, 1, -2, 3, -1, 3]]
    return Problem([1, -2, 1, 3, 1, -1], A, [7, 11, 5, 2], [7, 15, 9, 6], 0, 2)


def with_forcing_column():
    A = [[1, 2, 1], [2, -1, 3]]
    return Problem([1, 1, 0], A, [4, 5], INF, 0, [4, 4, INF])


def with_doubleton_inequality():
    A = [[1, 2, 3, 1], [3, -1, 1, 2], [-2, 0, 0, 1]]
    return Problem([1, 2, 1.5, -0.1], A, [4, 3, -INF], [INF, INF, 1], 0, [4, 4, 4, INF])


FREE = (-INF, INF)
CASES = {  # the rule: the first level that has it, and its models
    "empty rows": ("basic", [beside_core([0, 0, 0], b) for b in [(0, 0), (-1, INF)]]),
    "empty columns": (
        "basic",
        [
            beside_core(column=[0, 0], cost=cost, limits=limits)
            for cost, limits in [(1, (2, INF)), (-1, (2, 3)), (0, FREE), (0, (1, INF))]
        ],
    ),
    "fixed columns": ("basic", [beside_core(column=[1, 1], cost=3, limits=(1, 1))]),
    "singleton rows": (
        "basic",
        [beside_core([0, 2, 0], b) for b in [(1, 2), (2, 2), (-INF, 3), (6, INF), (-1, 20)]],
    ),
    "redundant rows": ("basic", [beside_core([1, 1, -1], b) for b in [(-4, 8), (-5, INF), FREE]]),
    "forcing rows": (
        "moderate",
        [
            beside_core([0, 1, 0, 2], b, [1, 1], cost, (1, 2))
            for b in [(-INF, 2), (2, 2)]
            for cost in (-9, 9)
        ],
    ),
    "dominated columns": (
        "moderate",
        [
            beside_core([1, 1, 1, 1], (-INF, 4), [0, 0], cost=1),
            Problem([1, 3, -1], [[1, 2, 1]], 5, 5, 0, [INF, 4, 2]),
        ],
    ),
    "forcing columns": ("moderate", [with_forcing_column()]),
    "column singletons": (
        "moderate",
        [
            beside_core([1, 1, 1, 2], bounds, [0, 0], cost, limits)
            for bounds, cost, limits in [
                ((5, 5), 1, FREE),
                ((5, 7), 1, FREE),
                ((5, 5), 1, (-50, 50)),
                ((5, 5), 0, (0, 1)),
                ((5, 6), 0, (0, 1)),
            ]
        ],
    ),
    "doubleton equations": (
        "moderate",
        [beside_core([2, 1, 0], (b, b)) for b in (3, 5)] + [beside_core([1e-5, 1, 0], (2, 2))],
    ),
    "substitutions": (
        "automatic",
        [beside_core([1, 1, 1, 2], (5, 5), [1, -1], 1, limits) for limits in (FREE, (-50, 50))],
    ),
    "parallel rows": (
        "automatic",
        [beside_core([2, 4, 6], b) for b in [(10, 14), (-INF, 12), (10, INF), (18, 30)]],
    ),
    "parallel columns": (
        "automatic",
        [
            beside_core(column=[4, -2], cost=cost, limits=limits)
            for cost, limits in [(-4, (0, 1)), (-4, (-1, INF)), (-5, (0, INF))]
        ],
    ),
    "dependent equations": ("aggressive", [with_dependent_equation()]),
    "sparsified rows": ("aggressive", [with_shared_sum(last) for last in (0, 1, 5)]),
}


def test_every_rule_has_a_case():
    covered = {rule for rule, (_, problems) in CASES.items() if problems}
    assert covered == LINEAR_RULES - {"tight rows"}  # which has a test of its own


@pytest.mark.parametrize("rule", CASES)
def test_round_trip(rule):
    level, problems = CASES[rule]
    for problem in problems:
        for seed in range(12):
            variant = mirrored(problem, seed)
            assert rule in fired(variant, level)
            solution = round_trip(variant, presolver=level)
            assert solution.objective == pytest.approx(highs_verdict(variant)[1], abs=1e-8)


@pytest.mark.parametrize("rule", CASES)
def test_lower_levels_lack_the_rule(rule):
    level, problems = CASES[rule]
    for lower_level in LEVELS[: LEVELS.index(level)]:
        assert not any(rule in fired(problem, lower_level) for problem in problems)


def test_sparsification_leaves_an_optimal_basis_where_equations_are_degenerate():
    fired_in = mended = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        A = rng.choice([0, 0, 1, 1, -1.0], (9, 14))
        A[4:] += rng.choice([1, -1, 2], (5, 1)) * A[rng.integers(4, size=5)] * 3
        A[4:] = np.where(abs(A[4:]) > 1, 3 * np.round(A[4:] / 3), A[4:])
        sides = A @ (rng.random(14) < 0.2)
        problem = Problem(rng.integers(-2, 9, 14), A, sides, sides + np.arange(9) // 6, 0, 1)
        solution = lpkit.solve(problem, presolver="aggressive")
        assert_proved(problem, solution)
        assert lpkit.solve(problem, start=solution).iterations == 0
        fired_in += "sparsified rows" in fired(problem, "aggressive")
        mended += "original_model" in solution.recovery
    assert fired_in > 50 and mended > 0


def test_the_core_is_irreducible():
    assert not fired(beside_core(), "aggressive")


def test_an_inequality_that_must_be_tight_becomes_a_doubleton_equation():
    for seed in range(12):
        problem = mirrored(with_doubleton_inequality(), seed)
        assert {"tight rows", "doubleton equations"} <= fired(problem) - fired(problem, "moderate")
        round_trip(problem)


def test_a_dependent_equation_with_another_right_side_stays():
    problem = with_dependent_equation()
    sides = problem.row_lower + np.array([0, 0, 0.5])
    problem = replace(problem, row_lower=sides, row_upper=sides)
    assert "dependent equations" not in fired(problem, "aggressive")
    assert round_trip(problem, presolver="aggressive").status == "INFEASIBLE"
