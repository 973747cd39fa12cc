"""A toolkit for linear programming in which every part can be read and exchanged."""

from typing import TYPE_CHECKING, Any

from lpkit.errors import DataError, DataWarning, OptionError
from lpkit.formats import read, write
from lpkit.pipeline import solve
from lpkit.problem import Problem
from lpkit.simplex import pricing, ratio
from lpkit.solution import Solution, Status

if TYPE_CHECKING:
    from lpkit.study import compare

__version__ = "0.1.0"

__all__ = [
    "DataError",
    "DataWarning",
    "OptionError",
    "Problem",
    "Solution",
    "Status",
    "compare",
    "pricing",
    "ratio",
    "read",
    "solve",
    "write",
]


def __getattr__(name: str) -> Any:
    """Studies need pandas and matplotlib, which a plain solve should not wait for."""
    if name == "compare":
        from lpkit.study import compare

        return compare
    raise AttributeError(f"module 'lpkit' has no attribute {name!r}")
