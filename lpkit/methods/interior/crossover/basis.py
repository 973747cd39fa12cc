"""The starting basis: independent columns from among the variables that are off their bounds.

The candidates are the heaviest, at most one for each row. Markowitz's elimination sorts out the
dependent ones, and slacks take the rows that are left. A poor choice costs pushes, nothing worse.
"""

import numpy as np

from lpkit.core.lp_data import BASIC
from lpkit.methods.simplex.factorization.basis import ftran
from lpkit.methods.simplex.state import NEW_FACTORS, Simplex
from lpkit.methods.simplex.steps import solve_inverse_row
from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.jit.layout import lay_out, part
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.elimination import (
    ACTIVE,
    Elimination,
    index_by_rows,
    pivot_on_unit_columns,
)
from lpkit.numerics.linalg.hashing import scramble
from lpkit.numerics.linalg.lu import PAUSED, eliminate_nucleus
from lpkit.numerics.linalg.markowitz import (
    SPARE_ROOM,
    Nucleus,
    load_nucleus,
)
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.vector import SparseVector, add_to, clear

ROOM_FOR_FILL = 30
"""The elimination ends early if it needs more than so many times its first size."""

DEPENDENT = 1e-3
"""A column whose stable pivots may be smaller than this is as good as dependent."""

LARGEST_INVERSE = 1e6
"""A basis whose inverse has a larger entry would magnify the point's errors too much."""


class Selection(Record):
    """An elimination on the candidates, which empty columns fill up to a square matrix."""

    matrix: SparseMatrix  # the simplex's, and an empty column
    candidates: Ints
    elimination: Elimination = part(most_steps="size")
    nucleus: Nucleus = part(capacity="2 * capacity")

    def __init__(self, lp: Simplex, weight: Floats, ranking: Ints) -> None:
        size, start = lp.rows, lp.matrix.start
        chosen = ranking[:size][weight[ranking[:size]] > 1.0]
        self.candidates = np.full(size, lp.variables, np.int32)
        self.candidates[: len(chosen)] = chosen
        self.matrix = SparseMatrix(
            size, np.concatenate((start, start[-1:])), lp.matrix.index, lp.matrix.value
        )
        entries = int((start[chosen + 1] - start[chosen]).sum())
        capacity = min(ROOM_FOR_FILL * (entries + SPARE_ROOM * size), 2**30)
        lay_out(self, size=size, capacity=capacity)
        start_selection(self)


@kernel
def start_selection(selection: Selection) -> None:
    """Singletons get no shortcut: where there is a choice, their pivots too must be stable."""
    elimination, matrix, candidates = selection.elimination, selection.matrix, selection.candidates
    pivot_on_unit_columns(elimination, matrix, candidates)
    index_by_rows(elimination, matrix, candidates)
    selection.nucleus.dependent = DEPENDENT
    load_nucleus(selection.nucleus, elimination, matrix, candidates)


def select_columns(selection: Selection, work: int) -> bool:
    """Eliminate for so much more work. True once no pivot is left, or no room."""
    parts = selection.nucleus, selection.elimination, selection.matrix, selection.candidates
    return eliminate_nucleus(*parts, work) != PAUSED


@kernel
def adopt_selection(lp: Simplex, selection: Selection) -> None:
    elimination, count = selection.elimination, 0
    for position in range(len(selection.candidates)):
        if elimination.step_of_position[position] != ACTIVE:
            lp.basic[count] = selection.candidates[position]
            count += 1
    for row in range(lp.rows):
        if elimination.step_of_row[row] == ACTIVE:
            lp.basic[count] = lp.columns + row
            count += 1
    lp.needs, lp.work = NEW_FACTORS, lp.work + elimination.work


@kernel
def improve_conditioning(lp: Simplex) -> bool:
    """Good pivots alone do not keep the inverse from growing exponentially. Look for its largest
    entry, and if that is too large, pivot on it: a slack replaces a nearly dependent column."""
    probe = lp.dense
    clear(probe)
    for row in range(lp.rows):
        add_to(probe, row, scramble(row) * 2.0**-62 - 1.0)
    probe.expected_halfway = probe.expected_count = lp.rows
    ftran(lp.lu, probe, False)
    row = largest_entry(probe)
    if row == NONE or abs(probe.value[row]) <= LARGEST_INVERSE:
        return False
    solve_inverse_row(lp, row, lp.inverse_row, False)
    other = largest_entry(lp.inverse_row)
    if other == NONE or abs(lp.inverse_row.value[other]) <= LARGEST_INVERSE:
        return False
    if lp.basis_status[lp.columns + other] == BASIC:
        return False
    lp.basic[row], lp.needs = lp.columns + other, NEW_FACTORS
    return True


@kernel
def largest_entry(vector: SparseVector) -> int:
    best, largest = NONE, 0.0
    for k in range(vector.count):
        if abs(vector.value[vector.index[k]]) > largest:
            best, largest = vector.index[k], abs(vector.value[vector.index[k]])
    return best
