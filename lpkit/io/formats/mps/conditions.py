"""The meaning of INDICATORS, and of special ordered sets: in SOS or SETS, or between markers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from lpkit.base.errors import DataError
from lpkit.core.conditions import SOS, Indicator
from lpkit.io.formats.mps.cards import KEY, NAME, SECOND_KEY, SET_MARKERS, TYPE, VALUE, Cards, Deck
from lpkit.io.formats.source import checked_set, quote
from lpkit.io.formats.words import BLANK, value_of
from lpkit.numerics.jit import Flags, Ints

KINDS = {"S1": 1, "S2": 2}


@dataclass
class DraftSet:
    line: int
    kind: str
    name: str
    columns: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)


def read_sets(deck: Deck, markers: Cards, entries: Cards, names: list[str]) -> list[SOS]:
    """`markers` are those of sets, and `entries` the cards of COLUMNS that are no markers."""
    sections = [deck.sections[keyword] for keyword in ("SOS", "SETS") if keyword in deck.sections]
    if not (sections or len(markers)):
        return []
    column_of = {name: column for column, name in enumerate(names)}
    drafts = list(marked_sets(deck, markers, entries, column_of))
    drafts += [draft for cards in sections for draft in listed_sets(cards, column_of)]
    sets: list[SOS] = []
    for draft in drafts:
        if draft.kind.upper() not in KINDS:
            cause = f"a special ordered set is of the type S1 or S2, not {quote(draft.kind)}"
            raise deck.source.error(draft.line, cause)
        given = SOS(KINDS[draft.kind.upper()], draft.columns, draft.weights or None, draft.name)
        try:
            sets.append(checked_set(given, len(sets) + 1, names))
        except DataError as error:
            raise deck.source.error(draft.line, str(error)) from None
    return sets


def listed_sets(cards: Cards, column_of: dict[str, int]) -> list[DraftSet]:
    """A line with a type opens a set. A member may begin with the name of its set, as in Xpress,
    or with the word that lp_solve puts before that name."""
    drafts: list[DraftSet] = []
    owners: dict[str, DraftSet] = {}
    for (kind, *rest), line in zip(cards.fields.tolist(), cards.lines.tolist(), strict=True):
        words = [cards.words[word] for word in rest if word != BLANK]
        if kind != BLANK:
            titles = without_priority(words)
            drafts.append(DraftSet(line, cards.words[kind], titles[-1] if titles else ""))
            owners |= dict.fromkeys(titles, drafts[-1])
            continue
        if not drafts:
            raise cards.source.error(line, "a special ordered set must open with S1 or S2")
        words = [part for word in words for part in split_member(word, column_of)]
        owner = drafts[-1]
        if starts_with_set(words, owners, column_of):
            if (title := words.pop(0)) not in owners:
                raise cards.source.error(line, f"no set above has the name {quote(title)}")
            owner = owners[title]
        for name in words[::2]:
            if name not in column_of:
                raise cards.source.error(line, f"the column {quote(name)} is not in COLUMNS")
            owner.columns.append(column_of[name])
        for weight in words[1::2]:
            if not math.isfinite(value_of(weight)):
                raise cards.source.error(line, f"the weight {quote(weight)} is no finite number")
            owner.weights.append(value_of(weight))
    return drafts


def without_priority(words: list[str]) -> list[str]:
    has_priority = len(words) > 1 and not math.isnan(value_of(words[-1]))
    return words[:-1] if has_priority else words


def split_member(word: str, column_of: dict[str, int]) -> list[str]:
    """A member may be spelled as in an LP file, `x:1`."""
    name, _, weight = word.rpartition(":")
    return [name, weight] if word not in column_of and name in column_of else [word]


def starts_with_set(words: list[str], owners: dict[str, DraftSet], columns: dict[str, int]) -> bool:
    if len(words) == 2:  # a set and a column, or a column and its weight
        return words[0] in owners and (words[0] not in columns or math.isnan(value_of(words[1])))
    return len(words) in (3, 5)


def marked_sets(
    deck: Deck, markers: Cards, entries: Cards, column_of: dict[str, int]
) -> Iterator[DraftSet]:
    """The columns between each pair of markers, weighted by the row that REFROW names."""
    if len(markers) == 0:
        return
    opens = marker_kinds(markers, SET_MARKERS) < SET_MARKERS.index("'SOSEND'")
    is_unpaired = opens != (np.arange(len(markers)) % 2 == 0)
    is_unpaired[-1] |= opens[-1]
    markers.refuse(is_unpaired, lambda k: "the markers 'SOSORG' and 'SOSEND' must come in pairs")
    markers.warn(
        opens & (markers.fields[:, TYPE] == BLANK) & (markers.keywords(NAME, ("S2",)) >= 0),
        lambda k: "S2 is read as the name of a set of the type S1; a type needs a name after it",
    )
    weight_of = reference_weights(deck, entries)
    places = entries.lines.searchsorted(markers.lines).tolist()
    for card in range(0, len(markers), 2):
        kind, name = (markers.words[word] for word in markers.fields[card, :KEY])
        members = dict.fromkeys(entries.fields[places[card] : places[card + 1], NAME].tolist())
        columns = [column_of[entries.words[word]] for word in members]
        weights = [] if weight_of is None else [weight_of.get(word, 0.0) for word in members]
        yield DraftSet(int(markers.lines[card]), kind or "S1", name, columns, weights)


def marker_kinds(markers: Cards, spellings: tuple[str, ...]) -> Ints:
    return np.maximum(markers.keywords(VALUE, spellings), markers.keywords(SECOND_KEY, spellings))


def reference_weights(deck: Deck, entries: Cards) -> dict[int, float] | None:
    """By the word of each column that has an entry in the reference row."""
    if (reference := deck.settings.get("REFROW")) is None:
        return None
    rows = {entries.words[word]: word for word in deck.sections["ROWS"].fields[:, NAME].tolist()}
    if reference.text not in rows:
        cause = f"REFROW names {quote(reference.text)}, which is not in ROWS"
        raise deck.source.error(reference.line, cause)
    pairs = entries.pairs()
    pairs = pairs.select(pairs.fields[:, KEY] == rows[reference.text])
    return dict(zip(pairs.fields[:, NAME].tolist(), pairs.values().tolist(), strict=True))


def read_indicators(
    cards: Cards, row_of_word: Ints, column_of_word: Ints, is_binary: Flags
) -> list[Indicator]:
    """Each card is IF, a row, a column and the value at which the row must hold."""
    cards.refuse(
        cards.keywords(TYPE, ("IF",)) < 0,
        lambda k: (
            f"indicators of the type {cards.quoted(k, TYPE)} are not supported: "
            "lpkit reads IF, but no 'if and only if' and no 'only if'"
        ),
    )
    rows, columns = row_of_word[cards.fields[:, NAME]], column_of_word[cards.fields[:, KEY]]
    cards.refuse(rows < 0, lambda k: f"{cards.quoted(k, NAME)} is not a constraint in ROWS")
    cards.refuse(columns < 0, lambda k: f"the column {cards.quoted(k, KEY)} is not in COLUMNS")
    cards.refuse_repeats(rows, lambda k: f"the indicator of {cards.quoted(k, NAME)}")
    cards.refuse(
        ~is_binary[columns],
        lambda k: f"an indicator must be a binary variable, and {cards.quoted(k, KEY)} is not",
    )
    values = cards.values()
    cards.refuse(
        (values != 0) & (values != 1),
        lambda k: f"an indicator's value is 0 or 1, not {cards.quoted(k, VALUE)}",
    )
    return list(map(Indicator, rows.tolist(), columns.tolist(), values.astype(int).tolist()))
