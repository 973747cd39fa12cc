"""A fraction that goes in comes out again."""

from fractions import Fraction as F

import numpy as np
import pytest

import lpkit

TEXT = "max\n 1/3 x + 2 / 7 y\nst\n a: 5/3x + 5/6 y <= 7/3\nbounds\n 1/11 <= y <= 1/7\nend\n"


def from_arrays(_):
    c, A, bounds = [F(1, 3), F(2, 7)], [[F(5, 3), F(5, 6)]], ([0, F(1, 11)], [np.inf, F(1, 7)])
    return lpkit.Problem(c, A, -np.inf, F(7, 3), *bounds, sense="max")


def from_model(_):
    model = lpkit.Model()
    x, y = model.add_variable("x", lb=0), model.add_variable("y", lb=F(1, 11), ub=F(1, 7))
    model.maximize(F(1, 3) * x + 2 * y / 7)
    model.add_constraint(5 * x / 3 + F(5, 6) * y + F(1, 3) <= F(8, 3), "a")
    return model


def from_file(folder):
    (folder / "thirds.lp").write_text(TEXT)
    return lpkit.read(folder / "thirds.lp")


@pytest.mark.parametrize("make", [from_arrays, from_model, from_file])
def test_fractions_are_shown_as_given(make, tmp_path):
    rows = lpkit.Stepper(make(tmp_path), algorithm="primal").tableau(fractions=True).rows
    assert rows[0][1:5] == [F(5, 3), F(5, 6), 1, F(7, 3) - F(5, 66)]
    assert rows[1][1:5] == [F(1, 3), F(2, 7), 0, F(2, 77)]
