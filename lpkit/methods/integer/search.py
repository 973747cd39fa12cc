"""Branch and cut: strengthen the root with cuts, then split on fractional variables."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lpkit.base.errors import StrategyError
from lpkit.core.lp_data import NO_BASIS, Point
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.methods.integer.branching import BranchingRule, Choice, PseudoCosts, Reliability, learn
from lpkit.methods.integer.conflicts import enter_child
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.integer.divisors import steps_over_a_row
from lpkit.methods.integer.domain import (
    Domain,
    changes_of,
    fix_by_reduced_costs,
    load_changes,
    narrow,
    propagate,
)
from lpkit.methods.integer.heuristics import Heuristics, fractional
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.neighbourhoods import Neighbourhoods
from lpkit.methods.integer.nodes import Node, NodeSelection, OpenNodes, Plunging
from lpkit.methods.integer.probing import probed
from lpkit.methods.integer.progress import (
    NODES_A_LINE,
    NodeLine,
    gaps,
    reason_to_end,
    search_status,
)
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import RESTART_NODES, restart_if_worthwhile
from lpkit.methods.simplex import state
from lpkit.methods.simplex.editing import load_basis
from lpkit.methods.simplex.steps import counted_work
from lpkit.methods.simplex.strategies import CLEANUP_METHODS, Method
from lpkit.methods.strategy import blamed_on
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg import NONE
from lpkit.presolve.stages import Stages

EFFORT = {"none": 0.0, "basic": 0.25, "moderate": 1.0, "automatic": 1.0, "aggressive": 3.0}
CUT_ROUNDS, STALL = 40, 0.02
DIVING_SHARE = 0.05
"""Of all simplex iterations."""


class Observer(Protocol):
    """Is told what becomes of each node, and changes nothing. The classroom draws the tree so."""

    def taken(self, search: "Search", node: Node) -> None: ...
    def solved(self, search: "Search", outcome: int) -> None: ...
    def branched(self, search: "Search", j: int, value: float, children: list[Node]) -> None: ...


class Search:
    """`guidance` has a priority and a direction for each column of `stages.model`."""

    observer: Observer | None = None

    def __init__(
        self,
        stages: Stages,
        method: Method,
        rules: tuple[BranchingRule, NodeSelection],
        guidance: tuple[Floats, Floats],
    ) -> None:
        self.stages, self.model, self.options, self.monitor = (
            stages,
            stages.model,
            stages.options,
            stages.monitor,
        )
        (self.branching, self.selection), (self.priority, self.direction) = rules, guidance
        self.domain = Domain(self.model)
        self.relaxation = Relaxation(stages, self.domain, method)
        self.incumbent = Incumbent(stages, self.on_new_solution)
        self.heuristics = Heuristics(self.relaxation, self.incumbent, self.options.inttol)
        self.costs, self.open = PseudoCosts(self.model.columns), OpenNodes(self.selection)
        self.nodes = self.doubts = 0
        self.deepest = 2 * int(self.model.integer.sum()) + 50
        self.current_bound = -np.inf
        self.root: tuple[float, Floats, Floats] | None = None  # objective, x and reduced costs
        self.root_domain, self.is_possible = self.relaxation.conflicts.root, True
        self.has_priorities = bool(self.priority.any())
        self.may_restart = False
        self.neighbourhoods: Neighbourhoods | None = Neighbourhoods(inner_search)
        self.last_line: NodeLine | None = None

    def run(self, start: Floats | None) -> Status:
        try:
            status = self.solve_root(start) or self.explore()
        except Stopped as stop:
            status = stop.status
        finally:
            self.monitor.work += counted_work(self.relaxation.lp) + self.domain.work
        self.log(self.line(), None)
        if count := self.relaxation.careful_solves:
            self.monitor.say(f"{count} relaxations were solved again, with scaling and refinement.")
        return search_status(status, bool(self.incumbent.found))

    def solve_root(self, start: Floats | None) -> Status | None:
        domain, relaxation = self.domain, self.relaxation
        is_feasible = all(
            narrow(domain, j, domain.lower[j], domain.upper[j])
            for j in np.flatnonzero(self.model.integer).tolist()
        )
        if not propagate(domain, is_feasible) or steps_over_a_row(domain, self.options.feastol):
            self.current_bound = np.inf
            return Status.INFEASIBLE
        implications = probed(domain, EFFORT[self.options.probe])
        if implications is None:
            self.current_bound = np.inf
            return Status.INFEASIBLE
        status = relaxation.solve_with_care(None)
        if status != Status.OPTIMAL:
            return status
        self.current_bound = relaxation.objective
        if start is not None:
            self.take_start(start)
        self.cut_root(CuttingPlanes(relaxation, implications))
        relaxation.conflicts.is_on = self.options.conflictsearch
        self.monitor.charge("root")
        self.root_domain.restore((domain.lower, domain.upper))
        self.open.push(
            Node(self.current_bound, basis=relaxation.basis(), changes=changes_of(domain, domain))
        )
        return None

    def take_start(self, start: Floats) -> None:
        try:
            self.heuristics.repair(start)
        finally:  # its solution may already end the search
            is_kept = abs(self.incumbent.x - start)[self.model.integer] <= self.options.inttol
            outcome = "used" if is_kept.all() else "repaired"
            self.monitor.warm_start = outcome if self.incumbent.found else "dropped"
            self.monitor.say(f"The starting solution was {self.monitor.warm_start}.")

    def cut_root(self, planes: CuttingPlanes) -> None:
        """Rounds of cuts, until three in a row have added next to nothing to the bound's rise."""
        relaxation, bounds = self.relaxation, [self.relaxation.objective]
        for _ in range(int(CUT_ROUNDS * EFFORT[self.options.allcuts])):
            if relaxation.solve() != state.OPTIMAL:
                break
            self.current_bound = relaxation.objective
            bounds.append(self.current_bound)
            if self.options.heuristics != "none":
                self.heuristics.round()
            self.report(is_due=True)
            has_stalled = len(bounds) > 4 and bounds[-1] - bounds[-4] <= STALL * (
                bounds[-1] - bounds[0]
            )
            if (
                has_stalled
                or relaxation.objective > self.incumbent.cutoff
                or not planes.add_round()
            ):
                break
        if planes.added and relaxation.solve() == state.OPTIMAL:
            planes.drop_slack_cuts()
            counts = ", ".join(f"{count} {kind}" for kind, count in planes.added.items())
            kept = relaxation.model.rows - self.model.rows
            self.monitor.say(f"Cuts added at the root: {counts}; {kept} are kept.")

    def explore(self) -> Status:
        while (node := self.open.pop(self.incumbent.cutoff)) is not None:
            self.jump_to(node)
            while node is not None:
                if node.depth > self.deepest:
                    node = self.surface_from(node)
                self.current_bound = node.bound
                self.report(
                    is_due=self.nodes > 0
                    and self.nodes % (self.options.logfreq or NODES_A_LINE) == 0
                )
                self.nodes += 1
                node = self.process(node)
        self.current_bound = np.inf
        if self.doubts:
            self.monitor.note(
                f"{self.doubts} nodes were integral but failed the check on the original model."
            )
            return Status.OPTIMAL_COND if self.incumbent.found else Status.FAILED
        return Status.OPTIMAL if self.incumbent.found else Status.INFEASIBLE

    def surface_from(self, node: Node) -> Node:
        """A path along unbounded integers may never end, so the top of the tree gets a turn."""
        self.deepest += 10
        node = self.open.swap_for_shallowest(node)
        self.jump_to(node)
        return node

    def jump_to(self, node: Node) -> None:
        self.is_possible = load_changes(self.domain, self.root_domain, *node.changes)
        load_basis(self.relaxation.lp, node.basis)

    def process(self, node: Node) -> Node | None:
        """Solve a node, and branch if need be. Returns the child to go on with, if any."""
        relaxation, domain = self.relaxation, self.domain
        if self.observer:
            self.observer.taken(self, node)
        branch = (node.variable, node.value, node.is_up, self.incumbent.cutoff)
        if not (self.is_possible and enter_child(domain, relaxation.conflicts, *branch)):
            return None
        outcome = relaxation.solve(self.incumbent.cutoff)
        if self.observer:
            self.observer.solved(self, outcome)
        if node.variable != NONE and outcome != state.INFEASIBLE:
            gain = relaxation.objective - node.parent_objective
            learn(self.costs, node.variable, node.value, node.is_up, gain)
        if outcome != state.OPTIMAL:
            return None
        self.current_bound = max(node.bound, relaxation.objective)
        if node.depth == 0:
            self.root = (
                relaxation.objective,
                relaxation.x.copy(),
                relaxation.reduced_costs.copy(),
            )
        if not self.look_for_solutions(node):
            return None
        if self.may_restart and self.nodes < RESTART_NODES and self.nodes % 20 == 1:
            self.fix_at_root()
            restart_if_worthwhile(self.root_domain)

        candidates = fractional(self.model, relaxation.x, self.options.inttol)
        if not len(candidates) and not len(candidates := self.settle_integral_point()):
            return None
        if self.incumbent.cutoff < np.inf:
            room = self.incumbent.cutoff - relaxation.objective
            fix_by_reduced_costs(domain, relaxation.x, relaxation.reduced_costs, room)
        return self.branch(node, candidates) if propagate(domain, True) else None

    def settle_integral_point(self) -> NDArray[np.intp]:
        """The variables to branch on, if any. To round a point within `inttol` can break a big-M
        row, or cost more than it seemed to, so only the node's bound can close it."""
        relaxation, incumbent, domain = self.relaxation, self.incumbent, self.domain
        nothing = np.empty(0, np.intp)
        for is_last in (False, True):
            is_feasible = incumbent.offer(relaxation.x)
            if relaxation.objective > incumbent.cutoff:
                return nothing
            if incumbent.cutoff - relaxation.objective > 1000 * incumbent.noise(
                relaxation.objective
            ):
                relaxation.tighten()
            if len(candidates := fractional(self.model, relaxation.x, 0.0)):
                return candidates
            if not is_last and relaxation.solve_again_with_care() == state.INFEASIBLE:
                return nothing
        # The fraction is too small for a float. The variable with the largest entry is to blame.
        unfixed = np.flatnonzero(self.model.integer & (domain.lower < domain.upper))
        if not len(unfixed):
            self.doubts += not (is_feasible or self.model.integer.all())
            return nothing
        entries = abs(self.model.matrix.to_scipy()[:, unfixed])
        j = unfixed[entries.sum(axis=0).argmax()]
        relaxation.x[j] += 0.5 if relaxation.x[j] < domain.upper[j] else -0.5
        relaxation.reduced_costs[j] = 0.0
        return np.array([j])

    def look_for_solutions(self, node: Node) -> bool:
        """False if what was found makes the node useless."""
        effort, heuristics = EFFORT[self.options.heuristics], self.heuristics
        if effort:
            heuristics.round()
        for _ in range(int(4 * effort) if node.depth == 0 else 1):
            share = effort * DIVING_SHARE * (1 if self.incumbent.found else 3)
            if node.depth == 0 or (
                node.depth % 5 == 0 and heuristics.iterations < share * self.monitor.iterations
            ):
                heuristics.dive()
                if self.relaxation.solve(self.incumbent.cutoff) != state.OPTIMAL:
                    return False
        if effort and self.neighbourhoods and self.monitor.iterations > self.neighbourhoods.due:
            self.neighbourhoods.search(self.relaxation, self.incumbent, self.root_domain, effort)
        return self.relaxation.objective <= self.incumbent.cutoff

    def branch(self, parent: Node, candidates: NDArray[np.intp]) -> Node | None:
        relaxation, objective = self.relaxation, self.relaxation.objective
        if self.has_priorities:
            priorities = self.priority[candidates]
            candidates = candidates[priorities == priorities.max()]
        choice = Choice(candidates, relaxation, self.costs, self.incumbent.cutoff, parent.depth)
        with blamed_on(self.branching):
            k = self.branching.choose(choice)
        if not (isinstance(k, int | np.integer) and 0 <= k < len(candidates)):
            raise StrategyError(
                f"{self.branching!r} chose {k!r}, but has {len(candidates)} candidates"
            )
        variable, value, proved = (
            int(candidates[k]),
            float(choice.values[k]),
            choice.proved.get(int(k), [0.0, 0.0]),
        )
        shared = (
            parent.depth + 1,
            objective,
            choice._basis,
            changes_of(self.domain, self.root_domain),
            variable,
            value,
        )
        gains = choice.gains[:, k].tolist()
        estimate = objective + choice._estimate - min(gains)
        children = [
            Node(
                max(self.current_bound, objective + proved[is_up]),
                estimate + gains[is_up],
                *shared,
                is_up,
            )
            for is_up in ((False, True) if self.goes_up_first(variable, value) else (True, False))
            if proved[is_up] < np.inf
        ]
        if self.observer:
            self.observer.branched(self, variable, value, children)
        best_bound = min(self.open.best_bound(), self.current_bound)
        with blamed_on(self.selection):
            goes_on = children and self.selection.goes_on_with(
                children[-1], best_bound, self.incumbent.cutoff
            )
            following = children.pop() if goes_on else None
            for child in children:
                self.open.push(child)
        return following

    def goes_up_first(self, variable: int, value: float) -> bool:
        """By default down if the value has fallen by 0.2 or more since the root, and else up."""
        direction, lower, upper = (
            self.direction[variable],
            self.domain.lower[variable],
            self.domain.upper[variable],
        )
        if direction == 2:
            return value % 1 >= 0.5
        if direction == 3:
            return upper - value <= value - lower
        return (
            direction > 0
            if direction or self.root is None
            else value > self.root[1][variable] - 0.2
        )

    def fix_at_root(self) -> None:
        if self.root is not None and self.root[0] <= self.incumbent.cutoff < np.inf:
            objective, x, reduced_costs = self.root
            fix_by_reduced_costs(
                self.root_domain, x, reduced_costs, self.incumbent.cutoff - objective
            )

    def on_new_solution(self) -> None:
        self.fix_at_root()
        self.log(line := self.line(), self.best_point)
        reason = reason_to_end(line, self.stages.units.objective, self.options, self.monitor)
        if reason in (Status.TARGET, Status.SOLUTION_LIM):
            raise Stopped(reason)

    def best_point(self) -> Point:
        return Point(Status.FEASIBLE, self.incumbent.x, np.zeros(self.model.rows), NO_BASIS)

    def line(self) -> NodeLine:
        unit, best = self.stages.units.objective, self.incumbent.objective
        bound = min(self.open.best_bound(), self.current_bound, best) * unit + 0.0
        objective = best * unit + 0.0 if best < np.inf else np.nan
        return NodeLine(
            iteration=self.nodes,
            active=self.open.count,
            solutions=len(self.incumbent.found),
            objective=objective,
            bound=bound,
            gap=gaps(objective, bound)[1],
            time=self.monitor.elapsed(),
        )

    def log(self, line: NodeLine, current_point: Callable[[], Point] | None) -> None:
        if not line.repeats(self.last_line):
            self.last_line = line
            self.monitor.record_line(line, True, current_point)

    def is_far_from_an_end(self) -> bool:
        """A quick test, which spares most nodes their line."""
        options, monitor, unit = self.options, self.monitor, abs(self.stages.units.objective)
        bound = min(self.open.best_bound(), self.current_bound)
        allowed = (options.absobjgap + 1e-10) / unit + 2 * options.relobjgap * abs(bound)
        is_within_limits = (
            self.nodes < (options.maxnodes or np.inf) and monitor.iterations < monitor.maxiter
        )
        return (
            bound + allowed < self.incumbent.cutoff
            and is_within_limits
            and not monitor.reason_to_stop()
        )

    def report(self, is_due: bool) -> None:
        """Log the state if that is due, and stop if a gap or a limit says so."""
        if not is_due and self.is_far_from_an_end():
            return
        line = self.line()
        if is_due:
            self.log(line, self.best_point)
        reason = reason_to_end(line, self.stages.units.objective, self.options, self.monitor)
        is_exact = min(self.open.best_bound(), self.current_bound) > self.incumbent.cutoff
        if is_exact and not self.doubts:
            self.current_bound = np.inf
            raise Stopped(Status.OPTIMAL if self.incumbent.found else Status.INFEASIBLE)
        if reason:
            raise Stopped(reason)


def inner_search(stages: Stages) -> list[Floats]:
    """The solutions that a search finds with cheap rules, and without neighbourhoods of its own."""
    nothing = np.zeros(stages.model.columns)
    rules = (Reliability(threshold=1, lookahead=4), Plunging())
    search = Search(stages, CLEANUP_METHODS[0], rules, (nothing, nothing))
    search.neighbourhoods = None
    search.run(None)
    return search.incumbent.found
