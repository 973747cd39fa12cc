"""Depth-first search that halves a domain and propagates, and optimisation on top of it."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from lpkit.constraints.domains import Conflict, Domains
from lpkit.constraints.rows import Bound, Row, is_infinite

FIRST_WIDTH, WIDENING = 8, 4


class Branch(NamedTuple):
    """A variable's new bounds, below the branches that led to it."""

    parent: "Branch | None"
    variable: int
    lower: Bound
    upper: Bound


class Unbounded(Exception):
    """The objective improves without end."""


class Search:
    def __init__(self, domains: Domains) -> None:
        self.domains, self.nodes = domains, 0
        self.prefers_high: set[int] = set()
        self.postponed: deque[tuple[Branch | None, int]] = deque()

    def start_at(self, branch: Branch | None) -> bool:
        """Set the domains up afresh, for the root or a postponed branch. False on a conflict."""
        domains, rows = self.domains, self.domains.rows
        domains.undo(0)
        if any(part.lower > part.upper for part in domains.of) or any(map(Row.is_empty, rows)):
            return False
        domains.wake(range(len(rows)))
        path = []
        while branch is not None:
            path.append(branch)
            branch = branch.parent
        return self.enter(*path)

    def enter(self, *branches: Branch) -> bool:
        self.nodes += 1
        self.domains.watch()
        try:
            for _, variable, lower, upper in branches:
                self.domains.narrow(variable, lower, upper)
            self.domains.propagate()
        except Conflict:
            return False
        return True

    def solutions(self) -> Iterator[list[int]]:
        """Each solution once. An infinite domain is searched for `width` values and the rest is
        postponed, so that every solution is reached in finite time."""
        self.postponed = deque([(None, FIRST_WIDTH)])
        while self.postponed:
            top, width = self.postponed.popleft()
            if self.start_at(top):
                yield from self.solutions_below(top, width)

    def solutions_below(self, branch: Branch | None, width: int) -> Iterator[list[int]]:
        domains, stack = self.domains, list[tuple[int, Branch]]()
        while True:
            if (variable := self.choose_variable()) is None:
                yield [int(domain.lower) for domain in domains.of]
            else:
                children = self.split(branch, variable, width)
                stack += [(len(domains.trail), child) for child in reversed(children)]
            while stack:
                mark, branch = stack.pop()
                domains.undo(mark)
                if self.enter(branch):
                    break
            else:
                return

    def choose_variable(self) -> int | None:
        """First fail: the open variable with the fewest values."""
        best, fewest = None, math.inf
        for j, domain in enumerate(self.domains.of):
            lower, upper, holes = domain
            if lower != upper:
                size = upper - lower + 1 - len(holes) if domain.is_finite() else math.inf
                if size == 2:
                    return j
                if size < fewest or best is None:
                    best, fewest = j, size
        return best

    def split(self, parent: Branch | None, j: int, width: int) -> list[Branch]:
        lower, upper, _ = domain = self.domains.of[j]
        if domain.is_finite():
            middle = (lower + upper) // 2
            halves = [Branch(parent, j, lower, middle), Branch(parent, j, middle + 1, upper)]
            return halves[::-1] if j in self.prefers_high else halves
        anchor = next((bound for bound in (lower, upper) if not is_infinite(bound)), 0)
        for rest in ((lower, anchor - width - 1), (anchor + width + 1, upper)):
            if rest[0] <= rest[1]:
                self.postponed.append((Branch(parent, j, *rest), WIDENING * width))
        return [Branch(parent, j, anchor - width, anchor + width)]

    def improvements(self, objective: Row, sign: int) -> Iterator[list[int]]:
        """Solutions with ever less of ``sign * sum``. Each search demands twice the gain of the
        last, but at most half of what may be left. At the end the row is held at its optimum."""
        self.prefers_high = {j for j, coefficient in objective.terms if sign * coefficient < 0}
        bounds, found = (objective.lower, objective.upper), list[list[int]]()
        best, gain, impossible = 0, 1, None
        while impossible is None or impossible + 1 < best:
            target = best - gain
            if impossible is not None:
                target = max(target, (impossible + best) // 2)
            objective.lower, objective.upper = bounds
            if found:
                objective.require("LE" if sign > 0 else "GE", sign * target)
            if (values := next(self.solutions(), None)) is not None:
                yield values
                if any(self.is_ray(earlier, values, objective, bounds) for earlier in found):
                    raise Unbounded
                best, gain = sign * objective.activity(values), 2 * gain if found else 1
                found.append(values)
            elif found:
                impossible = target
            else:
                return
        objective.lower = objective.upper = sign * best

    def is_ray(
        self, start: list[int], end: list[int], objective: Row, bounds: tuple[Bound, Bound]
    ) -> bool:
        """Whether the step between two solutions can be repeated for ever. A forbidden value
        stops only one of the repeats."""
        self.domains.undo(0)
        self.domains.watch()
        step = [to - origin for origin, to in zip(start, end, strict=True)]
        moves = [(move, part[:2]) for move, part in zip(step, self.domains.of, strict=True)]
        for row in self.domains.rows:
            moves.append(
                (row.activity(step), bounds if row is objective else (row.lower, row.upper))
            )
        return all(move == 0 or is_infinite(sides[move > 0]) for move, sides in moves)
