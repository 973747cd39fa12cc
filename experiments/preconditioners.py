"""What does a cheaper preconditioner cost in QMR iterations near the optimum, and in time?

    python -m experiments.preconditioners [MODELS ...] [--maxtime SECONDS] [--out DIR]

Solves each model without crossover, once for each preconditioner and once with kkt="direct".
Prints a table, and saves it with a figure in results/. israel and fit1p have dense columns.
"""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

import lpkit
from experiments import common
from lpkit.base.files import write_whole
from lpkit.plots.style import add_legend, dress, new_figure, series_style
from lpkit.study.collections.models import load_or_substitute
from lpkit.study.results import write_table

NETLIB = [f"netlib/{name}" for name in ("sctap1", "25fv47", "israel", "fit1p")]
BUILTIN = [f"builtin/{name}" for name in ("transport-small", "production-medium", "l1fit-medium")]
PRECONDITIONERS = ("ldl", "cholesky", "incomplete", "diagonal")
STRATEGIES = {name: lpkit.kkt.QMR(name) for name in PRECONDITIONERS} | {"direct": "direct"}


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", help="Files, or members of collections.")
    parser.add_argument("--maxtime", type=float, default=10.0, help="Seconds a run.")
    parser.add_argument("--out", type=Path, default="results/preconditioners")
    arguments = parser.parse_args(argv)
    options = {"algorithm": "ip", "crossover": False, "nthreads": 1, "maxtime": arguments.maxtime}
    models = load_or_substitute(arguments.models, NETLIB, BUILTIN)
    for kkt in STRATEGIES.values():  # so that no timed run is the first to use its code
        lpkit.solve(models[0].problem, kkt=kkt, maxiter=2, **options)
    solutions = {
        model.title: {
            name: lpkit.solve(model.problem, kkt=kkt, **options) for name, kkt in STRATEGIES.items()
        }
        for model in models
    }
    table = tabulate(solutions)
    print(table.to_string(index=False, float_format="{:.4f}".format))
    arguments.out.mkdir(parents=True, exist_ok=True)
    write_table(table, arguments.out / "preconditioners.csv")
    with write_whole(arguments.out / "preconditioners.png") as draft:
        draw(solutions).savefig(draft)
    print(f"Wrote preconditioners.csv and preconditioners.png to {arguments.out}")


def iterates(solution: lpkit.Solution) -> pd.DataFrame:
    """The interior point's lines of the log, after the starting point."""
    log = solution.log.to_frame()
    own = log[(log["algorithm"] == "IP") & (log["iteration"] > 0)]
    return own.reindex(columns=["complement", "objective", "qmr_iterations"])


def ending(solution: lpkit.Solution) -> str:
    if "simplex_takes_over" in solution.recovery:
        return "finished by the simplex" if solution.status == "OPTIMAL" else "left to the simplex"
    return (
        "converged" if solution.status == "OPTIMAL" else solution.status.lower().replace("_", " ")
    )


def tabulate(solutions: dict[str, dict[str, lpkit.Solution]]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": model,
            "kkt": name,
            "status": str(solution.status),
            "ending": ending(solution),
            "objective": solution.objective,
            "iterations": solution.iterations,
            "qmr_iterations": solution.kkt_iterations,
            "kkt_solves": solution.kkt_solves,
            "kkt_misses": solution.kkt_misses,
            "seconds": solution.time,
        }
        for model, runs in solutions.items()
        for name, solution in runs.items()
    )


def draw(solutions: dict[str, dict[str, lpkit.Solution]]) -> Figure:
    figure = new_figure(10.0, 3.0 * len(solutions))
    panels = figure.subplots(len(solutions), 2, squeeze=False)
    for (left, right), (model, runs) in zip(panels, solutions.items(), strict=True):
        draw_qmr_iterations(left, model, runs)
        draw_times(right, runs)
    add_legend(figure, PRECONDITIONERS)
    return figure


def draw_qmr_iterations(ax: Axes, model: str, runs: dict[str, lpkit.Solution]) -> None:
    for index, name in enumerate(PRECONDITIONERS):
        lines = iterates(runs[name])
        distance = lines["complement"] / (1 + lines["objective"].abs())
        ax.plot(distance, lines["qmr_iterations"], **series_style(index))
    ax.set(xscale="log", yscale="log")
    ax.invert_xaxis()
    dress(ax, "Relative complementarity, towards the optimum", "QMR iterations a step", model)


def draw_times(ax: Axes, runs: dict[str, lpkit.Solution]) -> None:
    """Dots, since a bar's length means nothing on a log scale. Hollow where it did not converge."""
    labels = []
    for index, (name, solution) in enumerate(runs.items()):
        style, has_converged = series_style(index), ending(solution) == "converged"
        style |= {"markersize": 9, "fillstyle": "full" if has_converged else "none"}
        ax.plot(solution.time, index, **style)
        labels.append(name if has_converged else f"{name}\n({ending(solution)})")
    ax.set_yticks(range(len(runs)), labels)
    ax.set(xscale="log", ylim=(len(runs) - 0.5, -0.5))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(which="minor", labelbottom=False)
    dress(ax, "Total time (s)", "")


if __name__ == "__main__":
    common.run(main)
