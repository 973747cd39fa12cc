"""How a study was made and how to read its tables, in words that a paper can take over."""

import re
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from lpkit.base.words import counted
from lpkit.study.running.runs import KERNEL, OBJECTIVE_TOLERANCE
from lpkit.study.statistics.pairs import CLOSE, NEGLIGIBLE, comparisons
from lpkit.study.statistics.ranking import CONFIDENCE, PENALTY, SHIFTS, comparable_work, harder_runs

ORIGINS = {"builtin": "builtin (generated, not Netlib)", "": "your own"}
HARDER = (
    f"The harder models, whose geometric mean time over all strategies is above "
    f"{1e3 * SHIFTS['time']:g} ms:"
)
LEGEND = (
    "A place is the range that the verdicts in time leave open. A pivot's time (the simplex's "
    "seconds over its iterations) and the degenerate share are means over the models that every "
    "simplex strategy solved. By the rule is the share of the iterations that the named rule chose."
)
PAIRS = (
    "A ratio is the strategy's cost over the other's, where both solved the model. The verdict is "
    "a tie if the data cannot tell the two apart, and mixed if the better one solved fewer. Wins "
    f"and losses count the runs that are over {CLOSE - 1:.0%} apart, or that only one solved. "
    "All other runs are ties, even those that neither solved."
)
BETWEEN_OPTIONS = re.compile(r" (?=\w+=)(?![^(]*\))")
"""A space before a name, but not among the arguments of a value such as `QMR(a, maxiter=1)`."""

CAVEATS = {
    "interiorpoint": (
        "The interior point's iterations are not pivots, and leave out the crossover's."
    ),
    "network": "The network simplex's iterations leave out those of the simplex that follows it.",
    "branchandcut": "Branch and cut's iterations include its nodes', whichever rule chose them.",
}


def joined(words: Iterable[object], conjunction: str = "and") -> str:
    *others, last = map(str, words)
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def subject(runs: pd.DataFrame) -> str:
    """For example "95 models from netlib"."""
    origins = " and ".join(ORIGINS.get(name, name) for name in runs["collection"].unique())
    return f"{counted(runs['model'].nunique(), 'model')} from {origins}".replace(
        "from your", "of your"
    )


def legend(runs: pd.DataFrame) -> list[str]:
    lines = [LEGEND] + [PAIRS] * (runs["strategy"].nunique() > 1)
    lines += [text for name, text in CAVEATS.items() if (runs["algorithm"] == name).any()]
    ended = runs[runs["iterations"].notna()]
    if len(uncounted := ended.loc[comparable_work(ended).isna(), "strategy"].unique()):
        lines.append(
            f"No work is given for {joined(uncounted)}: the count leaves out the loops of a user's "
            "own code. Compare by time."
        )
    if ended["simplex_steps"].isna().any():
        lines.append(
            "Runs stored by an earlier lpkit have no degenerate share, since its count depended on "
            "the model's units, and no record of which rule chose their pivots."
        )
    return lines


def methods(runs: pd.DataFrame) -> str:
    return " ".join([*design(runs), *setting(runs), *statistics(runs)])


def design(runs: pd.DataFrame) -> Iterable[str]:
    options = runs.groupby("strategy", sort=False)["options"].first()
    unnamed = "; ".join(unnamed_options(options))
    yield f"We ran {joined(options.index)} on {subject(runs)}."
    yield (
        "Options not named in a strategy were at their defaults"
        + (f", except {unnamed}." if unnamed else ".")
    )
    seeds = list(runs["permutation"].unique())
    if seeds == [0]:
        yield "Rows and columns were in their given order (seed 0)."
    else:
        yield (
            f"Rows and columns were ordered by the seed{'s' * (len(seeds) > 1)} {joined(seeds)}, "
            "alike for every strategy; seed 0 is the given order."
        )
    limits = [
        f"{limit:g} s" if limit < float("inf") else "none" for limit in runs["time_limit"].unique()
    ]
    yield f"The time limit of a run was {joined(limits, 'or')}."
    if (runs["expected_status"] != "").any():
        yield (
            f"An optimum had to match the recorded one, if any, to {OBJECTIVE_TOLERANCE:g} "
            "(relative, or absolute below 1)."
        )


def unnamed_options(options: pd.Series) -> Iterable[str]:
    """A label leaves out an option that has one value, even if only some strategies use it."""
    users = defaultdict(list)
    for label, text in options.items():
        for given in BETWEEN_OPTIONS.split(text):
            is_named = given.startswith(("algorithm=", "pricing=")) or f" {given} " in f"{label} "
            if given and not is_named and not given.endswith("=None"):
                users[given].append(label)
    for given, labels in users.items():
        yield given if len(labels) == len(options) else f"{given} for {joined(labels)}"


def setting(runs: pd.DataFrame) -> Iterable[str]:
    known = runs[runs["versions"] != ""]
    places = known[["versions", "source_checksum", "machine"]].drop_duplicates()
    for versions, source, machine in places.itertuples(index=False):
        yield f"The software was {versions} (lpkit's source {source}), on {machine}."
    if runs["workers"].notna().any():
        yield f"Runs were made {runs['workers'].max()} at a time."
    has_threads = runs["options"].str.contains(r"\bnthreads=(?!None)|\balgorithm=concurrent")
    has_threads &= ~runs["options"].str.contains(r"\bnthreads=1\b")
    is_real = runs["options"].str.contains("timetype=real") | (
        has_threads & ~runs["options"].str.contains("timetype=cpu")
    )
    is_real |= runs["machine"].str.contains("Windows", na=False)  # see base/clock.py
    clocks = joined(is_real.map({True: "real", False: "CPU"}).unique(), "or")
    yield f"Times are {clocks} seconds, without reading and compilation."
    if runs.filter(regex=f"^{KERNEL}").notna().any(axis=None):
        yield "They include the cost of timing each step of the simplex iteration."
    if (repeats := runs["repeats"].fillna(1)).max() > 1:
        yield (
            f"Short runs ({(repeats > 1).sum()} of {len(runs)}) were made up to {repeats.max()} "
            "times, and the one of median time was kept."
        )


def statistics(runs: pd.DataFrame) -> Iterable[str]:
    yield (
        f"Means are geometric, with shifts of {SHIFTS['iterations']:g} iterations and "
        f"{SHIFTS['time']:g} s. In a mean, an unsolved run counts as {PENALTY:g} times the most "
        f"spent on its model, and as at least {PENALTY:g} times the time limit; an interval's "
        "width comes from solved runs alone."
    )
    has_seeds, strategies = runs["permutation"].nunique() > 1, runs["strategy"].nunique()
    if has_seeds:
        yield (
            f"The {CONFIDENCE:.0%} intervals are Student's, from the spread between each model's "
            "seeds, and so speak of these models only."
        )
    if strategies < 2:
        return
    yield "Pairs were compared by the geometric mean of their ratios, on the runs that both solved."
    if not has_seeds:
        yield f"The {CONFIDENCE:.0%} intervals are Student's, from the spread between the models."
    yield (
        "The p-values are those of Wilcoxon's signed-rank test, with an unsolved run as the worst "
        "loss. They and the ratios' intervals carry Bonferroni's correction for "
        f"{comparisons(strategies)} comparisons (every pair, in time and in iterations). "
        f"A win takes a difference of at least {NEGLIGIBLE - 1:.0%} whose interval excludes 1"
        f"{'' if has_seeds else ', a significant test'} and no fewer solved runs; or else more "
        "solved runs and a significant test."
    )
    if 0 < len(harder := harder_runs(runs)) < len(runs):
        yield (
            f"The tests were repeated, with no further correction, on the "
            f"{counted(harder['model'].nunique(), 'harder model')}, whose geometric mean time over "
            f"all strategies, penalties included, is above {SHIFTS['time']:g} s."
        )
