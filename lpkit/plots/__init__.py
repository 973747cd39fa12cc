"""Figures, drawn from pandas frames."""

from lpkit.log_file import read_log
from lpkit.plots.overlay import logs_figure

__all__ = ["logs_figure", "read_log"]
