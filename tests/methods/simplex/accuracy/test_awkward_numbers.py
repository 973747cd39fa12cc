"""Models with an optimum by construction, in numbers that strain the tolerances."""

import numpy as np
import pytest

import lpkit
from tests import oracles

both_methods = pytest.mark.parametrize("algorithm", ["primal", "dual"])
bare = {"presolver": "none", "scale": "none", "maxiter": 10_000}


def near(optimum):
    return pytest.approx(optimum, rel=1e-6, abs=1e-6)


def solvable(count):
    for seed in range(count):
        problem = oracles.random_problem(seed)
        status, optimum = oracles.highs_verdict(problem)
        if status == "OPTIMAL":
            yield seed, problem, optimum


@both_methods
@pytest.mark.parametrize("presolver", ["none", "automatic"])
@pytest.mark.parametrize("distant", [1e10, 1e15, 1e18])
def test_a_huge_number_for_no_bound(algorithm, presolver, distant):
    for seed, problem, optimum in solvable(60):
        problem.A, problem.row_lower, problem.row_upper = (
            0.37 * part for part in (problem.A, problem.row_lower, problem.row_upper)
        )
        problem.lower, problem.upper = np.clip([problem.lower, problem.upper], -distant, distant)
        solution = lpkit.solve(problem, algorithm=algorithm, presolver=presolver)
        assert (solution.status, solution.objective) == ("OPTIMAL", pytest.approx(optimum)), seed


@both_methods
def test_resting_on_a_distant_bound_costs_textbook_mode_no_digits(algorithm):
    """The point and the duals are complementary, so they give the optimum. Many vertices tie."""
    restarts = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        A, x, duals = rng.integers(-5, 6, (4, 30)), rng.integers(0, 3, 30), rng.integers(-3, 4, 4)
        lower = np.where(rng.random(30) < 0.2, -1e12, 0.0)
        c = A.T @ duals + rng.integers(0, 3, 30) * (x == lower)
        problem = lpkit.Problem(c, A, A @ x, A @ x, lower, 1e12)
        solution = lpkit.solve(problem, algorithm=algorithm, textbook=True)
        assert (solution.status, solution.objective) == ("OPTIMAL", near(c @ x)), seed
        restarts += "without_distant_bounds" in solution.recovery
    assert restarts


@both_methods
def test_a_distant_bound_holds_when_it_is_reached(algorithm):
    problem = lpkit.Problem([1, 1], [[1, -1]], 0, 5, upper=[1e10, np.inf], sense="max")
    solution = lpkit.solve(problem, algorithm=algorithm)
    assert (solution.status, solution.objective) == ("OPTIMAL", 2e10)


@both_methods
def test_wild_units_are_solved_without_scaling(algorithm):
    for seed, problem, optimum in solvable(300):
        solution = lpkit.solve(oracles.rescaled(problem, seed, 5), algorithm=algorithm, **bare)
        assert (solution.status, solution.objective) == ("OPTIMAL", near(optimum)), seed


@both_methods
@pytest.mark.parametrize("options", [bare, {"textbook": True}, {}], ids=str)
@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        (([1], [[1e7], [1e-5]], [1e7, 1e-4], np.inf), 10),
        (([-1, 0], [[1e-12, 1]], -np.inf, 1), -1e12),
        (([1], [[3]], 3 * 0.3, np.inf, -1e10, 0.3), 0.3),
        (([-1, -1e-3], [[1e-2, 1e5], [-1e5, 1]], -np.inf, [1, 0]), -100),
        (([1], [[1]], 0, 9, 0.1 + 0.2, 0.3), 0.3),
    ],
)
def test_small_entries_are_not_zeros(arguments, optimum, options, algorithm):
    solution = lpkit.solve(lpkit.Problem(*arguments), algorithm=algorithm, **options)
    assert (solution.status, solution.objective) == ("OPTIMAL", pytest.approx(optimum))


def test_an_entry_too_small_for_one_method_is_seen_by_the_other():
    problem = lpkit.Problem([-1, -1e-3], [[1e-3, 1e7], [-1e7, 1]], -np.inf, [1, 0])
    assert lpkit.solve(problem).objective == pytest.approx(-1000)
    solution = lpkit.solve(problem, **bare)
    assert (solution.status, solution.objective) == ("OPTIMAL", near(-1000))
    assert solution.recovery[-1] == "other_simplex"


def test_huge_values_that_cancel_do_not_excuse_a_violated_row():
    problem = lpkit.Problem([1, 1], [[1, 1]], 1.3, np.inf, -1e18, 1e18)
    assert lpkit.solve(problem).objective == 1.3
    solution = lpkit.solve(problem, textbook=True)
    assert (solution.status, solution.objective) == ("OPTIMAL", 1.3)


@both_methods
def test_a_tiny_violation_at_a_huge_price_is_not_tolerated(algorithm):
    problem = lpkit.Problem([1e8, 2e8], [[1, 1], [1, -1]], [3e-7, -1], [np.inf, 1])
    assert lpkit.solve(problem, algorithm=algorithm, **bare).objective == pytest.approx(30)


@both_methods
def test_a_model_that_is_feasible_only_within_the_tolerance_is_solved(algorithm):
    problem = lpkit.Problem([1e3, -1e3], [[1, -1], [1, -1]], [2e-7, -np.inf], [np.inf, 0], 0, 1)
    solution = lpkit.solve(problem, algorithm=algorithm, **bare)
    assert solution.status == "OPTIMAL" and solution.notes


def test_crossed_bounds_are_named():
    solution = lpkit.solve(lpkit.Problem([1, 1], [[1, 1]], 0, 9, [0, 5], 3, var_names="ab"))
    assert solution.status == "INFEASIBLE" and "of b, 5, is above" in solution.notes[0]


@pytest.mark.parametrize("algorithm", ["dual", "primal", "interiorpoint"])
@pytest.mark.parametrize("name", ["80bau3b", "scsd8"])
def test_an_unbounded_model_is_proved_though_its_path_leads_far_out(name, algorithm):
    problem = lpkit.read(oracles.collection_file(name))
    solution = lpkit.solve(problem, algorithm=algorithm, objsense="max")
    assert solution.status == "UNBOUNDED"
    oracles.assert_ray(solution.problem, solution)


@pytest.mark.parametrize("algorithm", ["dual", "primal"])
def test_a_point_and_a_ray_that_are_spoilt_are_found_apart(algorithm, monkeypatch):
    """Every unbounded ray is dismissed, as if rounding had spoilt it."""
    monkeypatch.setattr(
        "lpkit.methods.simplex.accuracy.termination.improving_ray", lambda *arguments: None
    )
    problems = map(oracles.random_problem, range(200))
    found_apart = 0
    for problem in (p for p in problems if oracles.highs_verdict(p)[0] == "UNBOUNDED"):
        solution = lpkit.solve(problem, algorithm=algorithm)
        assert solution.status == "UNBOUNDED"
        oracles.assert_ray(problem, solution)
        found_apart += "point_and_ray_apart" in solution.recovery
    assert found_apart >= 3


@pytest.mark.parametrize("seed", range(8))
def test_the_rounding_of_large_values_does_not_end_in_a_cycle(seed):
    problem = lpkit.read(oracles.collection_file("scsd6"))
    problem.c, problem.upper[:] = -problem.c, 1e7
    problem = oracles.rescaled(problem, seed, decades=2)
    solution = lpkit.solve(problem)
    assert solution.status == "OPTIMAL"
    assert solution.objective == pytest.approx(oracles.highs_verdict(problem)[1], rel=1e-9)
