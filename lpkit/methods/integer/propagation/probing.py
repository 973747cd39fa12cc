"""Probing: fix each binary variable either way, and see what the rows make of it (Savelsbergh,
1994). A value that they refuse is ruled out, and what else follows is kept for the cuts."""

from collections.abc import Callable

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.propagation.domain import (
    Domain,
    keep_changes,
    narrow,
    narrow_all,
    propagate,
    undo_changes,
)
from lpkit.numerics.jit import Flags, Floats, Ints, Longs, Record, kernel
from lpkit.numerics.linalg import NONE

WORK_PER_ENTRY, LEAST_WORK = 100, 500_000
GOLDEN_RATIO = (1 + 5**0.5) / 2
REWARD, MOST_BUDGETS = 20, 30
"""Each variable that a probe fixes or ties pays for so many more probes, up to a multiple of
the usual budget."""
BATCH_WORK = 20_000_000
"""Between looks at the clock: some hundredths of a second."""
MOST_IMPLICATIONS = 300_000


class Implications(Record):
    """Literal ``2 j + v`` says that the binary j is at its lower (0) or upper (1) bound. It implies
    the bounds from `start[literal]` to `end[literal]`."""

    start: Ints
    end: Ints
    variable: Ints
    is_upper: Flags
    bound: Floats
    count: int
    latest: Ints  # by ``2 variable + is_upper``: the last implication about that bound
    tied_to: Ints  # by binary: a literal that is true exactly if it is at its upper bound

    def __init__(self, columns: int) -> None:
        self.tied_to = np.full(columns, NONE, np.int32)
        self.start, self.end = np.zeros((2, 2 * columns), np.int32)
        self.latest = np.full(2 * columns, NONE, np.int32)
        room = MOST_IMPLICATIONS + 4 * columns
        self.variable = np.empty(room, np.int32)
        self.is_upper, self.bound = np.empty(room, bool), np.empty(room)


def work_budget(model: LpData) -> int:
    return LEAST_WORK + WORK_PER_ENTRY * int(model.matrix.start[-1])


def probed(domain: Domain, effort: float, stop_if_due: Callable[[], object]) -> Implications | None:
    """Narrows the domain. None if nothing is left of it."""
    model, trial = domain.model, domain.copy(narrows_continuous=True)
    if not propagate(trial, narrow_all(trial)):
        return None
    base, is_feasible = trial.copy_of_bounds(), True
    found = Implications(model.columns)
    turns = Turns(trial, int(effort * work_budget(model)))
    while is_feasible and turns.first <= turns.last and trial.work < turns.budget:
        stop_if_due()
        is_feasible = probe_binaries(trial, *base, found, turns)
    domain.work += trial.work
    is_wanted = model.integer | domain.narrows_continuous
    lower, upper = np.where(is_wanted, base, (domain.lower, domain.upper))
    domain.restore((lower, upper))
    return found if is_feasible and narrow_all(domain) else None


class Turns(Record):
    """The binaries that are still to be probed, by the length of their columns. In some models the
    long ones pay and in others the short, so the end that has gained more for its work goes on."""

    order: Longs
    first: int
    last: int
    gains: Longs  # of the short end, and of the long
    work: Longs
    budget: int
    most_work: int

    def __init__(self, domain: Domain, budget: int) -> None:
        binaries = np.flatnonzero(domain.model.integer & (domain.upper - domain.lower == 1))
        lengths = np.diff(domain.model.matrix.start)[binaries]
        spread = binaries * GOLDEN_RATIO % 1  # neighbours tend to fare alike
        self.order, self.last = binaries[np.argsort(lengths + spread)], len(binaries) - 1
        self.gains, self.work = np.ones((2, 2), np.int64)
        self.budget, self.most_work = budget, MOST_BUDGETS * budget


@kernel
def probe_binaries(
    trial: Domain, lower: Floats, upper: Floats, found: Implications, turns: Turns
) -> bool:
    """One batch. `lower` and `upper` are the bounds that hold whatever is tried."""
    keep_changes(trial, lower, upper)
    pause = trial.work + BATCH_WORK
    while turns.first <= turns.last and trial.work < min(pause, turns.budget):
        end = 1 * (turns.gains[1] * turns.work[0] >= turns.gains[0] * turns.work[1])
        j, before = turns.order[turns.last if end else turns.first], trial.work
        turns.first, turns.last = turns.first + 1 - end, turns.last - end
        if lower[j] < upper[j] and found.tied_to[j] == NONE:
            is_feasible, gains = probe(trial, lower, upper, found, j)
            if not is_feasible:
                return False
            keep_changes(trial, lower, upper)
            turns.gains[end] += gains
            turns.work[end] += trial.work - before
            turns.budget = min(
                turns.budget + REWARD * gains * (trial.work - before), turns.most_work
            )
            if found.count > MOST_IMPLICATIONS:
                found.count = found.end[2 * j] = found.end[2 * j + 1] = found.start[2 * j]
    return True


@kernel
def probe(
    trial: Domain, lower: Floats, upper: Floats, found: Implications, j: int
) -> tuple[bool, int]:
    """Leaves in `trial` what holds for both values of j. Returns whether either is possible, and
    how many variables it has fixed or tied."""
    may_be_low = try_literal(trial, lower, upper, found, 2 * j)
    may_be_high = try_literal(trial, lower, upper, found, 2 * j + 1)
    if may_be_low and may_be_high:
        gains = tie_variables(trial, found, j)
        is_feasible = propagate(trial, narrow_to_either(trial, found, j))
    else:
        gains, value = 0, lower[j] if may_be_low else upper[j]
        is_feasible = propagate(trial, narrow(trial, j, value, value))
    for k in range(trial.changes):
        gains += trial.lower[trial.changed[k]] == trial.upper[trial.changed[k]]
    return is_feasible, gains


@kernel
def try_literal(
    trial: Domain, lower: Floats, upper: Floats, found: Implications, literal: int
) -> bool:
    j, found.start[literal] = literal // 2, found.count
    value = upper[j] if literal % 2 else lower[j]
    is_possible = propagate(trial, narrow(trial, j, value, value))
    for k in range(trial.changes * is_possible):
        x = trial.changed[k]
        if x != j and trial.lower[x] > lower[x]:
            add_implication(found, x, False, trial.lower[x])
        if x != j and trial.upper[x] < upper[x]:
            add_implication(found, x, True, trial.upper[x])
    found.end[literal] = found.count
    undo_changes(trial, lower, upper)
    return is_possible


@kernel(inline=True)
def add_implication(found: Implications, j: int, is_upper: bool, bound: float) -> None:
    k = found.count
    found.variable[k], found.is_upper[k], found.bound[k] = j, is_upper, bound
    found.count, found.latest[2 * j + is_upper] = k + 1, k


@kernel(inline=True)
def bound_if_high(found: Implications, j: int, x: int, is_upper: bool) -> float:
    """The bound that the upper value of j, which was the last to be tried, implies for x."""
    k = found.latest[2 * x + is_upper]
    is_recent = found.start[2 * j + 1] <= k < found.count
    if is_recent and found.variable[k] == x and found.is_upper[k] == is_upper:
        return found.bound[k]
    return np.inf if is_upper else -np.inf


@kernel
def tie_variables(trial: Domain, found: Implications, j: int) -> int:
    """Find the binaries that always equal j, or its complement. Returns how many are new."""
    count = 0
    for k in range(found.start[2 * j], found.start[2 * j + 1]):
        x, falls = found.variable[k], found.is_upper[k]
        one, other = (trial.lower[x], trial.upper[x]) if falls else (trial.upper[x], trial.lower[x])
        is_tied = found.bound[k] == one and bound_if_high(found, j, x, not falls) == other
        if is_tied and trial.model.integer[x] and abs(one - other) == 1.0:
            count += found.tied_to[x] == NONE
            found.tied_to[x] = 2 * j + falls
    return count


@kernel
def narrow_to_either(trial: Domain, found: Implications, j: int) -> bool:
    """If both values of j imply a bound on some variable, then the weaker one always holds."""
    is_feasible = True
    for k in range(found.start[2 * j], found.start[2 * j + 1]):
        x, is_upper = found.variable[k], found.is_upper[k]
        other = bound_if_high(found, j, x, is_upper)
        if is_upper:
            is_feasible &= narrow(trial, x, -np.inf, max(found.bound[k], other))
        else:
            is_feasible &= narrow(trial, x, min(found.bound[k], other), np.inf)
    return is_feasible
