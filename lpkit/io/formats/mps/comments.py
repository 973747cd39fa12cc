"""Comments that open with a word such as `$per`, which only the declared names tell from data."""

import math
import re

import numpy as np

from lpkit.io.formats.mps.cards import CONDITION_SECTIONS, KEY, NAME, SECOND_KEY
from lpkit.io.formats.mps.lines import DOLLAR, FIXED_COLUMNS, OFF_COLUMNS, MpsLines
from lpkit.io.formats.mps.sections import data_lines, find_headers
from lpkit.io.formats.source import quote
from lpkit.io.formats.words import value_of
from lpkit.numerics.jit import Longs

WORD = re.compile(r"[^\x00- ]+")
COMMENT_COLUMNS = (FIXED_COLUMNS[KEY][0], FIXED_COLUMNS[SECOND_KEY][0])
NAME_COLUMNS = [FIXED_COLUMNS[field] for field in (NAME, KEY, SECOND_KEY)]
KEYED_BY_COLUMN = ("BOUNDS", "BRANCH", *CONDITION_SECTIONS)


def without_dollar_comments(lines: MpsLines) -> MpsLines:
    """The lines once each such comment is cut down to a lone `$`."""
    if not re.search(rb"\$\S", lines.text):
        return lines
    members = data_lines(find_headers(lines))
    rows = names_in(lines, members["ROWS"], 1)
    columns = names_in(lines, members["COLUMNS"], 0)
    dollars = np.flatnonzero(np.frombuffer(lines.text, np.uint8) == DOLLAR)
    with_dollar = lines.starts.searchsorted(dollars, "right") - 1
    is_fixed = keeps_to_columns(lines, np.concatenate(list(members.values())))
    text, like_data = bytearray(lines.text), []
    for keyword, at in members.items():
        keys = set() if keyword == "ROWS" else columns if keyword in KEYED_BY_COLUMN else rows
        for line in np.intersect1d(at, with_dollar).tolist():
            if comment := comment_of(lines, line, keyword, keys, is_fixed):
                end = text.index(b"\n", lines.starts[line])
                size = len(comment.encode())
                text[end - size : end] = b"$".ljust(size)
                first, *rest = WORD.findall(comment)
                if keyword != "ROWS" and len(rest) == 1 and is_number(rest[0]):
                    like_data.append((int(lines.numbers[line]), first))
    if like_data:
        number, word = min(like_data)
        cause = f"{quote(word)} is no declared name, so it and its value are read as a comment"
        lines.source.warn(number, cause, len(like_data))
    return lines if text == lines.text else MpsLines(bytes(text), lines.source, by_columns=False)


def keeps_to_columns(lines: MpsLines, at: Longs) -> bool:
    """Whether these lines do, up to any `$` in them."""
    bare = MpsLines(re.sub(rb"\$.*", b"", lines.text), lines.source, by_columns=False)
    return not (bare.layouts[np.isin(bare.numbers, lines.numbers[at])] & OFF_COLUMNS).any()


def names_in(lines: MpsLines, at: Longs, place: int) -> set[str]:
    return {lines.words[word] for word in np.unique(lines.fields[at, place]).tolist()}


def comment_of(lines: MpsLines, line: int, keyword: str, keys: set[str], is_fixed: bool) -> str:
    """The line from its first `$` word that is none of the `keys`, and stands where a key may."""
    whole = lines.whole(line)
    before: list[str] = []
    for _, word in zip(range(lines.counts[line]), WORD.finditer(whole), strict=False):
        if word[0][0] == "$" and word[0] not in keys and not (is_fixed and continues_name(word)):
            starts_field = word.start() + 1 in COMMENT_COLUMNS and (is_fixed or not before)
            if starts_field or (before and may_end_after(before, keyword, keys)):
                return whole[word.start() :]
        before.append(word[0])
    return ""


def continues_name(word: re.Match[str]) -> bool:
    """In fixed format, `IN $US` may be one name."""
    return any(
        word.end() <= last and word.string[first - 1 : word.start()].strip()
        for first, last in NAME_COLUMNS
    )


def may_end_after(words: list[str], keyword: str, keys: set[str]) -> bool:
    """Not where the next word would declare a name, or be a value, as the price in `cost $3`."""
    if keyword in ("ROWS", "SOS", "SETS"):
        return len(words) >= 2
    if keyword == "INDICATORS":
        return len(words) >= 3
    if keyword == "BOUNDS":
        return len(words) >= 3 or (len(words) == 2 and words[1] in keys)
    if len(words) == 1:
        return keyword == "COLUMNS" or (keyword != "BRANCH" and words[0] not in keys)
    return is_number(words[-1]) or words[-2].upper().strip("'") == "MARKER"


def is_number(word: str) -> bool:
    return not math.isnan(value_of(word))
