"""Pricing rules. `Full`, `Devex` and `SteepestEdge` serve both methods; the rest, the primal."""

from lpkit.simplex.pricing.bland import Bland
from lpkit.simplex.pricing.devex import Devex
from lpkit.simplex.pricing.full import Full
from lpkit.simplex.pricing.hybrid import Hybrid
from lpkit.simplex.pricing.partial import Partial
from lpkit.simplex.pricing.steepest_edge import SteepestEdge

__all__ = ["Bland", "Devex", "Full", "Hybrid", "Partial", "SteepestEdge"]
