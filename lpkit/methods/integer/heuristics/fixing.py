"""Fix-and-propagate: give one integer after another the value nearest to a target, and let the rows
narrow the choice for the rest. A value that they refuse is ruled out, and the next is tried."""

import numpy as np

from lpkit.methods.integer.propagation.domain import (
    Domain,
    keep_changes,
    narrow,
    propagate,
    undo_changes,
)
from lpkit.methods.integer.propagation.probing import work_budget
from lpkit.numerics.jit import Floats, Longs, kernel


def fix_and_propagate(domain: Domain, order: Longs, x: Floats) -> bool:
    """Rounds `x` in place. False if the rows could not be met. The domain is left as it was."""
    bounds = domain.copy_of_bounds()
    is_consistent = fix_in_turn(
        domain, *domain.copy_of_bounds(), order, x, work_budget(domain.model)
    )
    domain.restore(bounds)
    return is_consistent


@kernel
def fix_in_turn(
    domain: Domain, lower: Floats, upper: Floats, order: Longs, x: Floats, most_work: int
) -> bool:
    """A variable without a possible value is passed over, so that the point is still worth a
    repair."""
    is_consistent, budget = True, domain.work + most_work
    keep_changes(domain, lower, upper)
    for k in range(len(order)):
        j = order[k]
        value = min(max(np.rint(x[j]), lower[j]), upper[j])
        if lower[j] < upper[j] and domain.work < budget:
            other = value + 1.0 if value == lower[j] else value - 1.0
            if not holds_at(domain, lower, upper, j, value):
                is_possible = holds_at(domain, lower, upper, j, other)
                value, is_consistent = other if is_possible else value, is_consistent & is_possible
        x[j] = value
    return is_consistent


@kernel
def holds_at(domain: Domain, lower: Floats, upper: Floats, j: int, value: float) -> bool:
    is_possible = propagate(domain, narrow(domain, j, value, value))
    if is_possible:
        keep_changes(domain, lower, upper)
    else:
        undo_changes(domain, lower, upper)
    return is_possible
