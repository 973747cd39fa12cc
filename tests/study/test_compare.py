import dataclasses
import functools
import gzip
import shutil

import pandas as pd
import pytest

import lpkit
from lpkit.core.status import Status
from lpkit.study.collections import catalog
from lpkit.study.running import runs
from tests.study.sandbox import CASES, EXAMPLES

compare = functools.partial(lpkit.compare, workers=0)  # where `tamper` can reach the runs
DIET, FLOW = EXAMPLES / "diet.mps", EXAMPLES / "flow.mps"
TWO_RULES = {"algorithm": "dual", "pricing": ["full", "devex"]}


def tamper(monkeypatch, call, change):
    """Pass the solution of one timed run, counted from 1, through `change`."""
    calls = []

    def solve(problem, **options):
        calls.append(problem)
        solution = lpkit.solve(problem, **options)
        return change(solution) if len(calls) == call else solution

    monkeypatch.setattr(runs, "solve", solve)
    monkeypatch.setattr(runs, "REPEATS", {})


def raising(error):
    def change(solution):
        raise error

    return change


def test_the_eight_pairs_solve_each_kind_of_builtin_model():
    kinds = ["production", "blending", "transport", "multicommodity", "assignment", "l1fit"]
    study = compare([f"builtin/{kind}-small" for kind in kinds] + ["builtin/kleeminty-8"])
    assert list(study.runs["strategy"].unique()) == [
        *(f"primal {rule}" for rule in ("partial", "full", "devex", "steepestedge", "hybrid")),
        *(f"dual {rule}" for rule in ("full", "devex", "steepestedge")),
    ]
    assert (study.runs["strategy"] == study.runs["algorithm"] + " " + study.runs["pricing"]).all()
    assert study.ranking()["solved"].tolist() == [7] * 8
    assert "7 models from builtin (generated, not Netlib)" in str(study)


def test_a_grid_is_the_product_of_its_lists():
    study = compare(DIET, solver="PS", pricing=["Dantzig", "full"], seed=range(1, 3), maxtime="7")
    assert study.runs["strategy"].tolist() == ["primal full seed=1", "primal full seed=2"]
    assert study.runs["time_limit"].tolist() == [7, 7]


def test_strategy_objects_are_told_apart():
    rules = [lpkit.pricing.Partial(queuesize=size) for size in (2, 50, 50)]
    study = compare([DIET, FLOW], algorithm="primal", pricing=rules)
    labels = [f"primal {rule!r}" for rule in rules]
    assert set(study.ranking().index) == {*labels[:2], f"{labels[2]} (2)"}
    assert study.ranking()["solved"].tolist() == [2, 2, 2]


def test_a_pair_that_does_not_exist_is_left_out_with_a_message(capsys):
    study = compare(DIET, pricing=["hybrid", "devex"])
    assert study.runs["strategy"].tolist() == ["primal hybrid", "primal devex", "dual devex"]
    assert "Left out dual hybrid" in capsys.readouterr().err
    assert "Left out dual hybrid" in str(study)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "dual", "pricing": "hybrid"}, "hybrid"),
        ({"pricing": ["devex", "devx"]}, "devx"),
        ({"pricing": []}, "empty"),
        ({"prizing": "devex"}, "did you mean pricing"),
        ({"pricing": "devex", "pricetype": "full"}, "twice"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lpkit.OptionError, match=message):
        compare(DIET, **options)


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([], "no models"),
        ("netlb", "neither a file nor a collection"),
        ("netlib/afro", "no model afro"),
        (".", "no .mps file"),
        (7, "not 7"),
        ([DIET, CASES / "bad_not_mps.mps"], "bad_not_mps"),
    ],
)
def test_bad_models(models, message):
    with pytest.raises(lpkit.DataError, match=message):
        compare(models)


def test_files_folders_and_problems_get_distinct_names(tmp_path, capsys):
    shutil.copy(DIET, tmp_path / "a.b.MPS")
    (tmp_path / "diet.mps.gz").write_bytes(gzip.compress(DIET.read_bytes()))
    (tmp_path / "notes.txt").touch()
    problem = lpkit.Problem([1], [[1]], 1, 2)
    compare(problem, algorithm="dual", pricing="full")  # on a cold cache, says that it compiles
    capsys.readouterr()
    study = compare([tmp_path, DIET, problem], algorithm="dual", pricing="full", progress=False)
    assert study.runs["model"].tolist() == ["a.b", "diet", "diet (2)", "problem"]
    assert capsys.readouterr() == ("", "")


def test_an_optimum_that_is_not_the_catalogs_is_wrong(server):
    server.entries[1] = dataclasses.replace(server.entries[1], objective=270.001)
    study = compare("netlib", **TWO_RULES)
    assert study.runs["outcome"].tolist() == ["solved", "solved", "wrong", "wrong"]
    assert "WRONG by dual full: flow is OPTIMAL (270.001), not OPTIMAL (270)" in str(study)


def test_a_copy_of_a_catalog_file_is_checked_unless_the_question_changes(server):
    server.entries[1] = dataclasses.replace(server.entries[1], status="INFEASIBLE", objective=None)
    study = compare(FLOW, algorithm="dual", pricing="full", objsense=["min", "max"])
    assert study.runs["outcome"].tolist() == ["wrong", "solved"]


def test_the_hardest_models_run_only_when_named(server):
    server.entries[1] = dataclasses.replace(server.entries[1], name="qap15")
    study = compare("netlib", **TWO_RULES)
    assert set(study.runs["model"]) == {"diet"}
    assert "Left out qap15" in str(study)
    assert set(compare("netlib/qap15", **TWO_RULES).runs["model"]) == {"qap15"}
    assert len(catalog.members("netlib")) == 2


def test_integer_models_and_their_relaxations():
    path = EXAMPLES / "start_integer.mps"
    assert compare(path, **TWO_RULES).runs["objective"].tolist() == [-7, -7]
    assert compare(path, relaxint=True, **TWO_RULES).ranking()["solved"].tolist() == [1, 1]


def test_an_unfinished_run_is_shown_and_ranked_last():
    study = compare("builtin/l1fit-small", algorithm="dual", pricing="full", maxiter=[1, 9999])
    assert study.runs["status"].tolist() == ["ITERATION_LIMIT_REACHED", "OPTIMAL"]
    assert study.ranking()["unfinished"].tolist() == [0, 1]
    assert "Unfinished by dual full maxiter=1: l1fit-small" in str(study)


def test_a_failing_run_does_not_end_the_study(monkeypatch):
    tamper(monkeypatch, 1, raising(RuntimeError("broken rule")))
    study = compare([DIET, FLOW], **TWO_RULES)
    assert study.runs["outcome"].tolist() == ["failed", "solved", "solved", "solved"]
    assert "RuntimeError: broken rule" in str(study)
    assert len(study.save("out")) == 15


def test_strategies_that_disagree_are_reported(monkeypatch):
    tamper(monkeypatch, 3, lambda solution: dataclasses.replace(solution, objective=1.0))
    report = str(compare([DIET, FLOW], **TWO_RULES))
    assert "disagree on flow" in report
    assert "disagree on diet" not in report


@pytest.mark.parametrize(
    "change",
    [raising(KeyboardInterrupt()), lambda s: dataclasses.replace(s, status=Status.ABORTED)],
)
def test_ctrl_c_keeps_what_there_is(monkeypatch, change):
    tamper(monkeypatch, 4, change)
    study = compare([DIET, FLOW, DIET], **TWO_RULES)
    assert study.interrupted
    assert study.runs["outcome"].tolist() == ["solved", "solved", "solved", "interrupted"]
    assert study.ranking()["solved"].tolist() == [1, 1]


def test_a_study_stopped_at_once_is_saved_without_stale_figures(monkeypatch, tmp_path):
    (tmp_path / "objective.png").touch()
    tamper(monkeypatch, 1, raising(KeyboardInterrupt()))
    compare(DIET, **TWO_RULES).save(tmp_path)
    assert {path.suffix for path in tmp_path.glob("[!.]*")} == {".csv", ".jsonl", ".txt", ".html"}
    assert "no ranking" in (tmp_path / "report.txt").read_text()


def test_saved_files_keep_names_as_text_and_numbers_as_numbers(tmp_path):
    problem = lpkit.Problem([-1], [[1]], 1, 2)
    written = compare({"=1+1": problem, r"$\bad{$": problem}, **TWO_RULES).save(tmp_path / "a/b")
    assert sorted(written) == sorted((tmp_path / "a/b").glob("[!.]*"))
    table = pd.read_csv(written[0])
    assert table["model"].unique().tolist() == ["'=1+1", r"$\bad{$"]
    assert table["objective"].tolist() == [-2] * 4
    assert table["format_version"].tolist() == [1] * 4


def test_infeasible_models_have_profiles_and_no_objective_plot():
    written = compare(EXAMPLES / "iis.mps", **TWO_RULES).save("out")
    assert [path.stem for path in written[9:]] == [
        "ratios",
        "profile-time",
        "profile-iterations",
        "time-shares",
    ]
