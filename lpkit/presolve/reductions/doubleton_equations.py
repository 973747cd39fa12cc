"""An equation in two variables makes one a function of the other, without any fill-in."""

import numpy as np

from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.presolve.reductions.integer_rounding import may_solve_for
from lpkit.presolve.reductions.singleton_rows import remove_singleton_row
from lpkit.presolve.reductions.substitution import substitute
from lpkit.presolve.reductions.tight_rows import make_tight, only_stop
from lpkit.presolve.workspace import DOUBLETON_EQUATIONS, SINGLETON_ROWS, TIGHT_ROWS, Workspace

MOST_MAGNIFICATION = 1e4
"""Of an error in the variable that stays. Along a chain of equations the ratios of the coefficients
multiply. Where one choice would exceed this, the other cannot."""


@kernel
def remove_doubleton_equation(space: Workspace, row: int) -> bool:
    """Substitute for the variable in fewer rows. What remains is a singleton row, which passes that
    variable's bounds to the other."""
    rows, columns = space.rows, space.columns
    leaving, staying = rows.start[row], rows.start[row] + 1
    if columns.length[rows.index[leaving]] > columns.length[rows.index[staying]]:
        leaving, staying = staying, leaving
    if magnified(space, leaving, staying) > MOST_MAGNIFICATION:
        leaving, staying = staying, leaving
    if not may_solve_for(space, row, rows.index[leaving]):
        leaving, staying = staying, leaving
        if (
            not may_solve_for(space, row, rows.index[leaving])
            or magnified(space, leaving, staying) > MOST_MAGNIFICATION
        ):
            return False
    kept, magnification = rows.index[staying], magnified(space, leaving, staying)
    if not substitute(space, row, rows.index[leaving], False):
        return False
    space.magnification[kept] = max(space.magnification[kept], magnification)
    remove_singleton_row(space, row)
    space.applied[SINGLETON_ROWS] -= not rows.is_alive[row]
    space.applied[DOUBLETON_EQUATIONS] += 1
    return True


@kernel
def magnified(space: Workspace, leaving: int, staying: int) -> float:
    rows = space.rows
    return space.magnification[rows.index[leaving]] * abs(rows.value[staying] / rows.value[leaving])


@kernel
def tighten_doubleton_inequality(space: Workspace, column: int) -> bool:
    """A row in two variables that alone stops an unbounded one becomes a doubleton equation."""
    columns, rows = space.columns, space.rows
    for attempt in range(2):
        if (columns.upper[column] if attempt == 0 else -columns.lower[column]) == np.inf:
            row, side = only_stop(space, column, attempt == 0)
            if row != NONE and rows.length[row] == 2 and rows.lower[row] < rows.upper[row]:
                space.applied[TIGHT_ROWS] += make_tight(space, row, side)
                return True
    return False
