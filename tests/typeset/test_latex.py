"""The LaTeX of the stepper's tables and of studies, compiled where pdfLaTeX is installed."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import lpkit
from lpkit.study.report.tables import as_table
from lpkit.typeset.markup import SYMBOLS, latex_escaped
from lpkit.typeset.table import as_booktabs

NAMES = ["a_b^c~", "[1]", "*#$%&{}\\", 'x--y"?`<>|', "é", "".join(SYMBOLS)]


def test_text_keeps_its_spelling():
    assert latex_escaped("a--b_λ≤Ω") == r"a-{}-b\_$\lambda$$\le$$\Omega$"


def has_package(name):
    if not (shutil.which("pdflatex") and shutil.which("kpsewhich")):
        return False
    return subprocess.run(["kpsewhich", f"{name}.sty"], capture_output=True).returncode == 0


def compiled(body, packages, folder):
    if not all(map(has_package, ["graphicx", *packages])):
        pytest.skip("pdfLaTeX or one of its packages is not installed")
    preamble = "".join(rf"\usepackage{{{name}}}" for name in packages)
    text = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    (folder / "page.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.parametrize("packages", [[], ["graphicx"]])
def test_tables_compile_and_fit_with_graphicx(packages, tmp_path):
    problem = lpkit.Problem(np.ones(6), [np.arange(1, 7) / 7], 1, np.inf, var_names=NAMES)
    stepper = lpkit.Stepper(problem)
    tables = [stepper.tableau(fractions=True), stepper.basis(), stepper.ratio_test()]
    stepper.run()
    body = "\n".join(table.latex() for table in [*tables, stepper.candidates()])
    assert ("Overfull" in compiled(body, packages, tmp_path)) == (not packages)


@pytest.mark.parametrize("copies", [1, 30])
def test_a_studys_table_stays_on_its_pages(copies, tmp_path):
    body = as_booktabs(as_table(pd.DataFrame({"model": NAMES * copies, "iterations": 7})))
    assert "Overfull" not in compiled(body, ["booktabs", "longtable", "graphicx"], tmp_path)
