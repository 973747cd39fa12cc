"""Vertices and faces, against enumeration in fractions, Euler's formula and HiGHS."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import lpkit
from lpkit.classroom.geometry.scene import Scene
from lpkit.classroom.geometry.solid import faces_of


def determinant(rows):
    return int(np.cross(rows[0], rows[1]) @ rows[2])


def exact_vertices(A, b):
    """Of A x <= b in whole numbers, by Cramer's rule."""
    found = set()
    for rows in map(list, combinations(range(len(b)), 3)):
        if divisor := determinant(A[rows]):
            replaced = (np.where(np.arange(3) == j, b[rows, None], A[rows]) for j in range(3))
            point = [Fraction(determinant(matrix), divisor) for matrix in replaced]
            if (A.astype(object) @ point <= b).all():
                found.add(tuple(point))
    return found


def as_set(points):
    return {tuple(Fraction(x).limit_denominator(10**4) for x in point) for point in points}


@pytest.mark.parametrize("seed", range(20))
def test_a_solid_has_the_exact_vertices_and_obeys_euler(seed):
    """Small whole numbers give many degenerate vertices, and sides that only touch."""
    random = np.random.default_rng(seed)
    A, b = random.integers(-2, 4, (6, 3)), random.integers(1, 7, 6)
    units = 10.0 ** random.integers(-3, 4, 3)
    problem = lpkit.Problem(np.ones(3), A / units, -np.inf, b, upper=3 * units)
    label, faces = faces_of(Scene(problem, {}, False))
    cube = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
    vertices = exact_vertices(np.vstack([A, cube]), np.r_[b, 3, 3, 3, 0, 0, 0])
    assert label == "feasible region"
    assert as_set(np.vstack([face.corners for face in faces]) / units) == vertices
    rings = [face.corners / units for face in faces]
    edges = [frozenset(as_set(ring[[k - 1, k]])) for ring in rings for k in range(len(ring))]
    assert all(edges.count(edge) == 2 for edge in edges)
    assert len(vertices) - len(set(edges)) + len(faces) == 2


def test_the_kind_of_region_is_that_which_highs_finds():
    labels = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        rows = random.integers(1, 6)
        A, b = random.integers(-2, 4, (rows, 3)), random.integers(-3, 7, rows)
        is_equation = random.random(rows) < 0.2
        lower = random.choice([0, 0, -np.inf], 3)
        problem = lpkit.Problem(np.ones(3), A, np.where(is_equation, b, -np.inf), b, lower)
        bounds = [(end, None) for end in lower]
        model = (A, b, A[is_equation], b[is_equation], bounds)
        expected = "the feasible region is empty"
        if linprog(np.zeros(3), *model).status == 0:
            is_bounded = all(linprog(c, *model).status == 0 for c in [*np.eye(3), -np.ones(3)])
            expected = "feasible region" + " (unbounded)" * (not is_bounded)
        labels.append(faces_of(Scene(problem, {}, False))[0])
        assert labels[-1] == expected, seed
    assert len(set(labels)) == 3


@pytest.mark.parametrize(
    ("A", "b", "corners"),
    [
        ([[1, 1, 1]], [2], {(2, 0, 0), (0, 2, 0), (0, 0, 2)}),
        ([[1, 1, 1], [1, -1, 0]], [2, 0], {(1, 1, 0), (0, 0, 2)}),
        ([[1, 1, 1], [0, 0, 0]], [0, 0], {(0, 0, 0)}),
    ],
)
def test_a_flat_region_is_one_face(A, b, corners):
    _, (face,) = faces_of(Scene(lpkit.Problem(np.ones(3), A, b, b), {}, False))
    assert as_set(face.corners) == corners and len(face.corners) == len(corners)


def test_too_many_sides_are_refused():
    with pytest.raises(lpkit.OptionError, match="up to 60 bounds"):
        Scene(lpkit.Problem(np.ones(3), np.ones((58, 3)), -np.inf, 1), {}, False)
