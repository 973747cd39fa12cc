"""lpkit in other shapes: `Model` for algebra, `linprog` and `milp` for SciPy, `PivotEnv` for
Gymnasium, and plug-ins for PuLP, Pyomo and CVXPY.

May import: base, numerics, core, typeset, io, presolve, methods, solver.
"""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach(__name__, ["cvxpy", "gymnasium", "pulp", "pyomo"])
