"""Between files and text: archives, encodings, line ends and size limits, for every format."""

import bz2
import codecs
import gzip
import io
import lzma
import math
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from lpkit.base.files import write_whole
from lpkit.io.formats.names import with_one_spelling
from lpkit.io.formats.source import Source
from lpkit.numerics.jit import Bytes, kernel

MAX_BYTES = 2**30
"""The size of the expanded text. Positions in it fit in 32 bits."""

MAX_LINE_BYTES = 2**20

MAX_LINES = 30_000_000
"""Lines of a model that are not blank."""

LINE_FEED, SPACE = b"\n "

TRUSTED_BYTES = 2**27
"""An archive that expands to more is measured to its end before any more of it is kept."""


class Archive(NamedTuple):
    magic: bytes
    open: Callable[[Any, str], Any]


def open_gzip(file: Any, mode: str) -> gzip.GzipFile:
    """Stores neither name nor time, so that one model always gives the same bytes."""
    return gzip.GzipFile("", mode, compresslevel=6, fileobj=file, mtime=0)


ARCHIVES = {
    ".gz": Archive(b"\x1f\x8b", open_gzip),
    ".bz2": Archive(b"BZh", bz2.open),
    ".xz": Archive(b"\xfd7zXZ\x00", lzma.open),
}
OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7z"}
NOT_TEXT = "this is binary data, or text that is not valid UTF-16"
UNICODE_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
INVISIBLE = re.compile("[\u200b\ufeff]")


def read_text(path: str | os.PathLike[str], source: Source) -> bytes:
    return as_text(read_expanded(path, source), source)


def read_expanded(path: str | os.PathLike[str], source: Source) -> bytes:
    return expand(read_bytes(path, source), source)


def as_text(content: bytes, source: Source) -> bytes:
    """A file's text as UTF-8, with every line, the last too, ended by one line feed."""
    text = normalise_line_ends(to_utf8(content, source))
    require_size(len(text), source)
    if text.isspace():
        raise source.error(None, "the file is empty")
    if b"\0" in text:
        raise source.error(line_at(text, text.index(b"\0")), NOT_TEXT)
    require_short_lines(text, source)
    return text


def write_text(path: str | os.PathLike[str], lines: Iterable[str]) -> None:
    """Write UTF-8, compressed if the suffix asks for it."""
    archive = ARCHIVES.get(Path(path).suffix.lower())
    with write_whole(path) as draft, open(draft, "wb") as file:
        stream = archive.open(file, "wb") if archive else file
        with io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="\n") as text:
            text.writelines(lines)


def read_bytes(path: str | os.PathLike[str], source: Source) -> bytes:
    if os.path.isdir(path):
        raise source.error(None, "this is a folder, not a file")
    try:
        with open(path, "rb") as file:
            require_size(os.fstat(file.fileno()).st_size, source)
            return b"".join(blocks_of(file, source))
    except FileNotFoundError:
        raise source.error(None, "no such file") from None
    except OSError as error:
        raise source.error(None, f"cannot be read: {error.strerror}") from None


def expand(data: bytes, source: Source) -> bytes:
    """Archives are known by their first bytes, whatever the file is called."""
    if data.startswith(b"PK") and b"[Content_Types].xml" in data[:4096] + data[-4096:]:
        raise source.error(None, "this is a workbook or a document; save the table as CSV")
    for magic, kind in OTHER_ARCHIVES.items():
        if data.startswith(magic):
            raise source.error(None, f"this is a {kind} archive; unpack it, or use gz, bz2 or xz")
    for suffix, archive in ARCHIVES.items():
        if data.startswith(archive.magic):
            try:
                return expand_archive(archive, data, source)
            except EOFError:
                raise source.error(None, f"the {suffix} archive is cut short") from None
            except (OSError, zlib.error, lzma.LZMAError) as error:
                raise source.error(None, f"the {suffix} archive is corrupt: {error}") from None
    return data


def expand_archive(archive: Archive, data: bytes, source: Source) -> bytes:
    with archive.open(io.BytesIO(data), "rb") as stream:
        kept = []
        for block in blocks_of(stream, source):
            if stream.tell() <= TRUSTED_BYTES:
                kept.append(block)
        stream.seek(sum(map(len, kept)))
        return b"".join([*kept, *blocks_of(stream, source)])


def blocks_of(stream: Any, source: Source) -> Iterator[bytes]:
    size = 0
    while block := stream.read(2**16):
        size += len(block)
        require_size(size, source)
        yield block


def require_size(size: int, source: Source) -> None:
    if size > MAX_BYTES:
        raise source.error(None, f"the text is larger than the limit of {MAX_BYTES:,} bytes")


@kernel
def filled_lines(text: Bytes) -> int:
    count, is_filled = 0, False
    for at in range(len(text)):
        is_end = text[at] == LINE_FEED
        count += is_end & is_filled
        is_filled = (is_filled & (not is_end)) | (text[at] > SPACE)
    return count


def count_lines(text: Bytes, source: Source) -> int:
    """Those that are not blank. More than the limit are refused."""
    if (lines := filled_lines(text)) > MAX_LINES:
        raise source.error(None, f"the file has more lines than the limit of {MAX_LINES:,}")
    return lines


def require_short_lines(text: bytes, source: Source) -> None:
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            cause = f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes"
            raise source.error(line_at(text, start), cause)
        start = end + 1


def decoded(data: bytes, source: Source) -> tuple[str, str]:
    """The text and its encoding. This is the one place where a user's bytes become letters."""
    from charset_normalizer import from_bytes

    # Left to judge by looks, the library takes some UTF-8 for cp1252, and UTF-16 without a mark for
    # the other byte order. So it is asked which encodings fit, and the first of them counts.
    wide = {data[0:4:2]: ["utf_16_be"], data[1:4:2]: ["utf_16_le"]}
    encodings = ["utf_32", "utf_16", *wide.get(b"\0\0", ["utf_8", "cp1252", "latin_1"])]
    matches = from_bytes(
        data.removeprefix(codecs.BOM_UTF8),
        cp_isolation=encodings,
        threshold=math.inf,  # a model is no prose, and may look as messy as it likes
        preemptive_behaviour=False,
        enable_fallback=False,
    )
    if not matches:
        raise source.error(None, NOT_TEXT)
    best = min(matches, key=lambda match: encodings.index(match.encoding))
    return str(best), best.encoding


def to_utf8(data: bytes, source: Source) -> bytes:
    if data.isascii() and b"\0" not in data[:4]:
        return data
    text, encoding = decoded(data, source)
    if not encoding.startswith("utf"):
        line = line_at(data, len(data.decode(errors="replace").partition("\ufffd")[0].encode()))
        source.warn(line, "the text is not UTF-8, and is read as Western European (Windows)")
    return with_one_spelling(UNICODE_SPACES.sub(" ", INVISIBLE.sub("", text)), source).encode()


def normalise_line_ends(text: bytes) -> bytes:
    text = text.rstrip(b"\0\x1a")  # padding, and the Ctrl-Z with which DOS ends a file
    if b"\r" in text:
        if b"\r\r\n" in text[:4096]:  # Windows line ends that were converted once more
            text = text.replace(b"\r\r\n", b"\n")
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text if text.endswith(b"\n") else text + b"\n"


def line_at(text: bytes, position: int) -> int:
    return 1 + (text.count(b"\n", 0, position) or text.count(b"\r", 0, position))
