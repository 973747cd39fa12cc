"""A study in plain text: the ranking, how it was made, and every run that was not solved."""

import pandas as pd

from lpkit.study.ranking import CONFIDENCE, PENALTY, SHIFTS, differences, rank
from lpkit.study.runs import HANDED_OVER, same_objective
from lpkit.study.tables import shown_ranking

METHOD = f"""\
Iterations and time are shifted geometric means (shifts {SHIFTS["iterations"]:g} and \
{SHIFTS["time"]:g} s).
A run that is not solved counts as {PENALTY:g} times the most spent on its model, or the time limit.
Time a pivot is a strategy's total time over its total iterations."""

CAVEATS = {
    "interiorpoint": (
        "The interior point's iterations are not pivots, and leave out the crossover's."
    ),
    "network": "The network simplex's iterations leave out those of the simplex that follows it.",
}

INTERVALS = f"In brackets: {CONFIDENCE:.0%} confidence intervals over the seeds, for these models."
ONE_SEED = "With one seed there are no confidence intervals: a small difference may be noise."
NO_RANKING = "No model was run by every strategy, so there is no ranking."

CHANGES_QUESTION = r"\b(?:objsense=m\w+|relaxint=True|iis=True|cutoff=[-\d]\S*)"

ORIGINS = {"builtin": "builtin (generated, not Netlib)", "": "your own"}


def subject(runs: pd.DataFrame) -> str:
    """For example "95 models from netlib"."""
    count = runs["model"].nunique()
    origins = " and ".join(ORIGINS.get(name, name) for name in runs["collection"].unique())
    return f"{count} model{'s' * (count != 1)}: {origins}"


def report(runs: pd.DataFrame, notes: list[str]) -> str:
    if runs.empty:
        return "\n".join([NO_RANKING, *notes])
    table = shown_ranking(rank(runs)).set_index("strategy").rename_axis(index=None).to_string()
    paragraphs = [[headline(runs)], [table], noise(runs), method(runs), *remarks(runs, notes)]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def headline(runs: pd.DataFrame) -> str:
    limits = " or ".join(f"{limit:g} s" for limit in runs["time_limit"].unique())
    seeds = runs["permutation"].nunique()
    return f"{subject(runs)}; {f'{seeds} seeds; ' * (seeds > 1)}time limit {limits} a run"


def method(runs: pd.DataFrame) -> list[str]:
    return [
        METHOD,
        *(text for name, text in CAVEATS.items() if (runs["algorithm"] == name).any()),
        INTERVALS if runs["permutation"].nunique() > 1 else ONE_SEED,
        checks(runs),
    ]


def noise(runs: pd.DataFrame) -> list[str]:
    """The strategies that the seeds cannot tell apart."""
    if runs["permutation"].nunique() < 2 or runs["strategy"].nunique() < 2:
        return []
    lines = []
    for measure, pairs in differences(runs).groupby("measure"):
        ties = pairs[pairs["noise"]].groupby("against", sort=False)["strategy"]
        lines += [f"Within noise in {measure} of {name}: {', '.join(rest)}" for name, rest in ties]
        if not ties.ngroups:
            lines.append(f"Every difference in {measure} is beyond noise.")
    return lines


def remarks(runs: pd.DataFrame, notes: list[str]) -> list[list[str]]:
    disputes = [f"The strategies disagree on {name}." for name in disagreements(runs)]
    seed = runs["permutation"].map(lambda seed: f" (seed {seed})" if seed else "")
    named = runs.assign(model=runs["model"] + seed)
    return [handed_over(named), unsolved(named) + disputes, mixtures(runs), notes]


def mixtures(runs: pd.DataFrame) -> list[str]:
    kinds = {"machine": "kinds of machine", "source_checksum": "states of lpkit's source"}
    counts = {kind: runs.loc[runs[name] != "", name].nunique() for name, kind in kinds.items()}
    return [
        f"The runs come from {count} {kind}, so they may not be comparable."
        for kind, count in counts.items()
        if count > 1
    ]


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
    question = unchecked["options"].str.findall(CHANGES_QUESTION).map(" ".join)
    names = []
    for (name, _), answers in unchecked.groupby(["model", question], sort=False):
        optima = answers.loc[answers["status"] == "OPTIMAL", "objective"]
        apart = len(optima) and not same_objective(optima.min(), optima.max())
        if apart or answers["status"].str.replace("_[AR]GAP", "", regex=True).nunique() > 1:
            names.append(name)
    return names
