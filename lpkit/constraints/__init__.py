"""Integer constraint problems in the data set of PROC CLP, solved exactly."""

from lpkit.constraints.solver import Result, solve

__all__ = ["Result", "solve"]
