"""A study in plain text: the ranking, how it was made, and every run that was not solved."""

import pandas as pd

from lpkit.study.ranking import PENALTY, SHIFTS, rank
from lpkit.study.runs import HANDED_OVER, same_objective

METHOD = f"""\
Iterations and time are shifted geometric means (shifts {SHIFTS["iterations"]:g} and \
{SHIFTS["time"]:g} s).
A run that is not solved counts as {PENALTY:g} times the most spent on its model, or the time limit.
Time a pivot is a strategy's total time over its total iterations."""

INTERIOR = "The interior point's iterations are not pivots, and leave out the crossover's."

ORIGINS = {"builtin": "builtin (generated, not Netlib)", "": "your own"}


def subject(runs: pd.DataFrame) -> str:
    """For example "95 models from netlib"."""
    count = runs["model"].nunique()
    origins = " and ".join(ORIGINS.get(name, name) for name in runs["collection"].unique())
    return f"{count} model{'s' * (count != 1)}: {origins}"


def report(runs: pd.DataFrame, notes: list[str]) -> str:
    if runs.empty:
        return "\n".join(["No model was run by every strategy, so there is no ranking.", *notes])
    limits = " or ".join(f"{limit:g} s" for limit in runs["time_limit"].unique())
    paragraphs = [
        [f"{subject(runs)}; time limit {limits} a run"],
        [ranking_table(rank(runs))],
        [
            METHOD,
            *([INTERIOR] if (runs["algorithm"] == "interiorpoint").any() else []),
            checks(runs),
        ],
        handed_over(runs),
        unsolved(runs) + [f"The strategies disagree on {name}." for name in disagreements(runs)],
        notes,
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def ranking_table(ranking: pd.DataFrame) -> str:
    table = ranking[["solved", "unfinished", "wrong", "failed"]].copy()
    table["iterations"] = ranking["iterations"].map("{:.0f}".format)
    table["time (ms)"] = (1e3 * ranking["time"]).map("{:.1f}".format)
    table["a pivot (us)"] = (1e6 * ranking["time_per_pivot"]).map("{:.1f}".format, "ignore")
    return str(table.rename_axis(index=None).to_string(na_rep="-"))


def checks(runs: pd.DataFrame) -> str:
    unknown = runs.loc[runs["expected_status"] == "", "model"].nunique()
    if not unknown:
        return "Every verdict and optimum was checked against the recorded one."
    return f"Models with no recorded answer, checked only between strategies: {unknown}."


def handed_over(runs: pd.DataFrame) -> list[str]:
    helped = runs[runs["notes"].str.contains(HANDED_OVER)].groupby("strategy", sort=False)["model"]
    return [f"Left to the simplex by {name}: {', '.join(models)}" for name, models in helped]


def unsolved(runs: pd.DataFrame) -> list[str]:
    unfinished = runs[runs["outcome"] == "unfinished"].groupby("strategy", sort=False)["model"]
    lines = [f"Unfinished by {strategy}: {', '.join(models)}" for strategy, models in unfinished]
    for run in runs[runs["outcome"] == "wrong"].itertuples():
        lines.append(
            f"WRONG by {run.strategy}: {run.model} is {run.expected_status} "
            f"({run.expected_objective:.10g}), not {run.status} ({run.objective:.10g})"
        )
    for run in runs[runs["outcome"] == "failed"].itertuples():
        lines.append(f"Failed by {run.strategy}: {run.model}, {run.status}. {run.notes}".strip())
    return lines


def disagreements(runs: pd.DataFrame) -> list[str]:
    """Models without a recorded answer on which one question got two answers."""
    unchecked = runs[(runs["outcome"] == "solved") & (runs["expected_status"] == "")]
    sense = unchecked["options"].str.extract(r"objsense=(\w+)", expand=False).fillna("")
    names = []
    for (name, _), answers in unchecked.groupby(["model", sense], sort=False):
        optima = answers.loc[answers["status"] == "OPTIMAL", "objective"]
        apart = len(optima) and not same_objective(optima.min(), optima.max())
        if apart or answers["status"].nunique() > 1:
            names.append(name)
    return names
