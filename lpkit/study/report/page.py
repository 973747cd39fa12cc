"""A study as one HTML page that needs no other file. All of the user's text is escaped."""

from collections.abc import Mapping
from html import escape
from importlib import resources
from string import Template
from typing import TYPE_CHECKING

import pandas as pd

from lpkit.study.report import protocol
from lpkit.study.report import text as report
from lpkit.study.report.markup import SETTING, folded, image, paragraphs, table
from lpkit.study.report.page_models import Curves, models_section
from lpkit.study.report.summary import summary
from lpkit.study.report.tables import shown, shown_causes, shown_kkt, shown_pairs, shown_ranking
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.pivots import kkt_effort
from lpkit.study.statistics.ranking import SHIFTS, time_shares

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CAPTIONS = {
    "baseline": "Each strategy against the baseline, a point to a model and seed.",
    "profile-time": "The share of models solved within a factor of the best time.",
    "profile-iterations": "The share of models solved within a factor of the fewest iterations.",
    "time-shares": "The mean share of a run's time, by step of the simplex iteration and by phase.",
    "objective": "The objective against the iteration, under the first seed.",
    "objective-gap": "The objective's distance from the optimum, under the first seed.",
}
CAUSES = (
    "The ratio of the simplex's times is that of the pivots times that of a pivot's cost. "
    "Each trait splits the models at its median. These figures describe; none is tested."
)


def page(
    findings: Findings, notes: list[str], figures: Mapping[str, "Figure"], curves: Curves
) -> str:
    html, style, script = (
        resources.files("lpkit.study.report")
        .joinpath("templates", f"page.{suffix}")
        .read_text(encoding="utf-8")
        for suffix in ("html", "css", "js")
    )
    headline, opening, filled = report.NO_RANKING, notes, {}
    if not findings.runs.empty:
        headline, opening = report.headline(findings.runs), summary(findings)
        every = sections(findings, notes, figures, curves)
        filled = {title: content for title, content in every.items() if content}
    anchors = {title: title.lower().replace(" ", "-") for title in filled}
    return Template(html).substitute(
        style=style,
        script=script,
        headline=escape(headline),
        summary=paragraphs(opening),
        links=" ".join(f'<a href="#{anchor}">{title}</a>' for title, anchor in anchors.items()),
        body="\n".join(f'<h2 id="{anchors[name]}">{name}</h2>\n{filled[name]}' for name in filled),
    )


def sections(
    findings: Findings, notes: list[str], figures: Mapping[str, "Figure"], curves: Curves
) -> dict[str, str]:
    def images(*names: str) -> str:
        return "".join(image(figures[name], CAPTIONS[name]) for name in names if name in figures)

    runs, causes = findings.runs, table(shown_causes(findings.causes))
    setting = table(runs.groupby(SETTING, sort=False).size().reset_index(name="runs"))
    return {
        "Ranking": rankings(findings),
        "Pair by pair": pairs_tables(findings) + images("baseline"),
        "Fewer pivots or cheaper ones": causes and paragraphs([CAUSES]) + causes,
        "KKT solves": table(shown_kkt(kkt_effort(runs))),
        "Models": models_section(findings, curves),
        "Remarks": paragraphs(line for lines in report.remarks(runs, notes) for line in lines),
        "Profiles": images("profile-time", "profile-iterations"),
        "Where the time goes": images("time-shares") + shares_table(runs),
        "Convergence": images("objective", "objective-gap"),
        "Methods": paragraphs([protocol.methods(runs), report.checks(runs)]) + setting,
    }


def rankings(findings: Findings) -> str:
    html = table(shown_ranking(findings.ranking))
    if findings.harder:
        html += paragraphs([protocol.HARDER]) + table(shown_ranking(findings.harder.ranking))
    return html + paragraphs(protocol.legend(findings.runs))


def pairs_tables(findings: Findings) -> str:
    pairs = findings.pairs
    if pairs.empty:
        return ""
    html = paragraphs(["In time:"])
    html += table(
        shown_pairs(findings.against(findings.baseline or findings.leader("time"), "time"))
    )
    for measure in reversed(SHIFTS):
        own = shown_pairs(pairs[pairs["measure"] == measure])
        html += folded(f"Every pair, in {measure}", table(own))
    return html + paragraphs([protocol.PAIRS])


def shares_table(runs: pd.DataFrame) -> str:
    return table(time_shares(runs).apply(shown, pattern=".1%").reset_index())
