"""The simplex solver: it runs a method to a verdict that holds for the model as it was given.

A round is one method, run until it claims a verdict. The perturbations and shifts are then taken
out and the claim is checked. If it fails, the next round goes to the method that suits the basis.
Within a round, compiled code makes the pivots in batches, and the limits are checked between them.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Self

import numpy as np

from lpkit.base.words import counted
from lpkit.core.log import FIELDS, Batch
from lpkit.core.lp_data import Point, slack_basis
from lpkit.core.monitor import Stopped
from lpkit.core.status import Recovery, Status
from lpkit.methods.simplex import state
from lpkit.methods.simplex.accuracy.recovery import recovered
from lpkit.methods.simplex.accuracy.refinement import Refinement
from lpkit.methods.simplex.accuracy.termination import TerminationCheck
from lpkit.methods.simplex.degeneracy import perturb_beforehand, set_safeguards
from lpkit.methods.simplex.dual import dual_batch, plain_dual_iterations
from lpkit.methods.simplex.phase_one.base import start_dual_phase_one, start_dual_phase_two
from lpkit.methods.simplex.plugins.parts import USUAL_CHOICES, USUAL_PARTS, choices_in, parts_from
from lpkit.methods.simplex.plugins.pivot_rules import BREACHES, PivotRules, cleanup_method
from lpkit.methods.simplex.plugins.pricing import Pricing, notes_of
from lpkit.methods.simplex.primal import primal_batch
from lpkit.methods.simplex.start.first_basis import crash_basis
from lpkit.methods.simplex.state import CONTINUE, FINISHED, LOG_LINES, PAUSED, Simplex
from lpkit.methods.simplex.steps import (
    counted_work,
    empty_log,
    log_last_line,
    start_accounts,
    start_run,
)
from lpkit.methods.strategy import Strategy, blamed_on, parameter
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

if TYPE_CHECKING:
    from lpkit.methods.simplex.plugins.user_rules import Supervisor

BATCH_WORK = 40_000_000
"""Counted work between looks at the clock: some hundredths of a second."""
MOST_ROUNDS = 24
MOST_REPAIRS = 200
MOST_WEIGHTS = 50


class SimplexSolver:
    """Every caller reaches the simplex through this class. `load` takes a model, `step` goes on to
    the next pause, `run` to a point, and `recover` from there to a verdict. `lp` is the state.

    `basis_status` is where the next solve starts; None stands for the crash basis.
    """

    lp: Simplex
    termination: TerminationCheck
    offered: Sequence[PivotRules]
    parts_asked: tuple[object, ...]
    fallback: PivotRules  # takes over if the result does not hold up
    may_use_fractions = True  # as the last resort, which a caller with a better one turns off
    pauses_after_pivots = False
    last_work: int | None = None  # at which `probe` gives up
    is_current = False  # `lp` holds the last result, so that the next solve may go on from it

    def __init__(self, basis_status: Bytes | None = None) -> None:
        self.basis_status = basis_status

    def load(
        self, transforms: ModelTransforms, offered: Sequence[PivotRules], is_last: bool = True
    ) -> Self:
        """Get ready to solve `transforms.model`. If two methods are offered, the basis decides.
        Unless it `is_last`, another solve goes on with the same log."""
        self.make_state(transforms, offered)
        self.transforms, self.is_last, self.is_current = transforms, is_last, False
        options, monitor, lp = transforms.options, transforms.monitor, self.lp
        self.options, self.monitor = options, monitor
        if (choices := choices_in(options)) != self.parts_asked:
            self.parts_asked, self.parts = choices, parts_from(options)
            self.own_parts, self.offered = self.parts.install_in(lp), ()
        start_accounts(lp, monitor.iterations, monitor.maxiter)
        safeguards = (bool(options.perturbation), options.shifting, options.ties == "random")
        set_safeguards(lp, options.feastol, options.opttol, *safeguards, options.seed)
        if offered is not self.offered and [*map(id, offered)] != [*map(id, self.offered)]:
            self.offered = offered
            self.methods: dict[str, PivotRules] = {}
            self.asked = self.running = self.method_for(offered[0].algorithm)
            lp.is_new_basis = True
        self.fallback = offered[0]
        self.termination = TerminationCheck(lp, transforms, self.refined)
        self.rounds = self.work = 0  # the work is as of the last batch
        self.is_in_round = self.has_cycled = False
        self.is_continuing = False  # the basis is nearly optimal, and needs only a clean-up
        self.point: Point | None = None
        return self

    def make_state(self, transforms: ModelTransforms, offered: Sequence[PivotRules]) -> None:
        model, options, start = transforms.model, transforms.options, self.basis_status
        self.lp = lp = Simplex(model, slack_basis(model) if start is None else start)
        if start is None:
            crash_basis(lp, offered[0].algorithm, options, transforms.monitor)
        self.refined = Refinement(lp)
        self.offered = ()
        self.parts_asked, self.parts, self.own_parts = USUAL_CHOICES, USUAL_PARTS, list[Strategy]()
        self.supervisors: dict[str, Supervisor] = {}

    def method_for(self, algorithm: str) -> PivotRules:
        """One that was offered, or else that of a clean-up. It is prepared when first needed."""
        if algorithm not in self.methods:
            offered = {method.algorithm: method for method in self.offered}
            method = offered.get(algorithm) or cleanup_method(algorithm)
            self.methods[algorithm] = self.prepared(method)
        return self.methods[algorithm]

    def prepared(self, method: PivotRules) -> PivotRules:
        pricing, ratio_test = method.pricing, method.ratio_test
        is_ours = pricing.is_built_in() and ratio_test.is_built_in() and not self.own_parts
        if is_ours and not (pricing.log_columns or ratio_test.log_columns):
            self.supervisors.pop(method.algorithm, None)
            return method.prepared_for(self.lp)
        from lpkit.methods.simplex.plugins.user_rules import Supervisor

        self.supervisors[method.algorithm] = supervisor = Supervisor(
            method, self.lp, self.own_parts
        )
        return supervisor.method

    def run(self) -> Point:
        """Go through any pauses. A further call goes on from the last basis."""
        if self.options.profile:
            self.lp.stopwatch.start()
        while self.step() == PAUSED:
            pass
        times = self.monitor.kernel_times
        for name, seconds in self.lp.stopwatch.seconds().items() if self.options.profile else ():
            times[name] = times.get(name, 0.0) + seconds
        point, self.point = self.point, None
        assert point is not None
        return point

    def recover(self, checked: CheckedPoint) -> CheckedPoint:
        """Given the check of the point from `run`, go on until a result holds."""
        checked, last = recovered(self, checked, SimplexSolver)
        self.basis_status, self.is_current = checked.point.basis_status, last is self
        return checked

    def solve(self) -> CheckedPoint:
        """All the rest of a solve, for an algorithm that ends with the simplex."""
        return self.recover(self.transforms.verified(self.run()))

    def step(self) -> int:
        """PAUSED, or else FINISHED once `point` is set."""
        outcome = CONTINUE
        try:
            if self.point is None and not self.is_in_round:
                self.begin()
            while self.point is None and outcome != PAUSED:
                outcome = self.run_batch()
                if outcome in (CONTINUE, PAUSED):
                    continue
                if self.is_in_dual_phase_one:
                    start_dual_phase_two(self.lp)
                    self.begin_phase_two()
                elif self.lp.phase == 1 and self.lp.objective_weight > 0.0:
                    self.weigh_objective()
                else:
                    self.end_round()
                    self.check_claim(outcome)
        except Stopped as stop:
            self.stop(stop.status)
        except Exception:
            with blamed_on(*self.own_parts):
                raise
        self.monitor.charge("simplex")
        return PAUSED if self.point is None else FINISHED

    def begin(self) -> None:
        lp, termination = self.lp, self.termination
        termination.good_enough = None
        if self.is_continuing or self.rounds:
            termination.evaluate()
            self.rounds += 1
            if status := termination.verdict(state.OPTIMAL, None):
                self.point = termination.final_point(status)
                return
        elif len(self.offered) > 1 or self.asked.algorithm == "dual":
            termination.evaluate()
            if len(self.offered) > 1:
                self.asked = self.method_for("dual" if lp.primal_infeasibility > 0 else "primal")
        self.begin_round()

    def begin_round(self) -> None:
        """Where the dual's phase I leaves violations, or a clean-up finds some, phase II shifts
        their costs, and it falls to the primal simplex to settle them."""
        lp = self.lp
        if self.rounds >= MOST_ROUNDS:
            self.monitor.note(f"No verdict held up after {MOST_ROUNDS} rounds of the two methods.")
            raise Stopped(Status.FAILED)
        method = self.next_method() if self.rounds else self.asked
        if method is not self.running:
            lp.is_new_basis, self.running = True, method
        lp.leeway, self.is_in_round = self.termination.leeway(), True
        self.before_round = lp.iterations, lp.degenerate_steps
        self.is_in_dual_phase_one = self.needs_room = False
        if self.rounds == 0:
            self.begin_phase_one()
        if not self.is_in_dual_phase_one:
            self.begin_phase_two()

    def begin_phase_one(self) -> None:
        lp, parts, is_dual = self.lp, self.parts, self.running.algorithm == "dual"
        if is_dual and not self.prefers_shifted_costs():
            self.is_in_dual_phase_one = start_dual_phase_one(lp, parts.dual_phase_one)
        elif not is_dual and parts.primal_phase_one is not None:
            self.weights = 0
            self.weigh_objective()
        if parts.perturbation.beforehand:
            perturb_beforehand(lp, is_dual)

    def prefers_shifted_costs(self) -> bool:
        """A basis that may go to either method is nearly optimal. Phase I would lead far from it,
        while the primal simplex takes a few shifted costs back in a few pivots."""
        options = self.options
        is_free = options.phase1 == "automatic" and options.shifting and not options.textbook
        return is_free and len(self.offered) > 1

    def weigh_objective(self) -> None:
        """Start the primal's phase I, or go on with one that has ended short of feasibility."""
        lp, method = self.lp, self.parts.primal_phase_one
        assert method is not None
        weight = method.weight(lp, self.weights) if self.weights < MOST_WEIGHTS else 0.0
        lp.objective_weight = parameter("the weight", weight, 0, 1e100)
        lp.needs, self.weights = max(lp.needs, state.NEW_VALUES), self.weights + 1

    def begin_phase_two(self) -> None:
        """Or the primal simplex, whose own iterations pass from one phase to the other."""
        lp, method, is_first = self.lp, self.running, self.rounds == 0
        prices_on_demand = method.pricing.on_demand and method.algorithm == "primal"
        lp.is_checked_later = is_first and not self.options.textbook
        start_run(lp, prices_on_demand, is_first and lp.iterations == self.before_round[0])
        self.is_in_dual_phase_one = False

    def run_batch(self) -> int:
        """CONTINUE, PAUSED, or the method's claim."""
        lp, monitor, method = self.lp, self.monitor, self.running
        monitor.stop_if_due()
        if lp.repairs > MOST_REPAIRS:
            raise Stopped(Status.FAILED)
        if self.needs_room:
            lp.lu.make_room()
        batch = dual_batch if method.algorithm == "dual" else primal_batch
        if method.algorithm in self.supervisors:
            batch = self.supervisors[method.algorithm].batches_under(monitor)
        lines = 1 if monitor.callback or self.pauses_after_pivots else LOG_LINES
        work = min(self.work + BATCH_WORK, max(monitor.pause_at - monitor.work, self.work + 1))
        start = (monitor.elapsed(), self.work)
        with blamed_on(method.pricing, method.ratio_test, *self.own_parts):
            outcome = batch(lp, method.pricing, method.ratio_test, lines, work)
        self.report(*start)
        self.needs_room = outcome == state.OUT_OF_ROOM
        if outcome == state.ITERATION_LIMIT:
            raise Stopped(Status.ITERATION_LIMIT_REACHED)
        if outcome == state.CYCLING:
            self.has_cycled = True
            monitor.note("The simplex is cycling: its pivots have led back to a basis.")
            raise Stopped(Status.FAILED)
        if outcome in BREACHES:
            method.blame_for(outcome, lp)
            monitor.note("A rule has made an illegal choice, as it may when numbers overflow.")
            raise Stopped(Status.FAILED)
        if outcome == CONTINUE or self.needs_room:
            return PAUSED if self.pauses_after_pivots else CONTINUE
        return outcome

    def end_round(self) -> None:
        lp, monitor, method = self.lp, self.monitor, self.running
        lp.prices_on_demand = lp.is_checked_later = self.is_in_round = False
        before, degenerate = self.before_round
        steps = lp.iterations - before
        monitor.counts.add_steps(steps, lp.degenerate_steps - degenerate, method.is_chosen)
        if method is not self.asked and steps > 0:
            monitor.cleanup_iterations += steps
            monitor.note(
                f"The {method.algorithm} simplex, with {method.pricing.name} pricing, "
                f"cleaned up in iterations {before + 1} to {lp.iterations}."
            )

    def check_claim(self, claim: int) -> None:
        lp, termination = self.lp, self.termination
        evidence = termination.evidence_for(claim, self.running.algorithm)
        termination.evaluate()
        self.rounds += 1
        lp.perturbation *= 0.1
        if status := termination.verdict(claim, evidence):
            self.point = termination.final_point(status)
            return
        if lp.lu.updates > 0 and not lp.trusts_updates:  # they may be to blame
            lp.needs = state.NEW_FACTORS
        self.begin_round()

    def next_method(self) -> PivotRules:
        """The method for which the basis is feasible; if it is for neither, the other one."""
        is_primal_feasible = self.lp.primal_infeasibility == 0
        if is_primal_feasible != (self.lp.dual_infeasibility == 0):
            algorithm = "primal" if is_primal_feasible else "dual"
        else:
            algorithm = "primal" if self.running.algorithm == "dual" else "dual"
        if self.is_continuing and len(self.offered) > 1:  # either is expected, and needs no note
            self.asked = self.method_for(algorithm)
        return self.method_for(algorithm)

    def stop(self, status: Status) -> None:
        if self.is_in_round:
            self.end_round()
        with suppress(Stopped):  # without new factors, the values are as the pivots left them
            self.termination.evaluate()
        self.point = self.termination.final_point(status)

    def probe(self, cutoff: float, most_iterations: int) -> int:
        """Plain iterations of the dual simplex, for the nodes of a search: no phase I, no log and
        no termination check. Returns how the last iteration ended, or raises `Stopped`."""
        lp, method, monitor = self.lp, self.asked, self.monitor
        outcome = CONTINUE
        while outcome in (CONTINUE, state.OUT_OF_ROOM):
            monitor.stop_if_due()
            if self.last_work is not None and counted_work(lp) >= self.last_work:
                most_iterations = 0
            if outcome == state.OUT_OF_ROOM:
                lp.lu.make_room()
            with blamed_on(method.pricing, method.ratio_test, *self.own_parts):
                outcome, steps, degenerate = plain_dual_iterations(
                    lp, method.pricing, method.ratio_test, cutoff, most_iterations, BATCH_WORK
                )
            monitor.iterations += steps
            most_iterations -= steps
            monitor.counts.add_steps(steps, degenerate, method.is_chosen)
        if lp.factorizations:
            self.report_factorizations()
        return outcome

    def report_factorizations(self) -> None:
        lp, counts = self.lp, self.monitor.counts
        if lp.rows:
            total = counts.factorizations * (counts.fill or 0.0) + lp.fill
            counts.factorizations += lp.factorizations
            counts.fill = total / counts.factorizations
        lp.factorizations, lp.fill = 0, 0.0
        is_wrong = self.own_parts and lp.lu.lists_nonzeros and lp.lu.mismatches
        if is_wrong and Recovery.FRESH_FACTORS not in self.monitor.recovery:
            self.monitor.note(
                f"The two solves of {lp.lu.update!r} disagreed, so the basis was factorized anew.",
                Recovery.FRESH_FACTORS,
            )

    def report(self, time: float, work: int) -> None:
        lp, monitor = self.lp, self.monitor
        if lp.log_lines:
            batch = self.take_log((time, monitor.elapsed()), work)
            monitor.iterations = lp.iterations
            monitor.record(batch, current_point=lambda: self.termination.point(Status.ABORTED))
        else:
            self.work = counted_work(lp)
            monitor.count_running(self.work)

    def take_log(self, times: tuple[float, float], work: int) -> Batch:
        lp, units = self.lp, self.termination.units
        numbers = np.empty(FIELDS * lp.log_lines)
        self.work = empty_log(lp, numbers)
        letter, correction = self.running.algorithm[0].upper(), self.termination.correction
        units = units if correction is None else correction.units(units)
        batch = Batch(letter, self.monitor.iterations + 1, numbers, times, (work, self.work), units)
        if self.supervisors and self.running.algorithm in self.supervisors:
            batch.own_columns = self.supervisors[self.running.algorithm].take_columns()
        return batch

    def close(self, is_last: bool) -> None:
        """A log ends with a line that has no pivot, in phase I if that was not finished."""
        lp, monitor, is_dual = self.lp, self.monitor, self.running.algorithm == "dual"
        if is_last:
            log_last_line(lp, is_dual, self.termination.phase_reached)
            now = monitor.time_charged
            monitor.record(self.take_log((now, now), self.work), is_last=True)
        monitor.work += self.work if is_last else counted_work(lp)
        if lp.factorizations:
            self.report_factorizations()
        if type(pricing := self.asked.pricing).notes is not Pricing.notes:
            with blamed_on(pricing):
                for note in notes_of(pricing):
                    monitor.note(note)
        if lp.repairs:
            monitor.note(
                f"A singular basis was repaired with slacks {counted(lp.repairs, 'time')}."
            )
