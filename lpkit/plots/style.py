"""The one look of every figure. Matplotlib's global settings are left alone."""

import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lpkit.base.errors import OptionError
from lpkit.base.files import write_whole

# Okabe and Ito's colour-blind-safe palette, with grey for its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9", "#777777")
PART_COLOURS = (
    *("#5B3A8C", "#A58FD0", "#7A4B1E", "#CBA678", "#4F6B1F", "#B5C96F"),
    *("#8C1D40", "#F0B3B8", "#34495E", "#AAB7C4"),
)
"""For the parts of a run's time, which must not be taken for strategies."""
DASHES = ("solid", (0, (5, 1.5)), (0, (1.2, 1.2)))
MARKERS = "osD^vP*X<>p"

FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
"""With the metadata to leave out, so that the same figure gives the same file."""


def series_style(index: int) -> dict[str, Any]:
    """Colour, dashes and marker all change from one series to the next, for print in grey."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": DASHES[index % len(DASHES)],
        "marker": MARKERS[index % len(MARKERS)],
        "markersize": 5,
        "linewidth": 1.6,
    }


class NotebookFigure(Figure):
    """Jupyter shows a plain figure only after pyplot has drawn something."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


def new_figure(width: float, height: float) -> Figure:
    """A figure that pyplot does not know of: it needs no display, and no closing."""
    return NotebookFigure(figsize=(width, height), dpi=150, layout="constrained")


def new_panels(width: float, height: float, heights: Sequence[int] = (1,)) -> list[Axes]:
    """One under the other, in a figure that `pyplot.show` displays."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(width, height), layout="constrained")
    grid = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
    return list(grid.flat)


def dress(ax: Axes, xlabel: str, ylabel: str, title: str | None = None) -> None:
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    if title is not None:
        ax.set_title(title, loc="left", fontsize=11, parse_math=False)
    ax.grid(color="#E4E4E4", linewidth=0.7)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def add_legend(figure: Figure, labels: Iterable[str], handles: Sequence[Artist] = ()) -> None:
    """Under the axes, which keep their size. The labels are shown as they are."""
    names = [fill(label, int(10 * figure.get_figwidth())) for label in labels]
    lines = [Line2D([], [], **series_style(index)) for index in range(len(names))]
    inches = 0.7 + 0.08 * max((len(line) for name in names for line in name.split("\n")), default=0)
    legend = figure.legend(
        handles or lines,
        ["-"] * len(names),
        loc="outside lower center",
        frameon=False,
        handlelength=2.0 if handles else 3.0,
        columnspacing=1.0,
        ncols=max(1, int(figure.get_figwidth() / inches)),
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
    figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / figure.dpi)


def rendered(figure: Figure, suffix: str) -> bytes:
    """Publishers refuse the Type 3 fonts that a PDF would get by default."""
    file = io.BytesIO()
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "lpkit"}):
        figure.savefig(file, format=suffix, metadata=FORMATS[suffix])
    return file.getvalue()


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> Path:
    """In the format that the name ends in."""
    suffix = Path(path).suffix[1:].lower()
    if suffix not in FORMATS:
        raise OptionError(f"{path}: a figure's name must end in .png, .svg or .pdf")
    with write_whole(path) as draft:
        draft.write_bytes(rendered(figure, suffix))
    return Path(path)
