"""Presolve as a whole: on against off, certificates, and the log."""

from collections import Counter

import numpy as np
import pytest

import lpkit
from tests.oracles import assert_proved, covering_problem, rescaled
from tests.presolve.reducible import (
    INF,
    LEVELS,
    LINEAR_RULES,
    fired,
    mirrored,
    presolved,
    reducible_problem,
    round_trip,
)

SEEDS = range(500)


@pytest.mark.parametrize("level", LEVELS)
def test_presolve_changes_no_verdict(level):
    verdicts = Counter()
    for seed in SEEDS:
        problem, algorithm = reducible_problem(seed), "dual" if seed % 3 else "primal"
        plain = lpkit.solve(problem, presolver="none")
        solution = round_trip(problem, presolver=level, algorithm=algorithm)
        assert solution.status == plain.status, seed
        if plain.status == "OPTIMAL":
            assert solution.objective == pytest.approx(plain.objective, abs=1e-7), seed
        verdicts[solution.status] += 1
    assert min(verdicts[status] for status in ("OPTIMAL", "INFEASIBLE", "UNBOUNDED")) >= 5


def test_other_units_change_no_verdict():
    for seed in SEEDS:
        problem = reducible_problem(seed)
        plain, other = lpkit.solve(problem, presolver="none"), rescaled(problem, seed)
        solution = lpkit.solve(other, presolver="aggressive")
        assert solution.status == plain.status, seed
        assert_proved(other, solution)


def test_the_random_models_exercise_every_rule():
    rules = Counter(rule for seed in SEEDS for rule in fired(reducible_problem(seed), "aggressive"))
    assert min(rules[rule] for rule in LINEAR_RULES) >= 3, rules


def test_the_reduced_columns_are_sorted():
    for seed in SEEDS[:100]:
        assert (
            presolved(reducible_problem(seed), "basic").model.matrix.to_scipy().has_sorted_indices
        )


def test_each_level_removes_more():
    problems = [reducible_problem(seed) for seed in SEEDS]
    left = [sum(presolved(problem, level).model.rows for problem in problems) for level in LEVELS]
    assert left == sorted(set(left), reverse=True)


@pytest.mark.parametrize("seed", range(8))
def test_a_conflict_is_proved_without_a_pivot(seed):
    A = [[2, 0, 0], [1, -1, 0], [0, 1, 1]]  # x1 >= 3, x2 = x1, x2 + x3 <= 2
    problem = mirrored(lpkit.Problem([1, 1, 1], A, [6, 0, -INF], [INF, 0, 2]), seed)
    solution = round_trip(problem)
    assert (solution.status, solution.iterations) == ("INFEASIBLE", 0)
    assert "The LP presolver found a row that cannot be met." in solution.notes


@pytest.mark.parametrize("seed", range(8))
def test_a_ray_spans_the_removed_variables(seed):
    problem = mirrored(lpkit.Problem([-1, 0, 0], [[1, -2, 0], [0, 1, -1]], 1, 1), seed)
    assert presolved(problem).model.rows == 0
    solution = round_trip(problem)
    assert solution.status == "UNBOUNDED"
    np.testing.assert_allclose(abs(solution.ray / solution.ray[2]), [2, 1, 1])


def test_an_unbounded_column_does_not_hide_infeasibility():
    A = [[1, -1, 0, 0], [0, 1, -1, 0], [-1, 0, 1, 0]]
    assert round_trip(lpkit.Problem([0, 0, 0, -1], A, 1, INF)).status == "INFEASIBLE"


def test_the_log_reports_what_was_removed(capsys):
    A = [[1, 2, 3, 1], [3, -1, 1, 1], [0, 2, 0, 0]]
    problem = lpkit.Problem([1, -2, 1, 1], A, [4, 1, 1], [9, 6, 5], [0, 0, 0, 1], [4, 4, 4, 1])
    lpkit.solve(problem, loglevel="moderate")
    log = " ".join(capsys.readouterr().out.split())
    assert "removed 1 variable and 1 constraint." in log
    assert "removed 3 constraint coefficients" in log
    assert "fixed columns 1, singleton rows 1" in log
    assert "has 3 variables, 2 constraints, and 6 constraint coefficients" in log


@pytest.mark.parametrize("dualize", ["off", "on"])
def test_the_log_keeps_the_names(dualize):
    """Rows and columns in front, which presolve removes, must not shift the others' names."""
    core = covering_problem(12, 20)
    options = {"presolver": "basic", "dualize": dualize, "basis": "slack"}
    padded = lpkit.Problem(
        np.r_[1, 1, core.c],
        np.pad(core.A.toarray(), ((3, 0), (2, 0))),
        np.r_[0, 0, 0, core.row_lower],
        np.r_[0, 0, 0, core.row_upper],
        0,
        np.r_[1, 1, core.upper],
        var_names=["gone1", "gone2", *core.var_names],
        row_names=["gone3", "gone4", "gone5", *core.row_names],
    )
    solution = lpkit.solve(padded, **options)
    frame, expected = solution.log.to_frame(), lpkit.solve(core, **options).log.to_frame()
    assert len(frame) > 5
    assert frame[["entering", "leaving"]].equals(expected[["entering", "leaving"]])
    assert frame.objective.iloc[-1] == pytest.approx(solution.objective, rel=1e-4)


def test_the_log_counts_one_of_a_kind_in_the_singular(capsys):
    problem = lpkit.Problem([1], [[2]], 1, INF, integer=[True])
    lpkit.solve(problem, loglevel="moderate", relaxint=True)
    log = " ".join(capsys.readouterr().out.split())
    for words in ("variable (", "constraint (", "constraint coefficient.", "integer variable,"):
        assert f"has 1 {words}" in log
    assert "removed 1 constraint coefficient." in log
