"""Gomory's cuts: round the tableau's row of each basic integer variable that is fractional."""

import numpy as np

from lpkit.methods.integer.cuts.pool import Pool, is_spent
from lpkit.methods.integer.cuts.rounding import (
    Equation,
    add_row,
    round_equation,
    start_equation,
)
from lpkit.methods.simplex.steps import solve_inverse_row
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg.vector import SparseVector

MOST_ROWS = 200
FRACTIONAL = 0.01


@kernel
def find_gomory_cuts(pool: Pool, equation: Equation, weights: SparseVector) -> None:
    """The row is put together again from the model's, so that it is valid however inexact the
    weights are."""
    lp, tried = pool.lp, 0
    for row in range(lp.rows):
        value = lp.basic_value[row]
        if (
            pool.is_integer[lp.basic[row]]
            and abs(value - np.rint(value)) > FRACTIONAL
            and tried < MOST_ROWS
            and not is_spent(pool)
        ):
            tried, pool.work = tried + 1, pool.work + lp.rows
            solve_inverse_row(lp, row, weights, False)
            start_equation(equation)
            for k in range(weights.count):
                if abs(weights.value[weights.index[k]]) > 1e-11:
                    add_row(equation, pool, weights.index[k], weights.value[weights.index[k]])
            round_equation(equation, pool)
