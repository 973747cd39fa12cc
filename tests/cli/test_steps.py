import io
import subprocess
import sys
from pathlib import Path

import pytest

import lpkit
from lpkit.cli import main
from tests.oracles import EXAMPLES

MODELS = Path(__file__).parents[1] / "models"
DIET = str(EXAMPLES / "diet_rhs.mps")


def test_each_step_is_shown(capsys):
    assert main(["steps", DIET]) == 0
    iterations = lpkit.solve(lpkit.read(DIET), textbook=True).iterations
    out = capsys.readouterr().out
    assert out.count("Tableau after") - 1 == out.count("Ratio test") == iterations
    assert "The objective is 9.174413." in out


@pytest.mark.parametrize(("form", "mark"), [("latex", r"\frac{"), ("html", "<table")])
def test_formats(form, mark, capsys):
    assert main(["steps", DIET, "--format", form, "--fractions"]) == 0
    assert mark in capsys.readouterr().out


def test_a_cycle_is_a_failure(capsys):
    model = str(MODELS / "cases/cycling_dantzig.mps")
    assert main(["steps", model, "--ratio-ties", "largest"]) == 1
    assert "The simplex is cycling" in capsys.readouterr().out


def test_the_student_is_asked(capsys, monkeypatch):
    answers = [":undo", "mi", "", ":undo", ":basis", ":what", "fat", "ch", "mi", ":run"]
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(answers) + "\n"))
    assert main(["steps", DIET, "--ask"]) == 0
    out = capsys.readouterr().out
    for text in (
        "nothing to undo",
        "mi is not a candidate",
        "ch cannot enter",
        "mi enters and fat",
    ):
        assert text in out
    assert "Basis after 3 iterations" in out


def test_the_end_of_input_stops_it(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n"))
    assert main(["steps", DIET, "--ask"]) == 1
    assert "Stopped after 1 " in capsys.readouterr().out


def test_a_figure(tmp_path, capsys):
    model, figure = tmp_path / "two.mps", tmp_path / "two.png"
    lpkit.write(lpkit.Problem([1, 2], [[1, 1]], 1, 2), model)
    assert main(["steps", str(model), "--plot", str(figure)]) == 0
    assert figure.read_bytes().startswith(b"\x89PNG")
    assert main(["steps", DIET, "--plot", str(figure)]) == 2
    assert "two variables" in capsys.readouterr().err


def test_a_solve_does_not_load_the_stepper():
    script = f"import sys, lpkit.cli as p; p.main(['solve', {DIET!r}]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "lpkit.solver.pipeline" in done.stdout
    assert "lpkit.classroom" not in done.stdout


@pytest.mark.parametrize(
    ("sense", "flags", "opening"),
    [
        ("Minimize", [], "dual simplex, phase II)"),
        ("Maximize", [], "primal simplex, phase I)"),
        ("Minimize", ["--objsense", "max"], "primal simplex, phase I)"),
        ("Maximize", ["--algorithm", "dual"], "dual simplex, phase I)"),
    ],
)
def test_the_duals_phase_one_is_shown_only_on_request(sense, flags, opening, tmp_path, capsys):
    model = tmp_path / "model.lp"
    model.write_text(f"{sense}\n 2 x + y\nSubject To\n x + y >= 2\n x + 2 y <= 6\nEnd\n")
    assert main(["steps", str(model), *flags]) == 0
    assert capsys.readouterr().out.splitlines()[0].endswith(opening)
