"""Rules that read other modules and data: what resuming notices, what travels, what is refused."""

import functools
import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lpkit
from lpkit.base import plugins
from lpkit.cli import main
from lpkit.study.running.provenance import strategy_checksum
from tests.study.sandbox import EXAMPLES

HERE = Path(__file__).parent
FILE = Path("out/study.jsonl")
MODEL = "builtin/production-small"
compare = functools.partial(lpkit.compare, MODEL, algorithm="primal", progress=False)

RULE = """
import numpy as np
from lpkit.rules import NONE, Floats, PrimalRule, kernel
{heading}
class Rule(PrimalRule):
    {member}
    {decorator}
    def choose(self, lp):
        {statement}
        best, largest = NONE, -np.inf
        for j in range(lp.variables):
            if lp.dual_violation[j] > 0 and ({sign}) * lp.dual_violation[j] > largest:
                best, largest = j, ({sign}) * lp.dual_violation[j]
        return best
"""
HELPER = """
import enum, functools, types
import numpy as np
from numba import njit
from numba.extending import register_jitable
from kit.deep import SIGN
TABLE = np.zeros(5000)
TABLE[2500] = SIGN
BY_NAME = {"sign": [SIGN]}
NAMESPACE = types.SimpleNamespace(table=TABLE)
class Sign(enum.IntEnum):
    CHOSEN = SIGN
class Settings:
    table = TABLE
def closed_over(table):
    return lambda: table[2500]
closure = closed_over(TABLE)
def by_keyword(*, sign=SIGN):
    return sign
@functools.cache
def remembered():
    return SIGN
@njit
def jitted():
    return SIGN
@register_jitable
def jitable():
    return SIGN
"""
READS = [
    {"heading": "import aid", "sign": "aid.SIGN"},
    {"heading": "import aid", "sign": "getattr(aid, 'sign'.upper())"},
    {"heading": "import kit.deep", "sign": "[kit.deep.SIGN for _ in 'a'][0]"},
    {"heading": "import kit", "sign": "kit.sign()"},
    {"statement": "from kit.deep import SIGN", "sign": "SIGN"},
    {"heading": "from aid import TABLE", "sign": "TABLE[2500]"},
    {"heading": "from aid import BY_NAME", "sign": "BY_NAME['sign'][0]"},
    {"heading": "from aid import NAMESPACE", "sign": "NAMESPACE.table[2500]"},
    {"heading": "from aid import Sign", "sign": "Sign.CHOSEN"},
    {"heading": "from aid import Settings", "sign": "Settings.table[2500]"},
    {"heading": "from aid import closure", "sign": "closure()"},
    {"heading": "from aid import by_keyword", "sign": "by_keyword()"},
    {"heading": "from aid import remembered", "sign": "remembered()"},
    {"heading": "from aid import jitted", "sign": "jitted()"},
    {"heading": "import aid", "member": "table = aid.TABLE", "sign": "self.table[2500]"},
    {"heading": "import aid", "member": "table: Floats = aid.TABLE", "sign": "self.table[2500]"},
    {
        "heading": "import aid",
        "member": "def __init__(self): self.settings = aid.NAMESPACE",
        "sign": "self.settings.table[2500]",
    },
    {"heading": "SIGNS = np.load('signs.npy')", "sign": "SIGNS[2500]"},
    {"heading": "SIGNS = np.load('signs.npz')", "sign": "SIGNS['signs'][2500]"},
    {"heading": "import aid", "decorator": "@kernel", "sign": "aid.jitable()"},
    {"heading": "import kit", "decorator": "@kernel", "sign": "kit.deep.SIGN"},
]


def write_rule(file="rules.py", **parts):
    blank = dict.fromkeys(["heading", "member", "decorator", "statement"], "") | {"sign": "1"}
    Path(file).write_text(RULE.format(**blank | parts))
    return f"{file}:Rule"


def write_helpers(sign):
    """With 1 the rule is Dantzig's, and with -1 it takes the least reduced cost."""
    Path("kit").mkdir(exist_ok=True)
    Path("kit/__init__.py").write_text("from . import deep\ndef sign():\n    return deep.SIGN\n")
    Path("kit/deep.py").write_text(f"import kit\nSIGN = {sign:2}\n")
    Path("aid.py").write_text(HELPER)
    signs = np.where(np.arange(5000) == 2500, sign, 0)
    np.save("signs.npy", signs)
    np.savez("signs.npz", signs=signs)
    importlib.invalidate_caches()


@pytest.fixture(autouse=True)
def own_modules(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield
    forget_modules()


def forget_modules():
    """As in a new process."""
    for name in ("aid", "kit", "kit.deep"):
        sys.modules.pop(name, None)
    plugins.module_from.cache_clear()


def keep_first_run():
    FILE.write_bytes(b"".join(FILE.read_bytes().splitlines(keepends=True)[:2]))


@pytest.mark.parametrize("read", READS, ids=lambda read: read["sign"])
def test_resuming_notices_all_that_a_rule_reads(read):
    def study(sign):
        forget_modules()
        write_helpers(sign)
        return compare(pricing=write_rule(**read), seeds=2, workers=0, out="out", maxiter=5)

    assert set(study(1).runs["outcome"]) == {"unfinished"}
    keep_first_run()
    with pytest.raises(lpkit.OptionError, match=r"strategy .* has changed"):
        study(-1)
    assert "Resumed: 1 of 2" in study(1).notes[0]


def test_the_checksum_is_the_same_in_every_process():
    write_helpers(1)
    rules = [write_rule(f"rule{n}.py", **read) for n, read in enumerate(READS)]
    rules.append(write_rule(heading="WORDS = {'a', 'b', 'c', 'd'}", sign="len(WORDS)"))
    code = "from lpkit.study.grid import *; import sys\n"
    code += "print(*(s.checksum for s in points(parse_grid({'pricing': sys.argv[1:]}))))"
    there = subprocess.check_output([sys.executable, "-c", code, *rules], text=True)
    grid = lpkit.study.grid
    assert there.split() == [s.checksum for s in grid.points(grid.parse_grid({"pricing": rules}))]


def test_a_helper_is_edited_while_python_runs():
    rule, iterations = write_rule(**READS[-1]), []
    for sign in (1, -1):
        write_helpers(sign)
        iterations.append(compare(pricing=rule, workers=0, out="out").runs["iterations"][0])
    plain = [write_rule(f"plain{sign + 1}.py", sign=sign) for sign in (1, -1)]
    assert iterations == compare(pricing=plain, workers=0).runs["iterations"].tolist()
    assert iterations[0] < iterations[1]


def test_an_options_file_counts_by_its_contents():
    checksums = set()
    for text in ("one", "other"):
        Path("start.bas").write_text(text)
        checksums.add(strategy_checksum({"start": "start.bas"}))
    assert len(checksums) == 2


def test_an_unfinished_study_with_short_checksums_opens_and_is_not_overwritten():
    FILE.parent.mkdir()
    FILE.write_bytes((HERE / "study-1.jsonl").read_bytes())
    keep_first_run()
    models = {name: EXAMPLES / f"{name}.mps" for name in ("diet", "iis")}
    stored = FILE.read_bytes()
    assert not lpkit.compare(models, pricing="devex", seeds=2, workers=0, out="out").notes
    assert Path("out/study.1.jsonl").read_bytes() == stored
    assert len(lpkit.study.Study.load("out/study.1.jsonl").runs) == 1


@pytest.mark.slow
def test_rules_travel_with_their_modules(monkeypatch):
    """The worker has neither the files nor their folder, as on another machine."""
    write_helpers(-1)
    reads = [read for read in READS if "npz" not in read.get("heading", "")]
    rules = [write_rule(f"rule{n}.py", **read) for n, read in enumerate(reads)]
    shared = write_rule(heading="import kit", statement="kit.deep.SIGN = -1", sign="kit.sign()")
    rules = [plugins.class_from_file(rule) for rule in [*rules, shared]]
    expected = compare(pricing=rules[0], workers=0).runs["iterations"][0]
    sys.path.remove(str(Path.cwd()))
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    runs = compare(pricing=rules, workers=1).runs
    assert runs["iterations"].tolist() == [expected] * len(rules)


@pytest.mark.parametrize(("kind", "call"), [("method", "()"), ("attribute", "")])
def test_an_overload_travels_with_the_rule_that_uses_it(kind, call):
    heading = f"""from numba import extending, types
@extending.overload_{kind}(types.Integer, "sign_by_{kind}")
def _(j):
    return lambda j: -1"""
    rule = write_rule(heading=heading, decorator="@kernel", sign=f"j.sign_by_{kind}{call}")
    rules = [plugins.class_from_file(it) for it in (rule, write_rule("plain.py", sign="-1"))]
    runs = compare(pricing=rules, workers=1).runs
    assert runs["outcome"].tolist() == ["solved"] * 2 and runs["iterations"].nunique() == 1


def test_a_package_that_cannot_travel_is_imported_by_the_worker():
    write_helpers(1)
    Path("kit/__init__.py").write_text("import threading\nLOCK = threading.Lock()\n")
    rule = write_rule(heading="import kit", sign="1 - kit.LOCK.locked()")
    assert compare(pricing=rule, workers=1).runs["outcome"].tolist() == ["solved"]
    rule = plugins.class_from_file(rule)
    Path("kit").rename("gone")
    with pytest.raises(lpkit.StrategyError, match=r"loaded by a worker.*No module named 'kit'"):
        compare(pricing=["devex", rule], workers=1)


RECURSIVE = "@kernel\ndef f(n: int) -> int:\n    return f(n - 1) if n else 1"


@pytest.mark.parametrize(
    ("fault", "workers", "message"),
    [
        ({"decorator": "@kernel", "sign": "self.missing"}, 0, "does not compile"),
        ({"decorator": "@kernel", "sign": "self.missing"}, 1, "does not compile"),
        ({"heading": RECURSIVE, "decorator": "@kernel", "sign": "f(1)"}, 0, "f calls f"),
        ({"heading": RECURSIVE, "sign": "f(1)"}, 0, "f calls f"),
        ({"statement": "import no_such_module"}, 0, "No module named"),
        ({"heading": "raise SystemExit(0)"}, 0, "could not be run"),
        ({"member": "def __init__(self): 1 / 0"}, 0, "could not be made: ZeroDivisionError"),
        ({"heading": "from lpkit.rules import RatioTest as PrimalRule"}, 0, "no strategy for"),
    ],
)
def test_a_rule_that_cannot_be_loaded_stops_the_study(fault, workers, message, capsys):
    rules = f"devex,{write_rule(**fault)}"
    assert main(["compare", MODEL, "--pricing", rules, "--workers", str(workers)]) == 2
    assert message in capsys.readouterr().err and not Path("results").exists()


def test_a_rule_that_the_trial_does_not_call_is_compiled_too():
    class Broken(lpkit.branching.BranchingRule):
        @lpkit.rules.kernel
        def score(self) -> int:
            return self.missing

    with pytest.raises(lpkit.StrategyError, match="Broken does not compile"):
        compare(pricing="devex", varsel=["pseudo", Broken], workers=0)


def test_a_rule_that_raises_is_judged_on_the_studys_models():
    rules = [
        write_rule(f"rule{rows}.py", statement=f"assert lp.rows > {rows}") for rows in (60, 999)
    ]
    assert compare(pricing=rules, workers=0).runs["outcome"].tolist() == ["solved", "failed"]
