"""`exact=True`, on models whose answers lie below the tolerances."""

import itertools
import random
from fractions import Fraction as F

import numpy as np
import pytest

import lpkit
from lpkit.methods.simplex.accuracy import exact_refinement

INF, TINY = np.inf, F(1, 10**25)


def blurred(seed):
    """Small whole numbers, with ties that only the 25th digit breaks."""
    draw = random.Random(seed).randint
    c, b, *A = ([draw(-1, 2) + TINY * draw(-9, 9) for _ in range(n)] for n in (2, 4, 2, 2, 2, 2))
    return c, b, A


def best_corner(c, b, A):
    lines = [*zip(A, b, strict=True), ([1, 0], 1), ([0, 1], 1), ([-1, 0], 0), ([0, -1], 0)]
    values = []
    for ((p, q), r), ((s, t), u) in itertools.combinations(lines, 2):
        if det := F(p * t - q * s):
            x, y = (r * t - q * u) / det, (p * u - r * s) / det
            if all(a[0] * x + a[1] * y <= side for a, side in lines):
                values.append(c[0] * x + c[1] * y)
    return max(values, default=None)


@pytest.mark.parametrize(
    ("options", "rounds"), [({}, 10), ({"algorithm": "ip"}, 10), ({"textbook": True}, 0)]
)
def test_the_verdict_is_that_of_all_corners(options, rounds, monkeypatch):
    monkeypatch.setattr(exact_refinement, "MOST_ROUNDS", rounds)
    mended = 0
    for c, b, A in map(blurred, range(40)):
        problem, best = lpkit.Problem(c, A, -INF, b, 0, 1, "max"), best_corner(c, b, A)
        solution = lpkit.solve(problem, exact=True, **options)
        assert solution.status == ("INFEASIBLE" if best is None else "OPTIMAL")
        assert best is None or (solution.exact().is_optimal and solution.exact().objective == best)
        mended += "after 0 more" not in solution.notes[-1]
    assert mended > 5


def test_verdicts_that_floats_get_wrong():
    for problem, status in (
        (lpkit.Problem([1], [[1]], 10**17 + 1, INF, 0, 10**17), "INFEASIBLE"),
        (lpkit.Problem([1], [[1]], 1 + TINY, 1), "INFEASIBLE"),
        (lpkit.Problem([1, -1 - TINY], [[1, -1]], 0, INF), "UNBOUNDED"),
    ):
        assert lpkit.solve(problem).status == "OPTIMAL"
        assert lpkit.solve(problem, exact=True).status == status
    closing = lpkit.Problem([-1, 0], [[1, -1], [-1, 1 + TINY]], -INF, 1)
    assert lpkit.solve(closing).status == "UNBOUNDED"
    assert lpkit.solve(closing, exact=True).exact().objective == -1 - 2 / TINY


def test_bounds_that_round_to_one_float():
    for sense, end in (("min", 1), ("max", 1 + TINY)):
        for bounds in ((1, 1 + TINY, 0, 2), (0, 2, 1, 1 + TINY)):
            exact = lpkit.solve(lpkit.Problem([1], [[1]], *bounds, sense), exact=True).exact()
            assert exact.is_optimal and exact.objective == end


def test_a_solver_goes_on_exactly():
    solver = lpkit.Solver(lpkit.Problem([1, 1], [[1, 1]], 1, INF), exact=True)
    for costs in ([1, 1 + TINY], [1 + TINY, 1], [1, 1 + TINY]):
        solver.set_costs([0, 1], costs)
        assert solver.solve().x.tolist() == [cost == 1 for cost in costs]


def test_a_limit_is_no_verdict():
    costs = [1, 1 - TINY, 1 - TINY, 1] * 2
    problem = lpkit.Problem(costs, np.kron(np.eye(4), [1, 1]), 1, INF)
    needed = lpkit.solve(problem, textbook=True).iterations
    for limit in (1, needed + 1):
        solution = lpkit.solve(problem, textbook=True, exact=True, maxiter=limit)
        assert solution.status == "ITERATION_LIMIT_REACHED"
        assert solution.notes[-1] == exact_refinement.NOT_EXACT


def test_what_cannot_be_exact_is_refused():
    problem = lpkit.Problem([1], [[3]], 1, INF, integer=True)
    for options, word in (({}, "linear"), ({"crossover": False}, "basis"), ({"iis": True}, "iis")):
        with pytest.raises(lpkit.OptionError, match=word):
            lpkit.solve(problem, exact=True, **options)
    with pytest.raises(lpkit.OptionError, match="exact"):
        lpkit.Stepper(problem, exact=True, relaxint=True)
    assert lpkit.solve(problem, exact=True, relaxint=True).exact().objective == F(1, 3)
