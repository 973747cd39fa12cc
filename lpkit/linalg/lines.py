"""Sparse rows or columns that grow and shrink in place, filed by their length."""

import numpy as np

from lpkit.jit import Floats, Ints, Record, kernel


class Lines(Record):
    """Line i has `length[i]` entries from `start[i]`, and room for `room[i]`.

    A line that outgrows its room moves to the free end of the arrays. Lines of one length are
    chained together, so that the shortest are found at once.
    """

    start: Ints
    length: Ints
    room: Ints
    index: Ints
    value: Floats  # empty where only the pattern is kept
    used: int
    # Rings: node i is line i, and node `lines + n` is the head of the lines of length n.
    after: Ints
    before: Ints

    def __init__(self, lines: int, capacity: int, with_values: bool) -> None:
        self.start = np.empty(lines, np.int32)
        self.length = np.empty(lines, np.int32)
        self.room = np.empty(lines, np.int32)
        self.index = np.empty(capacity, np.int32)
        self.value = np.empty(capacity if with_values else 0)
        self.after = np.empty(2 * lines + 1, np.int32)
        self.before = np.empty(2 * lines + 1, np.int32)


@kernel
def empty_lines(lines: Lines, longest: int) -> None:
    lines.used = 0
    for head in range(len(lines.start), len(lines.start) + longest + 1):
        lines.after[head] = lines.before[head] = head


@kernel(inline=True)
def open_line(lines: Lines, line: int, room: int) -> None:
    lines.start[line], lines.length[line], lines.room[line] = lines.used, 0, room
    lines.used += room


@kernel
def move_line(lines: Lines, line: int, needed: int) -> bool:
    """Give a line room for `needed` entries and more. False if the arrays are full."""
    old, length, room = lines.start[line], lines.length[line], 2 * needed
    if lines.used + room > len(lines.index):
        return False
    for k in range(length):
        lines.index[lines.used + k] = lines.index[old + k]
    for k in range(length if len(lines.value) else 0):
        lines.value[lines.used + k] = lines.value[old + k]
    lines.start[line], lines.room[line] = lines.used, room
    lines.used += room
    return True


@kernel(inline=True)
def find(lines: Lines, line: int, index: int) -> int:
    """The place of an entry that the line is known to have."""
    entry = lines.start[line]
    while lines.index[entry] != index:
        entry += 1
    return entry


@kernel(inline=True)
def remove(lines: Lines, line: int, entry: int) -> None:
    lines.length[line] -= 1
    last = lines.start[line] + lines.length[line]
    lines.index[entry] = lines.index[last]
    if len(lines.value):
        lines.value[entry] = lines.value[last]


@kernel(inline=True)
def file_by_length(lines: Lines, line: int) -> None:
    head = len(lines.start) + lines.length[line]
    first = lines.after[head]
    lines.after[line], lines.before[line] = first, head
    lines.before[first] = lines.after[head] = line


@kernel(inline=True)
def unfile(lines: Lines, line: int) -> None:
    lines.after[lines.before[line]] = lines.after[line]
    lines.before[lines.after[line]] = lines.before[line]
