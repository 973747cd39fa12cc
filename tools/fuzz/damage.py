"""Random damage to a valid file."""

import random
import re
from collections.abc import Sequence

ODD = (
    *(b"nan", b"-inf", b"1e30", b"1e999", b"$", b"*", b"\t", b"\n", b"\r", b" " * 9, b"\xff"),
    *(b"'MARKER'", b"\nRANGES\n", b"\nOBJNAME\n", b"\nENDATA\n", b"BV", b'"', b",", b";", b"."),
    *(b"N", b"\xc2\x85"),
)
WORDS, LINES, BYTES, CELLS = rb"(\s+)", rb"(?<=\n)", rb"(?<=.)", rb"(,)"
"""Where a file is cut into pieces."""

NAME = re.compile(rb"\b[A-Za-z_]\w*")
NUMBER = re.compile(rb" *-?\b[0-9][0-9.e]*")
EXTREMES = b"0 -0 -1 1 1e20 -1e20 1e308 -1e308 1e-320 inf -inf 3e9 1e19".split()


def mutate(data: bytes, generator: random.Random, odd: Sequence[bytes] = ODD) -> bytes:
    """One piece is dropped, doubled, or replaced by another, by an `odd` one or by any byte."""
    pieces = re.split(generator.choice([WORDS, LINES, BYTES, CELLS]), data)
    at, other = generator.randrange(len(pieces)), generator.choice(pieces)
    strange = generator.choice(odd)
    pieces[at] = generator.choice([b"", other, strange, pieces[at] * 2, generator.randbytes(1)])
    return b"".join(pieces)


def rearrange(data: bytes, generator: random.Random) -> bytes:
    """A run of lines is dropped or moved, or the file is cut short."""
    lines = re.split(LINES, data)
    start = generator.randrange(len(lines))
    end = start + generator.randint(1, 8)
    run, rest = lines[start:end], lines[:start] + lines[end:]
    at = generator.randint(0, len(rest))
    moved, cut = [*rest[:at], *run, *rest[at:]], [data[: generator.randint(0, len(data))]]
    return b"".join(generator.choice([rest, moved, moved, cut]))


def exchange(data: bytes, generator: random.Random) -> bytes:
    """Numbers become extreme ones, and a name another of the file's. The syntax mostly survives,
    so the damage reaches the code that gives the file its meaning."""
    names, share = NAME.findall(data), generator.choice([0.03, 0.1, 0.5])

    def number(found: re.Match[bytes]) -> bytes:
        is_chosen = generator.random() < share
        return generator.choice(EXTREMES).rjust(len(found[0])) if is_chosen else found[0]

    def name(found: re.Match[bytes]) -> bytes:
        is_chosen = generator.random() * len(names) < 1
        return generator.choice(names).ljust(len(found[0])) if is_chosen else found[0]

    return NAME.sub(name, data) if generator.random() < 0.4 else NUMBER.sub(number, data)
