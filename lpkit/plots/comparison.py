"""The figures of a study: performance profiles, runs against a baseline, and shares of time."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import (
    LogLocator,
    NullFormatter,
    NullLocator,
    PercentFormatter,
    StrMethodFormatter,
)

from lpkit.plots.style import (
    MARKERS,
    PART_COLOURS,
    GivenAxes,
    Labels,
    add_legend,
    colour,
    dress,
    figure_of,
    fitted_title,
    given_axes,
    label_for,
    legend_beneath,
    letters_in,
    series_style,
    setting,
    sized_figure,
    width_of,
    wrapped,
)

FLOOR = 0.1
"""Where a cost of zero is drawn."""

MARGIN = 2.0
HATCHES = ("", "////", "....")


def room_for(ax: GivenAxes, name: str, usual: float) -> float:
    """The width of a figure of one panel, which decides where its names are broken."""
    if ax is None:
        return float(setting("figure.figsize", [usual])[0])
    return width_of(given_axes(ax, [name])[0])


def one_panel(ax: GivenAxes, name: str, width: float, height: float, least: float) -> Axes:
    if ax is None:
        return sized_figure(width, height, least).subplots()
    return given_axes(ax, [name])[0]


def plot_ratios(answers: pd.DataFrame, given: GivenAxes = None, labels: Labels = None) -> Axes:
    """Each ratio with its confidence interval. `answers` has rows of `Study.differences()`, and
    the strategies that are measured against the same one stand under one heading."""
    letters = letters_in(0.46 * room_for(given, "ratios", 3.8), setting("ytick.labelsize", "small"))
    texts: list[str] = []
    rows, headings = {}, []
    for against, own in answers.groupby("against", sort=False):
        headings.append(len(texts))
        if labels and against in labels:
            texts.append(f"against {labels[str(against)]}")
        else:
            name = re.sub(r"^(primal|dual) full$", r"\1 Dantzig", str(against))
            texts.append(label_for(f"against {name}", None, letters))
        for strategy in own["strategy"].unique():
            rows[strategy, against] = len(texts)
            texts.append(label_for(strategy, labels, letters))
    lines = max(text.count("\n") for text in texts)
    height = 0.75 + (0.19 + 0.14 * lines) * len(texts)
    ax, markers = one_panel(given, "ratios", 3.8, height, height), []
    for index, measure in enumerate(("time", "iterations")):
        own = answers[answers["measure"] == measure]
        y = [
            rows[pair] + 0.34 * index - 0.17 for pair in zip(own.strategy, own.against, strict=True)
        ]
        look = {"color": colour(index), "markersize": setting("lines.markersize", 3.5)}
        markers += ax.plot(own["paired_ratio"], y, MARKERS[index], label=measure, **look)
        ax.hlines(
            y,
            own["paired_low"],
            own["paired_high"],
            colour(index),
            linewidth=setting("lines.linewidth", 1.2),
        )
    ax.axvline(1.0, color="#555555", linewidth=0.8)
    ends = np.log(answers[["paired_low", "paired_high", "paired_ratio"]].astype(float))
    near = np.log(answers["paired_ratio"].astype(float))  # a vast interval may run off the axis
    low = min(max(ends.min().min(), near.min() - 1.5), -0.2) - 0.05
    high = max(min(ends.max().max(), near.max() + 1.5), 0.2) + 0.05
    ax.set(xscale="log", xlim=np.exp([low, high]), ylim=(len(texts) - 0.4, -0.6))
    ticks = (1, 1.5, 2, 3, 5, 7) if high - low < 1.8 else (1, 2, 5) if high - low < 4 else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=ticks))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.set_yticks(range(len(texts)), texts)
    ax.tick_params("x", labelsize=setting("xtick.labelsize", "small"))
    ax.tick_params("y", labelsize=setting("ytick.labelsize", "small"), left=False)
    for row in headings:
        ax.get_yticklabels()[row].set_fontweight("bold")
    dress(ax, "Ratio (less is better)", "")
    ax.grid(False, axis="y")
    legend_beneath(ax, markers)
    return ax


def plot_profile(
    costs: pd.DataFrame, cost_name: str, title: str, given: GivenAxes = None, labels: Labels = None
) -> Axes:
    """For each factor, the share of the models that a strategy solved within that factor of the
    best (Dolan and Moré, 2002). `costs` has a row to a model and a column to a strategy: positive,
    or inf if unsolved."""
    ax = one_panel(given, "the profile", 5.0, 3.6, 2.2)
    ratios = costs.div(costs.min(axis="columns"), axis="index").to_numpy(dtype=float)
    widest = max(2.0, 1.15 * ratios[np.isfinite(ratios)].max(initial=1.0))
    for index, own in enumerate(ratios.T):
        solved = np.sort(own[np.isfinite(own)])
        marked = widest ** ((np.arange(6) + (index + 0.5) / costs.shape[1]) / 6)
        factors = np.unique([1.0, *solved, *marked, widest])
        shares = np.searchsorted(solved, factors, side="right") / len(costs)
        markers = np.searchsorted(factors, marked).tolist()
        style: dict[str, Any] = series_style(index) | {
            "label": label_for(costs.columns[index], labels, 60)
        }
        ax.step(factors, shares, where="post", markevery=markers, **style)
    ax.set_xscale("log", base=2)
    ax.set(xlim=(1, widest), ylim=(-0.02, 1.02))
    ax.xaxis.set_major_locator(LogLocator(2, subs=(1, 1.25, 1.5) if widest < 5 else (1,)))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    xlabel = wrapped(f"Within this factor of the best {cost_name}", letters_in(width_of(ax) - 0.6))
    dress(ax, xlabel, "Models solved", fitted_title(ax, title))
    add_legend(figure_of(ax) if given is None else ax, costs.columns, (), labels, "lower right")
    return ax


def plot_sweep(table: pd.DataFrame, best: Any, given: GivenAxes = None) -> Axes:
    """`table` has a row to a value of the parameter, and a column to a set of models."""
    ax = one_panel(given, "the sweep", 5.0, 3.2, 2.2)
    are_numbers = pd.api.types.is_numeric_dtype(table.index)
    table = table.sort_index() if are_numbers else table
    x = list(table.index) if are_numbers else list(range(len(table)))
    for index, half in enumerate(table):
        style: dict[str, Any] = series_style(index) | {"label": f"{half} models"}
        ax.plot(x, table[half], **style)
    if not are_numbers:
        ax.set_xticks(x, [str(value) for value in table.index], parse_math=False)
    ax.axvline(x[list(table.index).index(best)], color="#555555", linewidth=0.8, label="chosen")
    dress(ax, "Value", f"Relative {table.columns.name}")
    ax.legend(frameon=False)
    return ax


def plot_against_baseline(
    costs: Mapping[str, pd.DataFrame],
    baseline: str,
    others: Sequence[str],
    given: GivenAxes = None,
    labels: Labels = None,
) -> list[Axes]:
    """A panel to a strategy and a measure, and a point to a run. `costs` has a table to a measure,
    with a column to a strategy, and NaN if unsolved."""
    panels = [(strategy, measure) for strategy in others for measure in costs]
    if given is None:
        width = setting("figure.figsize", [5.0 if len(costs) > 1 else 3.4])[0]
        columns = len(costs) if width > 4.5 else 1
        rows, side = len(panels) // columns, min(width / columns, 3.0)
        figure = sized_figure(width, (side + 0.1) * rows, 2.4 * rows)
        axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    else:
        axes = given_axes(given, [f"{measure} of {strategy}" for strategy, measure in panels])
    for ax, (strategy, measure) in zip(axes, panels, strict=True):
        draw_runs(ax, costs[measure].clip(lower=FLOOR), baseline, strategy)
        dress(ax, "", "", measure.capitalize())
        letters = letters_in(min(width_of(ax), 3.0) - 0.7)
        ax.set_xlabel(label_for(baseline, labels, letters))
        ax.set_ylabel(label_for(strategy, labels, letters))
    if given is None:
        names = ["the baseline is worse below this line", "unsolved, drawn at the edge"]
        add_legend(figure, names, axes[0].lines[::2])
    return axes


def draw_runs(ax: Axes, costs: pd.DataFrame, x: str, y: str) -> None:
    values = costs.stack().dropna()
    low, edge = (values.min() / MARGIN, values.max() * MARGIN) if len(values) else (1.0, 10.0)
    is_solved = costs[[x, y]].notna().all(axis="columns")
    both, rest = costs[is_solved], costs[~is_solved].fillna(edge)
    ax.plot([low, edge], [low, edge], color="#999999", linewidth=0.8)
    ax.plot(
        both[x], both[y], "o", color=colour(0), alpha=0.6, markersize=setting("lines.markersize", 4)
    )
    ax.plot(rest[x], rest[y], "x", color=colour(1), clip_on=False, in_layout=False)
    ax.set(xscale="log", yscale="log", xlim=(low, edge), ylim=(low, edge), aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 3) if edge / low < 40 else (1,), numticks=5))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def plot_shares(shares: pd.DataFrame, given: GivenAxes = None, labels: Labels = None) -> Axes:
    """`shares` has a row to a strategy, which sums to 1, and a column to a part."""
    width = room_for(given, "the shares", 5.0)
    size = setting("ytick.labelsize", "medium" if width > 4.5 else "small")
    letters = letters_in(0.42 * width, size)
    texts = [label_for(name, labels, letters) for name in shares.index]
    height = 0.9 + len(texts) * (0.3 + 0.08 * max(text.count("\n") for text in texts))
    ax = one_panel(given, "the shares", 5.0, height, height)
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
    ax.set_yticks(places, texts, fontsize=size)
    ax.set(xlim=(0, 1), ylim=(len(shares) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    dress(ax, "Mean share of a run's time", "", "Where the time goes")
    if given is None:
        add_legend(figure_of(ax), shares.columns, bars)
    else:
        for bar, part in zip(bars, shares, strict=True):
            bar.set_label(part)
        legend_beneath(ax, bars, columns=3)
    return ax
