"""Reads the known answers to a user's models, from MIPLIB's .solu format or from CSV."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lpkit.io.formats.csv_file import find_header, heading, rows_below, without_apostrophe
from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.text import read_text

CSV_NAME = "optima.csv"
"""No other CSV file is read: a table of earlier runs also has names and objectives."""
HEADINGS = {
    "name": ("name", "model", "instance"),
    "objective": ("objective", "optimum"),
    "status": ("status",),
}
STATUSES = ("OPTIMAL", "INFEASIBLE", "UNBOUNDED")
TAGS = {"opt": "OPTIMAL", "inf": "INFEASIBLE", "unbd": "UNBOUNDED"}
UNPROVEN_TAGS = ("best", "bestdual", "best dual", "feas", "unkn")
SOLU_LINE = re.compile(r"=([a-z ]+)=\s*(\S+)\s*(.*)", re.IGNORECASE)


class Answer(NamedTuple):
    name: str
    status: str
    objective: float | None
    place: str
    """The file and the line."""


def holds_optima(path: Path) -> bool:
    return path.suffix.lower() == ".solu" or path.name.lower() == CSV_NAME


def read_optima(path: Path) -> list[Answer]:
    source = Source(str(path))
    rows = solu_rows if path.suffix.lower() == ".solu" else csv_rows
    answers = []
    for line, name, status, value in rows(read_text(path, source), source):
        if not name:
            raise source.error(line, "the answer has no model's name")
        objective = number(value, line, source) if status == "OPTIMAL" else None
        answers.append(Answer(name, status, objective, source.place(line)))
    source.issue_warnings()
    return answers


def solu_rows(text: bytes, source: Source) -> Iterator[tuple[int, str, str, str]]:
    for line, content in enumerate(map(str.strip, text.decode().split("\n")), 1):
        if not content or content.startswith("#"):
            continue
        found = SOLU_LINE.fullmatch(content)
        if not found or found[1].lower() not in (*TAGS, *UNPROVEN_TAGS):
            raise source.error(line, f"expected a line like '=opt= name 1.5', not {quote(content)}")
        if status := TAGS.get(found[1].lower()):
            yield line, found[2], status, found[3]


def csv_rows(text: bytes, source: Source) -> Iterator[tuple[int, str, str, str]]:
    header = find_header(text, [word for words in HEADINGS.values() for word in words])
    columns = {}
    for column, words in HEADINGS.items():
        places = [at for at, cell in enumerate(header.cells) if heading(cell).lower() in words]
        if len(places) > 1 or not (places or column == "status"):
            raise source.error(header.line, f"there must be one column {' or '.join(words)}")
        if places:
            columns[column] = places[0]
    for line, cells in rows_below(header, text, source):
        row = {column: "".join(cells[at : at + 1]).strip() for column, at in columns.items()}
        value = without_apostrophe(row["objective"])
        status = row.get("status", "").upper()
        if not status and value:
            status = value.upper() if value.upper() in STATUSES else "OPTIMAL"
        if status and status not in STATUSES:
            cause = f"the status must be optimal, infeasible or unbounded, not {quote(status)}"
            raise source.error(line, cause)
        if header.delimiter == ";":  # as a spreadsheet saves it where the comma marks decimals
            value = value if "." in value else value.replace(",", ".")
        if status:
            yield line, without_apostrophe(row["name"]), status, value


def number(text: str, line: int, source: Source) -> float:
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise source.error(line, f"the optimum must be a number like -1234.5, not {quote(text)}")
    return value
