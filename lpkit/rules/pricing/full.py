"""Dantzig's (1963) rule: the largest violation, with every weight left at 1."""

from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.weighted import WeightedPricing


class Full(WeightedPricing):
    """Enter the variable whose reduced cost is the most violated."""

    name = "full"
    has_both_forms = survives_edits = announces_weights = True

    def for_dual(self) -> Pricing | None:
        return DualFull() if type(self) is Full else None


class DualFull(WeightedPricing):
    """Let the basic variable leave that is farthest outside its bounds."""

    name = "full"
    has_both_forms = survives_edits = announces_weights = True
    algorithm = "dual"
