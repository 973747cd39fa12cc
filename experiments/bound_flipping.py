"""What does the dual simplex gain by flipping the bounds that its ratio test passes?

    python -m experiments.bound_flipping [MODELS ...] [--out DIR]

Compares the bound-flipping ratio test with Harris's. Only a variable with two bounds can flip.
"""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments import common
from lpkit.plots.style import dress, new_figure, series_style
from lpkit.study.collections.models import Instance, load_or_substitute

NETLIB = ["fit2d", "fit1d", "grow22", "nesm", "boeing1", "fit1p", "25fv47"]
BUILTIN = ["transport-medium", "transport-small", "production-medium", "l1fit-medium"]
TESTS = {"boundflipping": "Bound flipping", "harris": "Harris"}


def main(argv: list[str] | None = None) -> None:
    arguments = common.parser_of(__doc__).parse_args(argv)
    usual, builtins = [f"netlib/{n}" for n in NETLIB], [f"builtin/{n}" for n in BUILTIN]
    models = load_or_substitute(arguments.models, usual, builtins)
    runs = common.measure(models, {test: {"ratio_test": test} for test in TESTS})
    print(runs.pivot(index="model", columns="strategy").to_string())

    figure = new_figure(9.0, 1.6 + 0.35 * len(models))
    left, right = figure.subplots(1, 2, sharey=True)
    draw_pairs(left, runs, "pivots", "Pivots")
    draw_pairs(right, runs, "work", "Counted work")
    left.set_yticks(range(len(models)), map(label_of, models), parse_math=False)
    left.set_ylim(len(models) - 0.5, -0.5)
    figure.legend(handles=left.lines, loc="outside upper center", ncols=2, frameon=False)
    common.save(arguments.out, "bound_flipping", figure, runs)


def label_of(model: Instance) -> str:
    width = model.problem.upper - model.problem.lower
    return f"{model.title}, {np.mean((width > 0) & (width < np.inf)):.0%} boxed"


def draw_pairs(ax: Axes, runs: pd.DataFrame, column: str, label: str) -> None:
    costs = [runs[column][runs["strategy"] == test].clip(lower=1) for test in TESTS]
    places = range(len(costs[0]))
    ax.hlines(places, *costs, color="#BBBBBB")
    for index, name in enumerate(TESTS.values()):
        style = series_style(index) | {"linestyle": "none", "markersize": 7 + 2 * index}
        ax.plot(costs[index], places, label=name, fillstyle=("full", "none")[index], **style)
    ax.set_xscale("log")
    dress(ax, label, "")


if __name__ == "__main__":
    common.run(main)
