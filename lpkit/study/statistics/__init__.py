"""From a frame of runs to rankings, and to differences with their confidence intervals."""
