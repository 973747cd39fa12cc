"""The variables' bounds limit a row's activity. It may then always be met, or never."""

import numpy as np

from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.presolve.workspace import (
    CANCELLED,
    REDUNDANT_ROWS,
    TOLERANCE,
    Workspace,
    remove_line,
)


@kernel
def is_conflict(space: Workspace, row: int, least: float, greatest: float) -> bool:
    """Whether the row misses its bounds by more than the user's tolerance, whatever x is."""
    lower, upper = space.rows.lower[row], space.rows.upper[row]
    is_short = lower - greatest > space.feastol + TOLERANCE * abs(lower)
    if is_short or least - upper > space.feastol + TOLERANCE * abs(upper):
        space.conflict_row, space.conflict_sign = row, 1.0 if is_short else -1.0
    return space.conflict_row != NONE


@kernel
def remove_if_redundant(space: Workspace, row: int, least: float, greatest: float) -> bool:
    rows = space.rows
    most = space.forgiven[row] if space.has_integers else np.inf
    lower_holds = least >= rows.lower[row] - min(CANCELLED * abs(rows.lower[row]), most)
    upper_holds = greatest <= rows.upper[row] + min(CANCELLED * abs(rows.upper[row]), most)
    if lower_holds and upper_holds:
        remove_line(space, rows, row, space.columns)
        space.applied[REDUNDANT_ROWS] += 1
    return lower_holds and upper_holds
