"""The tables, against exact dense algebra."""

from fractions import Fraction
from html.parser import HTMLParser

import numpy as np
import pytest

import lpkit
from tests.oracles import covering_problem, example, random_problem


def exact(numbers):
    return np.vectorize(lambda number: Fraction(str(number)), otypes=[object])(numbers)


def assert_exact_tableau(problem, stepper):
    """B T = [A S] fixes T; the values must solve the equations, and the costs be priced out."""
    table, (m, n) = stepper.tableau(fractions=True), problem.A.shape
    everything = [*problem.var_names, *(f"{name} (S)" for name in problem.row_names)]
    basic = [everything.index(row[0]) for row in table.rows[:m]]
    is_equation = [False] * n + list(problem.row_lower == problem.row_upper)
    shown = [j for j in range(n + m) if j in basic or not is_equation[j]]
    assert table.header[1 : table.header.index("value")] == [everything[j] for j in shown]
    entries = np.array([row[1 : 1 + len(shown)] for row in table.rows[:m]], object)
    is_surplus = np.isinf(problem.row_upper)
    matrix = exact(np.hstack([problem.A.toarray(), np.diag(np.where(is_surplus, -1.0, 1.0))]))
    assert (matrix[:, basic] @ entries == matrix[:, shown]).all()

    by_name = {row[0]: row[2] for row in stepper.basis(fractions=True).rows}
    values = np.array([by_name.get(name, 0) for name in everything], object)
    right_side = np.nan_to_num(np.where(is_surplus, problem.row_lower, problem.row_upper), neginf=0)
    is_boxed = "dual simplex, phase I)" in table.title
    assert (matrix @ values == exact(right_side * (not is_boxed))).all()
    cost = exact(np.r_[problem.c, np.zeros(m)])
    if not any("shifted" in note for note in table.notes):
        assert table.rows[m][1 : 1 + len(shown)] == list(cost[shown] - cost[basic] @ entries)
    for exact_row, row in zip(table.rows, stepper.tableau().rows, strict=True):
        assert row == [c if isinstance(c, str) else pytest.approx(float(c)) for c in exact_row]
    return table


@pytest.mark.parametrize("algorithm", ["primal", "dual"])
def test_tableaux_agree_with_exact_algebra_and_with_the_log(algorithm):
    phases = set()
    for problem in [example("diet"), example("oil"), *(random_problem(s, 7) for s in range(50))]:
        stepper, m = lpkit.Stepper(problem, algorithm=algorithm), problem.A.shape[0]
        while stepper.status is None:
            table, test = assert_exact_tableau(problem, stepper), stepper.ratio_test(fractions=True)
            ratios = [row[-2] for row in test.rows if row[-2] != ""]
            assert test.rows[test.marked[0]][-2] == min(ratios)
            line = stepper.step()
            phases.add(line.phase)
            if line.algorithm == "P":
                assert min(ratios) == pytest.approx(line.step, abs=1e-9)
                objective = table.rows[m + (line.phase == 1)][table.header.index("value")]
                assert objective == pytest.approx(line.objective, abs=1e-9)
            if line.entering != line.leaving:
                assert table.rows[table.marked[0]][0] == line.leaving
                assert table.header[table.marked[1]] == line.entering
        assert_exact_tableau(problem, stepper)
    assert phases == {1, 2}


def test_the_text_of_a_tableau():
    problem = lpkit.Problem(
        [3, 5], [[3, 2]], -np.inf, 7, sense="max", var_names=["x", "y"], row_names=["a"]
    )
    stepper = lpkit.Stepper(problem, algorithm="primal")
    stepper.pivot("x")
    assert stepper.tableau(fractions=True).text().splitlines() == [
        "Tableau after 1 iteration (primal simplex, phase II)",
        "basic      x     y  a (S)  value",
        "--------------------------------",
        "x          1  [2/3]   1/3    7/3",
        "--------------------------------",
        "objective  0     3     -1      7",
    ]
    assert r"\fbox{$\frac{2}{3}$}" in stepper.tableau(fractions=True).latex()
    assert "[" not in stepper.tableau(hint=False).text()


def test_bound_flips_are_told():
    problem = lpkit.Problem([1, 2], [[1, 1]], 3, np.inf, upper=[1, 5], var_names=["x", "y"])
    stepper = lpkit.Stepper(problem, ratio_test="boundflipping")
    stepper.step()
    assert "x flipped to the other bound" in stepper.last_pivot
    assert ["x", "upper", 1, 0, 1, -1] in stepper.basis().rows


def test_names_stay_text():
    names = ["<b>&$x$", "[a_b]\\%\x1b[2J"]
    problem = lpkit.Problem([-1, -1], [[1, 1]], -np.inf, 1, var_names=names, row_names=["<i>#"])
    stepper = lpkit.Stepper(problem, algorithm="primal")
    for table in (stepper.tableau(), stepper.basis(), stepper.candidates(), stepper.ratio_test()):
        parser, texts = HTMLParser(), []
        parser.handle_data = texts.append
        parser.feed(table._repr_html_())
        assert names[0] in "".join(texts)
        assert r"\textless{}b\textgreater{}\&\$x\$" in table.latex()
        assert "\x1b" not in table.text() + table.html() + table.latex()
    assert r"{[}a\_b]\textbackslash{}\%" in stepper.basis().latex()


def test_a_large_model_gives_an_excerpt_with_the_pivot_in_it():
    stepper = lpkit.Stepper(covering_problem(300, 400))
    table = stepper.tableau(limit=4)
    assert "4 of 300 rows" in table.text()
    assert "4 of 700 columns" in table.text()
    assert len(stepper.ratio_test(limit=3).rows) == len(stepper.candidates(limit=3).rows) == 3
    line = stepper.step()
    assert table.rows[table.marked[0]][0] == line.leaving
    assert table.header[table.marked[1]] == line.entering
    with pytest.raises(lpkit.OptionError, match="use decimals"):
        stepper.tableau(fractions=True)
