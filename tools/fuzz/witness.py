"""Follows a known optimal point through a solve, and names the step that loses it.

A reduction may drop one optimum if it keeps another. So the witness is a choice of the integers,
and its continuous values are found again where a step has moved them. Where a reduction has moved
the integers too, a search without presolve must find another optimum. A symmetry moves it as well.
"""

import copy
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numpy as np

import lpkit
from lpkit.core.integer_residuals import RowSums
from lpkit.core.lp_data import NO_BASIS, LpData, Point, minimisation_of
from lpkit.core.options import parse_options
from lpkit.core.problem import sign_of, without_conditions
from lpkit.core.witness import NO_WITNESS, Witness
from lpkit.methods.integer.branching.node_selection import Node
from lpkit.methods.integer.conditions.reformulation import Reformulation
from lpkit.methods.integer.origin import MovedOrigin
from lpkit.methods.integer.propagation.conflicts import LONGEST
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.methods.integer.propagation.switches import NO_SWITCHES, Switches
from lpkit.methods.integer.restarts import Strengthened, with_bounds
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg import NONE
from lpkit.presolve.presolver import Presolve
from lpkit.presolve.reduce import reduce
from lpkit.presolve.scaling import Scaling
from lpkit.presolve.workspace import RULES, Workspace
from lpkit.solver.pipeline import is_integer_solve, solve_to_a_basis


class LostOptimum(AssertionError):
    def __init__(self, step: str) -> None:
        super().__init__(f"the optimum was lost by {step}")


class FalseOptimum(LostOptimum):
    """Presolve has traded the optimum for a point or a proof that the model refuses. The solve must
    notice that and start afresh, so the step is to blame only if the answer turns out wrong."""


def solve_with_witness(
    problem: lpkit.Problem, x: Any, tolerance: float | None = None, **keywords: Any
) -> lpkit.Solution:
    """`x` is an optimal point. An objective within the `tolerance` of its own counts as optimal."""
    options, x = parse_options(keywords), np.array(x, float)
    model = minimisation_of(without_conditions(problem))
    if is_integer_solve(problem, options):
        model.integer = problem.integer
    optimum = RowSums(model, x, problem.integer).objective
    worst = optimum + (1e-6 * (1 + abs(optimum)) if tolerance is None else tolerance)
    witness = KnownOptimum(model, x, worst, options.feastol)
    solution = solve_to_a_basis(problem, options, witness=witness)[0]
    is_missed = solution.status == "INFEASIBLE" or (
        solution.status == "OPTIMAL" and sign_of(problem) * solution.objective > worst
    )
    if is_missed and witness.shared.suspect:
        raise witness.shared.suspect
    return solution


class KnownOptimum(Witness):
    """`x` is a solution of `model`, and no optimum has an objective above `worst`."""

    def __init__(self, model: LpData, x: Floats, worst: float, feastol: float) -> None:
        self.model, self.x, self.worst, self.feastol = model, x, worst, feastol
        self.switches, self.is_original = NO_SWITCHES, True
        self.shared = SimpleNamespace(searching=None, suspect=None)  # by all the transforms

    def moved(self, model: LpData, x: Floats, factor: float = 1.0) -> "KnownOptimum":
        witness = copy.copy(self)
        witness.model, witness.x, witness.worst = model, x, self.worst * factor
        witness.is_original = False
        return witness

    def relaxed(self, model: LpData, x: Floats, step: str) -> "KnownOptimum":
        """For a model that may still lack the conditions, and so have other optima."""
        self.moved(model, x).mended(step)
        return self.moved(model, x)

    def through(self, transform: Any) -> Witness:
        if type(transform) is Scaling:
            if len(self.model.integer):  # now, while the tolerance is in the user's units
                self.mended("the steps before scaling")
            return self.moved(transform.model, self.x / transform.column, transform.objective)
        if isinstance(transform, MovedOrigin):
            return self.relaxed(
                transform.model, self.x - transform.origin, "the move of the origin"
            )
        if isinstance(transform, Strengthened) and transform.reduction:
            return self.moved(transform.model, self.x).found_again(transform.reduction)
        if isinstance(transform, Strengthened):
            if not self.is_original and self.shared.searching.is_matched():
                return NO_WITNESS
            if self.is_original:
                return self.relaxed(transform.model, self.x, "a rounded bound")
            return self.moved(transform.model, self.x).mended("a restart")
        if isinstance(transform, Reformulation):
            witness = self.moved(transform.model, transform.lifted(self.x))
            witness.switches = Switches(transform.switches)
            return witness.mended("the rows for the conditions")
        if isinstance(transform, Presolve):
            self.mended("the move of the origin")
            with suppress(LostOptimum):
                return self.reduced(transform, "presolve")
            try:
                self.blame_a_reduction(transform)
            except FalseOptimum as suspect:
                self.shared.suspect = suspect
        return NO_WITNESS

    def reduced(self, presolve: Presolve, step: str) -> "KnownOptimum":
        """A reduction that fixes an integer at another value must lead back to an optimum too."""
        model = presolve.model
        if presolve.conflict_row != NONE:  # for a linear program, its proof is checked
            raise (LostOptimum if len(self.model.integer) else FalseOptimum)(step)
        x = self.x[presolve.kept[: model.columns]]
        witness = self.moved(model, np.clip(x, model.lower, model.upper))
        if not len(model.integer):  # the final check sees to the rounding of a linear program
            witness.feastol = max(self.feastol, 1e-15 * presolve.largest_amount)
        witness.found_again(step)
        restored = presolve.undo(
            Point(lpkit.Status.FEASIBLE, witness.x, np.zeros(model.rows), NO_BASIS)
        ).x
        if (restored != self.x)[self.integer].any():
            try:
                self.moved(self.model, restored).mended(step)
            except LostOptimum:
                raise FalseOptimum(step) from None
        return witness

    def blame_a_reduction(self, transform: Presolve) -> None:
        """Presolve again, one row or column at a time."""
        space, so_far = Workspace(transform.original, transform.feastol), copy.copy(transform)
        so_far.applied = space.applied.copy()

        def check() -> None:
            names = [RULES[k] for k in np.flatnonzero(space.applied - so_far.applied)]
            waiting = space.columns.batch.copy()  # compaction uses it as scratch
            so_far.take_from(space)
            space.columns.batch[:] = waiting
            self.reduced(so_far, f"presolve ({', '.join(names) or 'a conflict or a tight row'})")

        reduce(space, transform.plan, check, batch_work=1)
        check()
        self.reduced(transform, "presolve (dependent equations)")

    @property
    def integer(self) -> Flags:
        model = self.model
        return model.integer if len(model.integer) else np.zeros(model.columns, bool)

    def mended(self, step: str) -> "KnownOptimum":
        """With continuous values that make it an optimum of its model again."""
        model, x, integer = self.model, self.x, self.integer
        lower, upper = self.switches.held_at(x, np.where(integer, x, (model.lower, model.upper)))
        if ((lower < model.lower) | (upper > model.upper) | (lower > upper)).any():
            raise LostOptimum(step)
        sums = RowSums(model := with_bounds(model, (lower, upper)), x, integer)
        excess = (
            sums.excess.max(initial=sums.bound_excess) if sums.objective <= self.worst else np.inf
        )
        if excess <= 0:
            return self
        moved = MovedOrigin(model, np.where(integer, x, 0.0))
        rest = moved.model
        sides, bounds = (rest.row_lower, rest.row_upper), (rest.lower, rest.upper)
        problem = lpkit.Problem(
            rest.cost, rest.matrix.to_scipy(), *sides, *bounds, "min", rest.offset
        )
        for feastol in (1e-9, self.feastol):
            solution = lpkit.solve(problem, presolver="none", feastol=feastol)
            if solution.status == "UNBOUNDED":  # only while the conditions are missing
                return self
            if solution.status == "OPTIMAL" and solution.objective <= self.worst:
                self.x = solution.x + moved.origin
                return self
        if excess > self.feastol:
            raise LostOptimum(step)
        return self

    def found_again(self, step: str) -> "KnownOptimum":
        model = self.model
        self.x = np.where(self.integer, np.clip(np.rint(self.x), model.lower, model.upper), self.x)
        try:
            return self.mended(step)
        except LostOptimum:
            if not self.integer.any():
                raise
        sides, bounds = (model.row_lower, model.row_upper), (model.lower, model.upper)
        problem = lpkit.Problem(
            model.cost, model.matrix.to_scipy(), *sides, *bounds, "min", model.offset, model.integer
        )
        plain = {"presolver": "none", "symmetry": "none", "relobjgap": 0, "absobjgap": 0}
        self.x = lpkit.solve(problem, feastol=self.feastol, maxnodes=10_000, **plain).x
        if np.isnan(self.x).any():
            raise LostOptimum(step)
        return self.mended(step)

    def check_infeasible(self, step: str) -> None:
        raise LostOptimum(step)

    def watch(self, search: Any) -> None:
        self.search, self.holder, self.shared.searching = search, None, self
        self.whole = np.flatnonzero(self.integer)

    def is_matched(self) -> bool:
        """Once the incumbent is as good, the witness may go."""
        return self.search.incumbent.objective <= self.worst

    def check(self, step: str, is_open: bool = True) -> bool:
        search = self.search
        if self.is_matched():
            return is_open
        if search.incumbent.cutoff < 2 * self.objective() - self.worst:
            raise LostOptimum("the cutoff")
        if not self.is_within(search.root_domain):
            raise LostOptimum("fixing by the root's reduced costs")
        if self.holder is not None and self.holder.is_open:
            return is_open
        if is_open and self.is_within(search.domain):
            if search.progress.bound > self.worst:
                raise LostOptimum(f"the bound of {step}")
            return is_open
        waiting = (node for *_, node in search.open.by_rank)
        self.holder = next(filter(self.is_in_node, waiting), None)
        self.check_conflicts()
        if self.holder is None:
            raise LostOptimum(step)
        return is_open

    def objective(self) -> float:
        return min(self.model.cost @ self.x + self.model.offset, self.worst)

    def check_children(self, children: list[Node]) -> None:
        is_here = not self.is_matched() and self.is_within(self.search.domain)
        if is_here and children and children[0].group is not None:
            self.follow_symmetry(children[0])
        if is_here and not any(map(self.is_in_node, children)):
            raise LostOptimum("strong branching")

    def follow_symmetry(self, child: Node) -> None:
        """Go to the up branch if any symmetry leads there."""
        j, generators = child.variable, child.group.generators
        moves, waiting = {j: np.arange(len(self.x))}, [j]  # by variable: one that takes j to it
        for k in waiting:
            if self.x[k] > child.value:
                self.x = self.x[moves[k]]
                self.mended("a symmetry")
                return
            for image in generators:
                if image[k] not in moves:
                    moves[image[k]] = image[moves[k]]
                    waiting.append(image[k])

    def is_within(self, domain: Domain) -> bool:
        return bool(((domain.lower <= self.x) & (self.x <= domain.upper))[self.whole].all())

    def is_in_node(self, node: Node) -> bool:
        variables, bounds = node.changes
        x = self.x[variables]
        is_within = ((bounds[::2] <= x) & (x <= bounds[1::2]))[self.integer[variables]].all()
        is_on_branch = node.variable == NONE or (self.x[node.variable] > node.value) == node.is_up
        return is_within and is_on_branch and node.bound <= self.worst

    def check_conflicts(self) -> None:
        conflicts = self.search.relaxation.conflicts
        for k in np.flatnonzero(conflicts.length).tolist():
            terms = slice(k * LONGEST, k * LONGEST + conflicts.length[k])
            total = conflicts.bound[k] + conflicts.rate[terms] @ self.x[conflicts.variable[terms]]
            if total > (self.worst if conflicts.has_costs[k] else 0.0):
                raise LostOptimum("a conflict")

    def check_cuts(self, pool: Any, families: list[str]) -> None:
        cuts = pool.cuts
        for k, family in enumerate(() if self.is_matched() else families):
            entries = slice(cuts.start[k], cuts.start[k + 1])
            terms = cuts.value[entries] * self.x[cuts.index[entries]]
            if terms.sum() < pool.side[k] - 1e-7 - 1e-14 * abs(terms).sum():
                raise LostOptimum(f"a {family} cut")
