"""lpkit as a solver for PuLP: `model.solve(LPKIT(**options))`."""

from lpkit.interfaces import extras

extras.require("PuLP")

from lpkit.interfaces.pulp.solver import LPKIT  # noqa: E402

__all__ = ["LPKIT"]
