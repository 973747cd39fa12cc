"""Tables as a reader wants them, and written as CSV, Markdown or LaTeX."""

from pathlib import Path

import pandas as pd

from lpkit.base.files import write_whole
from lpkit.io.formats.csv_file import write_frame
from lpkit.typeset.formulas import Cell
from lpkit.typeset.table import Table, as_booktabs, as_markdown

SETTING = ["versions", "source_checksum", "host", "machine", "executor"]
TEXT_COLUMNS = [
    "model",
    "strategy",
    "outcome",
    "status",
    "against",
    "measure",
    "verdict",
    "models with",
]
TEXT_COLUMNS += SETTING


def shown(numbers: pd.Series, pattern: str) -> pd.Series:
    texts = ["-" if pd.isna(number) else format(number, pattern) for number in numbers]
    return pd.Series(texts, numbers.index, dtype=object)


def shown_end(end: float) -> str:
    """Of a ratio's interval, with the digits that it takes to show on which side of 1 it lies."""
    texts = (f"{end:.{digits}f}" for digits in range(2, 7))
    return f"{end:.3g}" if end >= 100 else next((it for it in texts if float(it) != 1), "1")


def shown_ranking(ranking: pd.DataFrame) -> pd.DataFrame:
    table = shown(1e3 * ranking["time"], ".1f").to_frame("time (ms)")
    table["iterations"] = shown(ranking["iterations"], ".0f")
    table = table.join(ranking[["solved", "unfinished", "wrong", "failed"]])
    table["a pivot (us)"] = shown(1e6 * ranking["pivot_time"], ".1f")
    table["by the rule"] = shown(ranking["rule_share"], ".0%")
    table["degenerate"] = shown(ranking["degenerate_share"], ".0%")
    return table.reset_index()


def shown_results(results: pd.DataFrame) -> pd.DataFrame:
    return (
        results.assign(
            objective=shown(results["objective"], ".10g"),
            iterations=shown(results["iterations"], ".0f"),
            time=shown(1e3 * results["time"], ".1f"),
            work=shown(results["work"], ".3g"),
            degenerate=shown(results["degenerate_share"], ".0%"),
            rule_iterations=shown(results["rule_iterations"], ".0f"),
        )
        .drop(columns="degenerate_share")
        .rename(columns={"time": "time (ms)", "rule_iterations": "by the rule"})
    )


def across(results: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """From a row to each model and strategy, to models down and strategies across."""
    table = results.assign(value=values).pivot(index="model", columns="strategy", values="value")
    table = table.loc[results["model"].unique(), results["strategy"].unique()]
    return table.rename_axis(columns=None).reset_index()


def shown_costs(results: pd.DataFrame, measure: str) -> pd.DataFrame:
    """A run that a limit stopped shows a lower bound. Times are in milliseconds."""
    scale, pattern = (1e3, ".1f") if measure == "time" else (1, ".0f")
    texts, outcome = shown(scale * results[measure], pattern), results["outcome"]
    texts = texts.where(outcome == "solved", ">" + texts)
    return across(results, texts.mask(outcome.str.contains("wrong|failed"), outcome))


def shown_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    ends = pairs[["paired_low", "paired_high"]].itertuples(index=False)
    intervals = [f" [{shown_end(low)}, {shown_end(high)}]" * (low > 0) for low, high in ends]
    return pairs[["strategy", "against", "measure", "verdict"]].assign(
        ratio=shown(pairs["paired_ratio"], ".2f") + pd.Series(intervals, pairs.index, dtype=object),
        p=shown(pairs["p"], ".2g"),
        **pairs[["wins", "ties", "losses"]],
    )


def shown_causes(causes: pd.DataFrame) -> pd.DataFrame:
    ratios = {name: shown(causes[name], ".2f") for name in ("simplex time", "pivots", "a pivot")}
    return causes.assign(**ratios)


def shown_kkt(effort: pd.DataFrame) -> pd.DataFrame:
    each = shown(effort["QMR iterations"] / effort["KKT solves"], ".2f")
    return effort.assign(**{"iterations a solve": each}).reset_index()


def write_table(table: pd.DataFrame, path: Path) -> Path:
    """As Markdown or LaTeX if the name ends in .md or .tex, and else as CSV."""
    write = {".md": as_markdown, ".tex": as_booktabs}.get(path.suffix)
    if write is None:
        write_frame(table, path)
        return path
    with write_whole(path) as draft:
        text = write(as_table(table))
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
    return path


def as_table(frame: pd.DataFrame) -> Table:
    """With each cell on one line."""
    header = [" ".join(name.split()) for name in frame]
    rows = frame.itertuples(index=False)
    cells: list[list[Cell]] = [[" ".join(str(cell).split()) for cell in row] for row in rows]
    return Table("", header, cells, text_columns=[name in TEXT_COLUMNS for name in header])
