"""The scripts that measure speed run, check what they time, and do their sums rightly."""

import subprocess
import sys

import pandas as pd
import pytest

from experiments import peers
from tests.oracles import MODELS, collection_file

pytestmark = pytest.mark.slow


def test_peers_writes_a_verified_row_for_each_solver(tmp_path, capsys):
    collection_file("e226")  # its objective has a constant
    target = tmp_path / "peers.csv"
    arguments = ["netlib", "--models", "afiro", "e226", "--peers", "highs-dual", "highs-primal"]
    assert peers.main([*arguments, "--csv", str(target)]) == 0
    table = pd.read_csv(target)
    assert len(table) == 6 and table.verified.all()
    assert list(table.objective) == pytest.approx([-464.753143] * 3 + [-11.638929] * 3)
    assert "Slower than highs-primal" in capsys.readouterr().out


def test_a_wrong_or_unfinished_run_is_charged_the_limit():
    solvers = {
        "lpkit": lambda path, limit: (0.09, True, 5.0, 7),
        "quick": lambda path, limit: (0.03, True, 5.0, 7),
        "wrong": lambda path, limit: (0.01, True, 5.1, 7),
        "stopped": lambda path, limit: (0.01, False, 5.0, 7),
    }
    table = pd.DataFrame(peers.race(solvers, None, 5.0, 60.0)).assign(model="toy")
    assert list(table.seconds) == [0.09, 0.03, 60, 60]
    summary = peers.summary(table)
    assert "Slower than quick on 1: toy 3.00x" in summary
    assert "Slower than wrong on 0" in summary and "Not verified: wrong on toy" in summary


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
def test_growth_compares_two_sizes():
    collection_file("afiro")
    command = [sys.executable, "-m", "experiments.growth", "--periods", "4", "--model", "afiro"]
    lines = subprocess.check_output(command, text=True, cwd=MODELS.parents[1]).splitlines()
    assert lines[1].startswith("nonzeros") and 9 < float(lines[1].split()[-1]) < 11
    assert lines[-1].startswith("peak memory") and float(lines[-1].split()[-1]) > 10
