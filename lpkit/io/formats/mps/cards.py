"""An MPS model as cards of six fields: what the text formats and the data set have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.words import BLANK, look_up, value_of, values_of
from lpkit.numerics.jit import Flags, Floats, Ints, Longs

FIELDS = 6
TYPE, NAME, KEY, VALUE, SECOND_KEY, SECOND_VALUE = range(FIELDS)
"""NAME holds the row in ROWS, the column in COLUMNS and elsewhere the set. A KEY is the row, or
in BOUNDS and BRANCH the column, that the VALUE after it is for."""

CONDITION_SECTIONS = ("SOS", "SETS", "INDICATORS")
DATA_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "BRANCH", *CONDITION_SECTIONS)
DIRECTIONS = {"DN": -1, "UP": 1, "RD": 2, "CB": 3}
BOUNDS_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI")
BOUNDS_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")
SEMI_BOUNDS = ("SC", "SI")
SET_MARKERS = ("'SOSORG'", "SOSORG", "'SOSEND'", "SOSEND")
MARKERS = ("'INTORG'", "INTORG", "'INTEND'", "INTEND", *SET_MARKERS)


@dataclass
class Cards:
    """Cards in the order of the input. `fields[card, field]` is a position in `words`."""

    fields: Ints
    lines: Ints
    words: list[str]
    source: Source

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, which: Flags | Longs | slice) -> "Cards":
        return Cards(self.fields[which], self.lines[which], self.words, self.source)

    def quoted(self, card: int, field: int) -> str:
        return quote(self.words[self.fields[card, field]])

    def keywords(self, field: int, keywords: tuple[str, ...]) -> Ints:
        return look_up(self.fields[:, field], self.words, keywords)

    def refuse(self, is_bad: Flags, cause: Callable[[int], str]) -> None:
        """Raise an error for the first bad card, if there is one."""
        if is_bad.any():
            card = int(is_bad.argmax())
            raise self.source.error(int(self.lines[card]), cause(card))

    def warn(self, is_odd: Flags, cause: Callable[[int], str]) -> None:
        if is_odd.any():
            card = int(is_odd.argmax())
            self.source.warn(int(self.lines[card]), cause(card), int(is_odd.sum()))

    def refuse_repeats(self, keys: Ints | Longs, what: Callable[[int], str]) -> None:
        self.refuse(
            repeats(keys),
            lambda card: (
                f"{what(card)} is given twice, here and on {self.source.unit} "
                f"{self.lines[(keys == keys[card]).argmax()]}"
            ),
        )

    def values(self) -> Floats:
        values = values_of(self.fields[:, VALUE], self.words)
        self.refuse(np.isnan(values), lambda card: why_no_number(self, card))
        return values

    def with_names_repeated(self) -> "Cards":
        """A card with a blank name takes the name above it."""
        is_named = self.fields[:, NAME] != BLANK
        if is_named.all():
            return self
        fields = self.fields.copy()
        fields[:, NAME] = fields[latest(is_named), NAME]
        return Cards(fields, self.lines, self.words, self.source)

    def first_set(self, section: str) -> "Cards":
        cards = self.with_names_repeated()
        is_later = cards.fields[:, NAME] != cards.fields[:1, NAME]
        cards.warn(
            is_later,
            lambda card: (
                f"only the first {section} set, {cards.quoted(0, NAME)}, counts; "
                f"this line of the set {cards.quoted(card, NAME)} is ignored"
            ),
        )
        return cards.select(~is_later) if is_later.any() else cards

    def pairs(self) -> "Cards":
        """A card for each pair of key and value, with only the fields up to VALUE."""
        has_pair = (self.fields[:, KEY::2] != BLANK) | (self.fields[:, VALUE::2] != BLANK)
        card, is_second = has_pair.nonzero()
        fields = self.fields[card, :SECOND_KEY]
        second = is_second.nonzero()[0]
        fields[second, KEY:] = self.fields[card[second], SECOND_KEY:]
        return Cards(fields, self.lines[card], self.words, self.source)


@dataclass
class Setting:
    """What NAME, OBJSENSE, OBJNAME or REFROW says."""

    text: str
    line: int


class Dialect(NamedTuple):
    """What programs mean differently by the same cards. The defaults are CPLEX's."""

    constant_sign: int = -1
    """The objective's constant is its right-hand side times this."""
    marked_upper: float = 1.0
    """The upper bound of a column between integer markers that has no line in BOUNDS."""


@dataclass
class Deck:
    """A whole model: the cards of each data section, and the settings that it gives. Only the
    `CONDITION_SECTIONS` are left out if they have no cards."""

    sections: dict[str, Cards]
    settings: dict[str, Setting]
    source: Source
    dialect: Dialect = Dialect()  # noqa: RUF009 (a tuple cannot change)


def latest(is_chosen: Flags) -> Longs:
    """For each position, the last chosen one up to it; 0 before the first."""
    return np.maximum.accumulate(np.arange(len(is_chosen)) * is_chosen)


def repeats(keys: Ints | Longs) -> Flags:
    """Whether each key has occurred before."""
    order = keys.argsort(kind="stable")
    in_order = keys[order]
    is_repeat = np.zeros(len(keys), bool)
    is_repeat[order[1:]] = in_order[1:] == in_order[:-1]
    return is_repeat


def why_no_number(cards: Cards, card: int) -> str:
    word = cards.words[cards.fields[card, VALUE]]
    if not word:
        return f"the value for {cards.quoted(card, KEY)} is missing"
    if "," in word and not np.isnan(value_of(word.replace(",", ""))):
        return f"{quote(word)} has a decimal comma or grouped digits; write numbers like 1234.5"
    return f"the value for {cards.quoted(card, KEY)} is {quote(word)}, which is not a number"
