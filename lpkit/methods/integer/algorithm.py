"""Branch and cut, for a model with integer variables."""

import copy
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from lpkit.base.errors import DataWarning, OptionError
from lpkit.base.words import counted
from lpkit.core.log import Units
from lpkit.core.lp_data import NO_BASIS, LpData, Point, has_crossed_bounds
from lpkit.core.monitor import Stopped
from lpkit.core.options import Options
from lpkit.core.problem import Problem, as_numbers, is_discrete
from lpkit.core.result import Result, Tree
from lpkit.core.status import Status
from lpkit.methods.algorithm import Algorithm
from lpkit.methods.integer import branching, nodes
from lpkit.methods.integer.domain import whole_bounds
from lpkit.methods.integer.origin import MovedOrigin, origin_near
from lpkit.methods.integer.progress import gaps, search_status
from lpkit.methods.integer.restarts import FreshStart, Restart, Strengthened, narrowed, with_bounds
from lpkit.methods.integer.root import tell_of_start
from lpkit.methods.integer.search import Observer, Rules, Search
from lpkit.methods.integer.separation import CutGenerator, LazyConstraints, Separation
from lpkit.methods.integer.side_conditions import SideConditions
from lpkit.methods.simplex.engine import Engine
from lpkit.methods.simplex.strategies import PRICING, method_from
from lpkit.numerics.jit import Floats
from lpkit.presolve.stages import Stages, Verified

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
UNSETTLED = (Status.FAIL_NOSOL, Status.FAIL_SOL, Status.OPTIMAL_COND)


class BranchAndCut(Algorithm):
    """`algorithm` and its strategies solve the root; the dual simplex solves the other nodes."""

    title = "Branch and Cut"
    prepares_itself = True
    tree: Tree
    ray: Floats | None = None
    observer: Observer | None = None

    def __init__(self, options: Options, problem: Problem) -> None:
        super().__init__(options)
        if options.algorithm not in PRICING or options.iis:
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
        )
        self.row_sources = [
            None if given is None else strategy_from(given, {}, base)
            for given, base in ((options.usercuts, CutGenerator), (options.lazy, LazyConstraints))
        ]
        self.start = starting_values(options, problem)

    def announcement(self) -> str:
        _, branching, selection = self.rules
        rules = f"{branching.name} branching and {selection.name} node selection"
        return f"The {self.title} algorithm is used, with {rules}."

    def run(self, stages: Stages) -> Verified:
        method, *rules = self.rules
        strategies = (method.pricing, method.ratio_test, *rules, *self.row_sources)
        if all(strategy is None or strategy.is_built_in() for strategy in strategies):
            return self.run_to_a_point(stages)
        from lpkit.methods.simplex.supervision import supervised_search

        with supervised_search(stages.monitor, self.options.seed):
            return self.run_to_a_point(stages)

    def run_to_a_point(self, stages: Stages) -> Verified:
        if self.options.dualize == "on":
            stages.monitor.note("The option dualize has no effect with integer variables.")
        status, found = self.search(stages)
        if status == Status.UNBOUNDED and self.ray is None:
            status, found, self.ray = self.settle_unbounded(stages.afresh())
        model = stages.original
        x = found[-1] if found else np.full(model.columns, np.nan)
        point = Point(status, x, np.zeros(model.rows), NO_BASIS, ray=self.ray)
        check = SideConditions(stages, self.problem).residuals_at
        self.tree.solutions[:] = [
            (check(it).objective * stages.original_units.objective, it) for it in found
        ]
        residuals = check(x)
        residuals.reduced_costs[:] = point.duals[:] = residuals.dual_violation = np.nan
        stages.monitor.charge("verification")
        return Verified(point, residuals, True)

    def search(self, stages: Stages) -> tuple[Status, list[Floats]]:
        """The status and the solutions, after as many fresh starts as it takes."""
        monitor, options, model = stages.monitor, stages.options, stages.original
        if stages.settle_crossed_bounds() is not None:
            return Status.INFEASIBLE, []
        separation, self.nodes = self.separation(model), 0
        found = self.start_if_feasible(SideConditions(stages, self.problem, separation), stages)
        near: Floats | None = None
        while True:
            attempt = stages.afresh()
            attempt.options = options
            try:
                status = self.search_once(attempt, separation, found, near)
                break
            except Stopped as stop:  # before the first search had begun
                monitor.charge("presolve")
                status = search_status(stop.status, bool(found))
                self.tree = Tree(self.nodes, -np.inf * stages.units.objective)
                break
            except FreshStart as fresh:
                options = replace(
                    attempt.options,
                    presolver="none" if fresh.without_presolve else attempt.options.presolver,
                )
                near = near if fresh.near is None else fresh.near
                how = ", without presolve" * fresh.without_presolve
                monitor.note(f"{fresh.reason} The search starts afresh{how}.")
            finally:
                if separation is not None:
                    separation.forget_relaxation()
                    found[:] = [x for x in found if not separation.violated_constraints(x)]
        if separation is not None:
            monitor.note(separation.summary())
        return status, found

    def search_once(
        self,
        stages: Stages,
        separation: Separation | None,
        found: list[Floats],
        near: Floats | None,
    ) -> Status:
        """Prepare the model, and search it through any restarts."""
        stages.monitor.restore = lambda point: point  # a search shows points of the original model
        self.conditions = conditions = SideConditions(stages, self.problem, separation)
        no_better = Status.OPTIMAL if found else Status.INFEASIBLE
        rounded = with_bounds(stages.model, whole_bounds(stages.model, stages.options.feastol))
        stages.apply(Strengthened(rounded, rounded.rows), "presolve")
        if has_crossed_bounds(rounded):
            return no_better
        conditions.apply_to(stages)
        may_move = separation is None and self.observer is None  # those know the user's origin
        model, added = stages.model, stages.model.columns - rounded.columns
        point = np.zeros(model.columns) if near is None else np.pad(near, (0, added))
        origin = origin_near(np.clip(point, model.lower, model.upper)) * may_move
        if origin.any():
            stages.apply(MovedOrigin(model, origin), "presolve")
        if stages.presolve() is not None:
            return no_better
        columns = stages.kept_columns
        guidance = (self.problem.priority * self.options.priority, self.problem.direction)
        guidance = np.pad(guidance, ((0, 0), (0, added)))[:, columns]
        search = Search(stages, self.rules, guidance, conditions, found)
        search.observer, search.may_move_origin = self.observer, may_move and near is None
        search.may_restart = self.options.restarts and stages.options.presolver != "none"
        search.progress.nodes = self.nodes
        start = None
        if self.start is not None:
            start = (conditions.lifted(self.start) - origin)[columns] / stages.factors()[1]
        try:
            while True:
                try:
                    status = search.run(start)
                    break
                except Restart:
                    with stages.monitor.charging("search"):
                        search, start = self.restarted(search), None
        finally:
            self.nodes = search.progress.nodes
        if status in UNSETTLED and search.stages.has_reshaped:
            raise FreshStart("A node of the presolved model could not be settled.", True)
        last, self.ray = search.progress.line(), search.ray
        self.tree = Tree(last.iteration, last.bound, *gaps(last.objective, last.bound))
        return status

    def start_if_feasible(self, conditions: SideConditions, stages: Stages) -> list[Floats]:
        """Such a start is the incumbent before any limit can be reached."""
        if self.start is None:
            return []
        options, sign = stages.options, stages.original_units.objective
        x = np.where(stages.original.integer, np.rint(self.start) + 0.0, self.start)
        if not (abs(x - self.start) <= options.inttol).all() or not conditions.is_solution(x):
            return []
        if (
            options.cutoff is not None
            and conditions.residuals_at(x).objective > sign * options.cutoff
        ):
            return []
        tell_of_start(stages.monitor, "used")
        return [x]

    def separation(self, model: LpData) -> Separation | None:
        generator, lazy = self.row_sources
        if generator is None and lazy is None:
            return None
        return Separation(generator, lazy, self.problem.var_names, model, self.options.feastol)

    def restarted(self, old: Search) -> Search:
        """The new search takes over the cuts, the solutions and the count of nodes."""
        stages = narrowed(old.stages, old.relaxation.model, old.root_domain.copy_of_bounds())
        with suppress(Stopped), stages.monitor.hushed():
            stages.presolve()  # the search finds any conflict again
        kept, left = stages.kept_columns, int(stages.model.integer.sum())
        stages.monitor.say(
            f"The search starts again, with {counted(left, 'integer variable')} left."
        )
        new = Search(stages, self.rules, old.guidance[:, kept], old.conditions, old.incumbent.found)
        ratio = old.stages.units.objective / stages.units.objective
        new.may_restart = left < 0.9 * old.model.integer.sum()
        new.progress.nodes = old.progress.nodes
        new.progress.bound = ratio * old.progress.best_bound()
        new.brancher.costs.take_over(old.brancher.costs, kept, ratio)
        new.neighbourhoods = old.neighbourhoods
        new.incumbent.take_over(old.incumbent, kept, ratio)
        return new

    def settle_unbounded(self, stages: Stages) -> tuple[Status, list[Floats], Floats | None]:
        """With rational data, a model whose relaxation is unbounded is so too, if it is
        feasible."""
        model, monitor = stages.original, stages.monitor
        monitor.note("The relaxation is unbounded; the search looks for any integer point.")
        reformulation = self.conditions.reformulation
        whole = model if reformulation is None else reformulation.model
        relaxed = Stages(whole, Units(str), stages.options, monitor)
        relaxed.scale()
        with monitor.hushed(), monitor.charging("root"):
            ray = Engine().solve(relaxed, [self.rules.method]).point.ray
        costless = copy.copy(model)
        costless.cost = np.zeros(model.columns)
        options = replace(self.options, cutoff=None, target=None)
        status, found = self.search(Stages(costless, stages.units, options, monitor))
        if status != Status.INFEASIBLE:  # the bound and gaps of that search were for no objective
            self.tree = Tree(self.tree.nodes, -np.inf * stages.units.objective)
        if found:
            if ray is None:
                return Status.FAIL_SOL, found, None
            return Status.UNBOUNDED, found, ray[: model.columns]
        return status if status == Status.INFEASIBLE else Status.INFEASIBLE_OR_UNBOUNDED, [], None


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
