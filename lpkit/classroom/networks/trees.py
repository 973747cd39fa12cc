"""The stepper's primal simplex on a network, read as trees, prices and cycles."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.base.words import counted, listed
from lpkit.classroom.networks.network import Cost, Network, Route
from lpkit.classroom.stepping.feedback import Feedback, pairs_in
from lpkit.classroom.stepping.legality import IllegalPivot
from lpkit.classroom.stepping.stepper import Stepper, position_of
from lpkit.classroom.tableau.numbers import Tableau
from lpkit.core.basis import Basis
from lpkit.core.lp_data import AT_UPPER
from lpkit.core.status import Status
from lpkit.solver.pipeline import solve
from lpkit.typeset.formulas import BigM, Cell, written
from lpkit.typeset.markup import printable
from lpkit.typeset.table import Table


class Move(NamedTuple):
    """An arc of a cycle. Its flow changes by `sign` times the step, which may be up to `room`."""

    arc: int
    sign: int
    room: Fraction | None


@dataclass
class Tree:
    """The solver's basis, in the network's own units."""

    network: Network
    tableau: Tableau

    def __post_init__(self) -> None:
        network, tableau, count = self.network, self.tableau, len(self.network.arcs)
        self.arcs: list[int] = sorted(tableau.basic.tolist())
        self.full: list[int] = np.flatnonzero(tableau.basis_status[:count] == AT_UPPER).tolist()
        self.candidates: list[int] = np.flatnonzero(tableau.state.is_candidate[:count]).tolist()
        self.flow = [round(value) * network.flow_unit for value in tableau.value[:count]]
        reduced = [round(cost) * network.cost_unit for cost in tableau.reduced_cost]
        self.reduced_cost = reduced[:count]
        self.price = [-cost for cost in reduced[count:]]  # a slack costs nothing
        self.price.insert(network.root, Fraction(0))

    def penalised(self) -> list[int]:
        """The arcs of cost M that carry something."""
        return [j for j in self.arcs if self.network.arcs[j].cost is None and self.flow[j]]

    def cost(self) -> Cost:
        arcs = zip(self.network.arcs, self.flow, strict=True)
        constant = sum((arc.cost or 0) * flow for arc, flow in arcs)
        total: Cost = BigM.of(sum(self.flow[j] for j in self.penalised()), constant)
        return total

    def cycle(self, entering: int) -> list[Move]:
        """The entering arc's column of the tableau, in the order in which the flow goes round."""
        arcs, sign = self.network.arcs, -1 if entering in self.full else 1
        column = zip(self.tableau.basic.tolist(), self.tableau.column(entering), strict=True)
        signs = {j: -sign * round(entry) for j, entry in column if entry}
        following = {arcs[j].tail if signs[j] > 0 else arcs[j].head: j for j in signs}
        moves, j = [], entering
        signs[entering] = sign
        for _ in signs:
            arc, flow = arcs[j], self.flow[j]
            spare = None if arc.capacity is None else arc.capacity - flow
            moves.append(Move(j, signs[j], spare if signs[j] > 0 else flow))
            j = following.get(arc.head if signs[j] > 0 else arc.tail, entering)
        return moves


def step_of(cycle: list[Move]) -> Fraction | None:
    return min((move.room for move in cycle if move.room is not None), default=None)


class TreeStepper(ABC):
    """What the transportation tableau and the network simplex share."""

    _noun: str  # for an arc
    _penalised: str  # for an arc of cost M

    def __init__(
        self, network: Network, tree: list[int], full: Sequence[int], pricing: Any
    ) -> None:
        network.require_spanning_tree(tree)
        self._network, problem = network, network.whole_problem()
        letters = {f"x{j}": "U" for j in full} | {f"x{j}": "B" for j in tree}
        start = Basis(
            dict.fromkeys(problem.var_names, "L") | letters, dict.fromkeys(problem.row_names, "L")
        )
        self._stepper = Stepper(
            problem, algorithm="primal", start=start, pricing=pricing, ratio_test="textbook"
        )
        for j, flow in enumerate(self._tree().flow):
            capacity = network.arcs[j].capacity
            if flow < 0 or (capacity is not None and flow > capacity):
                raise OptionError(
                    f"the start is infeasible: {network.name_of(j)} would carry {written(flow)}"
                )

    @property
    def pivots(self) -> list[tuple[Route, Route]]:
        """The entering and the leaving route of each pivot so far."""
        ends = self._network.ends
        lines = self._stepper.history
        return [(ends(int(line.entering[1:])), ends(int(line.leaving[1:]))) for line in lines]

    @property
    def flows(self) -> dict[Route, Fraction]:
        """The amount on each route that is basic or full."""
        tree = self._tree()
        return {self._network.ends(j): tree.flow[j] for j in sorted(tree.arcs + tree.full)}

    @property
    def cost(self) -> Cost:
        """The total cost. It has a multiple of M while a route of that cost is used."""
        return self._tree().cost()

    @property
    def status(self) -> Status | None:
        """How the method ended, or None if it has not."""
        status = self._stepper.status
        if status not in (Status.OPTIMAL, Status.UNBOUNDED) or not self._tree().penalised():
            return status
        if status == Status.OPTIMAL:
            return Status.INFEASIBLE
        # The cycle was met before any feasible flow, and so does not tell whether there is one.
        problem = self._network.whole_problem()
        upper = np.where([arc.cost is None for arc in self._network.arcs], 0, problem.upper)
        return solve(replace(problem, upper=upper)).status

    def step(self) -> str | None:
        """Make the rule's pivot and return it in words, or None if the method has ended."""
        entering, leaving = self._proposed()
        if entering is None or leaving is None:
            return None
        account = self._account(self._tree(), entering, leaving)
        self._stepper.step()
        return account

    def pivot(self, entering: Route, leaving: Route | None = None) -> str:
        """Make a pivot of your own, and return it in words. A route is a pair of names.

        The ratio test supplies `leaving` if you leave it out. Raises `IllegalPivot`, and then
        changes nothing.
        """
        tree = self._tree()
        j = self._candidate(tree, entering)
        blocking = None if leaving is None else f"x{self._blocking(tree.cycle(j), leaving)}"
        line = self._stepper.pivot(f"x{j}", blocking)
        return self._account(tree, j, None if line is None else int(line.leaving[1:]))

    def undo(self) -> None:
        """Take back the last pivot."""
        self._stepper.undo()

    def run(self) -> Status | None:
        """Step to the end, and return the status."""
        self._stepper.run()
        return self.status

    def check(self, pivots: Iterable[tuple[Route, Route]]) -> Feedback:
        """Whether these pairs of an entering and a leaving route lead from here to the end, and if
        not, the first mistake. Any legal path is right."""
        trial, pairs = copy.copy(self), pairs_in(pivots)
        trial._stepper = self._stepper._twin()
        for number, (entering, leaving) in enumerate(pairs, 1):
            before, made = trial.tableau(hint=False), len(trial.pivots)
            try:
                account = trial.pivot(entering, leaving)
                if leaving is None and len(trial.pivots) > made:
                    raise IllegalPivot(f"it leaves out a route, but {account[:-1]}")
            except IllegalPivot as refusal:
                return Feedback(number, f"Pivot {number} is wrong: {refusal}.", before)
        last, missing = trial.tableau(hint=False), len(pairs) + 1
        if (status := trial.status) is None:
            return Feedback(missing, f"The method has not ended: pivot {missing} is missing.", last)
        return Feedback(None, f"Every pivot is right. The method has ended: {status}.", last)

    def cycle(self, entering: Route | None = None) -> Table:
        """A table of the cycle that a route closes, by default the rule's, with its ratio test."""
        tree, network = self._tree(), self._network
        j, leaving = self._proposed()
        if entering is not None and (named := self._candidate(tree, entering)) != j:
            j, leaving = named, None
        if j is None:
            return Table("There is no cycle: the method has ended.", [self._noun], [])
        cycle = tree.cycle(j)
        step = step_of(cycle)
        rows: list[list[Cell]] = []
        for arc, sign, room in cycle:
            cost, flow = network.with_m(sign * network.costs[arc]), tree.flow[arc]
            limit: Cell = np.inf if room is None else room
            after: Cell = "" if step is None else flow + sign * step
            rows.append([network.name_of(arc), "+" if sign > 0 else "-", cost, flow, limit, after])
        rate = written(network.with_m(cycle[0].sign * tree.reduced_cost[j]))
        notes = [f"Each unit sent round changes the cost by {rate}."]
        if leaving is not None or step is None:
            notes.append(self._account(tree, j, leaving))
        else:
            tied = " or ".join(network.name_of(move.arc) for move in cycle if move.room == step)
            notes.append(printable(f"The step is {written(step)}, and is ended by {tied}."))
        header = [self._noun, "sign", "cost", "flow", "limit", "new flow"]
        return Table(f"The cycle of {network.name_of(j)}", header, rows, notes)

    @abstractmethod
    def tableau(self, *, hint: bool = True) -> Table: ...

    def __repr__(self) -> str:
        return self.tableau().text()

    def _repr_html_(self) -> str:
        return self.tableau().html()

    def _tree(self) -> Tree:
        return Tree(self._network, position_of(self._stepper).tableau)

    def _proposed(self, is_wanted: bool = True) -> tuple[int | None, int | None]:
        """The rule's entering and leaving arcs."""
        choice = position_of(self._stepper).choice if is_wanted else None
        return (None, None) if choice is None else (choice.priced, choice.blocking)

    def _progress(self) -> str:
        return f"after {counted(self._stepper.iterations, 'pivot')}: cost {written(self.cost)}"

    def _arc_named(self, route: Route) -> int:
        try:
            return self._network.arc_named(route)
        except OptionError as refusal:
            raise IllegalPivot(str(refusal)) from None

    def _candidate(self, tree: Tree, route: Route) -> int:
        j, network = self._arc_named(route), self._network
        if j in tree.candidates:
            return j
        reduced_cost = written(network.with_m(tree.reduced_cost[j]))
        change = "less" if j in tree.full else "more"
        reason = f"its reduced cost is {reduced_cost}, so {change} on it would save nothing"
        if j in tree.arcs or network.arcs[j].capacity == 0:
            reason = "it is basic already" if j in tree.arcs else "its capacity is 0"
        others = listed([network.name_of(k) for k in tree.candidates]) or "none"
        raise IllegalPivot(f"{network.name_of(j)} cannot enter: {reason}. Candidates: {others}")

    def _blocking(self, cycle: list[Move], route: Route) -> int:
        step, name_of = step_of(cycle), self._network.name_of
        rooms = {move.arc: move.room for move in cycle}
        tied = [j for j, room in rooms.items() if room is not None and room == step]
        j = self._arc_named(route)
        if j in tied:
            return j
        if j not in rooms:
            reason = f"it is not on the cycle {listed([name_of(k) for k in rooms])}"
        elif (room := rooms[j]) is None:
            reason = "its flow rises, and nothing limits it"
        else:
            reason = f"it allows a step of {written(room)}, and {name_of(tied[0])} only "
            reason += written(step or 0)
        raise IllegalPivot(f"{name_of(j)} cannot leave: {reason}")

    def _account(self, tree: Tree, entering: int, leaving: int | None) -> str:
        name, step = self._network.name_of(entering), step_of(tree.cycle(entering))
        if leaving is None or step is None:
            return printable(f"Nothing limits the flow round the cycle of {name}.")
        change = f"{name} enters and {self._network.name_of(leaving)} leaves"
        if entering == leaving:
            change = f"{name} goes to its other bound and the tree stays"
        return printable(f"{change}, with a step of {written(step)}.")

    def _remarks(self, tree: Tree) -> list[str]:
        remarks, name_of = [], self._network.name_of
        if age := self._stepper.cycle:
            remarks.append(f"This is the basis of {age} pivots ago: the method is cycling.")
        if (status := self.status) == Status.INFEASIBLE:
            used = listed([name_of(j) for j in tree.penalised()])
            remarks.append(f"No flow does without {self._penalised}. Still in use: {used}.")
        elif status == Status.UNBOUNDED and (entering := self._proposed()[0]) is not None:
            remarks.append(self._account(tree, entering, None))
        return remarks + [f"The method has ended: {status}."] * (status is not None)
