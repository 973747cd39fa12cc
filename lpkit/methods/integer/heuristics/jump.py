"""Feasibility jump (after Luteberget and Sartor, 2023), a local search that needs no relaxation.

It lowers a weighted sum of the rows' violations, by one variable at a time. A violated row is drawn
at random, and one of its variables jumps to the value that meets it. If no such jump gains, the
row's weight rises. The objective is one more row, whose side moves below each solution.
"""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.added_rows import with_rows
from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.hashing import scramble
from lpkit.numerics.linalg.matrix import SparseMatrix, dot_column, transposed

SAMPLE = 30
"""Of the jumps that a row offers, so many are weighed."""
TOLERANCE = 1e-8


class Jumps(Record):
    model: LpData  # its last row is the objective
    by_row: SparseMatrix
    x: Floats
    best: Floats
    solutions: int
    least_gain: float  # of a solution over the last
    activity: Floats
    weight: Floats
    unit: Floats  # by row: one over its mean entry
    violated: Ints
    violations: int
    place: Ints  # by row: in `violated`, or NONE
    random: int
    work: int

    def __init__(self, model: LpData, least_gain: float, seed: int) -> None:
        terms = np.flatnonzero(model.cost).astype(np.int32)
        start = np.array([0, len(terms)], np.int32)
        objective = SparseMatrix(model.columns, start, terms, model.cost[terms])
        self.model = with_rows(model, objective, np.array([-np.inf]), np.array([np.inf]))
        self.by_row = by_row = transposed(self.model.matrix)
        sizes = np.bincount(by_row.column_of_entries(), abs(by_row.value), model.rows + 1)
        self.unit = np.diff(by_row.start) / np.maximum(sizes, 1e-30)
        self.weight, self.activity = self.unit.copy(), np.empty(model.rows + 1)
        self.x, self.best = np.empty((2, model.columns))
        self.violated, self.place = np.empty((2, model.rows + 1), np.int32)
        self.least_gain, self.random = least_gain, seed

    def start_at(self, x: Floats, bounds: tuple[Floats, Floats], cutoff: float) -> None:
        self.model.lower, self.model.upper = bounds
        self.x[:], self.model.row_upper[-1] = np.clip(x, *bounds), cutoff - self.model.offset
        self.solutions = 0
        find_violations(self)


@kernel
def find_violations(jumps: Jumps) -> None:
    jumps.violations = 0
    for row in range(jumps.model.rows):
        jumps.activity[row], jumps.place[row] = dot_column(jumps.by_row, row, jumps.x), NONE
        update_violated(jumps, row)


@kernel(inline=True)
def violation(model: LpData, row: int, activity: float) -> float:
    return max(model.row_lower[row] - activity, activity - model.row_upper[row], TOLERANCE)


@kernel(inline=True)
def update_violated(jumps: Jumps, row: int) -> None:
    place = jumps.place[row]
    is_violated = violation(jumps.model, row, jumps.activity[row]) > TOLERANCE
    if is_violated and place == NONE:
        jumps.violated[jumps.violations], jumps.place[row] = row, jumps.violations
        jumps.violations += 1
    elif not is_violated and place != NONE:
        jumps.violations -= 1
        last = jumps.violated[jumps.violations]
        jumps.violated[place], jumps.place[last] = last, place
        jumps.place[row] = NONE


@kernel(inline=True)
def draw(jumps: Jumps, count: int) -> int:
    jumps.random += 1
    return scramble(jumps.random) % count


@kernel
def jump_until(jumps: Jumps, most_work: int) -> None:
    while jumps.work < most_work:
        jumps.work += 20
        if jumps.violations == 0:
            keep_solution(jumps)
        row = jumps.violated[draw(jumps, jumps.violations)]
        j, step = best_jump(jumps, row)
        if j == NONE:
            jumps.weight[row] += jumps.unit[row]
        else:
            jump(jumps, j, step)


@kernel
def keep_solution(jumps: Jumps) -> None:
    for j in range(len(jumps.x)):
        jumps.best[j] = jumps.x[j]
    row, jumps.work = jumps.model.rows - 1, jumps.work + len(jumps.x) // 4
    gain = max(jumps.least_gain, 1e-3 * abs(jumps.activity[row]), 1e-6)
    jumps.model.row_upper[row], jumps.solutions = jumps.activity[row] - gain, jumps.solutions + 1
    update_violated(jumps, row)


@kernel
def best_jump(jumps: Jumps, row: int) -> tuple[int, float]:
    """The variable and its step, or NONE if none gains."""
    model, by_row, activity = jumps.model, jumps.by_row, jumps.activity[row]
    missing = min(max(activity, model.row_lower[row]), model.row_upper[row]) - activity
    first, length = by_row.start[row], by_row.start[row + 1] - by_row.start[row]
    best, best_step, most, weighed, offset = NONE, 0.0, 1e-9, 0, draw(jumps, max(length, 1))
    for k in range(length):
        entry = first + offset + k - length * (offset + k >= length)
        j, jumps.work = by_row.index[entry], jumps.work + 1
        rises = (missing > 0.0) == (by_row.value[entry] > 0.0)
        room = model.upper[j] - jumps.x[j] if rises else jumps.x[j] - model.lower[j]
        if room > 0.0:
            length_of_step = abs(missing / by_row.value[entry])
            if model.integer[j]:
                length_of_step = np.ceil(length_of_step - 1e-9)
            step = min(length_of_step, room, 1e6) * (1.0 if rises else -1.0)
            gain, weighed = gain_of(jumps, j, step), weighed + 1
            if gain > most:
                best, best_step, most = j, step, gain
            if weighed == SAMPLE:
                break
    return best, best_step


@kernel(inline=True)
def gain_of(jumps: Jumps, j: int, step: float) -> float:
    model, matrix, gain = jumps.model, jumps.model.matrix, 0.0
    jumps.work += 5 + 2 * (matrix.start[j + 1] - matrix.start[j])
    for entry in range(matrix.start[j], matrix.start[j + 1]):
        row, activity = matrix.index[entry], jumps.activity[matrix.index[entry]]
        after = violation(model, row, activity + step * matrix.value[entry])
        gain += jumps.weight[row] * (violation(model, row, activity) - after)
    return gain


@kernel
def jump(jumps: Jumps, j: int, step: float) -> None:
    matrix = jumps.model.matrix
    jumps.x[j] += step
    for entry in range(matrix.start[j], matrix.start[j + 1]):
        jumps.activity[matrix.index[entry]] += step * matrix.value[entry]
        update_violated(jumps, matrix.index[entry])
