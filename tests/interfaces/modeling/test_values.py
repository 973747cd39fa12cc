"""Initial values, and assignment to a variable's value."""

import numpy as np
import pytest

import lpkit

FIRST_SOLUTION = {"maxsols": 1, "presolver": "none"}


def knapsack(init):
    model = lpkit.Model()
    take = model.add_variables("take", 3, binary=True, init=init)
    model.add_constraint(take @ [4, 3, 2] <= 6)
    model.maximize(take @ [7, 5, 4])
    return model, take


def test_a_value_reaches_expressions_bodies_and_fix():
    model = lpkit.Model()
    v, w = model.add_variable("v", lb=0, ub=2, init=1), model.add_variable("w", lb=0)
    row, cost = model.add_constraint(v + w >= 4), model.minimize(v + 2 * w)
    assert (v.sol, v.value, w.value, row.body, cost.sol) == (1, 1, 0, 1, 1)
    w.value = 5
    assert (w.sol, row.body, cost.sol, model.solution_count) == (5, 6, 11, 0)
    v.fix()
    assert (model.solve().objective, w.value) == (7, 3)
    v.value = 3
    assert v.fixed and model.solve().objective == 5


def test_an_integer_program_starts_from_the_latest_values():
    model, take = knapsack([0, 1, 0])
    assert model.solve(**FIRST_SOLUTION).objective == 5
    take.value = [1, 0, 0]
    assert model.solve(**FIRST_SOLUTION).objective == 7
    take[0].value, take[2].value = 0, 1  # the rest is that of the last solve
    assert model.solve(**FIRST_SOLUTION).objective == 4
    take[1].value = 0
    take[1].sol[1] = 1
    assert model.solve(**FIRST_SOLUTION).objective == 9
    assert model.solve().objective == 11


def test_without_initial_values_there_is_no_start():
    assert knapsack(None)[0].solve().warm_start is None


@pytest.mark.parametrize("bad", [np.nan, np.inf, "one"])
def test_a_bad_value_changes_nothing(bad):
    model, take = knapsack(1)
    with pytest.raises(lpkit.DataError, match="must be a finite number"):
        take.value = [0, 0, bad]
    with pytest.raises(lpkit.DataError, match="must be a finite number"):
        model.add_variable("x", init=bad)
    with pytest.raises(ValueError, match="read-only"):
        take.value[0] = 0
    assert list(take.sol) == [1, 1, 1] and "x" not in model


def solved_model(integer):
    model = lpkit.Model()
    x = model.add_variables("x", 2, lb=0, integer=integer)
    row = model.add_constraint(x.sum() <= 3)
    total, worth = model.add_expression(x.sum(), "total"), model.maximize(x @ [2, 1])
    assert repr(model.solve()).startswith("<Solution OPTIMAL: 6 after")
    return model, x, row, total, worth


@pytest.mark.parametrize("integer", [False, True])
def test_no_value_outlasts_an_infeasible_solve(integer):
    model, x, row, total, worth = solved_model(integer)
    row.ub = -1
    assert repr(model.solve()).startswith("<Solution INFEASIBLE after")
    assert np.isnan([*x.sol, *x.value, *x.rc, row.body, row.dual, total.sol, worth.sol]).all()
    with pytest.raises(lpkit.DataError, match=r"x\[0\] is to be fixed, but its last solve"):
        x.fix()
    row.ub = 4
    assert (model.solve().objective, worth.sol) == (8, 8)


@pytest.mark.parametrize("integer", [False, True])
def test_an_unbounded_objective_has_no_value(integer):
    model, x, row, _, worth = solved_model(integer)
    row.lb, row.ub = 5, None
    assert ":" not in repr(model.solve())
    assert np.isnan([worth.sol, row.body, *x.sol]).all()
    x.value = [1, 1]
    assert worth.sol == 3
    model.solve()
    assert np.isnan(worth.sol) and x.sol.tolist() == [1, 1]


def test_a_limit_leaves_values_only_at_a_feasible_point():
    model = lpkit.Model()
    x = model.add_variables("x", 3, lb=0)
    model.add_constraints(x <= 1)
    worth = model.maximize(x.sum())
    model.solve(algorithm="primal", textbook=True, maxiter=1)
    assert (worth.sol, model.solution_count) == (1, 1)
    model.add_constraints(x >= 0.5)
    solution = model.solve(algorithm="primal", textbook=True, maxiter=1)
    assert repr(solution) == "<Solution ITERATION_LIMIT_REACHED after 1 iteration>"
    assert np.isnan(worth.sol) and model.solution_count == 0


def test_a_problem_does_not_build_on_a_value_that_was_not_found():
    model, x, row, _, _ = solved_model(False)
    row.ub = -1
    model.solve()
    y = model.add_variable("y", ub=2)
    model.add_problem("later", y, model.maximize(y)).use()
    assert model.solve().objective == 2
    model.add_constraint(y <= x[1])
    with pytest.raises(lpkit.DataError, match=r"x\[1\] is a constant of this problem, but"):
        model.solve()
