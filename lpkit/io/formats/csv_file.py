"""CSV for data sets, logs and studies: read as people save it, and safe in a spreadsheet."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

from lpkit.io.formats.source import Source
from lpkit.io.formats.text import write_text

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_TITLE_LINES = 100
DELIMITERS = ",;\t|"
NEEDS_APOSTROPHE = re.compile(r"'*(?:[=+\-@\s]|\.$)")
"""What a spreadsheet would run or a reader drop, also behind apostrophes of its own."""


class Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]


def find_header(text: bytes, wanted: Sequence[str]) -> Header:
    """The first line that has the most wanted headings, with whichever delimiter."""
    keys = set(map(heading, wanted))
    most, best = 0, Header(1, ",", [""])
    for line, content in enumerate(islice(io.BytesIO(text), MAX_TITLE_LINES + 1), 1):
        for delimiter in DELIMITERS:
            reader = csv.reader([content.decode()], delimiter=delimiter, skipinitialspace=True)
            try:
                cells = next(reader)
            except csv.Error:
                continue
            if (found := len(keys.intersection(map(heading, cells)))) > most:
                most, best = found, Header(line, delimiter, cells)
            if found == len(keys):
                return best
    return best


def heading(text: str) -> str:
    return re.sub(r"[\s_]", "", text).upper()


def rows_below(header: Header, text: bytes, source: Source) -> Iterator[tuple[int, list[str]]]:
    """Those that are not empty, each with the line on which it starts."""
    lines = chain(islice(map(bytes.decode, io.BytesIO(text)), header.line, None), ["\n"])
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True)
    start = header.line + 1
    try:
        for row in reader:
            if row and row[-1].endswith("\n\n"):  # it has swallowed the line added above
                raise source.error(start, "a quotation mark is never closed")
            if any(map(str.strip, row[len(header.cells) :])):
                cause = "the row has more cells than the header; is a name or number with "
                raise source.error(start, f"{cause}{header.delimiter!r} in it not quoted?")
            if any(map(str.strip, row)):
                yield start, row
            start = header.line + reader.line_num + 1
    except csv.Error as error:
        raise source.error(start, f"{error}; is a quotation mark never closed?") from None


def without_apostrophe(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and NEEDS_APOSTROPHE.match(cell, 1) else cell


def write_csv(
    path: str | os.PathLike[str],
    header: Iterable[object],
    rows: Iterable[Iterable[object]],
    keeps_point: bool = False,
) -> None:
    """Whole or not at all. With `keeps_point`, 2.0 is not cut to 2, so it reads back as a float."""
    lines = (",".join(csv_cell(cell, keeps_point) for cell in row) for row in chain([header], rows))
    write_text(path, (line + "\n" for line in lines))


def write_frame(frame: "DataFrame", path: str | os.PathLike[str]) -> None:
    """Without its index."""
    rows = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    write_csv(path, frame.columns, rows, keeps_point=True)


def csv_cell(cell: object, keeps_point: bool = False) -> str:
    """NaN is a missing number."""
    text = str(cell)
    if not isinstance(cell, str) and isinstance(cell, float | Real):
        return "" if text == "nan" else text if keeps_point else text.removesuffix(".0")
    text = "'" + text if NEEDS_APOSTROPHE.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text
