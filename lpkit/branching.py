"""Strategies for branch and cut: the variable to branch on, the next node, and rows to add."""

from lpkit.methods.integer.branching import (
    BranchingRule,
    LeastFractional,
    MostFractional,
    PseudoCost,
    Reliability,
    Strong,
)
from lpkit.methods.integer.nodes import BestBound, BestEstimate, DepthFirst, NodeSelection, Plunging
from lpkit.methods.integer.separation import Cut, CutGenerator, LazyConstraints

__all__ = [
    "BestBound",
    "BestEstimate",
    "BranchingRule",
    "Cut",
    "CutGenerator",
    "DepthFirst",
    "LazyConstraints",
    "LeastFractional",
    "MostFractional",
    "NodeSelection",
    "Plunging",
    "PseudoCost",
    "Reliability",
    "Strong",
]
