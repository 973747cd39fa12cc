"""The figures of a study: performance profiles, runs against a baseline, and shares of time."""

import re
from collections.abc import Mapping
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    LogLocator,
    NullFormatter,
    NullLocator,
    PercentFormatter,
    StrMethodFormatter,
)

from lpkit.plots.style import (
    COLOURS,
    MARKERS,
    PART_COLOURS,
    add_legend,
    dress,
    new_figure,
    series_style,
)

FLOOR = 0.1
"""Where a cost of zero is drawn."""

MARGIN = 2.0
HATCHES = ("", "////", "....")


def ratios_figure(answers: pd.DataFrame) -> Figure:
    """Each ratio with its confidence interval. `answers` has rows of `Study.differences()`, and
    the strategies that are measured against the same one stand under one heading."""
    labels: list[str] = []
    rows, headings = {}, []
    for against, own in answers.groupby("against", sort=False):
        headings.append(len(labels))
        labels.append("against " + re.sub(r"^(primal|dual) full$", r"\1 Dantzig", str(against)))
        for strategy in own["strategy"].unique():
            rows[strategy, against] = len(labels)
            labels.append(strategy)
    labels = [fill(label, 26) for label in labels]
    lines = max(label.count("\n") for label in labels)
    figure = new_figure(3.8, 0.75 + (0.19 + 0.14 * lines) * len(labels))
    ax = figure.subplots()
    for index, measure in enumerate(("time", "iterations")):
        own = answers[answers["measure"] == measure]
        y = [
            rows[pair] + 0.34 * index - 0.17 for pair in zip(own.strategy, own.against, strict=True)
        ]
        colour, marker = COLOURS[index], MARKERS[index]
        ax.plot(own["paired_ratio"], y, marker, color=colour, markersize=3.5, label=measure)
        ax.hlines(y, own["paired_low"], own["paired_high"], colour, linewidth=1.2)
    ax.axvline(1.0, color="#555555", linewidth=0.8)
    ends = np.log(answers[["paired_low", "paired_high", "paired_ratio"]].astype(float))
    near = np.log(answers["paired_ratio"].astype(float))  # a vast interval may run off the axis
    low = min(max(ends.min().min(), near.min() - 1.5), -0.2) - 0.05
    high = max(min(ends.max().max(), near.max() + 1.5), 0.2) + 0.05
    ax.set(xscale="log", xlim=np.exp([low, high]), ylim=(len(labels) - 0.4, -0.6))
    ticks = (1, 1.5, 2, 3, 5, 7) if high - low < 1.8 else (1, 2, 5) if high - low < 4 else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=ticks))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.set_yticks(range(len(labels)), labels, parse_math=False)
    ax.tick_params(labelsize="small", left=False)
    for row in headings:
        ax.get_yticklabels()[row].set_fontweight("bold")
    dress(ax, "Ratio (less is better)", "")
    ax.grid(False, axis="y")
    figure.legend(loc="outside upper right", ncols=2, frameon=False, borderpad=0, fontsize="small")
    return figure


def profile_figure(costs: pd.DataFrame, cost_name: str, title: str) -> Figure:
    """For each factor, the share of the models that a strategy solved within that factor of the
    best (Dolan and Moré, 2002). `costs` has a row to a model and a column to a strategy: positive,
    or inf if unsolved."""
    figure = new_figure(5.0, 3.6)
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
    dress(ax, f"Within this factor of the best {cost_name}", "Models solved", fill(title, 48))
    add_legend(figure, costs.columns)
    return figure


def scatter_figure(
    costs: Mapping[str, pd.DataFrame], solved: pd.DataFrame, baseline: str
) -> Figure:
    """A panel to a strategy and a measure, and a point to a run. Each column is a strategy."""
    others = solved.columns.drop(baseline)
    figure = new_figure(3.8 * len(costs), 0.6 + 3.5 * len(others))
    panels = figure.subplots(len(others), len(costs), squeeze=False)
    for row, strategy in zip(panels, others, strict=True):
        for ax, (measure, table) in zip(row, costs.items(), strict=True):
            draw_runs(ax, table.clip(lower=FLOOR).where(solved), baseline, strategy)
            dress(ax, fill(baseline, 36), fill(strategy, 36), measure.capitalize())
    title = "Below the diagonal, the baseline is worse. A cross at the edge is an unsolved run."
    figure.suptitle(title, fontsize=11)
    return figure


def draw_runs(ax: Axes, costs: pd.DataFrame, x: str, y: str) -> None:
    values = costs.stack().dropna()
    low, edge = (values.min() / MARGIN, values.max() * MARGIN) if len(values) else (1.0, 10.0)
    is_solved = costs[[x, y]].notna().all(axis="columns")
    both, rest = costs[is_solved], costs[~is_solved].fillna(edge)
    ax.plot([low, edge], [low, edge], color="#999999", linewidth=0.8)
    ax.plot(both[x], both[y], "o", color=COLOURS[0], alpha=0.6, markersize=4)
    ax.plot(rest[x], rest[y], "x", color=COLOURS[1], clip_on=False, in_layout=False)
    ax.set(xscale="log", yscale="log", xlim=(low, edge), ylim=(low, edge), aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def shares_figure(shares: pd.DataFrame) -> Figure:
    """`shares` has a row to a strategy, which sums to 1, and a column to a part."""
    labels = [fill(label, 24) for label in shares.index]
    figure = new_figure(5.0, 1.2 + 0.2 * sum(label.count("\n") + 2 for label in labels))
    ax = figure.subplots()
    places, starts = range(len(shares)), shares.cumsum(axis="columns") - shares
    bars = [
        ax.barh(
            places,
            shares[part],
            left=starts[part],
            color=PART_COLOURS[index % len(PART_COLOURS)],
            hatch=HATCHES[index // len(PART_COLOURS) % len(HATCHES)],
            edgecolor="white",
            linewidth=0.5,
        )[0]
        for index, part in enumerate(shares)
    ]
    ax.set_yticks(places, labels, parse_math=False)
    ax.set(xlim=(0, 1), ylim=(len(shares) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    dress(ax, "Mean share of a run's time", "", "Where the time goes")
    add_legend(figure, shares.columns, bars)
    return figure
