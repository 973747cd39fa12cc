"""`lpkit compile` leaves nothing for a later run to compile."""

import subprocess
import sys

import pytest

from tests.oracles import EXAMPLES


@pytest.mark.slow
def test_no_algorithm_compiles_afterwards():
    def lpkit(*words):
        command = [sys.executable, "-m", "lpkit", *words]
        return subprocess.run(command, capture_output=True, text=True, check=True)

    assert "kernels are ready" in lpkit("compile").stdout
    for model, algorithm in (("oil", "concurrent"), ("start_integer", "primal")):
        path = EXAMPLES / f"{model}.mps"
        assert lpkit("solve", path, "--algorithm", algorithm, "--nthreads", "4").stderr == ""
