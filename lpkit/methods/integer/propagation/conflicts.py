"""Conflict analysis by dual proofs (Witzig, Berthold and Heinz, 2017).

The duals that close a node give a linear bound on the objective, or on the infeasibility, at every
other node too. It involves only the variables whose bounds mattered. The latest such proofs are
kept, and tighten bounds as rows do, without entering the relaxation.
"""

import numpy as np

from lpkit.methods.integer.propagation.domain import Domain, limit_reach, propagate, round_towards
from lpkit.methods.integer.propagation.objective import DUAL_MARGIN, narrow_by_cutoff
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Flags, Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import dot_column

PROOFS, LONGEST = 400, 40
WIDEST = 1e4
"""On a wider range, the rounding of a proof's coefficient could matter."""


class Conflicts(Record):
    """Proof k says ``bound + sum rate * x <= 0`` or, if it `has_costs`, at most the cutoff."""

    root: Domain
    variable: Ints
    rate: Floats
    length: Ints
    bound: Floats
    has_costs: Flags
    was_useful: Flags  # since `oldest` last came by
    oldest: int
    is_on: bool

    def __init__(self, root: Domain) -> None:
        self.root, self.length, self.bound = root, np.zeros(PROOFS, np.int32), np.empty(PROOFS)
        self.variable, self.rate = np.empty(PROOFS * LONGEST, np.int32), np.empty(PROOFS * LONGEST)
        self.has_costs, self.was_useful = np.zeros((2, PROOFS), bool)


@kernel
def learn_conflict(
    conflicts: Conflicts, lp: Simplex, duals: Floats, sign: float, has_costs: bool, bound: float
) -> None:
    """`bound` is the safe bound of ``sign * duals`` under the bounds that `lp` has."""
    if not conflicts.is_on:
        return
    while conflicts.was_useful[conflicts.oldest]:
        conflicts.was_useful[conflicts.oldest] = False
        conflicts.oldest = (conflicts.oldest + 1) % PROOFS
    root, k, length = conflicts.root, conflicts.oldest, 0
    conflicts.length[k] = 0
    for j in range(lp.columns):
        if lp.model_lower[j] > root.lower[j] or lp.model_upper[j] < root.upper[j]:
            rate = has_costs * lp.model_cost[j] - sign * dot_column(lp.matrix, j, duals)
            here = lp.model_lower[j] if rate > 0.0 else lp.model_upper[j]
            loss = rate * (here - (root.lower[j] if rate > 0.0 else root.upper[j]))
            if length == LONGEST or not root.upper[j] - root.lower[j] < WIDEST:
                return
            if loss > 1e-9:
                conflicts.variable[k * LONGEST + length] = j
                conflicts.rate[k * LONGEST + length], length = rate, length + 1
                bound -= rate * here + 1e-12 * abs(rate) * (WIDEST + abs(here))
            else:
                bound -= max(loss, 0.0)
    conflicts.length[k], conflicts.bound[k], conflicts.has_costs[k] = length, bound, has_costs
    conflicts.oldest = (k + 1) % PROOFS


@kernel
def apply_conflicts(conflicts: Conflicts, domain: Domain, cutoff: float) -> bool:
    """False if a proof closes the node. The rows of any variable that it narrows are queued."""
    for k in range(PROOFS * conflicts.is_on):
        first, last = k * LONGEST, k * LONGEST + conflicts.length[k]
        room, widest = (cutoff if conflicts.has_costs[k] else 0.0) - conflicts.bound[k], 0.0
        for entry in range(first, last):
            j, rate = conflicts.variable[entry], conflicts.rate[entry]
            one, other = rate * domain.lower[j], rate * domain.upper[j]
            room, widest = room - min(one, other), max(widest, abs(one - other))
        if last > first and room < widest:
            conflicts.was_useful[k] = True
            if room < 0.0:
                return False
            for entry in range(first, last):
                j, rate = conflicts.variable[entry], conflicts.rate[entry]
                own = domain.lower[j] if rate > 0.0 else domain.upper[j]
                limit_reach(domain, j, rate, own + room / rate + np.copysign(DUAL_MARGIN, rate))
    return True


@kernel
def enter_child(
    domain: Domain, conflicts: Conflicts, j: int, value: float, is_up: bool, cutoff: float
) -> bool:
    """Impose a branch, and draw the consequences. False if they close the node."""
    is_feasible = j == NONE or round_towards(domain, j, value, is_up)
    is_feasible = propagate(domain, is_feasible and narrow_by_cutoff(domain, cutoff))
    return propagate(domain, is_feasible and apply_conflicts(conflicts, domain, cutoff))
