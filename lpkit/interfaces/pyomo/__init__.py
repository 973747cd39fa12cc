"""lpkit as a solver for Pyomo. Importing this module makes `SolverFactory("lpkit")` work.

Pyomo has two solver interfaces, each with a factory of its own, and lpkit is entered in both.
"""

from lpkit.interfaces import require

require("Pyomo")

from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402

from lpkit.interfaces.pyomo.classic import ClassicSolver  # noqa: E402
from lpkit.interfaces.pyomo.redesigned import RedesignedSolver  # noqa: E402

SolverFactory.register("lpkit", doc="The lpkit toolkit")(RedesignedSolver, ClassicSolver)
