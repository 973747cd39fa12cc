"""Warm starts, matched by name."""

import dataclasses

import numpy as np
import pytest
from scipy import sparse

import lpkit
from tests import oracles

both_methods = pytest.mark.parametrize("algorithm", ["primal", "dual"])
PROBLEM = oracles.covering_problem(80, 160)


def part_of(problem, rows, columns):
    return lpkit.Problem(
        problem.c[columns],
        problem.A[rows][:, columns],
        problem.row_lower[rows],
        problem.row_upper[rows],
        problem.lower[columns],
        problem.upper[columns],
        var_names=np.array(problem.var_names)[columns],
        row_names=np.array(problem.row_names)[rows],
    )


def test_the_manuals_warm_log_is_reproduced():
    again = lpkit.solve(oracles.example("diet_rhs"), start=lpkit.solve(oracles.example("diet")))
    assert [(round(line.objective, 6), line.entering, line.leaving) for line in again.log] == [
        (8.813205, "calories (S)", "carbs (S)"),
        (9.174413, "", ""),
    ]
    assert again.warm_start == "used"


@pytest.mark.parametrize(("name", "algorithm"), [("diet_costs", "primal"), ("diet_sodium", "dual")])
def test_the_diets_basis_stays_optimal(name, algorithm):
    start = lpkit.solve(oracles.example("diet"))
    again = lpkit.solve(oracles.example(name), start=start, algorithm=algorithm)
    assert (again.status, again.iterations, again.warm_start) == ("OPTIMAL", 0, "used")


@both_methods
@pytest.mark.parametrize("presolver", ["none", "automatic", "aggressive"])
def test_an_optimal_basis_needs_no_pivot_in_any_order(algorithm, presolver):
    rng = np.random.default_rng(0)
    shuffled = part_of(PROBLEM, rng.permutation(80), rng.permutation(160))
    start = lpkit.solve(PROBLEM, presolver=presolver)
    again = lpkit.solve(shuffled, start=start, algorithm=algorithm, presolver=presolver)
    assert (again.iterations, again.objective) == (0, pytest.approx(start.objective))


@both_methods
@pytest.mark.parametrize("change", ["costs", "sides", "bounds", "added", "deleted"])
def test_a_small_change_takes_few_pivots(algorithm, change):
    unused = np.flatnonzero(lpkit.solve(PROBLEM).x == 0)[:4]
    smaller = part_of(PROBLEM, np.arange(3, 80), np.delete(np.arange(160), unused))
    factors = 1 + 0.05 * np.sin(np.arange(160))
    before, after = {
        "costs": (PROBLEM, dataclasses.replace(PROBLEM, c=PROBLEM.c * factors)),
        "sides": (
            PROBLEM,
            dataclasses.replace(PROBLEM, row_lower=PROBLEM.row_lower - 0.05 * factors[:80]),
        ),
        "bounds": (PROBLEM, dataclasses.replace(PROBLEM, upper=PROBLEM.upper * factors)),
        "added": (smaller, PROBLEM),
        "deleted": (PROBLEM, smaller),
    }[change]
    cold = lpkit.solve(after, algorithm=algorithm)
    warm = lpkit.solve(after, algorithm=algorithm, start=lpkit.solve(before))
    oracles.assert_proved(after, warm)
    assert warm.objective == pytest.approx(cold.objective) and warm.iterations < cold.iterations / 2


@both_methods
def test_any_letters_at_all_are_repaired_into_a_basis(algorithm):
    rng, outcomes = np.random.default_rng(1), set()
    for seed in range(120):
        problem = oracles.random_problem(seed)
        letters = [
            dict(zip(names, rng.choice(list("BBBLUFA"), len(names)), strict=True))
            for names in (problem.var_names, problem.row_names)
        ]
        solution = lpkit.solve(problem, algorithm=algorithm, start=lpkit.Basis(*letters))
        assert solution.status == oracles.highs_verdict(problem)[0]
        oracles.assert_proved(problem, solution)
        outcomes.add(solution.warm_start)
    assert outcomes >= {"used", "repaired"}


@pytest.mark.parametrize("letters", ["BBLLL", "BBBBB", "LLLLL"], ids=["singular", "long", "short"])
def test_a_repair_is_reported(letters):
    problem = lpkit.Problem([-1, -2, -1], sparse.csc_array([[1, 2, 1], [2, 4, 0]]), -np.inf, [4, 6])
    start = lpkit.Basis(
        dict(zip(problem.var_names, letters, strict=False)),
        dict(zip(problem.row_names, letters[3:], strict=True)),
    )
    solution = lpkit.solve(problem, start=start)
    assert (solution.objective, solution.warm_start) == (pytest.approx(-4), "repaired")
    assert "repaired" in solution.notes[0]


def test_a_start_of_no_use_is_dropped_and_says_why():
    diet, oil = oracles.example("diet"), oracles.example("start")
    for solution in (
        lpkit.solve(diet, start=lpkit.solve(oil)),
        lpkit.solve(diet, start=lpkit.solve(diet, algorithm="ip", crossover=False)),
        lpkit.solve(diet, start=lpkit.solve(diet), algorithm="ip"),
    ):
        assert (solution.status, solution.warm_start) == ("OPTIMAL", "dropped")
        assert "dropped" in solution.notes[0]
    assert lpkit.solve(diet).warm_start is None


@pytest.mark.parametrize(
    "options",
    [
        {"start": 3},
        {"basis": "warmstart"},
        {"primalin": "a.csv"},
        {"start": lpkit.Basis({}, {}), "basis": "crash"},
    ],
    ids=str,
)
def test_an_incomplete_request_is_an_error(options):
    with pytest.raises(lpkit.OptionError):
        lpkit.solve(PROBLEM, **options)


def test_a_basis_made_by_hand_is_checked():
    diet = oracles.example("diet")
    rows = {"calories": "u", "protein": "l", "fat": "u"}
    again = lpkit.solve(diet, start=lpkit.Basis(dict.fromkeys(["mi", "ch", "po"], "b"), rows))
    assert (again.warm_start, again.iterations) == ("used", 0)
    with pytest.raises(lpkit.OptionError, match="gives mi the status X"):
        lpkit.solve(diet, start=lpkit.Basis({"mi": "X"}, rows))
    with pytest.raises(lpkit.OptionError, match="var_status must give a letter for each name"):
        lpkit.solve(diet, start=lpkit.Basis(again.var_status, again.row_status))


def test_data_sets_without_rows_are_no_start():
    first = lpkit.solve(oracles.example("diet"))
    empty = {"primalin": first.primalout()[:0], "dualin": first.dualout()[:0]}
    assert lpkit.solve(first.problem, **empty).warm_start == "dropped"


def test_names_that_the_model_lacks_are_told():
    first = lpkit.solve(oracles.example("diet"))
    again = lpkit.solve(
        first.problem, primalin=first.primalout().replace("mi", "MI"), dualin=first.dualout()
    )
    assert "The model lacks 1 of the starting basis's names, such as 'MI'." in again.notes


def test_names_with_spaces_at_their_ends_may_be_a_frames_index():
    first = lpkit.solve(lpkit.Problem([1], [[1]], 1, 5, var_names=["Oslo "], row_names=[" r"]))
    frames = first.primalout().set_index("_VAR_"), first.dualout().set_index("_ROW_")
    again = lpkit.solve(first.problem, primalin=frames[0], dualin=frames[1])
    assert (again.warm_start, again.iterations, again.notes) == ("used", 0, [])
