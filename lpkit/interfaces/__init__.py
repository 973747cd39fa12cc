"""lpkit in other shapes: `Model` for algebra, `linprog` and `milp` for SciPy, `PivotEnv` for
Gymnasium, and plug-ins for PuLP, Pyomo and CVXPY.

May import: base, numerics, core, typeset, io, presolve, methods, solver.
"""

from importlib.util import find_spec

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach(__name__, ["cvxpy", "gymnasium", "pulp", "pyomo"])


def require(library: str) -> None:
    """Say what to install if it is missing. Its package, lpkit's extra and lpkit's module all have
    its name in lower case."""
    name = library.lower()
    if find_spec(name) is None:
        raise ModuleNotFoundError(
            f"lpkit.interfaces.{name} needs {library}: pip install 'lpkit-solver[{name}]'",
            name=name,
        )
