"""How do all the pricing rules and ratio tests rank, and do their papers' claims hold?

    python -m experiments.pivot_rules [MODELS ...] [--maxtime 3] [--workers 1] [--out DIR]

Every rule runs with the default ratio test, and every ratio test with the default rule. The studies
are stored in the output folder, so a run that was stopped goes on where it was.
"""

import pandas as pd
from matplotlib.axes import Axes

import lpkit
from experiments import common
from lpkit.core.options.rule_names import PRICING_RULES, RATIO_TESTS
from lpkit.plots.style import COLOURS, dress, new_figure
from lpkit.study.statistics.pairs import both_ways, differences
from lpkit.study.statistics.ranking import rank

METHODS = ["primal", "dual"]
GRIDS = {
    "rules": {"pricing": list(PRICING_RULES)},
    "ratio_tests": {"ratio_test": [name for name in RATIO_TESTS if name != "boundflipping"]},
}
CLAIMS = [
    ("primal nested", "primal devex"),
    ("primal largestdistance", "primal devex"),
    ("primal largestdistance", "primal full"),
    ("primal approximatesteepestedge", "primal devex"),
    ("primal approximatesteepestedge", "primal steepestedge"),
    ("primal steepestedge", "primal full"),
    ("primal multiple", "primal full"),
    ("primal positiveedge", "primal full"),
    ("dual positiveedge", "dual full"),
    ("primal greatestimprovement", "primal full"),
    ("primal expand", "primal harris"),
]
"""A paper says of each first one that it beats the second, or comes near it."""


def main(argv: list[str] | None = None) -> None:
    parser = common.parser_of(__doc__)
    parser.add_argument("--maxtime", type=float, default=3.0, help="Seconds for each run.")
    parser.add_argument("--workers", type=int, default=1, help="Processes to run on.")
    arguments = parser.parse_args(argv)
    settings = {"maxtime": arguments.maxtime, "workers": arguments.workers}
    studies = [
        lpkit.compare(
            arguments.models or "netlib",
            algorithm=METHODS,
            out=arguments.out / "pivot_rules" / name,
            **{"pricing": "steepestedge"} | grid | settings,
        )
        for name, grid in GRIDS.items()
    ]
    runs = pd.concat([study.runs for study in studies], ignore_index=True)
    runs["strategy"] = runs["strategy"].str.replace("steepestedge ratio_test=", "")
    pairs = (
        both_ways(differences(runs, "dual steepestedge"))
        .set_index(["measure", "strategy", "against"])
        .sort_index()
    )
    table = ranking_of(runs, pairs)
    print(table.round(2).to_string())
    columns = ["paired_ratio", "paired_low", "paired_high", "verdict", "both_solved"]
    claims = [(measure, *pair) for pair in CLAIMS for measure in ("iterations", "time")]
    print(pairs.loc[claims, columns].round(2).to_string())

    figure = new_figure(10.0, 9.0)
    left, right = figure.subplots(1, 2, sharey=True)
    draw(left, table["pivots"], "Pivots")
    draw(right, table["time"], "Time")
    figure.suptitle(f"Relative to Dantzig's rule, on {runs['model'].nunique()} models")
    common.save(arguments.out, "pivot_rules", figure, table.reset_index())


def ranking_of(runs: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """By mean time. The ratios are to Dantzig's rule in the same method, where both solved."""
    table = rank(runs).sort_values("time")
    table = table[["solved", "wrong"]].assign(milliseconds=1e3 * table["time"])
    for column, measure in (("pivots", "iterations"), ("time", "time")):
        keys = [(measure, label, f"{label.split()[0]} full") for label in table.index]
        table[column] = pairs["paired_ratio"].reindex(keys).to_numpy()
        table.loc[[f"{method} full" for method in METHODS], column] = 1.0
    keys = [("time", label, "dual steepestedge") for label in table.index]
    table["against the default"] = pairs["verdict"].reindex(keys).fillna("").to_numpy()
    return table


def draw(ax: Axes, ratios: pd.Series, title: str) -> None:
    colours = [COLOURS[METHODS.index(label.split()[0])] for label in ratios.index]
    bars = ax.barh(ratios.index, ratios - 1, left=1, height=0.7, color=colours)
    ax.bar_label(bars, [f"{ratio:.2f}" for ratio in ratios], padding=3)
    ax.set(xscale="log", ylim=(len(ratios) - 0.4, -0.6))
    ax.set_xlim(ratios.min() / 1.5, ratios.max() * 1.5)
    ax.set_xticks([0.5, 1, 2, 4], ["0.5", "1", "2", "4"])
    ax.minorticks_off()
    dress(ax, "Ratio of the means", "", title)
    ax.grid(False, axis="y")


if __name__ == "__main__":
    common.run(main)
