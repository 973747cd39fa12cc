"""Mixed-integer rounding cuts from a few rows added together (Marchand and Wolsey, 2001).

A continuous variable off its bounds spoils a cut, so a tight row is added that cancels it. Where
that row has only one other variable, such as ``x <= u y``, this yields the flow covers.
"""

from lpkit.methods.integer.cuts.pool import Pool, is_variable_bound
from lpkit.methods.integer.cuts.rounding import Equation, add_row, round_equation, start_equation
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE

MOST_ROWS = 6
TIGHT = 1e-6


@kernel
def find_rounding_cuts(pool: Pool, equation: Equation, model_rows: int) -> None:
    lp = pool.lp
    for start in range(model_rows):
        if distance_to_bounds(pool, lp.columns + start) > 0.1:
            continue
        start_equation(equation)
        add_row(equation, pool, start, 1.0)
        for _ in range(MOST_ROWS):
            substitute_variable_bounds(pool, equation, model_rows)
            if round_equation(equation, pool) or not cancel_farthest(pool, equation, model_rows):
                break


@kernel(inline=True)
def distance_to_bounds(pool: Pool, k: int) -> float:
    return min(pool.value[k] - pool.lp.model_lower[k], pool.lp.model_upper[k] - pool.value[k])


@kernel
def row_to_cancel(pool: Pool, equation: Equation, j: int, model_rows: int, is_bound: bool) -> int:
    """The entry of column j in its tightest unused row, or NONE. A variable bound must be no
    farther than the variable's own bounds."""
    lp, by_row, best = pool.lp, pool.by_row, NONE
    least = distance_to_bounds(pool, j) + (TIGHT if is_bound else 0.0)
    for entry in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
        row = lp.matrix.index[entry]
        length, has_switch = by_row.start[row + 1] - by_row.start[row], is_variable_bound(pool, row)
        if (row >= model_rows and not has_switch) or equation.terms.value[lp.columns + row] != 0.0:
            continue
        distance = (
            distance_to_bounds(pool, lp.columns + row) / abs(lp.matrix.value[entry]) + 1e-9 * length
        )
        if has_switch == is_bound and distance < least:
            best, least = entry, distance
    return best


@kernel(inline=True)
def cancel(pool: Pool, equation: Equation, j: int, entry: int) -> None:
    matrix = pool.lp.matrix
    add_row(equation, pool, matrix.index[entry], -equation.terms.value[j] / matrix.value[entry])
    equation.terms.value[j] = 1e-100  # still listed


@kernel(inline=True)
def is_continuous_term(pool: Pool, equation: Equation, j: int) -> bool:
    return j < pool.lp.columns and not pool.is_integer[j] and abs(equation.terms.value[j]) > 1e-9


@kernel
def substitute_variable_bounds(pool: Pool, equation: Equation, model_rows: int) -> None:
    for k in range(equation.terms.count):
        j = equation.terms.index[k]
        # At a bound of its own, a variable with a negative and one with a positive coefficient
        # would want different choices. Leaving it there is the safe one.
        if is_continuous_term(pool, equation, j) and distance_to_bounds(pool, j) > TIGHT:
            entry = row_to_cancel(pool, equation, j, model_rows, True)
            if entry != NONE:
                cancel(pool, equation, j, entry)


@kernel
def cancel_farthest(pool: Pool, equation: Equation, model_rows: int) -> bool:
    best, best_entry, farthest = NONE, NONE, TIGHT
    for k in range(equation.terms.count):
        j = equation.terms.index[k]
        if is_continuous_term(pool, equation, j) and distance_to_bounds(pool, j) > farthest:
            entry = row_to_cancel(pool, equation, j, model_rows, False)
            if entry != NONE:
                best, best_entry, farthest = j, entry, distance_to_bounds(pool, j)
    if best != NONE:
        cancel(pool, equation, best, best_entry)
    return best != NONE
