"""From a frame of runs to a ranking, in which a run that did not solve its model is penalised."""

import numpy as np
import pandas as pd

SHIFTS = {"iterations": 10.0, "time": 0.01}
"""Added to each cost, so that differences on trivial models do not decide a mean or a ratio."""

PENALTY = 2.0


def shifted_geometric_mean(values: pd.Series, shift: float) -> float:
    return float(np.exp(np.log(values + shift).mean()) - shift)


def penalised(runs: pd.DataFrame, measure: str) -> pd.Series:
    """A run that did not solve its model costs twice the most that any run spent on that model,
    and at least twice the time limit."""
    spent = runs[measure].astype(float).fillna(0.0)
    most = spent
    if measure == "time":
        most = np.maximum(spent, runs["time_limit"].replace(np.inf, 0.0))
    worst = most.groupby(runs["model"]).transform("max")
    return spent.where(runs["outcome"] == "solved", PENALTY * worst)


def profile_costs(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Shifted costs, a row to a model and a column to a strategy; infinite where not solved."""
    cost = (runs[measure].astype(float) + SHIFTS[measure]).where(
        runs["outcome"] == "solved", np.inf
    )
    table = runs.assign(cost=cost).pivot(index="model", columns="strategy", values="cost")
    return table[runs["strategy"].unique()]


def rank(runs: pd.DataFrame) -> pd.DataFrame:
    """A row to a strategy: those that solved the most come first, and among them the fastest."""
    by_strategy = runs["strategy"]
    table = pd.DataFrame(index=pd.Index(by_strategy.unique(), name="strategy"))
    for outcome in ("solved", "unfinished", "wrong", "failed"):
        table[outcome] = (runs["outcome"] == outcome).groupby(by_strategy).sum()
    for measure, shift in SHIFTS.items():
        costs = penalised(runs, measure).groupby(by_strategy)
        table[measure] = costs.agg(shifted_geometric_mean, shift)
    pivoting = runs[runs["algorithm"].isin(["primal", "dual"])]
    totals = pivoting[["time", "iterations"]].astype(float).groupby(by_strategy).sum()
    table["time_per_pivot"] = totals["time"] / totals["iterations"].replace(0.0, np.nan)
    return table.sort_values(["solved", "time"], ascending=[False, True])
