"""A toolkit for linear programming in which every part can be read and exchanged."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lpkit.basis import Basis
from lpkit.errors import DataError, DataWarning, OptionError, StrategyError
from lpkit.formats import read, read_basis, to_frame, write, write_basis
from lpkit.pipeline import solve
from lpkit.problem import Problem
from lpkit.simplex import pricing, ratio
from lpkit.solution import Solution, Status

if TYPE_CHECKING:
    from lpkit import branching, constraints, plots, rules, study
    from lpkit.interior import kkt
    from lpkit.modeling import Model
    from lpkit.scipy_api import linprog
    from lpkit.stepping import IllegalPivot, Stepper
    from lpkit.study import compare

__version__ = "0.1.0"

__all__ = [
    "Basis",
    "DataError",
    "DataWarning",
    "IllegalPivot",
    "Model",
    "OptionError",
    "Problem",
    "Solution",
    "Status",
    "Stepper",
    "StrategyError",
    "branching",
    "compare",
    "constraints",
    "kkt",
    "linprog",
    "plots",
    "pricing",
    "ratio",
    "read",
    "read_basis",
    "rules",
    "solve",
    "study",
    "to_frame",
    "write",
    "write_basis",
]


def __getattr__(name: str) -> Any:
    """What a plain solve does not need, it does not wait for."""
    if name == "compare":
        return import_module("lpkit.study").compare
    if name in ("branching", "constraints", "plots", "rules", "study"):
        return import_module(f"lpkit.{name}")
    if name in ("IllegalPivot", "Stepper"):
        return getattr(import_module("lpkit.stepping"), name)
    if name == "linprog":
        return import_module("lpkit.scipy_api").linprog
    if name == "Model":
        return import_module("lpkit.modeling").Model
    if name == "kkt":
        return import_module("lpkit.interior.kkt")
    raise AttributeError(f"module 'lpkit' has no attribute {name!r}")
