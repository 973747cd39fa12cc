"""The automatic choice of algorithm: what it chooses, that it says so, and that it is right."""

import numpy as np
import pytest
from scipy import sparse

import lpkit
from lpkit.methods import automatic
from tests import oracles
from tests.methods.network.networks import minimum_cost_flow

COVERING = oracles.covering_problem(150, 300)


@pytest.fixture
def impatient(monkeypatch):
    """Small models then change over as large ones do."""
    monkeypatch.setattr(automatic, "REVIEW_WORK", 500)
    monkeypatch.setattr(automatic, "ITERATIONS", 0.01)


def assert_right(problem, solution):
    status, optimum = oracles.highs_verdict(problem)
    assert solution.status == status
    oracles.assert_proved(problem, solution)
    assert status != "OPTIMAL" or solution.objective == pytest.approx(optimum, abs=1e-7)


def test_an_easy_model_gets_the_dual_simplexs_own_path():
    solution, dual = lpkit.solve(COVERING, algorithm="automatic"), lpkit.solve(COVERING)
    assert (solution.algorithm, solution.iterations) == ("dual", dual.iterations)
    assert "dual simplex is chosen" in solution.notes[0]


def test_a_network_gets_the_network_simplex():
    solution = lpkit.solve(problem := minimum_cost_flow(60, 400), algorithm="auto")
    assert solution.algorithm == "network" and "flow balance" in solution.notes[0]
    assert_right(problem, solution)


def test_the_interior_point_takes_over_from_a_slow_simplex(impatient):
    first, second = (lpkit.solve(COVERING, algorithm="automatic") for _ in "12")
    assert first.algorithm == "interiorpoint" and "takes over" in first.notes[1]
    assert (first.notes, first.work) == (second.notes, second.work)
    assert_right(COVERING, first)


def test_a_simplex_with_little_left_to_do_is_not_given_up(monkeypatch):
    """Each of these pivots removes a violation for good, and all cost half the prediction."""
    A = sparse.eye(3000) + sparse.eye(3000, k=1) / 100
    problem = lpkit.Problem(np.ones(3000), A, np.arange(1, 3001), np.inf)
    work = lpkit.solve(problem, presolver="none").work
    monkeypatch.setattr(automatic, "REVIEW_WORK", work // 3)
    monkeypatch.setattr(automatic, "rough_work", lambda model: 1.0)
    for share, algorithm in ((0.2, "dual"), (0.9, "interiorpoint")):
        monkeypatch.setattr(automatic.Budget, "forecast", forecast_of(work / share))
        solution = lpkit.solve(problem, algorithm="automatic", presolver="none")
        assert (solution.status, solution.algorithm) == ("OPTIMAL", algorithm)


def forecast_of(work, real=automatic.Budget.forecast):
    return lambda budget: 0 * real(budget) + work / automatic.ITERATIONS


def test_with_two_threads_both_run_and_the_lesser_work_wins(monkeypatch):
    assert lpkit.solve(COVERING, algorithm="automatic", nthreads=2).race == {}
    monkeypatch.setattr(automatic, "WORTH_A_RACE", 0)
    winners = set()
    for problem in (COVERING, lpkit.read(oracles.collection_file("fit1p"))):
        raced = lpkit.solve(problem, algorithm="automatic", nthreads=2)
        alone = min((lpkit.solve(problem, algorithm=a) for a in ("dual", "ip")), key=work_of)
        assert set(raced.race) == {"dual", "interiorpoint"} and "races" in raced.notes[0]
        assert (raced.algorithm, raced.work) == (alone.algorithm, alone.work)
        assert_right(problem, raced)
        winners.add(raced.algorithm)
    assert len(winners) == 2


def test_an_interior_point_without_memory_loses_the_race(monkeypatch):
    def refuse(*arguments):
        raise MemoryError

    monkeypatch.setattr(automatic, "WORTH_A_RACE", 0)
    monkeypatch.setattr(automatic.InteriorPoint, "analyse", refuse)
    raced = lpkit.solve(COVERING, algorithm="automatic", nthreads=2)
    assert raced.algorithm == "dual" and "ran out of memory" in raced.notes[1]
    assert_right(COVERING, raced)


def work_of(solution):
    return solution.work


def test_every_verdict_survives_a_race(monkeypatch):
    monkeypatch.setattr(automatic, "WORTH_A_RACE", 0)
    for seed in range(30):
        problem = oracles.random_problem(seed, 40)
        assert_right(problem, lpkit.solve(problem, algorithm="automatic", nthreads=3))


def test_every_verdict_survives_a_change_over(impatient):
    algorithms = set()
    for seed in range(60):
        problem = oracles.random_problem(seed, 40)
        assert_right(problem, solution := lpkit.solve(problem, algorithm="automatic"))
        algorithms.add(solution.algorithm)
    assert algorithms >= {"dual", "interiorpoint"}


def test_a_stop_by_the_user_is_no_reason_to_change_over():
    solution = lpkit.solve(COVERING, algorithm="automatic", callback=lambda line: True)
    assert (solution.status, solution.algorithm) == ("ABORTED", "dual")


def test_a_callback_does_not_change_the_choice(impatient, monkeypatch):
    monkeypatch.setattr(automatic, "REVIEW_WORK", 50_000)
    plain = lpkit.solve(COVERING, algorithm="automatic")
    watched = lpkit.solve(COVERING, algorithm="automatic", callback=lambda line: None)
    assert plain.algorithm == "interiorpoint"
    assert (plain.notes, plain.work) == (watched.notes, watched.work)


def test_a_time_limit_at_the_change_over_is_reported_as_one(impatient, monkeypatch):
    def run_out_of_time(budget, work):
        budget.transforms.monitor.maxtime = 0.0
        return True

    monkeypatch.setattr(automatic.Budget, "is_interior_under", run_out_of_time)
    assert lpkit.solve(COVERING, algorithm="automatic").status == "TIME_LIMIT_REACHED"


def test_an_option_is_heeded_or_said_to_be_idle():
    flow = minimum_cost_flow(60, 400)
    assert lpkit.solve(flow, algorithm="automatic", maxiter=3).status == "ITERATION_LIMIT_REACHED"
    assert lpkit.solve(flow, algorithm="automatic", pricing="bland").algorithm == "primal"
    notes = lpkit.solve(COVERING, algorithm="automatic", kkt="direct", pricing="devex").notes
    assert notes[1:] == ["The option kkt has no effect on the chosen algorithm."]


def test_what_only_a_simplex_can_do_goes_to_a_simplex(impatient):
    start = lpkit.solve(COVERING)
    warm = lpkit.solve(COVERING, algorithm="automatic", start=start)
    assert warm.iterations == 0 and "dual simplex is chosen" in warm.notes[0]
    knapsack = lpkit.Problem([-3, -2], [[2, 2]], -np.inf, 3, integer=[True, True])
    assert lpkit.solve(knapsack, algorithm="automatic").objective == -3
    solver = lpkit.Solver(COVERING, algorithm="automatic")
    assert solver.solve().algorithm == "interiorpoint"
    assert (solver.solve().iterations, solver.solve().warm_start) == (0, "used")
