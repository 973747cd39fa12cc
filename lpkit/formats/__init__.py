"""Models in files."""

import dataclasses
import os
import warnings

from lpkit.errors import DataWarning
from lpkit.formats.mps.fields import read_deck
from lpkit.formats.mps.model import build_problem
from lpkit.formats.mps.writer import mps_lines
from lpkit.formats.source import Source
from lpkit.formats.text import read_text, write_text
from lpkit.problem import Problem

__all__ = ["read", "write"]


def read(path: str | os.PathLike[str]) -> Problem:
    """Read an MPS file in fixed or free format, plain or compressed with gzip, bzip2 or xz.

    A file that cannot be read raises `DataError`, which names the line and the cause. Where a
    file could mean several things, a `DataWarning` says how it was read.
    """
    source = Source(os.fspath(path))
    problem = build_problem(read_deck(read_text(path, source), source))
    _issue_warnings(source)
    return problem


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write an MPS file, whole or not at all. The suffix .gz, .bz2 or .xz compresses it.

    A problem that MPS cannot hold raises `DataError`, and a failure of the disk `OSError`.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"write takes a Problem and then a path, not a {type(problem).__name__}")
    target = Source(os.fspath(path))
    checked = dataclasses.replace(problem)  # the user may have changed it in place
    write_text(path, mps_lines(checked, target))
    _issue_warnings(target)


def _issue_warnings(source: Source) -> None:
    for message in source.warnings:
        warnings.warn(message, DataWarning, stacklevel=3)
