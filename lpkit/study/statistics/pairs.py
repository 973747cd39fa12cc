"""Strategies two at a time: which differences the runs support, and which are ties."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import scipy

from lpkit.study.statistics.ranking import CONFIDENCE, by_instance, log_costs, margin, rank

FLOORS = {"iterations": 1.0, "time": 1e-4}
"""Paired ratios have no shift, which would shrink them on every short run; nor a zero, though."""

NEGLIGIBLE = 1.02
"""A smaller ratio is a tie however steady it is: the order of the runs can cause as much."""

CLOSE = 1.1
"""On a single model, a smaller ratio is neither a win nor a loss."""

MOST_FOR_EXACT_TEST = 50
VERDICTS = {-1: "win", 0: "tie", 1: "loss"}
COLUMNS = [
    *("measure", "strategy", "against", "ratio", "low", "high", "noise", "verdict"),
    *("both_solved", "paired_ratio", "paired_low", "paired_high", "p", "wins", "ties", "losses"),
]


def comparisons(strategies: int) -> int:
    """Bonferroni's divisor: every pair is compared in every measure."""
    return max(1, strategies * (strategies - 1) // 2) * len(FLOORS)


def fewest_models(risk: float) -> int:
    """With fewer, not even a win on every model is unlikely enough to be more than chance."""
    return int(np.ceil(np.log2(2 / risk)))


def differences(runs: pd.DataFrame) -> pd.DataFrame:
    """Each strategy against each that ranks above it. The runs are paired by model and seed.

    `ratio`, `low` and `high` are of the ranking's means, with their shifts and penalties.
    """
    rows, ranked = [], rank(runs).index
    for measure, floor in FLOORS.items():
        spent = np.log(runs[measure].astype(float).clip(lower=floor))
        costs = by_instance(runs, spent.where(runs["outcome"] == "solved", np.inf))
        shifted = log_costs(runs, measure)
        for above, below in combinations(ranked, 2):
            excess, of_means = costs[below] - costs[above], shifted[below] - shifted[above]
            half = margin(of_means[np.isfinite(excess)])
            ratio, low, high = np.exp(of_means.mean() + np.array([0.0, -half, half]))
            row = {"measure": measure, "strategy": below, "against": above}
            row |= {"ratio": ratio, "low": low, "high": high}
            rows.append(row | compared(excess, comparisons(len(ranked))))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"noise": "boolean"})


def compared(excess: pd.Series, count: int) -> dict[str, Any]:
    """`excess` is the logarithm of one strategy's cost over another's, by model and seed: infinite
    where only one of them solved it, and NaN where neither did. It is one of `count` tests."""
    risk, solved = (1 - CONFIDENCE) / count, excess[np.isfinite(excess)]
    has_seeds = excess.index.get_level_values("permutation").nunique() > 1
    low, high = interval(solved, risk, has_seeds)
    p, by_ranks = signed_rank_test(excess.dropna().to_numpy())
    by_ranks *= p <= risk
    by_solved = int(np.sign((excess == np.inf).sum() - (excess == -np.inf).sum()))

    sign = (int(low > 0) - int(high < 0)) * int(abs(solved.mean()) >= np.log(NEGLIGIBLE))
    if not has_seeds and sign != by_ranks:
        sign = 0
    if by_solved and by_ranks == by_solved:  # giving up on its worst models saves no strategy
        sign = by_solved
    verdict = "mixed" if sign * by_solved < 0 else VERDICTS[sign]
    if verdict == "tie" and np.isnan(low):
        verdict = "untested"

    wins, losses = int((excess < -np.log(CLOSE)).sum()), int((excess > np.log(CLOSE)).sum())
    return {
        "noise": None if verdict == "untested" else verdict == "tie",
        "verdict": verdict,
        "both_solved": len(solved),
        "paired_ratio": np.exp(solved.mean()),
        "paired_low": np.exp(low),
        "paired_high": np.exp(high),
        "p": min(1.0, p * count),
        "wins": wins,
        "ties": len(excess) - wins - losses,
        "losses": losses,
    }


def interval(values: pd.Series, risk: float, has_seeds: bool) -> tuple[float, float]:
    """Student's, for the mean: from the spread between each model's seeds, or else between the
    models. A percentile bootstrap on a dozen models misses several times as often as it claims."""
    if has_seeds:
        half = margin(values, risk)
    elif len(values) < fewest_models(risk):
        half = np.nan
    else:
        half = scipy.special.stdtrit(len(values) - 1, 1 - risk / 2) * values.sem()
    return values.mean() - half, values.mean() + half


def signed_rank_test(excess: np.ndarray) -> tuple[float, int]:
    """Wilcoxon's p, and the sign that the ranks lean to. It needs only the order of the
    differences, so an unsolved run takes part without a penalty, as the worst of losses."""
    excess = excess[excess != 0]
    if not len(excess):
        return 1.0, 0
    ranks = np.sign(excess) * scipy.stats.rankdata(np.abs(excess))
    method = "exact" if len(ranks) <= MOST_FOR_EXACT_TEST else "auto"
    return float(scipy.stats.wilcoxon(ranks, method=method).pvalue), int(np.sign(ranks.sum()))


def both_ways(pairs: pd.DataFrame) -> pd.DataFrame:
    """The pairs and their mirror images, by measure, strategy and the one that it is against."""
    mirrored = pairs.assign(
        strategy=pairs["against"],
        against=pairs["strategy"],
        verdict=pairs["verdict"].replace({"win": "loss", "loss": "win"}),
        paired_ratio=1 / pairs["paired_ratio"],
        paired_low=1 / pairs["paired_high"],
        paired_high=1 / pairs["paired_low"],
        wins=pairs["losses"],
        losses=pairs["wins"],
    )
    return pd.concat([pairs, mirrored], ignore_index=True).drop(columns=["ratio", "low", "high"])


def places(pairs: pd.DataFrame, strategies: pd.Index, measure: str) -> pd.DataFrame:
    """The range of places that the verdicts leave open to each strategy. Ties do not chain, so
    there may be no way to divide the strategies into groups of equals."""
    own = both_ways(pairs[pairs["measure"] == measure])
    losses, wins = (
        own.loc[own["verdict"] == verdict, "strategy"]
        .value_counts()
        .reindex(strategies, fill_value=0)
        for verdict in ("loss", "win")
    )
    return pd.DataFrame({"best_place": 1 + losses, "worst_place": len(strategies) - wins})
