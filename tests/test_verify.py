"""The final checks refuse false evidence."""

import numpy as np
import pytest

import lpkit
from lpkit.model import Point, minimisation_of
from lpkit.verify import Residuals, farkas_proof, improving_ray


def model(*arguments):
    return minimisation_of(lpkit.Problem(*arguments))


@pytest.mark.parametrize(
    ("x", "dual", "primal_excess", "dual_excess"),
    [
        ([2, 0], 1, 0, 0),
        ([1.5, 0], 1, 0.5, 0),
        ([3, -1], 1, 1, 0),
        ([0, 2], 1, 0, 1),
        ([2, 0], 3, 0, 2),
        ([np.nan, 0], 1, np.inf, np.inf),
    ],
)
def test_residuals(x, dual, primal_excess, dual_excess):
    point = Point(lpkit.Status.OPTIMAL, np.array(x, float), np.array([dual], float), None)
    residuals = Residuals(model([1, 2], [[1, 1]], 2, np.inf), point, 1e-6)
    assert residuals.primal_excess == pytest.approx(primal_excess)
    assert residuals.dual_excess == pytest.approx(dual_excess)


def test_farkas_proofs():
    conflict = model([0, 0], [[1, 1], [1, 1]], [2, -np.inf], [np.inf, 1])
    assert list(farkas_proof(conflict, np.array([3.0, -3]), True)) == [1, -1]
    for wrong in ([-1.0, 1], [1, -0.9], [1, -3], [0.0, 0]):
        assert farkas_proof(conflict, np.array(wrong), True) is None


def test_rays():
    strip = model([-1, 0], [[1, -1]], -1, 1)
    assert list(improving_ray(strip, np.array([2.0, 2]), True)) == [1, 1]
    for wrong in ([1.0, 0], [-1.0, -1], [1, 1.001]):
        assert improving_ray(strip, np.array(wrong), True) is None
    assert improving_ray(model([1, -1], [[1, -1]], -1, 1), np.ones(2), True) is None
