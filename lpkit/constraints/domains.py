"""The values that each variable may still take, and what the rows make of a change to them."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lpkit.constraints.rows import Bound, Row, is_infinite

VISITS_PER_ROW = 30


class Conflict(Exception):
    """The domains hold no solution."""


class Domain(NamedTuple):
    """The integers from `lower` to `upper`, without the holes, which lie strictly inside."""

    lower: Bound
    upper: Bound
    holes: frozenset[int] = frozenset()

    def is_finite(self) -> bool:
        return not (is_infinite(self.lower) or is_infinite(self.upper))


class Domains:
    """Every change goes on the trail, so that the search can take it back."""

    def __init__(self, domains: list[Domain], rows: list[Row], watch: Callable[[], None]) -> None:
        self.of, self.rows, self.watch = domains, rows, watch
        self.rows_of: list[list[int]] = [[] for _ in domains]
        for i, row in enumerate(rows):
            for j, _ in row.terms:
                self.rows_of[j].append(i)
        self.trail: list[tuple[int, Domain]] = []
        self.queue: deque[int] = deque()
        self.queued: set[int] = set()

    def undo(self, mark: int) -> None:
        self.queue.clear()
        self.queued.clear()
        while len(self.trail) > mark:
            j, self.of[j] = self.trail.pop()

    def wake(self, rows: Iterable[int]) -> None:
        self.queue.extend([i for i in rows if i not in self.queued])
        self.queued.update(rows)

    def narrow(self, j: int, lower: Bound, upper: Bound, without: Iterable[int] = ()) -> None:
        old = self.of[j]
        lower, upper, holes = max(lower, old.lower), min(upper, old.upper), old.holes.union(without)
        while lower in holes:
            lower += 1
        while upper in holes:
            upper -= 1
        if lower > upper:
            raise Conflict
        new = Domain(lower, upper, frozenset(hole for hole in holes if lower < hole < upper))
        if new != old:
            self.trail.append((j, old))
            self.of[j] = new
        if (lower, upper) != (old.lower, old.upper):
            self.wake(self.rows_of[j])

    def propagate(self) -> None:
        """Work off the queue. Wide domains can creep for ever, so late visits only check."""
        visits = VISITS_PER_ROW * len(self.rows) + 100
        while self.queue:
            if visits % 32 == 0:
                self.watch()
            i, visits = self.queue.popleft(), visits - 1
            self.queued.remove(i)
            row = self.rows[i]
            if row.forbidden or row.lower == row.upper:
                self.propagate_values(row)
            if not is_infinite(row.upper):
                self.propagate_side(row, 1, int(row.upper), visits > 0)
            if not is_infinite(row.lower):
                self.propagate_side(row, -1, -int(row.lower), visits > 0)

    def least_sum(self, row: Row, sign: int) -> tuple[int, list[int]]:
        """The least of ``sign * sum`` over the terms that have a least, and the other variables."""
        least, unlimited = 0, []
        for j, coefficient in row.terms:
            bound = self.of[j].lower if sign * coefficient > 0 else self.of[j].upper
            if isinstance(bound, float):
                unlimited.append(j)
            else:
                least += sign * coefficient * bound
        return least, unlimited

    def propagate_side(self, row: Row, sign: int, limit: int, may_narrow: bool) -> None:
        """For ``sign * sum <= limit``: no term can exceed its least by more than the room left."""
        least, unlimited = self.least_sum(row, sign)
        room = limit - least
        if room < 0 and not unlimited:
            raise Conflict
        if len(unlimited) > 1 or not may_narrow:
            return
        for j, coefficient in row.terms:
            if unlimited and j != unlimited[0]:
                continue
            (lower, upper, _), reach = self.of[j], room // abs(coefficient)
            if sign * coefficient > 0:
                if (most := (0 if unlimited else lower) + reach) < upper:
                    self.narrow(j, lower, most)
            elif (fewest := (0 if unlimited else upper) - reach) > lower:
                self.narrow(j, fewest, upper)

    def propagate_values(self, row: Row) -> None:
        """The open terms reach only multiples of their common divisor, and the last open variable
        must keep the sum off the forbidden values."""
        fixed_sum, open_terms = 0, []
        for j, coefficient in row.terms:
            lower, upper, _ = self.of[j]
            if lower == upper:
                fixed_sum += coefficient * int(lower)
            else:
                open_terms.append((j, coefficient))
        if not open_terms:
            if fixed_sum in row.forbidden:
                raise Conflict
            return
        divisor = math.gcd(*(coefficient for _, coefficient in open_terms))
        if row.lower == row.upper and (row.lower - fixed_sum) % divisor:
            raise Conflict
        if len(open_terms) == 1 and row.forbidden:
            j, coefficient = open_terms[0]
            rests = (value - fixed_sum for value in row.forbidden)
            holes = [rest // coefficient for rest in rests if rest % coefficient == 0]
            self.narrow(j, -math.inf, math.inf, holes)
