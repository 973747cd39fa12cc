"""Named problems: what they share, and what each keeps for itself."""

import copy
import itertools
import math

import numpy as np
import pytest
from scipy import optimize

import lpkit


@pytest.fixture
def model():
    model = lpkit.Model("whole")
    x, y = model.add_variable("x", lb=0, ub=9), model.add_variable("y", lb=0, init=1)
    row = model.add_constraint(x + 2 * y >= 6, "row")
    model.add_problem("of x", x, row, model.minimize(3 * x + y, "first"))
    model.add_problem("of y", [y, row], model.minimize(x + y, "second"))
    return model


def test_other_variables_are_constants_at_their_current_values(model):
    model["of x"].use()
    problem = model.problem()
    assert (problem.name, list(problem.var_names), problem.offset) == ("of_x", ["x"], 1)
    assert (model.solve().objective, model["x"].sol, model["y"].sol) == (13, 4, 1)
    model["y"].value = 2
    assert (model["first"].sol[1], model.solve().objective) == (13, 8)
    model.use()
    assert model.solve().objective == 3


def test_active_follows_the_current_problem(model):
    names = ("x", "y", "row", "first", "second", "of x", "of y")
    assert model.active and [name for name in names if model[name].active] == [
        "x",
        "y",
        "row",
        "second",
    ]
    model["of x"].use()
    assert not model.active
    assert [name for name in names if model[name].active] == ["x", "row", "first", "of x"]
    assert "problem of x" in str(model) and "y >= 0  (a constant here, 1)" in str(model)


def test_each_problem_keeps_its_results_and_its_basis(model):
    x, row = model["x"], model["row"]
    model["of x"].use()
    model.solve()
    model["of y"].use()
    assert math.isnan(row.dual) and (x.status, model.solution_count, x.sol) == ("", 0, 4)
    x.value = 2
    model.solve()
    assert (row.dual, x.sol[1]) == (0.5, 2)
    model["of x"].use()
    assert (row.dual, x.status, x.sol[1], x.sol) == (3, "B", 4, 2)
    again = model.solve()
    assert (again.objective, again.iterations, again.warm_start) == (8, 0, "used")


def test_fix_and_drop_hold_for_one_problem(model):
    x, row = model["x"], model["row"]
    model["of x"].use()
    x.fix(7)
    row.drop()
    model.use()
    assert not x.fixed and row.active and model.solve().objective == 3
    model["of x"].use()
    assert x.fixed and not row.active
    assert (model.solve().objective, x.sol) == (24, 7)


def test_a_declaration_joins_only_the_current_problem(model):
    model["of x"].use()
    z = model.add_variable("z")
    both = model.add_problem("both", model["of x"], model["of y"])
    model.use()
    assert not z.active
    both.use()
    assert list(model.problem().var_names) == ["x", "y", "z"] and model["second"].active


def test_a_bad_member_changes_nothing(model):
    stranger = lpkit.Model().add_variable("x")
    for bad in (stranger, "y", model["x"] + 1, model["x"] <= 1):
        with pytest.raises(lpkit.DataError):
            model["of x"].include(model["y"], bad)
        with pytest.raises(lpkit.DataError):
            model.add_problem("new", bad)
    with pytest.raises(lpkit.DataError, match="already has"):
        model.add_problem("row")
    assert model.active and "new" not in model
    model["of x"].use()
    assert not model["y"].active


def test_a_copy_has_problems_of_its_own(model):
    twin = copy.deepcopy(model)
    twin["of x"].use()
    assert (twin.solve().objective, model.solve().objective) == (13, 3)


def test_cutting_stock_by_column_generation():
    widths, demand, roll = np.array([3, 5, 7]), [25, 20, 15], 17
    model = lpkit.Model()
    pieces = model.add_variables("pieces", 3, lb=0, integer=True)
    pricing = model.add_problem("pricing", pieces, model.add_constraint(pieces @ widths <= roll))
    patterns = np.eye(3)
    for number in range(10):
        rolls = model.add_variables(f"rolls{number}", patterns.shape[1], lb=0)
        rows = model.add_constraints(patterns @ rolls >= demand)
        model.add_problem(f"master{number}", rolls, rows, model.minimize(rolls.sum())).use()
        least, prices = model.solve().objective, rows.dual
        pricing.use()
        model.maximize(pieces @ prices)
        if model.solve(relobjgap=0).objective < 1 + 1e-6:
            break
        patterns = np.c_[patterns, pieces.sol.round()]
    every = np.array([cut for cut in itertools.product(range(6), repeat=3) if widths @ cut <= roll])
    assert least == pytest.approx(
        optimize.linprog(np.ones(len(every)), -every.T, np.negative(demand)).fun
    )
