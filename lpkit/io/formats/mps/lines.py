"""Split MPS text into lines of words, and note how each line sits on the fixed-format columns."""

import numpy as np

from lpkit.io.formats.mps.cards import FIELDS, KEY, NAME, SECOND_KEY
from lpkit.io.formats.source import Source
from lpkit.io.formats.text import count_lines
from lpkit.io.formats.words import LINE_FEED, number_words
from lpkit.numerics.jit import Bytes, Ints, Record, kernel

FIXED_COLUMNS = ((2, 3), (5, 12), (15, 22), (25, 36), (40, 47), (50, 61))
"""The first and last column of each field, counted from 1."""

# A line's layout has bit f set if field f is filled, and these two:
SPACED_NAME = 1 << FIELDS
OFF_COLUMNS = 2 << FIELDS

NO_FIELD = -1
PAST_FIELDS = FIXED_COLUMNS[-1][1] + 1
FIELD_AT_COLUMN = np.full(PAST_FIELDS + 1, NO_FIELD, np.int32)
for _field, (_first, _last) in enumerate(FIXED_COLUMNS):
    FIELD_AT_COLUMN[_first : _last + 1] = _field

SPACE, STAR, DOLLAR = b" *$"


class Spans(Record):
    """Where the words are, for each line that is neither blank nor a comment."""

    text: Bytes
    field_at_column: Ints
    by_columns: bool
    starts: Ints  # FIELDS to a line
    lengths: Ints
    line_numbers: Ints
    counts: Ints
    layouts: Bytes


@kernel
def split_line(spans: Spans, line: int, at: int) -> int:
    """Record the line that starts at `at`, and return where the next one starts.

    Words are stored one after another or, `by_columns`, in the fields where they stand.
    """
    text = spans.text
    column, count, layout = 1, 0, 0
    while text[at] != LINE_FEED:
        if text[at] <= SPACE:
            column += 1 if text[at] == SPACE else PAST_FIELDS  # a tab has no width of its own
            at += 1
            continue
        start, first_column = at, column
        while text[at] > SPACE:
            column += (text[at] & 0xC0) != 0x80  # later bytes of a UTF-8 letter take no column
            at += 1
        is_lone = at == start + 1
        if text[start] == STAR and count == 0 and (first_column == 1 or is_lone):
            break
        if text[start] == DOLLAR and is_lone:
            break
        field = spans.field_at_column[min(first_column, PAST_FIELDS)]
        if field == NO_FIELD or field != spans.field_at_column[min(column - 1, PAST_FIELDS)]:
            layout |= OFF_COLUMNS
        elif layout & (1 << field):
            holds_name = (field == NAME) | (field == KEY) | (field == SECOND_KEY)
            layout |= SPACED_NAME if holds_name else OFF_COLUMNS
        else:
            layout |= 1 << field
        place = field if spans.by_columns else count
        if 0 <= place < FIELDS:
            span = line * FIELDS + place
            if spans.lengths[span] == 0:
                spans.starts[span] = start
            spans.lengths[span] = at - spans.starts[span]
        count += 1
    spans.counts[line] = count
    spans.layouts[line] = layout
    while text[at] != LINE_FEED:
        at += 1
    return at + 1


@kernel
def split_lines(spans: Spans) -> int:
    """Return the number of lines recorded. The text must end with a line feed."""
    at, line, line_number = 0, 0, 0
    while at < len(spans.text) and line < len(spans.counts):
        line_number += 1
        spans.line_numbers[line] = line_number
        at = split_line(spans, line, at)
        line += spans.counts[line] > 0
    return line


class MpsLines:
    """The lines of a text. `fields[line]` holds up to six positions in `words`."""

    def __init__(self, text: bytes, source: Source, by_columns: bool) -> None:
        spans = empty_spans(np.frombuffer(text, np.uint8), source, by_columns)
        size = split_lines(spans)
        fields, table = number_words(spans.text, spans.starts, spans.lengths)
        self.text, self.source, self.words = text, source, table.words()
        self.fields = fields.reshape(-1, FIELDS)[:size]
        self.starts = spans.starts[: size * FIELDS : FIELDS].copy()
        self.numbers = spans.line_numbers[:size]
        self.counts = spans.counts[:size]
        self.layouts = spans.layouts[:size]

    def __len__(self) -> int:
        return len(self.numbers)

    def whole(self, line: int) -> str:
        """The line as it was typed."""
        start = self.text.rfind(b"\n", 0, self.starts[line]) + 1
        return self.text[start : self.text.index(b"\n", start)].decode()


def empty_spans(text: Bytes, source: Source, by_columns: bool) -> Spans:
    size = count_lines(text, source)
    spans = Spans()
    spans.text, spans.field_at_column, spans.by_columns = text, FIELD_AT_COLUMN, by_columns
    spans.starts, spans.lengths = np.zeros((2, size * FIELDS), np.int32)
    spans.line_numbers, spans.counts = np.zeros((2, size), np.int32)
    spans.layouts = np.zeros(size, np.uint8)
    return spans
