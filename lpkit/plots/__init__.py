"""Figures, drawn from pandas frames."""

from lpkit.log_file import read_log
from lpkit.plots.convergence import convergence_figure, plot_log
from lpkit.plots.overlay import logs_figure
from lpkit.plots.profiles import profile_figure

__all__ = ["convergence_figure", "logs_figure", "plot_log", "profile_figure", "read_log"]
