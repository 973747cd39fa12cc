"""Presolve as a step of a solve: the smaller model, and the way back from its solution."""

from collections.abc import Callable, Set

import numpy as np

from lpkit.base.words import counted
from lpkit.core.log import Units
from lpkit.core.lp_data import NO_BASIS, LpData, Point, starting_point
from lpkit.core.reduction_counts import ReductionCounts
from lpkit.core.status import Status
from lpkit.numerics.jit import Floats, Ints, Longs, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.postsolve import gather_basis_status, spread, undo_all
from lpkit.presolve.postsolve_stack import Restored
from lpkit.presolve.reduce import LEVELS, plan_for, reduce
from lpkit.presolve.reductions.dependent_equations import dependent_equations
from lpkit.presolve.workspace import DEPENDENT_EQUATIONS, RULES, Workspace, end_of, remove_line

MANY_ENTRIES = 50_000


class Presolve:
    """`model` is the reduced model. If a row proves it infeasible, `conflict` is that point."""

    needs_pivots = False  # the basis that was last restored may not be optimal

    def __init__(
        self,
        original: LpData,
        level: str,
        feastol: float,
        stop_if_due: Callable[[], object] = bool,
        reductions: Set[str] | None = None,
    ) -> None:
        self.original, self.level, self.feastol = original, level, feastol
        self.plan = LEVELS[level] if reductions is None else plan_for(reductions, level)
        space = Workspace(original, feastol)
        reduce(space, self.plan, stop_if_due)
        self.take_from(space)
        if self.plan.allows(DEPENDENT_EQUATIONS) and space.conflict_row == NONE:
            stop_if_due()
            space.rule = DEPENDENT_EQUATIONS
            is_dependent = dependent_equations(self.model, stop_if_due)
            for row in self.kept[self.model.columns :][is_dependent]:
                remove_line(space, space.rows, row, space.columns)
                space.applied[DEPENDENT_EQUATIONS] += 1
            self.take_from(space)

    def take_from(self, space: Workspace) -> None:
        """The workspace holds the matrix twice, so of a large one only these parts are kept."""
        self.model, self.kept = compacted(space)
        is_large = self.original.matrix.start[-1] > MANY_ENTRIES
        self.stack, self.work = space.stack.trimmed() if is_large else space.stack, space.work
        self.tally = ReductionCounts(np.empty(3 * len(RULES), np.int64))
        copy_counts(space, self.tally.numbers)
        self.applied = self.tally.numbers[::3]  # how often each of the RULES was
        self.conflict_row, self.conflict_sign = space.conflict_row, space.conflict_sign
        self.largest_amount = space.largest_amount

    def conflict(self) -> Point | None:
        if self.conflict_row == NONE:
            return None
        is_culprit = self.kept[self.model.columns :] == self.conflict_row
        return starting_point(self.model, Status.INFEASIBLE, self.conflict_sign * is_culprit)

    def report(self) -> list[str]:
        before, after = self.original, self.model
        entries, left = int(before.matrix.start[-1]), int(after.matrix.start[-1])
        uses = (f"{name.replace('_', ' ')} {count.uses}" for name, count in self.tally.items())
        reductions = ", ".join(uses)
        return [
            f"The LP presolver removed {counted(before.columns - after.columns, 'variable')} and "
            f"{counted(before.rows - after.rows, 'constraint')}.",
            f"The LP presolver {'removed' if left <= entries else 'added'} "
            f"{counted(abs(entries - left), 'constraint coefficient')}.",
            f"The reductions were: {reductions or 'none'}.",
            f"The presolved problem has {counted(after.columns, 'variable')}, "
            f"{counted(after.rows, 'constraint')}, and {counted(left, 'constraint coefficient')}.",
        ]

    def details(self) -> list[str]:
        return [
            f"The reduction {name} removed {counted(count.columns, 'variable')} and "
            f"{counted(count.rows, 'constraint')}, in {counted(count.uses, 'use')}."
            for name, count in self.tally.items()
        ]

    def units(self, units: Units) -> Units:
        kept, columns, first_slack = self.kept, self.model.columns, self.original.columns
        return units.renumbered(lambda j: kept[j] + (first_slack if j >= columns else 0))

    def undo(self, point: Point) -> Point:
        """A ray is not carried back: the simplex finds it again from the restored basis."""
        restored = self.restored(point, point.duals, cost_weight=1.0)
        basis_status = NO_BASIS
        if point.has_basis:
            basis_status = np.empty(self.original.columns + self.original.rows, np.uint8)
            gather_basis_status(restored, self.original, basis_status)
        self.needs_pivots = restored.needs_pivots and point.has_basis
        farkas = None if point.farkas is None else self.restored(point, point.farkas, 0.0).dual
        return Point(point.status, restored.x, restored.dual, basis_status, farkas)

    def restored(self, point: Point, duals: Floats, cost_weight: float) -> Restored:
        has_basis = point.has_basis and cost_weight > 0
        restored = Restored(self.original.rows, self.original.columns, cost_weight, has_basis)
        spread(restored, self.model, self.kept, point.x, duals, point.basis_status)
        undo_all(self.stack, restored)
        return restored


def compacted(space: Workspace) -> tuple[LpData, Ints]:
    """The rows and columns that are left, and their old numbers: columns first, then rows."""
    rows, columns = count_alive(space)
    model = LpData.empty(SparseMatrix.empty(rows, columns, space.entries), space.has_integers)
    kept = np.empty(columns + rows, np.int32)
    copy_numbers(space, model, kept)
    return model, kept


@kernel
def copy_counts(space: Workspace, numbers: Longs) -> None:
    for rule in range(len(space.applied)):
        numbers[3 * rule], numbers[3 * rule + 1] = space.applied[rule], space.rows.removed[rule]
        numbers[3 * rule + 2] = space.columns.removed[rule]


@kernel
def count_alive(space: Workspace) -> tuple[int, int]:
    rows = columns = 0
    for i in range(len(space.rows.is_alive)):
        rows += space.rows.is_alive[i]
    for j in range(len(space.columns.is_alive)):
        columns += space.columns.is_alive[j]
    return rows, columns


@kernel
def copy_numbers(space: Workspace, model: LpData, kept: Ints) -> None:
    rows, columns, count = space.rows, space.columns, 0
    for j in range(len(columns.is_alive)):
        if columns.is_alive[j]:
            model.lower[count], model.upper[count] = columns.lower[j], columns.upper[j]
            if space.has_integers:
                model.integer[count] = space.is_integer[j]
            model.cost[count], kept[count], count = space.cost[j], j, count + 1
    count = 0
    for i in range(len(rows.is_alive)):
        if rows.is_alive[i]:
            model.row_lower[count], model.row_upper[count] = rows.lower[i], rows.upper[i]
            kept[model.columns + count], count = i, count + 1
    model.offset = space.offset
    copy_entries(space, model.matrix)


@kernel
def copy_entries(space: Workspace, matrix: SparseMatrix) -> None:
    """Row by row, so that each column is sorted. SciPy would sort it in place, and a scaled matrix
    shares these indices but not these values."""
    rows, columns, next_slot, count = space.rows, space.columns, space.columns.batch, 0
    matrix.start[0] = 0
    for j in range(len(columns.length)):
        if columns.is_alive[j]:
            next_slot[j] = matrix.start[count]
            matrix.start[count + 1] = matrix.start[count] + columns.length[j]
            count += 1
    count = 0
    for i in range(len(rows.length)):
        for entry in range(rows.start[i], end_of(rows, i)):
            slot = next_slot[rows.index[entry]]
            matrix.index[slot], matrix.value[slot] = count, rows.value[entry]
            next_slot[rows.index[entry]] += 1
        count += rows.is_alive[i]
