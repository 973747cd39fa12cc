"""The whole ratio test of a candidate. The solver lists only what is within its reach."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lpkit.classroom.tableau.numbers import Number, Tableau
from lpkit.core.lp_data import AT_LOWER, BASIC, FIXED, MAY_FALL, MAY_RISE

ZERO_PIVOT = 1e-9
"""The solver's ratio test takes a smaller entry for zero."""


@dataclass(frozen=True)
class Limit:
    """What a variable does to the step: it ends it at `ratio`, or never if that is None."""

    variable: int
    entry: Number | None  # in the tableau; None for the entering variable's own bound
    reason: str
    gap: Number | None = None
    slope_loss: Number = math.inf
    is_rising: bool = True
    bound: Number | None = None  # that it reaches, in the primal simplex

    @property
    def rate(self) -> Number:
        return 1 if self.entry is None else max(self.entry, -self.entry)

    @property
    def ratio(self) -> Number | None:
        return None if self.gap is None else self.gap / self.rate

    def is_overrun_at(self, step: float) -> bool:
        if self.gap is None:
            return False
        return step * self.rate - self.gap > 1e-9 + 1e-13 * self.gap


def limits_of(tableau: Tableau, priced: int) -> list[Limit]:
    if tableau.state.is_opening:
        return list(opening_limits(tableau, priced))
    limits = primal_limits if tableau.state.is_primal else dual_limits
    return list(limits(tableau, priced))


def opening_limits(tableau: Tableau, auxiliary: int) -> Iterator[Limit]:
    """The auxiliary variable rises until the last row holds, so the largest ratio ends the step."""
    for j, entry in zip(tableau.basic.tolist(), tableau.column(auxiliary), strict=True):
        if tableau.state.is_violated[j]:
            bound = tableau.lower[j] if entry < 0 else tableau.upper[j]
            yield Limit(j, entry, "turns feasible", tableau.violation(j), bound=bound)
        else:
            yield Limit(j, entry, "is feasible already")


def primal_limits(tableau: Tableau, entering: int) -> Iterator[Limit]:
    direction = tableau.direction(entering)
    for j, entry in zip(tableau.basic.tolist(), tableau.column(entering), strict=True):
        if abs(entry) <= ZERO_PIVOT:
            yield Limit(j, entry, "does not move")
        else:
            yield from bounds_ahead(tableau, j, entry, is_rising=direction * entry < 0)
    width = tableau.upper[entering] - tableau.lower[entering]
    if width < math.inf:
        other = tableau.upper[entering] if direction > 0 else tableau.lower[entering]
        yield Limit(
            entering, None, "reaches its other bound", width, math.inf, direction > 0, other
        )


def bounds_ahead(tableau: Tableau, j: int, entry: Number, is_rising: bool) -> Iterator[Limit]:
    """In phase I, a variable beyond one bound may reach that one and then the other."""
    ends = [("lower", tableau.lower[j]), ("upper", tableau.upper[j])]
    (back_side, back), (side, bound) = ends if is_rising else ends[::-1]
    verb, value = "rises" if is_rising else "falls", tableau.value[j]
    gap = bound - value if is_rising else value - bound
    loss = max(entry, -entry) if tableau.seeks_feasibility else math.inf
    if tableau.state.is_violated[j]:
        if gap < 0:
            yield Limit(j, entry, f"{verb} further from its bounds")
            return
        reason = f"{verb} to its {back_side} bound and turns feasible"
        losses = 2 if back == bound else 1  # a fixed variable passes both bounds at once
        yield Limit(j, entry, reason, tableau.violation(j), losses * loss, is_rising, back)
        if gap == math.inf or back == bound:
            return
    if gap == math.inf:
        yield Limit(j, entry, f"{verb}, and has no {side} bound")
    else:
        yield Limit(j, entry, f"{verb} to its {side} bound", max(gap, 0), loss, is_rising, bound)


def dual_limits(tableau: Tableau, leaving: int) -> Iterator[Limit]:
    must_rise, entries = tableau.value[leaving] < tableau.lower[leaving], tableau.row(leaving)
    for j in np.flatnonzero(tableau.basis_status != BASIC).tolist():
        entry, status = entries[j], tableau.basis_status[j]
        way, verb = (MAY_RISE, "rise") if (entry < 0) == must_rise else (MAY_FALL, "fall")
        if abs(entry) <= ZERO_PIVOT:
            yield Limit(j, entry, "has no effect on the row")
        elif status == FIXED:
            yield Limit(j, entry, "is fixed")
        elif not status & way:
            side = "lower" if status == AT_LOWER else "upper"
            yield Limit(j, entry, f"would have to {verb}, but is at its {side} bound")
        else:
            loss = abs(entry) * (tableau.upper[j] - tableau.lower[j])
            yield Limit(j, entry, f"may {verb}", abs(tableau.steering[j]), loss, way == MAY_RISE)


def overrun_by(tableau: Tableau, priced: int, limits: list[Limit], end: Limit) -> Limit | None:
    """The breakpoint that forbids a step as far as `end`, if there is one."""
    state = tableau.state
    slope = abs(tableau.steering[priced]) if state.is_primal else tableau.violation(priced)
    passed = [limit for limit in limits if limit.is_overrun_at(float(end.ratio or 0))]
    for limit in sorted(passed, key=lambda limit: limit.ratio or 0):
        slope -= limit.slope_loss
        if slope <= ZERO_PIVOT or not state.may_pass:
            return limit
    return None
