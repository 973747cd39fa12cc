"""Runs the interior point method until it converges, or shows that it will not."""

import copy
import math
import weakref
from functools import partial

import numpy as np

from lpkit.base.memory import return_free_memory
from lpkit.core.certificates import farkas_proof
from lpkit.core.log import InteriorLine, Units
from lpkit.core.lp_data import NO_BASIS, LpData, Point
from lpkit.core.monitor import Monitor
from lpkit.core.options import Options
from lpkit.core.options.parsing import is_set
from lpkit.core.status import Status
from lpkit.methods.interior.iterate import Iterate
from lpkit.methods.interior.iteration import Iteration
from lpkit.methods.interior.kkt.automatic import SOLVES, AutomaticQMR
from lpkit.methods.interior.kkt.base import Interrupted, KKTSolver, System
from lpkit.methods.interior.newton import Newton
from lpkit.methods.interior.parts import start_from, step_from
from lpkit.methods.interior.user_parts import WatchedIteration, WatchedNewton

MOST_ITERATIONS = 300
PATIENCE = 8
"""Iterations without progress in any measure, after which the method has stalled. This and
the last are multiplied by the `slowness` of the step or the start."""
NEARLY_OPTIMAL = 100
"""A method that stalls within so many tolerances of the optimum has done its job."""
MANY_STEPS = 5
"""If a solve with a complete factorization takes more, that has lost its accuracy. From a nearly
optimal point the crossover is then cheaper than further iterations."""
SET_UP_WORK = 300
"""For each row, column and entry. It is counted beforehand, so that a race can call it off."""
DIVERGED = 1e4
"""The dual objective can pass the primal only by infeasibility. Passing it by this many times its
size points to a model without an optimum."""


class InteriorPoint:
    """`solve` ends OPTIMAL, at a limit, with a certificate of its own, or FAILED with `trouble`."""

    def __init__(
        self, model: LpData, kkt: KKTSolver, options: Options, monitor: Monitor, units: Units
    ) -> None:
        self.model, self.options, self.monitor = model, options, monitor
        self.kkt, self.units = copy.copy(kkt), units
        self.start, self.step = start_from(options.interior_start), step_from(options.interior_step)
        threads = options.nthreads or 1
        should_stop = partial(InteriorPoint.should_stop, weakref.proxy(self))  # no cycle of arrays
        self.system = System(model.matrix, threads, should_stop)
        self.point = Iterate(model)
        self.method: Iteration | None = None
        self.margin = 1.0  # the part of the tolerances that the next `solve` is to reach
        self.trouble, self.is_analysed = "", False
        self.least_error = np.inf  # in tolerances, at the best point
        self.best = (self.point.value[: model.columns].copy(), self.point.row_dual.copy())
        self.records = [math.inf] * 4  # the least of each measure
        self.iterations, self.without_progress = 0, 0.0

    def solve(self) -> Point:
        """May be called again with a smaller `margin`."""
        try:
            method = self.method or self.begin()
            tolerance = min(self.options.feastol, self.options.opttol)
            method.newton.accuracy = 1e-3 * self.margin * tolerance
            while (ending := self.ending()) is None:
                steps = self.kkt.steps
                lengths = method.iterate()
                self.iterations = self.monitor.first_iterations = self.iterations + 1
                self.record(method.newton, *lengths, self.kkt.steps - steps)
            return ending
        except Interrupted:
            return self.current(self.monitor.reason_to_stop() or Status.ABORTED)

    def should_stop(self) -> bool:
        if self.is_analysed:
            self.monitor.count_running(self.kkt.work_under_way(self.system))
        return bool(self.monitor.reason_to_stop())

    def forecast(self) -> float:
        """The work of an iteration. What is found out for it is not done again."""
        if not isinstance(self.kkt, AutomaticQMR):
            self.analyse()
            return self.kkt.work_of(self.system, SOLVES)
        work = self.kkt.forecast(self.system)
        self.monitor.charge("analysis")
        return work

    def analyse(self) -> None:
        self.monitor.work += SET_UP_WORK * (self.system.size + self.system.entries)
        self.kkt.setup(self.system)
        self.is_analysed = True
        self.monitor.charge("analysis")

    def begin(self) -> Iteration:
        if not self.is_analysed:
            self.analyse()
        self.monitor.say(f"The KKT system is solved by {self.kkt.description()}.")
        chosen = ("interior_step", "interior_start")
        if any(is_set(getattr(self.options, name), getattr(Options, name)) for name in chosen):
            self.monitor.say(f"The step is {self.step!r}, and the start is {self.start!r}.")
        method = self.new_iteration()
        method.place_start()
        method.prepare_step()
        self.record(method.newton, np.nan, np.nan, self.kkt.steps)
        self.method = method
        return method

    def new_iteration(self) -> Iteration:
        if self.start.is_built_in() and self.step.is_built_in():
            return Iteration(Newton(self.point, self.system, self.kkt), self.start, self.step)
        newton = WatchedNewton(self.point, self.system, self.kkt)
        return WatchedIteration(newton, self.start, self.step, self.units)

    def record(self, newton: Newton, primal_step: float, dual_step: float, kkt_steps: int) -> None:
        """Log the point, remember it if it is the best, and note whether it is any progress."""
        point, options, unit = self.point, self.options, abs(self.units.objective)
        solves, misses, newton.solves, newton.misses = newton.solves, newton.misses, 0, 0
        primal = point.primal_objective  # a large constant in it must not loosen the gap
        size = 1 / unit + min(abs(primal), abs(primal - self.model.offset))
        line = InteriorLine(
            iteration=self.iterations,
            objective=point.primal_objective * self.units.objective,
            time=self.monitor.elapsed(),
            complement=point.complementarity * unit,
            duality_gap=abs(point.primal_objective - point.dual_objective) / size,
            primal_infeasibility=point.primal_infeasibility,
            bound_infeasibility=point.bound_infeasibility,
            dual_infeasibility=point.dual_infeasibility,
            primal_step=primal_step,
            dual_step=dual_step,
            qmr_iterations=kkt_steps,
            kkt_solves=solves,
            kkt_misses=misses,
        )
        if self.kkt.news:
            self.monitor.note(self.kkt.news)
            self.kkt.news = ""
        counts = self.monitor.counts
        counts.kkt_solves += solves
        counts.kkt_iterations += kkt_steps
        counts.kkt_misses += misses
        is_laborious = self.kkt.needs_regularisation() and kkt_steps > MANY_STEPS * solves
        self.is_inaccurate = misses > 0 or is_laborious
        is_due = self.iterations % (options.logfreq or 1) == 0
        self.monitor.record_line(line, is_due, lambda: self.current(Status.ABORTED))
        self.monitor.work += self.kkt.work_of(self.system, max(kkt_steps, solves))
        errors = [
            max(line.primal_infeasibility, line.bound_infeasibility) / options.feastol,
            line.dual_infeasibility / options.opttol,
            line.duality_gap / options.dualitygap,
            point.complementarity / size / options.dualitygap,
        ]
        self.error = max(errors) if math.isfinite(sum(errors)) else math.inf
        if self.error < self.least_error:
            self.least_error = self.error
            self.best = (point.value[: self.model.columns].copy(), point.row_dual.copy())
        # With the complementarity used up, the point is on its bounds and can hardly move.
        waited = PATIENCE // 2 if errors[3] < 1e-3 * self.margin else 1
        self.without_progress += waited / self.slowness()
        for k, (error, record) in enumerate(zip(errors, self.records, strict=True)):
            if error < 0.9 * record and record > 1e-3 * self.margin:
                self.records[k], self.without_progress = error, 0

    def slowness(self) -> float:
        return max(self.step.slowness, self.start.slowness)

    def ending(self) -> Point | None:
        point, monitor = self.point, self.monitor
        if self.error <= self.margin:
            return self.current(Status.OPTIMAL)
        if self.options.crossover and self.is_inaccurate and self.least_error <= NEARLY_OPTIMAL:
            monitor.say("The KKT solves lose accuracy, so the iterations end at their best point.")
            return Point(Status.OPTIMAL, *self.best, NO_BASIS)
        if reason := monitor.reason_to_stop():
            return self.current(reason)
        if self.iterations >= monitor.maxiter:
            return self.current(Status.ITERATION_LIMIT_REACHED)
        primal, dual = point.primal_objective, point.dual_objective
        have_crossed = dual - primal > DIVERGED * (1 + min(abs(primal), abs(dual)))
        is_overdue = self.iterations >= MOST_ITERATIONS * self.slowness()
        if not math.isfinite(self.error):
            self.trouble = "lost its accuracy"
        elif have_crossed and self.without_progress >= 1:
            self.trouble = "diverged"
        elif self.without_progress >= PATIENCE or is_overdue:
            self.trouble = "stalled"
        else:
            return None
        farkas = farkas_proof(self.model, point.row_dual, self.best[0])
        if farkas is not None:
            return Point(Status.INFEASIBLE, *self.best, NO_BASIS, farkas)
        return Point(Status.FAILED, *self.best, NO_BASIS)

    def release(self) -> None:
        """After the last iteration. The crossover may need the memory."""
        size = self.system.size + self.system.entries
        del self.kkt, self.method, self.point, self.step, self.system
        return_free_memory(size)

    def current(self, status: Status) -> Point:
        x = self.point.value[: self.model.columns].copy()
        return Point(status, x, self.point.row_dual.copy(), NO_BASIS)
