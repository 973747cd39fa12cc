"""Conditions that no row states: a binary's value holds another variable at zero."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from lpkit.numerics.jit import Flags, Floats, Ints, Longs, Record, kernel


class Switches(Record):
    """While `literal[k]` is true, `variable[k]` is zero. Literal ``2 j + v`` says that the binary j
    has the value v."""

    literal: Ints
    variable: Ints
    start: Ints  # by literal, up to the last that has any: where its switches begin

    def __init__(self, pairs: Iterable[tuple[int, int]]) -> None:
        self.literal, self.variable = np.array(sorted(pairs), np.int32).reshape(-1, 2).T.copy()
        literals = np.arange(self.literal.max(initial=-1) + 2)
        self.start = np.searchsorted(self.literal, literals).astype(np.int32)

    def are_on(self, x: Floats) -> Flags:
        return np.rint(x[self.literal // 2]) == self.literal % 2

    def held_at(self, x: Floats, bounds: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        """The bounds, with the switches thrown as the binaries of `x` say."""
        (lower, upper), held = (it.copy() for it in bounds), self.variable[self.are_on(x)]
        lower[held], upper[held] = np.maximum(lower[held], 0.0), np.minimum(upper[held], 0.0)
        return lower, upper

    def broken_at(self, x: Floats, tolerance: float) -> NDArray[np.intp]:
        """The binaries that should hold a variable at zero, but do not."""
        found = np.empty(len(self.literal), np.int64)
        return found[: list_broken(self, x, tolerance, found)] if len(found) else found


@kernel
def list_broken(switches: Switches, x: Floats, tolerance: float, found: Longs) -> int:
    count = 0
    for k in range(len(switches.literal)):
        j, value = switches.literal[k] // 2, switches.literal[k] % 2
        is_new = count == 0 or found[count - 1] != j
        if is_new and np.rint(x[j]) == value and abs(x[switches.variable[k]]) > tolerance:
            found[count], count = j, count + 1
    return count


NO_SWITCHES = Switches([])
