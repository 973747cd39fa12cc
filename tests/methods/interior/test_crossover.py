"""The crossover, from points in the middle of an optimal face and from worse ones."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import lpkit
from lpkit.core.log import user_units
from lpkit.core.lp_data import minimisation_of
from lpkit.core.monitor import Monitor
from lpkit.core.options import parse_options
from lpkit.core.problem import sign_of
from lpkit.methods.interior.crossover.driver import Crossover
from lpkit.methods.simplex.plugins.pivot_rules import second_method
from lpkit.presolve.transforms import ModelTransforms
from lpkit.solver import report
from lpkit.solver.pipeline import algorithm_for
from tests.oracles import (
    assert_feasible,
    assert_proved,
    covering_problem,
    highs_verdict,
    highs_with,
    random_problem,
)


def cross_over(problem, x, duals, interrupted=False, **keywords):
    """`duals` are those of the minimisation. Returns the solution and its log's pivots."""
    options = parse_options({"algorithm": "primal", **keywords})
    model, monitor = minimisation_of(problem), Monitor(options, problem.A.shape[0])
    monitor.is_interrupted = interrupted
    transforms = ModelTransforms(model, user_units(problem), options, monitor)
    result = Crossover(transforms, x, duals, second_method(options)).pushed().solve()
    solution = report.solution_of(
        lambda: problem, sign_of(problem), model, result, algorithm_for(options), monitor
    )
    lines = list(monitor.log)[:-1]
    assert [line.iteration for line in lines] == list(range(1, monitor.iterations + 1))
    return solution, lines


def central_point(problem):
    if problem.sense == "max":
        problem = replace(problem, c=-problem.c, sense="min")
    highs = highs_with(problem, solver="ipx", run_crossover="off", presolve="off")
    highs.run()
    return np.array(highs.getSolution().col_value), np.array(highs.getSolution().row_dual)


def assignment_problem(size, seed=0):
    """Few different costs give it many optimal vertices, each with many optimal duals."""
    identity, ones = sparse.eye_array(size), np.ones((1, size))
    A = sparse.vstack([sparse.kron(identity, ones), sparse.kron(ones, identity)])
    cost = np.random.default_rng(seed).integers(1, size // 2, size * size)
    return lpkit.Problem(cost, A, 1, 1)


def pushes_in(lines):
    return [line for line in lines if line.phase == 0]


def test_the_pushes_alone_reach_an_optimal_basis():
    kinds = set()
    for seed in range(400):
        problem = random_problem(seed)
        status, optimum = highs_verdict(problem)
        is_constrained = np.isfinite([problem.row_lower, problem.row_upper]).any()
        if status == "OPTIMAL" and is_constrained:  # else HiGHS's interior point gives only zeros
            solution, lines = cross_over(problem, *central_point(problem))
            assert_proved(problem, solution)
            assert solution.objective == pytest.approx(optimum, abs=1e-7)
            assert lines == pushes_in(lines), seed
            kinds |= {(line.algorithm, line.entering == line.leaving) for line in lines}
    assert kinds == {(kind, stays) for kind in ("PC", "DC") for stays in (True, False)}


@pytest.mark.parametrize("size", [10, 90])
def test_a_fractional_assignment_becomes_a_whole_one(size):
    problem = assignment_problem(size)
    x, duals = central_point(problem)
    assert abs(x - x.round()).max() > 0.1
    solution, lines = cross_over(problem, x, duals)
    assert_proved(problem, solution)
    np.testing.assert_allclose(solution.x, solution.x.round(), atol=1e-9)
    assert lines == pushes_in(lines)


def test_pushes_outlast_a_batch_and_a_factorization():
    problem = covering_problem(300, 3000)
    problem = replace(problem, c=0 * problem.c)
    solution, lines = cross_over(problem, *central_point(problem))
    assert_proved(problem, solution)
    assert len(pushes_in(lines)) == len(lines) > 2500


@pytest.mark.parametrize("error", [1e-6, 1e-3, 1.0])
def test_a_sloppy_point_ends_right(error):
    rng = np.random.default_rng(0)
    for problem in (covering_problem(80, 150), assignment_problem(12)):
        x, duals = (part + error * rng.normal(size=len(part)) for part in central_point(problem))
        solution, _ = cross_over(problem, x, duals)
        assert_proved(problem, solution)
        assert solution.objective == pytest.approx(highs_verdict(problem)[1])
        assert not solution.notes


def test_any_point_leads_to_the_verdict():
    for seed in range(300):
        problem, rng = random_problem(seed), np.random.default_rng(seed)
        duals, x = (rng.normal(size=size) for size in problem.A.shape)
        solution, _ = cross_over(problem, x, duals)
        assert solution.status == highs_verdict(problem)[0]
        assert_proved(problem, solution)


@pytest.mark.parametrize("size", [200, 3000])
def test_a_basis_whose_inverse_grows_exponentially_is_avoided(size):
    A = sparse.eye_array(size, size + 1) - 2 * sparse.eye_array(size, size + 1, k=1)
    for matrix in (A.tocsc(), A.tocsc()[:, ::-1]):
        problem = lpkit.Problem(np.zeros(size + 1), matrix, -1, -1, 0, 2)
        solution, lines = cross_over(problem, np.ones(size + 1), np.zeros(size))
        assert_proved(problem, solution)
        assert lines == pushes_in(lines)


@pytest.mark.parametrize(("pricing", "letter"), [("partial", "P"), ("steepestedge", "D")])
def test_a_named_rule_makes_the_clean_up(pricing, letter):
    problem = covering_problem(40, 80)
    solution, lines = cross_over(problem, np.ones(80), np.ones(40), pricing=pricing)
    assert_proved(problem, solution)
    assert {line.algorithm for line in lines if line.phase} == {letter}


def test_the_log_counts_the_superbasics_down(capsys):
    problem = assignment_problem(30)
    _, lines = cross_over(problem, *central_point(problem), logfreq=1)
    printed = capsys.readouterr().out
    counts = re.search(r"contains (\d+) primal and (\d+) dual superbasic variables\.", printed)
    dual, primal = ([line for line in lines if line.algorithm == kind] for kind in ("DC", "PC"))
    assert lines == dual + primal
    assert 0 < len(dual) == int(counts[2]) and 0 < len(primal) <= int(counts[1])
    for pushes in (dual, primal):
        assert np.all(np.diff([line.objective for line in pushes] + [0]) < 0)


def test_the_objective_of_a_push_is_the_distance_left():
    problem = lpkit.Problem([0, 0], [[1, 1]], -np.inf, 1000, 0, 1)
    _, lines = cross_over(problem, np.array([0.25, 0.875]), np.zeros(1))
    assert [line.objective for line in lines] == [0.375, 0.125]


def test_a_limit_leaves_an_optimal_point_without_a_basis():
    problem = assignment_problem(30)
    x, duals = central_point(problem)
    pushes = len(cross_over(problem, x, duals)[1])
    for keywords, status, done in (
        ({"maxiter": 1}, "ITERATION_LIMIT_REACHED", 1),
        ({"maxiter": pushes - 1}, "ITERATION_LIMIT_REACHED", pushes - 1),
        ({"maxtime": 1e-9}, "TIME_LIMIT_REACHED", 0),
        ({"interrupted": True}, "ABORTED", 0),
    ):
        solution, lines = cross_over(problem, x, duals, **keywords)
        assert (solution.status, len(lines)) == (status, done)
        assert_feasible(problem, solution.x)
        assert solution.objective == pytest.approx(problem.c @ x)
        assert solution.duals.sum() == pytest.approx(problem.c @ x)
    assert cross_over(problem, x, duals, maxiter=pushes)[0].status == "OPTIMAL"


@pytest.mark.parametrize("seed", range(4))
def test_the_crossover_starts_well_within_the_tolerances(seed):
    """From a point that only just meets them, the clean-up of qap15 takes thousands of pivots."""
    solution = lpkit.solve(assignment_problem(30, seed), algorithm="ip", dualitygap=1e-4)
    assert solution.status == "OPTIMAL"
    assert solution.log.to_frame()["duality_gap"].dropna().iloc[-1] <= 1e-6
