"""Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011).

The *orbit* of a variable is the set of those that symmetries can take it to. If any of them is
above a value, then a solution just as good has this one above it. So the down branch may hold the
whole orbit down. The up branch goes on with the symmetries that leave the variable in its place.
"""

import numpy as np

from lpkit.methods.integer.propagation.domain import Domain, narrow, propagate
from lpkit.numerics.jit import Longs, kernel


class Group:
    """Symmetries of a node. Each of the `generators` has the image of every variable, and `orbit`
    has the first variable of its orbit."""

    def __init__(self, generators: list[Longs]) -> None:
        self.generators, self.orbit = generators, np.arange(len(generators[0]))
        for image in generators:
            join_orbits(self.orbit, image)

    def leaving_in_place(self, j: int) -> "Group | None":
        """Swaps of machine 1 with 2 and of 1 with 3 both move a variable of machine 1. Done in
        turn they swap 2 and 3, which does not."""
        moving = [image for image in self.generators if image[j] != j]
        if not moving:
            return self
        kept, first = [image for image in self.generators if image[j] == j], moving[0]
        for image in moving[1:]:
            conjugate = np.empty_like(image)
            conjugate[first] = first[image]
            kept += [conjugate] if conjugate[j] == j else []
        return Group(kept) if kept else None


@kernel
def join_orbits(orbit: Longs, image: Longs) -> None:
    """Union and find, with the least member as the root."""
    for j in range(len(image)):
        one, other = j, image[j]
        while orbit[one] != one:
            one = orbit[one]
        while orbit[other] != other:
            other = orbit[other]
        orbit[max(one, other)] = min(one, other)
    for j in range(len(image)):
        orbit[j] = orbit[orbit[j]]


@kernel
def share_bounds(domain: Domain, orbit: Longs) -> bool:
    """A bound of one integer holds for its whole orbit. False if that closes the node."""
    is_feasible = True
    for is_back in (False, True):  # to each orbit's first variable, and back from it
        for j in range(len(orbit)):
            source, target = (orbit[j], j) if is_back else (j, orbit[j])
            if source != target and domain.model.integer[j]:
                is_feasible &= narrow(domain, target, domain.lower[source], domain.upper[source])
    return propagate(domain, is_feasible)
