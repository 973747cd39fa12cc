"""A slice of the search for files that break a reader, and proof that it would find one."""

import random

import pytest

from lpkit.io.formats.lp import grammar
from tools.fuzz import readers
from tools.fuzz.valid_files import KINDS


@pytest.mark.parametrize("name", KINDS)
def test_the_files_are_valid_before_the_damage(tmp_path, name):
    for seed in range(10):
        data = KINDS[name].make(random.Random(seed)).encode()
        assert readers.outcome_of(KINDS[name], data, tmp_path) == readers.READ


def test_a_slice_with_bounds_checks_finds_nothing(tmp_path, capfd):
    status = readers.main(["--count", "600", "--seed", "1", "--out", str(tmp_path)])
    printed = capfd.readouterr().out
    assert status == 0 and " 0 failed" in printed, printed


def test_a_fault_is_found_and_shrunk(tmp_path, monkeypatch):
    monkeypatch.setattr(grammar, "read_bounds", lambda parser: [][0])
    assert readers.search(60, 1, tmp_path) == 1
    (saved,) = tmp_path.iterdir()
    assert saved.suffix == ".lp" and saved.stat().st_size < 40
    assert readers.outcome_of(KINDS["lp"], saved.read_bytes(), tmp_path).startswith("IndexError")
