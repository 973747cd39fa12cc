"""The objective against the iteration, for one log or for strategies side by side."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from lpkit.plots.decomposition import plot_decomposition
from lpkit.plots.interior import plot_interior
from lpkit.plots.style import (
    GivenAxes,
    Labels,
    add_legend,
    dress,
    figure_of,
    given_axes,
    label_for,
    legend_beneath,
    letters_in,
    new_panels,
    series_style,
    setting,
    sized_figure,
    title_size,
    width_of,
)

METHODS = {"P": "Primal", "D": "Dual", "NS": "Network"}
SMALLEST_GAP = 1e-9
MOST_MARKERS = 60
NARROWEST_PANEL = 2.2  # inches


def plot_log(frame: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw an iteration log, a line to each method and phase, and return the axes.

    Phase 1 minimises an infeasibility, in other units than the objective: where the log has both
    phases, it gets a scale of its own on the right. An interior point's log shows its measures.
    """
    if (frame["algorithm"] == "IP").any():
        return plot_interior(frame, ax)
    if (frame["algorithm"] == "DW").any():
        return plot_decomposition(frame, ax)
    ax = ax or new_panels(7.0, 4.2)[0]
    if (frame["algorithm"] == "BC").any():
        return plot_nodes(frame, ax)
    frame = with_phases(frame)
    stages = list(frame[["algorithm", "phase"]].drop_duplicates().itertuples(index=False))
    is_phase_one = set(frame["phase"]) == {1}
    dress(ax, "Iteration", "Infeasibility" if is_phase_one else "Objective")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    lines: list[Line2D] = []
    twins = 0
    for method, phase in stages:
        axes = ax
        if phase == 1 and (lines or not is_phase_one):  # each method has its own infeasibility
            axes = ax.twinx()
            axes.set_ylabel(f"Infeasibility in\n{METHODS.get(method, method).lower()} phase 1")
            axes.spines["top"].set_visible(False)
            axes.spines["right"].set_position(("outward", 55 * twins))
            axes.grid(False)
            twins += 1
        own = (frame["algorithm"] == method) & (frame["phase"] == phase)
        style = series_style(2 * (method != frame["algorithm"].iloc[0]) + (phase == 1))
        if len(frame) > MOST_MARKERS:
            style["markevery"] = np.flatnonzero(own)[[0, -1]].tolist()
        label = METHODS.get(method, method) + f", phase {phase}" * (method != "NS")
        lines += axes.plot(frame["iteration"], frame["objective"].where(own), label=label, **style)
        if phase == 1:
            axes.update_datalim([(1, 0)])  # feasibility, the phase's goal, stays in view
            axes.autoscale_view()
    if lines:
        legend_beneath(ax, lines)
    return ax


def with_phases(frame: pd.DataFrame) -> pd.DataFrame:
    """Outside the simplex's phase 1, whatever the algorithm, the objective is the model's own."""
    return frame.assign(phase=np.where(frame.get("phase", np.zeros(len(frame))) == 1, 1, 2))


def plot_convergence(
    logs: Mapping[str, Mapping[str, pd.DataFrame | None]],
    optima: Mapping[str, float] | None = None,
    ax: GivenAxes = None,
    labels: Labels = None,
) -> list[Axes]:
    """A panel to a model and a line to a strategy, marked where its phase 2 starts and ends.

    Every model has the same strategies. With `optima`, draws the distance from the optimum.
    """
    axes = model_panels(len(logs)) if ax is None else given_axes(ax, list(logs))
    for panel, (model, strategies) in zip(axes, logs.items(), strict=True):
        for index, log in enumerate(strategies.values()):
            if log is not None:
                draw_second_phase(panel, log, index, optima[model] if optima else None)
        dress(panel, "Iteration", ("Relative gap" if optima else "Objective") + "\nin phase 2")
        letters = letters_in(width_of(panel) - 0.7, title_size())
        panel.set_title(label_for(model, labels, letters), fontsize=title_size())
        panel.set_xlim(left=0)
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        if optima:
            panel.set_yscale("log")
    place = figure_of(axes[0]) if ax is None else axes[0]
    add_legend(place, next(iter(logs.values())), labels=labels)
    return axes


def model_panels(count: int) -> list[Axes]:
    columns = count if count <= 3 else min(3, math.ceil(count / 2))
    width = setting("figure.figsize", [max(6.5, 4.2 * columns)])[0]
    columns = max(1, min(columns, int(width / NARROWEST_PANEL)))
    rows = math.ceil(count / columns)
    figure = sized_figure(width, max(4.0, 3.4 * rows), 2.1 * rows)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def draw_second_phase(ax: Axes, log: pd.DataFrame, index: int, optimum: float | None) -> None:
    lines = log[log["phase"] == 2]
    if lines.empty:
        return
    values = lines["objective"]
    if optimum is not None:
        values = relative_gap(values, optimum)
    ax.plot(lines["iteration"], values, markevery=[0, -1], **series_style(index))


def relative_gap(objectives: pd.Series, optimum: float) -> pd.Series:
    return ((objectives - optimum).abs() / max(1.0, abs(optimum))).clip(lower=SMALLEST_GAP)


def plot_nodes(frame: pd.DataFrame, ax: Axes) -> Axes:
    """Branch and cut's best solution and bound. A marker shows each new solution. The root's cuts
    move the bound at node 0."""
    lines = frame[frame["algorithm"] == "BC"].replace([np.inf, -np.inf], np.nan)
    nodes, best, bound = lines["iteration"], lines["objective"], lines["bound"]
    is_new = np.diff(lines["solutions"], prepend=0) > 0
    ax.step(nodes, best, where="post", label="Best integer", markevery=is_new, **series_style(0))
    ax.step(nodes, bound, where="post", label="Best bound", markevery=[-1], **series_style(1))
    ax.fill_between(nodes, best, bound, step="post", color="#777777", alpha=0.12, linewidth=0)
    dress(ax, "Nodes solved", "Objective")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    legend_beneath(ax, ax.lines[-2:])
    return ax
