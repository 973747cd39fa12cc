"""The log of column generation: the master's objective and the bound as they close in."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lpkit.plots.style import dress, new_panels, series_style

SMALLEST_GAP = 1e-12
"""A log scale has no zero, so whatever is less is drawn here."""
MOST_MARKERS = 30


def plot_decomposition(frame: pd.DataFrame, ax: Axes | None) -> Axes:
    """Returns the axes of the objective. A new figure has the gap below them."""
    lines = frame[frame["algorithm"] == "DW"].replace([np.inf, -np.inf], np.nan)
    first, second = lines[lines["phase"] == 1], lines[lines["phase"] == 2]
    panels = [ax] if ax else new_panels(7.0, 5.0, [2, 1] if second["gap"].notna().any() else [1])
    if second.empty:
        draw(panels[0], first, "objective", "Infeasibility", 0)
        dress(panels[0], "", "Infeasibility in phase 1")
    else:
        draw(panels[0], second, "objective", "Master objective", 0)
        draw(panels[0], second, "bound", "Best bound", 1)
        panels[0].axvspan(0.5, second["iteration"].min() - 0.5, color="#EEEEEE", label="Phase 1")
        dress(panels[0], "", "Objective")
    panels[0].legend(frameon=False)
    for panel in panels[1:]:
        draw(panel, second.assign(gap=second["gap"].clip(lower=SMALLEST_GAP)), "gap", "Gap", 2)
        panel.set_yscale("log")
        dress(panel, "", "Relative gap")
    panels[-1].set_xlabel("Column generation iteration")
    panels[-1].xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    return panels[0]


def draw(ax: Axes, lines: pd.DataFrame, column: str, label: str, series: int) -> None:
    style = series_style(series)
    style["markevery"] = len(lines) // MOST_MARKERS + 1
    ax.plot(lines["iteration"], lines[column], label=label, **style)
