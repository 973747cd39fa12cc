"""The one table of the built-in pricing rules and ratio tests. The simplex looks them up here by
name, and imports none, so they take part just as a user's own do."""

PRICING_RULES = {
    "partial": {"primal": "Partial", "dual": "PartialRows"},
    "full": {"primal": "Full", "dual": "DualFull"},
    "devex": {"primal": "Devex", "dual": "DualDevex"},
    "steepestedge": {"primal": "SteepestEdge", "dual": "DualSteepestEdge"},
    "hybrid": {"primal": "Hybrid"},
    "bland": {"primal": "Bland"},
    "nested": {"primal": "Nested", "dual": "DualNested"},
    "largestdistance": {"primal": "LargestDistance"},
    "leastentered": {"primal": "LeastEntered", "dual": "LeastLeft"},
    "leastrecent": {"primal": "LeastRecent", "dual": "DualLeastRecent"},
    "shadowvertex": {"primal": "ShadowVertex"},
    "multiple": {"primal": "Multiple"},
    "approximatesteepestedge": {"primal": "ApproximateSteepestEdge"},
    "greatestimprovement": {"primal": "GreatestImprovement", "dual": "DualGreatestImprovement"},
    "positiveedge": {"primal": "PositiveEdge", "dual": "DualPositiveEdge"},
    "randomedge": {"primal": "RandomEdge", "dual": "DualRandomEdge"},
}
"""For each algorithm that a rule serves, its class in `lpkit.rules.pricing`."""

RATIO_TESTS = {
    "textbook": "Textbook",
    "harris": "Harris",
    "boundflipping": "BoundFlipping",
    "lexicographic": "Lexicographic",
    "expand": "Expand",
}
"""The classes in `lpkit.rules.ratio`."""

SIMPLEX_METHODS = ("primal", "dual")


def pricing_names(algorithm: str) -> list[str]:
    return [name for name, classes in PRICING_RULES.items() if algorithm in classes]
