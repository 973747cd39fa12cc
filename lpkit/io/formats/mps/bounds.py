"""The meaning of the BOUNDS section."""

from typing import NamedTuple

import numpy as np

from lpkit.core.problem import INFINITE_BOUND
from lpkit.io.formats.mps.cards import (
    BOUNDS_WITH_VALUE,
    KEY,
    SEMI_BOUNDS,
    TYPE,
    VALUE,
    Cards,
    repeats,
)
from lpkit.io.formats.words import BLANK
from lpkit.numerics.jit import Flags, Floats, Ints, Longs


class Effect(NamedTuple):
    """What a bound type sets: a number, the card's value (GIVEN) or nothing (None)."""

    lower: float | None
    upper: float | None
    integer: bool = False


GIVEN = np.nan
EFFECTS = {
    "LO": Effect(GIVEN, None),
    "UP": Effect(None, GIVEN),
    "FX": Effect(GIVEN, GIVEN),
    "FR": Effect(-np.inf, np.inf),
    "MI": Effect(-np.inf, None),
    "PL": Effect(None, np.inf),
    "BV": Effect(None, None, integer=True),  # it narrows the bounds before it to [0, 1]
    "LI": Effect(GIVEN, None, integer=True),
    "UI": Effect(None, GIVEN, integer=True),
    "SC": Effect(None, GIVEN),
    "SI": Effect(None, GIVEN, integer=True),
}
TYPES = tuple(EFFECTS)
SETS_SIDE = np.array([[side is not None for side in effect[:2]] for effect in EFFECTS.values()])
SIDE = np.array([effect[:2] for effect in EFFECTS.values()], dtype=float)
MAKES_INTEGER = np.array([effect.integer for effect in EFFECTS.values()])
NEEDS_VALUE = np.array([kind in BOUNDS_WITH_VALUE for kind in TYPES])
MAKES_SEMI = np.array([kind in SEMI_BOUNDS for kind in TYPES])
TAKES_VALUE = NEEDS_VALUE | MAKES_SEMI
NEVER = -1


class Domains(NamedTuple):
    lower: Floats
    upper: Floats
    integer: Flags
    semicontinuous: list[int]


def read_bounds(cards: Cards, columns: Ints, is_marked: Flags, marked_upper: float) -> Domains:
    """Card k is for variable `columns[k]`."""
    size = len(is_marked)
    lower, upper = np.zeros(size), np.where(is_marked, marked_upper, np.inf)
    integer = is_marked.copy()
    if len(cards) == 0:
        return Domains(lower, upper, integer, [])
    kinds = bound_types(cards)
    sides = bound_values(cards, kinds)
    cards.warn(
        repeats(columns.astype(np.int64) * len(TYPES) + kinds),
        lambda k: f"this {TYPES[kinds[k]]} bound of {cards.quoted(k, KEY)} replaces an earlier one",
    )
    upper[columns] = np.inf  # a marked integer is binary only while it has no bound at all
    integer[columns[MAKES_INTEGER[kinds]]] = True
    applies = SETS_SIDE[kinds]
    is_semi = MAKES_SEMI[kinds]
    if has_semi := is_semi.any():
        applies[is_semi & (cards.fields[:, VALUE] == BLANK)] = False
    last_lower, last_upper = (last_card(applies[:, side], columns, size) for side in (0, 1))
    lower = np.where(last_lower == NEVER, lower, sides[last_lower, 0])
    upper = np.where(last_upper == NEVER, upper, sides[last_upper, 1])
    last_binary = last_card(kinds == TYPES.index("BV"), columns, size)
    lower[(last_binary > last_lower) & (lower < 0)] = 0.0
    upper[(last_binary > last_upper) & (upper > 1)] = 1.0
    is_freed = (upper < 0) & (last_lower == NEVER) & (last_binary == NEVER)
    lower[is_freed] = -np.inf
    cards.warn(
        is_freed[columns] & (last_upper[columns] == np.arange(len(cards))),
        lambda k: (
            f"{cards.quoted(k, KEY)} has a negative upper bound and no lower bound, "
            "so its lower bound is -inf and not 0"
        ),
    )
    if not has_semi:
        return Domains(lower, upper, integer, [])
    cards.warn(
        np.isin(columns, columns[is_semi]) & applies[:, 1] & (sides[:, 1] != upper[columns]),
        lambda k: (
            f"the semi-continuous {cards.quoted(k, KEY)} has two upper bounds; the last counts"
        ),
    )
    cards.warn(
        is_semi & (upper[columns] == 0) & (lower[columns] > 0),
        lambda k: f"the upper bound 0 fixes {cards.quoted(k, KEY)} at zero; for none, write 1e30",
    )
    return Domains(lower, upper, integer, np.unique(columns[is_semi]).tolist())


def bound_types(cards: Cards) -> Ints:
    kinds = cards.keywords(TYPE, TYPES)
    cards.refuse(
        kinds < 0, lambda k: f"{cards.quoted(k, TYPE)} is not a bound type ({', '.join(TYPES)})"
    )
    return kinds


def bound_values(cards: Cards, kinds: Ints) -> Floats:
    """For each card, the lower and the upper bound that it would set."""
    has_value = NEEDS_VALUE[kinds] | (cards.fields[:, VALUE] != BLANK)
    values = np.zeros(len(cards))
    values[has_value] = cards.select(has_value).values()
    sides = np.where(TAKES_VALUE[kinds, None], values[:, None], SIDE[kinds])
    cards.refuse(
        (SETS_SIDE[kinds] & (sides * (1, -1) >= INFINITE_BOUND)).any(axis=1),
        lambda k: (
            f"no value of {cards.quoted(k, KEY)} can meet the {TYPES[kinds[k]]} bound "
            f"{cards.quoted(k, VALUE)}, which counts as infinite"
        ),
    )
    return sides


def last_card(is_chosen: Flags, columns: Ints, size: int) -> Longs:
    """Cards apply in order, so each variable's last one decides."""
    last = np.full(size, NEVER)
    np.maximum.at(last, columns[is_chosen], is_chosen.nonzero()[0])
    return last
