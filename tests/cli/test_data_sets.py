"""Data sets, bases and conflicts on the command line."""

import json
import shutil

import pytest

from tests.cli.test_commands import DIET, lpkit  # noqa: F401
from tests.study.sandbox import EXAMPLES

# ruff: noqa: F811 (the imported fixture is an argument)


@pytest.mark.parametrize(
    "outputs, start",
    [
        ("--pout a,b.csv --dout d.csv", "--primalin a,b.csv --dualin d.csv --basis warmstart"),
        ("--basisout diet.bas", "--start diet.bas"),
    ],
)
def test_a_warm_start_from_files(lpkit, outputs, start):
    assert lpkit("solve", *outputs.split(), DIET)[0] == 0
    result = json.loads(lpkit("solve", *start.split(), EXAMPLES / "diet_rhs.mps", "--json")[1])
    assert (result["warm_start"], result["iterations"]) == ("used", 1)


def test_convert_there_and_back(lpkit, tmp_path):
    for source, target in [(DIET, "a.mps"), (DIET, "b.csv.xz"), ("b.csv.xz", "c.mps")]:
        assert lpkit("convert", source, target) == (0, "", "")
    assert (tmp_path / "a.mps").read_text() == (tmp_path / "c.mps").read_text()
    assert "OBJECTIVE=12.081337881" in lpkit("solve", "b.csv.xz")[1]
    assert lpkit("convert", DIET, "d.sas7bdat")[0] == 2


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--primalout gone/p.csv", "cannot write"),
        ("--basisout .", "folder"),
        ("--dualout d.xlsx", "suffix .csv"),
        ("--primalout diet.mps", "overwrite the model"),
        ("--primalout p.csv --dualout ./p.csv", "same file"),
    ],
)
def test_a_bad_destination_is_refused_before_the_solve(lpkit, tmp_path, words, cause):
    shutil.copy(DIET, tmp_path)
    status, out, err = lpkit("solve", "diet.mps", *words.split())
    assert (status, out) == (2, "") and cause in err
    assert [path.read_text() for path in tmp_path.iterdir()] == [DIET.read_text()]


def test_the_conflict_is_printed(lpkit):
    status, out, err = lpkit("solve", EXAMPLES / "iis.mps", "--iis", "--basisout", "iis.bas")
    assert status == 0 and "no basis was written" in err
    assert out.splitlines()[-5:] == [
        "Irreducible Infeasible Set",
        "  con1: x1 + x2 >= 10",
        "  con2: x1 + x3 <= 4",
        "  con3: x2 + x3 <= 5",
        "  x3 >= 0",
    ]
    assert lpkit("solve", EXAMPLES / "iis_repaired.mps", "--iis")[0] == 0


def test_printlevel(lpkit):
    assert lpkit("solve", DIET, "--printlevel", "0", "--loglevel", "none") == (0, "", "")
    _, out, err = lpkit("solve", DIET, "--printlevel", "2", "--json")
    assert json.loads(out)["var_status"]["mi"] == "B" and "Problem Statistics" in err
