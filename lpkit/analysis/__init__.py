"""Questions about a model beyond its optimum: ranging, degeneracy, the exact check, the dual, and
irreducible infeasible sets.

May import: base, numerics, core, typeset, io, presolve, methods.
"""
