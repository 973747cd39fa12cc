"""Branch and cut, for a model with integer variables."""

import copy
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lpkit.base.errors import DataWarning, OptionError
from lpkit.core.log import Units
from lpkit.core.lp_data import NO_BASIS, Point, directions_of
from lpkit.core.options import Options
from lpkit.core.options.rule_names import SIMPLEX_METHODS
from lpkit.core.problem import Problem, as_numbers, is_discrete
from lpkit.core.result import Result, Tree
from lpkit.core.status import Status
from lpkit.methods.algorithm import CompositeAlgorithm
from lpkit.methods.automatic import is_about_a_simplex, with_a_simplex
from lpkit.methods.integer.branching import node_selection as nodes
from lpkit.methods.integer.branching import variable_selection as branching
from lpkit.methods.integer.conditions.side_conditions import SideConditions
from lpkit.methods.integer.cuts.user_rows import CutGenerator, LazyConstraints, Separation
from lpkit.methods.integer.search import Observer, Rules
from lpkit.methods.integer.searches import Searches
from lpkit.methods.simplex.plugins.pivot_rules import method_from
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

BRANCHING = {
    rule.name: rule
    for rule in (
        branching.Reliability,
        branching.PseudoCost,
        branching.Strong,
        branching.MostFractional,
        branching.LeastFractional,
    )
}
SELECTION = {
    rule.name: rule
    for rule in (nodes.Plunging, nodes.BestBound, nodes.BestEstimate, nodes.DepthFirst)
}


class BranchAndCut(CompositeAlgorithm):
    """The simplex that the user names, or else the automatic choice, solves the root. The dual
    simplex solves the other nodes."""

    title = "Branch and Cut"
    is_presolved = False
    tree: Tree
    observer: Observer | None = None

    def __init__(self, options: Options, problem: Problem) -> None:
        is_left_open = vars(options).get("algorithm", "automatic") == "automatic"
        if is_left_open:
            options = with_a_simplex(options)
        super().__init__(options)
        if options.algorithm not in SIMPLEX_METHODS or options.iis:
            culprit = "iis" if options.iis else options.algorithm
            if not is_discrete(problem):
                raise OptionError(f"{culprit} cannot add lazy constraints; only branch and cut can")
            raise OptionError(
                f"{culprit} is for linear programs, and this model is discrete; set relaxint to "
                "solve its relaxation"
            )
        self.tree = Tree()
        self.name, self.problem = "branchandcut", problem
        method = method_from(options, options.algorithm)
        self.pricing, self.ratio_test = method.pricing.name, method.ratio_test.name
        self.rules = Rules(
            method,
            strategy_from(options.varsel or "reliability", BRANCHING, branching.BranchingRule),
            strategy_from(options.nodesel or "plunging", SELECTION, nodes.NodeSelection),
            is_left_open and not (options.textbook or is_about_a_simplex(options)),
        )
        self.row_sources = [
            None if given is None else strategy_from(given, {}, base)
            for given, base in ((options.usercuts, CutGenerator), (options.lazy, LazyConstraints))
        ]
        self.start = starting_values(options, problem)

    def announcement(self) -> str:
        branching, selection = self.rules.branching, self.rules.selection
        rules = f"{branching.name} branching and {selection.name} node selection"
        return f"The {self.title} algorithm is used, with {rules}."

    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        method, *rules = self.rules[:3]
        strategies = (method.pricing, method.ratio_test, *rules, *self.row_sources)
        if all(strategy is None or strategy.is_built_in() for strategy in strategies):
            return self.run_to_a_point(transforms)
        from lpkit.methods.simplex.plugins.user_rules import supervised_search

        with supervised_search(transforms.monitor, self.options.seed):
            return self.run_to_a_point(transforms)

    def run_to_a_point(self, transforms: ModelTransforms) -> CheckedPoint:
        model, monitor = transforms.original, transforms.monitor
        if self.options.dualize == "on":
            monitor.note("The option dualize has no effect with integer variables.")
        if self.options.scale not in ("automatic", "none"):
            monitor.note(
                "The option scale applies to the root's linear program. The search keeps its own "
                "scaling, which leaves the integer variables whole."
            )
        status, searches = self.search(transforms)
        if status == Status.UNBOUNDED and searches.ray is None:
            status, searches = self.settle_unbounded(transforms, searches)
        residuals_at, found = SideConditions(transforms, self.problem).residuals_at, searches.found
        solutions = [
            (residuals_at(x).objective * transforms.units.objective + 0.0, x) for x in found
        ]
        self.tree = replace(searches.tree, solutions=solutions)
        x = found[-1] if found else np.full(model.columns, np.nan)
        point = Point(status, x, np.zeros(model.rows), NO_BASIS, ray=searches.ray)
        residuals = residuals_at(x)
        residuals.reduced_costs[:] = point.duals[:] = residuals.dual_violation = np.nan
        monitor.charge("verification")
        return CheckedPoint(point, residuals, True)

    def search(self, transforms: ModelTransforms) -> tuple[Status, Searches]:
        (generator, lazy), names, separation = self.row_sources, self.problem.var_names, None
        if generator is not None or lazy is not None:
            separation = Separation(
                generator, lazy, names, transforms.original, self.options.feastol
            )
        searches = Searches(self.problem, self.rules, separation, self.start, self.observer)
        status = searches.run(transforms)
        if separation is not None:
            transforms.monitor.note(separation.summary())
        return status, searches

    def settle_unbounded(
        self, transforms: ModelTransforms, first: Searches
    ) -> tuple[Status, Searches]:
        """With rational data, a model whose relaxation is unbounded is so too, if it is
        feasible."""
        model, monitor = transforms.original, transforms.monitor
        monitor.note("The relaxation is unbounded; the search looks for any integer point.")
        reformulation = first.conditions.reformulation
        whole = model if reformulation is None else reformulation.model
        relaxed = ModelTransforms(directions_of(whole, np.inf), Units(str), self.options, monitor)
        relaxed.scale()
        with monitor.without_output(), monitor.charging("root"):
            ray = SimplexSolver().load(relaxed, [self.rules.method]).solve().point.ray
        costless = copy.copy(model)
        costless.cost = np.zeros(model.columns)
        options = replace(self.options, cutoff=None, target=None)
        status, searches = self.search(
            ModelTransforms(costless, transforms.units, options, monitor)
        )
        if status == Status.INFEASIBLE:
            return status, searches
        # The bound and the gaps of that search were for no objective.
        searches.tree = Tree(searches.tree.nodes, -np.inf * transforms.units.objective)
        if not searches.found:
            return Status.INFEASIBLE_OR_UNBOUNDED, searches
        searches.ray = None if ray is None else ray[: model.columns]
        return Status.FAIL_SOL if ray is None else Status.UNBOUNDED, searches


def strategy_from(choice: Any, by_name: dict[str, Any], base: type) -> Any:
    strategy = by_name[choice]() if isinstance(choice, str) else copy.copy(choice)
    if not isinstance(strategy, base):
        raise OptionError(f"{choice!r} is not a {base.__name__}")
    return strategy


def starting_values(options: Options, problem: Problem) -> Floats | None:
    """By name, with NaN where the start gives none."""
    start = options.start
    if options.primalin is not None:
        from lpkit.io.formats import read_values

        start = read_values(options.primalin)
    elif isinstance(start, Result):
        start = dict(zip(start.problem.var_names, start.x, strict=True))
    if start is None:
        return None
    if not isinstance(start, Mapping):
        raise OptionError("with integer variables, start is a Solution or a dictionary of values")
    from lpkit.io.formats.names import spelled_like

    start = spelled_like(problem.var_names, start)
    if unknown := sorted(set(map(str, start)) - set(problem.var_names)):
        message = (
            f"the start names {len(unknown)} variables that the model lacks, such as {unknown[0]!r}"
        )
        warnings.warn(message, DataWarning, stacklevel=5)
    values = as_numbers([start.get(name, np.nan) for name in problem.var_names], "the start")
    return np.where(np.isfinite(values), values, np.nan)
