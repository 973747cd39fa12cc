"""From MPS text to cards: tell fixed from free format, and put each word into its field."""

import math
import re

import numpy as np

from lpkit.io.formats.mps.cards import (
    BOUNDS_WITH_VALUE,
    BOUNDS_WITHOUT_VALUE,
    CONDITION_SECTIONS,
    DIRECTIONS,
    FIELDS,
    KEY,
    NAME,
    SEMI_BOUNDS,
    SET_MARKERS,
    TYPE,
    VALUE,
    Cards,
    Deck,
    Dialect,
    Setting,
)
from lpkit.io.formats.mps.comments import without_dollar_comments
from lpkit.io.formats.mps.lines import OFF_COLUMNS, SPACED_NAME, MpsLines
from lpkit.io.formats.mps.sections import data_lines, find_sections, indent, read_settings
from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.text import line_at
from lpkit.io.formats.words import BLANK, look_up, values_of
from lpkit.numerics.jit import Flags, Ints, Longs

EXPECTED = {
    "ROWS": "a type and a name",
    "COLUMNS": "a column and one or two pairs of row and value",
    "RHS": "a set name and one or two pairs of row and value",
    "RANGES": "a set name and one or two pairs of row and value",
    "BOUNDS": "a type, a set name, a column and a value",
    "BRANCH": "a direction and one or two pairs of column and priority",
    **dict.fromkeys(("SOS", "SETS"), "a type and a name, or a column and its weight"),
    "INDICATORS": "IF, a row, a column and a value",
}
SET_TYPES = tuple(f"S{kind}" for kind in range(1, 10))  # lp_solve has all of these

# The comments with which other programs open their files.
PULP_MAXIMISES = b"*SENSE:Max"
LP_SOLVE = re.compile(rb"(?i)<meta\s++creator='lp_solve")
LP_SOLVE_MAXIMISES = re.compile(rb"(?i)<meta\s++origsense='MAX'>")
GLPK = re.compile(rb"(?i)Non-zeros:\s++\d++\s++\*\s*+Format:\s++(?:Fixed|Free)\s++MPS")


def layout(fields: str) -> int:
    return sum(1 << (int(field) - 1) for field in fields)


def layout_table(*layouts: str) -> Flags:
    is_allowed = np.zeros(2 * OFF_COLUMNS, bool)
    for fields in layouts:
        is_allowed[[layout(fields), layout(fields) | SPACED_NAME]] = True
    return is_allowed


# The fields, counted from 1, that a line of fixed format may fill.
PAIRS = ("234", "23456", "34", "3456")
MARKER, SHIFTED_MARKER = "235", "246"
SET_LINES = ("1", "12", "13", "123", "124", "1234", "2", "3", "23", "24", *PAIRS)
IS_FIXED_LAYOUT = {
    "ROWS": layout_table("12"),
    "COLUMNS": layout_table(*PAIRS, MARKER, SHIFTED_MARKER, "1" + MARKER, "1" + SHIFTED_MARKER),
    "RHS": layout_table(*PAIRS),
    "RANGES": layout_table(*PAIRS),
    "BOUNDS": layout_table("1234", "123", "134", "13"),
    "BRANCH": layout_table(*PAIRS, *("1" + fields for fields in PAIRS), "13"),
    **dict.fromkeys(("SOS", "SETS"), layout_table(*SET_LINES)),
    "INDICATORS": layout_table("1234"),
}


def read_deck(text: bytes, source: Source) -> Deck:
    """The two formats differ only in names with spaces, so only those need the fixed columns."""
    lines = without_dollar_comments(MpsLines(text, source, by_columns=False))
    sections = find_sections(lines)
    settings = read_settings(lines, sections)
    dialect = settle_dialect(text[: lines.starts[sections[0].header]], settings, source)
    members = data_lines(sections)
    is_spaced, misfits = False, []
    for keyword, at in members.items():
        fits = fits_columns(lines, keyword, at)
        if keyword not in CONDITION_SECTIONS:  # there, "x 1" in one field is a column and a weight
            is_spaced |= bool((lines.layouts[at[fits]] & SPACED_NAME).any())
        misfits += lines.numbers[at[~fits][:1]].tolist()
    if is_spaced and not misfits:
        lines = MpsLines(lines.text, source, by_columns=True)
        return Deck(fixed_cards(lines, members), settings, source, dialect)
    return Deck(free_cards(lines, members, min(misfits, default=0)), settings, source, dialect)


def settle_dialect(opening: bytes, settings: dict[str, Setting], source: Source) -> Dialect:
    """Add the sense that a comment in `opening`, the text above the first section, gives."""
    if "OBJSENSE" not in settings and (at := opening.find(PULP_MAXIMISES)) >= 0:
        settings["OBJSENSE"] = Setting("MAX", line_at(opening, at))
        cause = "PuLP's comment is read as OBJSENSE MAX; other solvers may ignore it and minimise"
        source.warn(line_at(opening, at), cause)
    if not LP_SOLVE.search(opening):
        return Dialect(constant_sign=1) if GLPK.search(opening) else Dialect()
    # lp_solve writes the constant of the minimisation, even beside the costs of a maximisation.
    maximises = LP_SOLVE_MAXIMISES.search(opening)
    if maximises and "OBJSENSE" not in settings:
        cause = "lp_solve wrote this maximisation as a minimisation; the optimum has the other sign"
        source.warn(line_at(opening, maximises.start()), cause)
    return Dialect(-1 if maximises and "OBJSENSE" in settings else 1, marked_upper=math.inf)


def fits_columns(lines: MpsLines, keyword: str, at: Longs) -> Flags:
    fits = IS_FIXED_LAYOUT[keyword][lines.layouts[at]]
    if keyword == "BOUNDS":
        kinds = look_up(lines.fields[at, 0], lines.words, (*SEMI_BOUNDS, *BOUNDS_WITH_VALUE))
        # SC may lack its value, but is likelier to have it than a name with a space.
        needs_value = (kinds >= len(SEMI_BOUNDS)) | ((kinds >= 0) & (lines.counts[at] > 3))
        fits &= ~needs_value | is_filled(lines, at, VALUE)
    return fits


def is_filled(lines: MpsLines, at: Longs, field: int) -> Flags:
    return lines.layouts[at] & (1 << field) != 0


def cards_at(lines: MpsLines, at: Longs) -> Cards:
    return Cards(lines.fields.take(at, axis=0), lines.numbers[at], lines.words, lines.source)


def fixed_cards(lines: MpsLines, members: dict[str, Longs]) -> dict[str, Cards]:
    is_shifted = lines.layouts & layout("23456") == layout(SHIFTED_MARKER)
    lines.fields[is_shifted, KEY:] = np.roll(lines.fields[is_shifted, KEY:], -1, axis=1)
    return {keyword: cards_at(lines, at) for keyword, at in members.items()}


def free_cards(lines: MpsLines, members: dict[str, Longs], misfit: int) -> dict[str, Cards]:
    sections: dict[str, Cards] = {}
    for keyword, at in members.items():
        cards = sections[keyword] = cards_at(lines, at)
        counts = lines.counts[at]
        if keyword == "ROWS":
            is_valid = counts == 2
        elif keyword == "BOUNDS":
            is_nameless = lacks_bound_set(lines, at, cards, sections["COLUMNS"])
            is_valid = (counts >= 2) & (counts <= 4)
            insert_blank(cards, is_nameless, NAME)
        elif keyword == "BRANCH":
            is_valid = place_branch_words(cards, counts, sections["COLUMNS"])
        elif keyword == "INDICATORS":
            is_valid = counts == 4
        elif keyword in CONDITION_SECTIONS:
            is_valid = counts <= 5
            insert_blank(cards, ~opens_set(lines, at, cards, sections["COLUMNS"]), TYPE)
        else:
            is_nameless = counts % 2 == 0
            is_valid = (counts >= 2) & (counts <= 5)
            if keyword == "COLUMNS":  # off the fixed columns, a value is likelier to be missing
                is_valid &= ~is_nameless | stands_nameless(lines, keyword, at)
            for alone in np.flatnonzero(counts == 1).tolist():  # a comment may fill field 3
                is_valid[alone] = "$" in lines.whole(at[alone]).split()
            insert_blank(cards, slice(None), TYPE)
            insert_blank(cards, is_nameless, NAME)
            if keyword == "COLUMNS" and not is_valid.all():
                is_valid |= place_typed_markers(cards, lines, at)
        if not is_valid.all():
            line = int(at[is_valid.argmin()])
            raise lines.source.error(lines.numbers[line], why_invalid(lines, keyword, line, misfit))
    return sections


def insert_blank(cards: Cards, which: Flags | slice, field: int) -> None:
    cards.fields[which, field + 1 :] = cards.fields[which, field : FIELDS - 1]
    cards.fields[which, field] = BLANK


def place_branch_words(cards: Cards, counts: Ints, columns: Cards) -> Flags:
    """The direction and the set name are optional, and in `UP 3` a column may be called UP. Tells
    which lines have room for their words."""
    if len(cards) == 0:
        return np.ones(0, bool)
    is_column = np.isin(cards.fields[:, 0], columns.fields[:, NAME])
    starts_pair = (
        is_column & (counts % 2 == 0) & ~np.isnan(values_of(cards.fields[:, 1], cards.words))
    )
    is_direction = cards.keywords(TYPE, tuple(DIRECTIONS)) >= 0
    is_misspelled = (counts % 2 == 1) & (counts > 1) & ~is_column
    has_direction = is_misspelled | (is_direction & ~starts_pair)
    rest = counts - has_direction
    insert_blank(cards, ~has_direction, TYPE)
    insert_blank(cards, (rest % 2 == 0) | (rest == 1), NAME)
    return rest <= 5


def place_typed_markers(cards: Cards, lines: MpsLines, at: Longs) -> Flags:
    """Tells which lines are like `S2 name 'MARKER' 'SOSORG'`, whose words are in their fields."""
    words = cards_at(lines, at)
    is_typed = (lines.counts[at] == 4) & (words.keywords(KEY, ("'MARKER'", "MARKER")) >= 0)
    is_typed &= words.keywords(VALUE, SET_MARKERS) >= 0
    cards.fields[is_typed] = words.fields[is_typed]
    return is_typed


def opens_set(lines: MpsLines, at: Longs, cards: Cards, columns: Cards) -> Flags:
    """A column or a set may be called S1 too. A line that can be its member is one, unless it is
    indented less than other lines."""
    opens = cards.keywords(TYPE, SET_TYPES) >= 0
    counts, is_column = lines.counts[at], np.isin(cards.fields[:, :2], columns.fields[:, NAME])
    is_pair = is_column[:, 0] & ~np.isnan(values_of(cards.fields[:, 1], cards.words))
    is_named_pair = is_column[:, 1] & np.isin(cards.fields[:, 0], cards.fields[opens, 1])
    may_be_member = np.select([counts == 1, counts % 2 == 0], [is_column[:, 0], is_pair])
    is_doubtful = opens & (may_be_member.astype(bool) | (is_named_pair & (counts > 2)))
    if is_doubtful[1:].any():
        indents = np.array([indent(lines, line) for line in at.tolist()])
        opens[1:] &= ~(is_doubtful & ((indents > indents[0]) | (indents == indents.max())))[1:]
    return opens


def stands_nameless(lines: MpsLines, keyword: str, at: Longs) -> Flags:
    """Whether each line keeps to the fixed columns and leaves the name field blank."""
    return IS_FIXED_LAYOUT[keyword][lines.layouts[at]] & ~is_filled(lines, at, NAME)


def lacks_bound_set(lines: MpsLines, at: Longs, bounds: Cards, columns: Cards) -> Flags:
    """Of three words, `UP x 4` has no set name, `FR set x` has one and `BV x 1` has none."""
    is_column = np.zeros(len(lines.words), bool)
    is_column[columns.fields[:, NAME]] = True
    column_is_second = is_column[bounds.fields[:, 1]] & ~is_column[bounds.fields[:, 2]]
    column_is_third = is_column[bounds.fields[:, 2]] & ~is_column[bounds.fields[:, 1]]
    needs_value = bounds.keywords(TYPE, BOUNDS_WITHOUT_VALUE) < 0
    has_value = np.where(needs_value, ~column_is_third, column_is_second)
    has_value |= stands_nameless(lines, "BOUNDS", at) & is_filled(lines, at, VALUE)
    return (lines.counts[at] == 2) | ((lines.counts[at] == 3) & has_value)


def why_invalid(lines: MpsLines, keyword: str, line: int, misfit: int) -> str:
    text = lines.whole(line)
    found = quote(" ".join(text.split()))
    if lines.counts[line] == 1 and not text[0].isspace():
        return f"{found} is not a section of an MPS file"
    cause = f"a line of {keyword} needs {EXPECTED[keyword]}, but this one is {found}"
    if IS_FIXED_LAYOUT[keyword][lines.layouts[line]] and lines.layouts[line] & SPACED_NAME:
        cause += f"; names with spaces need fixed format, which line {misfit} does not keep to"
    return cause
