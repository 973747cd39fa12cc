"""The sentences that open a report: what was found, and what the data cannot support."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from lpkit.base.words import counted
from lpkit.study.report.protocol import joined, subject
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.pairs import NEGLIGIBLE, comparisons, fewest_models
from lpkit.study.statistics.pivots import FEWEST_IN_A_GROUP, MOSTLY, kkt_effort
from lpkit.study.statistics.ranking import CONFIDENCE, SIMPLEX

MOST_TIES_NAMED = 3
RELATIONS = {
    "win": "beats",
    "loss": "loses to",
    "tie": "is tied with",
    "mixed": "neither beats nor loses to",
    "untested": "has too few solved runs for a verdict against",
}


def summary(findings: Findings) -> list[str]:
    runs, ranking = findings.runs, findings.ranking
    if len(ranking) == 1:
        solved = f"{ranking['solved'].iloc[0]} of {counted(len(runs), 'run')}"
        lines = [f"The only strategy, {ranking.index[0]}, solved {solved}, on {subject(runs)}."]
    else:
        lines = [*against_baseline(findings), lead(findings, "time", f"On {subject(runs)}")]
        if findings.baseline is None:
            lines += margins(findings, "tie", "mixed", "loss")
        lines += explanations(findings)
        if (harder := findings.harder) and is_tested(harder):
            models = counted(harder.runs["model"].nunique(), "harder model")
            details = standing(harder, "time", "On those models") or margins(harder, "loss")
            lines.append(" ".join([lead(harder, "time", f"On the {models}"), *details]))
        algorithms = set(runs["algorithm"]) - {""}
        if is_tested(findings) and (len(algorithms) == 1 or algorithms <= set(SIMPLEX)):
            lines.append(lead(findings, "iterations", "On all models"))
            lines += standing(findings, "iterations", "In iterations")
        lines += [*ties(findings), *unsolved(findings)]
    return lines + warnings(findings)


def is_tested(findings: Findings) -> bool:
    return bool((findings.pairs["verdict"] != "untested").any())


def lead(findings: Findings, measure: str, opening: str) -> str:
    if not is_tested(findings):
        needed = fewest_models((1 - CONFIDENCE) / comparisons(len(findings.ranking)))
        need = f"at least {needed} solved models, or several seeds"
        if findings.runs["permutation"].nunique() > 1:
            need = "a model that both strategies solved under at least two seeds"
        return (
            f"{opening}, no strategy can be said to lead: a verdict takes {need}. "
            "Any difference below may be chance."
        )
    leader = findings.leader(measure)
    rivals = findings.against(leader, measure)
    level = rivals[rivals["verdict"] != "loss"]
    if level.empty:
        return f"{opening}, {leader} leads in {measure}."
    others = joined(level["strategy"])
    if len(level) == len(rivals) > 2:
        others = "all the others"
    relation = "is tied with" if (level["verdict"] == "tie").all() else "is not shown to beat"
    return f"{opening}, no single strategy leads in {measure}: {leader} {relation} {others}."


def margins(findings: Findings, *verdicts: str) -> list[str]:
    """Of the leader over the nearest strategy of each of these verdicts."""
    rivals = findings.against(findings.leader("time"), "time").drop_duplicates("verdict")
    return [verdict(findings, pair) for pair in rivals.itertuples() if pair.verdict in verdicts]


def against_baseline(findings: Findings) -> Iterable[str]:
    if findings.baseline is not None:
        for pair in findings.against(findings.baseline, "time").itertuples():
            yield verdict(findings, pair)


def standing(findings: Findings, measure: str, opening: str) -> list[str]:
    """Every verdict against the baseline in one sentence, if there is a baseline."""
    if findings.baseline is None:
        return []
    groups = findings.against(findings.baseline, measure).groupby("verdict", sort=False)
    verdicts = "; ".join(f"{name} for {joined(own['strategy'])}" for name, own in groups)
    return [f"{opening}, the verdict against {findings.baseline} is: {verdicts}."]


def verdict(findings: Findings, pair: Any) -> str:
    """For example "The strategy A loses to B: it takes 1.30 times as long (1.21 to 1.42) ..."."""
    unit = "run" if findings.runs["permutation"].nunique() > 1 else "model"
    facts = []
    if pair.both_solved:
        interval = f" ({pair.paired_low:.2f} to {pair.paired_high:.2f})"
        facts.append(
            f"takes {pair.paired_ratio:.2f} times as long{interval * (pair.paired_low > 0)} "
            f"on the {counted(pair.both_solved, unit)} that both solved"
        )
    own, other = findings.ranking.loc[[pair.strategy, pair.against], "solved"]
    if own != other or not facts:
        facts.append(f"solves {counted(own, unit)} against {other}")
    link = ", but " if pair.verdict == "mixed" else ", and "
    return (
        f"In time, {pair.strategy} {RELATIONS[pair.verdict]} {pair.against}: it {link.join(facts)}."
    )


def explanations(findings: Findings) -> Iterable[str]:
    """Of the first difference that is more than a tie."""
    for (strategy, against), groups in findings.causes.groupby(["strategy", "against"], sort=False):
        verdicts = findings.against(against, "time").set_index("strategy")["verdict"]
        if verdicts[strategy] not in ("win", "loss"):
            continue
        time, pivots, each = groups.iloc[0][["simplex time", "pivots", "a pivot"]]
        sign = 1 if verdicts[strategy] == "loss" else -1
        if sign * np.log(time) < np.log(NEGLIGIBLE):
            continue  # the verdict rests on unsolved models, or on time outside the simplex
        is_count = sign * np.log(pivots) >= sign * np.log(each)
        cause = (("cheaper", "fewer"), ("dearer", "more"))[sign > 0][int(is_count)]
        text = (
            f"What mainly sets {strategy} apart from {against} is {cause} pivots: it makes "
            f"{pivots:.2f} times as many, at {each:.2f} times the cost of each."
        )
        if len(halves := groups.iloc[1:]) and groups["models"].iloc[0] >= 4 * FEWEST_IN_A_GROUP:
            widest = halves.loc[(sign * halves["simplex time"]).idxmax()]
            text += (
                f" The gap looks widest on the models with {widest['models with']}, where its "
                f"simplex takes {widest['simplex time']:.2f} times as long."
            )
        yield text
        return


def ties(findings: Findings) -> Iterable[str]:
    pairs = findings.pairs[findings.pairs["measure"] == "time"]
    tied = pairs[pairs["verdict"] == "tie"]
    if len(tied) == len(pairs) > 1:
        yield "The data cannot support a difference in time for any pair."
    elif len(tied) > MOST_TIES_NAMED:
        yield (
            f"The data cannot support a difference in time for {len(tied)} of the {len(pairs)} "
            "pairs, so a strategy's place is given as a range."
        )
    elif len(tied):
        names = (f"between {pair.against} and {pair.strategy}" for pair in tied.itertuples())
        yield f"The data cannot support a difference in time {', nor '.join(names)}."


def unsolved(findings: Findings) -> Iterable[str]:
    if count := int((findings.runs["outcome"] != "solved").sum()):
        yield (
            f"Unsolved runs ({count} of {len(findings.runs)}) stay out of the ratios, and enter "
            "the ranking's means with a penalty."
        )


def warnings(findings: Findings) -> list[str]:
    ranking, effort = findings.ranking, kkt_effort(findings.runs)
    lines = []
    if len(wrong := ranking.index[ranking["wrong"] > 0]):
        lines.append(f"Some answers of {joined(wrong)} are WRONG, and count as unsolved.")
    if len(helped := ranking.index[ranking["rule_share"] < MOSTLY]):
        lines.append(
            f"Another rule chose most of the pivots of {joined(helped)}, in branch and cut's nodes "
            "or in the clean-up: these results say little about the rule that is named."
        )
    missed = effort[effort["misses"] > 0]
    counts = [
        f"{row['misses']} of {row['KKT solves']} for {name}" for name, row in missed.iterrows()
    ]
    if counts:
        lines.append(f"Some KKT solves missed their tolerance: {joined(counts)}.")
    return lines
