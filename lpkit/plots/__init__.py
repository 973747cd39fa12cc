"""Figures, drawn from pandas frames."""

from lpkit.plots.convergence import convergence_figure, plot_log
from lpkit.plots.profiles import profile_figure

__all__ = ["convergence_figure", "plot_log", "profile_figure"]
