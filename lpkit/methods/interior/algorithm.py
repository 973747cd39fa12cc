"""The interior point method, followed by the crossover or, where it fails, by the simplex."""

from dataclasses import replace

from lpkit.base.errors import OptionError
from lpkit.core.lp_data import NO_BASIS, Point
from lpkit.core.options import Options
from lpkit.core.status import Recovery, Status
from lpkit.methods.algorithm import BasicAlgorithm
from lpkit.methods.interior.driver import NEARLY_OPTIMAL, InteriorPoint
from lpkit.methods.interior.kkt import QMR, BasisQMR, Direct
from lpkit.methods.interior.kkt.automatic import AutomaticQMR
from lpkit.methods.interior.kkt.base import KKTSolver, Preconditioner
from lpkit.methods.interior.parts import start_from, step_from
from lpkit.methods.interior.starts.given import GivenPoint
from lpkit.methods.simplex.plugins.pivot_rules import method_from, second_method
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

KKT_SOLVERS = {solver.name: solver for solver in (AutomaticQMR, BasisQMR, Direct)}

CROSSOVER_MARGIN = 0.01
"""A crossover starts from this part of the tolerances: the last iterations are the cheapest way to
tell which variables are at their bounds."""

MOST_REFINEMENTS = 5


class InteriorAlgorithm(BasicAlgorithm):
    title = "Interior Point"
    prepared: InteriorPoint | None = None  # for the scaled model, if that was analysed ahead

    def __init__(self, options: Options) -> None:
        step_from(options.interior_step)  # a wrong kind of object is refused before any work
        self.is_from_a_point = isinstance(start_from(options.interior_start), GivenPoint)
        if self.is_from_a_point:
            options = replace(options, presolver="none", reductions=None, dualize="off")
        super().__init__(options)
        kkt = options.kkt or "qmr"
        self.kkt = KKT_SOLVERS[kkt]() if isinstance(kkt, str) else kkt
        if isinstance(self.kkt, Preconditioner):
            self.kkt = QMR(self.kkt)
        if not isinstance(self.kkt, KKTSolver):
            raise OptionError(f"kkt must be a name or a KKT solver, not {kkt!r}")
        self.method = second_method(options)
        if self.method is not None:
            self.pricing, self.ratio_test = self.method.pricing.name, self.method.ratio_test.name

    def load(self, transforms: ModelTransforms) -> "InteriorSolver":
        if self.is_from_a_point:
            self.return_to_own_variables(transforms)
        return InteriorSolver(self, transforms)

    def return_to_own_variables(self, transforms: ModelTransforms) -> None:
        """A race, or the automatic choice, has presolved the model for its other algorithms."""
        transforms.monitor.note(
            "The interior point starts from the given point, on the model as it is, without "
            "presolve or dualization."
        )
        if not transforms.is_only_scaled:
            transforms.options, self.prepared = self.options, None
            transforms.reset()
            transforms.simplify()
            transforms.scale()


class InteriorSolver:
    def __init__(self, algorithm: InteriorAlgorithm, transforms: ModelTransforms) -> None:
        self.options, self.method, self.transforms = algorithm.options, algorithm.method, transforms
        self.monitor, self.monitor.first_iterations = transforms.monitor, 0
        self.interior = algorithm.prepared or InteriorPoint(
            transforms.model, algorithm.kkt, self.options, self.monitor, transforms.units
        )
        if isinstance(self.interior.start, GivenPoint):
            self.interior.start.carry_into(transforms)
        self.interior.margin = CROSSOVER_MARGIN if self.options.crossover else 1.0
        self.simplex: SimplexSolver | None = None  # after a crossover

    def run(self) -> Point:
        self.point = point = self.interior.solve()
        self.monitor.charge("interior")
        has_ended = point.status in (Status.OPTIMAL, Status.FAILED)
        self.is_near = has_ended and self.interior.least_error <= NEARLY_OPTIMAL
        if self.options.crossover and self.is_near:
            self.monitor.say("The CROSSOVER option is enabled.")
            self.simplex = self.crossed_over()
            return self.simplex.run()
        return replace(point, status=Status.OPTIMAL) if self.is_near else point

    def recover(self, checked: CheckedPoint) -> CheckedPoint:
        checked, counts = self.with_tighter_tolerances(checked), self.monitor.counts
        if self.simplex is not None:
            checked = self.simplex.recover(checked)
        elif not checked.is_proved:
            checked = self.by_the_simplex()
        if counts.kkt_misses:
            self.monitor.note(
                f"{counts.kkt_misses} of the {counts.kkt_solves} solves of the KKT system missed "
                "their tolerance; their directions were used as they were."
            )
        return checked

    def with_tighter_tolerances(self, checked: CheckedPoint) -> CheckedPoint:
        interior = self.interior
        for attempts_left in reversed(range(MOST_REFINEMENTS)):
            if self.simplex is not None or checked.is_proved:
                break
            if self.is_near and self.transforms.is_in_doubt(checked):
                interior.trouble = "could not resolve the model's tiny or huge numbers"
            if self.point.status != Status.OPTIMAL or interior.trouble or not attempts_left:
                break
            interior.margin = interior.error / max(10, *checked.residuals.overshoot(self.options))
            checked = self.transforms.verified(self.run())
        return checked

    def by_the_simplex(self) -> CheckedPoint:
        trouble = self.interior.trouble or "missed the original model's tolerances"
        method = None if self.is_near else self.method or method_from(self.options, "dual")
        sequel = " near the optimum; the simplex supplies the verdict, after a crossover"
        if method is not None:
            sequel = f"; the {method.algorithm} simplex supplies the verdict and its proof"
        self.monitor.note(f"The interior point {trouble}{sequel}.", Recovery.SIMPLEX_TAKES_OVER)
        simplex = SimplexSolver().load(self.transforms, [method]) if method else self.crossed_over()
        checked = simplex.solve()
        if self.options.crossover:
            return checked
        return checked._replace(point=replace(checked.point, basis_status=NO_BASIS))

    def crossed_over(self) -> SimplexSolver:
        from lpkit.methods.interior.crossover.driver import Crossover

        self.interior.release()
        return Crossover(self.transforms, self.point.x, self.point.duals, self.method).pushed()
