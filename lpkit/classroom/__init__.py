"""The simplex method one pivot at a time, on the solver that `lpkit.solve` runs, with its tableaux
and pictures.

May import: base, numerics, core, typeset, io, presolve, methods, analysis, plots, solver, rules.
"""
