"""The dense constraint data set of PROC CLP, with every number exactly as it is written."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from lpkit.io.formats.csv_file import heading
from lpkit.io.formats.source import quote
from lpkit.io.formats.table import InputTable, read_table, source_of
from lpkit.io.formats.words import BLANK

RELATIONS = ("EQ", "LE", "GE", "NE", "LT", "GT")
DOMAINS = ("LOWERBD", "UPPERBD", "BINARY", "FIXED")
KEYWORDS = (*RELATIONS, *DOMAINS, "MIN", "MAX")
INFINITE = Decimal("1.797e308")
"""SAS shows infinity as its largest number."""
MAX_DIGITS = 400

Number = Fraction | float
"""A float is an infinity."""


@dataclass
class ConstraintData:
    """Variables are numbered as in `names`. `typed` has the bounds that BINARY and FIXED mean."""

    names: list[str]
    constraints: list[tuple[dict[int, Fraction], str, Fraction]] = field(default_factory=list)
    lower: dict[int, Number] = field(default_factory=dict)
    upper: dict[int, Number] = field(default_factory=dict)
    typed: dict[int, tuple[Number, Number]] = field(default_factory=dict)
    objective: dict[int, Fraction] | None = None
    sense: str = ""


def read_condata(data: Any) -> ConstraintData:
    table = read_table(data, ["_TYPE_"], source_of(data), whole=True)
    kind_at, side_at, name_at = (reserved(table, name) for name in ("_TYPE_", "_RHS_", "_ID_"))
    columns = variable_columns(table, (kind_at, side_at, name_at))
    if side_at is None and len(columns) > 1 and columns[-2] < kind_at < columns[-1]:
        name = quote(table.header[columns[-1]])
        table.source.warn(None, f"there is no column _RHS_, and {name} is read as a variable")
    table.settle_numbers(columns if side_at is None else [*columns, side_at])
    result = ConstraintData([table.header[column] for column in columns])
    numbers = Numbers(table)
    for row, (cells, line) in enumerate(zip(table.cells, table.lines.tolist(), strict=True)):
        try:
            given = (cells[columns] != BLANK).nonzero()[0].tolist()
            values = {j: numbers.at(row, columns[j]) for j in given}
            has_side = side_at is not None and cells[side_at] != BLANK
            side = numbers.at(row, side_at) if has_side else Fraction(0)
            if values or has_side or cells[kind_at] != BLANK:
                add_row(result, kind := table.words[cells[kind_at]], values, side)
                if side and kind.upper() in DOMAINS:
                    cause = "_RHS_ is ignored in such a row; a bound goes in its variable's column"
                    table.source.warn(line, cause)
        except ValueError as error:
            name = "" if name_at is None else table.words[cells[name_at]]
            raise table.source.error(
                line, f"in {quote(name)}, {error}" if name else str(error)
            ) from None
    table.source.issue_warnings(stacklevel=3)
    return result


def reserved(table: InputTable, name: str) -> Any:
    """The position of a column, or None. Its underscores may be left out, though not those of
    _ID_, since a variable may well be called id."""
    found = [at for at, text in enumerate(table.header) if text.upper() == name]
    if not found and name != "_ID_":
        found = [at for at, text in enumerate(table.header) if heading(text) == heading(name)]
        if found and name == "_RHS_":
            table.source.warn(None, f"the column {quote(table.header[found[0]])} is read as _RHS_")
    if len(found) > 1:
        raise table.source.error(None, f"there are two columns {name}")
    if not found and name == "_TYPE_":
        raise table.source.error(None, "there is no column _TYPE_")
    return found[0] if found else None


def variable_columns(table: InputTable, taken: tuple[int | None, ...]) -> list[int]:
    """All other columns but those of text, and the row numbers that pandas and R put first."""
    columns: dict[str, int] = {}
    for at, name in enumerate(table.header):
        if at in taken:
            continue
        words = {word for word in table.column(at) if word.upper() not in ("", "NA", "NAN")}
        if re.fullmatch(r"|Unnamed: \d+", name):
            if words and at > 0:
                raise table.source.error(None, f"column {at + 1} has values but no name")
            if words:
                table.source.warn(None, "the first column has no name, and is ignored")
        elif words and not any(re.match(r"(?i)\W*(\d|inf(inity)?$)", word) for word in words):
            table.source.warn(None, f"the column {quote(name)} holds text, and is ignored")
        elif columns.setdefault(name, at) != at:
            raise table.source.error(None, f"there are two columns {quote(name)}")
    if not columns or not len(table.lines):
        raise table.source.error(None, f"the data set has no {'rows' if columns else 'variables'}")
    return list(columns.values())


class Numbers(dict[int, Number]):
    """Each spelling is converted once."""

    def __init__(self, table: InputTable) -> None:
        self.table = table

    def at(self, row: int, column: int) -> Number:
        word = int(self.table.cells[row, column])
        if word not in self:
            try:
                self[word] = exact_number(self.table.words[word])
            except ValueError as error:
                raise ValueError(f"for {quote(self.table.header[column])}, {error}") from None
        return self[word]


def exact_number(text: str) -> Number:
    try:
        number = Decimal(text.replace("\N{MINUS SIGN}", "-"))
    except InvalidOperation:
        number = Decimal("NaN")
    if number.is_nan() or "_" in text:
        raise ValueError(f"{quote(text)} is not a number like 1234.5")
    if number.copy_abs() >= INFINITE:
        return -math.inf if number < 0 else math.inf
    if len(text) > MAX_DIGITS or abs(number.adjusted()) > MAX_DIGITS:
        raise ValueError(f"{quote(text)} has more digits than the limit of {MAX_DIGITS}")
    return Fraction(number)


def add_row(data: ConstraintData, word: str, values: dict[int, Any], side: Any) -> None:
    kind = word.upper()
    if kind not in KEYWORDS:
        raise ValueError(f"_TYPE_ must be one of {', '.join(KEYWORDS)}, not {quote(word)}")
    no_limit = {"LOWERBD": -math.inf, "UPPERBD": math.inf}.get(kind)
    for j, value in values.items():
        if isinstance(value, float) and value != no_limit and kind != "BINARY":
            raise ValueError(f"{quote(data.names[j])} cannot be {value} in a row of type {kind}")
    if kind in RELATIONS:
        if not isinstance(side, float):
            data.constraints.append((values, kind, side))
        elif kind not in (("LE", "LT", "NE") if side > 0 else ("GE", "GT", "NE")):
            raise ValueError(f"_RHS_ cannot be {side} in a row of type {kind}")
    elif kind in ("MIN", "MAX"):
        if data.objective is not None:
            raise ValueError("this is a second objective; keep one MIN or MAX row")
        if side:
            raise ValueError("an objective has no _RHS_; leave it empty")
        data.objective, data.sense = values, kind
    else:
        for j, value in values.items():
            add_bound(data, kind, j, value)


def add_bound(data: ConstraintData, kind: str, j: int, value: Number) -> None:
    """Of several bounds, the tightest holds."""
    if kind == "LOWERBD":
        data.lower[j] = max(value, data.lower.get(j, value))
    elif kind == "UPPERBD":
        data.upper[j] = min(value, data.upper.get(j, value))
    else:
        lower, upper = (Fraction(0), Fraction(1)) if kind == "BINARY" else (value, value)
        earlier = data.typed.get(j, (lower, upper))
        data.typed[j] = max(lower, earlier[0]), min(upper, earlier[1])
