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
