"""The `lpkit` command. Each subcommand imports its heavy libraries only when it runs.

May import: base, numerics, core, typeset, io, constraints, analysis, plots, solver, classroom,
study.
"""

from lpkit.cli.program import main

__all__ = ["main"]
