"""Verdicts on pairs of strategies, and the sentences that report them."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lpkit
from lpkit.study.report.summary import summary
from lpkit.study.report.tables import shown_end
from lpkit.study.report.text import report
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.pairs import BETWEEN, compared, holm, with_verdicts
from lpkit.study.statistics.ranking import harder_runs, rank
from tests.study.frames import timed

SIZES = np.geomspace(0.002, 2.0, 30)


def noisy(seed, factor=1.0, seeds=1, spread=0.1):
    noise = np.random.default_rng(seed).lognormal(0, spread, (len(SIZES), seeds))
    return factor * SIZES[:, None] * noise


def pair(runs, strategy="a", against="b", measure="time", baseline=None):
    return Findings(runs, baseline).pair(measure, strategy, against)


def opening(runs, baseline=None):
    return " ".join(summary(Findings(runs, baseline)))


def two_algorithms(**factors):
    """Names such as primal_full."""
    times = {name.replace("_", " "): noisy(k, it) for k, (name, it) in enumerate(factors.items())}
    runs = timed(**times)
    words = runs["strategy"].str.split()
    return runs.assign(options="algorithm=" + words.str[0], pricing=words.str[1])


@pytest.mark.parametrize(("models", "seeds"), [(8, 1), (8, 3), (1, 5)])
def test_equal_strategies_give_a_win_in_at_most_one_study_of_twenty(models, seeds):
    """Each rule suits some models, under every seed alike, but none is better on average."""
    random, studies = np.random.default_rng(0), 200
    index = pd.MultiIndex.from_product(
        [range(models), range(seeds)], names=["model", "permutation"]
    )
    pairs = {"primal": [(0, 1), (0, 2), (1, 2)], "dual": [(3, 4)]}
    wins = 0
    for _ in range(studies):
        costs = random.normal(0, 0.1, (5, models, seeds))
        costs += (models > 1) * random.normal(0, 0.4, (5, models, 1))
        means = costs.mean(axis=(1, 2))
        best = {BETWEEN: [(means[:3].argmin(), 3 + means[3:].argmin())]}
        rows = [
            compared(pd.Series((costs[a] - costs[b]).ravel(), index)) | {"family": family}
            for family, own in (pairs | best).items()
            for a, b in own
        ]
        wins += with_verdicts(pd.DataFrame(rows))["verdict"].isin(["win", "loss"]).any()
    assert wins <= 0.05 * studies


def test_a_win_has_the_figures_of_students_test():
    a, b = noisy(1, 0.8).ravel(), noisy(2).ravel()
    runs, test = timed(a=a, b=b).assign(iterations=9), stats.ttest_1samp(np.log(a / b), 0)
    found = pair(runs)
    assert found.verdict == "win" and found.paired_ratio == pytest.approx(stats.gmean(a / b))
    assert found.p == pytest.approx(2 * test.pvalue)
    students = np.exp(test.confidence_interval(0.975))
    assert [found.paired_low, found.paired_high] == pytest.approx(students)
    wins, losses = (b > 1.1 * a).sum(), (a > 1.1 * b).sum()
    assert (found.wins, found.ties, found.losses) == (wins, 30 - wins - losses, losses)


def test_holms_method_steps_down_until_a_test_fails():
    corrected, risks = holm(np.array([0.04, 0.01, 0.03, 0.005]), 0.05)
    assert corrected == pytest.approx([0.06, 0.03, 0.06, 0.02])
    assert risks == pytest.approx([0.05 / 2, 0.05 / 3, 0.05 / 2, 0.05 / 4])


def test_seeds_do_not_hide_the_spread_between_the_models():
    def with_seeds(seeds):
        a, b = noisy(1, seeds=seeds, spread=0.02)[:8], noisy(2, seeds=seeds, spread=0.02)[:8]
        a[0] *= 12  # the whole difference
        return pair(timed(a=a, b=b))

    one, three = with_seeds(1), with_seeds(3)
    assert one.verdict == three.verdict == "undecided" and three.models == 8
    assert three.paired_high == pytest.approx(one.paired_high, rel=0.05)


def test_a_study_of_one_model_speaks_of_it_alone():
    runs = timed(a=noisy(1, 0.5, 5)[9:10], b=noisy(2, 1, 5)[9:10])
    assert pair(runs).verdict == "win" and "speaks of the model m0 alone" in opening(runs)


def test_a_tie_takes_a_narrow_interval():
    assert pair(timed(a=SIZES, b=1.01 * SIZES)).verdict == "tie"
    assert pair(timed(a=noisy(1, spread=0.5), b=noisy(2))).verdict == "undecided"
    assert pair(timed(a=SIZES[:2], b=9 * SIZES[:2])).verdict == "untested"
    assert "no strategy can be said to lead" in opening(timed(a=SIZES[:2], b=9 * SIZES[:2]))


@pytest.mark.parametrize("seed", range(8))
def test_no_verdict_contradicts_its_interval_or_its_p(seed):
    random = np.random.default_rng(seed)
    times = {name: noisy(seed + 9 * k, random.uniform(0.9, 1.1)) for k, name in enumerate("abcd")}
    times["a"][random.random(30) < 0.2] = np.nan
    for row in Findings(timed(**times)).pairs.itertuples():
        low, high = float(shown_end(row.paired_low)), float(shown_end(row.paired_high))
        assert (row.p < 0.05) == (high < 1 or low > 1)
        assert {
            "win": high < 1,
            "loss": low > 1,
            "mixed": high < 1 or low > 1,
            "tie": row.paired_low > 1 / 1.05 and row.paired_high < 1.05,
            "undecided": low < 1 < high,
        }[row.verdict]


def test_only_the_planned_questions_are_tested():
    runs = two_algorithms(primal_full=3, primal_devex=2, dual_full=1.5, dual_devex=1)
    findings, names = Findings(runs), runs["strategy"].unique()
    tested = [
        it
        for it in itertools.combinations(names, 2)
        if findings.pair("time", *it).verdict == "loss"
    ]
    assert tested == [(names[0], names[1]), (names[1], names[3]), (names[2], names[3])]
    assert findings.pair("time", "primal full", "dual devex").verdict == "untested"
    assert pair(runs, "primal full", "dual devex", baseline="dual devex").verdict == "loss"
    assert findings.ranking["best_place"].to_dict() == dict(zip(names, [2, 1, 2, 1], strict=True))


def test_the_report_opens_with_an_answer_for_each_algorithm():
    runs = two_algorithms(primal_full=3, primal_devex=2, dual_full=1.5, dual_devex=1)
    primal, dual, between = summary(Findings(runs))
    factor = pair(runs, "primal devex", "primal full").paired_ratio
    expected = f"devex is the fastest. Against Dantzig's rule it takes {factor:.2f} times as long"
    assert primal.startswith(f"Primal simplex: {expected}") and dual.startswith(
        "Dual simplex: devex"
    )
    assert between.startswith("In time, dual devex beats primal devex")


def test_with_a_baseline_it_opens_with_each_strategy_against_that():
    first, second = summary(Findings(timed(a=SIZES, b=2 * SIZES, c=4 * SIZES), "b"))
    assert first.startswith("In time, a beats b: it takes 0.50 times as long")
    assert second.startswith("In time, c loses to b") and second.endswith("which is a loss.")


@pytest.mark.parametrize(
    ("status", "in_time", "in_iterations", "cause"),
    [
        ("TIME_LIMIT_REACHED", "mixed", "win", "The time limit of 10 s stopped 1 run"),
        ("ITERATION_LIMIT_REACHED", "win", "mixed", "The iteration limit stopped 1 run"),
    ],
)
def test_a_limit_counts_only_in_its_own_measure(status, in_time, in_iterations, cause):
    a = noisy(1, 0.5)
    a[-1] = np.nan
    runs = timed(a=a, b=noisy(2)).replace({"status": {"TIME_LIMIT_REACHED": status}})
    verdicts = [pair(runs, measure=measure).verdict for measure in ("time", "iterations")]
    assert verdicts == [in_time, in_iterations] and cause in opening(runs)


def test_time_outs_make_no_loss_of_an_interval_that_includes_one():
    a = noisy(1)
    a[10:] = np.nan
    runs = timed(a=a, b=noisy(2))
    assert pair(runs).verdict == "undecided" and pair(runs).losses >= 20
    assert list(rank(runs).index) == ["b", "a"] and "20 of a" in opening(runs)


def test_the_harder_models_favour_neither_strategy():
    a, b = 0.01 * np.random.default_rng(0).lognormal(0, 0.5, (2, 400))
    harder = harder_runs(timed(a=a, b=b))
    assert set(harder["model"]) == {f"m{n}" for n in np.flatnonzero(a * b > 0.01**2)}
    assert pair(harder).verdict == "undecided"


def test_steepest_edge_beats_dantzig_in_pivots():
    kinds = ["production", "blending", "transport", "multicommodity", "assignment", "l1fit"]
    models = [f"builtin/{kind}-{size}" for kind in kinds for size in ("small", "medium")]
    runs = lpkit.compare(
        models, algorithm="primal", pricing=["full", "steepestedge"], workers=0
    ).runs
    assert pair(runs, "primal steepestedge", "primal full", "iterations").verdict == "win"


def test_a_study_without_a_time_limit_says_so():
    runs = timed(a=SIZES).assign(time_limit=np.inf)
    assert "30 models of your own; no time limit\n" in report(Findings(runs), [])
