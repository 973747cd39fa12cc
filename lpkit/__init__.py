"""A toolkit for linear programming in which every part can be read and exchanged.

Start with `read` or `Problem`, and `solve`. Each name is imported when it is first used, so that a
program waits only for what it needs.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from lpkit._moved import MOVED, MovedModules

if TYPE_CHECKING:
    from lpkit import plots, rules, study
    from lpkit.analysis.duality import dual, standard_form
    from lpkit.base.errors import DataError, DataWarning, OptionError, StrategyError
    from lpkit.classroom import IllegalPivot, Stepper
    from lpkit.classroom.algebra import algebra
    from lpkit.classroom.cutting import GomoryCuts
    from lpkit.classroom.exercises import exercise
    from lpkit.classroom.page import StepsPage
    from lpkit.classroom.proofs import proof
    from lpkit.classroom.tree import SearchTree
    from lpkit.core.basis import Basis
    from lpkit.core.conditions import SOS, Indicator
    from lpkit.core.problem import Problem
    from lpkit.core.status import Status
    from lpkit.interfaces.modeling import Model
    from lpkit.interfaces.scipy import linprog, milp
    from lpkit.io.examples import example, example_file
    from lpkit.io.formats import read, read_basis, to_frame, write, write_basis
    from lpkit.methods import constraints
    from lpkit.methods.integer import strategies as branching
    from lpkit.methods.interior import kkt
    from lpkit.methods.simplex import pricing, ratio
    from lpkit.solver.parametric import parametric
    from lpkit.solver.persistent import Solver
    from lpkit.solver.pipeline import solve
    from lpkit.solver.solution import Solution
    from lpkit.study import compare

__version__ = "0.1.0"

__all__ = [
    "SOS",
    "Basis",
    "DataError",
    "DataWarning",
    "GomoryCuts",
    "IllegalPivot",
    "Indicator",
    "Model",
    "OptionError",
    "Problem",
    "SearchTree",
    "Solution",
    "Solver",
    "Status",
    "Stepper",
    "StepsPage",
    "StrategyError",
    "algebra",
    "branching",
    "compare",
    "constraints",
    "dual",
    "example",
    "example_file",
    "exercise",
    "kkt",
    "linprog",
    "milp",
    "parametric",
    "plots",
    "pricing",
    "proof",
    "ratio",
    "read",
    "read_basis",
    "rules",
    "solve",
    "standard_form",
    "study",
    "to_frame",
    "write",
    "write_basis",
]

_HOMES = {
    "lpkit": "plots rules study",
    "lpkit.analysis.duality": "dual standard_form",
    "lpkit.base.errors": "DataError DataWarning OptionError StrategyError",
    "lpkit.classroom": "IllegalPivot Stepper",
    "lpkit.classroom.algebra": "algebra",
    "lpkit.classroom.cutting": "GomoryCuts",
    "lpkit.classroom.proofs": "proof",
    "lpkit.classroom.tree": "SearchTree",
    "lpkit.classroom.exercises": "exercise",
    "lpkit.classroom.page": "StepsPage",
    "lpkit.core.basis": "Basis",
    "lpkit.core.conditions": "SOS Indicator",
    "lpkit.core.problem": "Problem",
    "lpkit.core.status": "Status",
    "lpkit.interfaces.modeling": "Model",
    "lpkit.interfaces.scipy": "linprog milp",
    "lpkit.io.examples": "example example_file",
    "lpkit.io.formats": "read read_basis to_frame write write_basis",
    "lpkit.methods.interior": "kkt",
    "lpkit.methods.simplex": "pricing ratio",
    "lpkit.solver.parametric": "parametric",
    "lpkit.solver.persistent": "Solver",
    "lpkit.solver.pipeline": "solve",
    "lpkit.solver.solution": "Solution",
    "lpkit.study": "compare",
}

sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            members = vars(import_module(home))
            globals()[name] = members.get(name) or import_module(f"{home}.{name}")
            return globals()[name]
    if name in MOVED or name == "interfaces":  # `branching` and `constraints` have moved
        return import_module(f"lpkit.{name}")
    raise AttributeError(f"module 'lpkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
