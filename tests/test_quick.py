"""The quick suite: one use of each part that depends on the system, the processor or Numba.

It needs only pytest, so that it can judge an installation. SciPy's HiGHS is the oracle.
"""

import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse

import lpkit
from lpkit.base.clock import cpu_time
from lpkit.cli.precompile import all_kernels
from lpkit.rules import NONE, PrimalRule, kernel
from lpkit.study.journal import locked


def packing(rows=150, integer=False):
    rng = np.random.default_rng(0)
    A = rng.integers(1, 9, (rows, 2 * rows)) * (rng.random((rows, 2 * rows)) < 0.3)
    c, sides = -rng.integers(1, 9, 2 * rows), A.sum(axis=1) * 0.7
    marks = np.full(2 * rows, integer)
    bounds = (optimize.Bounds(0, 3), optimize.LinearConstraint(A, ub=sides))
    optimum = optimize.milp(c, integrality=marks, bounds=bounds[0], constraints=bounds[1]).fun
    return lpkit.Problem(c, sparse.csc_array(A), -np.inf, sides, 0, 3, integer=marks), optimum


@pytest.mark.parametrize(
    "options",
    [{}, {"algorithm": "primal"}, {"algorithm": "ip", "nthreads": 2}, {"algorithm": "network"}],
    ids=str,
)
def test_each_algorithm_finds_the_optimum(options):
    problem, optimum = packing()
    solution = lpkit.solve(problem, **options)
    assert solution.status == "OPTIMAL" and solution.objective == pytest.approx(optimum)


def test_an_integer_program():
    problem, optimum = packing(8, integer=True)
    assert lpkit.solve(problem).objective == pytest.approx(optimum)


def test_the_kernels_to_compile_are_found_without_any_extra():
    assert "lpkit.methods.simplex.dual.dual_batch" in [kernel.name for kernel in all_kernels()]


def test_the_clocks_resolve_a_small_solve():
    start = cpu_time()
    while (now := cpu_time()) == start:
        pass
    assert now - start < 0.01
    assert min(lpkit.solve(packing()[0], profile=True).kernel_times.values()) > 0


def test_a_file_with_a_foreign_name_is_written_and_read(tmp_path):
    problem = lpkit.Problem([1, 2], [[1, 1]], 3, np.inf, var_names=["größe", "λ"])
    lpkit.write(problem, path := tmp_path / "mödel.mps.gz")
    assert list(lpkit.read(path).var_names) == ["größe", "λ"]
    command = [sys.executable, "-m", "lpkit", "solve", path]
    assert b"Objective = 3" in subprocess.run(command, capture_output=True, check=True).stdout


class InPython(PrimalRule):
    def choose(self, lp):
        return max(np.flatnonzero(lp.dual_violation), default=NONE)


class Compiled(PrimalRule):
    @kernel
    def choose(self, lp):
        for j in range(lp.variables - 1, -1, -1):
            if lp.dual_violation[j] > 0:
                return j
        return NONE


class OutOfBounds(PrimalRule):
    @kernel
    def choose(self, lp):
        return int(lp.dual_violation[lp.variables])


def test_a_rule_of_ones_own_runs_compiled_or_not_and_its_fault_is_named():
    problem, optimum = packing(12)
    runs = [
        lpkit.solve(problem, algorithm="primal", pricing=rule()) for rule in (InPython, Compiled)
    ]
    assert runs[0].iterations == runs[1].iterations > 0
    assert runs[1].objective == pytest.approx(optimum)
    with pytest.raises(lpkit.StrategyError, match=r"OutOfBounds.*out of bounds"):
        lpkit.solve(problem, algorithm="primal", pricing=OutOfBounds())


def test_ctrl_c_ends_a_solve():
    solution = lpkit.solve(packing()[0], callback=lambda _: signal.raise_signal(signal.SIGINT))
    assert solution.status == "ABORTED"


def test_compare_runs_in_workers_and_writes_its_report(tmp_path):
    for rows in (20, 30):
        lpkit.write(packing(rows)[0], tmp_path / f"{rows}.mps")
    flags = ["--algorithm", "primal,dual", "--pricing", "devex", "--workers", "1", "--out", "study"]
    command = [sys.executable, "-m", "lpkit", "compare", "20.mps", "30.mps", *flags]
    subprocess.run(command, cwd=tmp_path, check=True)
    runs = pd.read_csv(tmp_path / "study/runs.csv")
    assert list(runs.status) == ["OPTIMAL"] * 4 and (runs.time > 0).all()
    assert (tmp_path / "study/report.html").stat().st_size > 1000


def test_one_study_keeps_out_another(tmp_path):
    with locked(tmp_path), pytest.raises(lpkit.OptionError, match="another"), locked(tmp_path):
        pass
    with locked(tmp_path):
        pass
    assert {path.name for path in tmp_path.iterdir()} <= {".lpkit-lock"}
