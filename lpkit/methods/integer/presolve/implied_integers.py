"""A continuous variable may only ever need whole values, as the makespan of whole jobs does.

Solve a row for its only continuous variable. If the other coefficients and the sides are then
multiples of one step, so is the variable wherever the row is tight. An equation is always tight.
Otherwise some optimum has the variable on a bound or on a tight row, so all must share the step.
"""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.restarts import Strengthened, with_bounds
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, transposed

PARTS = 360_000
"""Steps are counted in these parts of 1, which allows for four decimals and for thirds."""
LARGEST = 1e6
NO_STEP = -1


def with_implied_integers(model: LpData) -> Strengthened:
    """A bound that is all but whole may have been rounded either way, so its variable is left."""
    steps, bounds = steps_of_variables(model), np.clip([model.lower, model.upper], -1e15, 1e15)
    misses = abs(bounds - np.rint(bounds))
    is_in_doubt = ((misses > 0) & (misses < 1e-3 + 1e-9 * abs(bounds))).any(axis=0)
    is_new = ~model.integer & (steps > 0) & (steps % 1 == 0) & ~is_in_doubt
    rounded = np.ceil(model.lower) + 0.0, np.floor(model.upper)
    lower, upper = np.where(is_new, rounded, (model.lower, model.upper))
    marked = with_bounds(model, (lower, upper))
    marked.integer = model.integer | is_new
    return Strengthened(marked, model.rows, "implied_integers", int(is_new.sum()))


def steps_of_variables(model: LpData) -> Floats:
    """In some optimum, each variable is a multiple of its step. Zero if it has none."""
    steps = model.integer.astype(float)
    if not model.integer.all():
        find_steps(model, transposed(model.matrix), steps)
    return steps


@kernel
def find_steps(model: LpData, by_row: SparseMatrix, steps: Floats) -> None:
    matrix = model.matrix
    for j in range(model.columns):
        if model.integer[j]:
            continue
        shared = common_parts(common_parts(0, model.lower[j]), model.upper[j])
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            row = matrix.index[entry]
            own = parts_in_row(model, by_row, row, j, matrix.value[entry])
            if own > 0 and model.row_lower[row] == model.row_upper[row]:
                shared = own
                break
            shared = NO_STEP if own == NO_STEP else common_parts(shared, own / PARTS)
        steps[j] = max(shared, 0) / PARTS


@kernel
def parts_in_row(model: LpData, by_row: SparseMatrix, row: int, j: int, pivot: float) -> int:
    parts = common_parts(0, model.row_lower[row] / pivot)
    parts = common_parts(parts, model.row_upper[row] / pivot)
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        if by_row.index[entry] != j:
            if parts == NO_STEP or not model.integer[by_row.index[entry]]:
                return NO_STEP
            parts = common_parts(parts, by_row.value[entry] / pivot)
    return parts


@kernel
def common_parts(parts: int, number: float) -> int:
    """The greatest common divisor of so many parts and a number, by Euclid's algorithm."""
    if abs(number) == np.inf or parts == NO_STEP:
        return parts
    size = abs(number) * PARTS
    if abs(number) > LARGEST or abs(size - np.rint(size)) > 1e-15 * size:
        return NO_STEP
    rest = int(np.rint(size))
    while rest > 0:
        parts, rest = rest, parts % rest
    return parts
