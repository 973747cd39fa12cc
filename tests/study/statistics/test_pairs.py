"""Verdicts on pairs of strategies, and the sentences that report them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lpkit
from lpkit.study.report.summary import summary
from lpkit.study.report.tables import shown_ranking
from lpkit.study.report.text import report
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.pairs import compared, comparisons, differences, interval
from lpkit.study.statistics.ranking import harder_runs, rank
from tests.study.frames import timed

SIZES = np.geomspace(0.002, 2.0, 30)


def noisy(seed, factor=1.0, seeds=1):
    noise = np.random.default_rng(seed).lognormal(0, 0.1, (len(SIZES), seeds))
    return factor * SIZES[:, None] * noise


def pair(runs, strategy="a", against="b"):
    return Findings(runs).against(against, "time").set_index("strategy").loc[strategy]


@pytest.mark.parametrize("seeds", [1, 3])
def test_copies_are_a_tie_in_nine_studies_of_ten(seeds):
    index = pd.MultiIndex.from_product([SIZES, range(seeds)], names=["model", "permutation"])
    studies = np.random.default_rng(0).normal(0, 0.15, (100, len(index)))
    verdicts = [compared(pd.Series(logs, index), comparisons(2))["verdict"] for logs in studies]
    assert verdicts.count("tie") >= 90


def test_a_win_has_the_figures_of_the_textbook_tests():
    a, b = noisy(1, 0.8).ravel(), noisy(2).ravel()
    found, logs = pair(timed(a=a, b=b)), np.log(a / b)
    assert found.verdict == "win" and found.paired_ratio == pytest.approx(stats.gmean(a / b))
    assert found.p == pytest.approx(2 * stats.wilcoxon(logs).pvalue)
    students = np.exp(stats.ttest_1samp(logs, 0).confidence_interval(0.975))
    assert [found.paired_low, found.paired_high] == pytest.approx(students)
    wins, losses = (b > 1.1 * a).sum(), (a > 1.1 * b).sum()
    assert (found.wins, found.ties, found.losses) == (wins, 30 - wins - losses, losses)


def test_more_pairs_ask_for_more_evidence():
    two = {"a": noisy(1, 0.93), "b": noisy(2)}
    few, many = pair(timed(**two)), pair(timed(**two, c=noisy(3), d=noisy(4), e=noisy(5)))
    assert many.p == pytest.approx(10 * few.p)
    assert many.paired_low < few.paired_low < few.paired_high < many.paired_high


def test_a_steady_hundredth_is_a_tie_and_shares_its_place():
    findings = Findings(timed(a=SIZES, b=1.01 * SIZES, c=2 * SIZES))
    assert shown_ranking(findings.ranking)["place"].tolist() == ["1-2", "1-2", "3"]
    opening = " ".join(summary(findings))
    assert "no single strategy leads in time: a is tied with b." in opening
    assert "c loses to a: it takes 2.00 times as long" in opening
    assert "cannot support a difference in time between a and b." in opening


def test_a_clear_lead_opens_the_report():
    text = report(Findings(timed(b=noisy(1, 1.5), a=noisy(2))), [])
    assert text.startswith("On 30 models of your own, a leads in time.\nIn time, b loses to a")
    assert "b apart from a is more pivots" in text and "harder models, a leads in time" in text


def test_a_few_models_give_no_verdict():
    findings = Findings(timed(a=SIZES[:6], b=9 * SIZES[:6]))
    assert set(findings.pairs["verdict"]) == {"untested"}
    assert "a verdict takes at least 7 solved models" in summary(findings)[0]
    assert pair(timed(a=SIZES[:7], b=9 * SIZES[:7])).verdict == "win"


@pytest.mark.parametrize("seeds", [1, 3])
@pytest.mark.parametrize("kept", [0, 5, 15])
def test_giving_up_on_its_worst_models_saves_no_strategy(kept, seeds):
    a, b = noisy(1, seeds=seeds), noisy(2, seeds=seeds)
    a[kept:] = np.nan
    assert pair(timed(a=a, b=b)).verdict == "loss"


def test_the_faster_of_two_does_not_win_if_it_solves_fewer():
    a = noisy(1, 0.5)
    a[-1] = np.nan
    runs = timed(a=a, b=noisy(2))
    assert pair(runs).verdict == "mixed" and pair(runs).losses == 1
    assert "but solves 29 models against 30" in " ".join(summary(Findings(runs)))


def test_unsolved_runs_do_not_narrow_an_interval():
    def widths(runs):
        own, found = rank(runs).loc["a"], differences(runs).iloc[-1]
        spans = (own.time_high + 0.01) / (own.time_low + 0.01), found.high / found.low
        return [*spans, found.paired_high / found.paired_low]

    a, b = noisy(1, seeds=3), noisy(2, seeds=3)
    alone = widths(timed(a=a[:10], b=b[:10]))
    a[10:] = b[10:] = np.nan
    assert widths(timed(a=a, b=b)) == pytest.approx(alone)


def test_the_harder_models_favour_neither_strategy():
    random = np.random.default_rng(0)
    a, b = 0.01 * random.lognormal(0, 0.5, (2, 400))
    harder = harder_runs(timed(a=a, b=b))
    assert set(harder["model"]) == {f"m{n}" for n in np.flatnonzero(a * b > 0.01**2)}
    assert pair(harder).verdict == "tie"


def test_steepest_edge_beats_dantzig_in_pivots():
    kinds = ["production", "blending", "transport", "multicommodity", "assignment", "l1fit"]
    models = [f"builtin/{kind}-small" for kind in kinds]
    rules = {"algorithm": "primal", "pricing": ["full", "steepestedge"], "workers": 0}
    runs = lpkit.compare(models, seeds=4, **rules).runs
    assert Findings(runs).against("primal full", "iterations")["verdict"].tolist() == ["win"]


def test_the_baseline_is_answered_on_the_harder_models_and_in_iterations():
    runs = timed(a=SIZES, b=2 * SIZES, c=4 * SIZES, d=4 * SIZES)
    runs.loc[runs["strategy"] == "d", "iterations"] //= 2
    opening = " ".join(summary(Findings(runs, "b")))
    assert "On those models, the verdict against b is: win for a; loss for c and d." in opening
    assert "In iterations, the verdict against b is: win for a; tie for d; loss for c." in opening


def test_the_opening_counts_the_unsolved_runs():
    nothing = np.full((8, 3), np.nan)
    opening = " ".join(summary(Findings(timed(a=nothing, b=nothing))))
    assert "Unsolved runs (48 of 48)" in opening
    assert "solved under at least two seeds" in opening and "or several seeds" not in opening
    assert "Unsolved" not in " ".join(summary(Findings(timed(a=SIZES, b=SIZES))))


def test_a_study_without_a_time_limit_says_so():
    runs = timed(a=SIZES).assign(time_limit=np.inf)
    assert "30 models of your own; no time limit\n" in report(Findings(runs), [])


def test_an_interval_on_few_models_misses_as_rarely_as_it_claims():
    studies = np.random.default_rng(0).normal(size=(1000, 7))
    ends = np.array([interval(pd.Series(logs), 0.025, has_seeds=False) for logs in studies])
    assert 15 <= ((ends[:, 0] > 0) | (ends[:, 1] < 0)).sum() <= 35
