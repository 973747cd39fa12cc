"""Steepest edge, with the exact updates of Forrest and Goldfarb (1992).

Each weight is the squared length of the edge that its candidate would follow, so that the choice is
the greatest gain for a unit of distance. The update costs one more solve with the basis.
"""

import numpy as np

from lpkit.core.lp_data import BASIC, FIXED
from lpkit.methods.simplex.factorization.basis import btran, partial_ftran
from lpkit.methods.simplex.nonbasic_rows import add_rows, entries_in_rows
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.weighted import WeightedPricing, forget
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.simplex.steps import counted_work, solve_column, solve_inverse_row
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg.matrix import dot_column
from lpkit.numerics.linalg.vector import SparseVector, copy_vector, squared_norm

SMALLEST_WEIGHT = 1e-4
TRUSTED = 0.25
"""A choice is made again if rounding had left its weight under this part of the true one."""
BATCH_WORK = 20_000_000
"""The first weights take a solve each. After so much work `reset` leaves the rest to `confirm`,
which takes back every choice until all are known. A limit can then come in between."""
ROWS_A_UNIT = 16
"""Even the sparsest solve scans a bit for each row, which the LU does not count."""


class ExactWeights(WeightedPricing):
    solved: SparseVector
    unweighed: int  # the last so many weights are still 1
    batch_work: int

    def allocate(self, lp: Simplex) -> None:
        self.solved, self.batch_work = SparseVector(lp.rows), BATCH_WORK
        super().allocate(lp)


@kernel
def correct_weight(rule: ExactWeights, lp: Simplex, choice: int, exact: float) -> bool:
    """Store the true weight of the choice. False if the old one had flattered it."""
    was_trusted = rule.weight[choice] >= TRUSTED * exact
    rule.weight[choice] = exact
    if not was_trusted:
        rule.notice(lp, lp.everything[choice : choice + 1])
    return was_trusted


@kernel
def is_slack_basis(lp: Simplex) -> bool:
    structurals = 0
    for row in range(lp.rows):
        structurals += lp.basic[row] < lp.columns
    return structurals == 0


class SteepestEdge(ExactWeights):
    """Enter the variable whose edge improves the objective most per unit of length. The weight of a
    nonbasic variable that can move is that length squared, ``1 + |B^-1 a|^2``."""

    name = "steepestedge"
    has_both_forms = survives_edits = announces_weights = True
    overlap: Floats  # by variable: the product of its column of the tableau with the pivot column

    def allocate(self, lp: Simplex) -> None:
        self.overlap = np.empty(lp.variables)
        super().allocate(lp)

    def for_dual(self) -> Pricing | None:
        return DualSteepestEdge() if type(self) is SteepestEdge else None

    @kernel
    def reset(self, lp: Simplex) -> None:
        is_identity, matrix = is_slack_basis(lp), lp.matrix
        for j in range(lp.variables):
            self.weight[j] = 1.0
            if is_identity:
                for entry in range(matrix.start[j], matrix.start[j + 1]):
                    self.weight[j] += matrix.value[entry] ** 2
        self.unweighed = 0 if is_identity else lp.variables
        weigh_columns(self, lp)

    @kernel
    def confirm(self, lp: Simplex, choice: int) -> bool:
        if self.unweighed > 0:
            weigh_columns(self, lp)
            return False
        return correct_weight(self, lp, choice, 1.0 + squared_norm(lp.pivot_column))

    @kernel
    def update(self, lp: Simplex, row: int, entering: int) -> None:
        pivot_row, pivot = lp.pivot_row, lp.pivot_column.value[row]
        entering_weight = self.weight[entering]
        copy_vector(lp.pivot_column, self.solved)
        btran(lp.lu, self.solved, False)
        find_overlaps(lp, self.solved, self.overlap)
        for k in range(pivot_row.count):
            j = pivot_row.index[k]
            ratio = pivot_row.value[j] * (1.0 / pivot)
            weight = self.weight[j] + ratio * (ratio * entering_weight - 2.0 * self.overlap[j])
            self.weight[j] = max(weight, 1.0 + ratio * ratio)
        self.weight[lp.basic[row]] = max(entering_weight / pivot**2, 1.0)


@kernel
def weigh_columns(rule: SteepestEdge, lp: Simplex) -> None:
    pause = counted_work(lp) + rule.batch_work
    while rule.unweighed > 0 and counted_work(lp) < pause:
        j = lp.variables - rule.unweighed
        if lp.basis_status[j] != BASIC and lp.basis_status[j] != FIXED:
            solve_column(lp, j, rule.solved, False)
            rule.weight[j] = 1.0 + squared_norm(rule.solved)
            pause -= lp.rows // ROWS_A_UNIT
        rule.unweighed -= 1
    forget(rule, lp)


@kernel
def find_overlaps(lp: Simplex, solved: SparseVector, overlap: Floats) -> None:
    """The products of `solved` with the columns of the pivot row; by rows if that is less work."""
    pivot_row = lp.pivot_row
    by_columns = pivot_row.count * (12 + 2 * len(lp.matrix.value) // lp.variables)
    by_rows = lp.variables // 3 + 12 * solved.count
    if by_rows < by_columns:
        by_rows += 2 * entries_in_rows(lp.nonbasic_rows, solved)
    if by_rows < by_columns:
        for j in range(lp.columns):
            overlap[j] = 0.0
        for i in range(lp.rows):
            overlap[lp.columns + i] = solved.value[i]
        add_rows(lp.nonbasic_rows, solved, overlap)
    else:
        for k in range(pivot_row.count):
            overlap[pivot_row.index[k]] = dot_column(lp.matrix, pivot_row.index[k], solved.value)


class DualSteepestEdge(ExactWeights):
    """The weight of a row is the squared length of that row of ``B^-1``."""

    name = "steepestedge"
    has_both_forms = survives_edits = announces_weights = True
    algorithm = "dual"

    @kernel
    def reset(self, lp: Simplex) -> None:
        for row in range(lp.rows):
            self.weight[row] = 1.0
        self.unweighed = 0 if is_slack_basis(lp) else lp.rows
        weigh_rows(self, lp)

    @kernel
    def confirm(self, lp: Simplex, choice: int) -> bool:
        if self.unweighed > 0:
            weigh_rows(self, lp)
            return False
        return correct_weight(self, lp, choice, squared_norm(lp.inverse_row))

    @kernel
    def update(self, lp: Simplex, row: int, entering: int) -> None:
        update_row_weights(self, lp, row)


@kernel(inline=True)
def update_row_weights(rule: DualSteepestEdge, lp: Simplex, row: int) -> None:
    column, overlap = lp.pivot_column, rule.solved
    copy_vector(lp.inverse_row, overlap)
    partial_ftran(lp.lu, overlap, column)
    scaled, twice = rule.weight[row] / column.value[row] ** 2, 2.0 / column.value[row]
    for k in range(column.count):
        i = column.index[k]
        change = column.value[i] * (column.value[i] * scaled - twice * overlap.value[i])
        rule.weight[i] = max(rule.weight[i] + change, SMALLEST_WEIGHT)
    rule.weight[row] = max(scaled, SMALLEST_WEIGHT)


@kernel
def weigh_rows(rule: DualSteepestEdge, lp: Simplex) -> None:
    pause = counted_work(lp) + rule.batch_work
    while rule.unweighed > 0 and counted_work(lp) < pause:
        row = lp.rows - rule.unweighed
        solve_inverse_row(lp, row, rule.solved, False)
        rule.weight[row] = squared_norm(rule.solved)
        pause -= lp.rows // ROWS_A_UNIT
        rule.unweighed -= 1
    forget(rule, lp)
