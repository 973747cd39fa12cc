"""How many pivots does a warm start save after a small change?

    python -m experiments.warm_starts [MODELS ...] [--out DIR]

Up to five nonzero right-hand sides of each model change by 1%. The changed model is solved from the
old optimal basis and from scratch, both by the dual simplex.
"""

import dataclasses
import sys

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import lpkit
from experiments import common
from lpkit.plots.style import COLOURS, dress, new_figure
from lpkit.study.collections.models import Instance, load_or_substitute

CHANGED_ROWS = 5


def changed(problem: lpkit.Problem, seed: int) -> lpkit.Problem | None:
    sides = np.nan_to_num([problem.row_lower, problem.row_upper], posinf=0, neginf=0)
    rng, candidates = np.random.default_rng(seed), np.flatnonzero(sides.any(axis=0))
    if not len(candidates):
        return None
    factors = np.ones(len(problem.row_lower))
    rows = rng.permutation(candidates)[:CHANGED_ROWS]
    factors[rows] = rng.choice([0.99, 1.01], len(rows))
    return dataclasses.replace(
        problem, row_lower=problem.row_lower * factors, row_upper=problem.row_upper * factors
    )


def measure(models: list[Instance]) -> pd.DataFrame:
    rows = []
    for model in models:
        if (problem := changed(model.problem, seed=1)) is not None:
            cold, warm = (
                lpkit.solve(problem),
                lpkit.solve(problem, start=lpkit.solve(model.problem)),
            )
            if cold.status != warm.status:
                sys.exit(f"{model.name}: {cold.status} from scratch, but {warm.status} when warm")
            rows.append((model.name, cold.status, cold.iterations, warm.iterations))
    return pd.DataFrame(rows, columns=["model", "status", "cold", "warm"])


def draw(table: pd.DataFrame, title: str) -> Figure:
    figure = new_figure(7.0, 4.4)
    ax = figure.subplots()
    most = 2 * max(10, table.cold.max(), table.warm.max())
    for share, label in ((1, "no saving"), (0.1, "10%"), (0.01, "1%")):
        ax.plot([1 / share, most], [1, share * most], color="#999999", linewidth=0.8)
        ax.annotate(f" {label}", (most, share * most), va="center", color="#555555")
    ax.plot(table.cold.clip(lower=1), table.warm, "o", color=COLOURS[0], alpha=0.6)
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)  # many need no pivot at all
    ax.set(xscale="log", xlim=(0.8, most), ylim=(-0.4, 1.5 * most))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.0f}")
    dress(ax, "Pivots from scratch", "Pivots from the old basis", title)
    return figure


def main(argv: list[str] | None = None) -> None:
    arguments = common.parser_of(__doc__).parse_args(argv)
    models = load_or_substitute(arguments.models, "netlib", "builtin")
    table = measure(models)
    if table.empty:
        sys.exit("No model has a nonzero right-hand side to change.")
    share = table.warm / table.cold.clip(lower=1)
    print(
        f"Warm pivots as a share of cold ones, over {len(table)} models: median "
        f"{share.median():.3f}, ninth decile {share.quantile(0.9):.3f}; "
        f"{(table.warm == 0).sum()} need none"
    )
    measured = common.describe([model for model in models if model.name in set(table.model)])
    title = f"After a change of 1% in {CHANGED_ROWS} right-hand sides: {measured}"
    common.save(arguments.out, "warm_starts", draw(table, title), table)


if __name__ == "__main__":
    common.run(main)
