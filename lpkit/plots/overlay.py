"""Iteration logs of any algorithms, one over another."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lpkit.base.errors import OptionError
from lpkit.io.log_file import counted_through
from lpkit.plots.convergence import with_phases
from lpkit.plots.interior import MEASURES, PUSHES
from lpkit.plots.style import add_legend, dress, new_figure, new_panels, series_style

PANELS = (
    "objective",
    "bound",
    "gap",
    "primal_infeasibility",
    "dual_infeasibility",
    "duality_gap",
    "to_push",
)
IN_OBJECTIVE_UNITS = ("objective", "bound")
TITLES = MEASURES | {
    "objective": "Objective",
    "bound": "Best bound",
    "gap": "Relative gap",
    "to_push": "Left to push",
}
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
AS_GOOD_AS_ZERO = 1e-9
AS_GOOD_AS_INFINITE = 1e200  # an axis needs room for its margins and its ticks


def logs_figure(
    logs: Mapping[str, pd.DataFrame], x: str = "iteration", columns: Sequence[str] = ()
) -> Figure:
    """Draw each log as a line, against its iterations or its "time".

    The panels show the objective outside phase 1, the infeasibilities, and any bound, gap and
    crossover. Markers show where a phase or an algorithm starts. Each of `columns`, such as a
    rule's own, gets a further panel.
    """
    if x not in AXES:
        raise OptionError(f"x must be {' or '.join(AXES)}, not {x!r}")
    frames = [prepared(log) for log in logs.values()]
    panels = [name for name in PANELS if any(name in frame for frame in frames)]
    further = [columns] if isinstance(columns, str) else columns
    for name in further:
        require_numbers(frames, name)
    panels = list(dict.fromkeys([*panels, *further]))
    figure = new_figure(6.5, 2.0 + 1.7 * len(panels))
    heights = [1.6 if name == "objective" else 1.0 for name in panels]
    axes = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for ax, name in zip(axes, panels, strict=True):
        for index, frame in enumerate(frames):
            if name in frame:
                draw(ax, frame, x, name, index)
        if name in PANELS and name not in IN_OBJECTIVE_UNITS:
            scale_down_to_zero(ax)
        dress(ax, AXES[x] if name == panels[-1] else "", TITLES.get(name, name))
    axes[-1].xaxis.set_major_locator(MaxNLocator("auto", integer=x == "iteration"))
    add_legend(figure, [label_of(name, log) for name, log in logs.items()])
    return figure


def plot_column(log: pd.DataFrame, column: str, ax: Axes | None = None) -> Axes:
    require_numbers([log], column)
    ax = ax or new_panels(7.0, 4.2)[0]
    draw(ax, prepared(log), "iteration", column, len(ax.lines))
    dress(ax, AXES["iteration"], TITLES.get(column, column))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    return ax


def require_numbers(logs: list[pd.DataFrame], column: str) -> None:
    known = dict.fromkeys(name for log in logs for name in log.select_dtypes("number"))
    has_text = any(column in log.select_dtypes(exclude="number") for log in logs if len(log))
    if column not in known or has_text:
        others = ", ".join(name for name in known if name != column)
        raise OptionError(f"{column!r} is not a column of numbers; those are {others}")


def prepared(log: pd.DataFrame) -> pd.DataFrame:
    """A push of the crossover has no infeasibilities, and what is left to push for an objective."""
    log = with_phases(log).assign(iteration=counted_through(log["iteration"]))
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
    ax.set_yticks([0, *10.0 ** np.arange(math.ceil(math.log10(largest)), -8, -3)])
    ax.set_ylim(-AS_GOOD_AS_ZERO / 2, 10 * largest)


def label_of(name: str, log: pd.DataFrame) -> str:
    stages = dict.fromkeys(STAGES.get(code, code) for code in log["algorithm"].unique())
    return f"{name}\n({', '.join(stages) or 'no iterations'})"
