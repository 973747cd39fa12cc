"""Strategies for branch and cut: the variable to branch on, the next node, and rows to add."""

from lpkit.methods.integer.branching.node_selection import (
    BestBound,
    BestEstimate,
    DepthFirst,
    NodeSelection,
    Plunging,
)
from lpkit.methods.integer.branching.variable_selection import (
    BranchingRule,
    LeastFractional,
    MostFractional,
    PseudoCost,
    Reliability,
    Strong,
)
from lpkit.methods.integer.cuts.user_rows import Cut, CutGenerator, LazyConstraints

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
