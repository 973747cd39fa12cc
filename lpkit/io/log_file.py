"""An iteration log as a CSV file, which docs/reference/stored-formats.md describes.

Every later release must read every earlier version.
"""

import math
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lpkit.io.formats.csv_file import find_header, rows_below, without_apostrophe, write_csv
from lpkit.io.formats.source import Source
from lpkit.io.formats.text import read_text

if TYPE_CHECKING:
    import pandas as pd

VERSION_COLUMN, VERSION = "log_version", 1
REQUIRED = (VERSION_COLUMN, "algorithm", "iteration", "objective", "time")
NUMBERS = (*REQUIRED, "bound", "complement", "to_push")
NUMBER_ENDINGS = ("phase", "infeasibility", "gap")
"""The columns that figures draw, in which text is an error."""
LONGEST_INTEGER = 18  # digits; pandas keeps a longer one as an object, and not as a number
NAMES = ("entering", "leaving")


def write_log(lines: Iterable[object], path: str | os.PathLike[str]) -> None:
    rows = [{VERSION_COLUMN: VERSION} | vars(line) for line in lines]
    columns = dict.fromkeys([*(name for row in rows for name in row), *REQUIRED])
    cells = ([row.get(name, "") for name in columns] for row in rows)
    write_csv(path, columns, cells, keeps_point=True)


def read_log(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """A saved log, as `solution.log.to_frame()` gave it. It may have been through a spreadsheet."""
    import pandas as pd

    source = Source(os.fspath(path))
    text = read_text(path, source)
    header = find_header(text, REQUIRED)
    columns = [name.strip().lower() for name in header.cells]
    if VERSION_COLUMN not in columns:
        raise source.error(None, f"not a log that lpkit saved: it has no column {VERSION_COLUMN}")
    if missing := [name for name in REQUIRED if name not in columns]:
        raise source.error(header.line, f"no column {missing[0]}")
    rows = []
    for line, cells in rows_below(header, text, source):
        try:
            rows.append(parsed(columns, cells, header.delimiter))
        except ValueError as error:
            raise source.error(line, str(error)) from None
    source.issue_warnings()
    frame = pd.DataFrame(rows, columns=[name for name in dict.fromkeys(columns) if name])
    return frame.drop(columns=VERSION_COLUMN)


def counted_through(iteration: "pd.Series") -> "pd.Series":
    """A second algorithm counts from 1 again; here it goes on from the first one's count."""
    advance = iteration.diff()
    return advance.where(advance >= 0, iteration).cumsum()


def parsed(columns: list[str], cells: list[str], delimiter: str) -> dict[str, Any]:
    if len(cells) < len(columns):
        raise ValueError(f"{len(cells)} cells under {len(columns)} headings")
    row = {
        name: value_of(name, cell.strip(), delimiter)
        for name, cell in zip(columns, cells, strict=False)
    }
    if row[VERSION_COLUMN] > VERSION:
        raise ValueError(f"version {row[VERSION_COLUMN]} of the format needs a newer lpkit")
    return row


def value_of(column: str, cell: str, delimiter: str) -> Any:
    if column == "algorithm":
        return cell.upper()
    if column in NAMES:
        return without_apostrophe(cell)
    number = cell if delimiter == "," else cell.replace(",", ".")
    if not number and column not in (VERSION_COLUMN, "iteration"):
        return math.nan
    try:
        return (
            int(number) if number.isdecimal() and len(number) <= LONGEST_INTEGER else float(number)
        )
    except ValueError:
        if column in NUMBERS or column.endswith(NUMBER_ENDINGS):
            raise ValueError(f"{column} must be a number, not {cell[:60]!r}") from None
        return cell  # a column of the user's, or of a later release
