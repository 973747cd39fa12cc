"""Integer constraint problems in the data set of PROC CLP, solved exactly.

May import: base, core, io.
"""

from lpkit.constraints.solver import Result, solve

__all__ = ["Result", "solve"]
