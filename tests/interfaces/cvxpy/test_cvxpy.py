"""What CVXPY's own tests leave out: warm starts, limits, refusals, names and the log."""

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx

import lpkit
from lpkit.interfaces.cvxpy import LPKIT
from tests.interfaces import diet


@pytest.mark.parametrize("warm_start", [True, False])
def test_a_new_cost_is_solved_from_the_last_basis(warm_start):
    cost = cp.Parameter(len(diet.COST), value=diet.COST)
    model = diet.in_cvxpy(cost=cost)
    model.solve(solver=LPKIT())
    cost.value = diet.COST + 0.01 * np.arange(len(diet.COST))
    model.solve(solver=LPKIT(), warm_start=warm_start)
    assert (model.solver_stats.num_iters == 0) == warm_start
    assert model.value == approx(diet.in_cvxpy(cost=cost.value).solve(solver=cp.HIGHS))


@pytest.mark.filterwarnings("ignore:You are solving a parameterized problem that is not DPP")
@pytest.mark.parametrize("integer", [False, True])
def test_re_solves_follow_parameters_wherever_they_stand(integer):
    rng = np.random.default_rng(1)
    A, b, most = cp.Parameter((4, 6)), cp.Parameter(4), cp.Parameter()
    x = cp.Variable(6, bounds=[0, most], integer=integer)
    model = cp.Problem(cp.Maximize(np.arange(1, 7) @ x + most), [A @ x <= b])
    for turn in range(6):
        A.value = A.value if turn % 2 else rng.uniform(0, 3, A.shape)
        b.value, most.value = rng.uniform(5, 20, 4), 2 + turn // 3
        model.solve(solver=LPKIT())
        assert turn != 2 or integer or model.solver_stats.extra_stats.warm_start == "used"
        assert model.solution.opt_val == approx(
            cp.Problem(model.objective, model.constraints).solve(solver=cp.HIGHS)
        )


def test_a_search_starts_from_the_last_solution():
    model = diet.in_cvxpy(integer=True)
    for expected in (None, "used"):
        model.solve(solver=LPKIT())
        assert model.solver_stats.extra_stats.warm_start == expected


def test_a_solver_with_other_options_is_another_solver():
    model = diet.in_cvxpy()
    for rule in ("devex", "bland"):
        model.solve(solver=LPKIT(pricing=rule))
        assert model.solver_stats.extra_stats.pricing == rule


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_limit_gives_a_feasible_point_or_an_error():
    x = cp.Variable(3, nonneg=True)
    model = cp.Problem(cp.Maximize(cp.sum(x)), [x <= 1])
    assert model.solve(solver=LPKIT(), algorithm="primal", textbook=True, maxiter=1) == 1
    assert model.status == cp.USER_LIMIT
    with pytest.raises(cp.SolverError, match="ITERATION_LIMIT_REACHED"):
        diet.in_cvxpy().solve(solver=LPKIT(), textbook=True, maxiter=1)


def test_quadratic_models_are_refused():
    model = cp.Problem(cp.Minimize(cp.sum_squares(cp.Variable(2) - 1)))
    with pytest.raises(cp.SolverError, match="only linear"):
        model.solve(solver=LPKIT())
    with pytest.raises(lpkit.DataError, match="only linear"):
        lpkit.solve(model)


def test_columns_have_the_names_of_the_entries():
    x, y = cp.Variable((2, 3), name="x", nonneg=True), cp.Variable(name="y", boolean=True)
    wanted = np.arange(6.0).reshape(2, 3)
    solution = lpkit.solve(cp.Problem(cp.Minimize(cp.sum(cp.abs(x - wanted)) - y)))
    values = dict(zip(solution.problem.var_names, solution.x, strict=True))
    assert [values[f"x[{i},{j}]"] for i, j in np.ndindex(2, 3)] == approx(wanted.ravel())
    assert values["y"] == 1


@pytest.mark.parametrize("verbose", [False, True])
def test_log(verbose, capsys):
    diet.in_cvxpy().solve(solver=LPKIT(), verbose=verbose)
    assert ("Optimal" in capsys.readouterr().out) == verbose
