"""A study as one HTML page that needs no other file. All of the user's text is escaped."""

import base64
from collections.abc import Iterable, Mapping
from html import escape
from importlib import resources
from string import Template
from typing import TYPE_CHECKING

import pandas as pd

from lpkit.study import report
from lpkit.study.ranking import differences, rank, results_by_model, time_shares
from lpkit.study.tables import TEXT_COLUMNS, cells_of, shown, shown_ranking, shown_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CAPTIONS = {
    "profile-time": "The share of models solved within a factor of the best time.",
    "profile-iterations": "The share of models solved within a factor of the fewest iterations.",
    "time-shares": "The mean share of a run's time, by step of the simplex iteration and by phase.",
    "objective": "The objective against the iteration, under the first seed.",
    "objective-gap": "The objective's distance from the optimum, under the first seed.",
}
SETTING = ["versions", "source_checksum", "host", "machine", "executor", "workers"]


def page(runs: pd.DataFrame, notes: list[str], figures: Mapping[str, "Figure"]) -> str:
    template = resources.files("lpkit.study").joinpath("page.html").read_text(encoding="utf-8")
    if runs.empty:
        return Template(template).substitute(
            headline=report.NO_RANKING, links="", body=paragraphs(notes)
        )
    filled = {title: html for title, html in sections(runs, notes, figures).items() if html}
    anchors = {title: title.lower().replace(" ", "-") for title in filled}
    return Template(template).substitute(
        headline=escape(report.headline(runs)),
        links=" ".join(f'<a href="#{anchor}">{title}</a>' for title, anchor in anchors.items()),
        body="\n".join(f'<h2 id="{anchors[name]}">{name}</h2>\n{filled[name]}' for name in filled),
    )


def sections(
    runs: pd.DataFrame, notes: list[str], figures: Mapping[str, "Figure"]
) -> dict[str, str]:
    def images(*names: str) -> str:
        return "".join(image(figures[name], CAPTIONS[name]) for name in names if name in figures)

    return {
        "Ranking": table(shown_ranking(rank(runs))) + paragraphs([" ".join(report.method(runs))]),
        "Noise": paragraphs(report.noise(runs)) + pairs_table(runs),
        "Remarks": paragraphs(line for lines in report.remarks(runs, notes) for line in lines),
        "Profiles": images("profile-time", "profile-iterations"),
        "Results by model": table(shown_results(results_by_model(runs))),
        "Where the time goes": images("time-shares") + shares_table(runs),
        "Convergence": images("objective", "objective-gap"),
        "Setting": table(runs.groupby(SETTING, sort=False).size().reset_index(name="runs")),
    }


def pairs_table(runs: pd.DataFrame) -> str:
    pairs = differences(runs).dropna()
    numbers = {name: shown(pairs[name], ".3f") for name in ("ratio", "low", "high")}
    return table(pairs.assign(**numbers, noise=pairs["noise"].map({True: "yes", False: "no"})))


def shares_table(runs: pd.DataFrame) -> str:
    return table(time_shares(runs).apply(shown, pattern=".1%").reset_index())


def paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>\n" for line in lines)


def table(frame: pd.DataFrame) -> str:
    if frame.empty:
        return ""
    heading, *rows = cells_of(frame)
    kinds = [
        "" if name not in (*TEXT_COLUMNS, *SETTING[:-1]) else ' class="text"' for name in heading
    ]
    head = "".join(
        f'<th{kind} scope="col"><button>{escape(name)}</button></th>'
        for kind, name in zip(kinds, heading, strict=True)
    )
    body = "\n".join(
        "<tr>"
        + "".join(f"<td{kind}>{escape(cell)}</td>" for kind, cell in zip(kinds, row, strict=True))
        + "</tr>"
        for row in rows
    )
    content = f"<thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody>"
    return f'<div class="table"><table>{content}</table></div>\n'


def image(figure: "Figure", caption: str) -> str:
    from lpkit.plots.style import rendered

    source = "data:image/svg+xml;base64," + base64.b64encode(rendered(figure, "svg")).decode()
    text = escape(caption)
    return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>\n'
