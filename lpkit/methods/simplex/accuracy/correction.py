"""The correction problem of iterative refinement (Gleixner, Steffy and Wolter, 2016).

It is the same linear program, seen from a refined solution and magnified. The variables are the
distances from that solution, and the costs are its reduced costs. Violations that were lost in
rounding, or under a tolerance, are then of size 1, and the simplex removes them like any others.
"""

import math

from lpkit.core.log import Units
from lpkit.methods.simplex.accuracy.refinement import Refinement
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Floats


class Correction:
    """Stands in for the model of `lp` until `remove` is called."""

    def __init__(
        self, lp: Simplex, refined: Refinement, primal_error: float, dual_error: float
    ) -> None:
        self.lp, self.replaced = lp, (lp.model_cost, lp.model_lower, lp.model_upper, lp.offset)
        self.primal_scale, self.dual_scale = magnification(primal_error), magnification(dual_error)
        self.centre, self.centre_duals = refined.value.copy(), refined.dual.copy()
        objective = lp.offset + float(lp.model_cost @ refined.value)
        lp.offset = objective * self.primal_scale * self.dual_scale
        lp.model_cost = refined.reduced_cost * self.dual_scale
        lp.model_lower, lp.model_upper = (
            ((bound - refined.value) - refined.value_low) * self.primal_scale
            for bound in (lp.model_lower, lp.model_upper)
        )

    def remove(self) -> None:
        lp = self.lp
        lp.model_cost, lp.model_lower, lp.model_upper, lp.offset = self.replaced

    def undo(self, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
        return self.centre + values / self.primal_scale, self.centre_duals + duals / self.dual_scale

    def units(self, units: Units) -> Units:
        return units._replace(
            size_of=lambda variable: units.size_of(variable) / self.primal_scale,
            objective=units.objective / (self.primal_scale * self.dual_scale),
        )


def magnification(error: float) -> float:
    """A power of two, which rounds nothing."""
    return 2.0 ** min(max(-math.frexp(error)[1], 0), 150)
