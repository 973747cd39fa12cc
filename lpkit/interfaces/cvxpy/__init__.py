"""lpkit as a solver for CVXPY: `problem.solve(solver=LPKIT(), **options)`."""

from lpkit.interfaces import extras

extras.require("CVXPY")

from lpkit.interfaces.cvxpy.solver import LPKIT  # noqa: E402

__all__ = ["LPKIT"]
