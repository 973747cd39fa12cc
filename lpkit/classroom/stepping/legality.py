"""From the names that a student gives to a legal choice, or to the reason why there is none."""

import difflib

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.base.words import listed
from lpkit.classroom.stepping.basis_state import Choice
from lpkit.classroom.tableau.numbers import Tableau
from lpkit.classroom.tableau.ratios import ZERO_PIVOT, Limit, limits_of, overrun_by
from lpkit.core.lp_data import AT_LOWER, BASIC, FIXED, MAY_FALL, MAY_RISE
from lpkit.typeset.formulas import decimal, written
from lpkit.typeset.markup import printable


class IllegalPivot(OptionError):
    """A pivot that the simplex method does not allow. The message says why."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


def variable_named(tableau: Tableau, name: str) -> int:
    """A row's name stands for its slack, unless a variable has that name too."""
    problem = tableau.problem
    numbers = {row: len(problem.c) + i for i, row in enumerate(problem.row_names)}
    numbers |= {tableau.name_of(j): j for j in reversed(range(tableau.variables))}
    if isinstance(name, str) and name in numbers:
        return numbers[name]
    close = difflib.get_close_matches(str(name), numbers, n=1)
    hint = f"; did you mean {close[0]}?" if close else ""
    raise IllegalPivot(f"no variable or row is named {name!r:.80}{hint}")


def legal_choice(
    tableau: Tableau, entering: str | None, leaving: str | None, proposed: int | None
) -> Choice:
    """`proposed` is the rule's candidate, which is preferred where the user has named none."""
    state = tableau.state
    names = (entering, leaving) if state.is_primal else (leaving, entering)
    priced, blocking = (None if name is None else variable_named(tableau, name) for name in names)
    if priced is not None:
        require_candidate(tableau, priced)
        if blocking is None:
            return Choice(state.algorithm, state.phase, priced)
        return blocked_choice(tableau, priced, blocking)
    if blocking is None:
        raise IllegalPivot("name the entering variable, the leaving one, or both")
    refusals = []
    for candidate in sorted(candidates_of(tableau), key=lambda j: j != proposed):
        try:
            return blocked_choice(tableau, candidate, blocking)
        except IllegalPivot as refusal:
            refusals.append(refusal)
    if not refusals:
        raise IllegalPivot("there is no candidate left")
    raise IllegalPivot(f"{refusals[0]}{'; no other candidate allows it' * (len(refusals) > 1)}")


def candidates_of(tableau: Tableau) -> list[int]:
    return np.flatnonzero(tableau.state.is_candidate).tolist()


def require_candidate(tableau: Tableau, j: int) -> None:
    if tableau.state.is_candidate[j]:
        return
    is_primal = tableau.state.is_primal
    reason = why_not_entering(tableau, j) if is_primal else why_not_leaving(tableau, j)
    others = listed([tableau.name_of(k) for k in candidates_of(tableau)]) or "none"
    raise IllegalPivot(
        f"{tableau.name_of(j)} is not a candidate to {'enter' if is_primal else 'leave'}: "
        f"{reason}. Candidates: {others}"
    )


def why_not_entering(tableau: Tableau, j: int) -> str:
    status, reduced_cost = tableau.basis_status[j], tableau.steering[j]
    goal = "infeasibility" if tableau.seeks_feasibility else "objective"
    if status == BASIC:
        return "it is basic already"
    if tableau.state.is_opening:
        return "the basis is infeasible, and the auxiliary variable must enter first"
    if status == FIXED:
        return f"it is fixed at {decimal(tableau.value[j])}"
    if reduced_cost == 0:
        return f"its reduced cost is 0, so the {goal} would not improve"
    if status & (MAY_RISE if tableau.direction(j) > 0 else MAY_FALL):
        return f"its reduced cost, {decimal(reduced_cost)}, is zero within the tolerance"
    side, verb = ("lower", "rise") if status == AT_LOWER else ("upper", "fall")
    shown = written(tableau.shown_steering[j]) if tableau.big_m else decimal(reduced_cost)
    return (
        f"its reduced cost, {shown}, has the wrong sign. From its {side} bound it "
        f"can only {verb}, which makes the {goal} worse"
    )


def why_not_leaving(tableau: Tableau, j: int) -> str:
    if tableau.basis_status[j] != BASIC:
        return "it is not basic"
    value, lower, upper = (decimal(v[j]) for v in (tableau.value, tableau.lower, tableau.upper))
    return f"its value, {value}, is within its bounds, {lower} and {upper}"


def blocked_choice(tableau: Tableau, priced: int, blocking: int) -> Choice:
    """The pivot in which `blocking` ends the step of the candidate `priced`."""
    state, limits = tableau.state, limits_of(tableau, priced)
    end = next((limit for limit in limits if limit.variable == blocking), None)
    if end is None:
        reason = "it is not basic" if state.is_primal else "it is basic already"
        if state.is_primal and blocking == priced:
            reason = "it has no other bound to swap to"
    elif state.is_opening and (worst := left_infeasible(limits, end)):
        reason = (
            f"{tableau.name_of(worst.variable)} would stay infeasible; the largest ratio decides"
        )
    elif end.ratio is None:
        reason = why_no_limit(tableau, end)
    elif not state.is_opening and (overrun := overrun_by(tableau, priced, limits, end)):
        reason = (
            f"its ratio, {decimal(end.ratio)}, exceeds the {decimal(overrun.ratio or 0)} of "
            f"{tableau.name_of(overrun.variable)}, {consequence(tableau, end, overrun)}"
        )
    else:
        return Choice(state.algorithm, state.phase, priced, blocking, float(end.ratio))
    deed, other = ("leave", "enters") if state.is_primal else ("enter", "leaves")
    name, candidate = tableau.name_of(blocking), tableau.name_of(priced)
    raise IllegalPivot(f"{name} cannot {deed} when {candidate} {other}: {reason}")


def left_infeasible(limits: list[Limit], end: Limit) -> Limit | None:
    """The row that the auxiliary variable has not mended by `end`, if there is one."""
    worst = max(limits, key=lambda limit: limit.ratio or 0)
    return worst if (end.ratio or 0) < (worst.ratio or 0) * (1 - 1e-12) else None


def why_no_limit(tableau: Tableau, end: Limit) -> str:
    if end.rate <= ZERO_PIVOT:
        return "the pivot is zero, so the new basis would be singular"
    if tableau.basis_status[end.variable] == FIXED:
        return "it is fixed, and cannot move"
    return f"the pivot, {decimal(end.entry or 0)}, has the wrong sign: it {end.reason}"


def consequence(tableau: Tableau, end: Limit, overrun: Limit) -> str:
    """What would go wrong at the `overrun` breakpoint, on a step as far as `end`."""
    excess = (end.ratio or 0) * overrun.rate - (overrun.gap or 0)
    excess = excess if overrun.is_rising else -excess
    if overrun.bound is None:
        cost = decimal(-tableau.sense * excess)
        return f"whose reduced cost would become {cost}: the basis would be dual infeasible"
    j, after = overrun.variable, overrun.bound + excess
    if tableau.lower[j] <= after <= tableau.upper[j]:
        return "which turns feasible there and ends the step"
    return (
        f"which would become infeasible: {decimal(after)} is beyond its bound of "
        f"{decimal(overrun.bound)}"
    )
