"""Exercises have the property that was asked for, and a student's first mistake is found."""

from dataclasses import replace

import numpy as np
import pytest

import lpkit
from tests.oracles import highs_verdict

SHOP = lpkit.Problem([3, 5], [[1, 0], [0, 2], [3, 2]], -np.inf, [4, 12, 18], sense="max")
VERDICTS = {"unbounded": "UNBOUNDED", "infeasible": "INFEASIBLE"}
KINDS = ["optimal", "degenerate", "several_optima", "needs_phase_one", *VERDICTS]


def width_of_optimal_face(problem, optimum):
    A = np.vstack([problem.A.toarray(), problem.c])
    bounds = np.r_[problem.row_lower, optimum], np.r_[problem.row_upper, np.inf]
    face = lpkit.Problem(np.sqrt([2, 3, 5])[: len(problem.c)], A, *bounds, upper=1000)
    return highs_verdict(replace(face, sense="max"))[1] - highs_verdict(face)[1]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("seed", "variables", "pivots"), [(0, 2, None), (1, 2, 2), (2, 3, 3)])
def test_an_exercise_is_as_asked(kind, seed, variables, pivots):
    exercise = lpkit.exercise(kind, seed=seed, variables=variables, pivots=pivots)
    problem = exercise.problem
    status, optimum = highs_verdict(problem)
    assert status == VERDICTS.get(kind, "OPTIMAL")
    assert problem.A.shape == (3, variables) and not (problem.A.data % 1).any()
    assert (problem.row_lower > 0).any() == (kind in ("infeasible", "needs_phase_one"))
    assert len(exercise.pivots) == pivots if pivots else len(exercise.pivots) >= 2
    assert exercise.stepper().check(exercise.pivots, follow_rule=True)
    stepper, points = exercise.stepper(), []
    while not points or stepper.step():
        values = {row[0]: row[2] for row in stepper.basis(fractions=True).rows}
        points.append(tuple(values[name] for name in problem.var_names))
    assert (len(set(points)) < len(points)) == (kind == "degenerate")
    if status == "OPTIMAL":
        assert (width_of_optimal_face(problem, optimum) > 1e-5) == (kind == "several_optima")
        assert (
            f"the maximum is {round(optimum)}, at x1 = {points[-1][0]},"
            in exercise.worked_solution()
        )


def test_the_seed_decides():
    first, again, other = (repr(lpkit.exercise(seed=seed)) for seed in (5, 5, 6))
    assert first == again != other


def test_the_worked_solution_takes_the_form_of_the_book():
    exercise = lpkit.exercise("needs_phase_one", phase_one="auxiliary")
    text = exercise.worked_solution("text", view="dictionary")
    assert exercise.pivots[0][0] == "x0"
    assert text.count("Dictionary after") == len(exercise.pivots) + 2


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"kind": "hard"}, "one of optimal"),
        ({"pivots": 5}, "from 1 to 4"),
        ({"variables": 10**9}, "from 2 to 5"),
        ({"seed": 0.5}, "seed"),
        ({"phase_one": "big_m"}, "for the kinds"),
        ({"kind": "unbounded", "pivots": 4}, "none of"),
    ],
)
def test_bad_requests(keywords, cause, monkeypatch):
    monkeypatch.setattr("lpkit.classroom.exercises.MOST_DRAWS", 50)
    with pytest.raises(lpkit.OptionError, match=cause):
        lpkit.exercise(**keywords)


@pytest.mark.parametrize(
    ("pivots", "follow_rule", "mistake", "words"),
    [
        ([("x2", "r2"), ("x1", "r3")], True, None, "OPTIMAL"),
        ([("x1", "r1"), ("x2", "r3"), ("r1", "r2")], False, None, "OPTIMAL"),
        ([("x1", "r1"), ("x2", "r3")], True, 1, "the rule takes x2"),
        ([("x2", "r2"), ("x1", "r1"), ("x9", "r1")], False, 2, "its ratio, 4, exceeds the 2"),
        ([("x2", "r2"), ("r2", "x2")], False, 2, "wrong sign"),
        ([("x2", "r2")], False, 2, "is missing"),
        ([("x2", None)], False, 1, "the ratio test finds one"),
        ([("x2", "r2"), ("x1", "r3"), ("r2", "r1")], False, 3, "Candidates: none"),
    ],
)
def test_the_first_mistake_is_explained(pivots, follow_rule, mistake, words):
    stepper = lpkit.Stepper(SHOP, algorithm="primal")
    feedback = stepper.check(pivots, follow_rule=follow_rule)
    assert (feedback.mistake, feedback.is_correct) == (mistake, mistake is None)
    assert words in feedback.message
    assert f"after {(mistake or len(pivots) + 1) - 1} iteration" in feedback.tableau.title
    assert stepper.iterations == 0 and stepper.run().objective == 36


def test_ties_are_open_under_dantzig_and_not_under_bland():
    problem = lpkit.Problem([1, 1], [[1, 1], [1, 1]], -np.inf, 1, sense="max")
    dantzig, bland = (
        lpkit.Stepper(problem, algorithm="primal", pricing=p) for p in ("full", "bland")
    )
    assert dantzig.check([("x2", "r2")], follow_rule=True)
    assert "gives the tie to r1" in bland.check([("x1", "r2")], follow_rule=True).message
    with pytest.raises(lpkit.OptionError, match="pair"):
        dantzig.check(("x1", "r1"))
