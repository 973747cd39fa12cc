"""PRIMALIN and DUALIN: a status letter, or a value, for each name."""

import math

from lpkit.io.formats.source import quote
from lpkit.io.formats.table import InputTable
from lpkit.io.formats.words import value_of

LETTERS = ("B", "L", "U", "F", "A", "I", "I_L", "I_U", "I_F")


def statuses_of(table: InputTable) -> dict[str, str]:
    """The table's columns are the name and the letter, which is blank without a basis."""
    statuses: dict[str, str] = {}
    for line, name, text in zip(table.lines, table.column(0), table.column(1), strict=True):
        letter = text.upper()
        if letter and letter not in LETTERS:
            raise table.source.error(line, f"{quote(text)} is not a status ({', '.join(LETTERS)})")
        if not name:
            raise table.source.error(line, f"the status {letter} has no name")
        if statuses.setdefault(name, letter) != letter:
            cause = f"{quote(name)} has two statuses, {statuses[name]!r} and {letter!r}"
            raise table.source.error(line, cause)
    return statuses


def values_by_name(table: InputTable) -> dict[str, float]:
    """The table's columns are the name and the value, which is NaN where it is missing."""
    table.settle_numbers([1])
    values: dict[str, float] = {}
    for line, name, text in zip(table.lines, table.column(0), table.column(1), strict=True):
        value = value_of(text) if text else math.nan
        if text and math.isnan(value):
            raise table.source.error(line, f"the value {quote(text)} is not a number like 1234.5")
        if not name and text:
            raise table.source.error(line, f"the value {quote(text)} has no name")
        if name in values and repr(values[name]) != repr(value):
            cause = f"{quote(name)} has two values, {values[name]} and {value}"
            raise table.source.error(line, cause)
        if name:
            values[name] = value
    return values
