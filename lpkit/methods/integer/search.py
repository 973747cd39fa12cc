"""Branch and cut: strengthen the root with cuts, then split on fractional variables."""

import copy
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lpkit.core.lp_data import NO_BASIS, Point
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.core.witness import NO_WITNESS
from lpkit.methods.integer.branching.children import Brancher
from lpkit.methods.integer.branching.node_selection import Node, NodeSelection, OpenNodes, Plunging
from lpkit.methods.integer.branching.variable_selection import BranchingRule, Reliability, learn
from lpkit.methods.integer.conditions.side_conditions import SideConditions
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.integer.heuristics.diving import Heuristics, fractional
from lpkit.methods.integer.heuristics.neighbourhoods import Neighbourhoods
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.integral import NO_CANDIDATES, settle_integral_point
from lpkit.methods.integer.log import NodeLog, search_status
from lpkit.methods.integer.origin import DISTANT, is_held_far_away
from lpkit.methods.integer.propagation.conflicts import enter_child
from lpkit.methods.integer.propagation.domain import (
    Domain,
    changes_of,
    fix_by_reduced_costs,
    load_changes,
    propagate,
)
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import (
    RESTART_NODES,
    FreshStart,
    in_users_units,
    restart_if_worthwhile,
)
from lpkit.methods.integer.root import EFFORT, add_cuts, solve_root, take_start
from lpkit.methods.simplex import state
from lpkit.methods.simplex.plugins.pivot_rules import CLEANUP_METHODS, PivotRules
from lpkit.methods.strategy import blamed_on
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import ModelTransforms

ROOT_DIVES = 4
DIVING_SHARE = 0.05
"""Of all simplex iterations."""


class Rules(NamedTuple):
    method: PivotRules
    branching: BranchingRule
    selection: NodeSelection


class Observer(Protocol):
    """Is told what becomes of each node, and changes nothing. The classroom draws the tree so."""

    def taken(self, search: "Search", node: Node) -> None: ...
    def solved(self, search: "Search", outcome: int) -> None: ...
    def branched(self, search: "Search", j: int, value: float, children: list[Node]) -> None: ...


class Search:
    """`guidance` has two rows: a priority and a direction for each column of `transforms.model`."""

    observer: Observer | None = None

    def __init__(
        self,
        transforms: ModelTransforms,
        rules: Rules,
        guidance: Floats,
        conditions: SideConditions,
        found: list[Floats],
    ) -> None:
        transforms.scale()
        self.transforms, self.options, self.monitor = (
            transforms,
            transforms.options,
            transforms.monitor,
        )
        self.model, self.rules, self.guidance = transforms.model, rules, guidance
        self.conditions, self.separation = conditions, conditions.separation
        tolerance = self.options.feastol * np.minimum(transforms.factors()[0], 1.0)
        tolerance = np.maximum(tolerance, transforms.side_errors())
        self.domain = Domain(self.model, tolerance, conditions.switches)
        self.relaxation = Relaxation(transforms, self.domain, rules.method)
        self.root_domain = self.relaxation.conflicts.root
        self.incumbent = Incumbent(transforms, conditions, found, self.on_new_solution)
        self.heuristics = Heuristics(self.relaxation, self.incumbent, self.options.inttol)
        self.neighbourhoods = Neighbourhoods(inner_search) if conditions.are_in_rows else None
        self.brancher = Brancher(rules.branching, self.relaxation, *guidance)
        self.open, self.blamed = OpenNodes(rules.selection), blamed_on(rules.selection)
        self.progress = NodeLog(transforms, self.incumbent, self.open)
        self.root: tuple[float, Floats, Floats] | None = None  # objective, x and reduced costs
        self.ray: Floats | None = None  # in the original model, if the search has found one
        self.deepest = 2 * int(self.model.integer.sum()) + 50
        self.is_possible, self.may_restart, self.may_move_origin = True, False, False
        self.witness, self.check = transforms.witness, transforms.witness.check
        self.witness.watch(self)

    def run(self, start: Floats | None) -> Status:
        try:
            with self.monitor.charging("root"):
                status = self.open_root(start)
            with self.monitor.charging("search"):
                status = status or self.explore()
        except Stopped as stop:
            status = stop.status
        finally:
            self.monitor.work += self.relaxation.work() + self.domain.work
        self.progress.log(self.progress.line(), None)
        if count := self.relaxation.careful_solves:
            self.monitor.say(f"{count} relaxations were solved again, with scaling and refinement.")
        return search_status(status, bool(self.incumbent.found))

    def open_root(self, start: Floats | None) -> Status | None:
        """Returns a status if the search cannot go on. An infeasible root only leaves no node open:
        that proves an incumbent, if there is one, to be optimal."""
        relaxation, progress = self.relaxation, self.progress
        if self.incumbent.found and not progress.nodes:
            progress.report_solution()
        status, implications = solve_root(relaxation)
        if status == Status.OPTIMAL and implications is not None:
            self.move_origin_if_distant()
            progress.bound = relaxation.objective
            self.check("the root's relaxation")
            if start is not None:
                take_start(self.heuristics, start)
            add_cuts(CuttingPlanes(relaxation, implications), self.heuristics, progress)
        elif status == Status.UNBOUNDED and self.separation and self.separation.lazy is not None:
            self.monitor.note("Without its lazy constraints the model is unbounded; add bounds.")
            return Status.FAILED
        elif status == Status.INFEASIBLE:
            self.check("the root's relaxation", False)
            return None
        elif status != Status.UNBOUNDED or not len(self.domain.switches.literal):
            return status
        self.root_domain.restore((self.domain.lower, self.domain.upper))
        bound, changes = progress.bound, changes_of(self.domain, self.root_domain)
        self.open.push(Node(bound, bound, basis=relaxation.basis(), changes=changes))
        relaxation.conflicts.is_on = self.options.conflictsearch
        return None

    def move_origin_if_distant(self) -> None:
        if self.may_move_origin and (abs(self.relaxation.x[self.model.integer]) > DISTANT).any():
            x, model = self.incumbent.restored(self.relaxation.x), self.transforms.original
            near = x * is_held_far_away(model, x)
            if (abs(near[model.integer]) > DISTANT).any():
                raise FreshStart("The relaxation's optimum is far from the origin.", near=near)

    def split_unbounded(self, node: Node) -> None:
        """A relaxation knows nothing of the switches, so it may be unbounded although the node is
        not. If no switch can stop its ray, any solution of the node makes the model unbounded."""
        domain, switches, ray = self.domain, self.domain.switches, self.relaxation.ray
        assert ray is not None
        binaries = switches.literal[ray[switches.slack] > 0] // 2
        if unfixed := binaries[domain.lower[binaries] < domain.upper[binaries]].tolist():
            shared = (
                self.relaxation.basis(),
                changes_of(domain, self.root_domain),
                unfixed[0],
                0.5,
            )
            for is_up in (False, True):
                self.open.push(Node(-np.inf, -np.inf, node.depth + 1, -np.inf, *shared, is_up))
        elif self.finds_any_solution():
            point = Point(Status.UNBOUNDED, ray, np.zeros(self.model.rows), NO_BASIS, ray=ray)
            self.ray = self.transforms.undo(point).ray
            raise Stopped(Status.UNBOUNDED)

    def finds_any_solution(self) -> bool:
        """Within the present bounds, by a search without costs."""
        outer = self.transforms.unscaled()
        outer.witness = NO_WITNESS
        outer.model = in_users_units(self.transforms, self.model, self.domain.copy_of_bounds())
        outer.model.cost = np.zeros(self.model.columns)
        outer.options = replace(outer.options, cutoff=None, target=None)
        conditions = copy.copy(self.conditions)
        conditions.separation = None
        with self.monitor.without_output():
            search = Search(outer, self.rules, self.guidance, conditions, [])
            status = search.run(None)
        self.incumbent.found += search.incumbent.found
        if not search.incumbent.found and status != Status.INFEASIBLE:
            raise Stopped(status)
        return bool(search.incumbent.found)

    def explore(self) -> Status:
        progress = self.progress
        while (node := self.open.pop(self.incumbent.cutoff)) is not None:
            self.jump_to(node)
            while node is not None:
                if node.depth > self.deepest:
                    node = self.surface_from(node)
                progress.begin(node)
                node = self.process(node)
        progress.bound = np.inf
        self.check("the cutoff", False)
        if doubts := self.incumbent.doubts:
            self.monitor.note(
                f"{doubts} nodes were integral but failed the check on the original model."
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
        self.relaxation.load_basis(node.basis)

    def process(self, node: Node) -> Node | None:
        """Solve a node, and branch if need be. Returns the child to go on with, if any."""
        relaxation, domain, incumbent = self.relaxation, self.domain, self.incumbent
        if not (self.solve(node) and self.look_for_solutions(node)):
            return None
        if self.may_restart and self.progress.nodes in RESTART_NODES:
            self.fix_at_root()
            self.check("fixing at the root")
            restart_if_worthwhile(self.root_domain)
        candidates = self.candidates() if self.separation is None else self.separate(node)
        if not self.check("an integral point", len(candidates) > 0):
            return None
        if incumbent.cutoff < np.inf:
            room = incumbent.cutoff - relaxation.objective
            fix_by_reduced_costs(domain, relaxation.x, relaxation.reduced_costs, room)
        is_open = self.check("fixing by reduced costs", propagate(domain, True))
        return self.branch(node, candidates) if is_open else None

    def solve(self, node: Node) -> bool:
        """False if its bounds or its relaxation close the node."""
        relaxation, cutoff = self.relaxation, self.incumbent.cutoff
        if self.observer:
            self.observer.taken(self, node)
        branch = (node.variable, node.value, node.is_up)
        is_open = self.is_possible and enter_child(
            self.domain, relaxation.conflicts, *branch, cutoff
        )
        if not self.check("propagation", is_open):
            return False
        if node.bound > -np.inf:
            outcome = relaxation.solve(cutoff)
        elif (outcome := relaxation.solve_again_with_care(True)) == state.UNBOUNDED:
            self.split_unbounded(node)
            return self.check("an unbounded relaxation", False)
        if self.observer:
            self.observer.solved(self, outcome)
        if node.parent_objective > -np.inf and outcome != state.INFEASIBLE:
            learn(self.brancher.costs, *branch, relaxation.objective - node.parent_objective)
        if outcome != state.OPTIMAL:
            return self.check("a node's relaxation", False)
        self.progress.bound = max(node.bound, relaxation.objective)
        if node.depth == 0:
            self.root = relaxation.objective, relaxation.x.copy(), relaxation.reduced_costs.copy()
            self.brancher.root_x = self.root[1]
        return self.check("a node's relaxation")

    def look_for_solutions(self, node: Node) -> bool:
        """False if what was found makes the node useless."""
        effort, heuristics = EFFORT[self.options.heuristics], self.heuristics
        if effort:
            heuristics.round()
        for _ in range(int(ROOT_DIVES * effort) if node.depth == 0 else node.depth % 5 == 0):
            share = effort * DIVING_SHARE * (1 if self.incumbent.found else 3)
            if node.depth == 0 or heuristics.iterations < share * self.monitor.iterations:
                heuristics.dive()
                if self.relaxation.solve(self.incumbent.cutoff) != state.OPTIMAL:
                    return self.check("a node's relaxation", False)
        if effort and self.neighbourhoods and self.monitor.iterations > self.neighbourhoods.due:
            self.neighbourhoods.search(self.relaxation, self.incumbent, self.root_domain, effort)
        return self.check("the cutoff", self.relaxation.objective <= self.incumbent.cutoff)

    def separate(self, node: Node) -> NDArray[np.intp]:
        """Solve again with the user's rows, until no more come. Then as `candidates`."""
        separation, relaxation, rounds = self.separation, self.relaxation, 0
        assert separation is not None
        while True:
            if len(fractional(self.model, relaxation.x, self.options.inttol)):
                separation.look_for_cuts(self.incumbent.restored(relaxation.x), node.depth, rounds)
            candidates, rounds = self.candidates(), rounds + 1
            if not separation.waiting:
                return candidates
            relaxation.add_rows(*separation.take_rows(self.transforms.factors()[1]))
            if relaxation.solve(self.incumbent.cutoff) != state.OPTIMAL:
                return NO_CANDIDATES
            self.progress.bound = max(node.bound, relaxation.objective)
            self.progress.report(is_due=node.depth == 0, is_within_node=True)

    def candidates(self) -> NDArray[np.intp]:
        """The variables to branch on. There are none if the node is settled."""
        candidates = fractional(self.model, self.relaxation.x, self.options.inttol)
        return (
            candidates
            if len(candidates)
            else settle_integral_point(self.relaxation, self.incumbent)
        )

    def branch(self, parent: Node, candidates: NDArray[np.intp]) -> Node | None:
        cutoff = self.incumbent.cutoff
        variable, value, children = self.brancher.split(parent, candidates, cutoff)
        if self.observer:
            self.observer.branched(self, variable, value, children)
        self.witness.check_children(children)
        best_bound, selection = self.progress.best_bound(), self.rules.selection
        with self.blamed:
            goes_on = children and selection.goes_on_with(children[-1], best_bound, cutoff)
            following = children.pop() if goes_on else None
            for child in children:
                self.open.push(child)
        return following

    def fix_at_root(self) -> None:
        if self.root is not None and self.root[0] <= self.incumbent.cutoff < np.inf:
            objective, x, reduced_costs = self.root
            room = self.incumbent.cutoff - objective
            fix_by_reduced_costs(self.root_domain, x, reduced_costs, room)

    def on_new_solution(self) -> None:
        self.fix_at_root()
        self.progress.report_solution()


def inner_search(transforms: ModelTransforms) -> list[Floats]:
    """The solutions that a search finds with cheap rules, and without neighbourhoods of its own."""
    rules = Rules(CLEANUP_METHODS[0], Reliability(threshold=1, lookahead=4), Plunging())
    search = Search(
        transforms, rules, np.zeros((2, transforms.model.columns)), SideConditions(transforms), []
    )
    search.neighbourhoods = None
    with suppress(FreshStart):
        search.run(None)
    return search.incumbent.found
