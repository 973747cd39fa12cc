"""Where input comes from, and how a reader speaks of a place in it."""

import warnings
from dataclasses import dataclass, field

from lpkit.base.errors import DataError, DataWarning
from lpkit.core.conditions import SOS, as_sets

LONGEST_QUOTE = 60


@dataclass
class Source:
    """The name of an input, and the warnings that reading it has given so far."""

    name: str
    warnings: list[str] = field(default_factory=list)
    unit: str = "line"
    """What places are counted in, from 1: a frame has rows."""

    def place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, {self.unit} {line}"

    def error(self, line: int | None, cause: str) -> DataError:
        return DataError(f"{self.place(line)}: {cause}")

    def warn(self, line: int | None, cause: str, times: int = 1) -> None:
        """One warning stands for all `times` places of its kind, and names the first."""
        others = f" (and {times - 1} more like it)" if times > 1 else ""
        self.warnings.append(f"{self.place(line)}: {cause}{others}")

    def issue_warnings(self, stacklevel: int = 2) -> None:
        """`stacklevel` counts from the function that calls this."""
        for message in self.warnings:
            warnings.warn(message, DataWarning, stacklevel=stacklevel + 1)


def quote(text: str) -> str:
    """The user's text, safe and short enough for a message."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")


def checked_set(given: SOS, number: int, var_names: list[str]) -> SOS:
    """Checks one set at a time, so that the reader can add its line to the `DataError`."""
    (checked,) = as_sets([given._replace(name=given.name or f"number {number}")], var_names)
    return checked._replace(name=given.name)
