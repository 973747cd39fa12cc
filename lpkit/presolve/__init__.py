"""Changes to a model before an algorithm sees it, each with its undoing: the reductions,
dualization and scaling. `transforms` applies them, and checks a result once they are undone.

May import: base, numerics, core.
"""
