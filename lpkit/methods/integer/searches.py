"""The searches of one solve: each model's preparation, its restarts, and any fresh starts."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from lpkit.base.words import counted
from lpkit.core.lp_data import has_crossed_bounds
from lpkit.core.monitor import Stopped
from lpkit.core.problem import Problem
from lpkit.core.result import Tree
from lpkit.core.status import Recovery, Status
from lpkit.methods.integer.conditions.side_conditions import SideConditions
from lpkit.methods.integer.cuts.user_rows import Separation
from lpkit.methods.integer.divisors import without_near_misses
from lpkit.methods.integer.log import NodeLine, gaps, search_status
from lpkit.methods.integer.origin import MovedOrigin, origin_near
from lpkit.methods.integer.parts import solve_part
from lpkit.methods.integer.presolve.components import wants_one_search
from lpkit.methods.integer.presolve.rounds import presolve_integers
from lpkit.methods.integer.propagation.domain import whole_bounds
from lpkit.methods.integer.restarts import (
    FreshStart,
    Restart,
    Strengthened,
    may_restart_again,
    narrowed,
    with_bounds,
)
from lpkit.methods.integer.root import tell_of_start
from lpkit.methods.integer.search import Observer, Rules, Search
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import ModelTransforms

UNSETTLED = (Status.FAIL_NOSOL, Status.FAIL_SOL, Status.OPTIMAL_COND)


@dataclass
class Searches:
    """They share the solutions, in the user's model, and the count of nodes."""

    problem: Problem
    rules: Rules
    separation: Separation | None
    start: Floats | None
    observer: Observer | None
    found: list[Floats] = field(default_factory=list)
    tree: Tree = field(default_factory=Tree)
    ray: Floats | None = None
    near: Floats | None = None  # the point to put the origin at, if a root has asked for one

    def run(self, transforms: ModelTransforms) -> Status:
        if transforms.settle_crossed_bounds() is not None:
            return Status.INFEASIBLE
        self.conditions = SideConditions(transforms, self.problem, self.separation)
        self.keep_start_if_feasible(transforms)
        while True:
            try:
                return self.search_afresh(attempt := transforms.afresh())
            except FreshStart as fresh:
                how = ", without presolve" * fresh.without_presolve
                transforms.monitor.note(
                    f"{fresh.reason} The search starts afresh{how}.", Recovery.FRESH_START
                )
                level = "none" if fresh.without_presolve else attempt.options.presolver
                transforms.options = replace(transforms.options, presolver=level)
                self.near = self.near if fresh.near is None else fresh.near
            except Stopped as stop:  # before a search had begun
                self.end_without_a_tree(transforms)
                return search_status(stop.status, bool(self.found))
            finally:
                if (separation := self.separation) is not None:
                    self.found[:] = [
                        x for x in self.found if not separation.violated_constraints(x)
                    ]

    def end_without_a_tree(self, transforms: ModelTransforms) -> None:
        """The log still gets a last line."""
        monitor, unit, found = transforms.monitor, transforms.units.objective, self.found
        monitor.charge("presolve")
        self.tree = tree = Tree(self.tree.nodes, -np.inf * unit)
        best = self.conditions.residuals_at(found[-1]).objective * unit if found else np.nan
        line = NodeLine(
            iteration=tree.nodes,
            active=0,
            solutions=len(found),
            objective=best,
            bound=tree.bound,
            gap=np.inf,
            time=monitor.elapsed(),
        )
        monitor.record_line(line, True)

    def keep_start_if_feasible(self, transforms: ModelTransforms) -> None:
        """It is then the incumbent before any limit can be reached."""
        if self.start is None:
            return
        options, conditions = transforms.options, self.conditions
        x = np.where(transforms.original.integer, np.rint(self.start) + 0.0, self.start)
        cutoff = np.inf if options.cutoff is None else options.cutoff * transforms.units.objective
        is_whole = (abs(x - self.start) <= options.inttol).all()
        if (
            is_whole
            and conditions.is_solution(x)
            and conditions.residuals_at(x).objective <= cutoff
        ):
            self.found.append(x)
            tell_of_start(transforms.monitor, "used")

    def search_afresh(self, transforms: ModelTransforms) -> Status:
        transforms.monitor.restore = lambda point: (
            point
        )  # a search shows points of the user's model
        origin = self.prepare(transforms)
        if origin is None and self.found:  # it is feasible only within the tolerance
            objective = self.conditions.residuals_at(self.found[-1]).objective
            self.tree = Tree(
                self.tree.nodes, objective * transforms.original_units.objective, 0.0, 0.0
            )
        if origin is None:
            return Status.OPTIMAL if self.found else Status.INFEASIBLE
        problem, options, kept = self.problem, transforms.options, transforms.kept_columns
        given = (problem.priority * options.priority, problem.direction)
        guidance = np.pad(given, ((0, 0), (0, self.added_columns)))[:, kept]
        search = Search(transforms, self.rules, guidance, self.conditions, self.found, solve_part)
        search.observer, search.progress.nodes = self.observer, self.tree.nodes
        removes_fixed = options.reductions is None or "fixed_columns" in options.reductions
        search.may_restart = options.restarts and options.presolver != "none" and removes_fixed
        search.may_move_origin = self.observer is None and self.near is None
        start = self.start
        if start is not None:
            start = self.conditions.lifted(start - origin)[kept] / transforms.factors()[1]
        counts = transforms.monitor.counts
        presolved = counts.presolved_size, counts.reductions
        try:
            return self.search_with_restarts(search, start)
        finally:  # if presolve was left out, that of an inner solve would pass for it
            counts.presolved_size, counts.reductions = presolved

    def prepare(self, transforms: ModelTransforms) -> Floats | None:
        """Round the bounds and sides, move the origin, state the conditions and presolve. Returns
        the origin, or None if no point is left."""
        if self.rules.is_plain:
            self.added_columns = 0
            return np.zeros(transforms.model.columns)
        model = with_bounds(
            transforms.model, whole_bounds(transforms.model, transforms.options.feastol)
        )
        model.row_lower, model.row_upper = without_near_misses(model, transforms.options.feastol)
        transforms.apply(Strengthened(model, model.rows), "presolve")
        if has_crossed_bounds(model):
            return None
        origin = origin_near(
            np.clip(0.0 if self.near is None else self.near, model.lower, model.upper)
        )
        origin *= self.conditions.may_move() & (self.observer is None)  # it shows the user's values
        if origin.any():
            transforms.apply(MovedOrigin(model, origin), "presolve")
        self.conditions.apply_to(transforms, origin)
        self.added_columns = transforms.model.columns - model.columns
        is_whole = wants_one_search(transforms.options, self.problem.priority)
        return origin if presolve_integers(transforms, None if is_whole else solve_part) else None

    def search_with_restarts(self, search: Search, start: Floats | None) -> Status:
        while True:
            try:
                status = search.run(start)
                break
            except Restart:
                with search.monitor.charging("search"):
                    search, start = restarted(search), None
            finally:
                last = search.progress.line()
                self.tree = Tree(last.iteration, last.bound, *gaps(last.objective, last.bound))
        if status in UNSETTLED and search.transforms.has_reshaped:
            raise FreshStart("A node of the presolved model could not be settled.", True)
        self.ray = search.ray
        return status


def restarted(old: Search) -> Search:
    """The new search takes over the cuts, the solutions and the count of nodes. Cuts would hide
    the symmetries, which are worth more."""
    model = old.relaxation.model if old.symmetries is None else old.model
    transforms = narrowed(old.transforms, model, old.root_domain.copy_of_bounds())
    is_possible = True
    with suppress(Stopped), transforms.monitor.without_output():
        is_possible = presolve_integers(transforms)
    kept, left = transforms.kept_columns, int(transforms.model.integer.sum())
    transforms.monitor.say(
        f"The search starts again, with {counted(left, 'integer variable')} left."
    )
    guidance, found = old.guidance[:, kept], old.incumbent.found
    new = Search(transforms, old.rules, guidance, old.conditions, found, solve_part)
    ratio = old.transforms.units.objective / transforms.units.objective
    new.is_possible = is_possible
    new.may_restart = may_restart_again(old.root_domain, left)
    new.progress.nodes, new.progress.bound = old.progress.nodes, ratio * old.progress.best_bound()
    new.brancher.costs.take_over(old.brancher.costs, kept, ratio)
    new.heuristics.due, new.heuristics.failures = old.heuristics.due, old.heuristics.failures
    new.incumbent.take_over(old.incumbent, kept, ratio)
    return new
