"""Undo the reductions, last first."""

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, FIXED, LpData
from lpkit.numerics.jit import Bytes, Floats, Ints, kernel
from lpkit.numerics.linalg.matrix import dot_column
from lpkit.presolve.postsolve_stack import (
    FIXED_COLUMN,
    FORCING_COLUMN,
    FORCING_ROW,
    PARALLEL_COLUMN,
    PARALLEL_ROW,
    SINGLETON_ROW,
    SPARSIFICATION,
    SUBSTITUTION,
    TIGHT_ROW,
    PostsolveStack,
    Restored,
    side_for,
    side_times,
)
from lpkit.presolve.reductions.fixed_columns import undo_fixed_column
from lpkit.presolve.reductions.forcing_columns import undo_forcing_column
from lpkit.presolve.reductions.forcing_rows import undo_forcing_row
from lpkit.presolve.reductions.parallel_columns import undo_parallel_column
from lpkit.presolve.reductions.parallel_rows import undo_parallel_row
from lpkit.presolve.reductions.singleton_rows import undo_singleton_row
from lpkit.presolve.reductions.sparsification import undo_sparsification
from lpkit.presolve.reductions.substitution import undo_substitution
from lpkit.presolve.reductions.tight_rows import undo_tight_row


@kernel
def undo_all(stack: PostsolveStack, point: Restored) -> None:
    for k in range(stack.steps - 1, -1, -1):
        kind = stack.kind[k]
        if kind == FIXED_COLUMN:
            undo_fixed_column(stack, k, point)
        elif kind == SUBSTITUTION:
            undo_substitution(stack, k, point)
        elif kind == SINGLETON_ROW:
            undo_singleton_row(stack, k, point)
        elif kind == FORCING_ROW:
            undo_forcing_row(stack, k, point)
        elif kind == FORCING_COLUMN:
            undo_forcing_column(stack, k, point)
        elif kind == TIGHT_ROW:
            undo_tight_row(stack, k, point)
        elif kind == PARALLEL_ROW:
            undo_parallel_row(stack, k, point)
        elif kind == PARALLEL_COLUMN:
            undo_parallel_column(stack, k, point)
        elif kind == SPARSIFICATION:
            undo_sparsification(stack, k, point)


@kernel
def spread(
    point: Restored, reduced: LpData, kept: Ints, x: Floats, duals: Floats, basis_status: Bytes
) -> None:
    """Give the reduced model's solution the old numbers, which `kept` has: columns, then rows."""
    for j in range(reduced.columns):
        rate = point.cost_weight * reduced.cost[j] - dot_column(reduced.matrix, j, duals)
        is_by_sign = not point.has_basis or basis_status[j] == FIXED
        point.x[kept[j]], point.reduced_cost[kept[j]] = x[j], rate
        point.basis_status[kept[j]] = side_for(rate) if is_by_sign else basis_status[j]
    for i in range(reduced.rows):
        row, status = (
            kept[reduced.columns + i],
            basis_status[reduced.columns + i] if point.has_basis else FIXED,
        )
        if status == FIXED:
            status = side_for(duals[i])
        elif AT_LOWER <= status <= AT_UPPER:
            status = side_times(status, -1.0)
        point.dual[row], point.row_status[row] = duals[i], status


@kernel
def gather_basis_status(point: Restored, model: LpData, basis_status: Bytes) -> None:
    for j in range(model.columns):
        is_fixed = point.basis_status[j] != BASIC and model.lower[j] == model.upper[j]
        basis_status[j] = FIXED if is_fixed else point.basis_status[j]
    for i in range(model.rows):
        status = point.row_status[i]
        if AT_LOWER <= status <= AT_UPPER:
            status = FIXED if model.row_lower[i] == model.row_upper[i] else side_times(status, -1.0)
        basis_status[model.columns + i] = status
