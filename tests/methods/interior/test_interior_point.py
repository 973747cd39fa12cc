"""`algorithm="interiorpoint"` from outside."""

import csv
import json

import numpy as np
import pytest

import lpkit
from tests import oracles

with (oracles.MODELS / "cases" / "expected.csv").open() as table:
    CASES = [case for case in csv.DictReader(table) if case["status"] != "DATA_ERROR"]
MEASURES = ["complement", "duality_gap", "primal_infeasibility", "dual_infeasibility"]


def interior(problem, **options):
    return lpkit.solve(problem, algorithm="ip", **options)


def assert_nearly_optimal(problem, solution, optimum):
    """Without a basis: feasible, and with duals whose own objective is the optimum."""
    assert solution.status == "OPTIMAL" and set(solution.var_status + solution.row_status) <= {""}
    assert solution.objective == pytest.approx(optimum, rel=1e-5, abs=1e-5)
    oracles.assert_feasible(problem, solution.x, 1e-4)
    sign, dual_objective = 1 if problem.sense == "min" else -1, problem.offset
    for rate, lower, upper in (
        (problem.c - problem.A.T @ solution.duals, problem.lower, problem.upper),
        (solution.duals, problem.row_lower, problem.row_upper),
    ):
        bound = np.where(sign * rate > 0, lower, upper)
        assert np.all(abs(rate[np.isinf(bound)]) < 1e-4)
        dual_objective += rate[np.isfinite(bound)] @ bound[np.isfinite(bound)]
    assert dual_objective == pytest.approx(optimum, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    "options", [{}, {"presolver": "none"}, {"dualize": "on"}, {"kkt": "direct"}], ids=str
)
@pytest.mark.parametrize("crossover", [True, False])
def test_small_degenerate_models_agree_with_highs(crossover, options):
    unaided = []
    for seed in range(100):
        problem = oracles.random_problem(seed, 12 if seed % 4 else 40)
        status, optimum = oracles.highs_verdict(problem)
        solution = interior(problem, crossover=crossover, **options)
        assert solution.status == status, seed
        if crossover or status != "OPTIMAL":
            oracles.assert_proved(problem, solution)
        else:
            assert_nearly_optimal(problem, solution, optimum)
        if status == "OPTIMAL":
            unaided.append("simplex_takes_over" not in solution.recovery)
    assert np.mean(unaided) > 0.95


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
@pytest.mark.filterwarnings("ignore::lpkit.DataWarning")
def test_known_traps(case):
    problem = lpkit.read(oracles.MODELS / "cases" / case["file"])
    for presolver in ("automatic", "none") if not problem.integer.any() else ():
        solution = interior(problem, presolver=presolver)
        assert solution.status == case["status"]
        if case["objective"]:
            assert solution.objective == pytest.approx(float(case["objective"]), abs=1e-9)


@pytest.mark.parametrize("presolver", ["automatic", "none"])
def test_the_oil_refinery_ends_in_the_published_basis(presolver):
    published = json.loads((oracles.MODELS / "expected_examples.json").read_text())["oil.mps"]
    solution = interior(oracles.example("oil"), presolver=presolver)
    assert "".join(solution.var_status) == published["var_status"]
    for field in ("x", "reduced_costs"):
        np.testing.assert_allclose(getattr(solution, field), published[field], atol=6e-4)


@pytest.mark.parametrize("preconditioner", ["ldl", "cholesky", "incomplete", "diagonal"])
def test_each_preconditioner_reaches_the_optimum_unaided(preconditioner):
    problem = oracles.covering_problem(40, 80)
    solution = interior(problem, kkt=lpkit.kkt.QMR(preconditioner), crossover=False)
    assert_nearly_optimal(problem, solution, oracles.highs_verdict(problem)[1])
    assert solution.iterations2 == 0 and not solution.notes


def test_without_crossover_the_point_is_in_the_middle_of_the_optimal_face():
    problem = lpkit.Problem([1, 1, 3], [[1, 1, 1], [1, -1, 0]], [2, -9], [np.inf, 9])
    middle, vertex = (interior(problem, presolver="none", crossover=on) for on in (False, True))
    np.testing.assert_allclose(middle.x, [1, 1, 0], atol=1e-4)
    assert sorted(vertex.x) == [0, 0, 2] and vertex.iterations2 > 0 == middle.iterations2


def test_the_log_follows_the_manuals_formulas(capsys):
    problem = oracles.covering_problem(30, 60)
    problem.row_upper, problem.upper = problem.row_lower, np.full(60, np.inf)
    solution = interior(problem, textbook=True, maxiter=2, logfreq=1)
    assert (solution.status, solution.iterations) == ("ITERATION_LIMIT_REACHED", 2)
    last, b, c = solution.log.to_frame().iloc[-1], problem.row_lower, problem.c
    residual = np.linalg.norm(problem.A @ solution.x - b) / (1 + np.linalg.norm(b))
    assert last.primal_infeasibility == pytest.approx(residual, abs=1e-12)
    gap = abs(c @ solution.x - b @ solution.duals) / (1 + abs(c @ solution.x))
    assert last.duality_gap == pytest.approx(gap)
    assert 0 < last.primal_step <= 1 and last.qmr_iterations >= 2
    assert "Complement   Duality Gap Primal Infeas  Bound Infeas" in capsys.readouterr().out


def test_dualitygap_decides_when_to_stop():
    problem = oracles.covering_problem(100, 200)
    loose, tight = (interior(problem, crossover=False, dualitygap=gap) for gap in (1e-4, 1e-9))
    assert loose.iterations < tight.iterations
    assert (
        1e-9 < list(loose.log)[-1].duality_gap <= 1e-4 and list(tight.log)[-1].duality_gap <= 1e-9
    )


def test_a_time_limit_returns_the_current_point():
    problem = oracles.covering_problem(1500, 3000)
    solution = interior(problem, kkt=lpkit.kkt.QMR("diagonal"), maxtime=0.05)
    assert solution.status == "TIME_LIMIT_REACHED" and np.isfinite(solution.x).all()


def test_an_unbounded_model_ends_promptly_and_says_who_proved_it():
    problem = oracles.covering_problem(60, 120)
    problem.sense, problem.upper[:] = "max", np.inf
    problem.row_upper[:] = np.inf
    solution = interior(problem, presolver="none")
    oracles.assert_ray(problem, solution)
    assert solution.iterations < 30 and solution.recovery[0] == "simplex_takes_over"


@pytest.mark.parametrize("slope", [1e-3, 5e-6])
def test_a_large_cost_does_not_hide_a_gentle_ray(slope):
    problem = lpkit.Problem([1e6, -slope, 0], [[1, 0, 1], [0, 1, -1]], [1, -np.inf], [np.inf, 0])
    assert interior(problem, crossover=False, presolver="none").status == "UNBOUNDED"


def test_a_large_constant_does_not_loosen_the_gap():
    problem = oracles.covering_problem(30, 60)
    optimum, problem.offset = oracles.highs_verdict(problem)[1], 1e9
    assert problem.c @ interior(problem, crossover=False).x == pytest.approx(optimum, rel=1e-5)


def test_qmr_makes_up_the_dense_columns_that_the_cholesky_factor_leaves_out():
    problem = lpkit.read(oracles.collection_file("fit1p"))
    solution = interior(problem, kkt=lpkit.kkt.QMR("cholesky"), crossover=False)
    assert (solution.objective, solution.notes) == (pytest.approx(9146.378, rel=1e-5), [])
