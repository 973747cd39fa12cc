"""The outcome of a comparison, and the files that it leaves."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from lpkit.files import write_whole
from lpkit.study.ranking import SHIFTS, profile_costs, rank
from lpkit.study.report import report, subject
from lpkit.study.runs import Run, as_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MODELS_DRAWN = 6
FIGURES = ("profile-time.png", "profile-iterations.png", "objective.png", "objective-gap.png")


class Study:
    """What `compare` returns. Printing it gives the report."""

    runs: pd.DataFrame
    """A row to a run, as in runs.csv."""
    notes: list[str]
    """What was left out, and why."""
    interrupted: bool

    def __init__(self, runs: list[Run], strategies: int, notes: list[str], interrupted: bool):
        self.runs, self.notes, self.interrupted = as_frame(runs), notes, interrupted
        self._strategies = strategies
        self._curves = {(run.row["model"], run.row["strategy"]): run.curve for run in runs}

    def __repr__(self) -> str:
        return report(self._comparable(), self.notes)

    def ranking(self) -> pd.DataFrame:
        """A row to a strategy, the best first. Times are in seconds."""
        return rank(self._comparable())

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the runs, the ranking, the report and the figures, and return their paths."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        written = [
            write_table(self.runs, folder / "runs.csv"),
            write_table(self.ranking().reset_index(), folder / "ranking.csv"),
            folder / "report.txt",
        ]
        with write_whole(written[-1]) as draft:
            draft.write_text(f"{self}\n", encoding="utf-8", errors="backslashreplace")
        for name in FIGURES:  # an earlier study's figure must not pass for this one's
            (folder / name).unlink(missing_ok=True)
        for name, figure in zip(FIGURES, self._figures(), strict=False):
            with write_whole(folder / name) as draft:
                figure.savefig(draft)
            written.append(folder / name)
        return written

    def _comparable(self) -> pd.DataFrame:
        """The runs on the models that every strategy got to try."""
        tried = (self.runs["outcome"] != "interrupted").groupby(self.runs["model"])
        return self.runs[tried.transform("sum") == self._strategies]

    def _figures(self) -> Iterator["Figure"]:
        """In the order of FIGURES, as far as there is something to draw."""
        from lpkit.plots import convergence_figure, profile_figure

        runs = self._comparable()
        if runs.empty:
            return
        for measure, unit in (("time", " s"), ("iterations", "")):
            cost = f"{measure} + {SHIFTS[measure]:g}{unit}"
            title = f"Performance profile of {measure} on {subject(runs)}"
            yield profile_figure(profile_costs(runs, measure), cost, title)
        optima = optima_to_draw(runs)
        curves = {
            model: {
                strategy: self._curves[model, strategy] for strategy in runs["strategy"].unique()
            }
            for model in optima
        }
        if curves:
            yield convergence_figure(curves)
            yield convergence_figure(curves, optima)


def optima_to_draw(runs: pd.DataFrame) -> dict[str, float]:
    """A few models with their optima, spread evenly from the hardest to the easiest. Models that
    fewer strategies solved come in only when the others are too few."""
    optimal = runs[(runs["outcome"] == "solved") & (runs["status"] == "OPTIMAL")]
    models = optimal.groupby("model").agg(
        solved=("status", "size"), pivots=("iterations", "median"), optimum=("objective", "first")
    )
    models = models.nlargest(MODELS_DRAWN, "solved", keep="all")
    models = models.sort_values("pivots", ascending=False)
    picks = [place * len(models) // MODELS_DRAWN for place in range(MODELS_DRAWN) if len(models)]
    return dict(models["optimum"].iloc[sorted(set(picks), reverse=True)])


def write_table(table: pd.DataFrame, path: Path) -> Path:
    """As CSV, with an apostrophe before any text that a spreadsheet would take for a formula."""
    text = table.select_dtypes(exclude="number")
    defused = text.replace(r"^(?=[=+\-@\t\r])", "'", regex=True)
    with write_whole(path) as draft:
        table.assign(**defused).to_csv(draft, index=False, errors="backslashreplace")
    return path
