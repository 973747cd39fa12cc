import dataclasses
import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from lpkit.classroom.stepping.stepper import OPTIONS as STEPPING_OPTIONS
from lpkit.cli import main
from lpkit.core.options import TABLE
from lpkit.study.collections import models
from tests.study.sandbox import CASES, EXAMPLES, ROOT

DIET = EXAMPLES / "diet.mps"
ONE_RULE = ("--algorithm", "dual", "--pricing", "devex")


@pytest.fixture
def lpkit(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return status, out, re.sub("lpkit: compiling kernels.*\n", "", err)  # said on a cold cache

    return run


def process(*words, **streams):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *words], env=environment, text=True, **streams)


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_solve_prints_the_log_and_the_summaries(lpkit):
    status, out, err = lpkit("solve", DIET)
    assert (status, err) == (0, "")
    assert out.index("Iteration") < out.index("Problem Summary") < out.index("12.081337881\n\n")
    assert lpkit("solve", DIET, "--loglevel", "none")[1].split()[:2] == ["Problem", "Summary"]


def test_the_summary_shows_the_sense_that_was_solved(lpkit):
    assert "Maximization" in lpkit("solve", DIET, "--objsense", "max")[1]


def test_json_is_alone_on_stdout(lpkit):
    status, out, err = lpkit("solve", DIET, "--json", "--loglevel=moderate")
    result = strict_json(out)
    assert (status, result["status"]) == (0, "OPTIMAL")
    assert result["objective"] == pytest.approx(12.081337881)
    assert result["x"]["fi"] == pytest.approx(0.5)
    assert "Iteration" in err


@pytest.mark.parametrize(
    ("words", "verdict", "exit_status"),
    [
        ([EXAMPLES / "iis.mps"], "INFEASIBLE", 0),
        ([CASES / "unb_no_rows.mps"], "UNBOUNDED", 0),
        ([DIET, "--textbook", "--maxiter", "1"], "ITERATION_LIMIT_REACHED", 1),
        (["--relax", EXAMPLES / "start_integer.mps"], "OPTIMAL", 0),
    ],
)
def test_exit_statuses(lpkit, words, verdict, exit_status):
    status, out, _ = lpkit("solve", "--json", *words)
    assert (status, strict_json(out)["status"]) == (exit_status, verdict)
    assert verdict in lpkit("solve", *words)[1]


@pytest.mark.parametrize(
    "words",
    [
        ["--algorithm", "primal", "--pricing", "full", "--ratio-test", "harris", DIET],
        [DIET, "--SOLVER=PS", "--pricetype", "Dantzig", "--ratio_test=harris"],
        ["--sol", "ps", "--pricing=full", "--ratio-test=harris", "--textbook", "off", "--", DIET],
    ],
)
def test_spellings_of_flags(lpkit, words):
    result = strict_json(lpkit("solve", "--json", *words)[1])
    ran = [result[name] for name in ("algorithm", "pricing", "ratio_test")]
    assert ran == ["primal", "full", "harris"]


DATA_SET_OPTIONS = ("primalout", "dualout", "save_only_if_optimal")
"""A comparison refuses them, since each run would overwrite the files of the one before."""


@pytest.mark.parametrize(
    ("command", "offered"),
    [
        ("solve", TABLE.keys() - {"callback", "executor"}),
        ("compare", TABLE.keys() - {"callback", "executor", *DATA_SET_OPTIONS}),
        ("steps", set(STEPPING_OPTIONS)),
    ],
)
def test_help_lists_the_options_that_the_command_takes(capsys, command, offered):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    words = capsys.readouterr().out.replace(",", " ").split()
    assert {name for name in TABLE if f"--{name.replace('_', '-')}" in words} == offered


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "command"),
        (["solve"], "FILE"),
        (["solve", "missing.mps", "--json"], "missing.mps"),
        (["solve", "."], "."),
        (["solve", CASES / "bad_nan_cost.mps"], "bad_nan_cost.mps"),
        (["solve", DIET, DIET], "unexpected"),
        (["solve", "--prizing", "devex", DIET], "did you mean --pricing"),
        (["solve", DIET, "--maxtime", "-1"], "positive"),
        (["solve", DIET, "--pricing"], "devex"),
        (["solve", DIET, "--seed", "1", "--seed", "2"], "one value"),
        (["solve", DIET, "--algorithm", "dual", "--pricing", "hybrid"], "hybrid"),
        (["solve", EXAMPLES / "start_integer.mps", "--iis"], "relaxint"),
        (["compare", "netlb"], "netlib"),
        (["compare", DIET, "--out", DIET / "below"], "cannot write"),
        (["compare", "--pricing", "devex,devx"], "devx"),
        (["data", "netlb"], "netlib"),
    ],
)
def test_bad_input_gets_one_message(lpkit, tmp_path, words, cause):
    status, out, err = lpkit(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert list(tmp_path.iterdir()) == []


def test_a_warning_is_one_plain_line(lpkit):
    status, _, err = lpkit("solve", CASES / "dialect_negative_up.mps")
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("lpkit: warning: ")
    assert ".py" not in err


def test_a_closed_pipe_gives_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    done = process("-m", "lpkit", "solve", DIET, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 1
    assert "Error" not in done.stderr


def test_solve_loads_no_library_that_it_does_not_use():
    script = "import sys, lpkit.cli; lpkit.cli.main(); print(*sys.modules)"
    loaded = process("-c", script, "solve", DIET, capture_output=True).stdout.split()
    assert "lpkit.solver.pipeline" in loaded
    assert not {"pandas", "matplotlib", "requests", "rich", "urllib3"} & set(loaded)


def test_compare_downloads_ranks_and_draws(lpkit, server, tmp_path):
    status, out, err = lpkit("compare", "--pricing", "full", "devex", "--algorithm=primal,dual")
    assert status == 0
    assert "2 models from netlib" in out
    assert "[8/8] flow: dual devex" in err
    assert pd.read_csv("results/runs.csv")["outcome"].tolist() == ["solved"] * 8
    assert len(list(tmp_path.glob("results/*.png"))) == 6


def test_a_wrong_answer_fails_the_command(lpkit, server):
    server.entries[0] = dataclasses.replace(server.entries[0], objective=1.0)
    status, out, _ = lpkit("compare", "netlib/diet", *ONE_RULE, "netlib/flow", "--maxtime", "9")
    assert status == 1
    assert "WRONG" in out
    assert pd.read_csv("results/runs.csv")["outcome"].tolist() == ["wrong", "solved"]


def test_without_data_or_network_only_the_default_falls_back(lpkit, monkeypatch, tmp_path):
    status, _, err = lpkit("compare", "netlib")
    assert (status, list(tmp_path.iterdir())) == (1, [])
    assert "refused" in err
    monkeypatch.setattr(models, "RECIPES", {"kleeminty-8": models.RECIPES["kleeminty-8"]})
    status, out, err = lpkit("compare", *ONE_RULE)
    assert status == 0
    assert "Netlib is not available" in err
    assert "1 model from builtin (generated, not Netlib)" in out
    assert pd.read_csv("results/runs.csv")["collection"].tolist() == ["builtin"]


def test_data_downloads_and_verifies(lpkit, server, tmp_path):
    status, out, _ = lpkit("data", "NETLIB")
    assert status == 0
    assert f"2 models verified in {tmp_path / 'cache/data/netlib'}" in out
    shutil.copy(DIET, tmp_path / "cache/data/netlib/flow.mps")
    status, _, err = lpkit("data", "netlib")
    assert status == 2
    assert "flow.mps: its SHA-256" in err


def test_the_interior_point_reports_both_stages(lpkit):
    words = ("solve", DIET, "--algorithm", "ip", "--kkt", "direct", "--dualitygap", "1e-8")
    status, out, _ = lpkit(*words)
    assert status == 0 and "Iterations2" in out and "Complementarity" in out
    assert "Pricing" not in out and "Iterations2" not in lpkit("solve", DIET)[1]
    result = strict_json(lpkit(*words, "--crossover", "false", "--json")[1])
    assert result["iterations"] > result["iterations2"] == 0 and result["duality_gap"] <= 1e-8
    assert result["objective"] == pytest.approx(12.081337881)


def test_compare_takes_the_interior_points_flags(lpkit):
    status, out, _ = lpkit("compare", DIET, "--algorithm", "dual,ip", "--kkt", "qmr", "direct")
    assert status == 0 and "interiorpoint kkt=direct" in out
    assert len(pd.read_csv("results/runs.csv")) == 5
