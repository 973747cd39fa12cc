"""Pricing rules. `Hybrid` and `Bland` serve the primal simplex only; the rest serve both."""

from lpkit.rules.pricing.bland import Bland
from lpkit.rules.pricing.devex import Devex, DualDevex
from lpkit.rules.pricing.full import DualFull, Full
from lpkit.rules.pricing.hybrid import Hybrid
from lpkit.rules.pricing.partial import Partial, PartialRows
from lpkit.rules.pricing.steepest_edge import DualSteepestEdge, SteepestEdge
from lpkit.rules.pricing.switch import Switch

__all__ = [
    "Bland",
    "Devex",
    "DualDevex",
    "DualFull",
    "DualSteepestEdge",
    "Full",
    "Hybrid",
    "Partial",
    "PartialRows",
    "SteepestEdge",
    "Switch",
]
