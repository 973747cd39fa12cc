"""Models and bases in files and tables."""

import dataclasses
import os
import re
from typing import TYPE_CHECKING

from lpkit.base.memory import return_free_memory
from lpkit.core.basis import Basis
from lpkit.core.problem import Formulation, Problem
from lpkit.core.result import Result
from lpkit.io.adapters import as_problem
from lpkit.io.formats import table
from lpkit.io.formats.csv_file import write_csv
from lpkit.io.formats.mps.basis import basis_lines, parse_basis
from lpkit.io.formats.mps.cards import Deck
from lpkit.io.formats.mps.data_set import HEADINGS, data_set_deck, data_set_rows
from lpkit.io.formats.mps.fields import read_deck
from lpkit.io.formats.mps.model import build_problem
from lpkit.io.formats.mps.writer import mps_lines
from lpkit.io.formats.source import Source
from lpkit.io.formats.statuses import statuses_of, values_by_name
from lpkit.io.formats.text import as_text, read_expanded, read_text, write_text

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["read", "read_basis", "read_statuses", "read_values", "to_frame", "write", "write_basis"]

DATA_SET_HEADER = re.compile(rb"""(?i)field1["' ]*[,;\t|]["' ]*field2["' ]*[,;\t|]["' ]*field3""")
LP_OPENING = re.compile(rb"(?i)\s*+(?:\\|/[*/]|(?:min|max)(?:imi[sz]e|imum)?[\s:])")


def read(path: "str | os.PathLike[str] | DataFrame") -> Problem:
    """Read an MPS or LP file, or an MPS-format data set: a pandas frame, CSV or a SAS file.

    A file may be compressed with gzip, bzip2 or xz. Input that cannot be read raises `DataError`,
    which names the line and the cause. Where it could mean several things, a `DataWarning` says
    how it was read.
    """
    source = table.source_of(path)
    if table.is_frame(path):
        content: Deck | Problem = data_set_deck(table.frame_table(path, HEADINGS, source))
    else:
        content = _file_content(source)
    problem = content if isinstance(content, Problem) else build_problem(content)
    source.issue_warnings()
    del content
    return_free_memory(problem.A.nnz + sum(problem.A.shape))
    return problem


def write(problem: Problem | Formulation, path: str | os.PathLike[str]) -> None:
    """Write MPS or, by the suffix, LP text (.lp) or the data set (.csv), whole or not at all.

    A further suffix .gz, .bz2 or .xz compresses it. A problem that the format cannot hold raises
    `DataError`, and a failure of the disk `OSError`.
    """
    checked = _checked(problem, "write takes a Problem and then a path")
    table.require_writable_format(path)
    target = Source(os.fspath(path))
    if table.format_suffix(path) == ".csv":
        write_csv(path, HEADINGS, data_set_rows(checked, target))
    elif table.format_suffix(path) == ".lp":
        from lpkit.io.formats.lp.writer import lp_lines

        write_text(path, lp_lines(checked, target))
    else:
        write_text(path, mps_lines(checked, target))
    target.issue_warnings()


def to_frame(problem: Problem | Formulation) -> "DataFrame":
    """The MPS-format data set, with the columns field1 to field6."""
    import pandas as pd

    target = Source("the data frame")
    rows = list(data_set_rows(_checked(problem, "to_frame takes a Problem"), target))
    target.issue_warnings()
    return pd.DataFrame(rows, columns=HEADINGS)


def read_statuses(data: "str | os.PathLike[str] | DataFrame", name_column: str) -> dict[str, str]:
    """Each name's letter in PRIMALIN (`name_column` is "_VAR_") or DUALIN ("_ROW_")."""
    source = table.source_of(data)
    statuses = statuses_of(table.read_table(data, (name_column, "_STATUS_"), source))
    source.issue_warnings()
    return statuses


def read_values(data: "str | os.PathLike[str] | DataFrame") -> dict[str, float]:
    """Each variable's value in the PRIMALIN of an integer program. A missing one is NaN."""
    source = table.source_of(data)
    values = values_by_name(table.read_table(data, ("_VAR_", "_VALUE_"), source))
    source.issue_warnings()
    return values


def read_basis(path: str | os.PathLike[str]) -> Basis:
    """Read an MPS basis file, to be given to `solve` as its `start`."""
    source = Source(os.fspath(path))
    basis = parse_basis(read_text(path, source), source)
    source.issue_warnings()
    return basis


def write_basis(solution: Result, path: str | os.PathLike[str]) -> None:
    """Write an MPS basis file, whole or not at all. Without a basis, raise `DataError`."""
    if not isinstance(solution, Result):
        raise TypeError(f"write_basis takes a Solution, not a {type(solution).__name__}")
    write_text(path, basis_lines(solution, Source(os.fspath(path))))


def _checked(problem: Problem | Formulation, usage: str) -> Problem:
    problem = as_problem(problem)
    if not isinstance(problem, Problem):
        raise TypeError(f"{usage}, not a {type(problem).__name__}")
    return dataclasses.replace(problem)  # the user may have changed it in place


def _file_content(source: Source) -> Deck | Problem:
    """A data set and an LP file are known by their content, or else by the suffix."""
    content = read_expanded(source.name, source)
    if table.is_sas_file(content):
        return data_set_deck(table.file_table(content, HEADINGS, source))
    text = as_text(content, source)
    del content
    if _is_lp(text, table.format_suffix(source.name)):
        from lpkit.io.formats.lp.reader import read_lp

        return read_lp(text, source)
    if table.format_suffix(source.name) == ".csv" or DATA_SET_HEADER.search(text, 0, 1024):
        return data_set_deck(table.csv_table(text, HEADINGS, source))
    return read_deck(text, source)


def _is_lp(text: bytes, suffix: str) -> bool:
    return suffix == ".lp" or (suffix not in (".mps", ".csv") and bool(LP_OPENING.match(text)))
