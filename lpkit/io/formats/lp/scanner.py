"""The words of LP text: where a name, a label, a number or a comparison ends.

An `end_of_` kernel returns the position that it was given if no such word starts there.
"""

import re

import numpy as np

from lpkit.io.formats.lp.syntax import INFINITY, KEYWORD, SPELLINGS
from lpkit.io.formats.words import LINE_FEED, WordTable, number_words, slot_of
from lpkit.numerics.jit import Bytes, Floats, Ints, Record, kernel
from lpkit.numerics.linalg import NONE

# Kernels see one byte for each character. Beyond ASCII, é stands for any letter or digit, and €
# for any other sign that means nothing to the format.
ALPHABET = "".join(map(chr, range(128))) + "≤≥≠×·→∞\xa0é€"  # noqa: RUF001
AT_MOST, AT_LEAST, ARROW, INFINITY_SIGN = map(ALPHABET.index, "≤≥→∞")
PLUS, MINUS, SLASH, COLON, COMMA, POINT, BELOW, ABOVE, EQUALS = b"+-/:,.<>="
ZERO, ONE, TWO, SMALL_E, CAPITAL_E, SMALL_S, CAPITAL_S, BRACKET, CLOSING_BRACKET = b"012eEsS[]"

SPACE, INDENT, SIGN, TIMES, DIGIT, LATIN, ALPHANUMERIC = (1 << bit for bit in range(7))
LETTER, SEPARATOR, SUBSCRIPT, BRACKETS, DOT = (1 << bit for bit in range(7, 12))
CLASSES = {
    SPACE: r"\s",
    INDENT: r"[ \t]",
    SIGN: "[+-]",
    TIMES: "[*×·]",  # noqa: RUF001
    DIGIT: "[0-9]",
    LATIN: "[A-Za-z]",
    ALPHANUMERIC: r"\w",
    LETTER: r"[^\s\x00-\x1f+\-*^<>=≤≥≠×·:\[\],;]",  # of a name  # noqa: RUF001
    SEPARATOR: "[,;]",
    SUBSCRIPT: r"[^\s\x00\[\]^*]",
    BRACKETS: r"[\[\]]",
    DOT: r"\.",
}
CLASSES_OF_BYTE = np.array(
    [sum(bit for bit, signs in CLASSES.items() if re.match(signs, sign)) for sign in ALPHABET],
    np.int32,
)

LESS, GREATER, EQUAL = range(3)
ORDINARY, INFINITE, NOT_A_NUMBER, FREE, BOUNDS = range(5)
MEANINGS = {"nan": NOT_A_NUMBER, "free": FREE, "unrestricted": FREE, "bound": BOUNDS}
MEANINGS |= {"bounds": BOUNDS} | dict.fromkeys(INFINITY, INFINITE)

NO_KEYWORD, LIKE_A_NAME, HEADING_AFTER_OBJECTIVE, HEADING = range(4)
OPENINGS = set(re.findall(r"(?:^|\|)([a-z]{1,2})", "|".join(SPELLINGS.values())))
"""The first letters of the keywords."""
OPERAND_FOLLOWS = re.compile(r"[ \t]*(?:[-+<>=≤≥]|free\b|:[^:\n]*?[-+<>=≤≥])", re.IGNORECASE)


class Scanner(Record):
    """A text that ends with a line feed. Python converts its numbers and looks up its keywords
    beforehand, since compiled code can neither round correctly nor match patterns."""

    text: Bytes
    classes: Ints  # by byte
    literals: WordTable  # the numbers, and the words of Latin letters
    value: Floats  # by literal
    meaning: Bytes  # by literal
    keyword: Bytes  # by position

    def __init__(self, text: str) -> None:
        plain = text if text.isascii() else text.translate({ord(c): byte_of(c) for c in set(text)})
        self.text = np.frombuffer(plain.encode("latin-1") + bytes(4), np.uint8)  # to look ahead
        self.classes = CLASSES_OF_BYTE
        starts, lengths = np.empty((2, len(text)), np.int32)
        count, self.most_words = find_literals(self.text, self.classes, starts, lengths)
        found, self.literals = number_words(self.text, starts[:count], lengths[:count])
        words = self.literals.words()
        self.value = np.array([float(word) if "." <= word < "A" else np.nan for word in words])
        self.meaning, may_be_keyword = np.zeros(len(words), np.uint8), np.zeros(len(words), bool)
        for number in np.flatnonzero(np.isnan(self.value)).tolist():
            word = words[number].lower()
            self.meaning[number] = MEANINGS.get(word, ORDINARY)
            may_be_keyword[number] = word[:2] in OPENINGS and word not in INFINITY
        self.keyword = np.zeros(len(self.text), np.uint8)
        for at in starts[:count][may_be_keyword[found]].tolist():
            if keyword := KEYWORD.match(text, at):
                self.keyword[at] = role_of(keyword)


def byte_of(sign: str) -> int:
    other = "\xa0" if sign.isspace() else "é" if sign.isalnum() else "€"
    return ALPHABET.index(sign if sign in ALPHABET else other)


def role_of(keyword: re.Match[str]) -> int:
    """What follows a keyword may show it to be a name."""
    if not (operand := OPERAND_FOLLOWS.match(keyword.string, keyword.end())):
        return HEADING
    may_open_rows = keyword.lastgroup == "rows" and operand[0].lstrip()[0] in ":-"
    return HEADING_AFTER_OBJECTIVE if may_open_rows else LIKE_A_NAME


@kernel
def find_literals(text: Bytes, classes: Ints, starts: Ints, lengths: Ints) -> tuple[int, int]:
    """Returns their number, and that of the runs of letters, which no count of names exceeds."""
    count, runs, before = 0, 0, 0
    for at in range(len(text)):
        here, end = classes[text[at]], at
        runs += (here & ~before & LETTER) != 0
        if here & (DIGIT | DOT) and not before & (ALPHANUMERIC | DOT):
            end = end_of_digits(text, classes, at)
        elif here & LATIN and (before & DIGIT or not before & ALPHANUMERIC):
            while classes[text[end]] & LATIN:
                end += 1
            is_sos = end == at + 3 and not classes[text[end + 1]] & ALPHANUMERIC  # as in SOS2
            end = end if is_sos or not classes[text[end]] & ALPHANUMERIC else at
        if end > at:
            starts[count], lengths[count], count = at, end - at, count + 1
        before = here
    return count, runs


@kernel
def end_of_digits(text: Bytes, classes: Ints, start: int) -> int:
    at = start
    while classes[text[at]] & DIGIT:
        at += 1
    if text[at] == POINT and (at > start or classes[text[at + 1]] & DIGIT):
        at += 1
        while classes[text[at]] & DIGIT:
            at += 1
    if at > start and (text[at] == SMALL_E or text[at] == CAPITAL_E):
        exponent = at + 1 + ((classes[text[at + 1]] & SIGN) != 0)
        while classes[text[exponent]] & DIGIT:
            at = exponent = exponent + 1
    return at


@kernel(inline=True)
def end_of_number(scanner: Scanner, start: int) -> int:
    return end_of_digits(scanner.text, scanner.classes, start)


@kernel(inline=True)
def is_a(scanner: Scanner, at: int, classes: int) -> bool:
    return (scanner.classes[scanner.text[at]] & classes) != 0


@kernel(inline=True)
def skip(scanner: Scanner, at: int, classes: int) -> int:
    while is_a(scanner, at, classes):
        at += 1
    return at


@kernel
def breaks_line(scanner: Scanner, start: int, end: int) -> bool:
    while start < end and scanner.text[start] != LINE_FEED:
        start += 1
    return start < end


@kernel(inline=True)
def literal(scanner: Scanner, start: int, end: int) -> int:
    return scanner.literals.slots[slot_of(scanner.literals, scanner.text, start, end - start)]


@kernel
def meaning_of(scanner: Scanner, start: int, end: int) -> int:
    if end == start + 1 and scanner.text[start] == INFINITY_SIGN:
        return INFINITE
    is_latin = skip(scanner, start, LATIN) == end
    return scanner.meaning[literal(scanner, start, end)] if is_latin else ORDINARY


@kernel
def end_of_name(scanner: Scanner, start: int) -> int:
    """Commas and semicolons belong to it only inside it. Brackets hold subscripts, as in x[1,2]."""
    at = skip(scanner, start, LETTER)
    if at == start or is_a(scanner, start, DIGIT | DOT) or scanner.text[start] == SLASH:
        return start
    while True:
        following = skip(scanner, at, SEPARATOR)
        if is_a(scanner, following, LETTER):
            at = skip(scanner, following, LETTER)
            continue
        closing = skip(scanner, at + 1, SUBSCRIPT) if scanner.text[at] == BRACKET else at
        if closing == at or scanner.text[closing] != CLOSING_BRACKET:
            return at
        at = closing + 1


@kernel
def end_of_label(scanner: Scanner, start: int) -> int:
    """The name before a colon, which may also start with a digit or hold a hyphen."""
    at = skip(scanner, start, LETTER | SEPARATOR | BRACKETS)
    while (
        scanner.text[at] == MINUS
        and is_a(scanner, at - 1, ALPHANUMERIC)
        and is_a(scanner, at + 1, ALPHANUMERIC)
    ):
        at = skip(scanner, at + 1, LETTER | SEPARATOR | BRACKETS)
    return at if scanner.text[skip(scanner, at, INDENT)] == COLON else start


@kernel
def end_of_free(scanner: Scanner, start: int) -> int:
    """The word `free`, with the spaces before it."""
    word = skip(scanner, start, INDENT)
    end = skip(scanner, word, LATIN)
    is_alone = start < word < end and is_a(scanner, end, SPACE | SEPARATOR)
    return end if is_alone and meaning_of(scanner, word, end) == FREE else start


@kernel
def comparison_at(scanner: Scanner, at: int) -> tuple[int, int]:
    """LESS, GREATER, EQUAL or NONE, and where it ends."""
    first, second = scanner.text[at], scanner.text[at + 1]
    if first == AT_MOST or (first == BELOW and second != ABOVE):
        return LESS, at + 1 + (first == BELOW and second == EQUALS)
    if first == AT_LEAST or first == ABOVE:
        return GREATER, at + 1 + (first == ABOVE and second == EQUALS)
    if first != EQUALS:
        return NONE, at
    if second == BELOW or second == ABOVE:
        return (LESS if second == BELOW else GREATER), at + 2
    return EQUAL, at + 1 + (second == EQUALS)


@kernel
def set_kind_at(scanner: Scanner, at: int) -> tuple[int, int]:
    """The digit in ``S2::``, or NONE, and where that ends."""
    text = scanner.text
    if (text[at] == SMALL_S or text[at] == CAPITAL_S) and is_a(scanner, at + 1, DIGIT):
        colon = skip(scanner, at + 2, SPACE)
        if text[colon] == COLON and text[colon + 1] == COLON:
            return int(text[at + 1]) - ZERO, colon + 2
    return NONE, at


@kernel
def set_header_at(scanner: Scanner, at: int) -> tuple[int, int, int]:
    """Of ``label: S2::`` or ``S2::``, the kind or NONE, the label's end and the header's end."""
    label = end_of_label(scanner, at)
    if label > at:
        kind, end = set_kind_at(scanner, skip(scanner, skip(scanner, label, INDENT) + 1, SPACE))
        if kind != NONE:
            return kind, label, end
    kind, end = set_kind_at(scanner, at)
    return kind, at, end
