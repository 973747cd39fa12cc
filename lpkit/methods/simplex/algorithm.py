"""The primal or the dual simplex, from a crash, the slack basis or a warm start."""

from contextlib import suppress
from dataclasses import replace

from lpkit.base.errors import OptionError
from lpkit.core.options import Options
from lpkit.methods.algorithm import BasicAlgorithm, CompositeAlgorithm
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules, method_from
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.methods.simplex.start.sifting import is_worth_sifting, sifted_basis
from lpkit.methods.simplex.start.warm_start import completed_start
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

TITLES = {"primal": "Primal Simplex", "dual": "Dual Simplex"}
MAIN_KERNELS = {
    algorithm: (
        "lpkit.methods.simplex.accuracy.termination.evaluate_basis",
        f"lpkit.methods.simplex.{algorithm}.{algorithm}_batch",
        "lpkit.methods.simplex.accuracy.termination.measure_errors",
        "lpkit.core.residuals.measure",
        "lpkit.presolve.postsolve.undo_all",
    )
    for algorithm in TITLES
}


class SimplexAlgorithm(BasicAlgorithm):
    """Turns the options into pivot rules and a start, for a `SimplexSolver`."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        # From a warm start, exact weights would cost more than the few pivots that follow.
        is_warm = options.basis == "warmstart" and not options.textbook
        pricing = options.pricing or ("devex" if is_warm else None)
        self.method = method_from(
            replace(options, pricing=pricing) if is_warm else options, self.name
        )
        self.title, self.main_kernels = TITLES[options.algorithm], MAIN_KERNELS[options.algorithm]
        self.pricing, self.ratio_test = self.method.pricing.name, self.method.ratio_test.name

    def announcement(self) -> str:
        return (
            f"The {self.title} algorithm is used, with {self.pricing} pricing and the "
            f"{self.ratio_test} ratio test."
        )

    def load(self, transforms: ModelTransforms) -> SimplexSolver:
        start = completed_start(transforms)
        is_sifted = start is None and is_worth_sifting(transforms.model, self.options)
        if is_sifted:
            start = sifted_basis(transforms, self.method)
        solver = SimplexSolver(start).load(transforms, [self.method])
        solver.is_continuing = is_sifted and start is not None
        return solver


class WarmSimplex(CompositeAlgorithm):
    """For a model that `solver` has solved before. Unless an algorithm `is_named`, or the pricing
    rule serves only one, the primal simplex runs if the basis is still feasible, and else the dual.
    """

    is_presolved = False
    solver: EditableSolver

    def __init__(self, options: Options, is_named: bool) -> None:
        super().__init__(options)
        options = replace(
            options, pricing=options.pricing or ("full" if options.textbook else "devex")
        )
        self.methods = [method_from(options, options.algorithm)]
        with suppress(OptionError):
            if not is_named:
                other = "primal" if options.algorithm == "dual" else "dual"
                self.methods.append(method_from(options, other))
        self.take_names_of(self.methods[0])

    def take_names_of(self, method: PivotRules) -> None:
        self.name, self.title = method.algorithm, TITLES[method.algorithm]
        self.pricing, self.ratio_test = method.pricing.name, method.ratio_test.name

    def announcement(self) -> str:
        return f"The simplex starts from the last basis, with {self.pricing} pricing."

    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        transforms.monitor.warm_start = "used"
        checked = self.solver.load(transforms, self.methods).solve()
        self.take_names_of(self.solver.asked)
        return checked
