"""Chooses the algorithm for the presolved model, and changes over if the first choice goes badly.

The work of the interior point can be predicted from its factorization, and that of the simplex
only once it runs. So the simplex starts, and is given up if what it has left to do looks dearer.
All of it is counted work, so the choice is the same on every run. With two threads, both run.
"""

import copy
from dataclasses import replace

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.core.options import Options
from lpkit.core.options.rule_names import algorithms_served_by
from lpkit.core.status import Status
from lpkit.methods.algorithm import Algorithm, CompositeAlgorithm, solve_model
from lpkit.methods.basic import basic_algorithm
from lpkit.methods.concurrent import ConcurrentAlgorithm
from lpkit.methods.interior.algorithm import InteriorAlgorithm
from lpkit.methods.interior.driver import InteriorPoint
from lpkit.methods.interior.kkt.automatic import SOLVES
from lpkit.methods.interior.kkt.base import Interrupted, iteration_work
from lpkit.methods.network.extraction import network_rows
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.plugins.parts import USUAL_CHOICES, choices_in
from lpkit.methods.simplex.plugins.pivot_rules import second_method
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.methods.simplex.state import Simplex
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

LEAST_SHARE, MOST_SHARE = 0.06, 0.8
"""Of the interior point's predicted work, the simplex always gets the first share, and never more
than the second."""

PIVOTS_PER_VIOLATION, PATIENCE = 5, 2
"""The simplex is expected to need so many more pivots for each violated row. While the violations
stay at their peak, it is also expected to need so many more for each pivot that it has made."""

REVIEW_WORK = 20_000_000
"""The choice is reviewed at these intervals alone, so that a log or a callback cannot change it."""

ITERATIONS = 40
"""The interior point's usual cost in iterations, with its set-up and its crossover."""

WORTH_A_RACE = 100_000_000
"""A model with less predicted work is solved before a second thread would help."""


class AutomaticAlgorithm(CompositeAlgorithm):
    title = "Automatic"

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.simplex = WatchedSimplex(with_a_simplex(options))
        self.interior = InteriorAlgorithm(replace(options, algorithm="interiorpoint"))
        self.unused_options = [name for name in vars(options) if name not in self.idle_options]

    def announcement(self) -> str:
        return "The algorithm is chosen after presolve."

    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        result = self.choose_and_run(transforms)
        for name in self.unused_options:
            transforms.monitor.note(f"The option {name} has no effect on the chosen algorithm.")
        return result

    def choose_and_run(self, transforms: ModelTransforms) -> CheckedPoint:
        monitor = transforms.monitor
        if not is_about_a_simplex(self.options) and is_a_network(transforms.model):
            monitor.note("The network simplex is chosen, since every row is a flow balance.")
            return self.run_by(
                basic_algorithm(replace(self.options, algorithm="network")), transforms
            )
        threads = self.options.nthreads or 1
        if threads > 1 and rough_work(transforms.model) > WORTH_A_RACE:
            monitor.note(f"The {self.simplex.name} simplex races against the interior point.")
            return self.run_by(self.race_on(threads), transforms)
        monitor.note(f"The {self.simplex.name} simplex is chosen, unless it turns out slow.")
        transforms.scale()
        budget = Budget(self.interior, transforms, self.simplex)
        with monitor.called_off_by(budget.is_spent):
            result = self.run_by(self.simplex, copy.copy(transforms))
        self.simplex.lp = None  # the factorization may need its memory
        if result.point.status != Status.ABORTED:
            return result
        if reason := monitor.reason_to_stop():
            return result._replace(point=replace(result.point, status=reason))
        monitor.note(
            f"After {monitor.iterations} iterations the simplex has spent "
            f"{budget.spent / budget.predicted:.0%} of the work that is predicted for the interior "
            "point, which takes over."
        )
        return self.run_by(self.interior, transforms)

    def race_on(self, threads: int) -> Algorithm:
        """The simplex needs one thread, and the interior point's factorization gets the rest."""
        interior = InteriorAlgorithm(replace(self.interior.options, nthreads=threads - 1))
        entrants: list[Algorithm] = [SimplexAlgorithm(self.simplex.options), interior]
        return ConcurrentAlgorithm(replace(self.options, deterministic=True), entrants)

    def run_by(self, algorithm: Algorithm, transforms: ModelTransforms) -> CheckedPoint:
        result = solve_model(transforms, algorithm)
        self.name, self.pricing = algorithm.name, algorithm.pricing
        self.ratio_test = algorithm.ratio_test
        self.unused_options = [it for it in self.unused_options if it in algorithm.idle_options]
        return result


class WatchedSimplex(SimplexAlgorithm):
    lp: Simplex | None = None  # none during sifting

    def load(self, transforms: ModelTransforms) -> SimplexSolver:
        solver = super().load(transforms)
        self.lp = solver.lp
        return solver


class Budget:
    """The analysis of the factorization is costly, and waits until a rough estimate is spent."""

    def __init__(
        self, algorithm: InteriorAlgorithm, transforms: ModelTransforms, simplex: WatchedSimplex
    ) -> None:
        self.algorithm, self.transforms, self.simplex = algorithm, transforms, simplex
        self.start, self.spent, self.predicted = transforms.monitor.work, 0, 0.0
        self.most_violated, self.has_run_out = 1, False
        transforms.monitor.pause_at = self.start + REVIEW_WORK

    def is_spent(self, work: int) -> bool:
        monitor = self.transforms.monitor
        if work >= monitor.pause_at and not self.has_run_out:
            self.spent = work - self.start
            still_needed = min(self.work_left(), self.spent / LEAST_SHARE)
            self.has_run_out = self.is_interior_under(max(still_needed, self.spent / MOST_SHARE))
            monitor.pause_at = work + REVIEW_WORK
        return self.has_run_out

    def work_left(self) -> float:
        """A guess, at the mean cost of the pivots so far."""
        lp = self.simplex.lp
        if lp is None:
            return 0.0  # sifting mostly wins
        is_dual = self.simplex.name == "dual"
        violated = int(np.count_nonzero(lp.primal_violation if is_dual else lp.dual_violation))
        if lp.phase == 2:
            self.most_violated = max(self.most_violated, violated)
        share_of_peak = min(violated / self.most_violated, 1)
        return self.spent * (
            PIVOTS_PER_VIOLATION * violated / max(lp.iterations, 1) + PATIENCE * share_of_peak
        )

    def is_interior_under(self, work: float) -> bool:
        while self.predicted < work:
            if self.predicted == 0:
                self.predicted = rough_work(self.transforms.model)
            elif self.algorithm.prepared is None:
                self.predicted = ITERATIONS * self.forecast()
            else:
                return True
        return False

    def forecast(self) -> float:
        transforms, monitor = self.transforms, self.transforms.monitor
        self.algorithm.prepared = interior = InteriorPoint(
            transforms.model, self.algorithm.kkt, self.algorithm.options, monitor, transforms.units
        )
        monitor.charge("simplex")
        try:
            with monitor.called_off_by(lambda work: False):
                return interior.forecast()
        except (Interrupted, MemoryError):
            return np.inf


def rough_work(model: LpData) -> float:
    """Of the interior point, if its factor has three times the entries of the matrix. Most have
    more."""
    entries = int(model.matrix.start[-1])
    return ITERATIONS * iteration_work(model.rows + model.columns, entries, 3 * entries, SOLVES)


def is_a_network(model: LpData) -> bool:
    could_be = model.rows > 0 and np.diff(model.matrix.start).max(initial=0) <= 2
    return bool(could_be) and network_rows(model).count == model.rows


def is_about_a_simplex(options: Options) -> bool:
    """Whether options are given that the network simplex would not heed."""
    is_given = options.pricing or options.ratio_test or options.basis
    is_given = is_given or choices_in(options) != USUAL_CHOICES
    return bool(is_given) or options.maxiter is not None or options.sifting == "on"


def with_a_simplex(options: Options) -> Options:
    """The dual, unless the pricing rule or the phase I serves only the primal."""
    named, served = second_method(options), algorithms_served_by(options.phase1)
    is_primal = served == ["primal"] or (named is not None and named.algorithm == "primal")
    return replace(options, algorithm="primal" if is_primal else "dual")
