"""The check in rational arithmetic: its fractions prove optimality, and its faults are real."""

import dataclasses
from fractions import Fraction

import numpy as np
import pytest

import lpkit
from lpkit.numerics.linalg.rational import fraction
from tests.oracles import collection_file, covering_problem, example, random_problem


def assert_proof(problem, result):
    """Feasible, and with the objective that the duals bound it by."""
    A = np.vectorize(fraction, otypes=[object])(problem.A.toarray())
    c = np.array([fraction(cost) for cost in problem.c])
    x, y = np.array(list(result.x.values())), np.array(list(result.duals.values()))
    assert result.is_optimal and all(type(number) is Fraction for number in [*x, *y])
    assert list(A @ x) == list(result.activity.values())
    assert list(c - y @ A) == list(result.reduced_costs.values())
    lower, upper = [*problem.lower, *problem.row_lower], [*problem.upper, *problem.row_upper]
    bound = fraction(problem.offset)
    for value, rate, low, high in zip([*x, *A @ x], [*c - y @ A, *y], lower, upper, strict=True):
        assert low == -np.inf or fraction(low) <= value
        assert high == np.inf or value <= fraction(high)
        if rate:
            bound += rate * fraction(low if (rate > 0) == (problem.sense == "min") else high)
    assert result.objective == bound == c @ x + fraction(problem.offset)


def test_fraction_reads_the_shortest_decimal():
    assert fraction(0.1) == Fraction(1, 10) and fraction(np.float64(-2.5e-7)) == Fraction(
        -1, 4000000
    )
    assert fraction(1e23) == 10**23 and fraction(-0.0) == 0 and fraction(1 / 3) != Fraction(1, 3)


def test_the_fractions_prove_optimality():
    problems = [random_problem(seed) for seed in range(100)]
    solutions = map(lpkit.solve, [*problems, example("oil"), covering_problem(40, 60)])
    optimal = [solution for solution in solutions if solution.status == "OPTIMAL"]
    assert len(optimal) > 50
    for solution in optimal:
        assert_proof(solution.problem, solution.exact())


def test_netlib():
    afiro = lpkit.solve(lpkit.read(collection_file("afiro"))).exact()
    assert str(afiro).endswith("exactly optimal, with the objective -406659/875.")
    result = lpkit.solve(lpkit.read(collection_file("25fv47"))).exact()
    assert result.is_optimal and float(result.objective) == pytest.approx(5501.8458883, abs=1e-6)


def faults_of(solution):
    return [(fault.kind, fault.name, fault.amount) for fault in solution.exact().faults]


def test_faults_within_the_tolerances_are_found():
    tiny = Fraction(1, 10**12)
    solution = lpkit.solve(lpkit.Problem([1], [[1]], 1e-12, np.inf), textbook=True)
    assert solution.status == "OPTIMAL" and faults_of(solution) == [("bound", "r1 (S)", tiny)]
    assert str(solution.exact()).endswith("Row r1 is below its lower bound by 1e-12.")

    tie = lpkit.solve(lpkit.Problem([1, 1], [[1, 1]], -np.inf, 1, sense="max"))
    idle = tie.var_status.index("L")
    tie.problem.c[idle] = 1.000000000001
    assert faults_of(tie) == [("reduced cost", f"x{idle + 1}", tiny)]


def test_an_unfinished_solve_is_not_optimal():
    solution = lpkit.solve(example("diet"), textbook=True, maxiter=1)
    assert {kind for kind, _, _ in faults_of(solution)} == {"bound"}


def test_a_basis_that_is_singular_only_in_decimals():
    solution = lpkit.solve(lpkit.Problem([1, 1], [[0.1, 0.3], [0.7, 2.1]], 0, np.inf))
    singular = dataclasses.replace(solution, var_status=["B", "B"], row_status=["U", "U"])
    assert faults_of(singular) == [("singular", "x2", 0)] and singular.exact().objective is None
    with pytest.raises(ValueError, match="singular"):
        singular.cost_ranging()
