"""Text as numbered words, so that readers compare and look up whole arrays of them at once."""

import math

import numpy as np

from lpkit.numerics.jit import Bytes, Floats, Ints, Record, kernel
from lpkit.numerics.jit.instructions import prefetch

BLANK = 0
"""The number of the empty word."""

LINE_FEED = ord("\n")
FIRST_SLOTS = 4096
CACHED_SLOTS, AHEAD = 2**18, 48
"""A larger table outgrows the processor's cache, so a slot is fetched so many spans ahead."""
FNV_PRIME = 0x100000001B3
GOLDEN_RATIO = 0x61C8864680B583EB
NUMBER_SPELLINGS = str.maketrans({"D": "e", "d": "e", "\N{MINUS SIGN}": "-"})


class WordTable(Record):
    """A hash table with linear probing. It uses more of its slots as the distinct words grow in
    number, so that it stays in the processor's cache. Word w is
    `letters[offset[w]:offset[w + 1] - 1]`."""

    slots: Ints
    size: int = FIRST_SLOTS  # the slots in use, a power of two
    offset: Ints
    letters: Bytes
    count: int = 1

    def __init__(self, words: int, letters: int) -> None:
        self.slots = np.zeros(max(FIRST_SLOTS, 2 << (words + 1).bit_length()), np.int32)
        self.offset = np.zeros(words + 2, np.int32)
        self.letters = np.empty(letters + words, np.uint8)

    def words(self) -> list[str]:
        """By number."""
        words = str(self.letters[: self.offset[self.count]].data, "utf-8").split("\n")
        words.insert(BLANK, words.pop())
        return words


@kernel(inline=True)
def first_slot(table: WordTable, text: Bytes, start: int, length: int) -> int:
    code = length
    for at in range(start, start + length):
        code = (code ^ text[at]) * FNV_PRIME
    return ((code * GOLDEN_RATIO) >> 32) & (table.size - 1)


@kernel
def grow(table: WordTable) -> None:
    for slot in range(table.size):
        table.slots[slot] = BLANK
    table.size = min(4 * table.size, len(table.slots))
    for word in range(1, table.count):
        start = table.offset[word]
        slot = first_slot(table, table.letters, start, table.offset[word + 1] - start - 1)
        while table.slots[slot] != BLANK:
            slot = (slot + 1) & (table.size - 1)
        table.slots[slot] = word


@kernel
def slot_of(table: WordTable, text: Bytes, start: int, length: int) -> int:
    """The slot that holds the word, or else the empty one in which it belongs."""
    slot, mask = first_slot(table, text, start, length), table.size - 1
    while table.slots[slot] != BLANK:
        word = table.slots[slot]
        first = table.offset[word]
        if table.offset[word + 1] - first == length + 1:
            same = 0
            while same < length and table.letters[first + same] == text[start + same]:
                same += 1
            if same == length:
                break
        slot = (slot + 1) & mask
    return slot


@kernel(inline=True)
def number_of(table: WordTable, text: Bytes, start: int, length: int) -> int:
    """The number of one word, which is added to the table if it is new."""
    slot = slot_of(table, text, start, length)
    if table.slots[slot] != BLANK:
        return table.slots[slot]
    first = table.offset[table.count]
    for at in range(length):
        table.letters[first + at] = text[start + at]
    table.letters[first + length] = LINE_FEED
    table.slots[slot] = table.count
    table.count += 1
    table.offset[table.count] = first + length + 1
    if 2 * table.count > table.size:
        grow(table)
    return table.count - 1


@kernel
def number_spans(table: WordTable, text: Bytes, starts: Ints, lengths: Ints, found: Ints) -> None:
    for span in range(len(starts)):
        later = min(span + AHEAD, len(starts) - 1)
        if table.size > CACHED_SLOTS and lengths[later] > 0:
            prefetch(table.slots, first_slot(table, text, starts[later], lengths[later]))
        if lengths[span] > 0:
            found[span] = number_of(table, text, starts[span], lengths[span])


def number_words(text: Bytes, starts: Ints, lengths: Ints) -> tuple[Ints, WordTable]:
    """The number of the word in each span of UTF-8 text, and the table of the distinct words."""
    table = WordTable(int(np.count_nonzero(lengths)), int(lengths.sum()))
    numbers = np.zeros(len(starts), np.int32)
    number_spans(table, text, starts, lengths, numbers)
    return numbers, table


def distinct(numbers: Ints, words: list[str]) -> list[int]:
    is_used = np.zeros(len(words), bool)
    is_used[numbers] = True
    return is_used.nonzero()[0].tolist()


def look_up(numbers: Ints, words: list[str], keywords: tuple[str, ...]) -> Ints:
    """Each word's position among the keywords, in any letter case; -1 for other words."""
    position = {keyword: at for at, keyword in enumerate(keywords)}
    used = distinct(numbers, words)
    positions = np.empty(len(words), np.int32)
    positions[used] = [position.get(words[number].upper(), -1) for number in used]
    return positions[numbers]


def values_of(numbers: Ints, words: list[str]) -> Floats:
    """Each word as a correctly rounded number, or NaN. A spelling is converted only once."""
    used = distinct(numbers, words)
    values = np.empty(len(words))
    values[used] = [value_of(words[number]) for number in used]
    return values[numbers]


def value_of(word: str) -> float:
    if "_" in word:  # Python alone reads 1_0 as ten
        return math.nan
    try:
        return float(word)
    except ValueError:
        respelled = word.translate(NUMBER_SPELLINGS)
        return math.nan if respelled == word else value_of(respelled)
