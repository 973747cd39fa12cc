"""A variable that appears in one row is that row's slack in disguise."""

import numpy as np

from lpkit.numerics.jit import kernel
from lpkit.presolve.implications import is_implied_free
from lpkit.presolve.postsolve_stack import side_for
from lpkit.presolve.reductions.integer_rounding import may_solve_for
from lpkit.presolve.reductions.substitution import substitute
from lpkit.presolve.reductions.tight_rows import make_tight
from lpkit.presolve.workspace import COLUMN_SINGLETONS, Workspace, end_of


@kernel
def remove_column_singleton(space: Workspace, column: int, as_slack: bool) -> bool:
    """If it is free, or implied to be, it sets the row's dual and both go. Otherwise it can be
    folded into the bounds of an equation, or of any row if it costs nothing."""
    rows, columns = space.rows, space.columns
    row, coefficient = columns.index[columns.start[column]], columns.value[columns.start[column]]
    if not may_solve_for(space, row, column):
        return False
    is_free, dual = is_implied_free(space, column), space.cost[column] / coefficient
    if is_free and dual != 0.0:
        make_tight(space, row, side_for(dual))
    if dual != 0.0 and (rows.lower[row] != rows.upper[row] or not (is_free or as_slack)):
        return False
    if dual != 0.0 and not is_free and spoils_dual_feasibility(space, row, column, dual):
        return False
    is_done = substitute(space, row, column, is_free)
    space.applied[COLUMN_SINGLETONS] += is_done
    return is_done


@kernel
def spoils_dual_feasibility(space: Workspace, row: int, singleton: int, dual: float) -> bool:
    """Folding moves the singleton's cost onto the row's other variables, which is to start the dual
    simplex with `dual` on this row instead of zero. That is a worse start if more costs then have
    the wrong sign, or else if it gives a lower bound on the optimum."""
    rows, wrong_signs, gain = space.rows, 0, dual * space.rows.lower[row]
    for entry in range(rows.start[row], end_of(rows, row)):
        j, cost = rows.index[entry], space.cost[rows.index[entry]]
        before = least_worth(space, j, cost)
        after = 0.0 if j == singleton else least_worth(space, j, cost - dual * rows.value[entry])
        wrong_signs += (after == -np.inf) - (before == -np.inf)
        gain += (after if after > -np.inf else 0.0) - (before if before > -np.inf else 0.0)
    return wrong_signs > 0 or (wrong_signs == 0 and gain < 0.0)


@kernel(inline=True)
def least_worth(space: Workspace, j: int, cost: float) -> float:
    bound = space.columns.lower[j] if cost > 0.0 else space.columns.upper[j]
    return cost * bound if cost != 0.0 else 0.0
