"""The objective against the iteration, for one log or for strategies side by side."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lpkit.plots.decomposition import plot_decomposition
from lpkit.plots.interior import plot_interior
from lpkit.plots.style import add_legend, dress, new_figure, new_panels, series_style

METHODS = {"P": "Primal", "D": "Dual", "NS": "Network"}
SMALLEST_GAP = 1e-9
MOST_MARKERS = 60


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
    phases = set(frame["phase"])
    dress(ax, "Iteration", "Infeasibility" if phases == {1} else "Objective")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    axes = {1: ax, 2: ax}
    if len(phases) == 2:
        axes[1] = ax.twinx()
        axes[1].set_ylabel("Infeasibility in phase 1")
        axes[1].spines["top"].set_visible(False)
    lines = []
    for method, phase in frame[["algorithm", "phase"]].drop_duplicates().itertuples(index=False):
        own = (frame["algorithm"] == method) & (frame["phase"] == phase)
        style = series_style(2 * (method != frame["algorithm"].iloc[0]) + (phase == 1))
        if len(frame) > MOST_MARKERS:
            style["markevery"] = np.flatnonzero(own)[[0, -1]].tolist()
        label = METHODS.get(method, method) + f", phase {phase}" * (method != "NS")
        values = frame["objective"].where(own)
        lines += axes[phase].plot(frame["iteration"], values, label=label, **style)
    if 1 in phases:
        axes[1].update_datalim([(1, 0)])  # feasibility, the phase's goal, stays in view
        axes[1].autoscale_view()
    if lines:
        ax.legend(handles=lines, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return ax


def with_phases(frame: pd.DataFrame) -> pd.DataFrame:
    """Outside the simplex's phase 1, whatever the algorithm, the objective is the model's own."""
    return frame.assign(phase=np.where(frame.get("phase", np.zeros(len(frame))) == 1, 1, 2))


def convergence_figure(
    logs: Mapping[str, Mapping[str, pd.DataFrame | None]],
    optima: Mapping[str, float] | None = None,
) -> Figure:
    """A panel to a model and a line to a strategy, marked where its phase 2 starts and ends.

    Every model has the same strategies. With `optima`, draws the distance from the optimum.
    """
    columns = len(logs) if len(logs) <= 3 else math.ceil(len(logs) / 2)
    rows = math.ceil(len(logs) / columns)
    figure = new_figure(max(6.5, 4.2 * columns), max(4.4, 3.6 * rows))
    for place, (model, strategies) in enumerate(logs.items(), start=1):
        ax = figure.add_subplot(rows, columns, place)
        for index, log in enumerate(strategies.values()):
            if log is not None:
                draw_second_phase(ax, log, index, optima[model] if optima else None)
        dress(ax, "Iteration", "Relative gap to the optimum" if optima else "Objective", model)
        ax.set_xlim(left=0)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        if optima:
            ax.set_yscale("log")
    figure.suptitle("Phase 1 is not drawn: a line that starts late had a long one", fontsize=11)
    add_legend(figure, next(iter(logs.values())))
    return figure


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
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return ax
