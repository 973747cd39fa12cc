"""Small transportation problems, drawn until the stepper finds one to be as asked."""

import random
from dataclasses import dataclass

from lpkit.base.errors import OptionError
from lpkit.classroom.networks.network import Route
from lpkit.classroom.networks.starts import STARTS
from lpkit.classroom.networks.transportation import DUMMY, TransportationStepper
from lpkit.classroom.stepping.stepper import require_one_of
from lpkit.core.status import Status
from lpkit.typeset.formulas import BigM, Cell, written
from lpkit.typeset.table import Table

CASES = ("balanced", "unbalanced", "degenerate", "forbidden")
FORMATS = ("latex", "text", "html")
MOST_DRAWS = 2000


@dataclass(frozen=True, repr=False)
class TransportationExercise:
    """A problem that Dantzig's rule solves by these `pivots`, from this `start`."""

    costs: list[list[int | None]]
    supply: list[int]
    demand: list[int]
    start: str
    pivots: list[tuple[Route, Route]]

    def stepper(self) -> TransportationStepper:
        """A new stepper at the start of the exercise."""
        return TransportationStepper(self.costs, self.supply, self.demand, start=self.start)

    def statement(self) -> Table:
        """The question, as a table."""
        rows: list[list[Cell]] = [
            [f"S{i + 1}", *(BigM(1, 0) if cost is None else cost for cost in costs), self.supply[i]]
            for i, costs in enumerate(self.costs)
        ]
        header = ["cost", *(f"D{k + 1}" for k in range(len(self.demand))), "supply"]
        notes = [f"Start by {STARTS[self.start].title}, and let the least reduced cost enter."]
        notes += ["M marks a forbidden route."] * any(None in costs for costs in self.costs)
        rows.append(["demand", *self.demand, ""])
        return Table("Solve by the transportation simplex:", header, rows, notes, footer=1)

    def worked_solution(self, format: str = "latex") -> str:
        """The question, the start, each tableau and the answer, as "latex", "text" or "html"."""
        require_one_of(FORMATS, format=format)
        stepper = self.stepper()
        tables = [self.statement(), stepper.allocations(), stepper.tableau()]
        while account := stepper.step():
            tables[-1].notes.append(account)
            tables.append(stepper.tableau())
        plan = ", ".join(
            f"{written(amount)} from {source} to {destination}"
            for (source, destination), amount in stepper.flows.items()
            if amount and DUMMY not in (source, destination)
        )
        tables[-1].notes.append(f"Answer: the least cost is {written(stepper.cost)}. Ship {plan}.")
        return "\n\n".join(getattr(table, format)() for table in tables)

    def __repr__(self) -> str:
        return self.statement().text()

    def _repr_html_(self) -> str:
        return self.statement().html()


def transportation_exercise(
    case: str = "balanced",
    *,
    start: str = "northwest",
    sources: int = 3,
    destinations: int = 4,
    pivots: int | None = None,
    seed: int = 0,
) -> TransportationExercise:
    """It has one optimum and takes `pivots` pivots, by default a few, with no tie to enter."""
    require_one_of(CASES, case=case)
    require_one_of(STARTS, start=start)
    if (start, sources, destinations) == ("vogel", 2, 2) and case != "unbalanced":
        raise OptionError("Vogel's start solves every problem of 2 by 2; ask for a larger one")
    lengths = [pivots] if pivots else range(1, max(4, sources + destinations - 3))
    dice = random.Random(int(seed))
    for _ in range(MOST_DRAWS):
        costs, supply, demand = drawn(dice, case, sources, destinations)
        stepper = TransportationStepper(costs, supply, demand, start=start)
        if (0 in stepper.flows.values()) != (case == "degenerate"):
            continue
        if runs_plainly(stepper, case) and len(stepper.pivots) in lengths:
            return TransportationExercise(costs, supply, demand, start, stepper.pivots)
    raise OptionError(
        f"none of {MOST_DRAWS} problems of this size was as asked; try another seed, another "
        "size, or another number of pivots"
    )


def drawn(
    dice: random.Random, case: str, sources: int, destinations: int
) -> tuple[list[list[int | None]], list[int], list[int]]:
    def below(limit: int) -> int:
        # Only `random` itself is promised to give the same numbers in every version of Python.
        return int(dice.random() * limit)

    def shares(total: int, count: int) -> list[int]:
        parts = [1] * count
        for _ in range(total - count):
            parts[below(count)] += 1
        return [5 * part for part in parts]

    costs: list[list[int | None]]
    costs = [[2 + below(14) for _ in range(destinations)] for _ in range(sources)]
    if case == "forbidden":
        costs[below(sources)][below(destinations)] = None
    total = sources * destinations + 8 + below(12)
    excess = [-3, -2, 2, 3][below(4)] if case == "unbalanced" else 0
    return costs, shares(total + excess, sources), shares(total, destinations)


def runs_plainly(stepper: TransportationStepper, case: str) -> bool:
    """Run it, and say whether a student meets no difficulty but that of the case."""
    while True:
        tree = stepper._tree()
        nonbasic = sorted(cost for j, cost in enumerate(tree.reduced_cost) if j not in tree.arcs)
        if case != "degenerate" and 0 in stepper.flows.values():
            return False
        if stepper.step() is None:
            return stepper.status == Status.OPTIMAL and nonbasic[0] > 0
        if nonbasic.count(nonbasic[0]) > 1:
            return False
