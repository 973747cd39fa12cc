"""An interior point's log: its measures of optimality, its steps and its QMR iterations."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lpkit.plots.style import (
    add_legend,
    dress,
    figure_of,
    fitted_title,
    legend_beneath,
    new_panels,
    series_style,
)

MEASURES = {
    "complement": "Complement",
    "duality_gap": "Duality gap",
    "primal_infeasibility": "Primal infeasibility",
    "bound_infeasibility": "Bound infeasibility",
    "dual_infeasibility": "Dual infeasibility",
}
STEPS = {"primal_step": "Primal", "dual_step": "Dual"}
PUSHES = {"DC": "dual pushes", "PC": "primal pushes"}
SMALLEST_MEASURE = 1e-16
"""A log scale has no zero, so whatever is less is drawn here."""


def plot_interior(frame: pd.DataFrame, ax: Axes | None) -> Axes:
    """Returns the axes of the measures. A new figure has the steps and QMR's work below them."""
    lines = frame[frame["algorithm"] == "IP"]
    heights = [3, 1, 1] if ax is None and lines["qmr_iterations"].any() else [3, 1]
    panels = [ax] if ax else new_panels(6.5, 1.25 * sum(heights), heights)
    draw_measures(panels[0], lines, sequel(frame))
    for panel, draw in zip(panels[1:], (draw_steps, draw_qmr_iterations), strict=False):
        draw(panel, lines)
    panels[-1].set_xlabel("Interior point iteration")
    panels[-1].xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    measures = panels[0].lines[-len(MEASURES) :]
    if ax:
        legend_beneath(ax, measures)
    else:
        add_legend(figure_of(panels[0]), [str(line.get_label()) for line in measures])
    return panels[0]


def draw_measures(ax: Axes, lines: pd.DataFrame, title: str) -> None:
    for index, (column, label) in enumerate(MEASURES.items()):
        if lines[column].any():
            values = lines[column].clip(lower=SMALLEST_MEASURE)
            ax.plot(lines["iteration"], values, label=label, **series_style(index))
        else:
            ax.plot([], [], label=f"{label}: 0", **series_style(index))
    ax.set_yscale("log")
    dress(ax, "", "Distance from optimality", fitted_title(ax, title))


def draw_steps(ax: Axes, lines: pd.DataFrame) -> None:
    for (column, label), index in zip(STEPS.items(), (2, 4), strict=True):  # as their measures
        ax.plot(lines["iteration"], lines[column], label=label, **series_style(index))
    ax.set_ylim(-0.05, 1.1)
    dress(ax, "", "Step\nlength")
    ax.legend(loc="lower right", ncols=2, frameon=False, borderpad=0, columnspacing=0.8)


def draw_qmr_iterations(ax: Axes, lines: pd.DataFrame) -> None:
    ax.bar(lines["iteration"], lines["qmr_iterations"], width=0.6, color="#777777")
    ax.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    dress(ax, "", "QMR\niterations")


def sequel(frame: pd.DataFrame) -> str:
    """What came after the interior point. It has none of the measures, so it is told in words."""
    later = frame[frame["algorithm"] != "IP"].iloc[:-1]  # the last line is no iteration
    counts = later["algorithm"].map(PUSHES).fillna("simplex iterations").value_counts(sort=False)
    parts = [f"{kind}: {count}" for kind, count in counts.items()]
    return f"Followed by {', '.join(parts)}" if parts else ""
