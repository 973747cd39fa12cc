"""The pushes of Megiddo (1991), which keep the point optimal and make it basic.

A dual superbasic variable is basic, yet has a reduced cost. A primal one is nonbasic, yet off its
bounds. Each takes one push, which brings it to zero or to a bound, or else ends in a pivot. Dual
pushes move only the duals and primal pushes only the values, so neither undoes the other's work.
"""

import numpy as np

from lpkit.core.lp_data import BASIC, FREE
from lpkit.methods.interior.crossover.partition import (
    NOISE,
    Partition,
    nearest_bound,
    save_point,
    seat_point,
)
from lpkit.methods.simplex.breakpoints import Breakpoints, add_breakpoint, start_breakpoints
from lpkit.methods.simplex.dual import BARRED
from lpkit.methods.simplex.plugins.pivot_rules import ratio_test_named
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.simplex.rebuild import renew_factors
from lpkit.methods.simplex.state import (
    CONTINUE,
    ITERATION_LIMIT,
    LOG_LINES,
    NEW_FACTORS,
    NOTHING,
    OPTIMAL,
    OUT_OF_ROOM,
    Simplex,
    make_nonbasic,
)
from lpkit.methods.simplex.steps import (
    compute_pivot_row,
    counted_work,
    exchange,
    is_pivot_safe,
    log_iteration,
    move_basic_values,
    solve_column,
    solve_inverse_row,
)
from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import dot_column
from lpkit.numerics.linalg.vector import add_to, clear

SMALLEST_PIVOT = 1e-6
"""A smaller entry blocks no push. What it then lets overrun is left to the clean-up."""

OVERRUN = 1e-9
"""Harris's tolerance."""


class Pushes(Record):
    """The superbasic variables of one kind, in the order of their pushes."""

    is_dual: bool
    queue: Ints
    amount: Floats  # by which each is off; no other push changes that
    count: int
    done: int
    remaining: float  # the sum of the amounts that are still to push
    ratio_test: RatioTest

    def __init__(self, lp: Simplex, order: Ints, is_dual: bool) -> None:
        self.is_dual, self.ratio_test = is_dual, ratio_test_named("harris")()
        self.queue, self.amount = np.empty(len(order), np.int32), np.empty(len(order))
        list_superbasics(lp, self, order)


@kernel
def list_superbasics(lp: Simplex, pushes: Pushes, order: Ints) -> None:
    pushes.count, pushes.remaining = 0, 0.0
    for k in range(len(order)):
        j, amount = order[k], 0.0
        if pushes.is_dual and lp.basis_status[j] == BASIC:
            amount = abs(lp.reduced_cost[j])
        elif not pushes.is_dual and lp.basis_status[j] == FREE:
            amount = abs(lp.value[j] - nearest_bound(lp, j, lp.value[j]))
        if amount > NOISE:
            pushes.queue[pushes.count], pushes.amount[pushes.count] = j, amount
            pushes.count += 1
            pushes.remaining += amount


@kernel
def push_batch(lp: Simplex, pushes: Pushes, point: Partition, work: int) -> int:
    """Push until none is left, or until the log is full or so much work is done."""
    while pushes.done < pushes.count:
        if lp.log_lines == LOG_LINES or counted_work(lp) >= work:
            return CONTINUE
        if lp.iterations >= lp.iteration_limit:
            return ITERATION_LIMIT
        if lp.needs != NOTHING and not refactorize(lp, point):
            return OUT_OF_ROOM
        is_done = dual_push(lp, pushes) if pushes.is_dual else primal_push(lp, pushes)
        if is_done:
            pushes.remaining = max(pushes.remaining - pushes.amount[pushes.done], 0.0)
            pushes.done += 1
        else:
            lp.needs = NEW_FACTORS
    return OPTIMAL


@kernel
def refactorize(lp: Simplex, point: Partition) -> bool:
    """The point is not a basic one, so it is kept and not recomputed. False if out of room."""
    repairs = lp.repairs
    save_point(lp, point)
    has_room = renew_factors(lp)
    if lp.repairs > repairs:
        seat_point(lp, point)
    if has_room:
        lp.needs = NOTHING
    return has_room


@kernel
def dual_push(lp: Simplex, pushes: Pushes) -> bool:
    """Drive a basic variable's reduced cost to zero. If another reaches zero first, that variable
    takes its place in the basis. False if the push must be tried again on fresh factors."""
    leaving, points = pushes.queue[pushes.done], lp.breakpoints
    if lp.basis_status[leaving] != BASIC:  # a repair has taken it out
        return True
    row, step = lp.row_of[leaving], lp.reduced_cost[leaving]
    solve_inverse_row(lp, row, lp.inverse_row, True)
    compute_pivot_row(lp, row)
    lp.reduced_cost[leaving] = step
    find_blocking_costs(lp, step)
    choice, entering = pushes.ratio_test.choose(points), leaving
    if choice != NONE:
        solve_column(lp, points.variable[choice], lp.pivot_column, True)
        if is_pivot_safe(lp, row, points.variable[choice]):
            entering, step = points.variable[choice], step_to(points, choice, step)
        elif lp.lu.updates > 0:
            return False
    log_iteration(lp, pushes.remaining, entering, leaving, 0.0, 0)
    if step != 0.0:
        for k in range(lp.pivot_row.count):
            j = lp.pivot_row.index[k]
            lp.reduced_cost[j] -= step * lp.pivot_row.value[j]
    lp.reduced_cost[entering] = 0.0
    if entering != leaving:
        exchange(lp, row, entering, 0.0, lp.basic_value[row] >= lp.basic_upper[row])
    return True


@kernel
def primal_push(lp: Simplex, pushes: Pushes) -> bool:
    """Drive a nonbasic variable to its nearest bound. If a basic one reaches a bound first, the two
    change places. False if the push must be tried again on fresh factors."""
    entering, points = pushes.queue[pushes.done], lp.breakpoints
    if lp.basis_status[entering] != FREE:  # a repair has taken it in
        return True
    bound = nearest_bound(lp, entering, lp.value[entering])
    step = bound - lp.value[entering]
    solve_column(lp, entering, lp.pivot_column, True)
    find_blocking_values(lp, step)
    choice = pushes.ratio_test.choose(points)
    if choice != NONE:
        leaving = points.variable[choice]
        row = lp.row_of[leaving]
        if is_column_pivot_safe(lp, row, entering):
            leaves_at_upper = step * lp.pivot_column.value[row] < 0.0
            step = step_to(points, choice, step)
            log_iteration(lp, pushes.remaining, entering, leaving, step, 0)
            exchange(lp, row, entering, step, leaves_at_upper)
            return True
        if lp.lu.updates > 0:
            return False
    log_iteration(lp, pushes.remaining, entering, entering, step, 0)
    move_basic_values(lp, lp.pivot_column, step)
    make_nonbasic(lp, entering, bound == lp.upper[entering])
    return True


@kernel
def is_column_pivot_safe(lp: Simplex, row: int, entering: int) -> bool:
    """A primal push needs no more of the tableau's row than the pivot."""
    solve_inverse_row(lp, row, lp.inverse_row, True)
    clear(lp.pivot_row)
    add_to(lp.pivot_row, entering, dot_column(lp.matrix, entering, lp.inverse_row.value))
    return is_pivot_safe(lp, row, entering)


@kernel
def find_blocking_costs(lp: Simplex, step: float) -> None:
    """The nonbasic variables whose reduced costs the whole step would give a wrong sign."""
    points, pivot_row = lp.breakpoints, lp.pivot_row
    start_breakpoints(points, 0.0, OVERRUN)
    points.reach, direction = abs(step), np.copysign(1.0, step)
    for k in range(pivot_row.count):
        j = pivot_row.index[k]
        rate = direction * pivot_row.value[j]
        pivot, gap = abs(rate), max(np.copysign(1.0, rate) * lp.reduced_cost[j], 0.0)
        is_reached = gap + BARRED[2 * lp.basis_status[j] + (rate < 0.0)] <= points.reach * pivot
        if is_reached and pivot > SMALLEST_PIVOT and gap + OVERRUN < abs(step) * pivot:
            add_breakpoint(points, j, gap, pivot, np.inf)


@kernel
def find_blocking_values(lp: Simplex, step: float) -> None:
    """The basic variables that the whole step would take past a bound."""
    points, column = lp.breakpoints, lp.pivot_column
    start_breakpoints(points, 0.0, OVERRUN)
    points.reach, direction = abs(step), np.copysign(1.0, step)
    for k in range(column.count):
        row = column.index[k]
        fall, value = direction * column.value[row], lp.basic_value[row]
        ahead = value - lp.basic_lower[row] if fall > 0.0 else lp.basic_upper[row] - value
        pivot, gap = abs(fall), max(ahead, 0.0)
        is_reached = gap <= points.reach * pivot
        if is_reached and pivot > SMALLEST_PIVOT and gap + OVERRUN < abs(step) * pivot:
            add_breakpoint(points, lp.basic[row], gap, pivot, np.inf)


@kernel(inline=True)
def step_to(points: Breakpoints, choice: int, whole_step: float) -> float:
    return np.copysign(points.gap[choice] / points.pivot[choice], whole_step)
