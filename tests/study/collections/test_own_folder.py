import dataclasses
import gzip
from pathlib import Path

import pytest

import lpkit
from lpkit.study.collections import catalog, data
from lpkit.study.collections.models import load_models
from lpkit.study.running.progress import Reporter
from tests.study.sandbox import EXAMPLES

DIET = (EXAMPLES / "diet.mps").read_bytes()


def load(files, folder="mine"):
    for name, content in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    reporter = Reporter(quiet=True)
    models = load_models(folder, reporter)
    return {it.name: (it.status, it.objective) for it in models}, " ".join(reporter.notes)


def test_every_file_is_read_or_named():
    nonlinear = DIET.replace(b"ENDATA", b"ELEMENT TYPE\n EV SQ X\nENDATA")
    read = {"A.SIF": DIET, "bare": DIET, "packed.gz": gzip.compress(DIET), "x/y/deep.mps": DIET}
    left = {"README": "My models.", "CURVED.SIF": nonlinear, "x/runs.csv": "model,objective\nA,1"}
    passed = {".git/HEAD": "ref", "out/study.jsonl": "{}", "out/runs.csv": ""}
    Path("mine").mkdir()
    Path("mine/circle").symlink_to(".")
    models, notes = load(read | left | passed)
    assert models == dict.fromkeys(["A", "bare", "packed", "x/y/deep"], (None, None))
    assert all(name in notes for name in [*left, "circle"])
    assert not any(name in notes for name in read | passed)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("v1.solu", "# mine\n=opt=  a\t-1.5e3\r\n\n=inf= B\n=unbd= c\n=best= d 7\n=opt= gone 1"),
        ("optima.csv", "name,objective\na.mps,-1500\nsub/b,Infeasible\nc,unbounded\nd,\n"),
        (
            "Optima.CSV",
            "\ufeffMine\n\nModel;Status;Optimum\nA;;-1500,0\nb;infeasible\nc;UNBOUNDED;",
        ),
    ],
)
def test_known_answers(name, text):
    models, notes = load(dict.fromkeys(["a.mps", "sub/b.mps", "c", "d.SIF"], DIET) | {name: text})
    assert models == {
        "a": ("OPTIMAL", -1500),
        "sub/b": ("INFEASIBLE", None),
        "c": ("UNBOUNDED", None),
        "d": (None, None),
    }
    assert notes.endswith(" d.")


def test_answers_hold_for_their_own_folder():
    models, _ = load({"x/m.mps": DIET, "y/m.mps": DIET, "x/x.solu": "=opt= m 1"})
    assert models == {"x/m": ("OPTIMAL", 1), "y/m": (None, None)}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.solu", "=opt= a 1\n=opt= a 2", "line 2: a has another answer in .*line 1"),
        ("a.solu", "=opt= m 1", "line 1: m may be x.m.mps or y.m.mps"),
        ("a.solu", "=opt= a", "line 1: the optimum must be a number"),
        ("a.solu", "=opt= a nan", "line 1: the optimum must be a number"),
        ("a.solu", "\n=optimal= a 1", "line 2: expected"),
        ("optima.csv", "name,value\na,1", "line 1: .* objective"),
        ("optima.csv", 'name,objective\na,"1,234"', "line 2: the optimum must be a number"),
        ("optima.csv", "name,status,objective\na,open,1", "line 2: the status"),
        ("optima.csv", "name,objective\n,1", "line 2: .* name"),
        ("broken.mps", "nonsense", "broken.mps"),
    ],
)
def test_a_bad_file_is_refused(name, text, message):
    with pytest.raises(lpkit.DataError, match=message):
        load(dict.fromkeys(["a.mps", "x/m.mps", "y/m.mps"], DIET) | {name: text})


def test_a_folder_comes_before_a_later_collection_of_its_name():
    assert list(load({"a.mps": DIET}, "modern")[0]) == ["a"]


def test_modern_is_relaxed_but_a_copy_of_its_file_is_not(monkeypatch):
    path = Path("data/modern/Mixed.mps")
    path.parent.mkdir(parents=True)
    path.write_bytes((EXAMPLES / "start_integer.mps").read_bytes())
    changes = {"name": "Mixed", "file": "modern/Mixed.mps", "sha256": data.checksum(path)}
    entry = dataclasses.replace(catalog.members("modern")[0], **changes)
    monkeypatch.setattr(catalog, "entries", lambda: [entry])
    member, copy = load_models(["modern/Mixed", path], Reporter(quiet=True))
    assert not member.problem.integer.any() and member.objective == entry.objective
    assert copy.problem.integer.any() and copy.objective is None
