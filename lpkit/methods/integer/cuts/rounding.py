"""Mixed-integer rounding of one equation in the variables and slacks.

With each variable measured from its nearer bound, ``sum a t = b`` and t >= 0. If b is fractional,
the integer terms alone cannot make it up, which gives Gomory's (1960) mixed-integer cut. Dividing
the equation by a number first gives other cuts (Marchand and Wolsey, 2001).
"""

import math

import numpy as np

from lpkit.core.lp_data import BASIC
from lpkit.methods.integer.cuts.pool import Pool, add_to_draft, keep_draft, length_of
from lpkit.methods.integer.safe_bounds import EPSILON
from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.linalg.vector import SparseVector, add_to, clear

AWAY = 1e-3
"""A right-hand side nearer to a whole number than this gives an unsafe cut."""
MOST_DIVISORS = 8
MOST_ERROR = 1e-7


class Equation(Record):
    """``terms . (x, s) = 0``, and the same in distances from the bounds."""

    terms: SparseVector
    count: int
    variable: Ints
    direction: Floats  # 1 from the lower bound, -1 from the upper
    rate: Floats
    distance: Floats
    side: float
    size: float  # of all the terms that were added up, at the point to be cut off
    error: float  # how far rounding and dropped terms may have moved `side`

    def __init__(self, variables: int) -> None:
        self.terms, self.variable = SparseVector(variables), np.empty(variables, np.int32)
        self.direction, self.rate, self.distance = np.empty((3, variables))


@kernel(inline=True)
def start_equation(equation: Equation) -> None:
    clear(equation.terms)
    equation.size = 0.0


@kernel
def add_row(equation: Equation, pool: Pool, row: int, weight: float) -> None:
    by_row = pool.by_row
    pool.work += length_of(pool, row)
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        j, term = by_row.index[entry], weight * by_row.value[entry]
        add_to(equation.terms, j, term)
        equation.size += abs(term) * max(abs(pool.value[j]), 1.0)
    add_to(equation.terms, pool.lp.columns + row, weight)


@kernel
def measure_from_bounds(equation: Equation, pool: Pool) -> bool:
    """False if a variable without a bound takes part."""
    lp, terms, count, side = pool.lp, equation.terms, 0, 0.0
    equation.error, pool.work = EPSILON * equation.size, pool.work + 3 * terms.count
    for k in range(terms.count):
        j, coefficient = terms.index[k], terms.value[terms.index[k]]
        lower, upper, value = lp.model_lower[j], lp.model_upper[j], pool.value[j]
        if abs(coefficient) < (1e-11 if lp.basis_status[j] == BASIC else 1e-14):  # meant to cancel
            equation.error += abs(coefficient) * max(abs(value), min(upper - lower, pool.reach[j]))
            continue
        direction, bound = (1.0, lower) if value - lower <= upper - value else (-1.0, upper)
        if not abs(bound) < 1e9:
            return False
        side -= coefficient * bound
        if lower < upper:
            equation.variable[count], equation.direction[count] = j, direction
            equation.rate[count], equation.distance[count] = (
                direction * coefficient,
                direction * (value - bound),
            )
            count += 1
    equation.count, equation.side = count, side
    return True


@kernel(inline=True)
def share_of(rate: float, is_integer: bool, fraction: float) -> float:
    """A term's coefficient in the cut ``sum share * t >= 1``."""
    if is_integer:
        # Not by way of 1 - (rate - floor), which would lose the digits of a tiny negative rate.
        return min((rate - np.floor(rate)) / fraction, (np.ceil(rate) - rate) / (1.0 - fraction))
    return max(rate / fraction, -rate / (1.0 - fraction))


@kernel
def efficacy_of(equation: Equation, pool: Pool, divisor: float) -> float:
    side = equation.side / divisor
    fraction, violation, squares = side - np.floor(side), 1.0, 0.0
    if not (AWAY < fraction < 1.0 - AWAY and abs(side) < 1e7):
        return 0.0
    pool.work += 2 * equation.count
    for k in range(equation.count):
        share = share_of(
            equation.rate[k] / divisor, pool.is_integer[equation.variable[k]], fraction
        )
        violation, squares = violation - share * equation.distance[k], squares + share * share
    return violation / math.sqrt(squares + 1e-9)


@kernel(inline=True)
def is_inside(equation: Equation, pool: Pool, k: int) -> bool:
    return pool.is_integer[equation.variable[k]] and equation.distance[k] > 1e-6


@kernel
def complement(equation: Equation, pool: Pool, k: int) -> None:
    """Measure a term from its other bound."""
    j = equation.variable[k]
    width = pool.lp.model_upper[j] - pool.lp.model_lower[j]
    equation.side -= equation.rate[k] * width
    equation.rate[k], equation.direction[k] = -equation.rate[k], -equation.direction[k]
    equation.distance[k] = width - equation.distance[k]


@kernel
def try_complements(equation: Equation, pool: Pool, divisor: float) -> None:
    lp, greatest, tried = pool.lp, efficacy_of(equation, pool, divisor), 0
    for k in range(equation.count):
        j = equation.variable[k]
        is_narrow = lp.model_upper[j] - lp.model_lower[j] <= 100
        if is_inside(equation, pool, k) and is_narrow and tried < MOST_DIVISORS:
            complement(equation, pool, k)
            efficacy, tried = efficacy_of(equation, pool, divisor), tried + 1
            equation.error += 2 * EPSILON * (100 * abs(equation.rate[k]) + abs(equation.side))
            if efficacy > greatest:
                greatest = efficacy
            else:
                complement(equation, pool, k)


@kernel
def best_divisor(equation: Equation, pool: Pool) -> float:
    """Try the different coefficients of the integers off their bounds, then fractions of the best.
    0 if none gives a cut."""
    best, greatest, below = 0.0, 1e-5, np.inf
    for _ in range(MOST_DIVISORS):
        divisor = 0.0
        for k in range(equation.count):
            if is_inside(equation, pool, k) and 1e-6 < abs(equation.rate[k]) < below:
                divisor = max(divisor, abs(equation.rate[k]))
        if divisor == 0.0:
            break
        efficacy, below = efficacy_of(equation, pool, divisor), divisor * (1 - 1e-6)
        if efficacy > greatest:
            best, greatest = divisor, efficacy
    first = best
    for halvings in range(1, 4 if best > 0.0 else 0):
        efficacy = efficacy_of(equation, pool, first / (1 << halvings))
        if efficacy > greatest:
            best, greatest = first / (1 << halvings), efficacy
    return best


@kernel
def round_equation(equation: Equation, pool: Pool) -> bool:
    """Put the best cut from `terms` into the pool, if there is one."""
    divisor = best_divisor(equation, pool) if measure_from_bounds(equation, pool) else 0.0
    if divisor == 0.0:
        return False
    try_complements(equation, pool, divisor)
    return add_rounding(equation, pool, divisor)


@kernel
def add_rounding(equation: Equation, pool: Pool, divisor: float) -> bool:
    lp, fraction = pool.lp, equation.side / divisor - np.floor(equation.side / divisor)
    if equation.error > MOST_ERROR * divisor or not AWAY < fraction < 1.0 - AWAY:
        return False
    side = 1.0 - equation.error / (divisor * min(fraction, 1.0 - fraction))
    for k in range(equation.count):
        j, direction = equation.variable[k], equation.direction[k]
        share = direction * share_of(equation.rate[k] / divisor, pool.is_integer[j], fraction)
        if share != 0.0:
            add_to_draft(pool, j, share)
            side += share * (lp.model_lower[j] if direction > 0.0 else lp.model_upper[j])
    return keep_draft(pool, side)
