"""Four tables of a basis. Each takes the `choice` to mark, and a `limit` on rows and columns."""

from collections.abc import Callable, Sequence

import numpy as np

from lpkit.base.words import counted, listed
from lpkit.classroom.stepping.basis_state import Choice, Step
from lpkit.classroom.stepping.legality import candidates_of
from lpkit.classroom.tableau.numbers import Number, Numbers, Tableau
from lpkit.classroom.tableau.ratios import Limit, limits_of
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, FIXED, FREE
from lpkit.typeset.formulas import BigM, Cell, written
from lpkit.typeset.table import Table

STATUS_WORDS = {BASIC: "basic", AT_LOWER: "lower", AT_UPPER: "upper", FIXED: "fixed", FREE: "free"}


def tableau_table(
    tableau: Tableau,
    choice: Choice | None,
    limit: int,
    is_top: bool = False,
    sign: str | None = None,
) -> Table:
    entering, leaving = pair_of(choice)
    basic, everything = tableau.basic.tolist(), tableau.written_variables()
    shown_basic = excerpt(basic, limit, [leaving])
    shown = excerpt(everything, limit, [entering, leaving, *candidates_of(tableau)])
    rows: list[list[Cell]] = [
        [tableau.name_of(j), *tableau.row(j)[shown], tableau.value[j]] for j in shown_basic
    ]
    goals: list[list[Cell]] = []
    for name, rates, value in objective_rows(tableau, tableau.letter if sign else "objective"):
        # With a sign, the row is an equation like the others, whose basic variable is z or -z.
        name, value = (f"-{name}", -value) if sign == "minus" else (name, value)
        goals.append([name, *(-rates if sign == "plus" else rates)[shown], value])
    header = ["basic", *map(tableau.name_of, shown), "value"]
    nonbasic: list[list[Cell]] = []
    if any(map(tableau.has_other_bounds, everything)):
        statuses = [
            "" if tableau.basis_status[j] == BASIC else STATUS_WORDS[tableau.basis_status[j]]
            for j in shown
        ]
        values = ["" if tableau.basis_status[j] == BASIC else tableau.value[j] for j in shown]
        nonbasic = [["nonbasic at", *statuses, ""], ["with value", *values, ""]]
        header += ["lower", "upper"]
        for row, j in zip(rows, shown_basic, strict=True):
            row += [tableau.lower[j], tableau.upper[j]]
        for row in goals + nonbasic:
            row += ["", ""]
    notes = phase_notes(tableau) + left_out(shown_basic, basic, "rows")
    notes += left_out(shown, everything, "columns")
    table = Table(title_of("Tableau", tableau), header, rows, notes)
    if leaving in shown_basic and entering in shown:
        table.marked = (shown_basic.index(leaving), 1 + shown.index(entering))
    table.set_apart(goals, is_top)
    table.set_apart(nonbasic, is_top=False)
    return table


def objective_rows(tableau: Tableau, name: str) -> list[tuple[str, Numbers, Number | BigM]]:
    """The name, reduced costs and value of the objective, and of the solver's own phase I."""
    rows = [(name, tableau.shown_reduced_cost, tableau.shown_objective)]
    if tableau.seeks_feasibility:
        rows.append(("infeasibility", tableau.steering, tableau.infeasibility()))
    return rows


def basis_table(tableau: Tableau, limit: int) -> Table:
    everything = tableau.basic.tolist() + tableau.nonbasic_variables()
    is_violated = tableau.state.is_violated
    shown = excerpt(everything, limit, np.flatnonzero(is_violated).tolist())
    rows: list[list[Cell]] = [
        [
            tableau.name_of(j),
            STATUS_WORDS[tableau.basis_status[j]] + ", infeasible" * bool(is_violated[j]),
            *(v[j] for v in (tableau.value, tableau.lower, tableau.upper)),
            tableau.shown_reduced_cost[j],
        ]
        for j in shown
    ]
    notes = [f"The objective is {written(tableau.shown_objective)}.", *phase_notes(tableau)]
    header = ["variable", "status", "value", "lower", "upper", "reduced cost"]
    notes += left_out(shown, everything, "variables")
    return Table(title_of("Basis", tableau), header, rows, notes)


def candidates_table(tableau: Tableau, choice: Choice | None, limit: int) -> Table:
    is_primal, candidates = tableau.state.is_primal, candidates_of(tableau)
    priced = None if choice is None else choice.priced
    shown = excerpt(candidates, limit, [priced])
    rows: list[list[Cell]] = []
    for j in shown:
        if is_primal:
            way = "rise" if tableau.direction(j) > 0 else "fall"
            rows.append([tableau.name_of(j), tableau.value[j], tableau.shown_steering[j], way])
        else:
            way = "rise" if tableau.value[j] < tableau.lower[j] else "fall"
            rows.append([tableau.name_of(j), tableau.value[j], tableau.violation(j), way])
    header = ["variable", "value", "reduced cost" if is_primal else "violation", "would"]
    notes = left_out(shown, candidates, "candidates") if candidates else ["There is none."]
    title = title_of(f"Candidates to {'enter' if is_primal else 'leave'}", tableau)
    return Table(title, header, rows, notes, (shown.index(priced), 0) if priced in shown else None)


def ratio_table(tableau: Tableau, choice: Choice, limit: int) -> Table:
    is_primal, variables = tableau.state.is_primal, set(tableau.written_variables())
    limits = [end for end in limits_of(tableau, choice.priced) if end.variable in variables]
    ends = [k for k, end in enumerate(limits) if end.ratio is not None]
    ends.sort(key=lambda k: limits[k].ratio or 0)
    chosen = min(
        (k for k in ends if limits[k].variable == choice.blocking),
        key=lambda k: abs((limits[k].ratio or 0) - choice.ratio),
        default=None,
    )
    shown = excerpt(range(len(limits)), limit, [chosen, *ends])
    header = ["value", "entry", "bound"] if is_primal else ["reduced cost", "entry"]
    deed = f"{tableau.name_of(choice.priced)} {'entering' if is_primal else 'leaving'}"
    notes = left_out(shown, limits, "variables")
    if not ends:
        notes.append("Nothing ends the step.")
    if tableau.state.is_opening:
        notes.append("In this first pivot the largest ratio decides, so that every row holds.")
    return Table(
        title_of(f"Ratio test for {deed}", tableau),
        ["variable", *header, "ratio", "remark"],
        [ratio_row(tableau, limits[k]) for k in shown],
        notes,
        (shown.index(chosen), len(header) + 1) if chosen in shown else None,
    )


def ratio_row(tableau: Tableau, end: Limit) -> list[Cell]:
    j = end.variable
    numbers = [tableau.steering[j], end.entry, end.ratio]
    if tableau.state.is_primal:
        numbers = [tableau.value[j], end.entry, end.bound, end.ratio]
    return [tableau.name_of(j), *("" if n is None else n for n in numbers), end.reason]


def account_of(step: Step, name_of: Callable[[int], str]) -> str:
    """A step's pivot in a sentence."""
    line = step.line
    assert line is not None and step.choice is not None
    if step.choice.priced == step.choice.blocking:
        return f"{line.entering} swaps to its other bound, and the basis stays as it is."
    text = f"{line.entering} enters and {line.leaving} leaves"
    if step.flipped:
        text += f"; {listed(list(map(name_of, step.flipped)))} flipped to the other bound"
    is_degenerate = step.state.is_primal and line.step < 1e-9
    return text + (". The step is 0: the pivot is degenerate." if is_degenerate else ".")


def title_of(subject: str, tableau: Tableau) -> str:
    state = tableau.state
    when = f"after {counted(state.iteration, 'iteration')}"
    phase = "big M" if tableau.big_m else "phase I" if state.is_in_phase_one else "phase II"
    return f"{subject} {when} ({state.algorithm} simplex, {phase})"


def phase_notes(tableau: Tableau) -> list[str]:
    notes = []
    if tableau.added and not tableau.big_m:
        total = " + ".join(map(tableau.name_of, tableau.added))
        total = total if len(tableau.added) < 5 else "the sum of the artificial variables"
        goal = "minimises w = " if tableau.sense > 0 else "maximises w = -"
        notes.append(f"Phase I {goal}{total}.")
    if tableau.seeks_feasibility:
        notes.append("Phase I minimises the infeasibility: the sum of the bound violations.")
    if tableau.state.is_boxed:
        notes.append(
            "Phase I seeks dual feasibility, with boxed variables and right-hand sides of 0."
        )
    if tableau.shifted:
        names = listed(list(map(tableau.name_of, tableau.shifted)))
        notes.append(f"To keep the basis dual feasible, these have shifted costs: {names}.")
    return [*notes, *tableau.state.notes]


def pair_of(choice: Choice | None) -> tuple[int | None, int | None]:
    """The entering and the leaving variable."""
    if choice is None:
        return None, None
    pair = (choice.priced, choice.blocking)
    return pair if choice.algorithm == "primal" else pair[::-1]


def excerpt(items: Sequence[int], limit: int, preferred: Sequence[int | None]) -> list[int]:
    """At most `limit` of the items, in their order."""
    present = set(items)
    ranked = dict.fromkeys(item for item in (*preferred, *items) if item in present)
    kept = set(list(ranked)[:limit])
    return [item for item in items if item in kept]


def left_out(shown: Sequence[object], everything: Sequence[object], kind: str) -> list[str]:
    if len(shown) == len(everything):
        return []
    return [
        f"This is an excerpt: {len(shown)} of {len(everything)} {kind}. A higher limit shows more."
    ]
