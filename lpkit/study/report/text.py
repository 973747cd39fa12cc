"""A study in plain text: what was found, the tables, the methods, and every unsolved run."""

import textwrap

import pandas as pd

from lpkit.core.status import Recovery
from lpkit.study.report.protocol import legend, methods, subject
from lpkit.study.report.summary import summary
from lpkit.study.report.tables import shown_kkt, shown_pairs, shown_ranking
from lpkit.study.running.runs import same_objective
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.pivots import kkt_effort

WIDTH = 100
NO_RANKING = "No model was run by every strategy, so there is no ranking."

LAZY = r"lazy=(?!None\b).*?(?=(?<!,) \w+=|$)"
"""It runs up to the next option. A name after a comma is one of the strategy's own parameters."""
CHANGES_QUESTION = rf"\b(?:objsense=m\w+|relaxint=True|iis=True|cutoff=[-\d]\S*|{LAZY})"


def report(findings: Findings, notes: list[str]) -> str:
    runs = findings.runs
    if runs.empty:
        return "\n".join([NO_RANKING, *notes])
    paragraphs = [
        [wrapped(sentence) for sentence in summary(findings)],
        titled("The ratios, with their confidence intervals:", shown_pairs(findings.answers)),
        titled(headline(runs), shown_ranking(findings.ranking)),
        titled("The interior point's linear systems:", shown_kkt(kkt_effort(runs))),
        [wrapped(line) for line in [*legend(runs), checks(runs)]],
        [wrapped(f"Methods. {methods(runs)}")],
        *remarks(runs, notes),
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def wrapped(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def titled(title: str, table: pd.DataFrame) -> list[str]:
    if table.empty:
        return []
    return [title, table.set_index("strategy").rename_axis(index=None).to_string()]


def headline(runs: pd.DataFrame) -> str:
    limits = " or ".join(
        f"time limit {limit:g} s a run" if limit < float("inf") else "no time limit"
        for limit in runs["time_limit"].unique()
    )
    seeds = runs["permutation"].nunique()
    return f"{subject(runs)}; {f'{seeds} seeds; ' * (seeds > 1)}{limits}"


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
    helped = runs[runs["recovery"].str.contains(Recovery.SIMPLEX_TAKES_OVER)].groupby(
        "strategy", sort=False
    )["model"]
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
