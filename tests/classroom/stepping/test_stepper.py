"""The stepper's paths, against the manual, ordinary solves and HiGHS."""

import itertools
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lpkit
from lpkit.rules import NONE, PrimalRule
from lpkit.rules.pricing.random_edge import RandomEdge
from tests.oracles import (
    assert_proved,
    covering_problem,
    example,
    highs_verdict,
    klee_minty,
    random_problem,
)

CASES = Path(__file__).parents[2] / "models" / "cases"


def pivots(lines):
    return [
        (line.algorithm, line.phase, line.entering, line.leaving, line.objective)
        for line in lines
        if line.entering
    ]


def furniture():
    A = [[1, 0], [0, 2], [3, 2]]
    names = {"var_names": ["x", "y"], "row_names": ["a", "b", "c"]}
    return lpkit.Problem([3, 5], A, -np.inf, [4, 12, 18], sense="max", **names)


class Counting(PrimalRule):
    """Its choice depends on every call that it has had."""

    def allocate(self, lp):
        self.calls = 0

    def choose(self, lp):
        self.calls += 1
        candidates = np.flatnonzero(lp.dual_violation)
        return candidates[self.calls % len(candidates)] if len(candidates) else NONE

    def confirm(self, lp, choice):
        return self.calls % 5 != 0

    def notice(self, lp, changed):
        self.calls += 2 * len(changed)


def test_output_12_5_2():
    stepper = lpkit.Stepper(example("diet_rhs"), algorithm="dual")
    stepper.pivot(leaving="fat")
    solution = stepper.run()
    assert [
        (round(line.objective, 6), line.entering, line.leaving) for line in stepper.history
    ] == [
        (5.5, "mi", "fat (S)"),
        (8.65, "ch", "protein (S)"),
        (8.925676, "po", "carbs (S)"),
    ]
    assert (solution.status, round(solution.objective, 6)) == ("OPTIMAL", 9.174413)


def test_output_12_5_1_from_a_warm_start():
    stepper = lpkit.Stepper(example("diet_rhs"), start=lpkit.solve(example("diet")))
    line = stepper.step()
    assert (round(line.objective, 6), line.entering, line.leaving) == (
        8.813205,
        "calories (S)",
        "carbs (S)",
    )
    assert (stepper.status, stepper.solution.warm_start) == ("OPTIMAL", "used")


@pytest.mark.parametrize("n", range(1, 9))
def test_dantzig_visits_every_vertex_of_the_klee_minty_cube(n):
    options = {"algorithm": "primal", "pricing": "dantzig"}
    stepper = lpkit.Stepper(klee_minty(n), **options)
    assert stepper.run().objective == 5**n
    assert stepper.iterations == 2**n - 1
    assert lpkit.solve(klee_minty(n), textbook=True, **options).iterations == 2**n - 1


def test_a_cycle_is_seen_and_reported_and_bland_ends_it():
    problem = lpkit.read(CASES / "cycling_dantzig.mps")
    stepper = lpkit.Stepper(problem, pricing="dantzig", ratio_ties="largest")
    first = stepper.tableau(fractions=True).rows
    for _ in range(6):
        assert stepper.cycle is None
        assert stepper.step().step == 0
    assert stepper.cycle == 6
    assert "cycle" in stepper.tableau().text()
    assert sorted(stepper.tableau(fractions=True).rows) == sorted(first)
    for solution in (stepper.run(), lpkit.solve(problem, algorithm="primal", textbook=True)):
        assert solution.status == "FAILED"
        assert "cycling" in solution.notes[0]
    assert f"after {solution.iterations} iterations" in stepper.tableau().title
    bland = lpkit.Stepper(problem, algorithm="primal", pricing="bland").run()
    assert (bland.status, bland.objective) == ("OPTIMAL", pytest.approx(-17.5))


@pytest.mark.parametrize(
    ("algorithm", "pricing"),
    [
        *(("primal", rule) for rule in ("full", "partial", "devex", "hybrid", "bland")),
        *(("primal", rule) for rule in ("steepestedge", RandomEdge, Counting)),
        *(("dual", rule) for rule in ("full", "devex", "steepestedge")),
    ],
)
def test_the_path_is_that_of_a_solve_even_after_undo(algorithm, pricing):
    problems = [covering_problem(30, 45), *map(random_problem, range(24))]
    tests = itertools.cycle(["textbook", "harris", "boundflipping"])
    for problem, ratio_test in zip(problems, tests, strict=False):
        options = {"algorithm": algorithm, "pricing": pricing, "ratio_test": ratio_test}
        options["start"] = lpkit.Basis({}, {})  # the slacks, whatever identity columns there are
        expected = lpkit.solve(problem, textbook=True, **options)
        ties = "largest" if ratio_test == "textbook" and pricing != "bland" else None
        stepper = lpkit.Stepper(problem, ratio_ties=ties, **options)
        if stepper.step() and stepper.step():
            stepper.undo()
        solution = stepper.run()
        assert pivots(stepper.history) == pivots(solution.log) == pivots(expected.log)
        # A stepper shows every reduced cost, so it pays for them even under partial pricing.
        assert solution.work == expected.work or pricing == "partial"
        for name in ("status", "notes", "pricing", "iterations"):
            assert getattr(solution, name) == getattr(expected, name)
        assert solution.x.tolist() == expected.x.tolist()


@pytest.mark.parametrize("ratio_test", ["textbook", "boundflipping"])
@pytest.mark.parametrize("algorithm", ["primal", "dual"])
def test_any_legal_pivots_lead_to_the_right_verdict(algorithm, ratio_test):
    for seed in range(40):
        problem, dice = random_problem(seed, 6), random.Random(seed)
        stepper = lpkit.Stepper(
            problem, algorithm=algorithm, ratio_test=ratio_test, pricing="devex"
        )
        names = [*problem.var_names, *(f"{name} (S)" for name in problem.row_names)]
        pairs = list(itertools.product(names, names))
        while stepper.status is None and stepper.iterations < 8:
            before = stepper.tableau().text()
            for pair in dice.sample(pairs, len(pairs)):
                try:
                    line = stepper.pivot(*pair)
                    break
                except lpkit.IllegalPivot as refusal:
                    assert "safely" not in str(refusal)  # the engine agrees with the explanations
            else:
                pytest.fail("not even the rule's own pivot was allowed")
            assert (line.entering, line.leaving) == pair
            stepper.undo()
            assert stepper.tableau().text() == before
            stepper.pivot(*pair)
        solution = stepper.run()
        assert_proved(problem, solution)
        assert solution.status == highs_verdict(problem)[0]


@pytest.mark.parametrize(
    ("pair", "reason"),
    [
        (("a", None), "not a candidate to enter: it is basic already. Candidates: x, y"),
        (("x", "b"), "the pivot is zero"),
        (("x", "c"), r"ratio, 6, exceeds the 4 of a \(S\), which would become infeasible: -2 "),
        (("x", "y"), "it is not basic"),
        (("x", "x"), "no other bound"),
        (("xx", None), "did you mean x"),
        ((None, "c"), "no other candidate"),
        ((None, None), "name the entering"),
    ],
)
def test_an_illegal_pivot_is_explained_and_changes_nothing(pair, reason):
    stepper = lpkit.Stepper(furniture(), algorithm="primal")
    before = repr(stepper)
    with pytest.raises(lpkit.IllegalPivot, match=reason):
        stepper.pivot(*pair)
    assert repr(stepper) == before
    assert stepper.run().iterations == 2


def test_wrong_signs():
    stepper = lpkit.Stepper(furniture(), algorithm="primal")
    assert stepper.pivot(leaving="a").entering == "x"
    with pytest.raises(lpkit.IllegalPivot, match="reduced cost, -3, has the wrong sign"):
        stepper.pivot("a")
    stepper.pivot("y")
    with pytest.raises(lpkit.IllegalPivot, match=r"pivot, -1\.5, has the wrong sign: it rises"):
        stepper.pivot("a", "y")


@pytest.mark.parametrize("sense", ["min", "max"])
def test_illegal_dual_pivots(sense):
    sign = 1 if sense == "min" else -1
    problem = lpkit.Problem(
        sign * np.array([1, 3, 1]),
        [[1, 1, -1], [1, 0, 0]],
        [2, -1],
        np.inf,
        sense=sense,
        var_names=list("xyz"),
        row_names=list("ab"),
    )
    stepper = lpkit.Stepper(problem)
    for pair, reason in {
        (None, "b"): "its value, 1, is within its bounds",
        (None, "x"): "it is not basic",
        ("y", "a"): f"x, whose reduced cost would become {-2 * sign}",
        ("z", "a"): "wrong sign: it would have to fall",
    }.items():
        with pytest.raises(lpkit.IllegalPivot, match=reason):
            stepper.pivot(*pair)


@pytest.mark.parametrize("leaving", ["x", "a (S)"])
def test_a_tie_between_a_row_and_a_bound_swap_is_the_users(leaving):
    problem = lpkit.Problem([-1], [[3]], -np.inf, 0.3, upper=0.1, var_names=["x"], row_names=["a"])
    stepper = lpkit.Stepper(problem, algorithm="primal")
    assert stepper.pivot("x", leaving).leaving == leaving
    assert ("swaps" in stepper.last_pivot) == (leaving == "x")
    assert stepper.solution.objective == pytest.approx(-0.1)


def test_a_choice_that_shows_unboundedness_can_be_undone():
    problem = lpkit.Problem([-2, -1], [[1, 0]], -np.inf, 1, var_names=["x", "y"])
    stepper = lpkit.Stepper(problem, algorithm="primal")
    assert stepper.pivot("y") is None
    assert (stepper.status, stepper.solution.ray.tolist()) == ("UNBOUNDED", [0, 1])
    assert "Nothing ends the step." in stepper.ratio_test().notes
    stepper.undo()
    assert stepper.status is None
    with pytest.raises(lpkit.IllegalPivot, match="nothing to undo"):
        stepper.undo()


def test_undo_keeps_the_past_of_a_rule_that_does_not_repeat_itself():
    dice = random.Random(1)

    class Fickle(PrimalRule):
        def choose(self, lp):
            return dice.choice(np.flatnonzero(lp.dual_violation).tolist() or [NONE])

    stepper = lpkit.Stepper(covering_problem(20, 30), pricing=Fickle())
    past = [stepper.step() for _ in range(10)]
    stepper.undo()
    assert pivots(stepper.run().log)[:9] == pivots(past[:9])


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_a_rule_loses_nothing(error):
    errors = [error]

    class Once(PrimalRule):
        def choose(self, lp):
            if lp.iterations == 2 and errors:
                raise errors.pop()
            return int(lp.dual_violation.argmax()) if lp.dual_violation.any() else NONE

    stepper = lpkit.Stepper(furniture(), pricing=Once())
    with pytest.raises(
        (lpkit.StrategyError, KeyboardInterrupt), match=r"^(Once\(\) raised Zero|$)"
    ):
        stepper.run()
    assert stepper.iterations == 1
    assert stepper.run().objective == 36


def test_later_changes_to_the_problem_do_not_reach_it():
    problem = furniture()
    stepper = lpkit.Stepper(problem, algorithm="primal")
    problem.A.data[:] = 1
    stepper.pivot("x")
    assert stepper.run().objective == 36


@pytest.mark.parametrize(
    "options", [{"algorithm": "ip"}, {"maxiter": 3}, {"textbook": False}, {"presolver": "basic"}]
)
def test_options_without_meaning_are_refused(options):
    with pytest.raises(lpkit.OptionError, match="stepping"):
        lpkit.Stepper(furniture(), **options)


def test_integer_models_need_relaxint():
    problem = replace(furniture(), integer=True)
    with pytest.raises(lpkit.OptionError, match="relaxint"):
        lpkit.Stepper(problem)
    assert lpkit.Stepper(problem, relaxint=True).run().objective == 36


@pytest.mark.parametrize("algorithm", ["primal", "dual"])
@pytest.mark.parametrize(
    "case",
    [
        "empty_model",
        "unb_no_rows",
        "inf_empty_row",
        "dialect_crossed_bounds",
        "all_columns_fixed",
        "inf_primal_and_dual",
        "mps_ranges_signs",
    ],
)
@pytest.mark.filterwarnings("ignore::lpkit.DataWarning")
def test_odd_models(case, algorithm):
    problem = lpkit.read(CASES / f"{case}.mps")
    stepper = lpkit.Stepper(problem, algorithm=algorithm)
    status = stepper.run().status
    assert status == lpkit.solve(problem).status
    for fractions in (False, True):
        assert status in stepper.tableau(fractions=fractions).text()
        assert status in stepper.basis(fractions=fractions).latex()


def test_a_model_is_stepped_through_as_its_problem():
    model = lpkit.Model()
    x = model.add_variable("x", lb=0)
    model.add_constraint(2 * x <= 3, "limit")
    model.maximize(x)
    assert lpkit.Stepper(model).run().objective == 1.5
    assert lpkit.read(lpkit.to_frame(model)).row_names == ["limit"]
