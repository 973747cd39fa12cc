"""Rows that are sums of others up to their rounding must not make constraints of that rounding."""

import numpy as np
import pytest

import lpkit
from tests import oracles
from tests.dependent_rows import KINDS, rounded_sums

ALGORITHMS = pytest.mark.parametrize("algorithm", ["dual", "primal", "interiorpoint"])


def assert_solved(problem, optimum, **options):
    solution = lpkit.solve(problem, **options)
    assert (solution.status, solution.objective) == ("OPTIMAL", pytest.approx(optimum, rel=1e-6))
    activity = problem.A @ solution.x
    assert np.all((activity >= problem.row_lower - 1e-6) & (activity <= problem.row_upper + 1e-6))
    oracles.assert_optimal(problem, solution)
    assert "exact_arithmetic" not in solution.recovery
    return solution


@ALGORITHMS
def test_thirty_sums_with_ten_decimals(algorithm):
    problem = lpkit.read(oracles.MODELS / "cases" / "rounded_dependent_rows.mps.gz")
    solution = assert_solved(problem, oracles.highs_verdict(problem)[1], algorithm=algorithm)
    assert any("depend on others" in note for note in solution.notes)
    assert solution.iterations + solution.iterations2 < 400


@ALGORITHMS
@pytest.mark.parametrize("presolver", ["automatic", "none"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_that_without_the_rounding(kind, presolver, algorithm):
    for seed in range(12):
        rows, sums, density = [(8, 12, 0.4), (20, 5, 0.1), (40, 10, 0.3)][seed % 3]
        digits, size = [(9, 1), (10, 100), (12, 1000), (14, 1e4)][seed // 3]
        are_significant = seed % 5 == 0
        problem, plain = rounded_sums(
            seed, rows, sums, digits + are_significant, kind, density, size, are_significant
        )
        optimum = oracles.highs_verdict(plain)[1]
        assert_solved(problem, optimum, algorithm=algorithm, presolver=presolver)


@ALGORITHMS
@pytest.mark.parametrize("digits", [6, 7, 8])
def test_rounding_beyond_the_tolerance_is_a_constraint(digits, algorithm):
    """An even seed's model is feasible as it is written."""
    for seed in range(0, 8, 2):
        problem, plain = rounded_sums(seed, 20, 4, digits, size=1000)
        solution = lpkit.solve(problem, algorithm=algorithm)
        assert solution.status == "OPTIMAL"
        assert abs(problem.A @ solution.x - problem.row_lower).max() <= 1e-6
        assert solution.objective >= oracles.highs_verdict(plain)[1] * (1 - 1e-6)


def test_a_model_that_is_met_within_the_tolerance_is_not_called_infeasible():
    problem, plain = rounded_sums(1223, 120, 30, 8, "inequalities", 0.6, 1.0)
    assert_solved(problem, oracles.highs_verdict(plain)[1], algorithm="primal")


@pytest.mark.parametrize("seed", range(4))
def test_a_tall_model_is_not_misled_by_its_dual(seed):
    problem, plain = rounded_sums(seed, 8, 150, 10, density=0.5)
    assert_solved(problem, oracles.highs_verdict(plain)[1])


@ALGORITHMS
def test_a_sum_that_misses_by_more_than_the_tolerance_is_infeasible(algorithm):
    sides = [1, 2, 3.00002]
    problem = lpkit.Problem([1, 2, 3], [[1, 1, 0], [0, 1, 1], [1, 2, 1]], sides, sides)
    solution = lpkit.solve(problem, algorithm=algorithm, presolver="none")
    assert solution.status == "INFEASIBLE"
    oracles.assert_farkas(problem, solution.farkas)


@ALGORITHMS
def test_a_small_difference_between_rows_is_no_rounding(algorithm):
    sides = [1, 1 + 2.0**-20]
    problem = lpkit.Problem([0, 1], [[1, 1], [1, 1 + 2.0**-19]], sides, sides)
    assert_solved(problem, 0.5, algorithm=algorithm, presolver="none")


@ALGORITHMS
def test_a_barely_infeasible_public_model_stays_infeasible(algorithm):
    problem = lpkit.read(oracles.collection_file("cplex2", "infeasible"))
    assert lpkit.solve(problem, algorithm=algorithm).status == "INFEASIBLE"
