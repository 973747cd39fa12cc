"""Tables as a reader wants them, and written as CSV, Markdown or LaTeX."""

import re
from pathlib import Path

import pandas as pd

from lpkit.base.files import write_whole
from lpkit.io.log_file import NEEDS_APOSTROPHE
from lpkit.typeset.markup import escaped, fitted

TEXT_COLUMNS = ("model", "strategy", "outcome", "against", "measure", "verdict", "models with")
ROWS_ON_A_PAGE = 40


def shown(numbers: pd.Series, pattern: str) -> pd.Series:
    texts = ["-" if pd.isna(number) else format(number, pattern) for number in numbers]
    return pd.Series(texts, numbers.index, dtype=object)


def with_interval(table: pd.DataFrame, middle: str, prefix: str, pattern: str) -> pd.Series:
    mean, low, high = (
        shown(table[name], pattern) for name in (middle, f"{prefix}_low", f"{prefix}_high")
    )
    return mean.where(low == "-", mean + " [" + low + ", " + high + "]")


def shown_ranking(ranking: pd.DataFrame) -> pd.DataFrame:
    best, worst = (ranking[name].astype(str) for name in ("best_place", "worst_place"))
    table = best.where(best == worst, best + "-" + worst).to_frame("place")
    table["time (ms)"] = with_interval(1e3 * ranking, "time", "time", ".1f")
    table["iterations"] = with_interval(ranking, "iterations", "iterations", ".0f")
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


def shown_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    return pairs[["strategy", "against", "verdict"]].assign(
        ratio=with_interval(pairs, "paired_ratio", "paired", ".2f"),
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
    text = {".md": as_markdown, ".tex": as_latex}.get(path.suffix, as_csv)(table)
    with write_whole(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
    return path


def as_csv(table: pd.DataFrame) -> str:
    """With an apostrophe before any text that a spreadsheet would take for a formula."""
    text = table.select_dtypes(exclude="number")
    defused = text.replace(f"^(?={NEEDS_APOSTROPHE.pattern})", "'", regex=True)
    return str(table.assign(**defused).to_csv(index=False))


def cells_of(table: pd.DataFrame) -> list[list[str]]:
    """The heading and the rows, each cell on one line."""
    rows = [table.columns, *table.itertuples(index=False)]
    return [[" ".join(str(cell).split()) for cell in row] for row in rows]


def as_markdown(table: pd.DataFrame) -> str:
    heading, *rows = (
        [re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", cell) for cell in row] for row in cells_of(table)
    )
    rule = ["---" if name in TEXT_COLUMNS else "--:" for name in table]
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, rule, *rows))


def as_latex(table: pd.DataFrame) -> str:
    """For the booktabs package, and for longtable too if it needs more than a page."""
    heading, *rows = (" & ".join(map(escaped, row)) + r" \\" for row in cells_of(table))
    alignment = "".join("l" if name in TEXT_COLUMNS else "r" for name in table)
    top = [r"\toprule", heading, r"\midrule"]
    if len(rows) > ROWS_ON_A_PAGE:
        start = r"{\scriptsize\setlength{\tabcolsep}{3pt}\begin{longtable}" + f"{{{alignment}}}"
        return "\n".join([start, *top, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}}", ""])
    lines = [rf"\begin{{tabular}}{{{alignment}}}", *top, *rows, r"\bottomrule", r"\end{tabular}"]
    return fitted("\n".join(lines)) + "\n"
