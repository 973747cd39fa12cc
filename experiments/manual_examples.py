"""Examples 12.1 to 12.8 of the manual of PROC OPTLP, each with its log and a plot.

    python -m experiments.manual_examples [--out DIR]

Presolve is off, since it would leave little of models this small to iterate on.
"""

import contextlib

import pandas as pd
from matplotlib.axes import Axes

import lpkit
from experiments import common
from lpkit.base.files import write_whole
from lpkit.plots.style import legend_beneath, new_figure

FOLDER = lpkit.example_file("diet").parent
WARM = "from the optimal basis of diet.mps"
EXAMPLES = {
    "12.1": ("The oil refinery", "oil", {"algorithm": "primal", "objsense": "max"}),
    "12.2": ("The same by the interior point", "oil", {"algorithm": "ip", "objsense": "max"}),
    "12.3": ("The diet problem", "diet", {"algorithm": "primal"}),
    "12.4": ("New costs", "diet_costs", {"algorithm": "primal", "start": WARM}),
    "12.5": ("New right-hand sides", "diet_rhs", {"algorithm": "dual", "start": WARM}),
    "12.6": ("A new constraint", "diet_sodium", {"algorithm": "dual", "start": WARM}),
    "12.7": ("An irreducible infeasible set", "iis", {"iis": True}),
    "12.8": ("The network simplex", "flow", {"algorithm": "network"}),
}


def main(argv: list[str] | None = None) -> None:
    folder = common.parser_of(__doc__, takes_models=False).parse_args(argv).out
    folder.mkdir(parents=True, exist_ok=True)
    figure, rows = new_figure(12.0, 12.0), []
    for number, panel in zip(EXAMPLES, figure.subfigures(4, 2).flat, strict=True):
        title, name, options = EXAMPLES[number]
        problem, ax = lpkit.read(FOLDER / f"{name}.mps"), panel.subplots()
        with (
            write_whole(folder / f"example-{number}.log") as draft,
            draft.open("w") as file,
            contextlib.redirect_stdout(file),
        ):
            solution, cold = run(problem, options)
        panel.suptitle(f"{number}  {title}", x=0.02, ha="left", fontweight="bold")
        draw(ax, solution, cold)
        objective = solution.objective if solution.status == "OPTIMAL" else None
        from_cold = None if cold is None else cold.iterations
        rows.append((number, name, str(solution.status), objective, solution.iterations, from_cold))
    columns = ["example", "model", "status", "objective", "iterations", "cold_iterations"]
    table = pd.DataFrame(rows, columns=columns).astype({"cold_iterations": "Int64"})
    print(table.to_string(index=False))
    common.save(folder, "manual_examples", figure, table)


def run(problem: lpkit.Problem, options: dict) -> tuple[lpkit.Solution, lpkit.Solution | None]:
    """The example's solve and, if that starts warm, the same from scratch. Prints their logs."""
    options = options | {"presolver": "none", "logfreq": 1}
    if options.pop("start", None) is None:
        solution = lpkit.solve(problem, **options)
        print(*members_of_iis(solution), sep="\n")
        return solution, None
    print(f"Warm, {WARM}:")
    warm = lpkit.solve(problem, start=lpkit.solve(lpkit.read(FOLDER / "diet.mps")), **options)
    print("\nCold:")
    return warm, lpkit.solve(problem, **options)


def members_of_iis(solution: lpkit.Solution) -> list[str]:
    basis = solution.basis()
    statuses = [*basis.row_status.items(), *basis.var_status.items()]
    return [f"{name}: {letter}" for name, letter in statuses if letter.startswith("I_")]


def draw(ax: Axes, solution: lpkit.Solution, cold: lpkit.Solution | None) -> None:
    (solution if cold is None else cold).log.plot(ax)
    if cold is not None:
        log = solution.log.to_frame()
        (warm,) = ax.plot(log["iteration"], log["objective"], "D-", color="black", label="Warm")
        handles = [*ax.get_legend().legend_handles, warm]
        legend_beneath(ax, handles, columns=3)
    if members := members_of_iis(solution):
        ax.text(0.97, 0.95, "\n".join(members), transform=ax.transAxes, ha="right", va="top")


if __name__ == "__main__":
    common.run(main)
