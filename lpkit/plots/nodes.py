"""The node log of branch and cut: the best solution and the bound, closing in on each other."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lpkit.plots.style import dress, series_style


def plot_nodes(frame: pd.DataFrame, ax: Axes) -> Axes:
    """A marker shows each new solution. The root's cuts move the bound at node 0."""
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
