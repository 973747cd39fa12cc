"""PRIMALIN and DUALIN: a status letter for each name."""

from lpkit.formats.source import quote
from lpkit.formats.table import Table

LETTERS = ("B", "L", "U", "F", "A", "I", "I_L", "I_U", "I_F")


def statuses_of(table: Table) -> dict[str, str]:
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
