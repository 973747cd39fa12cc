"""The dictionary and the revised form: two more ways to write what the tableau holds."""

from collections.abc import Sequence

import numpy as np

from lpkit.base.words import listed
from lpkit.classroom.stepping.basis_state import Choice
from lpkit.classroom.stepping.legality import candidates_of
from lpkit.classroom.tableau.numbers import Numbers, Tableau
from lpkit.classroom.tableau.tables import (
    excerpt,
    left_out,
    objective_rows,
    pair_of,
    phase_notes,
    title_of,
)
from lpkit.typeset.formulas import BigM, Cell, Spelled, in_latex, written
from lpkit.typeset.table import Table

EQUALS, PLUS, MINUS = (Spelled(sign, f"${sign}$") for sign in "=+-")


def dictionary_table(tableau: Tableau, choice: Choice | None, limit: int, is_top: bool) -> Table:
    entering, leaving = pair_of(choice)
    basic = tableau.basic.tolist()
    nonbasic = tableau.nonbasic_variables()
    shown_basic = excerpt(basic, limit, [leaving])
    shown = excerpt(nonbasic, limit, [entering, *candidates_of(tableau)])

    def equation(name: str, rates: Numbers, value: Cell) -> list[Cell]:
        # The constant is the value only if every nonbasic variable is at 0.
        moved = (rates[j] * tableau.value[j] for j in nonbasic if tableau.value[j])
        cells: list[Cell] = [name, EQUALS, tableau.less(value, list(moved))]
        return cells + [cell for j in shown for cell in term(rates[j], tableau.name_of(j))]

    rows = [equation(tableau.name_of(j), -tableau.row(j), tableau.value[j]) for j in shown_basic]
    goals = [equation(*row) for row in objective_rows(tableau, tableau.letter)]
    notes = phase_notes(tableau) + bound_notes(tableau, shown_basic, shown)
    notes += left_out(shown_basic, basic, "rows") + left_out(shown, nonbasic, "nonbasic variables")
    table = Table(title_of("Dictionary", tableau), [""] * (3 + 2 * len(shown)), rows, notes)
    if leaving in shown_basic and entering in shown:
        table.marked = (shown_basic.index(leaving), 4 + 2 * shown.index(entering))
    table.set_apart(goals, is_top)
    return table


def term(rate: float | BigM, name: str) -> list[Cell]:
    """Its sign and the rest, which stand in columns of their own."""
    if rate == 0:
        return ["", ""]
    is_negative = (rate.multiple if isinstance(rate, BigM) else rate) < 0
    size = -rate if is_negative else rate
    factor = "({}) " if isinstance(size, BigM) and size.constant else "" if size == 1 else "{} "
    text, latex = (
        factor.format(written(size)) + name,
        factor.format(in_latex(size)) + in_latex(name),
    )
    return [MINUS if is_negative else PLUS, Spelled(text, latex)]


def bound_notes(tableau: Tableau, basic: Sequence[int], nonbasic: Sequence[int]) -> list[str]:
    """What a reader would otherwise take to be as in the standard form."""
    notes, name_of = [], tableau.name_of
    bounds = [
        f"{name_of(j)} in [{written(tableau.lower[j])}, {written(tableau.upper[j])}]"
        for j in sorted([*basic, *nonbasic])
        if tableau.has_other_bounds(j)
    ]
    if bounds:
        notes.append(f"Bounds: {', '.join(bounds)}.")
    moved = [f"{name_of(j)} = {written(tableau.value[j])}" for j in nonbasic if tableau.value[j]]
    if moved:
        values = [f"{name_of(j)} = {written(tableau.value[j])}" for j in basic]
        values.append(f"{tableau.letter} = {written(tableau.shown_objective)}")
        notes.append(f"Nonbasic and not at 0: {', '.join(moved)}. So {', '.join(values)}.")
    return notes


def revised_table(tableau: Tableau, choice: Choice | None, limit: int) -> Table:
    entering, leaving = pair_of(choice)
    basic, row_names = tableau.basic.tolist(), tableau.problem.row_names
    shown_basic, shown = excerpt(basic, limit, [leaving]), excerpt(range(len(basic)), limit, [])
    # The slacks' columns of the tableau are the inverse, but for the signs of the surpluses.
    slacks = len(tableau.problem.c) + np.array(shown, int)
    signs = tableau.sign[slacks].astype(object)
    header = ["basic", "cost", *(row_names[i] for i in shown), "value"]
    rows: list[list[Cell]] = []
    for j in shown_basic:
        entries = tableau.row(j)
        cells = [tableau.shown_cost[j], *entries[slacks] * signs, tableau.value[j]]
        rows.append(
            [tableau.name_of(j), *cells, *([] if entering is None else [entries[entering]])]
        )
    prices = (tableau.shown_cost[slacks] - tableau.shown_reduced_cost[slacks]) * signs
    goals: list[list[Cell]] = [["prices", "", *prices, tableau.shown_objective]]
    if tableau.seeks_feasibility:
        prices = (tableau.steering_cost[slacks] - tableau.steering[slacks]) * signs
        goals += [["phase I prices", "", *prices, tableau.infeasibility()]]
    if entering is not None:
        header.append(f"{tableau.name_of(entering)} enters")
        for goal, (_, rates, _) in zip(goals, objective_rows(tableau, ""), strict=True):
            goal.append(rates[entering])
    nonbasic = tableau.nonbasic_variables()
    notes = ["The basis inverse stands under the names of the rows."]
    labels = ("Reduced costs", "Phase I reduced costs")
    for label, (_, rates, _) in zip(labels, objective_rows(tableau, ""), strict=False):
        costs = [f"{written(rates[j])} for {tableau.name_of(j)}" for j in nonbasic]
        notes.append(f"{label}: {listed(costs, limit) or 'none'}.")
    notes += phase_notes(tableau)
    notes += bound_notes(tableau, shown_basic, excerpt(nonbasic, limit, [entering]))
    notes += left_out(shown_basic, basic, "rows and columns")
    table = Table(title_of("Revised form", tableau), header, rows, notes)
    if leaving in shown_basic and entering is not None:
        table.marked = (shown_basic.index(leaving), len(header) - 1)
    table.set_apart(goals, is_top=False)
    return table
