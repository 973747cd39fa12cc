"""Verdicts without rounding, from a dense tableau of fractions. It uses none of lpkit's solver."""

import heapq
import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import lpkit

INF = math.inf
Number = Fraction | float  # a float is infinite
Ranges = dict[int, tuple[Number, Number]]  # by variable, and after those by row


class Verdict(NamedTuple):
    status: str
    optimum: Fraction | None = None
    x: list[Fraction] | None = None


class TooHard(Exception):
    """The oracle has reached its limit on work."""


def exact(number: float) -> Number:
    """The shortest decimal that gives this float."""
    return Fraction(repr(float(number))) if math.isfinite(number) else float(number)


def as_held(number: float) -> Number:
    """The float itself, in which 0.1 is a little more than a tenth."""
    return Fraction(number) if math.isfinite(number) else float(number)


def exact_verdict(
    problem: lpkit.Problem, most_work: float = INF, exact: Callable[[float], Number] = exact
) -> Verdict:
    """Plain branch and bound, which branches on the conditions too."""
    model, tickets = ExactModel(problem, most_work, exact), itertools.count()
    waiting = [(-INF, 0, model.root)]
    best = Verdict("INFEASIBLE")
    while waiting:
        bound, _, ranges = heapq.heappop(waiting)
        if best.optimum is not None and bound >= best.optimum:
            break
        status, least, x = model.minimum(ranges)
        if x is None:
            continue
        children = model.branches(ranges, x, is_unbounded=least is None)
        if not children and least is None:
            return Verdict("UNBOUNDED")
        if not children and (best.optimum is None or least < best.optimum):
            best = Verdict(status, least, x)
        for child in children:
            heapq.heappush(waiting, (-INF if least is None else least, -next(tickets), child))
    return best if best.optimum is None else best._replace(optimum=model.sign * best.optimum)


def enumerated(problem: lpkit.Problem) -> Verdict:
    """For small whole numbers, with narrow bounds on all variables, and no conditions."""
    widths = (problem.upper - problem.lower + 1).astype(int)
    points = np.indices(widths).reshape(len(widths), -1).T + problem.lower
    sums = points @ problem.A.toarray().T
    points = points[((problem.row_lower <= sums) & (sums <= problem.row_upper)).all(axis=1)]
    if not len(points):
        return Verdict("INFEASIBLE")
    x = points[(np.argmax if problem.sense == "max" else np.argmin)(points @ problem.c)]
    return Verdict("OPTIMAL", exact(x @ problem.c + problem.offset), list(map(exact, x)))


class ExactModel:
    def __init__(
        self, problem: lpkit.Problem, most_work: float, exact: Callable[[float], Number]
    ) -> None:
        self.offset = exact(problem.offset)
        self.problem, self.columns, self.work_left = problem, len(problem.c), most_work
        self.sign = -1 if problem.sense == "max" else 1
        self.cost = [self.sign * exact(cost) for cost in problem.c]
        self.lines = [list(map(exact, line)) for line in problem.A.toarray()]
        lower, upper = (
            np.r_[problem.lower, problem.row_lower],
            np.r_[problem.upper, problem.row_upper],
        )
        self.own = dict(enumerate(zip(map(exact, lower), map(exact, upper), strict=True)))
        self.root = dict(self.own)
        for j in problem.semicontinuous:
            self.root[j] = min(self.own[j][0], 0), max(self.own[j][1], 0)
        for i, _, _ in problem.indicators:
            self.root[self.columns + i] = -INF, INF

    def spend(self, work: int) -> None:
        """It is counted in entries of the tableau."""
        self.work_left -= work + 10
        if self.work_left < 0:
            raise TooHard

    def branches(self, ranges: Ranges, x: list[Fraction], is_unbounded: bool) -> list[Ranges]:
        """None if `x` is a solution. A ray may break any condition that is not yet decided."""

        def child(*limits: tuple[int, Number, Number]) -> Ranges:
            return ranges | {
                k: (max(ranges[k][0], low), min(ranges[k][1], high)) for k, low, high in limits
            }

        problem, cases = self.problem, []
        for j in np.flatnonzero(problem.integer).tolist():
            if x[j].denominator > 1:
                return [child((j, -INF, math.floor(x[j]))), child((j, math.ceil(x[j]), INF))]
        for j in problem.semicontinuous:
            cases.append([[(j, 0, 0)], [(j, *self.own[j])]])
        for i, j, on in problem.indicators:
            row = self.columns + i
            cases.append([[(j, 1 - on, 1 - on)], [(j, on, on), (row, *self.own[row])]])
        for kind, members, *_ in problem.sos:
            firsts = range(max(len(members) - kind, 0) + 1)
            cases.append([[(j, 0, 0) for j in members[:k] + members[k + kind :]] for k in firsts])
        values = x + [dot(line, x) for line in self.lines]
        for choices in cases:
            children = [child(*limits) for limits in choices]
            is_met = any(all(low <= values[k] <= high for k, low, high in it) for it in choices)
            if not (ranges in children if is_unbounded else is_met):
                return children
        return []

    def minimum(self, ranges: Ranges) -> Verdict:
        """By Chvátal's form, max c'z subject to A z <= b and z >= 0, with x = origin + basis z."""
        n = self.columns
        if any(low > high for low, high in ranges.values()):
            return Verdict("INFEASIBLE")
        origin = [Fraction(ranges[j][0] if ranges[j][0] > -INF else 0) for j in range(n)]
        unfixed = [j for j in range(n) if ranges[j][0] < ranges[j][1]]
        parts = [(j, 1) for j in unfixed] + [(j, -1) for j in unfixed if ranges[j][0] == -INF]
        lines = [(line, *ranges[n + i]) for i, line in enumerate(self.lines)]
        lines += [([Fraction(k == j) for k in range(n)], -INF, ranges[j][1]) for j in unfixed]
        rows = [
            [side * (bound - dot(a, origin)), *(-a[j] if side == s else a[j] for j, s in parts)]
            for a, low, high in lines
            for side, bound in ((-1, low), (1, high))
            if abs(bound) < INF
        ]
        status, z = maximum([Fraction(0), *(-s * self.cost[j] for j, s in parts)], rows, self.spend)
        if z is None:
            return Verdict(status)
        for (j, s), value in zip(parts, z, strict=True):
            origin[j] += s * value
        least = dot(self.cost, origin) + self.sign * self.offset
        return Verdict(status, least if status == "OPTIMAL" else None, origin)


def dot(line: list[Fraction], x: list[Fraction]) -> Fraction:
    return sum((a * value for a, value in zip(line, x, strict=True) if a and value), Fraction(0))


def maximum(
    objective: list[Fraction], rows: list[list[Fraction]], spend: Callable[[int], None]
) -> tuple[str, list[Fraction] | None]:
    """The status, and an optimal or else a feasible point. Each row of the dictionary is a constant
    and the coefficients of the nonbasic variables. The criss-cross method needs no phases: it mends
    the violation of least index."""
    status = "OPTIMAL"
    nonbasic = list(range(len(objective)))
    basic = list(range(len(objective), len(objective) + len(rows)))
    while True:
        spend(len(rows) * len(objective))
        low = [(basic[i], i, None) for i, row in enumerate(rows) if row[0] < 0]
        gaining = [(nonbasic[k], None, k) for k in range(1, len(objective)) if objective[k] > 0]
        if not low and not gaining:
            values = {variable: row[0] for variable, row in zip(basic, rows, strict=True)}
            return status, [values.get(k, Fraction(0)) for k in range(1, len(objective))]
        _, i, k = min(low + gaining)
        if k is None:
            helps = [(nonbasic[k], k) for k in range(1, len(objective)) if rows[i][k] > 0]
            if not helps:
                return "INFEASIBLE", None
            k = min(helps)[1]
        elif blocks := [(basic[i], i) for i, row in enumerate(rows) if row[k] < 0]:
            i = min(blocks)[1]
        else:
            status, objective = "UNBOUNDED", [Fraction(0)] * len(objective)  # if it is feasible
            continue
        solved = [-entry / rows[i][k] for entry in rows[i]]
        solved[k] = 1 / rows[i][k]
        for row in (objective, *rows[:i], *rows[i + 1 :]):
            if factor := row[k]:
                row[k] = Fraction(0)
                row[:] = [
                    own + factor * new if new else own for own, new in zip(row, solved, strict=True)
                ]
        rows[i], basic[i], nonbasic[k] = solved, nonbasic[k], basic[i]
