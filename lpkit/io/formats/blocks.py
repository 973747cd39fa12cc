"""The BLOCKS data set: the block of each row, for decomposition."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lpkit.base.errors import DataError
from lpkit.io.formats.names import spelled_like
from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.table import read_table, source_of
from lpkit.io.formats.words import value_of


@dataclass
class Blocks:
    """A row that is not listed, or whose block is None, is a linking row."""

    source: Source
    of_row: dict[str, Hashable] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    def error(self, row: str, cause: str) -> DataError:
        return self.source.error(self.lines.get(row), cause)

    def spell_like(self, row_names: list[str]) -> None:
        self.of_row = spelled_like(row_names, self.of_row)
        self.lines = spelled_like(row_names, self.lines)


def read_blocks(data: Any) -> Blocks:
    """From a table with `_ROW_` and a numeric `_BLOCK_`, or a mapping from name to any label."""
    blocks = mapped_blocks(data) if isinstance(data, Mapping) else tabled_blocks(data)
    if all(label is None for label in blocks.of_row.values()):
        raise blocks.source.error(None, "no row is given a block")
    return blocks


def mapped_blocks(mapping: Mapping[Any, Any]) -> Blocks:
    blocks = Blocks(Source("blocks"))
    for name, label in mapping.items():
        if not isinstance(label, Hashable):
            raise blocks.error(name, f"the block of {quote(str(name))} is no number or name")
        if isinstance(label, float | np.floating):  # 1.0 reads as 1 in messages
            label = None if math.isnan(label) else int(label) if label.is_integer() else label
        blocks.of_row[str(name)] = label
    return blocks


def tabled_blocks(data: Any) -> Blocks:
    blocks = Blocks(source := source_of(data))
    table = read_table(data, ("_ROW_", "_BLOCK_"), source)
    table.settle_numbers([1])
    for line, name, text in zip(table.lines, table.column(0), table.column(1), strict=True):
        if text and not math.isfinite(value_of(text)):
            raise source.error(line, f"the block {quote(text)} is not a number")
        if not name and text:
            raise source.error(line, f"the block {text} has no row name")
        label = repr(value_of(text) + 0.0).removesuffix(".0") if text else None
        if name and blocks.of_row.setdefault(name, label) != label:
            cause = f"the row {quote(name)} has another block on {source.unit} {blocks.lines[name]}"
            raise source.error(line, cause)
        blocks.lines.setdefault(name, line)
    source.issue_warnings(stacklevel=7)
    return blocks
