import builtins
import json
import os
import re
import shutil
import subprocess
import symtable
import sys
import zipfile
from pathlib import Path

import pytest

from lpkit.cli import main
from lpkit.cli.lessons import SOURCES
from tests.study.sandbox import ROOT

pytestmark = pytest.mark.slow

# For each lesson, what its text says, and the output that bears it out.
CLAIMS = {
    "1-modelling": {
        "3 doors and 4 windows, with a profit of 29": "3 doors, 4 windows, profit 29",
        "9 pieces makes the shop's model infeasible": "INFEASIBLE",
    },
    "2-simplex": {
        "smallest ratio is 6": r"exceeds the 6 of metal",
        "raises the profit to 18": "objective 0 5 -3 0 0 18",
        "After 3 pivots": "Dictionary after 3 iterations",
        "profit is 29 less": r"z = 29 - 1/4 wood \(S\) - 3/2 glass",
        "starts at 10": "w = 10 ",
    },
    "3-degeneracy": {
        "the optimum, 7": r"degenerate\. Optimum: 7\.0",
        "first basis after 6 pivots": "cycle: 6",
        "model in 6 pivots": "OPTIMAL after 6 pivots",
    },
    "4-duality": {
        "both are 29": "primal 29, dual 29",
        "0, 1/4 and 3/2": "objective 0 0 0 -1/4 -3/2 29",
        "plainly false": "sum: 0 <= -",
    },
    "5-sensitivity": {
        "worth 1.5, provided that the workshop has between 12 and 24": "glass 18.0 1.50 12.0 24.0",
        "from 29 to 32": "20 hours: profit 32, predicted 32",
        "only 38": "24 hours: profit 38, predicted 38 30 hours: profit 38",
        "an hour less costs 1.5, and an hour more earns nothing": r"glass 24.0 1.50* -?0.0",
        "between 0 and 10/3": "doors 3.0 3.0 0.0 3.333",
        "worth 3.5": "worth 3.5",
    },
    "6-interior-point": {
        "1 - 10 = -9": r"d\[v\(windows\)\] -9 ",
        "closes in on 29": r" 29 29 0 \(3, 4\) OPTIMAL",
        "takes the most iterations": r"shortstep: [5-9]\d iterations.* affinescaling: 1\d it",
        "ends between them": "is inside the edge .* is a vertex",
        "grows very slowly": r"160 variables: \d{3} pivots, 1?\d interior",
    },
    "7-integers": {
        "(3.11, 2.56)": r"relaxation: \[3.11 2.56\]",
        "18, at (2, 3)": r"integer: \[2. 3.\]",
        "4x + 2y \\le 17": r"cut1: 4 x \+ 2 y <= 17",
        "After 4 cuts": "OPTIMAL after 4 cuts",
        "takes 7 nodes": r" 7 nodes .* 40 \(5, 0\) integer",
        "only 5 nodes": " 5 nodes with tightening",
    },
    "8-your-own-rule": {
        "takes 511 pivots": r"dantzig \[7, 63, 511\]",
        "takes only one": r"Last\(\) \[1, 1, 1\]",
        "more than twice": r"Last takes [2-9]\.\d times",
    },
    "10-your-own-update": {
        "takes the same pivots as": r"forresttomlin: (\d+ pivots, \S+ \S+) Etas\(\): \1",
        "still ends at the right optimum": r"objective (\S+) Forgetful\(\): objective \1 The two",
        "about in proportion": r"every 10 pivots: [23]\d\d .* every 40 pivots: 1[0-3]\d\d ",
    },
    "11-your-own-interior-step": {
        "beats each of these values": r"saves [1-9]\d* iterations",
    },
}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the project, with its wheel in `dist`."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    shutil.copytree(
        ROOT / "lpkit", folder / "lpkit", ignore=shutil.ignore_patterns("__pycache__", ".*")
    )
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], check=True, capture_output=True, cwd=folder)
    return folder


def test_the_wheel_holds_the_whole_package_and_the_command(source):
    package = {path.relative_to(source).as_posix() for path in source.glob("lpkit/**/*.*")}
    (path,) = source.glob("dist/lpkit_solver-*.whl")
    with zipfile.ZipFile(path) as wheel:
        names = set(wheel.namelist())
        (entry_points,) = (name for name in names if name.endswith("entry_points.txt"))
        assert b"lpkit = lpkit.cli:main" in wheel.read(entry_points)
    assert {"lpkit/study/collections/catalog.csv", "lpkit/typeset/fragment.html"} <= package
    assert {name for name in names if ".dist-info/" not in name} == package


def cells_of(path):
    return json.loads(Path(path).read_text())["cells"]


def test_the_lessons_run_from_the_wheel_and_show_what_they_say(source):
    site, course = Path("site").resolve(), Path("course")
    shutil.unpack_archive(*source.glob("dist/*.whl"), site, "zip")
    for kernels in ROOT.glob("lpkit/__pycache__/kernels-*"):
        shutil.copytree(kernels, site / kernels.relative_to(ROOT))
    course.mkdir()

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output([sys.executable, *arguments], cwd=course, env=environment)

    assert str(site) in python("-c", "import lpkit; print(lpkit.__file__)").decode()
    python("-m", "lpkit", "lessons", "--answers")  # these hold all of the students' cells
    python(Path(__file__).with_name("run_notebooks.py"))
    assert len(list(course.glob("*.txt"))) == len(list(SOURCES.glob("*.py")))
    for name, claims in CLAIMS.items():
        cells = cells_of(course / f"{name}-answers.ipynb")
        prose = [cell["source"] for cell in cells if cell["cell_type"] == "markdown"]
        shown = " ".join((course / f"{name}-answers.txt").read_text().split())
        for said, output in claims.items():
            assert said in " ".join(" ".join(prose).split())
            assert re.search(output, shown), (name, said, shown)


def undefined_names(script):
    """The global names that it reads and never sets."""
    module = symtable.symtable(script, "lesson", "exec")
    known = {s.get_name() for s in module.get_symbols() if s.is_assigned() or s.is_imported()}
    scopes, read = [module], set()
    for scope in scopes:
        scopes += scope.get_children()
        read |= {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
    return read - known - set(dir(builtins))


def test_a_students_copy_is_the_instructors_without_the_answers(capsys):
    assert main(["lessons"]) == 0
    paths = capsys.readouterr().out.split()
    assert [int(path.split("-")[0]) for path in paths] == list(range(1, 12))
    assert main(["lessons", "--answers"]) == 0
    for path in paths:
        ours, theirs = cells_of(path), cells_of(path.replace(".ipynb", "-answers.ipynb"))
        assert ours == [cell for cell in theirs if not cell["metadata"]]
        asked, whole = ("\n".join(cell["source"] for cell in cells) for cells in (ours, theirs))
        assert "**Answer" not in asked
        exercises = re.findall(r"(?m)^\d\. ", asked.partition("## Exercises")[2])
        assert whole.count("**Answer") >= len(exercises) + asked.count("**Exercise") > 0, path
        code = "\n".join(cell["source"] for cell in ours if cell["cell_type"] == "code")
        assert not undefined_names(code), path


def test_a_students_notebook_is_kept_and_a_deleted_one_comes_back(capsys):
    assert main(["lessons", "my/course"]) == 0
    worked, deleted = sorted(Path("my/course").iterdir())[:2]
    fresh = deleted.read_text()
    worked.write_text("my work")
    deleted.unlink()
    assert main(["lessons", "my/course"]) == 0
    assert (worked.read_text(), deleted.read_text()) == ("my work", fresh)
    assert f"{worked} is already there, and is kept" in capsys.readouterr().out
    assert main(["lessons", str(worked)]) == 2
