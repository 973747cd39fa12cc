"""The look of every figure, wherever the user's rcParams choose no other. They are only read."""

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import rc_context, rcParams, rcParamsDefault
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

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

AS_GOOD_AS_ZERO = 1e-9
LETTER_WIDTH = 0.56
"""On average, as a share of the font's size."""

Labels = Mapping[str, str] | None
"""What to show in place of some names. It may hold mathtext."""
GivenAxes = Axes | Iterable[Axes] | None


def setting(name: Any, ours: Any) -> Any:
    """The user's choice for one of the rcParams, if there is one."""
    return ours if rcParams[name] == rcParamsDefault[name] else rcParams[name]


def colour(index: int) -> str:
    cycle = setting("axes.prop_cycle", None)
    colours = cycle.by_key().get("color", COLOURS) if cycle else COLOURS
    return to_hex(colours[index % len(colours)])


def series_style(index: int) -> dict[str, Any]:
    """Colour, dashes and marker all change from one series to the next, for print in grey."""
    return {
        "color": colour(index),
        "linestyle": DASHES[index % len(DASHES)],
        "marker": MARKERS[index % len(MARKERS)],
        "markersize": setting("lines.markersize", 5),
        "linewidth": setting("lines.linewidth", 1.6),
    }


class PaperFigure(Figure):
    """A figure without the Type 3 fonts that publishers refuse."""

    needed_height = 0.0
    """In inches. With less, the panels would not be legible."""

    def savefig(self, fname: Any, **options: Any) -> None:
        # PdfPages embeds its fonts when it is closed, and text of another type would be garbled.
        is_page = isinstance(fname, PdfPages)
        with rc_context({} if is_page else {"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(fname, **options)

    def make_room(self, inches: float) -> None:
        self.needed_height += inches
        self.set_figheight(max(self.get_figheight(), self.needed_height))

    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain figure only after pyplot has drawn something."""
        return rendered(self, "png")


def new_figure(width: float, height: float) -> PaperFigure:
    """A figure that pyplot does not know of: it needs no display, and no closing."""
    dpi = setting("figure.dpi", 150)
    return PaperFigure(figsize=(width, height), dpi=dpi, layout="constrained")


def sized_figure(width: float, height: float, least: float, shown: bool = False) -> PaperFigure:
    """Of the user's `figure.figsize` if there is one, but no lower than `least`, which is for
    text of 10 points. `pyplot.show` displays a figure that is to be `shown`."""
    size = setting("figure.figsize", None)
    if shown:
        from matplotlib import pyplot

        figure: Any = pyplot.figure(layout="constrained", FigureClass=PaperFigure)
    else:
        figure = new_figure(width, height)
    figure.set_size_inches(size or (width, height))
    figure.make_room(max(0.0 if size else height, least * rcParams["font.size"] / 10))
    return figure


def new_panels(
    width: float, height: float, heights: Sequence[float] = (1,), shown: bool = True
) -> list[Axes]:
    """One under the other."""
    figure = sized_figure(width, height, 0.4 + 1.55 * len(heights), shown)
    grid = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
    return list(grid.flat)


def given_axes(ax: GivenAxes, panels: Sequence[str]) -> list[Axes]:
    axes = list(np.ravel(np.array(ax, dtype=object)))
    if len(axes) != len(panels) or not all(isinstance(it, Axes) for it in axes):
        raise OptionError(
            f"ax must hold matplotlib axes, one for each panel: {'; '.join(panels)}. "
            "Choose the panels with panels="
        )
    return axes


def figure_of(ax: Axes) -> Any:
    """The whole figure, also for axes in a subfigure."""
    return ax.figure.figure


def width_of(ax: Axes) -> float:
    """The inches that a panel has, with its labels."""
    place = ax.get_subplotspec()
    share = len(place.colspan) / place.get_geometry()[1] if place else ax.get_position().width
    return share * ax.figure.bbox.width / ax.figure.dpi


def letters_in(inches: float, size: str | float = "medium") -> int:
    return max(8, int(72 * inches / LETTER_WIDTH / FontProperties(size=size).get_size_in_points()))


def plain(text: str) -> str:
    """Escaped rather than drawn with `parse_math=False`, which would outlast a user's new text."""
    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text


def wrapped(text: str, letters: int) -> str:
    return "\n".join(fill(line, letters) for line in text.split("\n"))


def label_for(name: str, labels: Labels, letters: int) -> str:
    return labels[name] if labels and name in labels else plain(wrapped(name, letters))


def as_list(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def require_known(what: str, given: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for name in given:
        if name not in names:
            raise OptionError(f"{what}: there is no {name!r}; choose from {', '.join(names)}")


def dress(ax: Axes, xlabel: str, ylabel: str, title: str | None = None) -> None:
    """The texts are shown as they are."""
    ax.set(xlabel=plain(xlabel), ylabel=plain(ylabel))
    if title is not None:
        ax.set_title(plain(title), fontsize=title_size())
    if setting("axes.grid", None) is None:
        ax.grid(color=setting("grid.color", "#E4E4E4"), linewidth=setting("grid.linewidth", 0.7))
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def title_size() -> str | float:
    return setting("axes.titlesize", "medium")


def fitted_title(ax: Axes, title: str) -> str:
    return wrapped(title, letters_in(width_of(ax) - 0.7, title_size()))


def set_title(axes: Sequence[Axes], title: str | None, is_own: bool) -> None:
    """The user's, which may hold mathtext. The rest of a user's own figure is left alone."""
    if title is not None and is_own and len(axes) > 1:
        figure_of(axes[0]).suptitle(title, fontsize=setting("figure.titlesize", "medium"))
    elif title is not None:
        axes[0].set_title(title, fontsize=title_size())


def set_scales(axes: Iterable[Axes], xscale: str | None, yscale: str | None) -> None:
    """A logarithmic axis is linear around zero if it has to show zero or less, so that it hides
    no point."""
    for place, (name, scale) in enumerate((("x", xscale), ("y", yscale))):
        if scale is None:
            continue
        require_known(f"{name}scale", [scale], ("linear", "log"))
        for ax in axes:
            if scale == "linear" == getattr(ax, f"get_{name}scale")():
                continue
            drawn = ax.get_shared_x_axes().get_siblings(ax) if name == "x" else [ax]
            points = [np.asarray(line.get_xydata()) for it in drawn for line in it.lines]
            values = np.concatenate([np.empty((0, 2)), *points])[:, place]
            values, set_scale = values[np.isfinite(values)], getattr(ax, f"set_{name}scale")
            if scale == "log" and not (len(values) and values.min() > 0):
                sizes = np.abs(values[np.abs(values) >= AS_GOOD_AS_ZERO])
                least = 10 ** np.floor(np.log10(sizes.min())) if len(sizes) else 1.0
                set_scale("symlog", linthresh=least)
                getattr(ax, f"{name}axis").get_major_locator().set_params(numticks=6)
            else:
                set_scale(scale)
                if scale == "log" and values.max() / values.min() < 100:
                    plain_log_ticks(getattr(ax, f"{name}axis"), values.max() / values.min())
            ax.autoscale(axis="x" if name == "x" else "y")


def plain_log_ticks(axis: Axis, span: float) -> None:
    """Over a short span, matplotlib's own labels of the form 3 x 10^2 would overlap."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if span > 5 else MaxNLocator(4))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def add_legend(
    place: Figure | Axes,
    names: Iterable[str],
    handles: Sequence[Artist] = (),
    labels: Labels = None,
    corner: Any = None,
) -> None:
    """Inside a user's axes, or under all the axes of a figure, which grows if it must."""
    width = width_of(place) if isinstance(place, Axes) else place.get_figwidth()
    size = setting("legend.fontsize", "medium" if width > 4.5 else "small")
    letters = letters_in(width, size)
    texts = [label_for(name, labels, letters - 9) for name in names]
    lines = handles or [Line2D([], [], **series_style(index)) for index in range(len(texts))]
    longest = max((len(line) for text in texts for line in text.split("\n")), default=0)
    look: dict[str, Any] = {"fontsize": size, "handlelength": 1.4 if handles else 2.6}
    look |= {"columnspacing": 0.8, "handletextpad": 0.5, "labelspacing": 0.3}
    blank = ["-"] * len(texts)  # matplotlib would drop a name that starts with an underscore
    if isinstance(place, Axes):
        legend = place.legend(lines, blank, loc=setting("legend.loc", corner), **look)
    else:
        columns = max(1, letters // (longest + (4 if handles else 5)))
        look |= {"loc": "outside lower center", "frameon": False, "borderpad": 0}
        legend = place.legend(lines, blank, ncols=columns, **look)
    for artist, text in zip(legend.get_texts(), texts, strict=True):
        artist.set_text(text)
    if isinstance(place, PaperFigure):
        place.make_room(legend.get_window_extent().height / place.dpi)


def legend_beneath(ax: Axes, handles: Sequence[Artist], columns: int = 2) -> None:
    """For axes that have no free corner. It stands under the label of the horizontal axis."""
    size = setting("legend.fontsize", "medium" if width_of(ax) > 4.5 else "small")
    down = ScaledTranslation(0, -3 * rcParams["font.size"] / 72, ax.figure.dpi_scale_trans)
    look: dict[str, Any] = {"frameon": False, "borderpad": 0, "columnspacing": 0.8}
    look |= {"handlelength": 1.4, "handletextpad": 0.5, "labelspacing": 0.3}
    look |= {"bbox_to_anchor": (1, 0), "bbox_transform": ax.transAxes + down, "fontsize": size}
    ax.legend(handles=handles, loc="upper right", ncols=columns, **look)


def rendered(figure: Figure, suffix: str) -> bytes:
    file = io.BytesIO()
    with rc_context({"svg.hashsalt": "lpkit"}):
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
