"""Column generation (Dantzig and Wolfe, 1960).

The master mixes the blocks' proposals and puts a price on each linking row. At those prices each
block makes its best proposal, and the sum of their optima bounds the model's. Phase I does the
same to the violation of the linking rows, where a positive bound proves infeasibility.
"""

import time
from dataclasses import dataclass, replace

import numpy as np

from lpkit.core.lp_data import BASIC, NO_BASIS, Point, starting_point
from lpkit.core.monitor import Stopped
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.decomposition.blocks import BlockAngular
from lpkit.methods.decomposition.inner import InnerResult, InnerSolver
from lpkit.methods.decomposition.master import Master
from lpkit.methods.decomposition.stabilisation import Lagrangian, Smoothing
from lpkit.methods.decomposition.subproblems import Answer
from lpkit.methods.decomposition.workers import Workers
from lpkit.methods.integer.log import gaps
from lpkit.numerics.jit import Flags, Floats, compile_clock
from lpkit.presolve.transforms import ModelTransforms

CANCELLATION = 1e-12
"""A priced cost that is this small beside its terms is zero."""
STALL_ITERATIONS, LEAST_PROGRESS = 100, 0.5
"""The method is given up if so many iterations do not close this part of the gap."""


@dataclass(frozen=True, kw_only=True)
class DecompositionLine:
    """In phase 1, `objective` is the master's infeasibility, and there is no bound."""

    algorithm: str = "DW"
    phase: int
    iteration: int
    bound: float
    objective: float
    gap: float
    columns: int
    cpu_time: float
    real_time: float
    time: float

    def heading(self) -> str:
        values = f"{'Best Bound':>18}{'Master Objective':>18}{'Gap':>10}"
        return f"{'Phase':>6}{'Iter':>7}{values}{'Columns':>9}{'CPU Time':>10}{'Real Time':>11}"

    def text(self) -> str:
        bound = f"{self.bound:.11g}" if np.isfinite(self.bound) else "."
        gap = f"{self.gap:.2%}" if self.gap < 100 else "."
        values = f"{bound:>18}{self.objective:>18.11g}{gap:>10}{self.columns:>9}"
        times = f"{self.cpu_time:>10.2f}{self.real_time:>11.2f}"
        return f"{self.phase:>6}{self.iteration:>7}{values}{times}"


class Verdict(Exception):
    """The model has proved infeasible or unbounded."""

    def __init__(self, point: Point) -> None:
        self.point = point


class GivenUp(Exception):
    """Its text completes the sentence "Column generation ..."."""


class ColumnGeneration:
    """On `transforms.model`. If `solve` gives the status FAILED, `trouble` says why."""

    def __init__(
        self,
        transforms: ModelTransforms,
        parts: BlockAngular,
        solver: InnerSolver,
        workers: Workers,
    ) -> None:
        self.model, self.options, self.monitor = (
            transforms.model,
            transforms.options,
            transforms.monitor,
        )
        self.unit, self.parts, self.workers = transforms.units.objective, parts, workers
        self.solver, self.smoothing = solver, Smoothing(self.options.smoothing)
        self.linking = parts.linking.to_scipy().tocsr()
        self.by_column, self.magnitudes = self.linking.T, abs(self.linking).T
        self.bundles = list(workers.whole.bundles.values())
        self.answers: dict[int, Answer] = {}
        self.priced = np.full(self.model.columns, np.nan)  # the costs that they are for
        self.x = np.clip(0.0, self.model.lower, self.model.upper)  # the answers, side by side
        self.rays = np.zeros(self.model.columns)
        self.latest: Lagrangian
        self.master: Master
        self.has_mix = False
        self.pivots = {"master": 0, "subproblems": 0}
        self.trouble, self.started = "", clocks()

    def solve(self) -> Point:
        try:
            first = self.price(np.zeros(self.parts.links), phase=2)
            self.start_master()
            self.run_phase()
            self.master.start_phase_two()
            self.smoothing = Smoothing(self.options.smoothing)
            self.smoothing.learn(first, first.prices)
            return self.point(self.run_phase())
        except Verdict as verdict:
            return verdict.point
        except Stopped as stop:
            return self.point(stop.status)
        except GivenUp as trouble:
            self.trouble = str(trouble)
            return self.point(Status.FAILED)

    def start_master(self) -> None:
        """With what the blocks propose while the linking rows cost nothing."""
        self.master = Master(self.parts, self.solver, self.x.copy())
        self.collect_proposals()

    def run_phase(self) -> Status:
        master, distances = self.master, []
        while True:
            self.stop_if_due()
            self.solve_master()
            is_finished = self.closed_gap() is not None
            has_proposals = not is_finished and self.generate_columns()
            self.record(is_last=not has_proposals or self.closed_gap() is not None)
            if status := self.closed_gap():
                return status
            if master.phase == 1:
                self.check_feasibility(has_proposals)
            if not has_proposals:
                return Status.OPTIMAL
            if not self.options.textbook:
                master.open_blocks()
            master.drop_idle_proposals()
            distances.append(master.objective - (self.smoothing.bound if master.phase == 2 else 0))
            if has_stalled(distances):
                raise GivenUp(f"has not halved its gap in {STALL_ITERATIONS} iterations")

    def solve_master(self) -> None:
        master = self.master
        outcome = master.solve(self.monitor.reason_to_stop)
        self.monitor.charge("master")
        self.account_for(outcome, "master")
        point, self.has_mix = outcome.point, True
        if point.ray is not None and master.phase == 2:
            ray = master.direction(point.ray)
            raise Verdict(replace(self.point(Status.UNBOUNDED), ray=ray))
        if point.status != Status.OPTIMAL:
            raise GivenUp("could not solve its master")

    def generate_columns(self) -> bool:
        """False if not even the master's own prices draw a better proposal from any block."""
        master = self.master
        for prices in self.smoothing.trial_prices(master.prices):
            self.smoothing.learn(self.price(prices, master.phase), master.prices)
            if self.collect_proposals():
                return True
        return False

    def price(self, prices: Floats, phase: int) -> Lagrangian:
        """Solve the subproblems at these prices. Their optima give a bound, unless one has none."""
        cost, offset = (self.model.cost, self.model.offset) if phase == 2 else (0.0, 0.0)
        priced = cost - self.by_column @ prices
        priced[abs(priced) <= CANCELLATION * (self.magnitudes @ abs(prices))] = 0.0
        self.solve_subproblems(priced)
        parts, x = self.parts, self.x.copy()
        x[parts.direct] = self.cheapest_direct(priced)
        points = [self.answers[number].outcome.point for number in range(len(self.bundles))]
        self.latest = Lagrangian(-np.inf, prices, points, prices)
        if np.isfinite(x).all() and not self.rays.any():
            activity = self.linking @ x
            nearest = np.clip(activity, parts.row_lower, parts.row_upper)
            sides = [parts.row_lower, parts.row_upper]
            # Each row is held to the side that its price belongs to.
            demand = np.select([prices > 0, prices < 0], sides, nearest)
            bound = float((priced * x).sum() + (prices * demand).sum()) + offset
            self.latest = Lagrangian(bound, prices, points, demand - activity)
        return self.latest

    def cheapest_direct(self, priced: Floats) -> Floats:
        """Each direct variable at its best bound. The master leaves tolerated reduced costs."""
        model, direct = self.model, self.parts.direct
        lower, upper, rate = model.lower[direct], model.upper[direct], priced[direct]
        best = np.where(rate > 0, lower, upper)
        is_tolerated = np.isinf(best) & (abs(rate) <= self.solver.algorithm.options.opttol)
        return np.where(is_tolerated, np.clip(0.0, lower, upper), best)

    def solve_subproblems(self, priced: Floats) -> None:
        """A bundle whose costs have not changed keeps its answer."""
        answers, is_new = self.answers, priced != self.priced
        requests = {
            number: (priced[bundle.columns], answers[number].start if number in answers else None)
            for number, bundle in enumerate(self.bundles)
            if is_new[bundle.columns].any()
        }
        answers |= self.workers.solve(requests)
        self.priced = priced
        self.monitor.charge("subproblems")
        for number in requests:
            bundle, point = self.bundles[number], answers[number].outcome.point
            self.account_for(answers[number].outcome, "subproblems")
            if point.farkas is not None:
                farkas = np.zeros(self.model.rows)
                farkas[bundle.rows] = point.farkas
                self.monitor.say("One of the blocks is infeasible by itself.")
                raise Verdict(replace(self.point(Status.INFEASIBLE), farkas=farkas))
            if point.status not in (Status.OPTIMAL, Status.UNBOUNDED):
                raise GivenUp("could not solve a subproblem")
            self.x[bundle.columns] = point.x
            self.rays[bundle.columns] = 0.0 if point.ray is None else point.ray

    def collect_proposals(self) -> int:
        taken = self.master.offer(self.x, is_ray=False)
        return taken + (self.master.offer(self.rays, is_ray=True) if self.rays.any() else 0)

    def closed_gap(self) -> Status | None:
        objective = self.master.objective
        if self.master.phase == 1:
            is_feasible = objective <= self.solver.algorithm.options.feastol
            return Status.FEASIBLE if is_feasible else None
        return status_of_gap(objective * self.unit, self.smoothing.bound * self.unit, self.options)

    def check_feasibility(self, has_proposals: bool) -> None:
        """The duals behind a positive bound on the infeasibility are a Farkas proof."""
        centre = self.smoothing.centre
        if centre is not None and centre.bound > self.options.feastol:
            raise Verdict(replace(self.point(Status.INFEASIBLE), farkas=self.duals_of(centre)))
        if not has_proposals:
            raise GivenUp("cannot tell whether the model is feasible")

    def account_for(self, outcome: InnerResult, part: str) -> None:
        self.pivots[part] += outcome.iterations
        self.monitor.work += outcome.work
        if outcome.point.status == Status.ABORTED:
            raise Stopped(self.monitor.reason_to_stop() or Status.TIME_LIMIT_REACHED)

    def stop_if_due(self) -> None:
        self.monitor.stop_if_due()
        if (self.monitor.first_iterations or 0) >= self.monitor.maxiter:
            raise Stopped(Status.ITERATION_LIMIT_REACHED)

    def point(self, status: Status) -> Point:
        """The master's mix, with the duals that gave the best bound."""
        if not self.has_mix:
            return replace(starting_point(self.model, status), basis_status=NO_BASIS)
        duals = self.duals_of(self.smoothing.centre or self.latest)
        return Point(status, self.master.x, duals * (self.master.phase == 2), NO_BASIS)

    def duals_of(self, lagrangian: Lagrangian) -> Floats:
        duals = np.zeros(self.model.rows)
        duals[self.parts.linking_rows] = lagrangian.prices
        for bundle, point in zip(self.bundles, lagrangian.points, strict=True):
            duals[bundle.rows] = point.duals
        return duals

    def basic_in_blocks(self) -> Flags:
        """By variable, the slacks included, at the prices that gave the best bound."""
        is_basic = np.zeros(self.model.columns + self.model.rows, bool)
        points = (self.smoothing.centre or self.latest).points
        for bundle, point in zip(self.bundles, points, strict=True):
            if point.has_basis:
                variables = np.concatenate([bundle.columns, self.model.columns + bundle.rows])
                is_basic[variables] = point.basis_status == BASIC
        return is_basic

    def record(self, is_last: bool) -> None:
        monitor, master = self.monitor, self.master
        monitor.first_iterations = iteration = (monitor.first_iterations or 0) + 1
        objective, bound = master.objective, np.nan
        if master.phase == 2:
            objective, bound = objective * self.unit, self.smoothing.bound * self.unit
        cpu_time, real_time = clocks() - self.started
        line = DecompositionLine(
            phase=master.phase,
            iteration=iteration,
            bound=bound + 0.0,
            objective=objective + 0.0,
            gap=gaps(objective, bound)[1],
            columns=master.size(),
            cpu_time=cpu_time,
            real_time=real_time,
            time=monitor.elapsed(),
        )
        is_due = is_last or iteration == 1 or iteration % (monitor.given_logfreq or 1) == 0
        monitor.record_line(line, is_due, lambda: self.point(Status.ABORTED))


def status_of_gap(objective: float, bound: float, options: Options) -> Status | None:
    """None if the gap is wider than the options allow."""
    absolute, relative = gaps(objective, bound)
    if absolute <= options.absobjgap:
        return Status.OPTIMAL_AGAP
    return Status.OPTIMAL_RGAP if relative <= options.relobjgap else None


def has_stalled(distances: list[float]) -> bool:
    """A gap that stays infinite has not closed either."""
    if len(distances) <= STALL_ITERATIONS:
        return False
    return not distances[-1] < (1 - LEAST_PROGRESS) * distances[-1 - STALL_ITERATIONS]


def clocks() -> Floats:
    """This process's CPU time and the real time, without compilation."""
    cpu, real = time.process_time(), time.perf_counter()
    return np.array([cpu - compile_clock.cpu, real - compile_clock.real])
