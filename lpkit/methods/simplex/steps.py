"""The steps of an iteration that the primal and the dual simplex have in common."""

import numpy as np

from lpkit.core.log import (
    DUAL_SUM,
    ENTERING,
    FIELDS,
    FLIPS,
    LEAVING,
    OBJECTIVE,
    PHASE,
    PRIMAL_SUM,
    STEP,
    WORK,
)
from lpkit.core.lp_data import BASIC
from lpkit.methods.simplex.factorization.basis import btran, ftran, replace_column
from lpkit.methods.simplex.nonbasic_rows import combine_rows, exchange_columns
from lpkit.methods.simplex.plugins.stopwatch import BTRAN, FTRAN, PIVOT_ROW, lap
from lpkit.methods.simplex.rebuild import primal_violation_of, rebuild_work
from lpkit.methods.simplex.state import (
    CONTINUE,
    GAVE_UP_EARLY,
    NEVER_CONFIRMS,
    NEW_CANDIDATES,
    NEW_FACTORS,
    NEW_VALUES,
    NOT_A_BREAKPOINT,
    NOT_A_CANDIDATE,
    OPTIMAL,
    PAUSE,
    PAUSED,
    STEP_TOO_LONG,
    STUCK,
    Simplex,
    make_nonbasic,
)
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg import lu as factors
from lpkit.numerics.linalg.vector import SparseVector, add_to, clear

SAFE_PIVOT = 1e-7
"""A smaller pivot is taken only from fresh factors, and only when there is no other."""


@kernel
def solve_column(lp: Simplex, j: int, column: SparseVector, for_update: bool) -> None:
    """Set `column` to the tableau's column of variable j."""
    clear(column)
    for entry in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
        add_to(column, lp.matrix.index[entry], lp.matrix.value[entry])
    ftran(lp.lu, column, for_update)
    lp.work += 12 * column.count
    if for_update:  # any other solve is its caller's
        lap(lp.stopwatch, FTRAN)


@kernel
def solve_inverse_row(lp: Simplex, row: int, inverse_row: SparseVector, for_update: bool) -> None:
    """Set `inverse_row` to that row of the basis's inverse."""
    clear(inverse_row)
    add_to(inverse_row, row, 1.0)
    btran(lp.lu, inverse_row, for_update)
    if for_update:
        lap(lp.stopwatch, BTRAN)


@kernel
def compute_pivot_row(lp: Simplex, row: int) -> None:
    """The tableau's row, from `inverse_row`. It includes the 1 of the row's own basic variable."""
    combine_rows(lp.nonbasic_rows, lp.inverse_row, lp.pivot_row)
    leaving = lp.basic[row]
    add_to(lp.pivot_row, leaving, 1.0 - lp.pivot_row.value[leaving])
    lp.reduced_cost[leaving] = 0.0
    lap(lp.stopwatch, PIVOT_ROW)


@kernel
def is_pivot_safe(lp: Simplex, row: int, entering: int) -> bool:
    """The pivot was computed twice, in its row and in its column. A difference betrays the LU."""
    from_column, from_row = lp.pivot_column.value[row], lp.pivot_row.value[entering]
    difference = abs(from_column - from_row) / abs(from_column)
    if lp.lu.updates > 0:
        lp.lu.mismatches += not difference < 1e-3
        return difference < 1e-7 and abs(from_column) >= SAFE_PIVOT
    if difference >= 1e-7:
        lp.lu.nucleus.threshold = min(2 * lp.lu.nucleus.threshold, 0.9)
    if lp.accepts_small_pivots:
        return difference < 0.1
    return difference < 1e-4 and abs(from_column) >= SAFE_PIVOT


@kernel(inline=True)
def smallest_candidate(lp: Simplex) -> float:
    """Entries of the tableau below this count as zero in a ratio test."""
    return lp.smallest_pivot * (1.0 if lp.lu.updates < 10 else 30.0)


@kernel
def move_basic_values(lp: Simplex, column: SparseVector, step: float) -> None:
    change = 0.0
    for k in range(column.count):
        row = column.index[k]
        lp.basic_value[row] -= step * column.value[row]
        violation = primal_violation_of(lp, row)
        change += violation - lp.primal_violation[row]
        lp.primal_violation[row] = violation
    lp.primal_infeasibility += change


@kernel
def exchange(lp: Simplex, row: int, entering: int, step: float, leaves_at_upper: bool) -> None:
    """Move the entering variable by `step`, and put it in the place of the row's basic variable."""
    leaving = lp.basic[row]
    move_basic_values(lp, lp.pivot_column, step)
    make_nonbasic(lp, leaving, leaves_at_upper)
    lp.basic[row], lp.basic_value[row] = entering, lp.value[entering] + step
    lp.basic_lower[row], lp.basic_upper[row] = lp.lower[entering], lp.upper[entering]
    lp.basis_status[entering], lp.value[entering], lp.row_of[entering] = BASIC, 0.0, row
    lp.primal_infeasibility += primal_violation_of(lp, row) - lp.primal_violation[row]
    lp.primal_violation[row] = primal_violation_of(lp, row)
    exchange_columns(lp.nonbasic_rows, lp.matrix, entering, leaving)
    if not replace_column(lp.lu, row, lp.pivot_column, 2 * rebuild_work(lp)):
        lp.needs = NEW_FACTORS


@kernel
def confirmed(lp: Simplex, verdict: int) -> int:
    """A verdict stands only on values fresh from the factors, and with no candidate set aside."""
    if not lp.is_fresh and not (lp.is_checked_later and verdict == OPTIMAL and lp.rejected == 0):
        lp.needs = NEW_FACTORS if lp.lu.updates > 0 and not lp.trusts_updates else NEW_VALUES
        return CONTINUE
    if lp.rejected > 0:
        if lp.accepts_small_pivots:
            return STUCK
        lp.accepts_small_pivots, lp.needs = True, NEW_VALUES
        return CONTINUE
    return verdict


@kernel
def when_none_is_left(lp: Simplex, violations: Floats, verdict: int) -> int:
    """The pricing rule has found no candidate. Its word is not taken for it."""
    candidates = 0
    for i in range(len(violations)):
        candidates += violations[i] > 0.0
    return GAVE_UP_EARLY if candidates > 0 else confirmed(lp, verdict)


@kernel(inline=True)
def broken(lp: Simplex, contract: int, choice: int) -> int:
    lp.witness = choice
    return contract


@kernel(inline=True)
def not_a_candidate(lp: Simplex, choice: int) -> int:
    return PAUSED if choice == PAUSE else broken(lp, NOT_A_CANDIDATE, choice)


@kernel(inline=True)
def taken_back(lp: Simplex) -> int:
    lp.refusals += 1
    return NEVER_CONFIRMS if lp.refusals > 2 * lp.variables + 100 else CONTINUE


@kernel
def check_breakpoint(lp: Simplex, choice: int) -> int:
    """A ratio test must choose a breakpoint within reach, or NONE if nothing limits the reach."""
    points = lp.breakpoints
    if not NONE <= choice < points.count:
        return broken(lp, NOT_A_BREAKPOINT, choice)
    if choice == NONE:
        return CONTINUE if points.reach == np.inf else broken(lp, STEP_TOO_LONG, choice)
    overrun = points.gap[choice] - max(points.reach, 0.0) * (1 + 1e-9) * points.pivot[choice]
    return broken(lp, STEP_TOO_LONG, choice) if overrun > points.tolerance else CONTINUE


@kernel
def log_iteration(
    lp: Simplex, infeasibility: float, entering: int, leaving: int, step: float, flips: int
) -> None:
    """Write a line before its pivot is made. `infeasibility` is what phase I drives to zero."""
    at = FIELDS * lp.log_lines
    lp.log[at + PHASE] = lp.phase
    lp.log[at + OBJECTIVE] = lp.objective if lp.phase == 2 else infeasibility
    lp.log[at + ENTERING], lp.log[at + LEAVING] = entering, leaving
    lp.log[at + STEP], lp.log[at + FLIPS] = step, flips
    lp.log[at + PRIMAL_SUM], lp.log[at + DUAL_SUM] = lp.primal_infeasibility, lp.dual_infeasibility
    lp.log[at + WORK] = counted_work(lp)
    lp.log_lines += 1
    lp.iterations += 1
    lp.work, lp.refusals = lp.work + 300, 0
    lp.is_fresh = lp.accepts_small_pivots = False


@kernel
def empty_log(lp: Simplex, numbers: Floats) -> int:
    """Move its lines to `numbers`. Returns the work so far."""
    for k in range(len(numbers)):
        numbers[k] = lp.log[k]
    lp.log_lines = 0
    return counted_work(lp)


@kernel
def counted_work(lp: Simplex) -> int:
    return lp.work + lp.nonbasic_rows.work + factors.total_work(lp.lu)


@kernel
def start_accounts(lp: Simplex, iterations: int, limit: int) -> None:
    lp.iterations, lp.iteration_limit, lp.degenerate_steps = iterations, limit, 0
    lp.work -= counted_work(lp)
    lp.log_lines = lp.repairs = lp.refusals = 0


@kernel
def start_run(lp: Simplex, prices_on_demand: bool, is_first: bool) -> None:
    """The first run may use the values that were computed to choose its method."""
    lp.needs = max(lp.needs, NEW_CANDIDATES if is_first else NEW_VALUES)
    lp.is_fresh, lp.prices_on_demand = True, prices_on_demand
    lp.stalled = lp.watched = 0


@kernel
def log_last_line(lp: Simplex, is_dual: bool, phase_reached: int) -> None:
    """It has no pivot, and is in phase I if that was not finished."""
    unfinished = lp.dual_infeasibility if is_dual else lp.primal_infeasibility
    lp.phase = phase_reached if unfinished > 0.0 else 2
    log_iteration(lp, unfinished, NONE, NONE, 0.0, 0)
