"""An open node keeps only the bounds in which it differs from the root."""

import numpy as np

from lpkit.methods.integer.propagation.domain import Domain, move_bounds
from lpkit.numerics.jit import Floats, Ints, kernel

Changes = tuple[Ints, Floats]
"""The variables whose bounds are not the root's, and the lower and the upper bound of each."""


def changes_of(domain: Domain, root: Domain) -> Changes:
    variables, bounds = (
        np.empty(count := count_changes(domain, root), np.int32),
        np.empty(2 * count),
    )
    copy_changes(domain, root, variables, bounds)
    return variables, bounds


@kernel
def count_changes(domain: Domain, root: Domain) -> int:
    count = 0
    for j in range(len(root.lower)):
        count += (domain.lower[j] != root.lower[j]) | (domain.upper[j] != root.upper[j])
    return count


@kernel
def copy_changes(domain: Domain, root: Domain, variables: Ints, bounds: Floats) -> None:
    k = 0
    for j in range(len(root.lower)):
        if domain.lower[j] != root.lower[j] or domain.upper[j] != root.upper[j]:
            variables[k], bounds[2 * k], bounds[2 * k + 1] = j, domain.lower[j], domain.upper[j]
            k += 1


@kernel
def load_changes(domain: Domain, root: Domain, variables: Ints, bounds: Floats) -> bool:
    """False if the root has since been narrowed so far that nothing is left."""
    k = 0
    for j in range(len(root.lower)):
        lower, upper = root.lower[j], root.upper[j]
        if k < len(variables) and variables[k] == j:
            lower, upper, k = max(bounds[2 * k], lower), min(bounds[2 * k + 1], upper), k + 1
        if lower > upper:
            return False
        if lower != domain.lower[j] or upper != domain.upper[j]:
            move_bounds(domain, j, lower, upper, False)
    return True
