"""Dantzig-Wolfe decomposition round by round, recorded from the solver."""
