"""Solving the dual gives the model's own solution, basis and certificates."""

import itertools

import numpy as np
import pytest

import lpkit
from tests.oracles import assert_proved, covering_problem, highs_verdict, random_problem
from tests.presolve.reducible import INF, reducible_problem, round_trip, went_on

KINDS = [(-1, INF), (-INF, 2), (-1, 2), (1, 1), (-INF, INF)]


def is_dualized(solution):
    return "The dual of the model is solved in its place." in solution.notes


@pytest.mark.parametrize("sense", ["min", "max"])
def test_every_kind_of_bound_and_row(sense):
    for (lower, upper), (floor, ceiling), cost in itertools.product(KINDS, KINDS, (-3, 3)):
        A = [[1, 2], [2, -1]]
        problem = lpkit.Problem(
            [cost, 1], A, [floor, -7], [ceiling, 8], [lower, -3], [upper, 3], sense, 5
        )
        solution = round_trip(problem, dualize="on", presolver="none")
        assert is_dualized(solution)
        assert solution.objective == pytest.approx(highs_verdict(problem)[1])


@pytest.mark.parametrize("presolver", ["none", "automatic"])
@pytest.mark.parametrize("algorithm", ["dual", "primal"])
def test_random_models(algorithm, presolver):
    seen = set()
    for seed in range(200):
        problem = (random_problem if seed % 2 else reducible_problem)(seed)
        solution = lpkit.solve(problem, dualize="on", presolver=presolver, algorithm=algorithm)
        assert_proved(problem, solution)
        assert not (solution.status == "OPTIMAL" and went_on(solution)), seed
        seen.add(solution.status)
    assert seen == {"OPTIMAL", "INFEASIBLE", "UNBOUNDED"}


def test_a_model_and_its_dual_both_infeasible():
    problem = lpkit.Problem([-1, -1], [[1, -1], [-1, 1]], 1, INF)
    solution = lpkit.solve(problem, dualize="on", presolver="none")
    assert solution.status == "INFEASIBLE"
    assert_proved(problem, solution)


@pytest.mark.parametrize(
    ("limit", "status"),
    [({"maxiter": 3}, "ITERATION_LIMIT_REACHED"), ({"maxtime": 1e-9}, "TIME_LIMIT_REACHED")],
)
def test_a_limit_gives_a_point_of_the_model(limit, status):
    problem = covering_problem(60, 90)
    solution = lpkit.solve(problem, dualize="on", **limit)
    assert solution.status == status
    assert solution.objective == pytest.approx(problem.c @ solution.x)
    assert [*solution.var_status, *solution.row_status].count("B") == 60


def test_only_a_tall_model_is_dualized_unasked():
    A = np.random.default_rng(0).uniform(1, 2, (200, 10))
    tall, wide = lpkit.Problem(np.ones(10), A, 1, INF), lpkit.Problem(np.ones(200), A.T, 1, INF)
    assert is_dualized(round_trip(tall))
    assert not is_dualized(round_trip(tall, dualize="off"))
    assert not is_dualized(round_trip(wide))


def test_a_dual_variable_is_named_after_what_it_prices():
    problem = lpkit.Problem([1, 3], [[1, 1]], 2, INF, var_names=["a", "b"], row_names=["need"])
    options = {"presolver": "none", "algorithm": "primal", "basis": "slack"}
    first = lpkit.solve(problem, dualize="on", **options).log.to_frame().iloc[0]
    assert (first.entering, first.leaving) == ("need (S)", "a")
