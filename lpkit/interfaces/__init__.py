"""lpkit in other shapes: `Model` for algebra, `linprog` and `milp` for SciPy, `PivotEnv` for
Gymnasium, and plug-ins for PuLP, Pyomo and CVXPY.

May import: base, numerics, core, io, presolve, methods, solver.
"""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """An interface, and with it the other library, is imported when it is first used."""
    if name in ("cvxpy", "gymnasium", "pulp", "pyomo"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
