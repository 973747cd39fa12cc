"""Frames of runs that no solver made, for testing the statistics against known answers."""

import numpy as np
import pandas as pd

from lpkit.study.running.runs import Run, as_frame

CONSTANTS = {
    "format_version": 1,
    "rows": 10,
    "columns": 20,
    "nonzeros": 50,
    "algorithm": "dual",
    "outcome": "solved",
    "status": "OPTIMAL",
    "time_limit": 10.0,
    "repeats": 1,
    "work": 1,
}


def frame_of(rows):
    return as_frame([Run(CONSTANTS | {"permutation": 0} | row, None) for row in rows])


def timed(**seconds):
    """From each strategy's seconds by model, or by model and seed. NaN is an unfinished run, and
    every pivot takes 10 microseconds."""
    rows = []
    for strategy, times in seconds.items():
        for (model, seed), time in np.ndenumerate(np.reshape(times, (len(times), -1))):
            outcome, time = ("unfinished", 10.0) if pd.isna(time) else ("solved", time)
            row = {"strategy": strategy, "model": f"m{model}", "permutation": seed}
            row |= {"outcome": outcome, "time": time, "phase_simplex": time}
            row["status"] = "OPTIMAL" if outcome == "solved" else "TIME_LIMIT_REACHED"
            rows.append(row | {"iterations": round(1e5 * time)})
    return frame_of(rows)
