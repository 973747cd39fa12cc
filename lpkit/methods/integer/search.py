"""Branch and cut: strengthen the root with cuts, then split on fractional variables."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lpkit.base.words import counted
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.methods.integer.branching.children import Brancher
from lpkit.methods.integer.branching.node_selection import Node, NodeSelection, OpenNodes
from lpkit.methods.integer.branching.variable_selection import BranchingRule
from lpkit.methods.integer.candidates import fractional, unsettled
from lpkit.methods.integer.conditions.side_conditions import SideConditions
from lpkit.methods.integer.cuts.in_the_tree import TreeCuts
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.integer.effort import EFFORT
from lpkit.methods.integer.heuristics.schedule import Heuristics
from lpkit.methods.integer.incumbent import Incumbent
from lpkit.methods.integer.integral import NO_CANDIDATES, settle_integral_point
from lpkit.methods.integer.log import NodeLog, search_status
from lpkit.methods.integer.origin import DISTANT, is_held_far_away
from lpkit.methods.integer.presolve.components import PartSolver
from lpkit.methods.integer.propagation.changes import changes_of, load_changes
from lpkit.methods.integer.propagation.conflicts import enter_child
from lpkit.methods.integer.propagation.domain import Domain, propagate
from lpkit.methods.integer.propagation.objective import fix_by_reduced_costs, narrow_by_cutoff
from lpkit.methods.integer.propagation.probing import Implications, work_budget
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.integer.restarts import (
    FreshStart,
    Restart,
    fixed_share,
    is_restart_worthwhile,
    next_look_after,
)
from lpkit.methods.integer.root import MOSTLY_FIXED, add_cuts, narrow_root, solve_root, take_start
from lpkit.methods.integer.symmetry.detection import SymmetrySearch
from lpkit.methods.integer.symmetry.orbits import Group, share_bounds
from lpkit.methods.integer.unbounded import split_unbounded
from lpkit.methods.simplex import state
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.strategy import blamed_on
from lpkit.numerics.jit import Floats
from lpkit.presolve.transforms import ModelTransforms


class Rules(NamedTuple):
    method: PivotRules
    branching: BranchingRule
    selection: NodeSelection
    chooses_algorithm: bool = False  # for the root
    is_plain: bool = False  # as in a textbook, only a branch changes a bound


class Observer(Protocol):
    """Is told what becomes of each node, and changes nothing. The classroom draws the tree so."""

    def taken(self, search: "Search", node: Node) -> None: ...
    def solved(self, search: "Search", outcome: int) -> None: ...
    def branched(self, search: "Search", j: int, value: float, children: list[Node]) -> None: ...


class Search:
    """`guidance` has two rows: a priority and a direction for each column of `transforms.model`.
    The heuristics hand their neighbourhoods to `solve_part`."""

    observer: Observer | None = None

    def __init__(
        self,
        transforms: ModelTransforms,
        rules: Rules,
        guidance: Floats,
        conditions: SideConditions,
        found: list[Floats],
        solve_part: PartSolver | None = None,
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
        if rules.is_plain:  # so no row narrows a bound
            tolerance = np.full(self.model.rows, np.inf)
        self.domain = Domain(self.model, tolerance, conditions.switches)
        self.relaxation = Relaxation(transforms, self.domain, rules.method)
        self.root_domain = self.relaxation.conflicts.root
        self.incumbent = Incumbent(transforms, conditions, found, self.on_new_solution)
        self.incumbent.chooses_algorithm = rules.chooses_algorithm
        if rules.is_plain:
            self.incumbent.step = 0.0
        self.heuristics = Heuristics(self.relaxation, self.incumbent, solve_part)
        self.tree_cuts: TreeCuts | None = None
        self.symmetries: Group | None = None  # of the whole model
        self.brancher = Brancher(rules.branching, self.relaxation, *guidance)
        self.open, self.blamed = OpenNodes(rules.selection), blamed_on(rules.selection)
        self.progress = NodeLog(transforms, self.incumbent, self.open)
        self.root: tuple[float, Floats, Floats] | None = None  # objective, x and reduced costs
        self.ray: Floats | None = None  # in the original model, if the search has found one
        self.deepest = 2 * int(self.model.integer.sum()) + 50
        self.is_possible, self.may_restart, self.may_move_origin = True, False, False
        self.has_jumped = False  # to the node in hand, which is then among the best
        self.next_look = 1.0  # for a restart, in nodes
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
        is_plain = self.rules.is_plain
        implications = Implications(self.model.columns) if is_plain else narrow_root(relaxation)
        if implications is None or not self.is_possible:
            return None
        if start is None:
            self.heuristics.before_the_root()
        if not self.check("the cutoff", narrow_by_cutoff(self.domain, self.tightening_cutoff())):
            return None
        status = solve_root(relaxation, self.rules.chooses_algorithm)
        if status == Status.OPTIMAL:
            self.move_origin_if_distant()
            progress.bound = relaxation.objective
            self.check("the root's relaxation")
            if start is not None:
                take_start(self.heuristics.diving, start)
            planes = CuttingPlanes(relaxation, implications)
            add_cuts(planes, self.heuristics, progress, self.may_restart)
            if self.heuristics.solve_part is not None:
                self.tree_cuts = TreeCuts(planes, EFFORT[self.options.allcuts])
        elif status == Status.UNBOUNDED and self.separation and self.separation.lazy is not None:
            self.monitor.note("Without its lazy constraints the model is unbounded; add bounds.")
            return Status.FAILED
        elif status == Status.INFEASIBLE:
            self.check("the root's relaxation", False)
            return None
        elif status != Status.UNBOUNDED or not len(self.domain.switches.literal):
            return status
        self.first_bounds, self.earlier_nodes = self.domain.copy_of_bounds(), progress.nodes
        self.root_domain.restore(self.first_bounds)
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

    def explore(self) -> Status:
        progress = self.progress
        while (node := self.open.pop(self.incumbent.cutoff)) is not None:
            self.jump_to(node)
            self.has_jumped = True
            while node is not None:
                if node.depth > self.deepest:
                    node = self.surface_from(node)
                progress.begin(node)
                node, self.has_jumped = self.process(node), False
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
        if not self.solve(node):
            return None
        if node.depth == 0 and self.may_restart and fixed_share(self.root_domain) > MOSTLY_FIXED:
            raise Restart
        if not self.check("the cutoff", self.heuristics.at_a_node(node.depth)):
            return None
        if node.depth == 0:
            node.group = self.symmetries = self.find_symmetries()
        if self.may_restart and self.own_nodes() >= self.next_look:
            self.restart_if_worthwhile()
        if self.has_jumped and self.tree_cuts is not None:
            is_open = self.tree_cuts.try_at(self.own_nodes(), incumbent.cutoff)
            if not self.check("the relaxation with cuts", is_open):
                return None
        candidates = self.candidates() if self.separation is None else self.separate(node)
        if not self.check("an integral point", len(candidates) > 0):
            return None
        if self.tightening_cutoff() < np.inf:
            room = incumbent.cutoff - relaxation.objective
            fix_by_reduced_costs(domain, relaxation.x, relaxation.reduced_costs, room)
        is_open = self.check("fixing by reduced costs", propagate(domain, True))
        return self.branch(node, candidates) if is_open else None

    def solve(self, node: Node) -> bool:
        """False if its bounds or its relaxation close the node."""
        relaxation, before = self.relaxation, self.domain.narrowings
        if self.observer:
            self.observer.taken(self, node)
        if not self.enter(node):
            return False
        if node.bound > -np.inf:
            outcome = relaxation.solve(self.tightening_cutoff())
        elif (outcome := relaxation.solve_again_with_care(True)) == state.UNBOUNDED:
            split_unbounded(self, node)
            return self.check("an unbounded relaxation", False)
        if self.observer:
            self.observer.solved(self, outcome)
        if outcome != state.INFEASIBLE:
            self.brancher.learn_from(node, self.domain.narrowings - before)
        if outcome != state.OPTIMAL:
            return self.check("a node's relaxation", False)
        self.progress.bound = max(node.bound, relaxation.objective)
        if node.depth == 0:
            self.root = relaxation.objective, relaxation.x.copy(), relaxation.reduced_costs.copy()
            self.brancher.root_x = None if self.rules.is_plain else self.root[1]
        return self.check("a node's relaxation")

    def enter(self, node: Node) -> bool:
        """Impose its branch, with all that follows. False if no point is left."""
        branch = (node.variable, node.value, node.is_up, self.tightening_cutoff())
        is_open = self.is_possible and enter_child(self.domain, self.relaxation.conflicts, *branch)
        if not self.check("propagation", is_open):
            return False
        if node.group is not None and node.is_up:
            node.group = node.group.leaving_in_place(node.variable)
        if node.group is None:
            return True
        return self.check("symmetry", share_bounds(self.domain, node.group.orbit))

    def tightening_cutoff(self) -> float:
        """That which narrows bounds, and ends a node's simplex early."""
        return np.inf if self.rules.is_plain else self.incumbent.cutoff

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
        candidates = unsettled(self.relaxation, self.options.inttol)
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

    def find_symmetries(self) -> Group | None:
        """They are those of the rows, so nothing else may constrain the solutions."""
        effort = EFFORT[self.options.symmetry]
        if not (effort and self.conditions.are_in_rows):
            return None
        work = int(10 * effort * work_budget(self.model))
        group = SymmetrySearch(self.model, work, self.monitor.stop_if_due).group(self.guidance)
        if group is not None:
            generators = counted(len(group.generators), "generator")
            self.monitor.say(f"The model has symmetries, with {generators}.")
        return group

    def restart_if_worthwhile(self) -> None:
        self.fix_at_root()
        if self.symmetries is not None:
            share_bounds(self.root_domain, self.symmetries.orbit)
        self.check("fixing at the root")
        nodes = self.own_nodes()
        if is_restart_worthwhile(self.root_domain, self.first_bounds, nodes):
            raise Restart
        self.next_look = next_look_after(nodes)

    def own_nodes(self) -> int:
        """Without those before a restart."""
        return self.progress.nodes - self.earlier_nodes

    def fix_at_root(self) -> None:
        narrow_by_cutoff(self.root_domain, self.incumbent.cutoff)
        if self.root is not None and self.root[0] <= self.incumbent.cutoff < np.inf:
            objective, x, reduced_costs = self.root
            room = self.incumbent.cutoff - objective
            fix_by_reduced_costs(self.root_domain, x, reduced_costs, room)

    def on_new_solution(self) -> None:
        if not self.rules.is_plain:
            self.fix_at_root()
        self.progress.report_solution()
