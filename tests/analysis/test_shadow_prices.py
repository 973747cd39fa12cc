"""The rates in both directions, against difference quotients in fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import lpkit
from lpkit.core.exact_input import exact_numbers

STEP = Fraction(1, 10**5)


def test_three_rows_through_one_corner():
    problem = lpkit.Problem([3, 2], [[1, 0], [0, 1], [1, 1]], -np.inf, [2, 2, 4], sense="max")
    report = lpkit.solve(problem).rhs_ranging()
    assert report["rate_below"].tolist() == [3, 2, 2]
    assert report["rate_above"].tolist() == [1, 0, 0]


def degenerate_problem(seed):
    """Most rows pass through one point."""
    draw = np.random.default_rng(seed)
    A = draw.integers(0, 4, (5, 3)) * draw.choice([-16.0, -1, 1, 4], (5, 1))
    through, widths = A @ draw.integers(0, 3, 3), draw.choice([0, 2, np.inf, np.inf, np.inf], 5)
    is_upper = A.sum(axis=1) > 0
    lower = np.where(is_upper, through - widths, through)
    upper = np.where(is_upper, through, through + widths)
    sign, sense = ((-1, "min"), (1, "max"))[seed % 2]
    return lpkit.Problem(sign * draw.integers(1, 5, 3), A, lower, upper, 0, 3, sense)


def test_rates_are_the_slopes_of_the_optimum():
    kinks = walls = 0
    for problem in map(degenerate_problem, range(14)):
        solution = lpkit.solve(problem, exact=True)
        optimum, report = solution.exact().objective, solution.rhs_ranging()
        for i, line in enumerate(report.to_dict("records")):
            for column, step in (("rate_below", -STEP), ("rate_above", STEP)):
                given = exact_numbers(problem)
                given.row_lower[i] += step * (line["side"] != "<=")
                given.row_upper[i] += step * (line["side"] != ">=")
                moved = replace(problem, row_lower=given.row_lower, row_upper=given.row_upper)
                after = lpkit.solve(moved, exact=True)
                worst = np.inf if problem.sense == "min" else -np.inf
                change = after.exact().objective - optimum if after.status == "OPTIMAL" else worst
                assert line[column] == pytest.approx(float(change / step), abs=1e-9)
        gaps = abs(report["rate_above"] - report["rate_below"])
        kinks, walls = kinks + gaps.between(1e-6, 1e6).sum(), walls + np.isinf(gaps).sum()
    assert kinks > 3 and walls > 3
