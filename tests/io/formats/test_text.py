"""Files as people save them, and files that are no text at all."""

import bz2
import codecs
import gzip
import lzma
import tracemalloc
import unicodedata
from contextlib import nullcontext

import pytest

from lpkit import DataError, DataWarning
from lpkit.io.formats import read, text

pytestmark = pytest.mark.filterwarnings("error::lpkit.DataWarning")

MODEL = """NAME menu
OBJSENSE MAX
ROWS
 N gain
 L caf\xe9
COLUMNS
 x gain -3 caf\xe9 2
RHS
 b caf\xe9 8
ENDATA
"""
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]
SAVED = {
    "utf-8 mark": MODEL.encode("utf-8-sig"),
    "utf-16": MODEL.encode("utf-16"),
    "utf-16 big": codecs.BOM_UTF16_BE + MODEL.encode("utf-16-be"),
    "utf-16 unmarked": MODEL.encode("utf-16-le"),
    "utf-16 compressed": gzip.compress(MODEL.encode("utf-16")),
    "utf-32": MODEL.encode("utf-32"),
    "windows": MODEL.replace("\n", "\r\n"),
    "windows twice": MODEL.replace("\n", "\r\r\n"),
    "old mac": MODEL.replace("\n", "\r"),
    "no final newline": MODEL.rstrip(),
    "ctrl-z": MODEL.rstrip() + "\x1a",
    "padded": MODEL + "\0" * 99,
    "lower case": MODEL.lower(),
    "indented": "  " + MODEL.replace("\n", " \n  "),
    "unindented": MODEL.replace("\n ", "\n"),
    "empty lines": "\n" + MODEL.replace("\n", "\n\n \t\n"),
    "comments": MODEL.replace("\n", "\n*ROWS\n  * remark\n"),
    "typeset": MODEL.replace(" ", "\xa0").replace("-", "\N{MINUS SIGN}"),
    "text after the end": MODEL + "IMPORTANCES\nx 2\n",
    **{compress.__module__: compress(MODEL.encode()) for compress in COMPRESSORS},
}


def assert_is_menu(problem):
    assert (problem.name, problem.sense, problem.row_names) == ("menu", "max", ["caf\xe9"])
    assert (problem.c[0], problem.A[0, 0], problem.row_upper[0]) == (-3, 2, 8)


@pytest.mark.parametrize("way", SAVED)
def test_ways_to_save_a_file(read_mps, way):
    assert_is_menu(read_mps(SAVED[way]))


def test_a_code_page_is_read_with_a_warning(read_mps):
    with pytest.warns(DataWarning, match="line 5: the text is not UTF-8"):
        assert_is_menu(read_mps(MODEL.encode("cp1252")))


@pytest.mark.parametrize("name", ["\xe9", "\xb5", "\xc4\xd6\xdc", "\u20acuro", "\u0153uf"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_a_short_file_keeps_its_letters(tmp_path, name, encoding):
    for terms in (1, 60):
        path = tmp_path / "short.lp"
        path.write_text(f"min {' + '.join([f'x{name}', name] * terms)}\nend", encoding)
        with (
            pytest.warns(DataWarning, match="not UTF-8") if encoding == "cp1252" else nullcontext()
        ):
            assert read(path).var_names == [f"x{name}", name]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_are_counted_as_an_editor_does(read_mps, end):
    with pytest.raises(DataError, match="line 11: "):
        read_mps(("* remark\n\n" + MODEL.replace("8", "eight")).replace("\n", end))


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (gzip.compress(b"", mtime=0), "empty"),
        (b"* only a remark", "not an MPS file"),
        (b"\x7fELF\x02\x01\0\0\x01", "binary data"),
        (b"PK\x03\x04", "zip archive"),
        (codecs.BOM_UTF16_LE + b"N\0A", "not valid UTF-16"),
    ],
)
def test_files_without_a_model(read_mps, content, cause):
    with pytest.raises(DataError, match=rf"model\.mps.*{cause}"):
        read_mps(content)


def test_paths_that_are_no_files(tmp_path):
    with pytest.raises(DataError, match=r"missing\.mps: no such file"):
        read(tmp_path / "missing.mps")
    with pytest.raises(DataError, match="folder"):
        read(tmp_path)


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_damaged_archives(read_mps, compress):
    data = compress(MODEL.encode())
    for size in range(6, len(data)):
        with pytest.raises(DataError, match="archive is cut short"):
            read_mps(data[:size])
    with pytest.raises(DataError, match="archive is corrupt"):
        read_mps(data[:40] + bytes(20) + data[60:])


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_an_archive_past_the_trusted_size_is_read_whole(read_mps, monkeypatch, compress):
    monkeypatch.setattr(text, "TRUSTED_BYTES", 100_000)
    assert_is_menu(read_mps(compress(MODEL.replace("\n", "\n" * 30_000).encode())))


def test_an_archive_past_the_limit_is_refused_in_little_memory(read_mps, monkeypatch):
    monkeypatch.setattr(text, "TRUSTED_BYTES", 2**20)
    monkeypatch.setattr(text, "MAX_BYTES", 2**25)
    data = gzip.compress(b"\n" * 2**20) * 1000
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match="larger than the limit"):
            read_mps(data)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_limits(read_mps, monkeypatch):
    longest = "*" * text.MAX_LINE_BYTES
    assert_is_menu(read_mps(f"\n{longest}\n{MODEL}"))
    with pytest.raises(DataError, match="line 2: the line is longer than the limit"):
        read_mps(f"\n{longest}*\n{MODEL}")
    monkeypatch.setattr(text, "MAX_LINES", 9)
    with pytest.raises(DataError, match="more lines than the limit of 9"):
        read_mps(MODEL)
    monkeypatch.setattr(text, "MAX_BYTES", 50)
    with pytest.raises(DataError, match="larger than the limit of 50"):
        read_mps(MODEL)


@pytest.mark.parametrize(
    "name, content",
    [
        ("model.lp", "min\n 3{} + y\nst\n 2{}>=1\nend"),
        ("model.mps", "ROWS\n N c\n G r\nCOLUMNS\n {} c 3\n {} r 2\n y c 1\nENDATA"),
    ],
)
@pytest.mark.parametrize("word", ["caf\xe9_1", "\uac00", "\u304c"])
def test_two_spellings_of_a_letter_are_one_name(tmp_path, name, content, word):
    path, parted = tmp_path / name, unicodedata.normalize("NFD", word)
    path.write_text(content.format(word, parted), encoding="utf-8")
    with pytest.warns(DataWarning, match=r"line [46]: .* two spellings"):
        problem = read(path)
    assert (problem.var_names, problem.A.toarray().tolist()) == ([word, "y"], [[2, 0]])
    path.write_text(content.format(parted, parted), encoding="utf-8")
    assert read(path).var_names == [parted, "y"]
