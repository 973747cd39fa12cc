"""Numbers that floats cannot hold stay as they were given."""

import copy
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import lpkit
from lpkit.core.exact_input import exact_numbers

INF, LONG, ODD = np.inf, 10**17 + 1, F(654321, 700001)
DIGITS = Decimal("0.12345678901234567890123")


def awkward():
    A = [[ODD, 1, 0], [F(1, 3), 2, F(-2, 7)]]
    lower, upper = [F(1, 9), -INF, -INF], [F(7, 3), F(5, 7), INF]
    return lpkit.Problem([F(1, 3), DIGITS, F(-1, 11)], A, [-1, ODD], ODD, lower, upper, "max", ODD)


def numbers_of(problem):
    given = exact_numbers(problem)
    return [np.ravel(each).tolist() for each in (given.A, *given[:6])]


@pytest.mark.parametrize("number", [ODD, DIGITS, LONG, 2**62 + 1, 1 + F(1, 10**30)])
def test_every_place_keeps_its_number(number):
    problem = lpkit.Problem([number, 0.1], [[0.5, number]], -number, [number], -1, number)
    problem = replace(problem, offset=number)
    n = F(number)
    for each in (problem, copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        assert numbers_of(each) == [[F(1, 2), n], [n, F(1, 10)], [-n], [n], [-1, -1], [n, n], [n]]


def test_arrays_of_long_integers_and_series():
    A, c = sparse.csr_array([[0, LONG], [LONG - 1, 0]]), pd.Series({"b": ODD, "a": 1})
    given = exact_numbers(lpkit.Problem(c, A, 0, np.array([LONG, 2]), var_names=["a", "b"]))
    assert given.rows == [{1: LONG}, {0: LONG - 1}]
    assert (given.c.tolist(), given.row_upper.tolist()) == ([1, ODD], [LONG, 2])


def test_nothing_is_guessed_or_noted_for_floats():
    problem = lpkit.Problem([1 / 3, F(1, 4)], [[2, 0.1]], 0, 1e18)
    assert problem.exact_input == {} and exact_numbers(problem).c[0] == F("0.3333333333333333")


def test_a_changed_number_is_not_stale():
    problem = awkward()
    problem.c[0], problem.A.data[0], problem.offset = 0.25, 3.0, 1.0
    given = exact_numbers(problem)
    assert (given.c[0], given.rows[0][0], given.offset, given.c[2]) == (F(1, 4), 3, 1, F(-1, 11))
    assert exact_numbers(replace(lpkit.Problem([LONG], [[1]], 0, 1), c=[LONG - 1])).c == LONG - 1


def test_dual_and_standard_form_have_the_exact_optimum():
    def optimum(problem):
        return lpkit.solve(problem, exact=True).exact().objective

    # The second row gives x3, the first x2, and then x1 rises to its bound.
    x1 = F(7, 3)
    x2 = -1 - ODD * x1
    x3 = (x1 / 3 + 2 * x2 - ODD) * F(7, 2)
    best = x1 / 3 + F(DIGITS) * x2 - x3 / 11 + ODD
    problem = awkward()
    forms = [lpkit.standard_form(problem, rows=rows) for rows in ("=", "<=", ">=")]
    assert set(map(optimum, [problem, lpkit.dual(problem), *forms])) == {best}
    assert optimum(lpkit.standard_form(problem, sense="min")) == -best


def test_edits():
    solver = lpkit.Solver(awkward())
    solver.add_rows([1, F(1, 7), 0], F(-1, 3), LONG)
    solver.add_columns([F(2, 3)], [0, F(1, 13), ODD], upper=F(1, 17))
    solver.set_coefficient(2, 2, F(3, 7))
    solver.delete_rows(0)
    solver.delete_columns(0)
    solver.set_costs(1, float(F(-1, 11)))
    solver.set_bounds([0, 1], F(-1, 3), [F(4, 3), 5])
    solver.set_row_bounds(0, 0, F(8, 9))
    A = [[2, F(-2, 7), F(1, 13)], [F(1, 7), F(3, 7), ODD]]
    sides, bounds = ([0, F(-1, 3)], [F(8, 9), LONG]), ([F(-1, 3)] * 2 + [0], [F(4, 3), 5, F(1, 17)])
    wanted = lpkit.Problem([DIGITS, -1 / 11, F(2, 3)], A, *sides, *bounds, offset=ODD)
    assert numbers_of(solver.problem) == numbers_of(wanted)


def test_a_model_computes_in_fractions():
    model = lpkit.Model()
    x, y = model.add_variable("x", lb=0), model.add_variable("y", lb=F(1, 9), ub=LONG)
    row = model.add_constraint(ODD * (x + y / 3) + F(1, 10) * x * 3 + F(1, 3) <= 2, "a")
    model.maximize(x / 7 + DIGITS)
    assert "218107/700001 y <= 5/3" in str(row)
    for side in (F(5, 3), F(22, 7)):
        row.ub = side
        best = (side - ODD / 27) / (ODD + F(3, 10)) / 7 + F(DIGITS)
        assert copy.deepcopy(model).solve().exact().objective == best
        assert model.solve().exact().objective == best


def test_files(tmp_path):
    (tmp_path / "a.lp").write_text("min\n 654321/700001 x - 0.1/0.3 y\nst\n x + y >= 1/7\nend\n")
    given = exact_numbers(lpkit.read(tmp_path / "a.lp"))
    assert [*given.c, *given.row_lower] == [ODD, F(-1, 3), F(1, 7)]
    cards = (
        "NAME\nROWS\n N z\n G r\nCOLUMNS\n x z -1 r 1\nRHS\n b r 0.1\nRANGES\n w r 0.2\nENDATA\n"
    )
    (tmp_path / "a.mps").write_text(cards)
    assert lpkit.solve(lpkit.read(tmp_path / "a.mps")).exact().objective == F(-3, 10)
