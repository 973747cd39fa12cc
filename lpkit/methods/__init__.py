"""The algorithms, a package to each. `algorithm.py` has the steps of a solve.

May import: base, numerics, core, io, presolve.
"""
