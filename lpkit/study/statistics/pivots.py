"""What a pivot costs and who chose it, and so whether a strategy makes fewer or cheaper ones."""

import numpy as np
import pandas as pd

from lpkit.study.running.runs import PHASE
from lpkit.study.statistics.ranking import INSTANCE, SIMPLEX, by_instance

MOSTLY = 0.5
"""A run in which the named rule chose a smaller share of the pivots says little about that rule."""

FEWEST_IN_A_GROUP = 3
CAUSES = ["strategy", "against", "models with", "models", "simplex time", "pivots", "a pivot"]


def share(runs: pd.DataFrame, part: str, whole: str) -> pd.Series:
    return runs[part].astype(float) / runs[whole].astype(float).replace(0.0, np.nan)


def paired_simplex_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the models and seeds that every simplex strategy solved by its own rule, with
    the seconds that the simplex took. Presolve is no part of a pivot."""
    runs = runs.assign(seconds=runs.get(f"{PHASE}simplex", np.nan))
    own = runs[
        runs["algorithm"].isin(SIMPLEX)
        & (runs["outcome"] == "solved")
        & (runs["iterations"].astype(float) > 0)
        & (runs["seconds"] > 0)
        & ~(share(runs, "rule_iterations", "iterations") < MOSTLY)
    ]
    return own[own.groupby(INSTANCE)["strategy"].transform("size") == own["strategy"].nunique()]


def pivot_measures(runs: pd.DataFrame) -> pd.DataFrame:
    """A row to a strategy. Every model has the same weight, however long it took."""
    paired = paired_simplex_runs(runs)
    pivoting = runs[runs["algorithm"].isin([*SIMPLEX, "branchandcut"])]
    columns = {
        "pivot_time": np.log(share(paired, "seconds", "iterations")),
        "rule_share": share(pivoting, "rule_iterations", "iterations"),
        "degenerate_share": share(paired, "degenerate_steps", "simplex_steps"),
    }
    means = pd.DataFrame(columns, runs.index).groupby(runs["strategy"]).mean()
    return means.assign(pivot_time=np.exp(means["pivot_time"]))


def causes(runs: pd.DataFrame, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    """Each strategy's simplex time over that of its partner, as the product of the ratios of their
    pivots and of their times a pivot: on all models, and on the halves that each trait makes."""
    rows, groups = [], groups_of(runs)
    for strategy, against in pairs:
        paired = paired_simplex_runs(runs[runs["strategy"].isin([strategy, against])])
        if paired["strategy"].nunique() < 2:
            continue
        seconds, pivots = (
            np.log(table[strategy] / table[against]).groupby(level="model").mean()
            for table in (
                by_instance(paired, paired[name].astype(float))
                for name in ("seconds", "iterations")
            )
        )
        for title, members in ({"any traits": seconds.index} | groups).items():
            models = seconds.index.intersection(members)
            if members is seconds.index or len(models) >= FEWEST_IN_A_GROUP:
                time, count = np.exp([seconds[models].mean(), pivots[models].mean()])
                rows.append((strategy, against, title, len(models), time, count, time / count))
    return pd.DataFrame(rows, columns=CAUSES)


def groups_of(runs: pd.DataFrame) -> dict[str, pd.Index]:
    """The models on either side of the median shape, density and degeneracy. A model's degeneracy
    is the mean over all strategies, so that none of them decides the groups."""
    density = runs["nonzeros"] / (runs["rows"] * runs["columns"]).clip(lower=1)
    traits = {
        "{:.2g} columns a row": share(runs, "columns", "rows"),
        "{:.2g}% nonzeros": 100 * density,
        "{:.0%} degenerate pivots": share(runs, "degenerate_steps", "simplex_steps"),
    }
    groups = {}
    for pattern, values in traits.items():
        by_model = values.groupby(runs["model"]).mean().dropna()
        is_above = by_model > by_model.median()
        if is_above.any():
            limit = pattern.format(by_model.median())
            groups[f"up to {limit}"] = by_model.index[~is_above]
            groups[f"over {limit}"] = by_model.index[is_above]
    return groups


def kkt_effort(runs: pd.DataFrame) -> pd.DataFrame:
    """Totals for each strategy that solved KKT systems. Unsolved runs count, misses and all."""
    titles = {
        "kkt_solves": "KKT solves",
        "kkt_iterations": "QMR iterations",
        "kkt_misses": "misses",
    }
    totals = runs.groupby("strategy", sort=False)[list(titles)].sum().astype(int)
    return totals[totals["kkt_solves"] > 0].rename(columns=titles)
