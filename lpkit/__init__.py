"""A toolkit for linear programming in which every part can be read and exchanged.

Start with `read` or `Problem`, and `solve`. Each name is imported when it is first used, so that a
program waits only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lpkit import branching, constraints, plots, rules, study
    from lpkit.basis import Basis
    from lpkit.errors import DataError, DataWarning, OptionError, StrategyError
    from lpkit.formats import read, read_basis, to_frame, write, write_basis
    from lpkit.interior import kkt
    from lpkit.modeling import Model
    from lpkit.pipeline import solve
    from lpkit.problem import Problem
    from lpkit.scipy_api import linprog
    from lpkit.simplex import pricing, ratio
    from lpkit.solution import Solution, Status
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

_HOMES = {
    "lpkit": "branching constraints plots rules study",
    "lpkit.basis": "Basis",
    "lpkit.errors": "DataError DataWarning OptionError StrategyError",
    "lpkit.formats": "read read_basis to_frame write write_basis",
    "lpkit.interior": "kkt",
    "lpkit.modeling": "Model",
    "lpkit.pipeline": "solve",
    "lpkit.problem": "Problem",
    "lpkit.scipy_api": "linprog",
    "lpkit.simplex": "pricing ratio",
    "lpkit.solution": "Solution Status",
    "lpkit.stepping": "IllegalPivot Stepper",
    "lpkit.study": "compare",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            members = vars(import_module(home))
            globals()[name] = members.get(name) or import_module(f"{home}.{name}")
            return globals()[name]
    raise AttributeError(f"module 'lpkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
