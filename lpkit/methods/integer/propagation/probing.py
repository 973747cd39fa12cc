"""Probing: fix each binary variable either way, and see what the rows make of it (Savelsbergh,
1994). A value that they refuse is ruled out, and what else follows is kept for the cuts."""

from collections.abc import Callable

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.propagation.domain import Domain, narrow, narrow_all, propagate
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE

WORK_PER_ENTRY, LEAST_WORK = 100, 500_000
BATCH_WORK = 20_000_000
"""Between looks at the clock: some hundredths of a second."""
MOST_IMPLICATIONS = 300_000


class Implications(Record):
    """Literal ``2 j + v`` says that the binary j is at its lower (0) or upper (1) bound. Its
    implications are those from `start[literal]`, and each is a new bound of some variable."""

    start: Ints
    variable: Ints
    is_upper: Flags
    bound: Floats
    count: int
    literals: int  # that have had their turn
    latest: Ints  # by ``2 variable + is_upper``: the last implication about that bound

    def __init__(self, columns: int) -> None:
        self.start = np.zeros(2 * columns + 1, np.int32)
        self.latest = np.full(2 * columns, NONE, np.int32)
        self.variable = np.empty(MOST_IMPLICATIONS, np.int32)
        self.is_upper, self.bound = np.empty(MOST_IMPLICATIONS, bool), np.empty(MOST_IMPLICATIONS)


def work_budget(model: LpData) -> int:
    return LEAST_WORK + WORK_PER_ENTRY * int(model.matrix.start[-1])


def probed(domain: Domain, effort: float, stop_if_due: Callable[[], object]) -> Implications | None:
    """Narrows the domain. None if nothing is left of it."""
    model, trial = domain.model, domain.copy()
    trial.narrows_continuous, implications = True, Implications(model.columns)
    if not propagate(trial, narrow_all(trial)):
        return None
    base, budget, is_feasible = trial.copy_of_bounds(), int(effort * work_budget(model)), True
    while is_feasible and implications.literals < 2 * model.columns:
        stop_if_due()
        is_feasible = probe_binaries(trial, *base, implications, budget)
    domain.work += trial.work
    is_wanted = model.integer | domain.narrows_continuous
    domain.lower[is_wanted], domain.upper[is_wanted] = (it[is_wanted] for it in base)
    return implications if is_feasible and narrow_all(domain) else None


@kernel
def probe_binaries(
    trial: Domain, lower: Floats, upper: Floats, found: Implications, budget: int
) -> bool:
    """One batch. `lower` and `upper` are the bounds that hold whatever is tried."""
    keep_changes(trial, lower, upper)
    pause = trial.work + BATCH_WORK
    while found.literals < 2 * len(lower) and trial.work < pause:
        literal, j = found.literals, found.literals // 2
        if trial.model.integer[j] and upper[j] - lower[j] == 1.0 and trial.work < budget:
            value, other = (upper[j], lower[j]) if literal % 2 else (lower[j], upper[j])
            is_possible = propagate(trial, narrow(trial, j, value, value))
            undo_changes(trial, lower, upper, found, j, is_possible)
            if not is_possible and not propagate(trial, narrow(trial, j, other, other)):
                return False
            if literal % 2 and not propagate(trial, narrow_to_either(trial, found, j)):
                return False
            keep_changes(trial, lower, upper)
        found.start[literal + 1], found.literals = found.count, literal + 1
    return True


@kernel
def narrow_to_either(trial: Domain, found: Implications, j: int) -> bool:
    """If both values of j imply a bound on some variable, then the weaker one always holds."""
    is_feasible, middle = True, found.start[2 * j + 1]
    for k in range(found.start[2 * j], middle):
        x, is_upper = found.variable[k], found.is_upper[k]
        other = found.latest[2 * x + is_upper]
        if other >= middle and is_upper:
            is_feasible &= narrow(trial, x, -np.inf, max(found.bound[k], found.bound[other]))
        elif other >= middle:
            is_feasible &= narrow(trial, x, min(found.bound[k], found.bound[other]), np.inf)
    return is_feasible


@kernel
def keep_changes(trial: Domain, lower: Floats, upper: Floats) -> None:
    for k in range(trial.changes):
        j = trial.changed[k]
        lower[j], upper[j], trial.is_changed[j] = trial.lower[j], trial.upper[j], False
    trial.changes = 0


@kernel
def undo_changes(
    trial: Domain, lower: Floats, upper: Floats, found: Implications, cause: int, is_kept: bool
) -> None:
    for k in range(trial.changes):
        j = trial.changed[k]
        if is_kept and j != cause and trial.lower[j] > lower[j]:
            add_implication(found, j, False, trial.lower[j])
        if is_kept and j != cause and trial.upper[j] < upper[j]:
            add_implication(found, j, True, trial.upper[j])
        trial.lower[j], trial.upper[j], trial.is_changed[j] = lower[j], upper[j], False
    trial.changes = 0


@kernel
def add_implication(found: Implications, j: int, is_upper: bool, bound: float) -> None:
    k = found.count
    if k < len(found.bound):
        found.variable[k], found.is_upper[k], found.bound[k] = j, is_upper, bound
        found.count, found.latest[2 * j + is_upper] = k + 1, k
