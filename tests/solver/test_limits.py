"""Limits and Ctrl-C reach every phase of a solve."""

import signal
import subprocess

import numpy as np
import pytest

import lpkit
from lpkit.core.log import user_units
from lpkit.core.lp_data import minimisation_of
from lpkit.core.monitor import SECOND_CTRL_C, CtrlC, Monitor, Stopped
from lpkit.core.options import parse_options
from lpkit.methods.simplex import solver, state
from lpkit.methods.simplex.plugins.pivot_rules import cleanup_method
from lpkit.numerics.linalg import dissection
from lpkit.presolve.transforms import ModelTransforms
from tests import oracles


@pytest.fixture
def ctrl_c():
    """A callback that presses it, once in each solve."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda line: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def test_a_second_ctrl_c_stops_a_loop_of_solves(ctrl_c, capsys):
    problem = oracles.covering_problem(30, 40)
    assert lpkit.solve(problem, callback=ctrl_c).status == "ABORTED"
    assert "Press it again within 5 seconds" in capsys.readouterr().err
    with pytest.raises(KeyboardInterrupt):
        lpkit.solve(problem, callback=ctrl_c)


def test_a_much_later_ctrl_c_is_a_first_one(ctrl_c):
    problem = oracles.covering_problem(30, 40)
    for _ in range(2):
        assert lpkit.solve(problem, callback=ctrl_c).status == "ABORTED"
        CtrlC.last_time -= SECOND_CTRL_C


@pytest.mark.parametrize("algorithm", ["dual", "interiorpoint", "network", "decomp", "integer"])
def test_a_limit_at_any_look_at_the_clock_ends_the_solve(algorithm, monkeypatch):
    problem, options = oracles.covering_problem(60, 90), {"algorithm": algorithm}
    if algorithm == "integer":
        problem.integer[:3], options = True, {}
    looks = 0

    def reason_to_stop(monitor):
        nonlocal looks
        looks -= 1
        return lpkit.Status.TIME_LIMIT_REACHED if looks < 0 else None

    monkeypatch.setattr(Monitor, "reason_to_stop", reason_to_stop)
    for allowed in range(2 if algorithm in ("dual", "network") else 12):
        looks = allowed
        solution = lpkit.solve(problem, **options)
        assert solution.status.startswith("TIME_LIM") and len(solution.x) == 90


def test_presolve_pauses_without_changing_its_result(monkeypatch):
    """Each of these rows is a bound, and there are more than one batch takes."""
    size, looks = 100_000, []
    problem = lpkit.Problem(np.ones(size), oracles.sparse.eye_array(size), 2, np.inf)
    monkeypatch.setattr(Monitor, "stop_if_due", lambda monitor: looks.append(monitor.times.copy()))
    assert lpkit.solve(problem).objective == 2 * size
    assert sum("presolve" not in times for times in looks) > 3
    monkeypatch.undo()
    stopped = lpkit.solve(problem, maxtime=1e-6)
    assert stopped.status == "TIME_LIMIT_REACHED" and "simplex" not in stopped.times


def grid(side):
    line = oracles.sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(side, side))
    graph = oracles.sparse.csr_array(oracles.sparse.kronsum(line, line))
    return graph.indptr, graph.indices, 0


def test_metis_gives_the_same_order_in_a_process_of_its_own(monkeypatch):
    here = dissection.dissection_order(*grid(30), bool)
    monkeypatch.setattr(dissection, "LARGE", 0)
    monkeypatch.setattr("pymetis.nested_dissection", None)
    assert list(dissection.dissection_order(*grid(30), bool)) == list(here)


def test_a_limit_ends_that_process(monkeypatch):
    started, start = [], subprocess.Popen

    def stop_once_started():
        if started:
            raise Stopped(lpkit.Status.ABORTED)

    monkeypatch.setattr(dissection, "LARGE", 0)
    monkeypatch.setattr("lpkit.base.child.PROGRAM", "import time; time.sleep(600)")
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[0]
    )
    with pytest.raises(Stopped):
        dissection.dissection_order(*grid(5), stop_once_started)
    assert started[0].returncode is not None


def probing_solver():
    problem, options = oracles.covering_problem(60, 90), parse_options({})
    transforms = ModelTransforms(
        minimisation_of(problem), user_units(problem), options, Monitor(options, 60)
    )
    return solver.SimplexSolver().load(transforms, [cleanup_method("dual")])


def test_the_plain_iterations_of_a_node_pause_without_changing_their_path(monkeypatch):
    whole = probing_solver()
    assert whole.probe(np.inf, 1000) == state.OPTIMAL
    monkeypatch.setattr(solver, "BATCH_WORK", 1)
    paused = probing_solver()
    assert paused.probe(np.inf, 1000) == state.OPTIMAL
    assert list(paused.lp.basic) == list(whole.lp.basic)
    assert paused.monitor.counts == whole.monitor.counts
    assert probing_solver().probe(np.inf, 7) == state.ITERATION_LIMIT


def test_a_limit_stops_the_plain_iterations_of_a_node(monkeypatch):
    monkeypatch.setattr(solver, "BATCH_WORK", 1)
    probing = probing_solver()
    monitor = probing.monitor
    with monitor.called_off_by(lambda work: monitor.iterations >= 5), pytest.raises(Stopped):
        probing.probe(np.inf, 1000)
    assert monitor.iterations == 5
