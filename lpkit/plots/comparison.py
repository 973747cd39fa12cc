"""Performance profiles (Dolan and Moré, 2002)."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter, StrMethodFormatter

from lpkit.plots.style import add_legend, dress, new_figure, series_style


def profile_figure(costs: pd.DataFrame, cost_name: str, title: str) -> Figure:
    """For each factor, the share of the models that a strategy solved within that factor of the
    best. `costs` has a row to a model and a column to a strategy: positive, or inf if unsolved."""
    figure = new_figure(7.0, 4.6)
    ax = figure.subplots()
    ratios = costs.div(costs.min(axis="columns"), axis="index").to_numpy(dtype=float)
    widest = max(2.0, 1.15 * ratios[np.isfinite(ratios)].max(initial=1.0))
    for index, own in enumerate(ratios.T):
        solved = np.sort(own[np.isfinite(own)])
        marked = widest ** ((np.arange(6) + (index + 0.5) / costs.shape[1]) / 6)
        factors = np.unique([1.0, *solved, *marked, widest])
        shares = np.searchsorted(solved, factors, side="right") / len(costs)
        markers = np.searchsorted(factors, marked).tolist()
        ax.step(factors, shares, where="post", markevery=markers, **series_style(index))
    ax.set_xscale("log", base=2)
    ax.set(xlim=(1, widest), ylim=(-0.02, 1.02))
    ax.xaxis.set_major_locator(LogLocator(2, subs=(1, 1.25, 1.5) if widest < 5 else (1,)))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    dress(ax, f"Within this factor of the best strategy's {cost_name}", "Models solved", title)
    add_legend(figure, costs.columns)
    return figure
