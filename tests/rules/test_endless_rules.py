"""A rule that is slow, or never returns, does not keep a solve or a study from its limit."""

import os
import signal
import threading
import time

import numba
import numpy as np
import pytest

import lpkit
from lpkit.methods.simplex.plugins import user_rules as supervision
from lpkit.rules import kernel
from tests import oracles

PROBLEM = oracles.covering_problem(40, 80)


@pytest.fixture(autouse=True)
def little_grace(monkeypatch):
    monkeypatch.setattr(supervision, "GRACE_SECONDS", 0.02)


class Endless(lpkit.pricing.DualFull):
    @kernel
    def update(self, lp, row, entering):
        while lp.rows == 40 and lp.iterations == 6:
            self.weight[row] = 1.0


@pytest.mark.parametrize("options", [{"textbook": True}, {}])
def test_maxtime_ends_a_loop_and_leaves_the_last_point(options):
    solution = lpkit.solve(PROBLEM, pricing=Endless(), maxtime=0.1, **options)
    assert (solution.status, solution.iterations) == ("TIME_LIMIT_REACHED", 6)
    assert "a loop in update" in solution.notes[0] and __file__ in solution.notes[0]
    expected = lpkit.solve(PROBLEM, pricing="full", maxiter=6, **options)
    np.testing.assert_allclose(solution.x, expected.x, atol=1e-9)


def test_ctrl_c_ends_a_loop():
    def press_soon(line):
        if line.iteration == 6:
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()

    solution = lpkit.solve(PROBLEM, pricing=Endless(), callback=press_soon, maxtime=20)
    assert solution.status == "ABORTED" and "request to stop" in solution.notes[0]


@pytest.mark.parametrize("is_at_a_node", [False, True])
def test_a_loop_in_branch_and_cut_is_an_error(is_at_a_node):
    weights = np.random.default_rng(1).integers(20, 99, (3, 14))
    problem = lpkit.Problem(-weights.sum(0), weights, 0, 401, upper=1, integer=[True] * 14)

    class Stuck(lpkit.pricing.DualFull):
        at_a_node: bool = is_at_a_node

        @kernel
        def update(self, lp, row, entering):
            while (lp.perturbation == 0) == self.at_a_node:
                pass

    with pytest.raises(lpkit.StrategyError, match="may never end"):
        lpkit.solve(problem, pricing=Stuck(), maxtime=0.3)


def test_a_slow_rule_is_stopped_between_its_iterations():
    class Slow(lpkit.pricing.DualFull):
        def update(self, lp, row, entering):
            time.sleep(0.05)

    solution = lpkit.solve(PROBLEM, pricing=Slow(), maxtime=0.25, timetype="real")
    assert solution.status == "TIME_LIMIT_REACHED" and solution.iterations <= 6


def test_a_study_in_this_process_says_why_a_run_ended():
    runs = lpkit.compare(PROBLEM, pricing=Endless(), maxtime=0.1, workers=0, progress=False).runs
    assert runs["outcome"][0] == "unfinished" and "may never end" in runs["notes"][0]


def test_a_worker_ends_what_a_solve_cannot_and_the_study_goes_on():
    @numba.njit(nogil=True)
    def spin(values):
        while values[0] > 0:
            values[0] += 1

    class Spinning(lpkit.pricing.DualFull):
        def update(self, lp, row, entering):
            if lp.rows == 40:
                spin(self.weight)

    rules = [Spinning(), "devex"]
    study = lpkit.compare(
        PROBLEM, algorithm="dual", pricing=rules, maxtime=0.1, workers=1, progress=False
    )
    assert study.runs["outcome"].tolist() == ["failed", "solved"]
    assert "s after maxtime" in str(study) and f"in update ({__file__}" in study.runs["notes"][0]
