"""The whole solutions of equations are one point plus the whole multiples of some directions. Each
equation uses up one direction, after Euclid's algorithm has cleared it from the others. That is the
way to Hermite's normal form, in exact arithmetic."""

from collections import defaultdict
from collections.abc import Iterable

MOST_WORK, MOST_ENTRIES = 2_000_000, 2000
Vector = dict[int, int]


class Lattice:
    def __init__(self, variables: Iterable[int]) -> None:
        self.point: Vector = defaultdict(int)
        self.directions, self.work = [{j: 1} for j in variables], 0

    def impose(self, terms: Vector, side: int) -> bool:
        """False if no whole solution is left."""
        rates = [product(terms, direction) for direction in self.directions]
        self.work += len(terms) * len(rates)
        self.clear_all_but_one(rates)
        missing, rate = side - product(terms, self.point), sum(rates)
        if missing % rate if rate else missing:
            return False
        if rate:
            add_multiple(self.point, missing // rate, self.directions.pop(rates.index(rate)))
        return True

    def clear_all_but_one(self, rates: list[int]) -> None:
        directions = self.directions
        while len(moving := [k for k, rate in enumerate(rates) if rate]) > 1:
            least = min(moving, key=lambda k: (abs(rates[k]), len(directions[k])))
            for k in moving:
                if k != least:
                    times = (2 * rates[k] + rates[least]) // (2 * rates[least])
                    add_multiple(directions[k], -times, directions[least])
                    rates[k] -= times * rates[least]
                    self.work += len(directions[least]) * (1 + times.bit_length() // 30)


def product(terms: Vector, vector: Vector) -> int:
    return sum(size * vector.get(j, 0) for j, size in terms.items())


def add_multiple(vector: Vector, times: int, other: Vector) -> None:
    for j, size in other.items():
        vector[j] = vector.get(j, 0) + times * size
