"""`lpkit.solve` from outside: published results, known traps, options and limits."""

import _thread
import copy
import csv
import json
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lpkit
from lpkit.presolve.scaling import Scaling
from tests import oracles

with (oracles.MODELS / "cases" / "expected.csv").open() as table:
    CASES = [case for case in csv.DictReader(table) if case["status"] != "DATA_ERROR"]
PUBLISHED = json.loads((oracles.MODELS / "expected_examples.json").read_text())
ENDLESS = {"algorithm": "primal", "pricing": "full", "textbook": True}  # on a Klee-Minty cube
both_methods = pytest.mark.parametrize("algorithm", ["primal", "dual"])


@both_methods
@pytest.mark.parametrize("scale", ["automatic", "none"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
@pytest.mark.filterwarnings("ignore::lpkit.DataWarning")
def test_known_traps(case, algorithm, scale):
    problem = lpkit.read(oracles.MODELS / "cases" / case["file"])
    no_gap = {"relobjgap": 0} if problem.integer.any() else {}
    solution = lpkit.solve(problem, algorithm=algorithm, scale=scale, **no_gap)
    assert solution.status == case["status"]
    if case["objective"]:
        assert solution.objective == pytest.approx(float(case["objective"]), abs=1e-9)
    if "crossed" not in case["file"] and not problem.integer.any():
        oracles.assert_proved(problem, solution)


@both_methods
@pytest.mark.parametrize("name", [name for name in PUBLISHED if "objective" in PUBLISHED[name]])
def test_the_published_tables(name, algorithm):
    solution = lpkit.solve(oracles.example(name.removesuffix(".mps")), algorithm=algorithm)
    for field, value in PUBLISHED[name].items():
        if isinstance(value, str):
            assert "".join(getattr(solution, field)) == value
        elif field != "warm":
            np.testing.assert_allclose(getattr(solution, field), value, rtol=0, atol=6e-4)


def test_the_relaxation_is_solved_when_asked_for():
    problem = lpkit.Problem([1], [[2]], -np.inf, 3, sense="max", integer=[True])
    assert lpkit.solve(problem, relaxint=True).objective == 1.5


def test_objsense_overrides_the_model():
    problem = lpkit.Problem([1], [[1]], 2, 5, offset=10)
    solution = lpkit.solve(problem, objsense="MAX")
    assert (solution.objective, solution.duals[0], problem.sense) == (15, 1, "min")


@both_methods
def test_the_problem_is_left_as_it_was(algorithm):
    problem = oracles.covering_problem(40, 80)
    before = pickle.dumps(problem)
    lpkit.solve(problem, algorithm=algorithm)
    assert pickle.dumps(problem) == before


def test_a_problem_changed_in_place_is_checked_again():
    problem = oracles.example("diet")
    problem.row_lower = [150, -np.inf, 8, 10]
    assert lpkit.solve(problem).objective == pytest.approx(9.1744131985)
    for spoil in (
        lambda p: p.c.fill(np.nan),
        lambda p: p.A.indices.fill(99),
        lambda p: p.var_names.pop(),
    ):
        spoiled = copy.deepcopy(problem)
        spoil(spoiled)
        with pytest.raises(lpkit.DataError):
            lpkit.solve(spoiled)


@both_methods
def test_feastol_decides_whether_a_small_conflict_is_one(algorithm):
    problem = lpkit.Problem([0, 0], [[1, 1], [1, 1.0]], [1 + 2e-5, -np.inf], [np.inf, 1])
    assert lpkit.solve(problem, algorithm=algorithm).status == "INFEASIBLE"
    assert lpkit.solve(problem, algorithm=algorithm, feastol=1e-4).status == "OPTIMAL"


def test_opttol_decides_whether_a_small_gain_is_taken():
    problem = lpkit.Problem([1, -2e-5], [[1, 1], [1, -1]], -5, 50, [10, 0], [11, 1])
    options = {"algorithm": "primal", "textbook": True}
    assert lpkit.solve(problem, **options).x[1] == 1
    assert lpkit.solve(problem, opttol=1e-4, **options).x[1] == 0


@both_methods
@pytest.mark.parametrize("limit", [1, 37])
def test_maxiter_returns_the_current_point(algorithm, limit):
    problem = oracles.covering_problem(100, 200)
    solution = lpkit.solve(problem, algorithm=algorithm, maxiter=limit)
    assert (solution.status, solution.iterations) == ("ITERATION_LIMIT_REACHED", limit)
    assert solution.objective == pytest.approx(problem.c @ solution.x)
    assert [*solution.var_status, *solution.row_status].count("B") == 100


@both_methods
def test_a_limit_that_is_just_enough_is_not_reached(algorithm):
    problem = oracles.covering_problem(30, 60)
    needed = lpkit.solve(problem, algorithm=algorithm).iterations
    assert lpkit.solve(problem, algorithm=algorithm, maxiter=needed).status == "OPTIMAL"


@pytest.mark.parametrize("timetype", ["cpu", "real"])
def test_maxtime_returns_the_current_point(timetype):
    problem = oracles.klee_minty(26)
    solution = lpkit.solve(problem, maxtime=0.05, timetype=timetype, **ENDLESS)
    assert solution.status == "TIME_LIMIT_REACHED" and solution.time >= 0.05
    oracles.assert_feasible(problem, solution.x)


@pytest.mark.parametrize(
    ("options", "is_real"),
    [
        ({}, False),
        ({"nthreads": 2}, True),
        ({"timetype": "real"}, True),
        ({"nthreads": 2, "timetype": "cpu"}, False),
    ],
)
def test_the_clock_follows_timetype_and_nthreads(options, is_real, monkeypatch):
    hours = iter(range(0, 10**9, 3600))
    monkeypatch.setattr("lpkit.core.monitor.time.perf_counter", lambda: next(hours))
    monkeypatch.setattr(
        "lpkit.core.monitor.compile_clock", type("Still", (), {"real": 0, "cpu": 0})
    )
    assert (lpkit.solve(oracles.example("diet"), **options).time >= 3600) == is_real


@both_methods
def test_profile_accounts_for_each_step_without_changing_the_path(algorithm):
    problem = oracles.covering_problem(100, 200)
    plain, timed = (lpkit.solve(problem, algorithm=algorithm, profile=on) for on in (False, True))
    assert plain.kernel_times == {} and plain.work == timed.work
    assert len(timed.kernel_times) == 7 and min(timed.kernel_times.values()) > 0


def test_ctrl_c_returns_the_current_point():
    lpkit.solve(oracles.klee_minty(3), **ENDLESS)
    problem, handler = (
        oracles.klee_minty(26),
        signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    threading.Timer(0.2, _thread.interrupt_main).start()
    solution = lpkit.solve(problem, maxtime=20, **ENDLESS)
    assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler
    assert solution.status == "ABORTED" and solution.iterations > 0
    oracles.assert_feasible(problem, solution.x)


def test_solves_on_several_threads_do_not_disturb_each_other():
    problem, rule = oracles.covering_problem(200, 400), lpkit.pricing.Devex()
    with ThreadPoolExecutor(4) as pool:
        solutions = list(pool.map(lambda _: lpkit.solve(problem, pricing=rule), range(8)))
    assert len({(solution.iterations, solution.objective) for solution in solutions}) == 1


def test_a_wrong_point_is_never_called_optimal(monkeypatch):
    honest = Scaling.undo

    def careless(self, point):
        point = honest(self, point)
        point.x[point.x.argmax()] *= 0.99
        return point

    monkeypatch.setattr(Scaling, "undo", careless)
    rescued = lpkit.solve(oracles.example("diet"))
    assert (
        rescued.objective == pytest.approx(12.081337881)
        and rescued.recovery[-1] == "exact_arithmetic"
    )
    monkeypatch.setattr("lpkit.methods.simplex.accuracy.exact.MOST_ROWS", 0)
    solution = lpkit.solve(oracles.example("diet"))
    assert solution.status == "CONDITIONAL_OPTIMAL" and solution.primal_infeasibility > 1e-3


def test_the_fill_is_that_of_the_factors_and_the_presolved_size_is_what_is_left():
    def from_its_own_basis(A):
        sides = A.sum(axis=1)
        problem = lpkit.Problem(np.zeros(len(A)), A, sides, sides)
        start = lpkit.solve(problem, presolver="none")
        return lpkit.solve(problem, start=start, scale="none")

    ring = np.eye(6) * 3 + np.roll(np.eye(6), 1, axis=1)  # each pivot but the last two fills one in
    for A, fill in ((np.triu(np.ones((6, 6))), 1.0), (ring, 16 / 12)):
        solution = from_its_own_basis(A)
        assert (solution.factorizations, solution.fill) == (1, pytest.approx(fill))
        assert solution.presolved_size is None
    assert lpkit.solve(lpkit.Problem([1, 1], np.eye(2), 1, 2)).presolved_size == (0, 0, 0)
