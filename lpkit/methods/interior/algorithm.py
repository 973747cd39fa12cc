"""The interior point method, followed by the crossover or, where it fails, by the simplex."""

from dataclasses import replace

from lpkit.base.errors import OptionError
from lpkit.core.lp_data import NO_BASIS, Point
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.algorithm import Algorithm
from lpkit.methods.interior.driver import InteriorPoint
from lpkit.methods.interior.kkt import QMR, BasisQMR, Direct
from lpkit.methods.interior.kkt.automatic import AutomaticQMR
from lpkit.methods.interior.kkt.base import KKTSolver, Preconditioner
from lpkit.methods.simplex.engine import Engine
from lpkit.methods.simplex.plugins.pivot_rules import method_from, second_method
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

KKT_SOLVERS = {solver.name: solver for solver in (AutomaticQMR, BasisQMR, Direct)}

CROSSOVER_MARGIN = 0.01
"""A crossover starts from this part of the tolerances: the last iterations are the cheapest way to
tell which variables are at their bounds."""

NEARLY_OPTIMAL = 100
"""A method that stalls within so many tolerances of the optimum has done its job."""

MOST_REFINEMENTS = 5


class InteriorAlgorithm(Algorithm):
    title = "Interior Point"
    prepared: InteriorPoint | None = None  # for the scaled model, if that was analysed ahead

    def __init__(self, options: Options) -> None:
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

    def run(self, transforms: ModelTransforms) -> CheckedPoint:
        result, counts = self.solve(transforms), transforms.monitor.counts
        if counts.kkt_misses:
            transforms.monitor.note(
                f"{counts.kkt_misses} of the {counts.kkt_solves} solves of the KKT system missed "
                "their tolerance; their directions were used as they were."
            )
        return result

    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        options, monitor = self.options, transforms.monitor
        transforms.scale()
        monitor.first_iterations = 0
        interior = self.prepared or InteriorPoint(
            transforms.model, self.kkt, options, monitor, transforms.units
        )
        interior.margin = CROSSOVER_MARGIN if options.crossover else 1.0
        for _ in range(MOST_REFINEMENTS):
            point = interior.solve()
            monitor.charge("interior")
            is_near = (
                point.status in (Status.OPTIMAL, Status.FAILED)
                and interior.least_error <= NEARLY_OPTIMAL
            )
            if options.crossover and is_near:
                monitor.say("The CROSSOVER option is enabled.")
                return self.cross_over(transforms, point)
            result = transforms.verified(
                replace(point, status=Status.OPTIMAL) if is_near else point
            )
            if result.is_proved:
                return result
            if is_near and transforms.is_in_doubt(result):
                interior.trouble = "could not resolve the model's tiny or huge numbers"
            if point.status != Status.OPTIMAL or interior.trouble:
                break
            interior.margin = interior.error / max(10, *result.residuals.overshoot(options))
        trouble = interior.trouble or "missed the original model's tolerances"
        if is_near:
            monitor.note(
                f"The interior point {trouble} near the optimum; "
                "the simplex supplies the verdict, after a crossover."
            )
        result = (
            self.cross_over(transforms, point) if is_near else self.hand_over(transforms, trouble)
        )
        if options.crossover:
            return result
        return result._replace(point=replace(result.point, basis_status=NO_BASIS))

    def cross_over(self, transforms: ModelTransforms, point: Point) -> CheckedPoint:
        from lpkit.methods.interior.crossover.driver import Crossover

        return Crossover(transforms, point.x, point.duals, self.method).solve()

    def hand_over(self, transforms: ModelTransforms, trouble: str) -> CheckedPoint:
        method = self.method or method_from(self.options, "dual")
        transforms.monitor.note(
            f"The interior point {trouble}; the {method.algorithm} simplex supplies the verdict "
            "and its proof."
        )
        return Engine().solve(transforms, [method])
