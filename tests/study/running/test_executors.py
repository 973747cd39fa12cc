"""One study, made in every way, and with every kind of death."""

import contextlib
import functools
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil
import pytest

import lpkit
from lpkit.base.plugins import class_from_file
from lpkit.study import Study
from lpkit.study.running import dispatch, executors, worker
from tests.study.sandbox import EXAMPLES, ROOT

pytestmark = pytest.mark.slow

HERE = Path(__file__).parents[1]
RULES = HERE / "own_rules.py"
MODELS = [str(EXAMPLES / "oil.mps"), "builtin/production-small", "builtin/assignment-small"]
SAME = ["model", "permutation", "strategy", "outcome", "iterations", "objective", "work"]
QUICK = {"algorithm": "primal", "progress": False}

SCRIPT = f"""
{RULES.read_text()}
import pathlib, lpkit
rules = ["devex", Sparse, Gated(pathlib.Path.cwd())]
lpkit.compare({MODELS}, algorithm="primal", pricing=rules, seeds=2, out="out")
"""


def study_in(folder, **where):
    rules = ["devex", f"{RULES}:Sparse", class_from_file(f"{RULES}:Gated")(folder)]
    return lpkit.compare(MODELS, pricing=rules, seeds=2, **QUICK, **where)


def assert_same(study, folder):
    serial = study_in(folder, workers=0)
    assert serial.runs["outcome"].tolist() == ["solved"] * 18
    pd.testing.assert_frame_equal(study.runs[SAME], serial.runs[SAME], check_exact=True)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gated_pids(folder):
    """Those of the worker and of its process, once a run waits at the gate."""
    wait_until(lambda: (folder / "pids").exists() and "\n" in (folder / "pids").read_text())
    return [int(pid) for pid in (folder / "pids").read_text().split()]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def started(cleanup, *words, **pipes):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    process = subprocess.Popen([sys.executable, *words], env=environment, text=True, **pipes)
    cleanup.enter_context(process)
    cleanup.callback(process.kill)
    return process


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


def kill_at_gate(folder, kill):
    (folder / "armed").touch()
    thread = threading.Thread(target=lambda: kill(*gated_pids(folder)), daemon=True)
    thread.start()
    return thread


def test_processes_give_the_serial_results_though_one_is_killed(tmp_path):
    kill_at_gate(tmp_path, lambda parent, child: os.kill(child, signal.SIGKILL))
    before = set(psutil.Process().children())
    study = study_in(tmp_path, workers=2)
    assert (tmp_path / "fired").exists() and set(psutil.Process().children()) <= before
    assert set(zip(study.runs.executor, study.runs.workers, strict=True)) == {("processes", 2)}
    assert_same(study, tmp_path)


def test_dask_gives_the_serial_results_though_a_worker_is_killed(tmp_path, cleanup):
    def dask(*address):
        words = ["-P", HERE / "loopback_dask.py", tmp_path, *address]
        return started(cleanup, *words, stdout=subprocess.PIPE)

    address = dask().stdout.readline().strip()
    workers = {process.pid: process for process in (dask(address), dask(address))}
    for process in workers.values():
        assert process.stdout.readline().startswith("tcp://127.0.0.1:")
    kill_at_gate(tmp_path, lambda parent, child: workers[parent].kill())
    study = study_in(tmp_path, scheduler=address, out="out")
    assert sorted(str(process.poll()) for process in workers.values()) == ["-9", "None"]
    assert set(study.runs.executor) == {"dask"} and set(study.runs.workers) == {1, 2}
    assert len((tmp_path / "out/study.jsonl").read_text().splitlines()) == 1 + 18
    assert_same(study, tmp_path)


def test_dask_ends_a_run_that_hangs_soon_after_its_limit(tmp_path, cleanup):
    def dask(*address):
        words = ["-P", HERE / "loopback_dask.py", tmp_path, *address]
        return started(cleanup, *words, stdout=subprocess.PIPE)

    dask(address := dask().stdout.readline().strip())
    rules = {"algorithm": "primal", "pricing": [f"{RULES}:Hanging", "devex"], "maxtime": 0.5}
    runs = lpkit.compare(EXAMPLES / "diet.mps", scheduler=address, **rules).runs
    assert runs["outcome"].tolist() == ["failed", "solved"]
    assert f"It was in allocate ({RULES}" in runs["notes"][0]


def test_dask_runs_a_local_package_and_stops_without_workers(
    tmp_path, cleanup, monkeypatch, capsys
):
    def dask(*address):
        words = ["-P", HERE / "loopback_dask.py", tmp_path, *address]
        return started(cleanup, *words, stdout=subprocess.PIPE)

    monkeypatch.setattr(executors, "SECONDS_WITHOUT_WORKERS", 0.1, raising=False)
    monkeypatch.setattr(sys, "path", sys.path[:])
    Path("own/toolbox").mkdir(parents=True)
    Path("own/toolbox/__init__.py").write_text("POWER = 2\n")
    rule = RULES.read_text().replace("** power", "** toolbox.POWER")
    Path("own/rules.py").write_text(f"import toolbox\n{rule}")
    rules = ["own/rules.py:Sparse", class_from_file(f"{RULES}:Gated")(tmp_path)]
    study = functools.partial(
        lpkit.compare, MODELS[1], algorithm="primal", pricing=rules, out="out"
    )
    address = dask().stdout.readline().strip()
    only_worker = dask(address)
    kill_at_gate(tmp_path, lambda parent, child: only_worker.kill())
    stopped = study(scheduler=address)
    assert stopped.runs["outcome"].tolist() == ["solved"] and stopped.interrupted
    assert "has no workers left" in str(stopped) and "All workers" in capsys.readouterr().err
    assert study(workers=0).runs["executor"].tolist() == ["dask", "serial"]


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_script_with_its_own_rules_is_killed_and_resumed(tmp_path, cleanup, stop):
    """The script has no `if __name__` guard."""
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "armed").touch()
    script, file = started(cleanup, "script.py"), tmp_path / "out/study.jsonl"
    _, child = gated_pids(tmp_path)
    with pytest.raises(lpkit.OptionError, match="another study is running"):
        study_in(tmp_path, workers=0, out="out")
    script.send_signal(stop)
    script.wait()
    wait_until(lambda: has_ended(child))
    kept = file.read_bytes()
    assert Study.load("out").interrupted and kept.count(b"\n") > 1
    file.write_bytes(kept + kept.splitlines()[1][:100])

    assert started(cleanup, "script.py").wait() == 0
    assert file.read_bytes().startswith(kept)
    assert len([json.loads(line) for line in file.read_text().splitlines()]) == 1 + 18
    assert_same(Study.load("out"), tmp_path)


def test_a_rule_that_kills_its_process_fails_once_and_for_all():
    grid = {"pricing": [f"{RULES}:Deadly", "devex"], "out": "out", **QUICK}
    study = lpkit.compare(MODELS[0], **grid)
    assert study.runs["outcome"].tolist() == ["failed", "solved"]
    assert "died of signal 9" in str(study) and not study.interrupted
    assert "Resumed: 2 of 2 runs" in lpkit.compare(MODELS[0], **grid).notes[0]


def test_a_run_that_hangs_is_ended(monkeypatch):
    monkeypatch.setattr(dispatch, "ATTEMPTS", 1)

    class Impatient(ThreadPoolExecutor):
        def submit(self, function, patience, call, *arguments):
            return super().submit(function, 1 if call is worker.perform else 300, call, *arguments)

    with Impatient(1) as executor:
        study = lpkit.compare(
            EXAMPLES / "diet.mps", pricing=f"{RULES}:Hanging", executor=executor, **QUICK
        )
    assert "no answer in 1 s" in study.runs["notes"][0]


def test_a_users_executor_gets_each_model_once_and_may_break():
    sent = []

    class Brittle(ThreadPoolExecutor):
        def submit(self, function, patience, call, *arguments):
            if call is worker.perform and arguments[0].content:
                sent.append(arguments[0].key)
                if len(sent) == 3:
                    raise BrokenExecutor
            return super().submit(function, patience, call, *arguments)

    with Brittle(1) as executor:
        study = lpkit.compare(MODELS, pricing=["full", "devex"], executor=executor, **QUICK)
    assert len(set(sent)) == 3 and set(study.runs["outcome"]) == {"solved"}
    assert study.runs["executor"].tolist() == ["Brittle"] * 4 + ["processes"] * 2
    assert "The Brittle broke" in str(study)


def test_an_executor_that_is_lost_leaves_a_study_to_resume():
    class Fading(ThreadPoolExecutor):
        def submit(self, function, patience, call, *arguments):
            if call is worker.perform and arguments[2] == 2:
                raise RuntimeError("shut down")
            if call is worker.perform and arguments[2] == 1:
                return super().submit(socket.inet_aton, "an error of the executor's")
            return super().submit(function, patience, call, *arguments)

    grid = {"pricing": "devex", "seeds": 3, "out": "out", **QUICK}
    with Fading(1) as executor:
        study = lpkit.compare(MODELS[0], executor=executor, **grid)
    assert study.runs["outcome"].tolist() == ["solved", "failed"]
    assert study.interrupted and "shut down" in str(study)
    runs = lpkit.compare(MODELS[0], workers=0, **grid).runs
    assert runs["executor"].tolist() == ["Fading", "serial", "serial"]


def test_a_callback_is_called_in_the_callers_process():
    lines = []
    study = lpkit.compare(MODELS[1], pricing="devex", callback=lines.append, **QUICK)
    assert len(lines) == study.runs["iterations"][0]


def test_a_rule_that_cannot_travel_is_refused():
    rule = class_from_file(f"{RULES}:Gated")(threading.Lock())
    with pytest.raises(lpkit.OptionError, match="workers=0"):
        lpkit.compare(MODELS[0], pricing=rule, **QUICK)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"workers": -1}, "workers must be"),
        ({"executor": "threads"}, "executor must be"),
        ({"workers": 0, "scheduler": "127.0.0.1:1"}, "only one"),
        ({"scheduler": ""}, "an address"),
        ({"restart": True}, "goes with out"),
    ],
)
def test_bad_places_to_run(where, message):
    with pytest.raises(lpkit.OptionError, match=message):
        lpkit.compare(MODELS[0], **where)
