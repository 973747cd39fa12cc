"""What becomes of a basis when rows and columns are added and deleted, or another is loaded."""

from typing import NamedTuple

import numpy as np

from lpkit.core.lp_data import AT_LOWER, BASIC
from lpkit.methods.simplex.nonbasic_rows import exchange_columns
from lpkit.methods.simplex.state import NEW_FACTORS, Simplex, make_nonbasic
from lpkit.methods.simplex.steps import solve_column, solve_inverse_row
from lpkit.numerics.jit import Bytes, Ints, kernel
from lpkit.numerics.linalg import NONE


class Renumbering(NamedTuple):
    """For each column and each row, its number in the last solve, or NONE if it is new. The new
    ones come last, and the others keep their order."""

    columns: Ints
    rows: Ints
    has_deletions: bool
    keeps_factors: bool
    """Whether the only change to the matrix is that columns were added."""


def carried_over(basis_status: Bytes, old_columns: int, edits: Renumbering) -> Bytes:
    """A new variable is nonbasic, and a new row's slack is basic."""
    of_columns = np.append(basis_status[:old_columns], np.uint8(AT_LOWER))
    of_rows = np.append(basis_status[old_columns:], np.uint8(BASIC))
    return np.concatenate([of_columns[edits.columns], of_rows[edits.rows]])  # NONE takes the last


def renumber(lp: Simplex, edits: Renumbering, old_columns: int, old_rows: int) -> None:
    """`lp` still has the old matrix and its factors. What is deleted becomes spare room."""
    new_number = np.full(lp.variables, NONE, np.int32)
    number_survivors(lp, new_number, edits.columns, edits.rows)
    release_deleted(lp, new_number, old_columns, old_rows)
    move_variables(lp, new_number, lp.basis_status.copy())


@kernel
def number_survivors(lp: Simplex, new_number: Ints, columns: Ints, rows: Ints) -> None:
    for j in range(len(columns)):
        if columns[j] != NONE:
            new_number[columns[j]] = j
    for i in range(len(rows)):
        if rows[i] != NONE:
            new_number[lp.columns + rows[i]] = lp.columns + i


@kernel
def release_deleted(lp: Simplex, new_number: Ints, old_columns: int, old_rows: int) -> None:
    """A deleted row's slack must enter the basis, and a deleted column must leave it. The largest
    pivot picks the partner. After the first exchange the factors only give a good guess, and a
    basis that turns out singular is repaired when it is factorized."""
    for slack in range(lp.columns, lp.columns + old_rows):
        if new_number[slack] == NONE and lp.basis_status[slack] != BASIC:
            solve_column(lp, slack, lp.pivot_column, False)
            best, largest = NONE, -1.0
            for row in range(lp.rows):
                may_leave = lp.basic[row] < lp.columns or new_number[lp.basic[row]] != NONE
                if may_leave and abs(lp.pivot_column.value[row]) > largest:
                    best, largest = row, abs(lp.pivot_column.value[row])
            swap_into_basis(lp, best, slack)
    for row in range(lp.rows):
        if lp.basic[row] < old_columns and new_number[lp.basic[row]] == NONE:
            solve_inverse_row(lp, row, lp.inverse_row, False)
            best, largest = NONE, -1.0
            for i in range(old_rows):
                may_enter = lp.basis_status[lp.columns + i] != BASIC
                if may_enter and abs(lp.inverse_row.value[i]) > largest:
                    best, largest = i, abs(lp.inverse_row.value[i])
            swap_into_basis(lp, row, lp.columns + best)


@kernel
def swap_into_basis(lp: Simplex, row: int, entering: int) -> None:
    leaving, value = lp.basic[row], lp.basic_value[row]
    make_nonbasic(lp, leaving, lp.upper[leaving] - value < value - lp.lower[leaving])
    lp.basic[row], lp.basis_status[entering], lp.is_new_basis = entering, BASIC, True


@kernel
def move_variables(lp: Simplex, new_number: Ints, old_status: Bytes) -> None:
    """The variables without a new number fill the columns, or the slacks, after the survivors."""
    next_column, next_slack = 0, lp.columns
    for j in range(lp.variables):
        next_column += new_number[j] != NONE and j < lp.columns
        next_slack += new_number[j] != NONE and j >= lp.columns
    for j in range(lp.variables):
        if new_number[j] == NONE and j < lp.columns:
            new_number[j], next_column, old_status[j] = next_column, next_column + 1, AT_LOWER
        elif new_number[j] == NONE:
            new_number[j], next_slack = next_slack, next_slack + 1
        lp.basis_status[new_number[j]], lp.value[j] = old_status[j], 0.0
    for row in range(lp.rows):
        lp.basic[row] = new_number[lp.basic[row]]
    lp.needs = NEW_FACTORS


@kernel
def load_basis(lp: Simplex, basis_status: Bytes) -> None:
    """Exchange just the variables in which the two bases differ."""
    entering = 0
    for row in range(lp.rows):
        if basis_status[lp.basic[row]] != BASIC:
            while basis_status[entering] != BASIC or lp.basis_status[entering] == BASIC:
                entering += 1
            exchange_columns(lp.nonbasic_rows, lp.matrix, entering, lp.basic[row])
            lp.basic[row], lp.basis_status[entering], lp.value[entering] = entering, BASIC, 0.0
            lp.needs, lp.is_new_basis = NEW_FACTORS, True
    for j in range(lp.variables):
        lp.basis_status[j] = basis_status[j]
