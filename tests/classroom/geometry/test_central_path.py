"""The central path against its defining equations."""

import numpy as np
import pytest
from scipy.linalg import null_space

import lpkit
from lpkit.classroom.geometry.central_path import NoCentralPath, central_path
from lpkit.classroom.geometry.scene import Scene

MUS = np.geomspace(100, 1e-4, 25)


def random_model(seed):
    """Strictly feasible at `inside`, and so is its dual. It has bounds of every kind."""
    random = np.random.default_rng(seed)
    n = 2 + seed % 2
    A, inside = random.integers(-3, 5, (4, n)), random.integers(-3, 4, n)
    rows = np.vstack([A, np.eye(n)])
    gaps = random.choice([1, 2, 5, np.inf, np.inf], (2, len(rows)))
    if seed % 3 == 0:
        gaps[:, random.integers(len(rows))] = 0
    lower, upper = rows @ inside - gaps[0], rows @ inside + gaps[1]
    duals = random.integers(1, 4, gaps.shape) * np.isfinite(gaps)
    sign, sense = ((1, "min"), (-1, "max"))[random.integers(2)]
    c = sign * (duals[0] - duals[1]) @ rows
    problem = lpkit.Problem(c, A, lower[:4], upper[:4], lower[4:], upper[4:], sense)
    return problem, sign * c, rows, lower, upper


@pytest.mark.parametrize("seed", range(30))
def test_each_point_is_feasible_and_has_feasible_duals_of_mu_over_its_gaps(seed):
    problem, cost, rows, lower, upper = random_model(seed)
    is_equation = lower == upper
    is_bound = ~is_equation & rows.any(axis=1)
    along = null_space(np.vstack([rows[is_equation], 0 * cost]))
    for mu, x in zip(MUS, central_path(problem, MUS), strict=True):
        assert rows[is_equation] @ x == pytest.approx(lower[is_equation], abs=1e-8)
        gaps = np.array([rows @ x - lower, upper - rows @ x])[:, is_bound]
        assert (gaps > 0).all()
        duals = mu / gaps
        unexplained = cost - (duals[0] - duals[1]) @ rows[is_bound]
        assert unexplained @ along == pytest.approx(0, abs=1e-6 * duals.max())


def test_the_path_in_a_square_has_its_closed_form():
    """c = mu / x - mu / (1 - x) is a quadratic equation."""
    c, mu = np.array([1.0, 3.0]), MUS[:, None]
    expected = (c + 2 * mu - np.sqrt(c**2 + 4 * mu**2)) / (2 * c)
    square = lpkit.Problem(c, np.zeros((0, 2)), [], [], upper=1)
    assert central_path(square, MUS) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("unit", [1e-4, 1, 1e5])
def test_the_drawn_path_leads_from_the_centre_to_the_middle_of_the_optimal_face(unit):
    problem = lpkit.Problem([1, 1, 0], [[1, 1, 1]], -np.inf, 4 * unit, sense="max")
    path = Scene(problem, {}, True).central / unit
    assert path[0] == pytest.approx([1, 1, 1], abs=0.01)
    assert path[-1] == pytest.approx([2, 2, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (lpkit.Problem([1, 1], [[1, 1]], -np.inf, -1), "no point is"),
        (lpkit.Problem([1, 1], [[1, 1]], -np.inf, 0), "no point is"),
        (lpkit.Problem([1, 1], [[0, 0]], 1, 2), "no point is"),
        (lpkit.Problem([-1, -1], [[1, -1]], -1, 1), "no point of the dual"),
        (lpkit.Problem([1, 0], [[1, 1]], 1, np.inf), "no point of the dual"),
    ],
)
def test_without_both_interiors_there_is_no_path(problem, reason):
    with pytest.raises(NoCentralPath, match=reason):
        central_path(problem, MUS)
