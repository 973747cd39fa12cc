"""Exercises have the property that was asked for, and a student's first mistake is found."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import lpkit
from lpkit.classroom.exercises.simplex import Layout
from lpkit.classroom.stepping.stepper import rewound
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
            in exercise.worked_solution("text")
        )


@pytest.mark.parametrize(("seed", "variables"), [(0, 2), (1, 3)])
def test_an_exercise_for_the_dual_simplex_needs_no_phase_one(seed, variables):
    exercise = lpkit.exercise("dual_simplex", seed=seed, variables=variables, pivots=2)
    problem, text = exercise.problem, exercise.worked_solution("text")
    assert (problem.c > 0).all() and (problem.row_lower > 0).all() and problem.sense == "min"
    assert text.count("(dual simplex, phase II)") == 5  # three tableaux and two ratio tests
    assert f"the minimum is {round(highs_verdict(problem)[1])}," in text
    assert exercise.stepper().check(exercise.pivots, follow_rule=True)


@pytest.mark.parametrize(("seed", "variables"), [(0, 2), (1, 2), (2, 3), (3, 3)])
def test_ranges_from_the_tableau_are_those_of_the_report(seed, variables):
    exercise = lpkit.exercise("sensitivity", seed=seed, variables=variables)
    stepper, solution = exercise.stepper(), lpkit.solve(exercise.problem)
    stepper.run()
    _, sides, costs, _ = exercise._conclusion(stepper, Layout())
    ends = ["lowest", "highest"]
    for table, report in [
        (sides, solution.rhs_ranging()[["rhs", "dual", *ends]]),
        (costs, solution.cost_ranging()[["cost", *ends]]),
    ]:
        assert np.array([row[1:] for row in table.rows], float) == pytest.approx(report.to_numpy())
        assert table.latex() in exercise.worked_solution()


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(("kind", "work"), [("branch_and_bound", "branched"), ("gomory", "cut1:")])
def test_an_integer_exercise_has_the_optimum_of_all_whole_points(kind, work, seed):
    exercise = lpkit.exercise(kind, seed=seed)
    problem, text = exercise.problem, exercise.worked_solution("text")
    points = np.array(list(itertools.product(range(int(problem.row_upper.max()) + 1), repeat=2)))
    feasible = points[(points @ problem.A.toarray().T <= problem.row_upper).all(axis=1)]
    best = round(max(feasible @ problem.c))
    answers = [(x, y) for x, y in feasible if problem.c @ (x, y) == best]
    assert any(text.endswith(f"is {best}, at x1 = {x}, x2 = {y}.") for x, y in answers)
    assert work in text and "whole number, and" in repr(exercise)


def test_a_transportation_exercise_gets_its_keywords():
    shape = {"sources": 2, "destinations": 3, "start": "least_cost", "case": "unbalanced"}
    exercise = lpkit.exercise("transportation", pivots=1, **shape)
    assert (np.shape(exercise.costs), exercise.start) == ((2, 3), "least_cost")
    assert len(exercise.pivots) == 1 and sum(exercise.supply) != sum(exercise.demand)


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
        ({"start": "vogel"}, "takes no start"),
        ({"kind": "transportation", "variables": 2}, "takes no variables"),
        ({"kind": "transportation", "source": 2}, "takes no source"),
        ({"kind": "transportation", "sources": 1}, "from 2 to 5"),
        ({"kind": "transportation", "pivots": 0}, "from 1"),
    ],
)
def test_bad_requests(keywords, cause, monkeypatch):
    monkeypatch.setattr("lpkit.classroom.exercises.drawing.MOST_DRAWS", 50)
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


@pytest.mark.parametrize("seed", [2, 17])
def test_the_cuts_follow_the_stated_rules_and_each_has_its_tableaux(seed):
    exercise = lpkit.exercise("gomory", seed=seed)
    method = lpkit.GomoryCuts(exercise.problem)
    while x := method.status is None and method.x:
        assert method.step().source == max(x, key=lambda name: x[name] % 1)
        for table in Layout().steps(rewound(method._stepper))[:-1:2]:  # not the ratio tests
            *rows, costs = table.rows
            row = min(rows, key=lambda row: (row[-1], table.header.index(row[0])))
            columns = [k for k in range(1, len(row) - 1) if row[k] < 0]
            assert table.marked == (rows.index(row), min(columns, key=lambda k: costs[k] / row[k]))
    assert "Cut 1: Tableau after 0 iterations" in exercise.worked_solution("text")


def test_the_words_on_signs_suit_the_layout():
    exercise = lpkit.exercise("sensitivity", seed=2)
    assert "reversed" in exercise.worked_solution("text")
    assert "reversed" not in exercise.worked_solution("text", sign="plus")


def test_a_transportation_exercise_checks_pivots():
    exercise = lpkit.exercise("transportation", pivots=2)
    stepper, (first, second) = exercise.stepper(), exercise.pivots
    assert stepper.check([first, second])
    assert stepper.check([first]).mistake == 2
    assert "basic already" in stepper.check([first[::-1]]).message
    assert stepper.check([(first[0], None)]).mistake == 1
    assert stepper.pivots == []
    assert str(lpkit.TransportationStepper([[None, 2]], [5], [3, 2]).cost) == "3M + 4"


def test_names_in_one_string_are_no_start():
    with pytest.raises(lpkit.OptionError, match=r"start=\['x1', 'r2', 'r3'\]"):
        lpkit.Stepper(lpkit.exercise("optimal").problem, start="x1,r2,r3")
