import dataclasses
import errno
import functools
import re
from pathlib import Path

import filelock
import pandas as pd
import pytest

import lpkit
from lpkit.study import Study
from tests.study.sandbox import EXAMPLES

HERE = Path(__file__).parent
FILE = Path("out/study.jsonl")
DIET = lpkit.read(EXAMPLES / "diet.mps")
compare = functools.partial(
    lpkit.compare, algorithm="primal", pricing=["full", "devex"], seeds=2, out="out", workers=0
)


def keep_lines(count):
    FILE.write_bytes(b"".join(FILE.read_bytes().splitlines(keepends=True)[:count]))


def test_a_study_of_version_1_opens():
    study = Study.load(HERE / "study-1.jsonl")
    assert study.runs["model"].tolist() == ["diet"] * 4 + ["iis"] * 4
    assert study.runs["objective"][:4].tolist() == pytest.approx([12.081337881] * 4)
    assert study.ranking()["solved"].tolist() == [4, 4] and not study.interrupted
    assert len(study.save("again")) == 15


def test_a_study_comes_back_as_it_was():
    study = compare({"NA": DIET, "ü\u2028\n": DIET}, maxtime=float("inf"))
    study.save("copy", figures=[])
    for folder in ("out", "copy"):
        pd.testing.assert_frame_equal(Study.load(folder).runs, study.runs, check_exact=True)
        assert str(Study.load(folder)) == str(study)


@pytest.mark.parametrize("cut", [0, 1, 2, 300])
def test_resuming_neither_loses_nor_repeats(cut):
    first = compare(DIET)
    keep_lines(4)
    FILE.write_bytes(FILE.read_bytes()[: -cut or None])
    second, kept = compare(DIET), 3 if cut < 2 else 2
    assert (first.runs["time"] == second.runs["time"]).tolist() == [True] * kept + [False] * (
        4 - kept
    )
    assert len(FILE.read_text().splitlines()) == 5 and len(Study.load("out").runs) == 4


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        (dataclasses.replace(DIET, c=2 * DIET.c), {}, "the model m has changed"),
        (DIET, {"feastol": 1e-7}, "the strategy primal full has changed"),
    ],
)
def test_an_unfinished_study_is_never_mixed_with_another(model, change, message):
    compare({"m": DIET})
    keep_lines(3)
    stored = FILE.read_bytes()
    with pytest.raises(lpkit.OptionError, match=message):
        compare({"m": model}, **change)
    assert FILE.read_bytes() == stored
    assert not compare({"m": model}, restart=True, **change).notes
    assert Path("out/study.1.jsonl").read_bytes() == stored


@pytest.mark.parametrize(
    "edit", [("= 2.0", "= 3.0"), ("/ (1 +", "/ (2 +"), ("> largest", "> 2 * largest")]
)
def test_an_edited_rule_is_another_strategy(edit):
    source, file = (HERE / "own_rules.py").read_text(), Path("rules.py")
    file.write_text(source)
    compare(DIET, pricing="rules.py:Sparse")
    keep_lines(2)
    file.write_text(source.replace(*edit))
    with pytest.raises(lpkit.OptionError, match=r"strategy .* has changed"):
        compare(DIET, pricing="rules.py:Sparse")
    file.write_text(f"# a comment changes nothing\n{source}")
    assert "Resumed: 1 of 2" in compare(DIET, pricing="rules.py:Sparse").notes[0]


def test_a_finished_study_makes_way_for_another():
    compare(DIET)
    assert len(compare(DIET, seeds=1, maxtime=5).runs) == 2
    assert len(Study.load("out/study.1.jsonl").runs) == 4


def test_saving_keeps_a_study_that_waits_to_be_resumed():
    compare(DIET)
    keep_lines(2)
    compare(DIET, out=None).save("out", figures=[])
    assert len(Study.load("out/study.1.jsonl").runs) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version":1', '"version":2', "line 1: version 2 of the format needs a newer lpkit"),
        ('"format"', "format", "line 1: not a study"),
        ('"permutation":0', '"permutation":9', "line 2: not a run"),
        ('"rows":', '"rows":"many","was":', "line 2: not a run"),
    ],
)
def test_a_damaged_study(old, new, message):
    Path("study.jsonl").write_text((HERE / "study-1.jsonl").read_text().replace(old, new, 1))
    with pytest.raises(lpkit.DataError, match=message):
        Study.load(".")


@pytest.mark.parametrize("depth", [1, 500, 100_000])
@pytest.mark.parametrize(
    ("line", "key"),
    [(1, "notes"), (1, "primal devex"), (2, "status"), (2, "kernel_ftran"), (9, "phase")],
)
def test_nested_json_is_damage(line, key, depth):
    lines = (HERE / "study-1.jsonl").read_text().splitlines()
    nested = '{"a":' * depth + '"b"' + "}" * depth
    lines[line - 1], count = re.subn(
        rf'"{key}":(\[.*?\]|[^,}}]*)', f'"{key}":{nested}', lines[line - 1], count=1
    )
    Path("study.jsonl").write_text("\n".join(lines) + "\n")
    assert count == 1
    with pytest.raises(lpkit.DataError, match=rf"study\.jsonl, line {line}: not a"):
        Study.load(".")


@pytest.mark.parametrize("room", [10, 1000])
def test_a_full_disk_names_the_file_and_the_study_resumes(room):
    resource = pytest.importorskip("resource")
    compare(DIET, out=None)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(OSError) as caught:
            compare(DIET, progress=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.filename == str(FILE.absolute())
    assert len(compare(DIET).runs) == 4
    assert {path.name for path in FILE.parent.glob(".*")} <= {".lpkit-lock"}


def test_a_running_study_keeps_out_another_until_it_ends():
    other, refusals = compare(DIET, out=None), []

    def intrude(line):
        for attempt in (lambda: compare(DIET), lambda: other.save("out", figures=[])):
            with pytest.raises(lpkit.OptionError, match="another study is running") as refusal:
                attempt()
            refusals.append(refusal)

    assert set(compare(DIET, callback=intrude).runs["outcome"]) == {"solved"} and refusals
    assert len(compare(DIET).runs) == 4


def test_a_study_runs_on_a_file_system_without_locks(monkeypatch):
    def acquire(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    compare(DIET)
    assert len(Study.load("out").runs) == 4
