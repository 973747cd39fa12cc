"""The disk cache, in real processes: an edit is never missed, and nothing else is compiled."""

import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lpkit
from lpkit.methods.simplex.algorithm import MAIN_KERNELS

pytestmark = pytest.mark.slow

FILES = {
    "leaf.py": """
from lpkit.numerics.jit import Record, kernel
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
from lpkit.numerics.jit import kernel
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
    code = "from lpkit.numerics.linalg.vector import *; clear(SparseVector(3))"
    assert "compiling" in run(code).stderr
    assert run(code).stderr == ""


HELPER = """
import collections, enum
import numpy as np
from numba import njit, types, vectorize
from numba.extending import overload, overload_method, register_jitable
from lpkit.numerics.jit import kernel
K = 1
TABLE = np.zeros(5000, np.int64)
TABLE[2500] = K
class Level(enum.IntEnum):
    LOW = 0
    HIGH = K
class Settings:
    k = K
Pair = collections.namedtuple("Pair", "a b" if K == 1 else "b a")
PAIR = Pair(1, 2)
@register_jitable
def jitable():
    return K
@njit
def jitted():
    return jitable()
@njit
def with_default(k=K):
    return k
@njit
def member_of(module):
    return module.K
@vectorize
def universal(x):
    return x * K
def overloaded():
    pass
@overload(overloaded)
def _():
    k = Settings.k
    return lambda: k
def lazy():
    pass
@overload(lazy)
def _():
    from package.inner import K as k
    return lambda: k
@overload_method(types.Integer, "scaled")
def _(x):
    return lambda x: x * K
def closed_over(k):
    return njit(lambda: k)
closure = closed_over(K)
def made(k, inline):
    @kernel(inline=inline)
    def helper() -> int:
        return k
    return helper
linked, inlined, nothing = made(K, False), made(K, True), made(0, False)
"""
READS = [
    "sum([helper.K for _ in range(1)])",
    "(lambda: package.inner.K)()",
    "alias.K",
    "helper.TABLE[2500]",
    "Level.HIGH.value",
    "helper.Level.HIGH + 0",
    "helper.PAIR.a",
    "helper.Pair(1, 2).a",
    "jitable()",
    "helper.jitted()",
    "helper.with_default()",
    "helper.member_of(helper)",
    "helper.universal(1)",
    "helper.overloaded()",
    "helper.lazy()",
    "len('a').scaled()",
    "helper.closure()",
    "helper.linked() + helper.nothing()",
    "helper.inlined()",
]


def test_a_constant_is_never_stale_however_it_is_read(run, tmp_path):
    kernels = [f"@kernel\ndef k{n}() -> int:\n    return {read}\n" for n, read in enumerate(READS)]
    imports = "import helper, package.inner\nfrom helper import Level, jitable, kernel\n"
    imports += "alias = helper\n"
    (tmp_path / "reader.py").write_text(imports + "".join(kernels))
    (tmp_path / "package").mkdir()
    code = f"import reader; print(*(vars(reader)[f'k{{n}}']() for n in range({len(READS)})))"
    for value in ("1", "2"):
        (tmp_path / "helper.py").write_text(HELPER.replace("K = 1", f"K = {value}"))
        (tmp_path / "package/inner.py").write_text(f"K = {value}")
        results = dict(zip(READS, run(code).stdout.split(), strict=True))
        assert results == dict.fromkeys(READS, value)
    before = stored(tmp_path)
    assert run(code).stdout.split() == ["2"] * len(READS)
    assert stored(tmp_path) == before and len(before) == len(READS)


def test_namesakes_from_different_processes_are_kept_apart(run, tmp_path):
    """Numba gives each the same symbol, if it is the first of its process. The helper is recursive
    so that it cannot be inlined."""
    (tmp_path / "twins.py").write_text("""
from numba import njit
from lpkit.numerics.jit import kernel
def make(k):
    @njit
    def helper(n):
        return k if n < 2 else helper(n - 1) * helper(n - 2) % 1000
    return helper
two, three = make(2), make(3)
@kernel
def a(n: int) -> int:
    return two(n)
@kernel
def b(n: int) -> int:
    return three(n)
""")
    assert [run(f"from twins import *; print({k}(3))").stdout for k in "ab"] == ["8\n", "27\n"]
    assert run("from twins import *; print(a(3), b(3))").stdout == "8 27\n"


def test_a_kernel_that_is_edited_and_imported_again(run):
    run("import leaf; leaf.called(leaf.State())")
    code = """
import importlib, pathlib, leaf
print(leaf.called(leaf.State()))
file = pathlib.Path("leaf.py")
file.write_text(file.read_text().replace("* 100\\n", "* 300\\n"))
print(importlib.reload(leaf).called(leaf.State()))
"""
    assert run(code).stdout.split() == ["200", "600"]


def test_recursion_is_refused(run, tmp_path):
    (tmp_path / "loops.py").write_text("""
from lpkit.numerics.jit import kernel
@kernel
def direct(n: int) -> int:
    return direct(n - 1) if n else 0
@kernel
def even(n: int) -> int:
    return odd(n - 1) if n else 1
@kernel
def odd(n: int) -> int:
    return even(n - 1) if n else 0
@kernel(inline=True)
def copied(n: int) -> int:
    return copied(n - 1) if n else 0
@kernel
def outer(n: int) -> int:
    return copied(n)
for function in (direct, even, odd, outer):
    try:
        function(3)
    except TypeError as error:
        print(error)
""")
    cycles = ["direct calls direct", "even calls odd calls even", "odd calls even calls odd"]
    assert re.findall(r"loops.py, line \d+\): (.*)", run("import loops").stdout) == [
        f"a kernel cannot be recursive, and {cycle}; write it as a loop"
        for cycle in [*cycles, "copied calls copied"]
    ]


def files_in(folder):
    return [path.name for path in folder.rglob("*") if path.is_file()]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of a file")
def test_a_full_disk_breaks_nothing_and_leaves_nothing(run, tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert int(run(f"{full}; from caller import *; print(caller(State()))").stdout) == 1212
    assert files_in(tmp_path / "cache") == []


@pytest.mark.parametrize(("stop", "left"), [("sys.exit()", 0), ("os._exit(0)", 1)])
def test_a_write_that_is_cut_short_is_cleared_away(run, tmp_path, stop, left):
    hook = f"lambda event, _: event == 'os.rename' and {stop}"
    run(f"import os, sys; from caller import *; sys.addaudithook({hook}); caller(State())")
    assert len(files_in(tmp_path / "cache")) == left
    run()
    assert sorted(files_in(tmp_path / "cache")) == sorted(stored(tmp_path))


def installed_copy(folder):
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(lpkit.__file__).parent, folder / "lpkit", ignore=ignored)


def says_compiling(copy, **environment):
    code = "from lpkit.numerics.linalg.vector import *; clear(SparseVector(3))"
    environment = {**os.environ, "NUMBA_CACHE_DIR": "", "PYTHONPATH": "", **environment}
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, cwd=copy.parent, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return b"compiling" in done.stderr


def test_two_installations_keep_their_code_apart_in_one_cache(tmp_path):
    copies = [installed_copy(tmp_path / name) for name in "ab"]
    source = copies[1] / "numerics/linalg/vector.py"
    source.write_text(source.read_text().replace("if 6 * vector", "if 7 * vector"))
    said = [says_compiling(copy, NUMBA_CACHE_DIR=str(tmp_path / "cache")) for copy in copies * 2]
    assert said == [True, True, False, False]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is set in another way")
def test_a_read_only_installation_uses_its_own_code_and_else_the_users_cache(tmp_path):
    """Even the superuser cannot create a file here."""
    copy, home = installed_copy(tmp_path), tmp_path / "home"
    (tmp_path / "sitecustomize.py").write_text(f"""
import os, sys
def refuse(event, arguments):
    is_write = event == "os.mkdir" or (event == "open" and arguments[2] & os.O_CREAT)
    if is_write and str(arguments[0]).startswith({str(copy)!r}):
        raise PermissionError
sys.addaudithook(refuse)
""")
    read_only = {"PYTHONPATH": str(tmp_path), "XDG_CACHE_HOME": str(home)}
    assert says_compiling(copy, **read_only) and not says_compiling(copy, **read_only)
    assert files_in(home) and not (copy / "__pycache__").exists()
    shutil.rmtree(home)
    assert says_compiling(copy) and not says_compiling(copy, **read_only)


HELPED = """
import numpy as np, sys, time
from lpkit.numerics.jit import cache, helpers
from lpkit.numerics.jit.kernels import expected
from lpkit.numerics.linalg.vector import *
{sabotage}
expected.append(copy_vector.name)
source, target = SparseVector(3), SparseVector(3)
source.value[1] = 4.0
list_nonzeros(source, 3)
while (helpers.waiting or helpers.in_hand) and helpers.threads[0].is_alive():
    time.sleep(0.05)
print(cache.has(copy_vector, True), copy_vector.compiled is None)
copy_vector(source, target)
print(*target.value)
"""


@pytest.mark.parametrize("sabotage", ["", "sys.executable = 'nowhere'"])
def test_a_helper_compiles_what_is_expected_and_may_fail(run, sabotage):
    code = f"import os; os.environ['NUMBA_NUM_THREADS'] = '2'\n{HELPED.format(sabotage=sabotage)}"
    assert run(code).stdout.split() == [str(not sabotage), "True", "0.0", "4.0", "0.0"]


@pytest.mark.skipif(sys.platform != "linux", reason="only there is it safe to fork")
def test_a_forked_process_does_not_wait_for_its_parents_helper(run):
    code = """
import os, signal
from lpkit.numerics.jit import helpers
from lpkit.numerics.linalg.vector import SparseVector, clear
helpers.in_hand.add(clear)
if os.fork() == 0:
    signal.alarm(60)
    os._exit(clear(SparseVector(3)) or 0)
print(os.wait()[1])
"""
    assert run(code).stdout == "0\n"


def test_the_kernels_that_are_expected_exist():
    names = {name for names in MAIN_KERNELS.values() for name in names}
    assert {pkgutil.resolve_name(name).name for name in names} == names
