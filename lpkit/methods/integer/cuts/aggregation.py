"""Mixed-integer rounding cuts from a few rows added together (Marchand and Wolsey, 2001).

A continuous variable off its bounds spoils a cut, so a tight row is added that cancels it. Where
that row has only one other variable, such as ``x <= u y``, this yields the flow covers.
"""

from lpkit.methods.integer.cuts.pool import Pool, is_spent, is_variable_bound, length_of
from lpkit.methods.integer.cuts.rounding import Equation, add_row, round_equation, start_equation
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.vector import copy_vector

MOST_ROWS, CUTS_A_START = 6, 3
TIGHT = 1e-6


@kernel
def find_rounding_cuts(pool: Pool, summed: Equation, trial: Equation, model_rows: int) -> None:
    """`trial` is a copy of the sum so far, with the variable bounds put in."""
    for start in range(model_rows):
        if is_spent(pool):
            return
        if distance_to_bounds(pool, pool.lp.columns + start) > 0.1 or is_variable_bound(
            pool, start
        ):
            continue
        start_equation(summed)
        add_row(summed, pool, start, 1.0)
        found = 0
        for _ in range(MOST_ROWS):
            for sign in (1.0, -1.0):
                copy_vector(summed.terms, trial.terms)
                trial.size = summed.size
                has_choice = substitute_variable_bounds(pool, trial, model_rows, sign)
                found += round_equation(trial, pool)
                if not has_choice:
                    break
            if found >= CUTS_A_START or not cancel_farthest(pool, summed, model_rows):
                break


@kernel(inline=True)
def distance_to_bounds(pool: Pool, k: int) -> float:
    return min(pool.value[k] - pool.lp.model_lower[k], pool.lp.model_upper[k] - pool.value[k])


@kernel
def row_to_cancel(pool: Pool, equation: Equation, j: int, model_rows: int, is_bound: bool) -> int:
    """The entry of column j in its tightest unused row, or NONE. A variable bound must be no
    farther than the variable's own bounds."""
    lp, best = pool.lp, NONE
    least = distance_to_bounds(pool, j) + (TIGHT if is_bound else 0.0)
    pool.work += 2 * (lp.matrix.start[j + 1] - lp.matrix.start[j])
    for entry in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
        row = lp.matrix.index[entry]
        length, has_switch = length_of(pool, row), is_variable_bound(pool, row)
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
def substitute_variable_bounds(
    pool: Pool, equation: Equation, model_rows: int, sign: float
) -> bool:
    """A variable that is on a bound of its own too may be measured from either. The variable bound
    is then taken for the coefficients of one `sign`. Returns whether there was such a choice."""
    has_choice = False
    for k in range(equation.terms.count):
        j = equation.terms.index[k]
        if is_continuous_term(pool, equation, j):
            entry = row_to_cancel(pool, equation, j, model_rows, True)
            is_tie = entry != NONE and distance_to_bounds(pool, j) <= TIGHT
            has_choice |= is_tie
            if entry != NONE and not (is_tie and sign * equation.terms.value[j] < 0.0):
                cancel(pool, equation, j, entry)
    return has_choice


@kernel
def cancel_farthest(pool: Pool, equation: Equation, model_rows: int) -> bool:
    """The distance is to the nearer of a variable's own bounds and its variable bounds. One on a
    variable bound is cancelled too, if no other is left."""
    lp, best, best_entry, farthest = pool.lp, NONE, NONE, 0.0
    for k in range(equation.terms.count):
        j = equation.terms.index[k]
        if is_continuous_term(pool, equation, j) and distance_to_bounds(pool, j) > TIGHT:
            distance = distance_to_bounds(pool, j)
            entry = row_to_cancel(pool, equation, j, model_rows, True)
            if entry != NONE:
                slack = distance_to_bounds(pool, lp.columns + lp.matrix.index[entry])
                distance = slack / abs(lp.matrix.value[entry]) + TIGHT * distance
            entry = row_to_cancel(pool, equation, j, model_rows, False)
            if entry != NONE and distance > farthest:
                best, best_entry, farthest = j, entry, distance
    if best != NONE:
        cancel(pool, equation, best, best_entry)
    return best != NONE
