"""No command and no function destroys a file that it was not asked to replace."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import lpkit
from lpkit.cli import main
from tests.study.sandbox import EXAMPLES, ROOT

PAIR = "--primalin p.csv --dualin d.csv"
RENEWED = f"{PAIR} --primalout p.csv --dualout d.csv"
COMPARE = "compare diet.mps --workers 0 --algorithm dual --pricing devex"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


@pytest.fixture(autouse=True)
def examples(offline):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("__*"))


def run(line):
    return main(line.split())


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "model, options",
    [
        ("start_integer.mps", "--maxtime 1e-9 --primalout p.csv"),
        ("start_integer.mps", "--maxtime 1e-9 --dualout d.csv --primalout new.csv"),
        ("start_integer.mps", "--maxtime 1e-9 --primalin partial.csv --primalout partial.csv"),
        ("diet.mps", f"--algorithm ip --maxiter 1 {RENEWED}"),
        ("diet.mps", "--algorithm network --maxiter 1 --start b.bas --basisout b.bas"),
    ],
)
def test_a_stopped_solve_keeps_the_values(capsys, model, options):
    assert run(f"solve {model} --primalout p.csv --dualout d.csv --basisout b.bas") == 0
    Path("partial.csv").write_text("_VAR_,_VALUE_\nx1,99\n")
    before, _ = files(), capsys.readouterr()
    assert run(f"solve {model} {options}") == 1
    assert files() == before and "was written" in capsys.readouterr().err


@pytest.mark.parametrize("more", [{"iis": True}, {"primalin": "p.csv", "dualin": "d.csv"}])
def test_an_infeasible_model_keeps_the_values(more):
    outputs = {"primalout": "p.csv", "dualout": "d.csv"}
    lpkit.solve(lpkit.example("iis_repaired"), **outputs)
    before = files()
    with pytest.warns(lpkit.DataWarning, match="no data set was written.*INFEASIBLE.*p.csv"):
        lpkit.solve(lpkit.example("iis"), **outputs, **more)
    assert files() == before


def test_a_table_without_values_is_written_and_replaced():
    assert run("solve start_integer.mps --maxtime 1e-9 --primalout p.csv") == 1
    assert pd.read_csv("p.csv")._VALUE_.isna().all()
    assert run("solve iis.mps --iis --primalout p.csv") == 0
    assert "I_L" in Path("p.csv").read_text()


def test_a_solve_goes_on_from_the_files_that_it_renews():
    limit = "solve diet.mps --presolver none --maxiter 1"
    assert run(f"{limit} --primalout p.csv --dualout d.csv") == 1
    assert 0 in (run(f"{limit} {RENEWED}") for _ in range(9))


def test_no_solution_keeps_the_solutions(capsys):
    Path("rows.csv").write_text("a,b,_TYPE_,_RHS_\n1,1,EQ,2\n")
    assert run("constraints rows.csv --out found.csv") == 0
    before = files()
    assert run("constraints rows.csv --out found.csv --bounds 5:6") == 0
    assert files() == before and "nothing was written" in capsys.readouterr().err


@pytest.mark.parametrize(
    "line, message",
    [
        (f"solve diet.mps {PAIR} --primalout d.csv", "--primalout would overwrite --dualin"),
        (f"solve diet.mps {PAIR} --save-log p.csv", "--save-log would overwrite --primalin"),
        (f"solve diet.mps {PAIR} --basisout p.csv", "--basisout would overwrite --primalin"),
        ("solve diet.mps --start p.csv --dualout p.csv", "--dualout would overwrite --start"),
        ("solve diet.mps --pricing rules.py:Sparse --save-log rules.py", "overwrite --pricing"),
        ("solve diet.mps --basisout out --save-log ./out", "are the same file"),
        ("solve diet.mps --primalout link.svg", "would overwrite the model"),
        ("convert diet.mps hard.mps", "would overwrite the model"),
        ("steps diet.mps --plot link.svg", "would overwrite the model"),
        ("plot log.png --out log.png", "would overwrite the log"),
        ("compare models.csv --out .", "would overwrite the model, models.csv"),
        (f"{COMPARE} --out .", "would overwrite models.csv, which lpkit did not write"),
    ],
)
def test_an_output_that_would_destroy_a_file_is_refused(capsys, line, message):
    run("solve diet.mps --primalout p.csv --dualout d.csv --save-log log.png")
    run("convert diet.mps models.csv")
    shutil.copy(ROOT / "tests" / "study" / "own_rules.py", "rules.py")
    os.symlink("diet.mps", "link.svg")
    os.link("diet.mps", "hard.mps")
    before, _ = files(), capsys.readouterr()
    assert run(line) == 2
    assert files() == before and message in capsys.readouterr().err


def test_python_refuses_too():
    blocks = Path("multicommodity_blocks.csv")
    with pytest.raises(lpkit.OptionError, match="dualout would overwrite the blocks"):
        lpkit.solve(lpkit.example("multicommodity"), blocks=blocks, dualout=blocks)


def test_a_protected_file_stays(monkeypatch, capsys):
    Path("oil.mps").chmod(0o444)
    if os.access("oil.mps", os.W_OK):  # the administrator may write anything
        monkeypatch.setattr(os, "access", lambda path, mode: os.stat(path).st_mode & 0o200)
    before = files()
    assert run("convert diet.mps oil.mps") == 2
    with pytest.raises(PermissionError, match=r"oil\.mps"):
        lpkit.write(lpkit.example("diet"), "oil.mps")
    assert files() == before and "cannot write to oil.mps" in capsys.readouterr().err


@linux_only
@pytest.mark.parametrize("form", ["/dev/fd/{}", "/proc/self/fd/{}", "link"])
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_an_open_file_is_added_to(form, mode):
    names = ("primalout", "dualout", "basisout")
    run("solve diet.mps " + " ".join(f"--{name} {name}" for name in names))
    with open("all.txt", mode, buffering=0) as file:
        os.symlink(f"/dev/fd/{file.fileno()}", "link")
        path = form.format(file.fileno())
        file.write(b"before\n")
        assert run("solve diet.mps " + " ".join(f"--{name} {path}" for name in names)) == 0
        assert run(f"solve diet.mps --save-log {path}") == run(f"convert diet.mps {path}") == 0
        file.write(b"after\n")
    text = Path("all.txt").read_text()
    assert text.startswith("before\n" + "".join(Path(name).read_text() for name in names) + "log_")
    assert text.endswith("ENDATA\nafter\n")


@linux_only
def test_a_file_that_is_open_for_reading_is_no_output(capsys):
    before = files()
    with open("oil.mps") as file:
        assert run(f"convert diet.mps /dev/fd/{file.fileno()}") == 2
    assert files() == before and "cannot write" in capsys.readouterr().err


@linux_only
def test_standard_output_under_any_name_and_a_pipe():
    Path("all.txt").write_text("before\n")
    # The same links as in /dev, which a fault in a test run by the administrator could replace.
    os.symlink("/proc/self/fd/1", "stdout")
    os.symlink("/proc/self/fd/2", "stderr")
    outputs = "--primalout stdout --dualout all.txt --basisout stderr"
    command = [sys.executable, "-m", "lpkit", "solve", "diet.mps", *outputs.split()]
    with open("all.txt", "a") as file:
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        ended = subprocess.run(command, stdout=file, stderr=subprocess.PIPE, env=environment)
    text = Path("all.txt").read_text()
    assert 0 == text.index("before") < text.index("OPTIMAL") < text.index("_VAR_")
    assert text.index("_VAR_") < text.index("_ROW_") and ended.stderr.endswith(b"ENDATA\n")


@pytest.fixture
def study():
    return lpkit.compare("diet.mps", algorithm="dual", pricing="devex", workers=0, progress=False)


@pytest.mark.parametrize("name", ["runs.csv", "ranking.csv", "report.html"])
def test_a_result_that_the_user_has_changed_stays(study, name):
    study.save("out", figures=[])
    study.save("out", figures=[])
    with Path("out", name).open("a") as file:
        file.write("my remark\n")
    before = files()
    with pytest.raises(lpkit.OptionError, match=name):
        study.save("out", figures=[])
    assert files() == before and not Path("out/study.1.jsonl").exists()


def test_a_users_files_in_other_formats_stay(study):
    own = [Path(name) for name in ("models.tex", "objective.pdf", "baseline.svg")]
    for path in own:
        path.write_text("mine")
    for _ in range(2):
        assert len(study.save(".", figures=[])) == 9
    assert [path.read_text() for path in own] == ["mine"] * 3


def test_results_without_a_record_are_replaced_only_under_the_names_of_their_release(study):
    study.save("out", figures=[], tables="md")
    for path in [Path("out/.lpkit-written"), *Path("out").glob("*-by-model.*")]:
        path.unlink()
    Path("out/pairs.md").rename("out/pairs.csv")
    with pytest.raises(lpkit.OptionError, match=r"pairs\.csv"):
        study.save("out", figures=[])
    Path("out/pairs.csv").unlink()
    assert Path("out/ranking.md") in study.save("out", figures=[])


def test_a_users_table_of_runs_is_not_taken_for_a_result():
    study = lpkit.compare("oil.mps", pricing="devex", workers=0, progress=False, out="out")
    study.runs.assign(mine=1).to_csv("out/runs.csv")
    with pytest.raises(lpkit.OptionError, match=r"runs\.csv"):
        study.save("out", figures=[])


def test_saving_keeps_another_study_that_is_finished(study):
    lpkit.compare("oil.mps", pricing="devex", workers=0, progress=False, out="out")
    stored = Path("out/study.jsonl").read_bytes()
    study.save("out", figures=[])
    assert Path("out/study.1.jsonl").read_bytes() == stored
