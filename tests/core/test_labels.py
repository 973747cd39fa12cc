"""pandas objects in any order give the problem that plain arrays give, or an error."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import lpkit
from lpkit import DataError, Problem

INDEXES = {
    "texts": (pd.Index(list("dacb")), pd.Index(list("qrp"))),
    "numbers": (pd.Index([2, 0, 3, 1]), pd.Index([30, 10, 20])),
    "default": (pd.RangeIndex(4), pd.RangeIndex(3)),
    "pairs": (pd.MultiIndex.from_product([["v", "u"], [2, 1]]), pd.Index(list("qrp"))),
}
BY_COLUMN = {
    "c": [-3, -5, -4, -1],
    "lower": [0, 1, 0, 0.5],
    "upper": [4, 2, 3, 9],
    "integer": [True, False, True, False],
    "priority": [1, 2, 3, 4],
    "direction": [-1, 0, 1, 2],
}
BY_ROW = {"row_lower": [-np.inf, 1, 2], "row_upper": [10.5, 12, 9]}
A = np.array([[1, 2, 3, 1], [4, 1, 0, 2], [0, 3, 1, 1]], float)
PLAIN = Problem(A=A, **BY_COLUMN, **BY_ROW)
COLUMNS, ROWS = INDEXES["texts"]
FRAME, COSTS = pd.DataFrame(A, ROWS, COLUMNS), pd.Series(BY_COLUMN["c"], COLUMNS)
LIMITS = pd.Series(BY_ROW["row_upper"], ROWS)


def assert_same(problem, expected):
    assert (problem.A != expected.A).nnz == 0
    for name in (*BY_COLUMN, *BY_ROW):
        assert getattr(problem, name).tolist() == getattr(expected, name).tolist(), name


def shuffled(index, vectors, rng):
    return {
        name: pd.Series(values, index).sample(frac=1, random_state=rng)
        for name, values in vectors.items()
    }


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_a_series_does_not_matter(kind, seed):
    (columns, rows), rng = INDEXES[kind], np.random.default_rng(seed)
    vectors = shuffled(columns, BY_COLUMN, rng) | shuffled(rows, BY_ROW, rng)
    assert_same(Problem(A=pd.DataFrame(A, rows, columns), **vectors), PLAIN)
    vectors["c"] = pd.Series(BY_COLUMN["c"], columns)
    vectors["row_lower"] = pd.Series(BY_ROW["row_lower"], rows)
    assert_same(problem := Problem(A=A, **vectors), PLAIN)
    first = {"texts": "d", "numbers": "2", "default": "x1", "pairs": "v,2"}[kind]
    assert problem.var_names[0] == first


def test_names_beside_labels():
    named = Problem(COSTS, FRAME, 0, LIMITS, upper=[1, 2, 3, 4], var_names=iter("abcd"))
    assert (named.c.tolist(), named.upper.tolist()) == ([-5, -1, -4, -3], [1, 2, 3, 4])
    assert (named.A.toarray()[0].tolist(), named.row_names) == ([2, 1, 3, 1], ["q", "r", "p"])
    assert replace(named, c=2 * COSTS).c.tolist() == [-10, -2, -8, -6]
    named.c, named.row_upper = COSTS[::-1], LIMITS[::-1]
    solved = lpkit.solve(named).problem
    assert (solved.c.tolist(), solved.row_upper.tolist()) == ([-5, -1, -4, -3], [10.5, 12, 9])

    table = pd.DataFrame({"food": ["rye", "oat"], "cost": [2, 1]})
    assert Problem(table.cost, [], [], [], var_names=["r", "o"]).c.tolist() == [2, 1]
    problem = Problem(table.sort_values("cost")[["cost"]], [], [], [], var_names=table.food)
    assert dict(zip(problem.var_names, problem.c, strict=True)) == {"rye": 2, "oat": 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": COSTS[:3]}, "of c do not match those of A's columns: it lacks 'b'"),
        ({"upper": pd.Series(1, list("abcde"))}, "of upper .* has the extra 'e'"),
        ({"row_upper": pd.Series(1, list("pqrr"))}, "row_upper repeats the label 'r'"),
        ({"A": FRAME.set_axis(list("aabc"), axis=1)}, "A's columns repeats the label 'a'"),
        ({"A": FRAME.T}, "do not match"),
        ({"c": COSTS.reset_index(drop=True)}, "lacks 'd', 'a', 'c' and 1 more"),
        ({"var_names": list("abcz")}, "match var_names: it lacks 'z', and has the extra 'd'"),
        ({"A": A, "c": pd.Series(1, [2, 0, 1, 3]), "var_names": list("abcd")}, "match var_names"),
    ],
)
def test_labels_that_do_not_match_are_refused(change, message):
    with pytest.raises(DataError, match=message):
        Problem(**{"c": COSTS, "A": FRAME, "row_lower": 0, "row_upper": LIMITS} | change)


@pytest.mark.parametrize("kind", INDEXES)
def test_a_solvers_edits(kind):
    (columns, rows), rng = INDEXES[kind], np.random.default_rng(1)
    frame = pd.DataFrame(A, rows, columns)
    given = shuffled(columns, BY_COLUMN, rng) | shuffled(rows, BY_ROW, rng)
    hints = {name: given[name] for name in ("integer", "priority", "direction")}
    solver = lpkit.Solver(Problem(0, frame, 0, 0, **hints))
    solver.set_costs(given["c"].index, given["c"])
    solver.set_bounds(range(4), given["lower"], given["upper"])
    solver.set_row_bounds(rows[::-1], given["row_lower"], given["row_upper"])
    assert_same(solver.problem, PLAIN)


def test_a_solvers_new_rows_and_columns():
    solver = lpkit.Solver(Problem(COSTS[:2], FRAME.iloc[:1, :2], 0, LIMITS[:1]))
    solver.add_rows(FRAME.iloc[1:, [1, 0]], 0, LIMITS[:0:-1])
    solver.add_columns(COSTS[:1:-1], FRAME.iloc[::-1, 2:])
    solver.add_rows(COSTS[::-1], 0, 1, "cost")
    problem = solver.problem
    assert (problem.var_names, problem.row_names) == (list(COLUMNS), [*ROWS, "cost"])
    assert problem.A.toarray().tolist() == [*A.tolist(), problem.c.tolist()]
    assert problem.row_upper.tolist() == [*LIMITS, 1]
    for edit in (
        lambda: solver.set_costs(["a", "b"], COSTS[:2]),
        lambda: solver.add_rows(COSTS.rename({"a": "z"}), 0, 1),
    ):
        with pytest.raises(DataError, match="do not match"):
            edit()
    assert_same(solver.problem, problem)


def test_a_start_and_a_direction():
    problem = Problem(COSTS, FRAME, 0, LIMITS)
    direction = pd.Series({"p": 1, "q": 0, "r": -1})
    along = lpkit.parametric(problem, rhs=direction, between=(0, 2))
    moved = lpkit.solve(replace(problem, row_upper=LIMITS + 2 * direction))
    assert along.objective(2) == pytest.approx(moved.objective)

    integer, start = replace(problem, integer=True), pd.Series({"b": 2, "c": 0, "a": 1, "d": 0})
    first = lpkit.solve(integer, start=start, maxsols=1, presolver="none")
    assert (first.warm_start, first.x.tolist()) == ("used", [0, 1, 0, 2])
    with pytest.raises(lpkit.OptionError, match="repeats the label 'b'"):
        lpkit.solve(integer, start=start.rename({"c": "b"}))


def test_linprog_and_milp():
    upper, kinds = pd.Series(BY_COLUMN["upper"], COLUMNS), pd.Series([1, 0, 1, 0], COLUMNS)
    pairs, frame = pd.DataFrame({"low": 0, "up": upper}), FRAME.iloc[[1, 2, 0], ::-1]
    expected = optimize.linprog(COSTS, A, LIMITS, bounds=pairs, integrality=kinds.to_numpy())
    for result in (
        lpkit.linprog(COSTS, frame, LIMITS, bounds=pairs[::-1], integrality=kinds[::-1]),
        lpkit.linprog(
            COSTS.tolist(),
            FRAME,
            pd.Series(LIMITS.tolist()),
            None,
            None,
            pairs[::-1],
            integrality=kinds[::-1],
        ),
        lpkit.milp(
            COSTS, integrality=kinds[::-1], bounds=(0, upper[::-1]), constraints=(frame, 0, LIMITS)
        ),
    ):
        assert result.x == pytest.approx(expected.x)
    with pytest.raises(DataError, match="of b_ub do not match"):
        lpkit.linprog(COSTS, FRAME, LIMITS.rename({"p": "z"}))
    with pytest.raises(DataError, match="of ub do not match"):
        lpkit.milp(COSTS, constraints=(FRAME, 0, LIMITS.rename({"p": "z"})))


def test_pandas_is_not_imported():
    script = "import sys, lpkit; lpkit.Model, lpkit.Solver, lpkit.linprog; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "lpkit.core.labels" in loaded and "pandas" not in loaded


def test_a_list_of_series_is_paired_by_label_too():
    price = pd.Series({"chair": 5, "table": 1})
    rows = [pd.Series({"table": 1, "chair": 3}), pd.Series({"chair": 2, "table": 4})]
    problem = lpkit.Problem(price, rows, 0, [9, 13], sense="max")
    assert lpkit.solve(problem).objective == pytest.approx(15)
