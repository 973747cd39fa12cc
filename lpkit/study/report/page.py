"""What the study's HTML page holds. `templates/page.html` lays it out, and escapes all text."""

import base64
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from lpkit.study.report import protocol, tables, text
from lpkit.study.report.summary import summary
from lpkit.study.report.tables import as_table, shown, shown_pairs, shown_ranking
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.pairs import FLOORS
from lpkit.study.statistics.pivots import kkt_effort
from lpkit.study.statistics.ranking import (
    SHIFTS,
    harder_runs,
    results_by_model,
    time_by_part,
    time_shares,
)
from lpkit.typeset.markup import render

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Curves = Mapping[str, Mapping[str, pd.DataFrame | None]]
"""By model and strategy."""

POINTS = 80
DEEPEST_AT = 8.0
"""The ratio whose colour is the deepest."""


class Cost(NamedTuple):
    """Of one strategy on one model."""

    text: str
    outcome: str
    ratio: float | None  # None if the baseline did not solve the model

    @property
    def depth(self) -> float:
        """Of its colour, from 0 to 1."""
        return float(min(1.0, abs(np.log(self.ratio or 1.0)) / np.log(DEEPEST_AT)))


def page(
    findings: Findings, notes: list[str], figures: Mapping[str, "Figure"], curves: Curves
) -> str:
    """One page that needs no other file."""
    values: dict[str, Any] = {"headline": text.NO_RANKING, "summary": notes}
    if not findings.runs.empty:
        values = overview(findings, notes, figures) | by_model(findings, curves)
    return render("study/report/templates/page.html", **values)


def overview(
    findings: Findings, notes: list[str], figures: Mapping[str, "Figure"]
) -> dict[str, Any]:
    from lpkit.plots.style import rendered

    runs, pairs, harder = findings.runs, findings.pairs, findings.harder
    against = findings.against(findings.baseline or findings.leader("time"), "time")
    setting = runs.groupby([*tables.SETTING, "workers"], sort=False).size()
    return {
        "headline": text.headline(runs),
        "summary": summary(findings),
        "protocol": protocol,
        "legend": protocol.legend(runs),
        "methods": [protocol.methods(runs), text.checks(runs)],
        "remarks": [line for lines in text.remarks(runs, notes) for line in lines],
        "ranking": as_table(shown_ranking(findings.ranking)),
        "harder_ranking": harder and as_table(shown_ranking(harder.ranking)),
        "against": as_table(shown_pairs(against)),
        "pairs": {name: as_table(shown_pairs(pairs[pairs["measure"] == name])) for name in SHIFTS},
        "causes": as_table(tables.shown_causes(findings.causes)),
        "kkt": as_table(tables.shown_kkt(kkt_effort(runs))),
        "shares": as_table(time_shares(runs).apply(shown, pattern=".1%").reset_index()),
        "setting": as_table(setting.reset_index(name="runs")),
        "svg": {
            name: base64.b64encode(rendered(figures[name], "svg")).decode() for name in figures
        },
    }


def by_model(findings: Findings, curves: Curves) -> dict[str, Any]:
    """The grids of models by strategies, and what a click on a model opens."""
    from lpkit.plots.style import COLOURS

    runs, results = findings.runs, results_by_model(findings.runs)
    parts = 1e3 * time_by_part(runs).groupby([runs["model"], runs["strategy"]], sort=False).mean()
    texts = tables.shown_results(results).drop(columns=["model", "rows", "columns", "nonzeros"])
    details, charts = [], []
    for model, own in runs.groupby("model", sort=False):
        times = parts.loc[model].loc[:, lambda frame: frame.any()]
        details.append([as_table(texts[results["model"] == model])])
        if times.size:
            details[-1].append(as_table(times.apply(shown, pattern=".2f").reset_index()))
        charts.append(
            {"name": model, "parts": list(times), "times": times.round(3).to_numpy().tolist()}
            | convergence(own, curves[model])
        )
    sizes = results.groupby("model")[["rows", "columns"]].first()
    return {
        "baseline": findings.baseline,
        "strategies": list(findings.ranking.index),
        "grids": {measure: grid(findings, results, measure) for measure in FLOORS},
        "sizes": {model: list(sizes.loc[model]) for model in sizes.index},
        "harder_models": set(harder_runs(runs)["model"]),
        "details": details,
        "data": {
            "strategies": list(runs["strategy"].unique()),
            "colours": COLOURS,
            "models": charts,
        },
    }


def grid(findings: Findings, results: pd.DataFrame, measure: str) -> dict[str, list[Cost]]:
    """By model, with the strategies in the order of the ranking."""
    models, strategies = results["model"].unique(), findings.ranking.index
    costs, outcomes = (
        results.pivot(index="model", columns="strategy", values=name).loc[models, strategies]
        for name in (measure, "outcome")
    )
    solved = costs.clip(lower=FLOORS[measure]).where(outcomes == "solved")
    reference = solved[findings.baseline] if findings.baseline else solved.min(axis="columns")
    ratios = solved.div(reference, axis="index").replace(np.nan, None)
    texts = (1e3 * costs).map("{:.1f}".format) if measure == "time" else costs.map("{:.0f}".format)
    return {m: list(map(Cost, texts.loc[m], outcomes.loc[m], ratios.loc[m])) for m in models}


def convergence(runs: pd.DataFrame, logs: Mapping[str, pd.DataFrame | None]) -> dict[str, Any]:
    """Phase 2's distance from the optimum; without one, the objective of whatever phase."""
    from lpkit.plots.convergence import relative_gap

    is_optimal = (runs["outcome"] == "solved") & runs["status"].str.startswith("OPTIMAL")
    optima, lines = runs.loc[is_optimal, "objective"], []
    for log in logs.values():
        points = np.empty((0, 2))
        if log is not None:
            if len(optima):
                log = log[log["phase"] == 2]
                log = log.assign(objective=np.log10(relative_gap(log["objective"], optima.iloc[0])))
            points = log[["iteration", "objective"]].to_numpy()
            points = points[np.isfinite(points).all(axis=1)]
        kept = np.linspace(0, len(points) - 1, min(POINTS, len(points))).round().astype(int)
        digits = 3 if len(optima) else 7
        lines.append([[int(x), float(f"{y:.{digits}g}")] for x, y in points[kept]])
    has_nodes = (runs["algorithm"] == "branchandcut").any()
    return {
        "lines": lines,
        "isGap": bool(len(optima)),
        "x": "Iteration" + " or node" * int(has_nodes),
    }
