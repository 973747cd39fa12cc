"""What a student is told about a sequence of pivots."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lpkit.base.errors import OptionError
from lpkit.classroom.stepping.basis_state import Choice
from lpkit.classroom.tableau.numbers import Tableau
from lpkit.typeset.markup import printable
from lpkit.typeset.table import Table

Pivot = tuple[str | None, str | None]
"""The entering and the leaving variable. None claims that the ratio test finds nothing."""


@dataclass(frozen=True, repr=False)
class Feedback:
    """`mistake` is the number, from 1, of the first pivot that is wrong or missing, and `tableau`
    is the one in which it was to be chosen, or else the last."""

    mistake: int | None
    message: str
    tableau: Table

    @property
    def is_correct(self) -> bool:
        return self.mistake is None

    def __bool__(self) -> bool:
        return self.is_correct

    def __repr__(self) -> str:
        return printable(self.message)


def pairs_in(pivots: Iterable[Any]) -> list[tuple[Any, Any]]:
    pairs = list(pivots) if isinstance(pivots, Iterable) else [pivots]
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise OptionError(f"each pivot must be a pair (entering, leaving), not {pair!r:.60}")
    return [(entering, leaving) for entering, leaving in pairs]


def departure(tableau: Tableau, choice: Choice, proposed: Choice, pricing: str) -> str | None:
    """How a legal choice departs from the rule's. Dantzig's rule leaves its ties open."""
    is_primal, is_dantzig = tableau.state.is_primal, pricing == "full"
    verbs = ("enter", "leave") if is_primal else ("leave", "enter")
    if choice.priced != proposed.priced:
        own, best = (
            abs(tableau.steering[j]) if is_primal else tableau.violation(j)
            for j in (choice.priced, proposed.priced)
        )
        if is_dantzig and math.isclose(own, best, rel_tol=1e-12):
            return None
        measure = "reduced cost" if is_primal else "violation"
        why = f", whose {measure} is larger in size" * is_dantzig
        name, other = tableau.name_of(choice.priced), tableau.name_of(proposed.priced)
        return f"{name} may {verbs[0]}, but the rule takes {other}{why}"
    if (
        pricing != "bland"
        or choice.blocking is None
        or proposed.blocking in (None, choice.blocking)
    ):
        return None
    name, other = (tableau.name_of(j or 0) for j in (choice.blocking, proposed.blocking))
    return f"{name} may {verbs[1]}, but the rule gives the tie to {other}"
