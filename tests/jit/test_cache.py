"""The disk cache, in real processes: an edit is never missed, and nothing else is compiled."""

import os
import subprocess
import sys

import pytest

FILES = {
    "leaf.py": """
from lpkit.jit import Record, kernel
FACTOR = 10
class State(Record):
    first: int = 1
    second: int = 2
@kernel
def called(state: State) -> int:
    return state.second * 100
@kernel(inline=True)
def inlined(state: State) -> int:
    return state.first * 1000
""",
    "caller.py": """
from leaf import FACTOR, State, called, inlined
from lpkit.jit import kernel
@kernel
def caller(state: State) -> int:
    return called(state) + inlined(state) + FACTOR + state.second
""",
}
EDITS = [
    ("* 100\n", "* 300\n", 1612),
    ("* 1000\n", "* 4000\n", 4612),
    ("FACTOR = 10", "FACTOR = 50", 4652),
    ("    first: int = 1", "    zeroth: int = 7\n    first: int = 1", 4652),
]


@pytest.fixture
def run(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONDONTWRITEBYTECODE": "1"}

    def run(code="from caller import *; print(caller(State()))"):
        command = [sys.executable, "-c", code]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )

    return run


def stored(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.rglob("*.code")}


def test_an_edit_never_leaves_a_caller_stale(run, tmp_path):
    assert int(run().stdout) == 1212
    first = stored(tmp_path)
    assert int(run().stdout) == 1212 and stored(tmp_path) == first and len(first) == 2
    for old, new, result in EDITS:
        leaf = tmp_path / "leaf.py"
        leaf.write_text(leaf.read_text().replace(old, new))
        assert int(run().stdout) == result
        assert len(stored(tmp_path)) == 2


def test_a_damaged_file_is_compiled_again(run, tmp_path):
    run()
    for path in tmp_path.rglob("*.code"):
        path.write_bytes(path.read_bytes()[:-100])
    assert int(run().stdout) == 1212


def test_only_the_first_run_says_that_it_is_compiling(run):
    code = "from lpkit.linalg.vector import *; clear(SparseVector(3))"
    assert "compiling" in run(code).stderr
    assert run(code).stderr == ""
