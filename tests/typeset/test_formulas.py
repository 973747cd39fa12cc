"""Formulas say what their numbers mean."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpkit.typeset.formulas import Name, as_latex, as_text, between, in_latex, linear, written

fractions = st.fractions(-9, 9, max_denominator=4)


@given(st.lists(fractions, max_size=3), fractions)
def test_a_sum_has_the_value_of_its_terms(coefficients, constant):
    point = {"x": 7, "y": -11, "z": 101}
    terms = list(zip(coefficients, point, strict=False))
    words = as_text(linear(terms, constant)).replace("-", " - ").split()
    total, sign, product = 0, 1, None
    for word in [*words, "+"]:
        if word in "+-":
            total, sign, product = total + sign * (product or 0), int(f"{word}1"), None
        else:
            product = (product or 1) * (point[word] if word in point else Fraction(word))
    assert total == constant + sum(coefficient * point[name] for coefficient, name in terms)


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (2, 2, "-x = 2"),
        (-math.inf, 2, "-x <= 2"),
        (-1, math.inf, "-x >= -1"),
        (-1, 0.5, "-1 <= -x <= 0.5"),
        (-math.inf, math.inf, "-x free"),
    ],
)
def test_only_finite_bounds_are_written(lower, upper, text):
    assert as_text(between(lower, linear([(-1, "x")]), upper)) == text


def test_a_name_is_never_taken_for_a_sign():
    formula = [Fraction(-1, 2), Name("x1"), "<=", Name("<=")]
    assert as_latex(formula) == r"$-\frac{1}{2} \,x_{1} \le \,\mbox{\itshape \textless{}=\/}$"


def test_a_very_long_fraction_can_be_printed():
    assert written(Fraction(-1, 10**5000)) == "-1/1" + "0" * 5000


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("x1", "$x_{1}$"),
        ("x_12", "$x_{12}$"),
        ("y[1,2]", "$y_{1,2}$"),
        ("-z", "$-z$"),
        ("r2 (S)", "$r_{2}$ (S)"),
        ("In phase I, x1 enters & a2 leaves.", r"In phase I, $x_{1}$ enters \& $a_{2}$ leaves."),
        ("mix1 x1a x1.5 a_x1 $x1 x[a]", r"mix1 x1a x1.5 a\_x1 \$x1 x{[}a]"),
    ],
)
def test_a_letter_with_a_number_is_a_variable_in_latex(text, latex):
    assert in_latex(text) == latex
