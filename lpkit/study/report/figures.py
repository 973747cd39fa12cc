"""A study's figures by name: which runs each shows. `lpkit.plots` draws them, and is imported late
because matplotlib is slow to load."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from lpkit.base.errors import OptionError
from lpkit.study.folder import FIGURES, Folder
from lpkit.study.report.page import Curves
from lpkit.study.report.protocol import subject
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.ranking import by_instance, profile_costs, time_shares

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MODELS_DRAWN = 6
APPLICABLE = {
    "ratios": ("xscale",),
    "profile-time": ("shift", "xscale"),
    "profile-iterations": ("shift", "xscale"),
    "time-shares": (),
    "objective": ("panels", "xscale", "yscale"),
    "objective-gap": ("panels", "xscale", "yscale"),
    "baseline": ("panels",),
}
"""The choices that a figure has beside `ax`, `labels` and `title`."""


class Choices(NamedTuple):
    """As `Study.plot` describes them."""

    ax: Any = None
    panels: Sequence[str] | None = None
    shift: float | None = None
    xscale: str | None = None
    yscale: str | None = None
    labels: Mapping[str, str] | None = None
    title: str | None = None


class NothingToDrawError(OptionError):
    """The study has no runs of the kind that a figure shows."""


def study_figure(name: str, findings: Findings, curves: Curves, choices: Choices) -> "Figure":
    from lpkit.plots.style import figure_of, require_known, set_scales, set_title

    require_known("figures", [name], FIGURES)
    for choice in ("panels", "shift", "xscale", "yscale"):
        if getattr(choices, choice) is not None and choice not in APPLICABLE[name]:
            raise OptionError(f"{choice} does not apply to the figure {name}")
    runs = findings.runs
    if runs.empty:
        raise NothingToDrawError("no model was tried by every strategy")
    require_known("labels", choices.labels or (), [*runs["strategy"].unique(), *curves])
    if name.startswith("profile"):
        axes = profile(runs, name.removeprefix("profile-"), choices)
    elif name.startswith("objective"):
        axes = objective(runs, curves, name == "objective-gap", choices)
    else:
        axes = {"ratios": ratios, "time-shares": shares, "baseline": baseline}[name](
            findings, choices
        )
    # Those that are not curves of the objective have a logarithmic axis already, with its ticks.
    is_as_drawn = choices.xscale == "log" and not name.startswith("objective")
    set_scales(axes, None if is_as_drawn else choices.xscale, choices.yscale)
    set_title(axes, choices.title, choices.ax is None)
    return figure_of(axes[0])


def all_figures(findings: Findings, curves: Curves) -> dict[str, "Figure"]:
    """Those for which there is something to draw."""
    drawn = {}
    for name in FIGURES:
        with suppress(NothingToDrawError):
            drawn[name] = study_figure(name, findings, curves, Choices())
    return drawn


def write_figures(drawn: dict[str, "Figure"], folder: Folder) -> list[Path]:
    from lpkit.plots.style import save_figure

    written = []
    for suffix, name in product(folder.figures, FIGURES):
        if name in drawn:
            written.append(folder.write(f"{name}.{suffix}", save_figure, drawn[name]))
        else:
            (folder.path / f"{name}.{suffix}").unlink(missing_ok=True)
    return written


def ratios(findings: Findings, choices: Choices) -> list["Axes"]:
    from lpkit.plots.comparison import plot_ratios

    if findings.answers["paired_ratio"].isna().all():
        raise NothingToDrawError("ratios need two strategies that solved the same model")
    return [plot_ratios(findings.answers, choices.ax, choices.labels)]


def profile(runs: pd.DataFrame, measure: str, choices: Choices) -> list["Axes"]:
    from lpkit.plots.comparison import plot_profile

    if runs[measure].isna().all():
        raise NothingToDrawError(f"the runs cannot be compared in {measure}")
    shift = 0.0 if choices.shift is None else choices.shift
    if not (isinstance(shift, Real) and 0 <= shift < math.inf):
        raise OptionError(f"shift must be a number that is zero or more, not {shift!r}")
    cost = f"{measure} (shifted by {shift:g}{' s' * (measure == 'time')})" if shift else measure
    title = f"Performance profile of {measure} on {subject(runs)}"
    costs = profile_costs(runs, measure, shift)
    return [plot_profile(costs, cost, title, choices.ax, choices.labels)]


def shares(findings: Findings, choices: Choices) -> list["Axes"]:
    from lpkit.plots.comparison import plot_shares

    if (table := time_shares(findings.runs)).empty:
        raise NothingToDrawError("no run recorded the parts of its time")
    return [plot_shares(table, choices.ax, choices.labels)]


def objective(runs: pd.DataFrame, curves: Curves, is_gap: bool, choices: Choices) -> list["Axes"]:
    from lpkit.plots.convergence import plot_convergence

    optimal = runs[(runs["outcome"] == "solved") & (runs["status"] == "OPTIMAL")]
    optimal = optimal[optimal["algorithm"] != "branchandcut"]  # its log counts nodes
    if optimal.empty:
        raise NothingToDrawError("no linear program was solved to optimality")
    optima = optimal.groupby("model")["objective"].first().to_dict()
    models = chosen_panels(choices, list(optima)) or models_to_draw(optimal)
    logs = {model: curves[model] for model in models}
    return plot_convergence(logs, optima if is_gap else None, choices.ax, choices.labels)


def models_to_draw(optimal: pd.DataFrame) -> list[str]:
    """A few, spread evenly from the easiest to the hardest. Models that fewer strategies solved
    come in only when the others are too few."""
    models = optimal.groupby("model").agg(
        solved=("status", "size"), pivots=("iterations", "median")
    )
    models = models.nlargest(MODELS_DRAWN, "solved", keep="all")
    models = models.sort_values("pivots", ascending=False)
    picks = {place * len(models) // MODELS_DRAWN for place in range(MODELS_DRAWN)}
    return list(models.index[sorted(picks, reverse=True)])


def baseline(findings: Findings, choices: Choices) -> list["Axes"]:
    from lpkit.plots.comparison import plot_against_baseline

    runs = findings.runs
    others = [name for name in runs["strategy"].unique() if name != findings.baseline]
    if findings.baseline is None or not others:
        raise NothingToDrawError("this figure needs a study with baseline= and another strategy")
    measures = {"time": ("time (ms)", 1e3), "iterations": ("iterations", 1.0)}
    chosen = chosen_panels(choices, [*others, *measures])
    costs = {}
    for measure in [name for name in chosen if name in measures] or list(measures):
        title, unit = measures[measure]
        values = unit * runs[measure].astype(float)
        costs[title] = by_instance(runs, values.where(runs["outcome"] == "solved"))
    others = [name for name in chosen if name in others] or others
    return plot_against_baseline(costs, findings.baseline, others, choices.ax, choices.labels)


def chosen_panels(choices: Choices, known: list[str]) -> list[str]:
    from lpkit.plots.style import as_list, require_known

    chosen = [] if choices.panels is None else list(dict.fromkeys(as_list(choices.panels)))
    require_known("panels", chosen, known)
    return chosen
