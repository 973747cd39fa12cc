"""The scripts that measure speed run, check what they time, and do their sums rightly."""

import subprocess
import sys

import pandas as pd
import pytest

from experiments import exact, peers
from tests.oracles import MODELS, collection_file

pytestmark = pytest.mark.slow


def test_peers_writes_a_verified_row_for_each_solver(tmp_path):
    collection_file("e226")  # its objective has a constant
    arguments = ["netlib", "--models", "afiro", "e226", "--peers", "highs-dual", "highs-primal"]
    assert peers.main([*arguments, "--out", str(tmp_path)]) == 0
    table = pd.read_csv(tmp_path / "runs.csv")
    assert set(table.outcome) == {"solved"}
    assert list(table.objective) == pytest.approx([-464.753143] * 3 + [-11.638929] * 3)


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
def test_growth_compares_two_sizes():
    collection_file("afiro")
    command = [sys.executable, "-m", "experiments.growth", "--periods", "4", "--model", "afiro"]
    lines = subprocess.check_output(command, text=True, cwd=MODELS.parents[1]).splitlines()
    assert lines[1].startswith("nonzeros") and 9 < float(lines[1].split()[-1]) < 11
    assert lines[-1].startswith("peak memory") and float(lines[-1].split()[-1]) > 10


def test_exact_checks_the_optima_that_it_times(tmp_path, capsys):
    arguments = [str(collection_file("afiro")), "--optima", str(optima := tmp_path / "optima.csv")]
    optima.write_text("afiro,-406659/875\n")
    exact.main(arguments)
    assert "Of 1 models: lpkit 1 checked 1" in capsys.readouterr().out
    optima.write_text("afiro,-464.75314285714285714\n")
    with pytest.raises(SystemExit, match="known optimum"):
        exact.main(arguments)
