"""The MPS basis file. It lists how a basis differs from that of the slacks.

XU and XL make a variable basic in the place of a row, whose activity is then at its upper or lower
bound. UL and LL put a variable on a bound.
"""

from collections.abc import Iterator

import numpy as np

from lpkit.core.basis import Basis
from lpkit.core.result import Result
from lpkit.io.formats.mps.cards import KEY, NAME, TYPE, Cards
from lpkit.io.formats.mps.fields import cards_at, layout_table
from lpkit.io.formats.mps.lines import SPACED_NAME, MpsLines
from lpkit.io.formats.mps.writer import Card, card_line, check_names, name_line
from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.words import BLANK, look_up
from lpkit.numerics.jit import Longs

VARIABLE_LETTERS = {"XU": "B", "XL": "B", "UL": "U", "LL": "L", "BS": "B"}
SLACK_LETTERS = {"XU": "L", "XL": "U"}
"""A slack is at its lower bound where the row's activity is at its upper."""

UNUSED_FIELD = "_dummy_"
"""Clp loses a line of UL or LL that has no second name."""

TYPES = tuple(VARIABLE_LETTERS)
IS_FIXED_EXCHANGE = layout_table("123", "1234")
IS_FIXED_BOUND = layout_table("12", "123", "124", "1234")


def parse_basis(text: bytes, source: Source) -> Basis:
    """Values, which some solvers add after the names, are ignored."""
    cards = basis_cards(text, source)
    kinds = cards.keywords(TYPE, TYPES)
    cards.refuse(
        kinds < 0,
        lambda k: f"{cards.quoted(k, TYPE)} is not a type of basis line ({', '.join(TYPES)})",
    )
    cards.refuse(cards.fields[:, NAME] == BLANK, lambda k: "the variable's name is missing")
    cards.refuse_repeats(cards.fields[:, NAME], lambda k: f"the variable {cards.quoted(k, NAME)}")
    exchanges = cards.select(kinds < len(SLACK_LETTERS))
    exchanges.refuse(exchanges.fields[:, KEY] == BLANK, lambda k: "the row's name is missing")
    exchanges.refuse_repeats(
        exchanges.fields[:, KEY], lambda k: f"the row {exchanges.quoted(k, KEY)}"
    )
    return Basis(letters(cards, NAME, VARIABLE_LETTERS), letters(exchanges, KEY, SLACK_LETTERS))


def letters(cards: Cards, field: int, of_type: dict[str, str]) -> dict[str, str]:
    pairs = cards.fields[:, [TYPE, field]].tolist()
    return {cards.words[name]: of_type[cards.words[kind].upper()] for kind, name in pairs}


def basis_cards(text: bytes, source: Source) -> Cards:
    """As in a model, names have spaces only if every line keeps to the fixed columns."""
    lines = MpsLines(text, source, by_columns=False)
    at = data_lines(lines)
    is_exchange = look_up(lines.fields[at, TYPE], lines.words, tuple(SLACK_LETTERS)) >= 0
    layouts = lines.layouts[at]
    fits = np.where(is_exchange, IS_FIXED_EXCHANGE[layouts], IS_FIXED_BOUND[layouts])
    if fits.all() and (layouts & SPACED_NAME).any():
        lines = MpsLines(text, source, by_columns=True)
    return cards_at(lines, at)


def data_lines(lines: MpsLines) -> Longs:
    kinds = look_up(lines.fields[:, TYPE], lines.words, ("NAME", "ENDATA", "ROWS"))
    names, ends, rows = (np.flatnonzero(kinds == kind) for kind in range(3))
    if len(rows):
        raise lines.source.error(lines.numbers[rows[0]], "this is a model, not a basis file")
    if len(ends) == 0:
        cause = "no ENDATA follows: this is not an MPS basis file, or it is cut short"
        raise lines.source.error(lines.numbers[-1] if len(lines) else None, cause)
    if len(names) == 0 or names[0] > ends[0]:
        return np.arange(ends[0])
    if names[0] > 0:
        cause = f"text above NAME is ignored: {quote(lines.whole(0).strip())}"
        lines.source.warn(lines.numbers[0], cause, int(names[0]))
    return np.arange(names[0] + 1, ends[0])


def basis_lines(solution: Result, target: Source) -> Iterator[str]:
    basis = solution.basis()
    statuses = [*solution.var_status, *solution.row_status]
    basic = [name for name, letter in basis.var_status.items() if letter == "B"]
    tight = [name for name, letter in basis.row_status.items() if letter != "B"]
    if not set(statuses) <= set("BLUFA") or len(basic) != len(tight):
        cause = "the solution has no basis, as when it is infeasible or crossover is off"
        raise target.error(None, cause)
    cards = [
        Card("XU" if basis.row_status[row] == "L" else "XL", variable, row)
        for variable, row in zip(basic, tight, strict=True)
    ]
    # LL is the format's default, but is spelled out where a reader might prefer the smaller bound.
    needs_line = abs(solution.problem.upper) < abs(solution.problem.lower)
    for (name, letter), is_needed in zip(basis.var_status.items(), needs_line, strict=True):
        if letter == "U" or (letter == "L" and is_needed):
            cards.append(Card(f"{letter}L", name, UNUSED_FIELD))
    check_names([name for card in cards for name in (card.name, card.key) if name], target)
    yield name_line(solution.problem)
    yield from (card_line(card, None, target) for card in cards)
    yield "ENDATA\n"
