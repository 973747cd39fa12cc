"""Iteration logs of any algorithms, one over another."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lpkit.base.errors import OptionError
from lpkit.io.log_file import counted_through
from lpkit.plots.convergence import plot_log, with_phases
from lpkit.plots.interior import MEASURES, PUSHES
from lpkit.plots.style import (
    AS_GOOD_AS_ZERO,
    GivenAxes,
    Labels,
    add_legend,
    as_list,
    dress,
    figure_of,
    given_axes,
    new_panels,
    require_known,
    series_style,
    set_scales,
    set_title,
)

TITLES = MEASURES | {
    "objective": "Objective",
    "bound": "Best bound",
    "gap": "Relative gap",
    "to_push": "Left to push",
}
LOGARITHMIC = (*MEASURES, "gap", "to_push")
INFEASIBILITIES = ("primal_infeasibility", "dual_infeasibility")
NORMS = {"P": "sum", "D": "sum", "IP": "relative norm", "NS": "largest"}
"""How each algorithm measures an infeasibility. Two of these never share an axis."""
AXES = {"iteration": "Iteration", "time": "Time (s)"}
STAGES = {
    "P": "primal",
    "D": "dual",
    "IP": "interior point",
    "DC": "crossover",
    "PC": "crossover",
    "NS": "network",
    "DW": "decomposition",
    "BC": "branch and cut",
}
AS_GOOD_AS_INFINITE = 1e200  # an axis needs room for its margins and its ticks


class Panel(NamedTuple):
    column: str
    norm: str | None = None

    def title(self, separator: str = "\n") -> str:
        title = TITLES.get(self.column, self.column)
        return f"{title}{separator}({self.norm})" if self.norm else title


def logs_figure(
    logs: Mapping[str, pd.DataFrame],
    x: str = "iteration",
    columns: Sequence[str] = (),
    *,
    panels: Sequence[str] | None = None,
    ax: GivenAxes = None,
    xscale: str | None = None,
    yscale: str | None = None,
    labels: Labels = None,
    title: str | None = None,
) -> Figure:
    """Draw each log as a line, against its iterations or its "time".

    `panels` names the columns to draw, by default the objective outside phase 1. Each of `columns`,
    such as a rule's own, gets a further panel. An infeasibility gets a panel for each way in which
    the logs measure it. Markers show where a phase or an algorithm starts.

    `ax` holds axes of your own, one for each panel. A scale is "linear" or "log". `labels` maps a
    log's name to its text in the legend; it and `title` may hold mathtext.
    """
    if x not in AXES:
        raise OptionError(f"x must be {' or '.join(AXES)}, not {x!r}")
    require_known("labels", labels or (), logs)
    frames = [prepared(log) for log in logs.values()]
    names = usual_columns(frames) if panels is None else as_list(panels)
    chosen = panels_for(frames, [*names, *as_list(columns)])
    axes = draw_panels(frames, chosen, x, ax, shown=False)
    set_scales(axes, xscale, yscale)
    set_title(axes, title, ax is None)
    entries = {name: label_of(name, log) for name, log in logs.items()}
    own = {entries[name]: text for name, text in (labels or {}).items()}
    add_legend(figure_of(axes[0]) if ax is None else axes[0], entries.values(), labels=own)
    return figure_of(axes[0])


def plot_one_log(
    log: pd.DataFrame,
    ax: Any,
    column: str | None,
    panels: Sequence[str] | None,
    xscale: str | None,
    yscale: str | None,
) -> Axes:
    """What `solution.log.plot` draws. Returns the first axes."""
    if column is None and panels is None:
        axes = [plot_log(log, ax if ax is None else given_axes(ax, ["the log"])[0])]
    elif column is not None and panels is not None:
        raise OptionError("give column or panels, not both")
    else:
        frames = [prepared(log)]
        chosen = panels_for(frames, as_list(panels or column or ()))
        axes = draw_panels(frames, chosen[:1] if column else chosen, "iteration", ax, shown=True)
    set_scales(axes, xscale, yscale)
    return axes[0]


def usual_columns(frames: list[pd.DataFrame]) -> list[str]:
    """A solve that never left phase 1 has no objective to show."""
    if all(frame["objective"].isna().all() for frame in frames):
        codes = {code for frame in frames for code in frame["algorithm"]}
        found = [name for code, name in zip("PD", INFEASIBILITIES, strict=True) if code in codes]
        if found and all(any(name in frame for frame in frames) for name in found):
            return found
    return ["objective"]


def panels_for(frames: list[pd.DataFrame], columns: list[str]) -> list[Panel]:
    if not columns:
        raise OptionError("panels must name at least one column")
    panels = []
    for column in dict.fromkeys(columns):
        if column != "objective":  # which even an empty log has
            require_numbers(frames, column)
        norms = [
            NORMS.get(code, code)
            for frame in frames
            if column in INFEASIBILITIES and column in frame
            for code in frame.loc[frame[column].notna(), "algorithm"].unique()
        ]
        panels += [Panel(column, norm) for norm in dict.fromkeys(norms)] or [Panel(column)]
    return panels


def draw_panels(
    frames: list[pd.DataFrame], panels: list[Panel], x: str, given: GivenAxes, shown: bool
) -> list[Axes]:
    if given is None:
        axes = new_panels(6.5, 1.9 + 1.7 * len(panels), [1] * len(panels), shown)
    else:
        axes = given_axes(given, [panel.title(" ") for panel in panels])
    for ax, panel in zip(axes, panels, strict=True):
        earlier = len(ax.lines) if shown else 0  # log.plot may draw one log over another
        for index, frame in enumerate(frames, earlier):
            if panel.column in frame:
                is_own = frame["algorithm"].replace(NORMS) == panel.norm
                draw(ax, frame[is_own] if panel.norm else frame, x, panel.column, index)
        if panel.column in LOGARITHMIC:
            scale_down_to_zero(ax)
        is_labelled = ax is axes[-1] or not ax.get_shared_x_axes().joined(ax, axes[-1])
        dress(ax, AXES[x] if is_labelled else "", panel.title())
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=x == "iteration"))
    return axes


def require_numbers(logs: list[pd.DataFrame], column: str) -> None:
    known = dict.fromkeys(name for log in logs for name in log.select_dtypes("number"))
    has_text = any(column in log.select_dtypes(exclude="number") for log in logs if len(log))
    if column not in known or has_text:
        others = ", ".join(name for name in known if name != column)
        raise OptionError(f"{column!r} is not a column of numbers; those are {others}")


def prepared(log: pd.DataFrame) -> pd.DataFrame:
    """A push of the crossover has no infeasibilities, and what is left to push for an objective.
    In phase 1, the other infeasibility is that of an auxiliary problem, and not the model's."""
    log = with_phases(log).assign(iteration=counted_through(log["iteration"]))
    for code, column in zip("DP", INFEASIBILITIES, strict=True):
        if column in log:
            log[column] = log[column].mask((log["algorithm"] == code) & (log["phase"] == 1))
    is_push = log["algorithm"].isin(list(PUSHES))
    if is_push.any():
        log["to_push"] = log["objective"].where(is_push)
        log.loc[is_push, log.columns.intersection(list(MEASURES))] = np.nan
    return log.assign(objective=log["objective"].where((log["phase"] == 2) & ~is_push))


def draw(ax: Axes, log: pd.DataFrame, x: str, column: str, index: int) -> None:
    lines = log[(log[[x, column]].astype(float).abs() < AS_GOOD_AS_INFINITE).all(axis="columns")]
    stage = lines[["algorithm", "phase"]]
    starts = np.flatnonzero((stage != stage.shift()).any(axis="columns")).tolist()
    marked = [*starts, len(lines) - 1] if starts else None
    ax.plot(lines[x], lines[column], markevery=marked, **series_style(index))


def scale_down_to_zero(ax: Axes) -> None:
    """Logarithmic, but with a place for the zero at which a simplex ends."""
    ax.set_yscale("symlog", linthresh=AS_GOOD_AS_ZERO, linscale=2)
    largest = max(ax.dataLim.y1, 1.0)
    top = math.ceil(math.log10(largest))
    ax.set_yticks([0, *10.0 ** np.arange(top, -8, -max(3, (top + 11) // 4))])
    ax.set_ylim(-AS_GOOD_AS_ZERO / 2, 10 * largest)


def label_of(name: str, log: pd.DataFrame) -> str:
    stages = dict.fromkeys(STAGES.get(code, code) for code in log["algorithm"].unique())
    return f"{name}\n({', '.join(stages) or 'no iterations'})"
