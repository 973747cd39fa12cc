"""The postsolve stack, on which each reduction records its step, and the solution that is built
up as the steps are undone in reverse."""

import numpy as np

from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, FREE
from lpkit.numerics.jit import Bytes, Floats, Ints, Record, kernel
from lpkit.numerics.jit.layout import empty, filled, lay_out, zeros
from lpkit.numerics.linalg.dynamic_storage import DynamicStorage

FIXED_COLUMN, SINGLETON_ROW, FORCING_ROW, TIGHT_ROW, SUBSTITUTION = range(5)
PARALLEL_ROW, PARALLEL_COLUMN, FORCING_COLUMN, SPARSIFICATION = range(5, 9)
OLD_BOUNDS = 9
"""Not a step of its own: the bounds of the variable that the step before it removed."""


class PostsolveStack(Record):
    """Step k has a kind, three whole numbers, four real ones, and entries from `start[k]`.
    What they mean is between each rule and its undoing."""

    steps: int
    kind: Bytes = empty("most_steps")
    wholes: Ints = empty("3 * most_steps")
    reals: Floats = empty("4 * most_steps")
    start: Ints = zeros("most_steps + 1")
    index: Ints = empty("capacity")
    value: Floats = empty("capacity")

    def trimmed(self) -> "PostsolveStack":
        """A copy of the steps so far, which shares no memory with the rest of presolve."""
        copy, steps, entries = PostsolveStack(), self.steps, self.start[self.steps]
        copy.steps, copy.kind, copy.start = (
            steps,
            self.kind[:steps].copy(),
            self.start[: steps + 1].copy(),
        )
        copy.wholes, copy.reals = self.wholes[: 3 * steps].copy(), self.reals[: 4 * steps].copy()
        copy.index, copy.value = self.index[:entries].copy(), self.value[:entries].copy()
        return copy


@kernel
def push_step(
    stack: PostsolveStack,
    kind: int,
    wholes: tuple[int, int, int],
    reals: tuple[float, float, float, float],
) -> None:
    k = stack.steps
    stack.kind[k], stack.start[k + 1] = kind, stack.start[k]
    stack.wholes[3 * k], stack.wholes[3 * k + 1], stack.wholes[3 * k + 2] = wholes
    stack.reals[4 * k], stack.reals[4 * k + 1] = reals[0], reals[1]
    stack.reals[4 * k + 2], stack.reals[4 * k + 3] = reals[2], reals[3]
    stack.steps += 1


@kernel
def push_entries(stack: PostsolveStack, storage: DynamicStorage, line: int, without: int) -> None:
    """Add a row's or a column's entries to the last step, but for the one with index `without`."""
    end = stack.start[stack.steps]
    for entry in range(storage.start[line], storage.start[line] + storage.length[line]):
        stack.index[end], stack.value[end] = storage.index[entry], storage.value[entry]
        end += storage.index[entry] != without
    stack.start[stack.steps] = end


@kernel
def read_step(stack: PostsolveStack, k: int) -> tuple[int, int, int, float, float, float, float]:
    wholes, reals = stack.wholes[3 * k :], stack.reals[4 * k :]
    return wholes[0], wholes[1], wholes[2], reals[0], reals[1], reals[2], reals[3]


@kernel
def dot_entries(stack: PostsolveStack, start: int, end: int, dense: Floats) -> float:
    total = 0.0
    for entry in range(start, end):
        total += stack.value[entry] * dense[stack.index[entry]]
    return total


class Restored(Record):
    """After each undoing, an optimal basic solution of the model as it was before that step.

    A row that was simply dropped needs no step: it starts out basic, with no dual. `row_status` is
    that of the row's activity, not of its slack. Nothing is FIXED here: it is placed at the bound
    that its dual's sign asks for, since the other bound may be about to move away.
    """

    x: Floats = zeros("columns")
    reduced_cost: Floats = zeros("columns")
    dual: Floats = zeros("rows")
    basis_status: Bytes = empty("columns")
    row_status: Bytes = filled("rows", BASIC)
    cost_weight: float  # 1, or 0 for a Farkas proof, which is a dual solution for no costs
    has_basis: bool  # if not, statuses follow the signs of the duals, and say nothing of the values
    needs_pivots: bool  # the solution is optimal, but the basis may not be
    tight_row: int  # between the steps of one forcing column

    def __init__(self, rows: int, columns: int, cost_weight: float, has_basis: bool) -> None:
        self.cost_weight, self.has_basis = cost_weight, has_basis
        lay_out(self, rows=rows, columns=columns)


@kernel(inline=True)
def side_for(rate: float) -> int:
    """The bound at which a reduced cost or a dual of this sign is optimal."""
    return AT_UPPER if rate < 0.0 else AT_LOWER


@kernel(inline=True)
def side_times(side: int, factor: float) -> int:
    """Where ``factor * v`` is when v is at this side."""
    return side if factor > 0.0 else AT_LOWER + AT_UPPER - side


@kernel
def nonbasic_status(lower: float, upper: float) -> tuple[int, float]:
    """A basis status for a nonbasic variable that may be anywhere, and its value there."""
    if lower > -np.inf:
        return AT_LOWER, lower
    return (AT_UPPER, upper) if upper < np.inf else (FREE, 0.0)
