"""The ratio tests on given breakpoints, against sorting."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpkit
from lpkit.methods.simplex.breakpoints import Breakpoints, add_breakpoint, start_breakpoints


def choice_of(test, gaps, pivots, losses=np.inf, slope=1.0):
    count = len(gaps)
    points = Breakpoints(count)
    start_breakpoints(points, slope, 1e-7)
    for k, numbers in enumerate(np.broadcast(gaps, pivots, losses)):
        add_breakpoint(points, count - k, *numbers)
    test.allocate(count)
    return test.choose(points)


def test_harris_gives_up_a_tiny_first_pivot_and_the_textbook_does_not():
    gaps, pivots = [1e-6, 1.0001, 5], [1e-6, 1, 2]
    assert choice_of(lpkit.ratio.Textbook(), gaps, pivots) == 0
    assert choice_of(lpkit.ratio.Harris(), gaps, pivots) == 1
    assert choice_of(lpkit.ratio.BoundFlipping(), gaps, pivots) == 1


def test_textbook_ties():
    gaps, pivots = [2, 4, 1, 9], [2, 4, 1, 1]
    assert choice_of(lpkit.ratio.Textbook(), gaps, pivots) == 1
    assert choice_of(lpkit.ratio.Textbook(ties="index"), gaps, pivots) == 2


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 9), st.sampled_from([1, 2, 3, np.inf])), max_size=40),
    st.integers(0, 30),
)
def test_the_long_step_ends_where_the_slope_runs_out(breakpoints, slope):
    ratios, losses = np.array(breakpoints).reshape(-1, 2).T
    chosen = choice_of(lpkit.ratio.BoundFlipping(), 2 * ratios, 2.0, losses, slope + 0.5)
    ends = [ratio for ratio in sorted(ratios) if losses[ratios <= ratio].sum() > slope + 0.5]
    assert (chosen == -1) if not ends else (ratios[chosen] == ends[0])


def test_the_long_step_walks_back_from_a_tiny_pivot():
    pivots = np.array([1, 1, 1e-5])
    assert (
        choice_of(lpkit.ratio.BoundFlipping(), [1, 2, 3] * pivots, pivots, [1, 1, np.inf], 9) == 1
    )


def test_bound_flipping_solves_a_knapsack_in_one_pivot():
    costs = np.arange(1.0, 51)
    problem = lpkit.Problem(costs, np.ones((1, 50)), 20.5, np.inf, 0, 1)
    long, short = (
        lpkit.solve(problem, textbook=True, ratio_test=t) for t in ("boundflipping", "harris")
    )
    assert long.objective == short.objective == pytest.approx(210 + 21 / 2)
    assert (long.iterations, short.iterations) == (1, 21)
    assert next(iter(long.log)).flips == 20


def test_the_primal_long_step_mends_many_rows_in_one_pivot():
    problem = lpkit.Problem([1], np.ones((10, 1)), np.arange(1, 11), np.inf)
    long, short = (
        lpkit.solve(problem, algorithm="primal", textbook=True, ratio_test=test)
        for test in ("boundflipping", "harris")
    )
    assert (long.iterations, short.iterations, long.objective) == (1, 10, 10)
