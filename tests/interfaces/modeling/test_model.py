"""Declaring, printing and writing a model."""

import doctest
import subprocess
import sys
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import lpkit
from lpkit.interfaces.modeling import model as module
from tests import oracles


def workshop():
    model = lpkit.Model("workshop")
    make = model.add_variables(
        "make", ["chair", "bar stool"], lb=0, ub={"chair": 4, "bar stool": 9}
    )
    hire, slack = model.add_variable("hire", binary=True), model.add_variable("slack")
    hours = model.add_expression(2 * make["chair"] + make["bar stool"] + 1, "hours")
    model.add_constraint(hours <= 8 + 4 * hire, "time")
    model.add_constraint(sum(make) - slack + 1, lb=2, ub=7)
    model.add_constraint(slack == 0, "tight").drop()
    model.minimize(hours, "effort")
    model.maximize(3 * make["chair"] + 2 * make["bar stool"] - 2.5 * hire - 1, "profit")
    slack.fix(1)
    return model


def test_a_model_prints_as_algebra():
    assert str(workshop()).splitlines() == [
        "model workshop",
        "minimize effort = 2 make[chair] + make[bar stool] + 1  (inactive)",
        "maximize profit = 3 make[chair] + 2 make[bar stool] - 2.5 hire - 1",
        "subject to",
        "  time: 2 make[chair] + make[bar stool] - 4 hire <= 7",
        "  c2: 1 <= make[chair] + make[bar stool] - slack <= 6",
        "  tight: slack = 0  (dropped)",
        "expressions",
        "  hours = 2 make[chair] + make[bar stool] + 1",
        "variables",
        "  0 <= make[chair] <= 4",
        "  0 <= make[bar stool] <= 9",
        "  0 <= hire <= 1, integer",
        "  slack free  (fixed at 1)",
    ]


def test_a_notebook_gets_escaped_text_of_bounded_length():
    model = lpkit.Model("<script>")
    model.add_constraint(sum(model.add_variables("</pre>&", 1000)) <= 1)
    page = model._repr_html_()
    assert page.count("<") == 2 and "&lt;/pre&gt;&amp;[0]" in page
    assert "(980 more)" in page and "(960 more)" in page and str(model).count("[999]") == 2


def test_a_model_is_written_in_the_lp_format(tmp_path):
    with warnings.catch_warnings(action="ignore", category=lpkit.DataWarning):  # of the brackets
        lpkit.write(workshop(), tmp_path / "workshop.lp")
    assert lpkit.solve(lpkit.read(tmp_path / "workshop.lp")).objective == pytest.approx(14.5)


def test_every_way_in_gives_the_same_problem(tmp_path):
    model = workshop()
    model["time"].label = "shift"
    lpkit.write(model, tmp_path / "workshop.mps")
    for problem in (
        model.problem(),
        lpkit.read(tmp_path / "workshop.mps"),
        lpkit.solve(model).problem,
    ):
        assert problem.var_names == ["make[chair]", "make[bar_stool]", "hire", "slack"]
        assert (problem.row_names, problem.objective_name) == (["shift", "c2"], "profit")
        assert problem.A.toarray().tolist() == [[2, 1, -4, 0], [1, 1, 0, -1]]
        assert (list(problem.c), problem.offset, problem.sense) == ([3, 2, -2.5, 0], -1, "max")
        assert (list(problem.row_lower), list(problem.row_upper)) == ([-np.inf, 1], [7, 6])
        assert (list(problem.lower), list(problem.upper)) == ([0, 0, 0, 1], [4, 9, 1, 1])
        assert list(problem.integer) == [False, False, True, False]
    assert model["make"].sol == pytest.approx({"chair": 4, "bar stool": 3})
    assert (model["profit"].sol, model["hours"].sol) == pytest.approx((14.5, 12))


@pytest.mark.parametrize("seed", range(30))
def test_a_random_model_has_the_verdict_of_highs(seed):
    problem, model = oracles.random_problem(seed), lpkit.Model()
    x = model.add_variables("x", len(problem.c), lb=problem.lower, ub=problem.upper)
    rows = model.add_constraints(problem.A @ x, lb=problem.row_lower, ub=problem.row_upper)
    goal = getattr(model, f"{problem.sense}imize")(problem.c @ x + problem.offset)
    status, optimum = oracles.highs_verdict(problem)
    assert model.solve().status == status
    if status == "OPTIMAL":
        assert goal.sol == pytest.approx(optimum, abs=1e-6)
        np.testing.assert_allclose(rows.body, problem.A @ x.sol, atol=1e-9)
        np.testing.assert_allclose(x.rc, problem.c - problem.A.T @ rows.dual, atol=1e-6)


def test_indices_are_sizes_or_keys():
    model = lpkit.Model()
    flow = model.add_variables("flow", [("a", "b"), ("b", "c")], range(1, 3), integer=True)
    assert flow["b", "c", 2] is model["flow[b,c,2]"] and ("a", "b", 1) in flow and len(flow) == 4
    assert model.add_variables("grid", range(2), 3, ub=[1, 2, 3]).ub.tolist() == [[1, 2, 3]] * 2
    stock = model.add_variables("stock", {"q", "p"}, ub=pd.Series({"q": 1, "p": 2}))
    assert list(stock.ub.items()) == [("p", 2), ("q", 1)]
    rows = model.add_constraints((each >= 0 for each in stock), "sign")
    doubled = model.add_expressions({key: 2 * each for key, each in stock.items()}, "doubled")
    assert (list(rows.name), doubled["q"].name) == (["sign[0]", "sign[1]"], "doubled[q]")
    assert len(model.add_variables("none", [])) == len(model.add_constraints([])) == 0


def test_an_empty_sum_that_holds_is_a_free_row():
    model = lpkit.Model()
    assert str(model.add_constraint(sum([]) <= 5)) == "c1: 0 free"
    assert model.solve().status == "OPTIMAL"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("model.add_variable('x')", "already has"),
        ("model.add_variable(3)", "a name must be"),
        ("model.add_variable('y', lb=np.inf)", r"y\.lb must be"),
        ("model.add_variables('y', 'abc')", "a size or a collection"),
        ("model.add_variables('y', [1, '1'])", "read the same"),
        ("model.add_variables('y', ['a', 'a'])", "repeats the key 'a'"),
        ("model.add_variables('y', 3, ub=[1, 2])", "ub of y has shape"),
        ("model.add_variables('y', 2, ub=[1, np.nan])", r"y\[1\]\.ub must be"),
        ("model.add_variables('y', ['a'], ub={})", "no value for the key 'a'"),
        ("model.add_constraint(x[0])", "either a comparison"),
        ("model.add_constraint(x[0] <= 1, lb=0)", "either a comparison"),
        ("model.add_constraint(x <= 1)", "add_constraints"),
        ("model.add_constraint(x[0] <= np.nan)", r"c1\.ub must be"),
        ("model.add_constraint(sum([]) >= 1)", "is false"),
        ("model.add_constraints([x[0] <= 1, other <= 1])", "another model"),
        ("model.minimize(x)", "one linear expression"),
        ("model.minimize(x[0] + np.inf)", "the constant"),
        ("setattr(model, 'objective', x[0])", "minimize or maximize"),
        ("x[0] + other", "different models"),
        ("np.nan * x", "coefficient of x"),
        ("np.ones((2, 3)) @ x", "do not fit"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(source, message):
    model = lpkit.Model()
    x, other = model.add_variables("x", 2), lpkit.Model().add_variable("other")
    before = str(model)
    with pytest.raises(lpkit.DataError, match=message):
        eval(source, {"model": model, "x": x, "other": other, "np": np})
    assert str(model) == before and "y" not in model


def test_the_docstring_is_true():
    assert tuple(doctest.testmod(module)) == (0, 5)


def test_a_plain_import_leaves_modeling_unloaded():
    code = "import lpkit, sys; assert 'lpkit.interfaces.modeling' not in sys.modules; lpkit.Model()"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_fraction_is_printed_as_one_and_a_decimal_stays():
    model = lpkit.Model()
    x, y = model.add_variable("x", ub=2**0.5), model.add_variable("y", lb=0.333)
    model.add_constraint(Fraction(1, 3) * x + (0.1 + 0.2) * y <= Fraction(-7, 3))
    for line in ("1/3 x + 0.3 y <= -7/3", "x <= 1.4142135623731", "y >= 0.333"):
        assert line in str(model)


@pytest.mark.parametrize("name", ["c1", "c2", "c2[0]", "objective1", "sos1"])
@pytest.mark.parametrize("is_first", [False, True])
def test_a_generated_name_gives_way(name, is_first):
    model = lpkit.Model()
    x = model.add_variables("x", 2, lb=0)
    own = model.add_variable(name, lb=0) if is_first else None
    unnamed = [model.add_constraint(x.sum() <= 3), *model.add_constraints(x <= 2)]
    unnamed += [model.maximize(x @ [2, 1]), model.add_sos(2, x)]
    assert model.solve().objective == 5
    own = own if is_first else model.add_variable(name, lb=0)
    assert model[name] is own and model.solve().objective == 5
    assert all(model[each.name] is each and each.label == each.name for each in unnamed)
    with pytest.raises(lpkit.DataError, match="already has"):
        model.add_variable(name)


def test_a_generated_name_gives_way_to_a_label_but_not_to_a_refused_call():
    model = lpkit.Model()
    x = model.add_variable("x")
    first, second = model.add_constraint(x <= 1), model.add_constraint(x >= 0, "floor")
    with pytest.raises(lpkit.DataError):
        model.add_variable("c1", lb="low")
    assert model["c1"] is first and type(first.name) is str
    second.label = "c1"
    assert model.problem().row_names == ["c2", "c1"]
