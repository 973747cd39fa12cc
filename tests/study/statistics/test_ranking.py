import numpy as np
import pytest

from lpkit.study.statistics.ranking import penalised, profile_costs, rank
from tests.study.frames import frame_of


def frame(*runs, time_limit=10.0):
    columns = ["model", "strategy", "outcome", "iterations", "time"]
    return frame_of(dict(zip(columns, run, strict=True), time_limit=time_limit) for run in runs)


def test_means():
    ranking = rank(frame(("a", "s", "solved", 0, 0.03), ("b", "s", "solved", 990, 0.99)))
    assert ranking.loc["s", "iterations"] == pytest.approx((10 * 1000) ** 0.5 - 10)
    assert ranking.loc["s", "time"] == pytest.approx((0.04 * 1.0) ** 0.5 - 0.01)


@pytest.mark.parametrize("outcome", ["unfinished", "wrong", "failed"])
def test_stopping_early_never_pays(outcome):
    runs = frame(("a", "quits", outcome, 1, 0.001), ("a", "slow", "solved", 500, 9.0))
    ranking = rank(runs)
    assert list(ranking.index) == ["slow", "quits"]
    assert ranking.loc["quits", [outcome, "solved"]].tolist() == [1, 0]
    assert ranking.loc["quits", ["iterations", "time"]].tolist() == pytest.approx([1000, 20])
    assert profile_costs(runs, "iterations").loc["a", 0].tolist() == [np.inf, 500]
    assert profile_costs(runs, "iterations", shift=10).loc["a", 0].tolist() == [np.inf, 510]


def test_a_run_without_figures_or_a_time_limit_is_penalised_too():
    runs = frame(("a", "s", "failed", None, None), ("a", "t", "solved", 7, 3.0), time_limit=np.inf)
    assert penalised(runs, "time").tolist() == [6, 3]
    assert penalised(runs, "iterations").tolist() == [14, 7]


def test_the_iteration_limit_causes_no_penalty_in_time():
    runs = frame(("a", "s", "unfinished", 5, 0.1), ("a", "t", "solved", 7, 3.0))
    runs.loc[0, "status"] = "ITERATION_LIMIT_REACHED"
    assert penalised(runs, "time").tolist() == [0.1, 3]
    assert penalised(runs, "iterations").tolist() == [14, 7]


def test_among_equals_the_faster_comes_first():
    runs = frame(("a", "slow", "solved", 1, 2.0), ("a", "fast", "solved", 9, 1.0))
    assert list(rank(runs).index) == ["fast", "slow"]
