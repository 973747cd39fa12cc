"""Where the time goes: a bar to a strategy, divided among the parts of a solve."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lpkit.plots.style import COLOURS, add_legend, dress, new_figure

HATCHES = ("", "////", "....")


def shares_figure(shares: pd.DataFrame) -> Figure:
    """`shares` has a row to a strategy, which sums to 1, and a column to a part."""
    longest_label = max(len(label) for label in shares.index)
    figure = new_figure(6.0 + 0.08 * longest_label, max(4.2, 1.2 + 0.35 * len(shares)))
    ax = figure.subplots()
    places, starts = range(len(shares)), shares.cumsum(axis="columns") - shares
    bars = [
        ax.barh(
            places,
            shares[part],
            left=starts[part],
            color=COLOURS[index % len(COLOURS)],
            hatch=HATCHES[index // len(COLOURS) % len(HATCHES)],
            edgecolor="white",
            linewidth=0.5,
        )[0]
        for index, part in enumerate(shares)
    ]
    ax.set_yticks(places, shares.index, parse_math=False)
    ax.set(xlim=(0, 1), ylim=(len(shares) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    dress(ax, "Mean share of a run's time", "", "Where the time goes")
    add_legend(figure, shares.columns, bars)
    return figure
