"""The order in which the rules are tried: cheap ones until nothing changes, then dearer ones."""

from collections.abc import Callable, Set
from typing import NamedTuple

from lpkit.core.lp_data import AT_LOWER, AT_UPPER
from lpkit.core.options.reductions import REDUCTION_NAMES, USUAL_SETS
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import NONE
from lpkit.presolve.implications import summarise_row
from lpkit.presolve.parallel import Signatures
from lpkit.presolve.reductions.column_singletons import remove_column_singleton
from lpkit.presolve.reductions.dominated_columns import remove_if_dominated
from lpkit.presolve.reductions.doubleton_equations import (
    remove_doubleton_equation,
    tighten_doubleton_inequality,
)
from lpkit.presolve.reductions.empty import remove_empty_column, remove_empty_row
from lpkit.presolve.reductions.fixed_columns import remove_if_fixed
from lpkit.presolve.reductions.forcing_columns import remove_rows_if_forcing
from lpkit.presolve.reductions.forcing_rows import remove_if_forcing
from lpkit.presolve.reductions.integer_rounding import round_sides, tighten_coefficients
from lpkit.presolve.reductions.parallel_columns import remove_parallel_columns
from lpkit.presolve.reductions.parallel_rows import remove_parallel_rows
from lpkit.presolve.reductions.redundant_rows import is_conflict, remove_if_redundant
from lpkit.presolve.reductions.singleton_rows import remove_singleton_row
from lpkit.presolve.reductions.sparsification import sparsify
from lpkit.presolve.reductions.substitution import largest_in, substitute_if_implied_free
from lpkit.presolve.reductions.tight_rows import make_tight
from lpkit.presolve.workspace import (
    COLUMN_SINGLETONS,
    DOMINATED_COLUMNS,
    DOUBLETON_EQUATIONS,
    EMPTY_COLUMNS,
    EMPTY_ROWS,
    FIXED_COLUMNS,
    FORCING_COLUMNS,
    FORCING_ROWS,
    PARALLEL_COLUMNS,
    PARALLEL_ROWS,
    REDUNDANT_ROWS,
    ROUNDED_SIDES,
    SINGLETON_ROWS,
    SPARSIFIED_ROWS,
    SUBSTITUTIONS,
    TIGHT_ROWS,
    TIGHTENED_COEFFICIENTS,
    Side,
    Workspace,
    enqueue,
    enqueue_crossing,
    tries,
)


class Plan(NamedTuple):
    allowed: int  # a bit for each reduction
    is_aggressive: bool  # it allows more fill-in, and repeats the search for parallel lines

    def allows(self, rule: int) -> bool:
        return bool(self.allowed >> rule & 1)


def plan_for(reductions: Set[str], level: str) -> Plan:
    return Plan(sum(1 << REDUCTION_NAMES.index(name) for name in reductions), level == "aggressive")


LEVELS = {level: plan_for(reductions, level) for level, reductions in USUAL_SETS.items()}

READERS_OF_SUMMARIES = 1 << DOMINATED_COLUMNS | 1 << COLUMN_SINGLETONS | 1 << SUBSTITUTIONS
"""For these, a row's new summary is a reason to look at its columns again."""

NO_SUBSTITUTION = -(2**30)
AUTOMATIC_FILL, AGGRESSIVE_FILL = 4, 20
"""By how many entries one substitution may enlarge the model."""

WORK_PER_ENTRY = 200
"""Stops a long chain of reductions that each make the same long rows be read again."""
SPARSIFYING_WORK = 30
"""For each entry. A search that has found little in so long is not worth going on with."""

BATCH_WORK, WORK_PER_LINE = 2_000_000, 50
"""Between looks at the clock, in entries read: some hundredths of a second."""


def reduce(
    space: Workspace, plan: Plan, stop_if_due: Callable[[], object], batch_work: int = BATCH_WORK
) -> None:
    """`stop_if_due` is called after each batch of work."""
    budget, space.allowed = WORK_PER_ENTRY * (space.entries + 1000), plan.allowed

    def work_off_queues(most_fill: int) -> None:
        while not work_on_queues(space, most_fill, budget, batch_work):
            stop_if_due()

    enqueue_all(space)
    work_off_queues(NO_SUBSTITUTION)
    most_fill = NO_SUBSTITUTION
    if plan.allows(SUBSTITUTIONS):
        most_fill = AGGRESSIVE_FILL if plan.is_aggressive else AUTOMATIC_FILL
        for fill in (-1, most_fill):  # those that shrink the model go first
            enqueue_columns(space, fill < 0)
            work_off_queues(fill)
    if plan.allows(PARALLEL_ROWS) or plan.allows(PARALLEL_COLUMNS):
        table = Signatures(space.longest_side)
        while space.conflict_row == NONE and space.work < budget:
            stop_if_due()
            steps = space.stack.steps if plan.is_aggressive else None
            remove_parallel_lines(space, table)
            work_off_queues(most_fill)
            if not plan.is_aggressive or space.stack.steps == steps:
                break
    if plan.allows(SPARSIFIED_ROWS) and space.conflict_row == NONE:
        stop_if_due()
        sparsify(space, space.work + SPARSIFYING_WORK * (space.entries + 1000))
        work_off_queues(most_fill)


@kernel
def remove_parallel_lines(space: Workspace, table: Signatures) -> None:
    if tries(space, PARALLEL_ROWS):
        remove_parallel_rows(space, table)
    if tries(space, PARALLEL_COLUMNS):
        remove_parallel_columns(space, table)
    space.work += 10 * space.entries


@kernel
def enqueue_all(space: Workspace) -> None:
    for row in range(len(space.rows.length)):
        if space.rows.is_alive[row]:
            enqueue(space.rows, row)
    enqueue_columns(space, True)


@kernel
def enqueue_columns(space: Workspace, takes_all: bool) -> None:
    """Or else only those for which the allowance of fill-in matters."""
    for column in range(len(space.columns.length)):
        matters = space.would_fill[column] or space.columns.length[column] == 1
        if space.columns.is_alive[column] and (takes_all or matters):
            enqueue(space.columns, column)


@kernel
def take_queue(side: Side) -> None:
    """Move the queue to `batch`. A line there is not queued again before it has had its turn."""
    side.batch_size, side.done, side.queued = side.queued, 0, 0
    for k in range(side.batch_size):
        side.batch[k] = side.queue[k]


@kernel
def work_on_queues(space: Workspace, most_fill: int, budget: int, batch_work: int) -> bool:
    """A round is the queued rows, and then the queued columns. False if it pauses midway."""
    rows, columns, pause = space.rows, space.columns, space.work + batch_work
    while space.work < pause:
        side = rows if space.is_turn_of_rows else columns
        if side.done < side.batch_size:
            line, side.done, pause = side.batch[side.done], side.done + 1, pause - WORK_PER_LINE
            side.is_queued[line] = False
            if side.is_alive[line] and space.conflict_row == NONE:
                if space.is_turn_of_rows:
                    reduce_row(space, line)
                else:
                    reduce_column(space, line, most_fill)
        elif space.is_turn_of_rows or (rows.queued + columns.queued > 0 and space.work < budget):
            space.is_turn_of_rows = not space.is_turn_of_rows
            take_queue(rows if space.is_turn_of_rows else columns)
        else:
            return True
    return False


@kernel
def reduce_row(space: Workspace, row: int) -> None:
    rows = space.rows
    if rows.length[row] == 0:
        if tries(space, EMPTY_ROWS):
            remove_empty_row(space, row)
        return
    if space.has_integers:  # if only small entries are left, scaling will magnify a side's error
        magnified = space.rounded[row] / min(1.0, largest_in(rows, row))
        space.largest_amount = max(space.largest_amount, magnified)
    if rows.length[row] == 1 and tries(space, SINGLETON_ROWS):
        remove_singleton_row(space, row)
        return
    if space.has_integers and tries(space, ROUNDED_SIDES):
        round_sides(space, row)
    least, greatest, finest = summarise_row(space, row)
    if is_conflict(space, row, least, greatest):
        return
    if tries(space, REDUNDANT_ROWS) and remove_if_redundant(space, row, least, greatest):
        return
    if tries(space, FORCING_ROWS) and remove_if_forcing(space, row, least, greatest, finest):
        return
    may_tighten = space.has_integers and tries(space, TIGHTENED_COEFFICIENTS)
    if may_tighten and tighten_coefficients(space, row, least, greatest):
        return
    if tries(space, TIGHT_ROWS) and (space.dual_lower[row] > 0.0 or space.dual_upper[row] < 0.0):
        side = AT_LOWER if space.dual_lower[row] > 0.0 else AT_UPPER
        space.applied[TIGHT_ROWS] += make_tight(space, row, side)
    is_doubleton = rows.length[row] == 2 and rows.lower[row] == rows.upper[row]
    if is_doubleton and tries(space, DOUBLETON_EQUATIONS) and remove_doubleton_equation(space, row):
        return
    if space.allowed & READERS_OF_SUMMARIES:
        enqueue_crossing(rows, row, space.columns)


@kernel
def reduce_column(space: Workspace, column: int, most_fill: int) -> None:
    length = space.columns.length[column]
    space.work += 1 + length
    if space.has_news[column]:
        space.has_news[column] = False
        enqueue_crossing(space.columns, column, space.rows)
    if tries(space, FIXED_COLUMNS) and remove_if_fixed(space, column):
        return
    if length == 0:
        if tries(space, EMPTY_COLUMNS):
            remove_empty_column(space, column)
        return
    if tries(space, DOMINATED_COLUMNS) and remove_if_dominated(space, column):
        return
    is_integer = space.is_integer[column]
    if is_integer and space.columns.upper[column] - space.columns.lower[column] <= 1.0:
        return  # the search makes more of a binary than of the row that would stand for it
    if length == 1:
        if tries(space, COLUMN_SINGLETONS):
            remove_column_singleton(space, column, most_fill >= 0)
        return
    if not is_integer and tries(space, FORCING_COLUMNS) and remove_rows_if_forcing(space, column):
        return
    if most_fill == NO_SUBSTITUTION:
        return
    if not is_integer and tries(space, TIGHT_ROWS) and tighten_doubleton_inequality(space, column):
        return
    if tries(space, SUBSTITUTIONS):
        substitute_if_implied_free(space, column, most_fill)
