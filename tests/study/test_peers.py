import dataclasses
import importlib.metadata
import subprocess
import sys
import time
from importlib.util import find_spec

import numpy as np
import pytest

import lpkit
from lpkit.cli import main
from lpkit.study import Study, peers
from lpkit.study.generators import production
from lpkit.study.report import protocol
from tests.oracles import highs_with

SMALL = "builtin/production-small"
OPTIMUM = 155915.539173
# Maximise x + 2 y + 3 with x + y <= 3.5, beside a free row and a variable in no row.
TOY = lpkit.Problem(
    [1, 2, 0], [[1, 1, 0], [1, 0, 0]], -np.inf, [3.5, np.inf], sense="max", offset=3
)
EVERY = [
    pytest.param(kind, marks=pytest.mark.skipif(not find_spec(kind.package), reason="no package"))
    for kind in (peers.Highs, peers.Clp, peers.Glop, peers.Scip)
]


def compare(models, peer, **options):
    options = {"workers": 0, "progress": False} | options
    return lpkit.compare(models, strategies={"peer": peer}, **options)


def test_the_methods_do_not_give_a_peer_the_settings_of_lpkit():
    runs = compare(SMALL, peers.Highs, algorithm="dual", presolver="none").runs
    assert "In lpkit, presolve was none, scaling" in protocol.methods(runs)
    assert "presolve was" not in protocol.methods(runs[runs["strategy"] == "peer"])


@pytest.mark.parametrize("kind", EVERY)
def test_a_peer_finds_the_answers(kind):
    infeasible = dataclasses.replace(TOY, lower=2.0)
    unbounded = dataclasses.replace(TOY, c=[1, 2, 1])
    runs = compare([SMALL, TOY, infeasible, unbounded], kind()).runs
    assert runs["outcome"].tolist()[:2] == ["solved"] * 2
    assert runs["objective"].tolist()[:2] == pytest.approx([OPTIMUM, 10])
    assert runs["status"][2] in ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED")
    assert runs["status"][3] in ("UNBOUNDED", "INFEASIBLE_OR_UNBOUNDED")
    assert runs["iterations"][0] > 0 and (runs["time"] > 0).all()


@pytest.mark.parametrize("kind", EVERY)
def test_a_peer_answers_the_question_that_lpkit_does(kind):
    whole = dataclasses.replace(TOY, integer=True)
    assert compare(whole, kind(), relaxint=True).runs["objective"][0] == pytest.approx(10)
    assert compare(TOY, kind(), objsense="min").runs["objective"][0] == pytest.approx(3)
    run = compare(whole, kind(), maxtime=np.inf).runs.iloc[0]
    if kind in (peers.Highs, peers.Scip):
        assert (run["outcome"], run["objective"]) == ("solved", pytest.approx(9))
    else:
        assert run["outcome"] == "failed" and "relaxint" in run["notes"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", EVERY)
def test_the_time_limit_stops_a_peer_early(kind):
    model = production(40, 48, seed=3)
    whole, cut = (compare(model, kind(), maxtime=it).runs.iloc[0] for it in (60, 1e-4))
    assert (cut["outcome"], cut["status"]) == ("unfinished", "TIME_LIMIT_REACHED")
    assert whole["outcome"] == "solved" and cut["iterations"] < whole["iterations"]


def test_the_answer_of_a_function_is_checked():
    def by_highs(problem):
        highs = highs_with(problem)
        highs.run()
        problem.c[:] = 0  # its copy
        return peers.Answer("OPTIMAL", highs.getObjectiveValue())

    strategies = {
        "right": by_highs,
        "lpkit's": lpkit.solve,
        "off": lambda problem: peers.Answer("OPTIMAL", OPTIMUM + 1),
        "empty": lambda problem: peers.Answer("OPTIMAL"),
        "primal": lambda problem: peers.Answer("INFEASIBLE"),
        "broken": lambda problem: 1 / 0,
    }
    study = lpkit.compare(SMALL, strategies=strategies, workers=0, progress=False)
    assert study.runs["outcome"].tolist() == ["solved"] * 2 + ["wrong"] * 3 + ["failed"]
    assert np.isnan(study.ranking().loc["right", "iterations"])
    assert study.runs["options"].str.extract(r"algorithm=(\w+)")[0].nunique() == 6
    study.save("out", figures=[])


def test_the_time_of_a_function_includes_the_programs_that_it_runs():
    def delegate(problem):
        code = "import time\nwhile time.process_time() < 0.2: pass"
        subprocess.run([sys.executable, "-c", code], check=True)
        return peers.Answer("OPTIMAL", OPTIMUM)

    assert compare(SMALL, delegate, maxtime=0.1).runs["outcome"][0] == "unfinished"


@pytest.mark.slow
def test_a_function_that_never_returns_is_stopped():
    def hang(problem):
        time.sleep(1000 * (len(problem.c) == 3))
        return peers.Answer("OPTIMAL", OPTIMUM)

    runs = compare([TOY, SMALL], hang, maxtime=0.1, workers=1).runs
    assert runs["outcome"].tolist() == ["unfinished", "solved"]


@pytest.mark.parametrize(
    ("peer", "message"),
    [(peers.Highs(solvr="ipm"), "HiGHS refuses solvr"), (lambda problem: 1.0, "must return")],
)
def test_a_bad_peer_is_refused_before_any_run(peer, message):
    with pytest.raises(lpkit.OptionError, match=message):
        compare(SMALL, peer)


def test_a_missing_package_is_named(monkeypatch):
    def version(name):
        raise importlib.metadata.PackageNotFoundError(name)

    monkeypatch.setattr(importlib.metadata, "version", version)
    with pytest.raises(lpkit.OptionError, match=r"pip install .lpkit-solver\[clp\]"):
        compare(SMALL, peers.Clp())


@pytest.mark.slow
def test_the_command_adds_peers_to_its_grid():
    command = ["compare", SMALL, "--pricing", "devex", "--workers", "1", "--peers"]
    assert main([*command, "highs,highs(solver='ipm', presolve='off')"]) == 0
    labels = ["primal devex", "dual devex", "HiGHS", "HiGHS(solver='ipm', presolve='off')"]
    assert Study.load("results").runs["strategy"].tolist() == labels
    assert main([*command, "hihgs"]) == 2
