"""Runs every strategy of a grid on every model."""

import contextlib
from itertools import product
from typing import Any

from lpkit.errors import OptionError
from lpkit.study.grid import Grid, Strategy, parse_grid, warm_strategies
from lpkit.study.models import Model, Sources, load_models
from lpkit.study.progress import Reporter
from lpkit.study.results import Study
from lpkit.study.runs import Run, run


def compare(models: Sources, *, progress: bool = True, **options: Any) -> Study:
    """Solve each model with each strategy, and check the answers against the recorded ones.

    `models` is a collection ("netlib"), one of its members ("netlib/afiro"), a file, a folder or
    a `Problem`; or a list of these; or a dict of problems by name. Each option of `solve` takes a
    value or a list of values, and every combination is a strategy. By default these are the primal
    simplex with five pricing rules and the dual with three, and `maxtime` is 10 seconds. An option
    multiplies only the runs of the algorithms that it has an effect on.

    Ctrl-C ends the study and returns the runs made so far. `progress=False` prints nothing.
    """
    reporter = Reporter(quiet=not progress)
    grid = parse_grid(options)
    loaded = load_models(models, reporter)
    require_continuous(loaded, grid)
    strategies = warm_strategies(grid, reporter)
    runs, interrupted = run_all(loaded, strategies, reporter)
    if interrupted:
        reporter.note("Interrupted: only the models that every strategy tried are ranked.")
    return Study(runs, len(strategies), reporter.notes, interrupted)


def require_continuous(models: list[Model], grid: Grid) -> None:
    for model in models:
        if model.problem.integer.any() and grid.get("relaxint") != [True]:
            raise OptionError(
                f"{model.name} has integer variables; set relaxint to compare on its relaxation"
            )


def run_all(
    models: list[Model], strategies: list[Strategy], reporter: Reporter
) -> tuple[list[Run], bool]:
    """The runs, and whether Ctrl-C cut them short. Model by model, so that a part can be ranked
    and a drift in the machine's speed falls on all strategies alike."""
    runs: list[Run] = []
    with (
        contextlib.suppress(KeyboardInterrupt),
        reporter.bar(len(models) * len(strategies)) as start,
    ):
        for model, strategy in product(models, strategies):
            start(f"{model.name}: {strategy.label}")
            runs.append(run(model, strategy))
            if runs[-1].row["outcome"] == "interrupted":
                return runs, True
    return runs, len(runs) < len(models) * len(strategies)
