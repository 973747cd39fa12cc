"""The dual and the standard form, against HiGHS."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import lpkit
from tests.oracles import assert_feasible, highs_verdict, random_problem

INF = np.inf


def assert_same_verdict(problem, verdict, factor=1):
    solution = lpkit.solve(problem)
    assert solution.status == verdict[0]
    assert verdict[1] is None or factor * solution.objective == pytest.approx(verdict[1], abs=1e-7)
    return solution


def test_strong_duality_and_the_dual_of_the_dual():
    seen = set()
    for seed in range(80):
        primal = random_problem(seed, 6)
        verdict, dual = highs_verdict(primal), lpkit.dual(primal)
        seen.add(verdict[0])
        if verdict[0] == "OPTIMAL":
            assert_same_verdict(dual, verdict)
        else:
            allowed = {"INFEASIBLE", "UNBOUNDED"} - ({"UNBOUNDED"} & {verdict[0]})
            assert lpkit.solve(dual).status in allowed
        again = lpkit.dual(dual)
        solution = assert_same_verdict(again, verdict)
        assert (again.var_names, again.sense) == (primal.var_names, primal.sense)
        if verdict[0] == "OPTIMAL":
            assert_feasible(primal, solution.x)
    assert len(seen) == 3


@pytest.mark.parametrize(("sense", "sign"), [("max", 1), ("min", -1)])
def test_the_table_of_signs(sense, sign):
    A = np.arange(1, 10).reshape(3, 3)
    primal = lpkit.Problem(
        [1, 2, 3], A, [-INF, 5, 6], [4, 5, INF], [0, -INF, -INF], [INF, INF, 0], sense
    )
    dual = lpkit.dual(primal)
    assert dual.lower.tolist() == [0, -INF, -INF][::sign]
    assert dual.upper.tolist() == [INF, INF, 0][::sign]
    assert np.isfinite(dual.row_lower).tolist() == [True, True, False][::sign]
    again = lpkit.dual(dual)
    for name in ("c", "row_lower", "row_upper", "lower", "upper", "row_names"):
        assert np.array_equal(getattr(again, name), getattr(primal, name))
    assert (again.A.toarray() == A).all()


@pytest.mark.parametrize("rows", ["=", "<=", ">="])
def test_the_standard_form_has_its_shape_and_the_same_answer(rows):
    for seed in range(50):
        problem, sense = random_problem(seed, 6), ("min", "max")[seed % 2]
        form = lpkit.standard_form(problem, rows=rows, sense=sense)
        assert (form.lower == 0).all() and (form.upper == INF).all() and form.sense == sense
        shapes = {"=": form.row_lower == form.row_upper, "<=": form.row_lower == -INF}
        assert shapes.get(rows, form.row_upper == INF).all()
        factor = 1 if sense == problem.sense else -1
        solution = assert_same_verdict(form, highs_verdict(problem), factor)
        if solution.status == "OPTIMAL":
            v = dict(zip(form.var_names, solution.x, strict=True))
            x = [
                lower + v.get(n, v.get(f"{n}_shifted"))
                if lower > -INF
                else upper - v[f"{n}_mirrored"]
                if upper < INF
                else v[f"{n}_plus"] - v[f"{n}_minus"]
                for n, lower, upper in zip(
                    problem.var_names, problem.lower, problem.upper, strict=True
                )
            ]
            assert_feasible(problem, np.array(x))


def test_shifts_are_exact_and_keep_integers_whole():
    problem = lpkit.Problem([1], [[1]], -INF, 0.3, lower=0.1)
    assert lpkit.standard_form(problem).row_upper.tolist() == [0.2]
    whole = replace(problem, row_upper=5, integer=True)
    assert lpkit.solve(lpkit.standard_form(whole)).objective == 1


def test_a_model_without_rows():
    problem = lpkit.Problem([2], np.empty((0, 1)), [], [], offset=3)
    for derived in (lpkit.dual(problem), lpkit.standard_form(problem)):
        assert_same_verdict(derived, ("OPTIMAL", 3))


def test_refusals():
    problem = lpkit.Problem([1e20], [[1e10]], 0, 1, lower=1e15)
    with pytest.raises(lpkit.DataError, match="has no dual"):
        lpkit.dual(replace(problem, integer=True))
    with pytest.raises(lpkit.OptionError, match="rows must be"):
        lpkit.standard_form(problem, rows="<")
    for derive in (lpkit.dual, lpkit.standard_form):
        with pytest.raises(lpkit.DataError, match=r"1e\+20"):
            derive(problem)


def test_the_sensitivity_report_prints_whole():
    solution = lpkit.solve(lpkit.Problem(np.arange(70), np.eye(70), 1, INF))
    for report in (solution.cost_ranging(), solution.rhs_ranging()):
        for shown in (str(report), report._repr_html_()):
            assert "..." not in shown
            assert all(name in shown for name in [*report.columns, *report.index])
        stored = pickle.dumps(report)
        assert b"lpkit" not in stored and pickle.loads(stored).equals(report)
