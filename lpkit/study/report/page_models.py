"""The page's table of models by strategies, and what a click on a model opens."""

import json
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from lpkit.study.report.markup import paragraphs, table, table_of
from lpkit.study.report.tables import shown, shown_results
from lpkit.study.statistics.findings import Findings
from lpkit.study.statistics.pairs import FLOORS
from lpkit.study.statistics.ranking import harder_runs, results_by_model, time_by_part

Curves = Mapping[str, Mapping[str, pd.DataFrame | None]]
"""By model and strategy."""

POINTS = 80
DEEPEST_AT = 8.0
"""The ratio whose colour is the deepest."""

CONTROLS = """<div class="controls">
<label>Name <input id="filter" type="search"></label>
<label>Models <select id="subset"><option value="">all</option>
<option value="harder">harder</option>
<option value="unsolved">unsolved by some</option></select></label>
<label>Measure <select id="measure"><option value="time">time (ms)</option>
<option value="iterations">iterations</option></select></label>
<output id="count"></output></div>
"""


def models_section(findings: Findings, curves: Curves) -> str:
    results = results_by_model(findings.runs)
    reference = findings.baseline or "the best on that model"
    hint = (
        f"Each cell has the cost and its ratio to {reference}: orange is more, and blue is less. "
        "A heading sorts by that ratio. A model's name opens its curves and its time by kernel."
    )
    grids = (
        f'<div class="grid" data-measure="{measure}"{" hidden" * (measure != "time")}>'
        f"{grid(findings, results, measure)}</div>"
        for measure in FLOORS
    )
    return paragraphs([hint]) + CONTROLS + "".join(grids) + details(findings.runs, results, curves)


def grid(findings: Findings, results: pd.DataFrame, measure: str) -> str:
    models, strategies = results["model"].unique(), findings.ranking.index
    costs, outcomes = (
        results.pivot(index="model", columns="strategy", values=name).loc[models, strategies]
        for name in (measure, "outcome")
    )
    solved = costs.clip(lower=FLOORS[measure]).where(outcomes == "solved")
    reference = solved[findings.baseline] if findings.baseline else solved.min(axis="columns")
    ratios, harder = solved.div(reference, axis="index"), set(harder_runs(findings.runs)["model"])
    texts = (1e3 * costs).map("{:.1f}".format) if measure == "time" else costs.map("{:.0f}".format)
    sizes = results.groupby("model")[["rows", "columns"]].first()
    rows = []
    for number, model in enumerate(models):
        kinds = "harder " * (model in harder) + "unsolved" * bool(solved.loc[model].isna().any())
        rows.append(
            f'<tr class="{kinds}"><td class="text"><button data-model="{number}">{escape(model)}'
            + "</button></td>"
            + "".join(map(cell, texts.loc[model], ratios.loc[model], outcomes.loc[model]))
            + "".join(f"<td>{size}</td>" for size in sizes.loc[model])
            + "</tr>"
        )
    heading = ["model", *strategies, *sizes]
    return table_of(heading, [True] + [False] * (len(heading) - 1), rows)


def cell(text: str, ratio: float, outcome: str) -> str:
    if outcome != "solved":
        return f'<td class="failure" data-key="Infinity">{escape(outcome)}</td>'
    if np.isnan(ratio):  # the baseline did not solve it
        return f'<td data-key="0">{text}</td>'
    depth = 0.7 * min(1.0, abs(np.log(ratio)) / np.log(DEEPEST_AT))
    colour = f"rgba({'230,120,20' if ratio > 1 else '60,150,220'},{depth:.2f})"
    content = f"{text} <small>&times;{ratio:.2f}</small>"
    return f'<td data-key="{ratio:.4g}" style="background:{colour}">{content}</td>'


def details(runs: pd.DataFrame, results: pd.DataFrame, curves: Curves) -> str:
    """A template for each model's tables, and the data from which page.js draws its charts."""
    from lpkit.plots.style import COLOURS

    parts = 1e3 * time_by_part(runs).groupby([runs["model"], runs["strategy"]], sort=False).mean()
    texts = shown_results(results).drop(columns=["model", "rows", "columns", "nonzeros"])
    templates, charts = [], []
    for number, (model, own) in enumerate(runs.groupby("model", sort=False)):
        times = parts.loc[model].loc[:, lambda frame: frame.any()]
        html = table(texts[results["model"] == model])
        html += table(times.apply(shown, pattern=".2f").reset_index()) if times.size else ""
        templates.append(f'<template id="model-{number}">{html}</template>\n')
        charts.append(
            {"name": model, "parts": list(times), "times": times.round(3).to_numpy().tolist()}
            | convergence(own, curves[model])
        )
    data = {"strategies": list(runs["strategy"].unique()), "colours": COLOURS, "models": charts}
    text = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")  # no name ends the tag
    return "".join(templates) + f'<script id="data" type="application/json">{text}</script>\n'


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
