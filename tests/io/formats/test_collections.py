"""Every public model reads as HiGHS reads it, and survives a round trip."""

import bz2
import gzip
import os
import re
from pathlib import Path

import pytest

from lpkit import DataWarning
from lpkit.io.formats import read, write

DATA = os.environ.get("LPKIT_DATA")
FILES = sorted(Path(DATA).glob("*/*.mps*")) if DATA else []
EXPAND = {".gz": gzip.decompress, ".bz2": bz2.decompress, ".mps": bytes}
LARGEST_ROUND_TRIP = 20_000

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not FILES, reason="LPKIT_DATA names no folder of collections"),
    pytest.mark.filterwarnings("error::lpkit.DataWarning"),
]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_collection(path, tmp_path, read_with_highs, assert_same):
    plain, copy = tmp_path / "plain.mps", tmp_path / "copy.mps"
    plain.write_bytes(EXPAND[path.suffix](path.read_bytes()))
    if path.parent.name == "infeasible" and path.name.startswith("greenbea"):
        with pytest.warns(DataWarning, match="only the first BOUNDS set"):
            problem = read(plain)
        plain.write_bytes(re.sub(rb"(?m)^ .. 85BOUND.*\n", b"", plain.read_bytes()))  # HiGHS merges
    else:
        problem = read(plain)
    assert_same(problem, read_with_highs(plain))
    if problem.A.nnz <= LARGEST_ROUND_TRIP or path.parent.name == "netlib":
        write(problem, copy)
        assert_same(read(copy), problem)
        assert_same(read_with_highs(copy), problem)
        write(problem, tmp_path / "copy.csv")
        assert_same(read(tmp_path / "copy.csv"), problem)
    plain.unlink()
