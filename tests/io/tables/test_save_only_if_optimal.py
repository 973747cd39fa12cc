"""SAVE_ONLY_IF_OPTIMAL, from Python and from the command line."""

import pandas as pd
import pytest

import lpkit
from lpkit.cli import main

LIMIT = {"maxiter": 1, "presolver": "none"}


@pytest.mark.parametrize("name", ["diet", "start_integer"])
def test_an_optimum_is_saved(tmp_path, name):
    path = tmp_path / "variables.csv"
    solution = lpkit.solve(lpkit.example(name), primalout=path, save_only_if_optimal=True)
    assert list(pd.read_csv(path)._VALUE_) == pytest.approx(solution.x)


@pytest.mark.parametrize("name, options", [("diet", LIMIT), ("iis", {})])
def test_anything_else_leaves_the_files_alone(tmp_path, name, options):
    old, new, problem = tmp_path / "variables.csv", tmp_path / "rows.csv", lpkit.example(name)
    old.write_text("earlier")
    options = options | {"primalout": old, "dualout": new}
    with pytest.warns(lpkit.DataWarning, match="no data set was written"):
        lpkit.solve(problem, save_only_if_optimal=True, **options)
    assert old.read_text() == "earlier" and not new.exists()
    lpkit.solve(problem, **options)
    assert (len(pd.read_csv(new)), len(pd.read_csv(old))) == problem.A.shape


def test_it_needs_a_file():
    with pytest.raises(lpkit.OptionError, match="needs primalout or dualout"):
        lpkit.solve(lpkit.example("diet"), save_only_if_optimal=True)


def test_the_flag(tmp_path, capsys):
    path = tmp_path / "rows.csv"
    command = ["solve", "--save-only-if-optimal", str(lpkit.example_file("diet"))]
    assert main(command) == 2
    command += ["--dualout", str(path)]
    assert main([*command, "--maxiter", "1", "--presolver", "none"]) == 1
    assert "no data set was written" in capsys.readouterr().err and not path.exists()
    assert main(command) == 0 and path.exists()
