"""An exercise in ranging, worked from the last tableau as a student would."""

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from lpkit.classroom.exercises.simplex import Exercise, Layout
from lpkit.classroom.stepping.stepper import Stepper
from lpkit.typeset.document import Display, Document
from lpkit.typeset.formulas import Cell, Formula, between, linear
from lpkit.typeset.table import Table

ENDS = ("lowest", "highest")

Condition = tuple[str, Fraction, Fraction]
"""A variable's name, a number that must stay at least 0, and its rate of change with t."""


class SensitivityExercise(Exercise):
    instructions = (
        "Then find the shadow price of each row.",
        "Over what range of each right-hand side, and of each cost, does the basis stay optimal?",
    )

    def _conclusion(self, stepper: Stepper, layout: Layout) -> list[Table | Document]:
        problem, tableau = self.problem, stepper.tableau(fractions=True)
        names = tableau.header[1:-1]
        rows: dict[Any, Any] = {
            label: dict(zip([*names, "value"], cells, strict=True))
            for label, *cells in tableau.rows
        }
        reduced_cost = rows.pop("objective")
        nonbasic = [name for name in names if name not in rows]
        subject = "The reduced costs, with their signs reversed,"
        price = "A shadow price is the reduced cost of the row's slack, with its sign reversed."
        if layout.sign == "plus":  # the row of z has reversed them already
            subject = "The entries in the row of z"
            price = "A shadow price is the entry of the row's slack in the row of z."
        working: list[str | Display | Table] = []
        sides: list[list[Cell]] = []
        costs: list[list[Cell]] = []
        for row, side in zip(problem.row_names, map(round, problem.row_upper), strict=True):
            slack = f"{row} (S)"
            values = [(name, line["value"], line[slack]) for name, line in rows.items()]
            working += [
                f"Add t to the right-hand side of {row}. The basic variables gain t times the "
                f"column of {slack}, and must stay at least 0:",
                in_symbols(values),
            ]
            sides.append([row, side, -reduced_cost[slack], *range_of(side, values)])
        for variable, cost in zip(problem.var_names, map(round, problem.c), strict=True):
            is_basic = variable in rows
            own = {name: Fraction(-(name == variable)) for name in nonbasic}
            rate = rows[variable] if is_basic else own
            losses = [(name, -reduced_cost[name], rate[name]) for name in nonbasic]
            change = f"gain t times the row of {variable}" if is_basic else "change only for it"
            working += [
                f"Add t to the cost of {variable}. {subject} {change}, and must stay at least 0:",
                in_symbols(losses),
            ]
            costs.append([variable, cost, *range_of(cost, losses)])
        return [
            Document(working),
            Table("Right-hand sides", ["row", "now", "shadow price", *ENDS], sides, [price]),
            Table("Costs", ["variable", "now", *ENDS], costs),
            *super()._conclusion(stepper, layout),
        ]

    def _is_fair(self, stepper: Stepper) -> bool:
        ranges = stepper.run().cost_ranging()[list(ENDS)].to_numpy()
        return super()._is_fair(stepper) and bool(np.isfinite(ranges).all(axis=1).any())


def changes_allowed(conditions: Iterable[Condition]) -> tuple[Any, Any]:
    """The least and the greatest t: a ratio test in each direction."""
    ratios = [(rate, -value / rate) for _, value, rate in conditions if rate]
    least = max((ratio for rate, ratio in ratios if rate > 0), default=-inf)
    return least, min((ratio for rate, ratio in ratios if rate < 0), default=inf)


def range_of(number: int, conditions: list[Condition]) -> list[Cell]:
    return [number + change for change in changes_allowed(conditions)]


def in_symbols(conditions: list[Condition]) -> Display:
    lines: list[tuple[str, Formula]] = [
        (f"{name}:", [value, "+" if rate > 0 else "-", *linear([(abs(rate), "t")]), ">=", 0])
        for name, value, rate in conditions
        if rate
    ]
    least, greatest = changes_allowed(conditions)
    return [*lines, ("so", between(least, linear([(1, "t")]), greatest))]
