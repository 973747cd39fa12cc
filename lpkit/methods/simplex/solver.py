"""Runs a simplex method to a verdict that holds for the model as it was given.

A round is one method, run until it claims a verdict. The perturbations and shifts are then taken
out and the claim is checked. If it fails, the next round goes to the method that suits the basis.

The `run_` methods are generators that pause after each batch of iterations. `solve` runs through
the pauses, and the stepper stops at them.
"""

from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from lpkit.base.errors import StrategyError
from lpkit.base.words import counted
from lpkit.core.log import FIELDS, Batch
from lpkit.core.lp_data import Point, slack_basis
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.methods.simplex import state
from lpkit.methods.simplex.accuracy.refinement import Refinement
from lpkit.methods.simplex.accuracy.termination import REFINED, TerminationCheck
from lpkit.methods.simplex.degeneracy import set_safeguards
from lpkit.methods.simplex.dual import (
    dual_batch,
    plain_dual_iterations,
    start_dual_phase_one,
    start_dual_phase_two,
)
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules, cleanup_method
from lpkit.methods.simplex.plugins.pricing import Pricing, notes_of
from lpkit.methods.simplex.primal import primal_batch
from lpkit.methods.simplex.start.crash import Crash, crash_basis
from lpkit.methods.simplex.state import LOG_LINES, Simplex
from lpkit.methods.simplex.steps import counted_work, log_last_line, start_accounts, start_run
from lpkit.methods.strategy import blamed_on
from lpkit.numerics.jit import Bytes
from lpkit.presolve.transforms import ModelTransforms

if TYPE_CHECKING:
    from lpkit.methods.simplex.plugins.user_rules import Supervisor

BATCH_WORK = 40_000_000
"""Counted work between looks at the clock: some hundredths of a second."""
MOST_ROUNDS = 24
MOST_REPAIRS = 200

BREACHES = {
    state.NOT_A_CANDIDATE: (True, "chose {choice}, which is not an index with {violations} > 0"),
    state.GAVE_UP_EARLY: (True, "chose NONE, though some {violations} is still positive"),
    state.NEVER_CONFIRMS: (True, "took back one choice after another in confirm"),
    state.NOT_A_BREAKPOINT: (False, "chose {choice}, but there are {count} breakpoints"),
    state.STEP_TOO_LONG: (False, "chose {choice}, a step beyond a bound that may not be passed"),
}
"""Whether each is the pricing rule's fault or the ratio test's, and what was done."""


class Driver:
    """The simplex on one model, from one starting basis."""

    def __init__(
        self, transforms: ModelTransforms, start: Bytes | None, offered: Sequence[PivotRules]
    ) -> None:
        model, options, monitor = transforms.model, transforms.options, transforms.monitor
        self.lp = lp = Simplex(model, slack_basis(model) if start is None else start)
        if start is None and options.basis != "slack":
            # Columns with a cost would spoil the dual's start, unless the user asks for them.
            keeps_duals = options.basis is None and offered[0].algorithm == "dual"
            if replaced := crash_basis(lp, Crash(lp), keeps_duals):
                monitor.say(f"The crash replaced {replaced} slacks in the first basis.")
        self.refined = Refinement(lp)
        self.offered: Sequence[PivotRules] = ()
        self.supervisors: dict[str, Supervisor] = {}
        self.restart(transforms, offered)

    def restart(self, transforms: ModelTransforms, offered: Sequence[PivotRules]) -> None:
        """Begin a solve from the basis at hand. If two methods are offered, the basis decides."""
        self.options = options = transforms.options
        self.monitor = monitor = transforms.monitor
        self.units = transforms.units
        lp, has_random_ties = self.lp, options.ties == "random"
        start_accounts(lp, monitor.iterations, monitor.maxiter)
        self.work = 0  # as of the last batch
        safeguards = (options.perturbation, options.shifting, has_random_ties, options.seed)
        set_safeguards(lp, options.feastol, options.opttol, *safeguards)
        if offered is not self.offered and [*map(id, offered)] != [*map(id, self.offered)]:
            self.offered = offered
            self.methods = {method.algorithm: self.prepared(method) for method in offered}
            self.asked = self.running = self.methods[offered[0].algorithm]
            lp.is_new_basis = True
        self.rounds, self.has_cycled, self.has_last_word = 0, False, True
        self.is_continuing = False  # the basis is nearly optimal, and needs only a clean-up
        self.unclaimed: Point | None = None
        self.termination = TerminationCheck(lp, transforms, self.refined)
        self.batch_lines = 1 if monitor.callback else LOG_LINES

    def forget_weights(self, are_variables_renumbered: bool) -> None:
        """After a change to the matrix. The weights of a rule that survives it need not be exact,
        so they are kept where they still belong to the same rows or variables."""
        for method in self.offered:
            if not (method.pricing.survives_edits and method.ratio_test.survives_edits):
                self.offered = ()
        self.lp.is_new_basis |= are_variables_renumbered and self.running.algorithm == "primal"

    def prepared(self, method: PivotRules) -> PivotRules:
        pricing, ratio_test = method.pricing, method.ratio_test
        is_ours = pricing.is_built_in() and ratio_test.is_built_in()
        if is_ours and not (pricing.log_columns or ratio_test.log_columns):
            self.supervisors.pop(method.algorithm, None)
            return method.prepared_for(self.lp)
        from lpkit.methods.simplex.plugins.user_rules import Supervisor

        self.supervisors[method.algorithm] = supervisor = Supervisor(method, self.lp)
        return supervisor.method

    def solve(self) -> Point:
        """May be called again after `tighten`, and then goes on from the last basis."""
        if self.unclaimed is None:
            for _ in self.run():
                pass
        point, self.unclaimed = self.unclaimed, None
        assert point is not None
        return point

    def probe(self, cutoff: float, most_iterations: int) -> int:
        """Plain iterations of the dual simplex, for the nodes of a search: no phase I, no log and
        no termination check. Returns how the last iteration ended, or raises `Stopped`."""
        lp, method, monitor = self.lp, self.asked, self.monitor
        outcome = state.CONTINUE
        while outcome in (state.CONTINUE, state.OUT_OF_ROOM):
            monitor.stop_if_due()
            if outcome == state.OUT_OF_ROOM:
                lp.lu.make_room()
            with blamed_on(method.pricing, method.ratio_test):
                outcome, steps, degenerate = plain_dual_iterations(
                    lp, method.pricing, method.ratio_test, cutoff, most_iterations, BATCH_WORK
                )
            monitor.iterations += steps
            most_iterations -= steps
            monitor.counts.add_steps(steps, degenerate, method.is_chosen)
        return outcome

    def tighten(self, primal_factor: float, dual_factor: float) -> None:
        self.termination.tighten(primal_factor, dual_factor)

    def run(self) -> Generator[None, None, None]:
        """The work of `solve`, which then hands out the point."""
        termination = self.termination
        termination.good_enough = None
        try:
            status = yield from self.run_rounds()
        except Stopped as stop:
            status = stop.status
            with suppress(Stopped):  # without new factors, the values are as the pivots left them
                termination.evaluate()
        if termination.good_enough is not None and status == Status.INFEASIBLE:
            self.monitor.note("The model is feasible only within the tolerance.")
            self.unclaimed = termination.good_enough
        elif termination.good_enough is not None and status == Status.FAILED:
            self.unclaimed = replace(termination.good_enough, status=Status.CONDITIONAL_OPTIMAL)
        else:
            if termination.has_excused and status in REFINED:
                self.monitor.note(
                    "Some rows depend on others but for rounding, and are met within the tolerance."
                )
            self.unclaimed = termination.point(status)

    def close(self, is_last: bool) -> None:
        """A log ends with a line that has no pivot, in phase I if that was not finished."""
        lp, monitor, is_dual = self.lp, self.monitor, self.running.algorithm == "dual"
        if is_last:
            log_last_line(lp, is_dual, self.termination.phase_reached)
            monitor.record(
                self.take_log((now := monitor.time_charged, now), self.work), is_last=True
            )
        monitor.work += self.work if is_last else counted_work(lp)
        if type(pricing := self.asked.pricing).notes is not Pricing.notes:
            with blamed_on(pricing):
                for note in notes_of(pricing):
                    monitor.note(note)
        if lp.repairs:
            monitor.note(
                f"A singular basis was repaired with slacks {counted(lp.repairs, 'time')}."
            )

    def run_rounds(self) -> Generator[None, None, Status]:
        lp = self.lp
        if self.is_continuing or self.rounds:
            self.termination.evaluate()
            self.rounds += 1
            if status := self.termination.verdict(state.OPTIMAL, None):
                return status
        elif len(self.offered) > 1 or self.asked.algorithm == "dual":
            self.termination.evaluate()
            if len(self.offered) > 1:
                self.asked = self.methods["dual" if lp.primal_infeasibility > 0 else "primal"]
        while self.rounds < MOST_ROUNDS:
            claim = yield from self.run_method(self.next_method() if self.rounds else self.asked)
            evidence = self.termination.evidence_for(claim, self.running.algorithm)
            self.termination.evaluate()
            self.rounds += 1
            lp.perturbation *= 0.1
            if status := self.termination.verdict(claim, evidence):
                return status
            if lp.lu.updates > 0 and not lp.trusts_updates:  # they may be to blame
                lp.needs = state.NEW_FACTORS
        self.termination.evaluate()
        self.monitor.note(f"No verdict held up after {MOST_ROUNDS} rounds of the two methods.")
        return Status.FAILED

    def next_method(self) -> PivotRules:
        """The method for which the basis is feasible; if it is for neither, the other one."""
        is_primal_feasible, is_dual_feasible = (
            self.lp.primal_infeasibility == 0,
            self.lp.dual_infeasibility == 0,
        )
        if is_primal_feasible != is_dual_feasible:
            algorithm = "primal" if is_primal_feasible else "dual"
        else:
            algorithm = "primal" if self.running.algorithm == "dual" else "dual"
        if algorithm not in self.methods:
            self.methods[algorithm] = self.prepared(cleanup_method(algorithm))
        if self.is_continuing and len(self.offered) > 1:  # either is expected, and needs no note
            self.asked = self.methods[algorithm]
        return self.methods[algorithm]

    def run_method(self, method: PivotRules) -> Generator[None, None, int]:
        """Both phases. Where the dual's phase I leaves violations, or a clean-up finds some,
        phase II shifts their costs, and it falls to the primal simplex to settle them."""
        lp, before, degenerate = self.lp, self.lp.iterations, self.lp.degenerate_steps
        if method is not self.running:
            lp.is_new_basis, self.running = True, method
        lp.leeway = self.termination.leeway()
        try:
            if method.algorithm == "dual" and self.rounds == 0 and start_dual_phase_one(lp):
                yield from self.run_batches()
                start_dual_phase_two(lp)
            prices_on_demand = method.pricing.on_demand and method.algorithm == "primal"
            lp.is_checked_later = self.rounds == 0 and not self.options.textbook
            start_run(lp, prices_on_demand, self.rounds == 0 and lp.iterations == before)
            return (yield from self.run_batches())
        finally:
            lp.prices_on_demand = lp.is_checked_later = False
            steps = lp.iterations - before
            self.monitor.counts.add_steps(steps, lp.degenerate_steps - degenerate, method.is_chosen)
            if method is not self.asked and steps > 0:
                self.monitor.cleanup_iterations += steps
                self.monitor.note(
                    f"The {method.algorithm} simplex, with {method.pricing.name} pricing, "
                    f"cleaned up in iterations {before + 1} to {lp.iterations}."
                )

    def run_batches(self) -> Generator[None, None, int]:
        lp, monitor, method = self.lp, self.monitor, self.running
        batch = dual_batch if method.algorithm == "dual" else primal_batch
        if method.algorithm in self.supervisors:
            batch = self.supervisors[method.algorithm].batches_under(monitor)
        outcome, lines = state.CONTINUE, self.batch_lines
        while outcome in (state.CONTINUE, state.OUT_OF_ROOM):
            monitor.stop_if_due()
            if lp.repairs > MOST_REPAIRS:
                raise Stopped(Status.FAILED)
            if outcome == state.OUT_OF_ROOM:
                lp.lu.make_room()
            start = (monitor.elapsed(), self.work)
            pause = min(self.work + BATCH_WORK, max(monitor.pause_at - monitor.work, self.work + 1))
            with blamed_on(method.pricing, method.ratio_test):
                outcome = batch(lp, method.pricing, method.ratio_test, lines, pause)
            self.report(*start)
            yield
        if outcome == state.ITERATION_LIMIT:
            raise Stopped(Status.ITERATION_LIMIT_REACHED)
        if outcome in BREACHES:
            self.refuse(outcome)
        if outcome == state.CYCLING:
            self.has_cycled = True
            monitor.note("The simplex is cycling: its pivots have led back to a basis.")
            raise Stopped(Status.FAILED)
        return outcome

    def refuse(self, breach: int) -> None:
        is_pricing, deed = BREACHES[breach]
        culprit = self.running.pricing if is_pricing else self.running.ratio_test
        if culprit.is_built_in():
            self.monitor.note("The numbers have left the range of floating point.")
            raise Stopped(Status.FAILED)
        lp, is_dual = self.lp, self.running.algorithm == "dual"
        violations = "primal_violation" if is_dual else "dual_violation"
        deed = deed.format(choice=lp.witness, violations=violations, count=lp.breakpoints.count)
        raise StrategyError(f"in iteration {lp.iterations + 1}, {culprit!r} {deed}")

    def report(self, time: float, work: int) -> None:
        if self.lp.log_lines:
            batch = self.take_log((time, self.monitor.elapsed()), work)
            self.monitor.iterations = self.lp.iterations
            self.monitor.record(batch, current_point=lambda: self.termination.point(Status.ABORTED))
        else:
            self.work = counted_work(self.lp)
            self.monitor.count_running(self.work)

    def take_log(self, times: tuple[float, float], work: int) -> Batch:
        lp = self.lp
        numbers, lp.log_lines = lp.log[: FIELDS * lp.log_lines].copy(), 0
        self.work = counted_work(lp)
        letter, correction = self.running.algorithm[0].upper(), self.termination.correction
        units = self.units if correction is None else correction.units(self.units)
        batch = Batch(letter, self.monitor.iterations + 1, numbers, times, (work, self.work), units)
        if self.supervisors and self.running.algorithm in self.supervisors:
            batch.own_columns = self.supervisors[self.running.algorithm].take_columns()
        return batch
