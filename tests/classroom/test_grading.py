"""`lpkit grade` marks each file by itself."""

import contextlib
import csv
import sys
from pathlib import Path

import pytest

import lpkit
from lpkit.classroom import grading
from lpkit.cli import main
from lpkit.rules import checking
from lpkit.rules.check_models import check_models
from lpkit.rules.examinee import Examinee

RULE = """
import numpy as np
from lpkit.rules import NONE, PrimalRule

class Rule(PrimalRule):
    def choose(self, lp):
        best = np.argmax(lp.dual_violation)
        return best if lp.dual_violation[best] > 0 else NONE
"""


def marks_of(students, *flags):
    Path("reference.py").write_text(RULE)
    for name, text in students.items():
        Path(name).write_text(text)
    assert main(["grade", ".", "--reference", "reference.py:Rule", *flags]) == 0
    with open("marks.csv", encoding="utf-8", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(Path(lpkit.__file__).parents[1])  # and so it is restored


@pytest.fixture
def in_this_process(monkeypatch):
    def examinee(load, patience, is_silent):
        return contextlib.nullcontext(Examinee(load()))

    monkeypatch.setattr(grading, "ExamineeApart", examinee)


def test_the_marks_and_the_first_pivot_that_differs(in_this_process):
    marks = marks_of(
        {
            "=same, (1).py": RULE.replace("class Rule", "class Mine"),
            "bland.py": "import lpkit\nclass Rule(lpkit.pricing.Bland): pass",
            "dual.py": "import lpkit\nclass Rule(lpkit.pricing.DualFull): pass",
            "empty.py": "",
            "exits.py": "raise SystemExit",
            "exits_later.py": RULE.replace("best = ", "raise SystemExit  # "),
            "syntax.py": "def f(:",
            "._bland.py": "\0",
        }
    )
    same, bland = marks.pop("'=same, (1).py"), marks.pop("bland.py")
    assert (same["mark"], same["pivot"], same["fault"]) == ("100", "", "")

    def path(problem, pricing):
        log = lpkit.solve(problem, algorithm="primal", pricing=pricing, textbook=True).log
        return [(line.entering, line.leaving) for line in log if line.entering]

    problem, k = dict(check_models())[bland["model"]], int(bland["pivot"]) - 1
    mine, theirs = path(problem, "bland"), path(problem, "full")
    assert mine[:k] == theirs[:k] and mine[k] != theirs[k]
    assert bland["student"] == "brings in {} for {}".format(*mine[k])
    assert bland["reference"] == "brings in {} for {}".format(*theirs[k])
    assert 0 < int(bland["mark"]) < 50 and bland["right_answers"] == bland["solves"] == "24"
    causes = ["(dual)", "defines none", "SystemExit", "sys.exit", "SyntaxError"]
    for mark, cause in zip(marks.values(), causes, strict=True):
        assert mark["mark"] == "0" and cause in mark["fault"]


def test_bad_input_is_refused_before_any_marks(in_this_process, capsys):
    Path("reference.py").write_text(RULE.replace("> 0", "> 3"))
    command = ["grade", ".", "--reference", "reference.py:Rule"]
    assert main(command) == 2 and "no student" in capsys.readouterr().err
    Path("ada.py").write_text(RULE)
    assert main([*command, "--out", "ada.py"]) == 2 and "overwrite" in capsys.readouterr().err
    assert main(command) == 2 and "the reference fails" in capsys.readouterr().err
    assert not Path("marks.csv").exists()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="no file can have such a name")
def test_a_crash_costs_one_student_and_prints_nothing(capfd):
    crashing = RULE.replace("best = ", "print('noise'); __import__('os')._exit(3)  # ")
    compiled = RULE.replace("    def", "    @kernel\n    def").replace("NONE,", "NONE, kernel,")
    marks = marks_of({"a.py": crashing, "b\\é\n.py": compiled + "print('noise')"})
    assert "died with status 3" in marks["a.py"]["fault"] and marks["b\\é\n.py"]["mark"] == "100"
    assert "noise" not in "".join(capfd.readouterr())


def test_the_check_ends_a_loop_at_import(monkeypatch):
    monkeypatch.setattr(checking, "PATIENCE", 0.2)
    Path("loop.py").write_text("while True: pass")
    with pytest.raises(lpkit.StrategyError, match=r"could not be loaded.*no answer"):
        lpkit.rules.check("loop.py:Rule")
