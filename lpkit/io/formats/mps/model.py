"""From cards to a problem: the meaning of ROWS, COLUMNS, RHS, RANGES and BRANCH."""

import numpy as np
from scipy import sparse

from lpkit.base.errors import DataError
from lpkit.core.exact_input import ExactInput
from lpkit.core.problem import INFINITE_BOUND, Problem, as_sense
from lpkit.io.formats.mps.bounds import read_bounds
from lpkit.io.formats.mps.cards import (
    DIRECTIONS,
    KEY,
    MARKERS,
    NAME,
    SECOND_KEY,
    SET_MARKERS,
    TYPE,
    VALUE,
    Cards,
    Deck,
    latest,
    repeats,
)
from lpkit.io.formats.mps.conditions import marker_kinds, read_indicators, read_sets
from lpkit.io.formats.source import quote
from lpkit.io.formats.words import BLANK
from lpkit.numerics.jit import Flags, Floats, Ints
from lpkit.numerics.linalg.rational import ExactFloat, fraction

ROW_TYPES = ("L", "G", "E", "N", "MIN", "MAX")
LESS, GREATER, EQUAL, FREE, MINIMISE, MAXIMISE = range(len(ROW_TYPES))

# What a name stands for, where it is not the number of a constraint or a variable.
UNKNOWN, OBJECTIVE, DROPPED = -1, -2, -3


class DeclaredRows:
    """The constraints and the objective that ROWS declares. Other free rows are dropped."""

    def __init__(self, deck: Deck) -> None:
        cards = deck.sections["ROWS"]
        names, kinds = cards.fields[:, NAME], cards.keywords(TYPE, ROW_TYPES)
        cards.refuse(
            kinds < 0,
            lambda k: f"{cards.quoted(k, TYPE)} is not a row type ({', '.join(ROW_TYPES)})",
        )
        cards.refuse(names == BLANK, lambda k: "the row has no name")
        cards.refuse_repeats(names, lambda k: f"the row {cards.quoted(k, NAME)}")
        is_constraint = kinds < FREE
        self.kinds = kinds[is_constraint]
        self.names = [cards.words[name] for name in names[is_constraint].tolist()]
        self.of_word = np.full(len(cards.words), UNKNOWN, np.int32)
        self.of_word[names] = np.where(is_constraint, is_constraint.cumsum() - 1, DROPPED)
        self.objective_name, objective_kind = "", FREE
        if (objective := choose_objective(deck, is_constraint)) is not None:
            self.of_word[names[objective]] = OBJECTIVE
            self.objective_name, objective_kind = cards.words[names[objective]], kinds[objective]
        self.sense = choose_sense(deck, objective_kind)

    def of(self, pairs: Cards) -> Ints:
        rows = self.of_word[pairs.fields[:, KEY]]
        pairs.refuse(rows == UNKNOWN, lambda k: f"the row {pairs.quoted(k, KEY)} is not in ROWS")
        return rows


class DeclaredColumns:
    """The variables, numbered as they are first named."""

    def __init__(self, words: list[str]) -> None:
        self.words = words
        self.names: list[str] = []
        self.of_word = np.full(len(words), UNKNOWN, np.int32)

    def add(self, cards: Cards, field: int) -> Flags:
        """Create the columns that are new, and tell which cards did so."""
        names = cards.fields[:, field]
        cards.refuse(names == BLANK, lambda k: "the column has no name")
        is_new = self.of_word[names] == UNKNOWN
        is_new[is_new] = ~repeats(names[is_new])
        new = names[is_new]
        self.of_word[new] = len(self.names) + np.arange(len(new))
        self.names += [self.words[name] for name in new.tolist()]
        return is_new

    def of(self, cards: Cards, field: int) -> Ints:
        return self.of_word[cards.fields[:, field]]


def build_problem(deck: Deck) -> Problem:
    rows = DeclaredRows(deck)
    entries, is_marked, set_markers = remove_markers(deck.sections["COLUMNS"], rows)
    bounds = deck.sections["BOUNDS"].first_set("BOUNDS")
    columns = declare_columns(entries, bounds)
    costs, matrix = read_entries(entries.pairs(), rows, columns)
    right_sides = deck.sections["RHS"].first_set("RHS")
    rhs, objective_side = read_right_sides(right_sides.pairs(), rows)
    row_lower, row_upper, exact_sides = read_row_bounds(deck.sections["RANGES"], rows, rhs)
    is_marked_column = np.zeros(len(columns.names), bool)
    is_marked_column[columns.of(entries, NAME)[is_marked]] = True
    lower, upper, integer, semi = read_bounds(
        bounds, columns.of(bounds, KEY), is_marked_column, deck.dialect.marked_upper
    )
    priority, direction = read_branching(deck.sections["BRANCH"], columns.of_word, len(costs))
    indicators = []
    if cards := deck.sections.get("INDICATORS"):
        is_binary = integer & (lower >= 0) & (upper <= 1)
        indicators = read_indicators(cards, rows.of_word, columns.of_word, is_binary)
    return Problem(
        costs,
        matrix,
        row_lower,
        row_upper,
        lower,
        upper,
        rows.sense,
        0.0 + deck.dialect.constant_sign * objective_side,  # never -0.0
        integer,
        columns.names,
        rows.names,
        priority=priority,
        direction=direction,
        semicontinuous=semi,
        sos=read_sets(deck, set_markers, entries, columns.names),
        indicators=indicators,
        exact_input=exact_sides,
        name=deck.settings["NAME"].text if "NAME" in deck.settings else "",
        objective_name=rows.objective_name,
        rhs_name=right_sides.words[right_sides.fields[0, NAME]] if len(right_sides) else "",
    )


def choose_objective(deck: Deck, is_constraint: Flags) -> int | None:
    """The card of the free row that OBJNAME names, or else of the first."""
    cards, wanted = deck.sections["ROWS"], deck.settings.get("OBJNAME")
    for card in (~is_constraint).nonzero()[0].tolist():
        if wanted is None or cards.words[cards.fields[card, NAME]] == wanted.text:
            return card
    if wanted is not None:
        cause = f"OBJNAME names {quote(wanted.text)}, which is not a row of type N, MIN or MAX"
        raise deck.source.error(wanted.line, cause)
    return None


def choose_sense(deck: Deck, objective_kind: int) -> str:
    of_row = "max" if objective_kind == MAXIMISE else "min"
    if (setting := deck.settings.get("OBJSENSE")) is None:
        return of_row
    try:
        sense = as_sense(setting.text)
    except DataError:
        cause = f"OBJSENSE must be MIN or MAX, not {quote(setting.text)}"
        raise deck.source.error(setting.line, cause) from None
    if objective_kind != FREE and sense != of_row:
        cause = f"OBJSENSE contradicts the objective row's type, {of_row.upper()}"
        raise deck.source.error(setting.line, cause)
    return sense


def remove_markers(cards: Cards, rows: DeclaredRows) -> tuple[Cards, Flags, Cards]:
    """The cards of COLUMNS that are no markers, which of them lie between INTORG and INTEND, and
    the markers of special ordered sets."""
    is_marker = rows.of_word[cards.fields[:, KEY]] == UNKNOWN
    if is_marker.any():
        is_marker[is_marker] = cards.select(is_marker).keywords(KEY, ("'MARKER'", "MARKER")) >= 0
    if not is_marker.any():
        return cards.with_names_repeated(), is_marker, cards.select(slice(0))
    markers = cards.select(is_marker)
    kinds = marker_kinds(markers, MARKERS)
    markers.refuse(
        kinds < 0, lambda k: "a marker must be 'INTORG' or 'INTEND', or 'SOSORG' or 'SOSEND'"
    )
    is_of_set = kinds >= MARKERS.index(SET_MARKERS[0])
    opens, switches = np.zeros((2, len(cards)), bool)
    opens[is_marker], switches[is_marker] = kinds < MARKERS.index("'INTEND'"), ~is_of_set
    entries = cards.select(~is_marker).with_names_repeated()
    return entries, opens[latest(switches)][~is_marker], markers.select(is_of_set)


def declare_columns(entries: Cards, bounds: Cards) -> DeclaredColumns:
    columns = DeclaredColumns(entries.words)
    columns.add(entries, NAME)
    bounds.warn(
        columns.add(bounds, KEY),
        lambda k: f"{bounds.quoted(k, KEY)} is not in COLUMNS, and is added as an empty column",
    )
    return columns


def read_entries(
    pairs: Cards, rows: DeclaredRows, columns: DeclaredColumns
) -> tuple[Floats, sparse.csc_array]:
    """The costs and the matrix."""
    row, column, values = rows.of(pairs), columns.of(pairs, NAME), pairs.values()

    def entry(k: int) -> str:
        return f"the entry of column {pairs.quoted(k, NAME)} in row {pairs.quoted(k, KEY)}"

    pairs.refuse(np.isinf(values), lambda k: f"{entry(k)} cannot be {pairs.quoted(k, VALUE)}")
    pairs.refuse_repeats(column.astype(np.int64) * len(pairs.words) + pairs.fields[:, KEY], entry)
    size = len(columns.names)
    costs = np.zeros(size)
    costs[column[row == OBJECTIVE]] = values[row == OBJECTIVE]
    kept = (row >= 0).nonzero()[0]
    kept = kept[column[kept].argsort(kind="stable")]
    starts = column[kept].searchsorted(np.arange(size + 1)).astype(np.int32)
    return costs, sparse.csc_array((values[kept], row[kept], starts), (len(rows.names), size))


def read_right_sides(pairs: Cards, rows: DeclaredRows) -> tuple[Floats, float]:
    """Those of the constraints, and that of the objective."""
    values, row = pairs.values(), rows.of(pairs)

    def what(k: int) -> str:
        return f"the right-hand side of {pairs.quoted(k, KEY)}"

    pairs.refuse_repeats(pairs.fields[:, KEY], what)
    is_constraint = row >= 0
    kinds = rows.kinds[row[is_constraint]]
    given = values[is_constraint]
    is_impossible = np.isinf(values) & (row == OBJECTIVE)
    is_impossible[is_constraint] = ((given >= INFINITE_BOUND) & (kinds != LESS)) | (
        (given <= -INFINITE_BOUND) & (kinds != GREATER)
    )
    pairs.refuse(
        is_impossible,
        lambda k: f"{what(k)} cannot be {pairs.quoted(k, VALUE)}, which counts as infinite",
    )
    rhs = np.zeros(len(rows.names))
    rhs[row[is_constraint]] = given
    return rhs, float(values[row == OBJECTIVE].sum())


def read_row_bounds(
    ranges: Cards, rows: DeclaredRows, rhs: Floats
) -> tuple[Floats, Floats, ExactInput]:
    """A range stretches a G row up, an L row down, and an E row in the direction of its sign."""
    lower = np.where(rows.kinds == LESS, -np.inf, rhs)
    upper = np.where(rows.kinds == GREATER, np.inf, rhs)
    if len(ranges) == 0:
        return lower, upper, {}
    pairs = ranges.first_set("RANGES").pairs()
    values, row = pairs.values(), rows.of(pairs)
    pairs.refuse_repeats(pairs.fields[:, KEY], lambda k: f"the range of {pairs.quoted(k, KEY)}")
    pairs.warn(row < 0, lambda k: f"the range of the free row {pairs.quoted(k, KEY)} is ignored")
    ranged, values, row = pairs.select(row >= 0), values[row >= 0], row[row >= 0]
    ranged.refuse(
        abs(rhs[row]) >= INFINITE_BOUND,
        lambda k: f"{ranged.quoted(k, KEY)} has a range, but an infinite right-hand side",
    )
    width = np.where(abs(values) >= INFINITE_BOUND, np.inf, abs(values))
    is_upward = np.where(rows.kinds[row] == EQUAL, values > 0, rows.kinds[row] == GREATER)
    lower[row] = np.where(is_upward, rhs[row], rhs[row] - width)
    upper[row] = np.where(is_upward, rhs[row] + width, rhs[row])
    exact_sides: ExactInput = {}
    # A sum of two decimals is rounded as floats, and may then stand for another decimal.
    is_whole = (np.floor(rhs[row]) == rhs[row]) & (np.floor(width) == width)
    for k in np.flatnonzero(np.isfinite(width) & ~is_whole):
        label, sides, sign = ("row_upper", upper, 1) if is_upward[k] else ("row_lower", lower, -1)
        i = int(row[k])
        if (side := fraction(rhs[i]) + sign * fraction(width[k])) != fraction(sides[i]):
            exact_sides[label, i] = ExactFloat(side, sides[i])
    return lower, upper, exact_sides


def read_branching(cards: Cards, column_of_word: Ints, columns: int) -> tuple[Floats, Floats]:
    """Each column's priority and direction. A column may be named without a priority."""
    priority, direction = np.zeros(columns), np.zeros(columns)
    if len(cards) == 0:
        return priority, direction
    cards.refuse(
        (cards.keywords(TYPE, tuple(DIRECTIONS)) < 0) & (cards.fields[:, TYPE] != BLANK),
        lambda k: f"{cards.quoted(k, TYPE)} is not a direction ({', '.join(DIRECTIONS)})",
    )
    cards.refuse(
        (cards.fields[:, [KEY, SECOND_KEY]] == BLANK).all(axis=1),
        lambda k: "a line of BRANCH needs a column, in field 3",
    )
    pairs = cards.pairs()
    column = column_of_word[pairs.fields[:, KEY]]
    pairs.refuse(column < 0, lambda k: f"the column {pairs.quoted(k, KEY)} is not in COLUMNS")
    pairs.refuse_repeats(column, lambda k: f"the branching of {pairs.quoted(k, KEY)}")
    direction[column] = np.array([*DIRECTIONS.values(), 0])[pairs.keywords(TYPE, tuple(DIRECTIONS))]
    has_priority = pairs.fields[:, VALUE] != BLANK
    ranked = pairs.select(has_priority)
    priority[column[has_priority]] = values = ranked.values()
    ranked.refuse(
        (values < 0) | np.isinf(values),
        lambda k: f"the priority of {ranked.quoted(k, KEY)} must be finite, and 0 or more",
    )
    return priority, direction
