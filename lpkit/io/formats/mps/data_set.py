"""The MPS-format data set: a table whose rows are the cards and the headers of an MPS file."""

import math
from collections.abc import Iterator

import numpy as np

from lpkit.core.problem import Problem
from lpkit.io.formats.mps.cards import (
    CONDITION_SECTIONS,
    DATA_SECTIONS,
    KEY,
    MARKERS,
    NAME,
    SECOND_KEY,
    SECOND_VALUE,
    TYPE,
    VALUE,
    Cards,
    Deck,
    Setting,
    latest,
)
from lpkit.io.formats.mps.sections import (
    KEYWORDS,
    MAX_HEADERS,
    MORE_ROWS,
    SETTINGS,
    UNSUPPORTED,
    unsupported,
)
from lpkit.io.formats.mps.writer import UNWRITABLE_LETTER, model_cards, require_short, title_of
from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.table import InputTable
from lpkit.io.formats.words import BLANK
from lpkit.numerics.jit import Ints

HEADINGS = ("field1", "field2", "field3", "field4", "field5", "field6")
DataSetRow = tuple[str, str, str, float, str, float]


def data_set_deck(table: InputTable) -> Deck:
    table.settle_numbers([VALUE, SECOND_VALUE])
    cards = before_end(Cards(table.cells, table.lines, table.words, table.source))
    kinds = cards.keywords(TYPE, KEYWORDS)
    kinds[cards.keywords(TYPE, MORE_ROWS) >= 0] = KEYWORDS.index("ROWS")
    is_header = kinds >= 0
    cards.refuse(
        is_header.cumsum() > MAX_HEADERS,
        lambda k: f"the data set has more sections than the limit of {MAX_HEADERS:,}",
    )
    if KEYWORDS.index("ROWS") not in kinds:
        raise cards.source.error(None, "the data set has no ROWS section")
    section_of = kinds[latest(is_header)]
    cards.refuse(
        ~is_header & np.isin(section_of, [KEYWORDS.index(keyword) for keyword in UNSUPPORTED]),
        lambda k: unsupported(KEYWORDS[section_of[k]]),
    )
    sections = {
        keyword: checked(cards.select(~is_header & (section_of == kind)), keyword)
        for kind, keyword in enumerate(DATA_SECTIONS)
        if keyword not in CONDITION_SECTIONS or (~is_header & (section_of == kind)).any()
    }
    cards.refuse(
        ~is_header & ((section_of < 0) | (section_of >= len(DATA_SECTIONS))),
        lambda k: f"expected a section in field1, but found {cards.quoted(k, TYPE)}",
    )
    return Deck(sections, settings_of(cards, kinds), cards.source)


def before_end(cards: Cards) -> Cards:
    kinds = cards.keywords(TYPE, KEYWORDS)
    ends = np.flatnonzero(kinds == KEYWORDS.index("ENDATA"))
    if len(ends) == 0:
        line = int(cards.lines[-1]) if len(cards) else None
        raise cards.source.error(line, "no ENDATA follows: the data set may be cut short")
    is_later = np.arange(len(cards)) > ends[0]
    cards.warn(is_later & (kinds >= 0), lambda k: "sections after ENDATA are ignored")
    return cards.select(slice(ends[0]))


def settings_of(cards: Cards, kinds: Ints) -> dict[str, Setting]:
    """The value belongs in field3, and is also taken from field2."""
    settings = {}
    for card in np.flatnonzero(kinds >= 0).tolist():
        text = cards.words[cards.fields[card, KEY] or cards.fields[card, NAME]]
        if KEYWORDS[kinds[card]] in SETTINGS and text:
            settings[KEYWORDS[kinds[card]]] = Setting(text, int(cards.lines[card]))
    return settings


def checked(cards: Cards, keyword: str) -> Cards:
    """Refuse cells that the section has no place for, and skip pairs without a value."""
    is_filled = cards.fields != BLANK
    if keyword in ("BRANCH", "SOS", "SETS"):  # a column needs no priority and no weight
        return cards
    if keyword in ("ROWS", "BOUNDS", "INDICATORS"):
        first = KEY if keyword == "ROWS" else SECOND_KEY
        cards.refuse(
            is_filled[:, first:].any(axis=1),
            lambda k: f"in {keyword}, {HEADINGS[first]} and the later fields must be empty",
        )
        return cards
    is_marker = cards.keywords(SECOND_KEY, MARKERS) >= 0
    is_marker &= cards.keywords(KEY, ("'MARKER'", "MARKER")) >= 0
    cards.refuse(
        is_filled[:, TYPE] & ~(is_marker & (cards.keywords(TYPE, ("S1", "S2")) >= 0)),
        lambda k: f"{cards.quoted(k, TYPE)} is not a section, and {keyword} leaves field1 empty",
    )
    lacks_value = is_filled[:, KEY::2] & ~is_filled[:, VALUE::2] & ~is_marker[:, None]
    cards.warn(
        lacks_value.any(axis=1),
        lambda k: (
            f"the value for {cards.quoted(k, KEY if lacks_value[k, 0] else SECOND_KEY)} "
            "is missing, so the pair is skipped"
        ),
    )
    cards.fields[:, KEY::2][lacks_value] = BLANK
    return cards


def data_set_rows(problem: Problem, target: Source) -> Iterator[DataSetRow]:
    names, sections = model_cards(problem, target, "MAX" if problem.sense == "max" else "N")
    for name in names:
        if UNWRITABLE_LETTER.search(name) or name in ("", ".") or name != name.strip():
            raise target.error(None, f"a data set cannot hold the name {quote(name)}; rename it")
        require_short(name, target)
    yield header_row("NAME", title_of(problem))
    for keyword, cards in sections:
        yield header_row(keyword)
        for kind, name, key, value, second_key in cards:
            yield kind, name, key, math.nan if value is None else value, second_key, math.nan
    yield header_row("ENDATA")


def header_row(keyword: str, text: str = "") -> DataSetRow:
    return keyword, "", text, math.nan, "", math.nan
