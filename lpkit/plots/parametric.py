"""The optimum against the parameter of a parametric analysis."""

from typing import Any

import numpy as np
import pandas as pd

from lpkit.plots.style import colour, dress, fitted_title, new_panels


def plot_pieces(pieces: pd.DataFrame, status: str, ax: Any = None) -> Any:
    """A last piece without an end is drawn a quarter as long as the others together."""
    if ax is None:
        ax = new_panels(6.4, 4.8)[0]
    if len(pieces):
        last, span = pieces.iloc[-1], pieces["start"].iloc[-1] - pieces["start"].iloc[0]
        end = last["stop"] if np.isfinite(last["stop"]) else last["start"] + (span / 4 or 1.0)
        t = [*pieces["start"], end]
        optimum = [*pieces["objective"], last["objective"] + last["slope"] * (end - last["start"])]
        marked = list(range(1, len(t) - (status == "OPTIMAL")))
        ax.plot(t, optimum, color=colour(0), marker="o", markevery=marked)
    ending = "" if status == "OPTIMAL" else f"Beyond the line, the model is {status.lower()}"
    dress(ax, "Parameter t", "Optimum", fitted_title(ax, ending))
    return ax
