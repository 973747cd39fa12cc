"""Ways to an integer solution without searching: rounding, diving, and repair of a given start."""

import numpy as np
from numpy.typing import NDArray

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.candidates import unsettled
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.propagation.domain import narrow, propagate, round_towards
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.simplex import state
from lpkit.methods.simplex.resolve.edits import load_basis
from lpkit.numerics.jit import Flags, Floats, kernel

SHORT_DIVE = 50
DIVING_WORK = 1_000_000_000
HASTE = 8
"""After every so many steps, a dive rounds one more variable at a time."""


class Diving:
    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, inttol: float) -> None:
        self.relaxation, self.domain, self.incumbent = relaxation, relaxation.domain, incumbent
        self.model, self.inttol = self.domain.model, inttol
        self.rounded, self.activity = np.empty(self.model.columns), np.empty(self.model.rows)
        # A row locks a variable in a direction in which moving it could violate the row.
        A = self.model.matrix.to_scipy()
        floors, ceilings = (
            np.isfinite(self.model.row_lower) * 1.0,
            np.isfinite(self.model.row_upper) * 1.0,
        )
        self.up_locks = (A > 0).T @ ceilings + (A < 0).T @ floors
        self.down_locks = (A > 0).T @ floors + (A < 0).T @ ceilings
        self.dives = self.iterations = self.work = 0

    def most_work(self) -> int:
        """For one dive."""
        return DIVING_WORK + self.relaxation.first_work

    def round(self) -> None:
        objective = round_within_rows(self.model, self.relaxation.x, self.rounded, self.activity)
        is_promising = objective <= self.incumbent.cutoff and objective < np.inf
        if is_promising and not len(self.domain.switches.broken_at(self.rounded, self.inttol)):
            self.incumbent.offer(self.rounded)

    def dive(self, guide: Floats | None = None) -> None:
        """Round one variable after another, solving again each time; then return to the node."""
        relaxation, monitor = self.relaxation, self.relaxation.monitor
        bounds, basis, before = self.domain.copy_of_bounds(), relaxation.basis(), monitor.iterations
        self.dives += 1
        start = relaxation.total_work()
        for depth in range(2 * self.model.columns):
            candidates = unsettled(relaxation, self.inttol)
            if not len(candidates):
                self.incumbent.offer(relaxation.x)
            if not len(candidates) or monitor.reason_to_stop():
                break
            if relaxation.total_work() - start > self.most_work():
                break
            if depth > SHORT_DIVE and len(candidates) * 20 < depth:  # it only goes round in circles
                break
            self.round()
            variables, is_up = self.best_roundings(candidates, guide, 1 + depth // HASTE)
            values, parent = relaxation.x[variables], self.domain.copy_of_bounds()
            roundings = list(zip(variables.tolist(), values.tolist(), is_up.tolist(), strict=True))
            if not self.step(roundings):
                self.domain.restore(parent)
                j, value, went_up = roundings[0]
                if not self.step([(j, value, went_up ^ (len(roundings) == 1))]):
                    break
        self.work += relaxation.total_work() - start
        self.iterations += monitor.iterations - before + 10
        self.domain.restore(bounds)
        load_basis(relaxation.lp, basis)

    def best_roundings(
        self, candidates: NDArray[np.intp], guide: Floats | None, count: int
    ) -> tuple[NDArray[np.intp], Flags]:
        """Dives take turns among the rules: up, by fewest locks, nearest, and towards a guide."""
        values = self.relaxation.x[candidates]
        part, up, down = values % 1, self.up_locks[candidates], self.down_locks[candidates]
        if guide is None and self.dives % 4 == 0 and self.incumbent.found:
            guide = self.incumbent.x
        if guide is not None:
            is_up = np.where(np.isnan(guide[candidates]), part > 0.5, guide[candidates] > values)
            penalty = 1.0 * np.isnan(guide[candidates])
        elif self.dives % 4 == 2:
            is_up = (up < down) | ((up == down) & (part > 0.5))
            penalty = np.where(np.minimum(up, down) == 0, 1e9, np.minimum(up, down))
        else:
            is_up, penalty = (part > 0.5) | (self.dives % 4 == 1), np.zeros(len(part))
        best = np.argsort(penalty + np.where(is_up, 1 - part, part), kind="stable")
        best = best[: min(count, 1 + len(best) // HASTE)]
        return candidates[best], is_up[best]

    def step(self, roundings: list[tuple[int, float, bool]]) -> bool:
        """Those after the first are left out if the rows refuse them."""
        domain = self.domain
        if not propagate(domain, round_towards(domain, *roundings[0])):
            return False
        for rounding in roundings[1:]:
            before = domain.copy_of_bounds()
            if not propagate(domain, round_towards(domain, *rounding)):
                domain.restore(before)
        return self.relaxation.solve(self.incumbent.cutoff, 500) == state.OPTIMAL

    def repair(self, start: Floats) -> None:
        """Fix the start's whole values where the rows allow it, and dive for the rest. If that
        fails, dive with the start only as a guide."""
        domain, relaxation = self.domain, self.relaxation
        bounds, basis = domain.copy_of_bounds(), relaxation.basis()
        is_whole = self.model.integer & (abs(start - np.rint(start)) <= self.inttol)
        if is_whole[self.model.integer].all():
            self.incumbent.offer(np.nan_to_num(start))
        for j in () if self.incumbent.found else np.flatnonzero(is_whole).tolist():
            relaxation.monitor.stop_if_due()
            before = domain.copy_of_bounds()
            if not propagate(domain, narrow(domain, j, np.rint(start[j]), np.rint(start[j]))):
                domain.restore(before)
        for _ in range(2):
            if not self.incumbent.found and relaxation.solve() == state.OPTIMAL:
                self.dive(start)
            domain.restore(bounds)
            load_basis(relaxation.lp, basis)


@kernel
def round_within_rows(model: LpData, x: Floats, rounded: Floats, activity: Floats) -> float:
    """Round each variable the cheaper way that its rows have room for. Returns the objective, which
    is infinite if one fits neither way."""
    matrix, objective = model.matrix, model.offset
    for i in range(model.rows):
        activity[i] = 0.0
    for j in range(model.columns):
        rounded[j] = x[j]
        for entry in range(matrix.start[j], matrix.start[j + 1] if x[j] != 0.0 else 0):
            activity[matrix.index[entry]] += matrix.value[entry] * x[j]
    for j in range(model.columns):
        if model.integer[j] and abs(x[j] - np.rint(x[j])) > 1e-9:
            rounded[j] = np.floor(x[j]) + (model.cost[j] < 0.0)
            if not fits(model, activity, j, rounded[j] - x[j]):
                rounded[j] = np.floor(x[j]) + (model.cost[j] >= 0.0)
                if not fits(model, activity, j, rounded[j] - x[j]):
                    return np.inf
            for entry in range(matrix.start[j], matrix.start[j + 1]):
                activity[matrix.index[entry]] += matrix.value[entry] * (rounded[j] - x[j])
        objective += model.cost[j] * rounded[j]
    return objective


@kernel
def fits(model: LpData, activity: Floats, j: int, move: float) -> bool:
    matrix, misfits = model.matrix, 0
    for entry in range(matrix.start[j], matrix.start[j + 1]):
        i = matrix.index[entry]
        moved = activity[i] + matrix.value[entry] * move
        misfits += not model.row_lower[i] - 1e-7 <= moved <= model.row_upper[i] + 1e-7
    return misfits == 0
