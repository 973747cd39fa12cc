"""The table of any data set, from a pandas frame, a CSV file or a file of SAS."""

import io
import math
import os
import re
import sys
import warnings
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lpkit.base.errors import DataError
from lpkit.io.formats.csv_file import find_header, heading, rows_below, without_apostrophe
from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.text import ARCHIVES, MAX_BYTES, as_text, decoded, read_expanded
from lpkit.io.formats.words import BLANK, distinct, value_of
from lpkit.numerics.jit import Ints

MAX_ROWS = 30_000_000
OTHER_TABLE_SUFFIXES = (".sas7bdat", ".xpt", ".xls", ".xlsx")
SAS7BDAT = bytes(12) + b"\xc2\xea\x81\x60"
TRANSPORT = b"HEADER RECORD*******LIB"
TRANSPORT_ZERO = 2.0**-260
"""What pandas makes of a transport file's zero."""

MISSING_NUMBERS = ("NAN", "NA")
GROUPED_DIGITS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Vocabulary(dict[str | bytes, int]):
    """Numbers the cells as they are spelled. Spellings of one word get one number."""

    def __init__(self, source: Source, is_csv: bool) -> None:
        self.source, self.is_csv, self.numbers = source, is_csv, {"": BLANK}

    def __missing__(self, cell: str | bytes) -> int:
        word = (cell if isinstance(cell, str) else decoded(cell, self.source)[0]).strip()
        word = "" if word == "." else without_apostrophe(word) if self.is_csv else word
        self[cell] = self.numbers.setdefault(word, len(self.numbers))
        return self[cell]


@dataclass
class InputTable:
    """The wanted columns, without empty rows. `cells[row, column]` is a position in `words`."""

    cells: Ints
    lines: Ints
    words: list[str]
    source: Source
    delimiter: str = ""
    header: Sequence[str] = ()
    """The headings, where the whole table was asked for."""

    def __post_init__(self) -> None:
        is_filled = (self.cells != BLANK).any(axis=1)
        self.cells, self.lines = self.cells[is_filled], self.lines[is_filled]

    def column(self, column: int) -> list[str]:
        return [self.words[word] for word in self.cells[:, column].tolist()]

    def settle_numbers(self, columns: list[int]) -> None:
        """Respell these columns with decimal points, and with blanks for missing numbers."""
        cells = self.cells[:, columns]
        used = {word: self.words[word] for word in distinct(cells, self.words)}
        respelled = np.arange(len(self.words), dtype=np.int32)
        respelled[[word for word, text in used.items() if text.upper() in MISSING_NUMBERS]] = BLANK
        for word in self.with_decimal_commas(cells, used):
            respelled[word] = len(self.words)  # a new word, since a name may be spelled the same
            self.words.append(used[word].replace(",", "."))
        self.cells[:, columns] = respelled[cells]

    def with_decimal_commas(self, cells: Ints, used: dict[int, str]) -> list[int]:
        """1,234 and 1.234 may have grouped digits: the other numbers or the semicolons decide."""

        def marked(mark: str) -> list[int]:
            having = ((word, text) for word, text in used.items() if mark in text)
            return [w for w, text in having if not math.isnan(value_of(text.replace(mark, ".")))]

        def all_grouped(words: list[int]) -> bool:
            return all(GROUPED_DIGITS.fullmatch(used[word]) for word in words)

        def line_of(word: int) -> int:
            return int(self.lines[(cells == word).any(axis=1).argmax()])

        commas = marked(",")
        if not commas and self.delimiter != ";":
            return []
        points = marked(".")
        if commas and points:
            cause = (
                f"{quote(used[commas[0]])} has a comma, but {quote(used[points[0]])} on "
                f"{self.source.unit} {line_of(points[0])} a point; use one decimal mark, "
                "and no grouped digits"
            )
            raise self.source.error(line_of(commas[0]), cause)
        if points and all_grouped(points):
            cause = f"the point in {quote(used[points[0]])} is read as a decimal point"
            self.source.warn(line_of(points[0]), cause)
        return commas if self.delimiter == ";" or not all_grouped(commas) else []


def is_frame(data: object) -> bool:
    """Nobody has a frame before pandas is imported."""
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def source_of(data: object) -> Source:
    if is_frame(data):
        return Source("the data frame", unit="row")
    if isinstance(data, str) and "\n" in data and not os.path.exists(data):
        raise DataError(f"expected a file's name, not its text: {data!r:.60}")
    if isinstance(data, str | os.PathLike):
        return Source(os.fspath(data))
    raise DataError(f"expected a path or a pandas frame, not {data!r:.60}")


def format_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix before that of an archive."""
    name = Path(Path(path).name.lower())
    return (Path(name.stem) if name.suffix in ARCHIVES else name).suffix


def read_table(data: Any, wanted: Sequence[str], source: Source, whole: bool = False) -> InputTable:
    """With `whole`, every column is kept, and `wanted` only serves to find the header."""
    if is_frame(data):
        return frame_table(data, wanted, source, whole)
    return file_table(read_expanded(data, source), wanted, source, whole)


def file_table(
    content: bytes, wanted: Sequence[str], source: Source, whole: bool = False
) -> InputTable:
    if is_sas_file(content):
        source.unit = "row"
        return frame_table(sas_frame(content, source), wanted, source, whole)
    return csv_table(as_text(content, source), wanted, source, whole)


def frame_table(
    frame: Any, wanted: Sequence[str], source: Source, whole: bool = False
) -> InputTable:
    require_few_rows(len(frame), source)
    missing = set(map(heading, wanted)) - {heading(str(name)) for name in frame.columns}
    if heading(str(frame.index.name)) in missing:
        frame = frame.reset_index()
    vocabulary = Vocabulary(source, is_csv=False)
    header = [str(name).strip() for name in frame.columns]
    positions = range(len(header)) if whole else positions_of(header, wanted, source)
    cells = np.zeros((len(frame), len(positions)), np.int32)
    for at, position in enumerate(positions):
        column = frame.iloc[:, position]
        is_given = column.notna().to_numpy()
        cells[is_given, at] = [vocabulary[spelled(cell)] for cell in column[is_given].tolist()]
    lines = np.arange(1, len(frame) + 1, dtype=np.int32)
    return InputTable(cells, lines, list(vocabulary.numbers), source, "", header if whole else ())


def spelled(cell: object) -> str | bytes:
    """pandas turns the name 7 into 7.0 in a column with gaps, and leaves SAS's text as bytes."""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    if isinstance(cell, bytes):
        return cell.decode() if cell.isascii() else cell
    return str(cell)


def is_sas_file(content: bytes) -> bool:
    return content.startswith((SAS7BDAT, TRANSPORT))


def sas_frame(content: bytes, source: Source) -> Any:
    """Of a .sas7bdat file, or a transport file (.xpt) of version 5. Its rows may be compressed."""
    import pandas as pd

    is_transport = content.startswith(TRANSPORT)
    kind = "xport" if is_transport else "sas7bdat"
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pd.read_sas(io.BytesIO(content), format=kind, iterator=True) as reader,
        ):
            if is_transport:
                # pandas takes blank cells near the end for padding, and would lose their rows.
                reader.nobs = (len(content) - reader.record_start) // reader.record_length
                rows, width = reader.nobs, reader.record_length
            else:
                rows, width = reader.row_count, max(reader.row_length, 8 * reader.column_count)
            if rows <= MAX_ROWS and rows * width <= MAX_BYTES:
                frame = reader.read()
                return frame.replace(TRANSPORT_ZERO, 0.0) if is_transport else frame
    except Exception as error:  # pandas has no one kind of error for a damaged file
        raise source.error(None, f"pandas cannot read this SAS file: {error!r:.200}") from None
    limit = f"{MAX_ROWS:,} rows or {MAX_BYTES:,} bytes"
    raise source.error(None, f"the table is larger than the limit of {limit}")


def csv_table(
    text: bytes, wanted: Sequence[str], source: Source, whole: bool = False
) -> InputTable:
    require_few_rows(text.count(b"\n"), source)
    line, delimiter, header = found = find_header(text, wanted)
    is_whole = whole and any(header)
    positions = range(len(header)) if is_whole else positions_of(header, wanted, source, line)
    vocabulary, cells, lines = Vocabulary(source, is_csv=True), array("i"), array("i")
    for start, row in rows_below(found, text, source):
        cells.extend([vocabulary[row[at]] if at < len(row) else BLANK for at in positions])
        lines.append(start)
    matrix = np.array(cells, np.int32).reshape(-1, len(positions))
    names = [vocabulary[cell] for cell in header] if whole else []
    words = list(vocabulary.numbers)
    return InputTable(
        matrix, np.array(lines, np.int32), words, source, delimiter, [words[name] for name in names]
    )


def positions_of(
    header: list[str], wanted: Sequence[str], source: Source, line: int | None = None
) -> list[int]:
    headings = list(map(heading, header))
    for name in wanted:
        if heading(name) not in headings:
            cause = f"there is no column {name}; the data set needs {', '.join(wanted)}"
            raise source.error(line, cause)
        if headings.count(heading(name)) > 1:
            raise source.error(line, f"there are two columns {name}")
    return [headings.index(heading(name)) for name in wanted]


def require_few_rows(rows: int, source: Source) -> None:
    if rows > MAX_ROWS:
        raise source.error(None, f"the table has more rows than the limit of {MAX_ROWS:,}")


def require_writable_format(path: str | os.PathLike[str]) -> None:
    if format_suffix(path) in OTHER_TABLE_SUFFIXES:
        cause = f"lpkit writes no {format_suffix(path)} files; give the data set the suffix .csv"
        raise Source(os.fspath(path)).error(None, cause)
