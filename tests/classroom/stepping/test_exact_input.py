"""A fraction that goes in comes out again."""

import random
from fractions import Fraction as F

import numpy as np
import pytest

import lpkit
from lpkit.numerics.linalg.rational import simple_fraction

TEXT = "max\n 1/3 x + 2 / 7 y\nst\n a: 5/3x + 5/6 y + 1/3 <= 8/3\nbounds\n 1/11 <= y <= 1/7\nend\n"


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


def test_fractions_are_recovered_and_decimals_are_kept():
    draw = random.Random(0).randint
    for _ in range(2000):
        given = F(draw(-99_999, 99_999), draw(1, 99_999))
        assert simple_fraction(float(given)) == given
        typed = f"{draw(1, 10**9)}e-{draw(0, 12)}"
        assert simple_fraction(float(typed)) == F(typed)
    for typed in ("0.3333", "0.666666666666667", "1e-300", "1e300"):
        assert simple_fraction(float(typed)) == F(typed)
