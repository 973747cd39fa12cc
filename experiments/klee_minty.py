"""Which pricing rules does the Klee-Minty cube lead through all of its vertices?

    python -m experiments.klee_minty [--largest DIMENSION] [--out DIR]

Runs the textbook's primal simplex, without presolve, scaling or perturbation.
"""

from matplotlib.ticker import MaxNLocator

from experiments import common
from lpkit.plots.style import dress, new_figure, series_style
from lpkit.study.collections.models import Instance
from lpkit.study.worst_cases import klee_minty

TEXTBOOK = {"algorithm": "primal", "textbook": True}
STRATEGIES = {
    "Steepest edge": TEXTBOOK | {"pricing": "steepestedge"},
    "Dantzig": TEXTBOOK | {"pricing": "full"},
    "Devex": TEXTBOOK | {"pricing": "devex"},
    "Bland": TEXTBOOK | {"pricing": "bland"},
    "Dantzig, scaled": {"algorithm": "primal", "pricing": "full", "presolver": "none"},
}


def main(argv: list[str] | None = None) -> None:
    parser = common.parser_of(__doc__, takes_models=False)
    parser.add_argument("--largest", type=int, default=12, help="The last dimension.")
    arguments = parser.parse_args(argv)
    dimensions = range(2, arguments.largest + 1)
    cubes = [
        Instance(str(n), klee_minty(n), status="OPTIMAL", objective=5.0**n) for n in dimensions
    ]
    runs = common.measure(cubes, STRATEGIES).rename(columns={"model": "dimension"})
    runs = runs.astype({"dimension": int})
    pivots = runs.pivot(index="dimension", columns="strategy", values="pivots")
    print(pivots.to_string())

    figure = new_figure(7.0, 4.0)
    ax = figure.subplots()
    for index, name in enumerate(STRATEGIES):
        ax.plot(pivots.index, pivots[name], label=name, **series_style(index))
    ax.set_yscale("log", base=2)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False)
    dress(ax, "Dimension", "Pivots", "The primal simplex on the Klee-Minty cube")
    common.save(arguments.out, "klee_minty", figure, runs)


if __name__ == "__main__":
    common.run(main)
