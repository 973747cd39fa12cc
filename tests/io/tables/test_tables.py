"""The figures of the OPTLP manual (SAS/OR 14.3), and the delivery of the tables."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpkit
from lpkit import OptionError, Problem
from lpkit.core.options import parse_options
from lpkit.io.tables.conflict import conflict_text
from lpkit.io.tables.delivery import check_destinations, deliver
from lpkit.io.tables.summaries import best
from tests.study.sandbox import EXAMPLES

BIG, NONE = sys.float_info.max, np.nan
PRIMAL = ["_VAR_", "_TYPE_", "_OBJCOEF_", "_LBOUND_", "_UBOUND_", "_VALUE_", "_STATUS_", "_R_COST_"]
DUAL = ["_ROW_", "_TYPE_", "_RHS_", "_L_RHS_", "_U_RHS_", "_VALUE_", "_STATUS_", "_ACTIVITY_"]
ADLITTLE = list(Path(os.environ.get("LPKIT_DATA", "data")).glob("netlib/adlittle.mps*"))


def solved(name, **options):
    return lpkit.solve(lpkit.read(EXAMPLES / f"{name}.mps"), **options)


def assert_table(frame, identifiers, columns, rows, digits=9):
    assert list(frame.columns) == ["_OBJ_ID_", "_RHS_ID_", *columns]
    for found, row in zip(frame.to_numpy().tolist(), rows, strict=True):
        assert found == pytest.approx([*identifiers, *row], abs=10**-digits, nan_ok=True)


def texts(solution, table):
    return solution.summaries()[table].cValue1.tolist()


def terms(solution):
    return dict(term.split("=") for term in solution.macro().split())


def test_figure_12_1():
    solution = lpkit.solve(lpkit.read(EXAMPLES / "start_dataset.csv"), algorithm="primal")
    variables = [
        ["X1", "N", 2, 0, BIG, 0, "L", 2],
        ["X2", "N", -3, 0, BIG, 2.5, "B", 0],
        ["X3", "N", -4, 0, BIG, 0, "L", 0.5],
    ]
    rows = [
        ["R1", "G", -5, NONE, NONE, 1.5, "U", -5],
        ["R2", "L", 4, NONE, NONE, 0, "B", 2.5],
        ["R3", "L", 7, NONE, NONE, 0, "B", 5],
    ]
    assert_table(solution.primalout(), ["COST", "RHS"], PRIMAL, variables)
    assert_table(solution.dualout(), ["COST", "RHS"], DUAL, rows)


@pytest.mark.skipif(not ADLITTLE, reason="Netlib has not been downloaded")
def test_figure_12_2():
    solution = lpkit.solve(lpkit.read(ADLITTLE[0]))
    assert "|".join(texts(solution, "ProblemSummary")) == (
        "ADLITTLE|Minimization|.Z....|ZZZZ0001||97|0|97|0|0|0||56|40|15|1|0||383"
    )
    summary = ["LP", "Dual Simplex", ".Z....", "Optimal", "225494.96316"]
    assert texts(solution, "SolutionSummary")[:5] == summary


def test_figure_12_4():
    assert "|".join(texts(solved("start"), "ProblemStatistics")) == (
        "8|3|1|1.875||3|4|2|3||3|7|4|5.3333333333||3|2|2.67||3|2|2.67"
    )


def test_output_12_3_1():
    table = solved("diet", algorithm="ps").summaries()["SolutionSummary"]
    assert list(table.columns) == ["Label1", "cValue1", "nValue1"]
    assert "|".join(table.Label1) == (
        "Solver|Algorithm|Objective Function|Solution Status|Objective Value||Primal Infeasibility|"
        "Dual Infeasibility|Bound Infeasibility||Iterations|Presolve Time|Solution Time"
    )
    assert table.cValue1[:5].tolist() == ["LP", "Primal Simplex", "diet", "Optimal", "12.081337881"]
    assert table.nValue1[:5].tolist() == pytest.approx([NONE] * 4 + [12.081338], nan_ok=True)


def test_output_12_6_2():
    first = solved("diet")
    added = pd.DataFrame({"_ROW_": ["sodium "], "_STATUS_": ["A"]})
    dualin = pd.concat([first.dualout(), added])
    solution = solved("diet_sodium", basis="warmstart", primalin=first.primalout(), dualin=dualin)
    variables = [
        ["br", "N", 2, 0, BIG, 0, "L", 1.19066],
        ["mi", "D", 3.5, 0, 1, 0.05360, "B", 0],
        ["ch", "N", 8, 0, BIG, 0.44950, "B", 0],
        ["po", "N", 1.5, 0, BIG, 1.86517, "B", 0],
        ["fi", "O", 11, 0.5, BIG, 0.5, "L", 5.15641],
        ["yo", "N", 1, 0, BIG, 0, "L", 1.10849],
    ]
    rows = [
        ["calories", "G", 300, NONE, NONE, 0.02179, "U", 300],
        ["protein", "L", 10, NONE, NONE, -0.55360, "L", 10],
        ["fat", "G", 8, NONE, NONE, 1.06286, "U", 8],
        ["carbs", "G", 10, NONE, NONE, 0, "B", 42.960],
        ["sodium", "L", 550, NONE, NONE, 0, "B", 532.941],
    ]
    identifiers = ["diet", solution.problem.rhs_name]
    assert solution.iterations == 0
    assert_table(solution.primalout(), identifiers, PRIMAL, variables, digits=5)
    assert_table(solution.dualout(), identifiers, DUAL, rows, digits=3)
    assert solution.duals == pytest.approx([row[5] for row in rows], abs=1e-5)


def test_output_12_7_2():
    solution = solved("iis", iis="on")
    rows = [
        ["con1", "G", 10, NONE, NONE, NONE, "I_L", NONE],
        ["con2", "L", 4, NONE, NONE, NONE, "I_U", NONE],
        ["con3", "R", NONE, 4, 5, NONE, "I_U", NONE],
    ]
    variables = [
        ["x1", "N", 1, 0, BIG, NONE, "", NONE],
        ["x2", "N", 1, 0, BIG, NONE, "", NONE],
        ["x3", "D", 1, 0, 3, NONE, "I_L", NONE],
    ]
    assert_table(solution.dualout(), ["cost", "rhs"], DUAL, rows)
    assert_table(solution.primalout(), ["cost", "rhs"], PRIMAL, variables)


def test_output_12_7_4():
    found = texts(solved("iis_repaired", iis=True), "SolutionSummary")
    assert (found[:5], len(found)) == (["LP", "IIS", "cost", "Feasible", ""], 8)


def test_every_type_of_variable_and_row():
    lower, upper = [0, 1, -np.inf, -np.inf, 2, 0], [np.inf, 1, 0, np.inf, np.inf, 3]
    solution = lpkit.solve(Problem(np.zeros(6), np.eye(6), lower, upper, lower, upper))
    assert "".join(solution.primalout()["_TYPE_"]) == "NXOFOD"
    assert "".join(solution.dualout()["_TYPE_"]) == "GELLGR"
    assert "|".join(texts(solution, "ProblemSummary")[5:]) == "6|1|2|1|1|1||6|2|1|2|1||6"


def test_an_empty_model_has_tables():
    solution = lpkit.solve(Problem([], [], [], []))
    assert solution.primalout().shape == solution.dualout().shape == (0, 10)
    assert texts(solution, "ProblemStatistics")[:4] == ["0"] * 4


def test_the_terms_of_the_macro_string():
    simplex = solved("oil", algorithm="primal")
    assert simplex.macro().startswith(
        "STATUS=OK ALGORITHM=PS SOLUTION_STATUS=OPTIMAL OBJECTIVE=1347.9166667 PRIMAL_INF"
    )
    usual = terms(simplex).keys()
    assert " ".join(list(usual)[5:]) == (
        "DUAL_INFEASIBILITY BOUND_INFEASIBILITY ITERATIONS PRESOLVE_TIME SOLUTION_TIME"
    )
    interior = {"DUALITY_GAP", "COMPLEMENTARITY"}
    assert terms(solved("oil", algorithm="ip", crossover=False)).keys() - usual == interior
    assert terms(solved("oil", algorithm="ip")).keys() - usual == interior | {"ITERATIONS2"}
    assert terms(solved("flow", algorithm="ns")).keys() - usual == {"ITERATIONS2"}
    assert terms(solved("diet", textbook=True, maxiter=1)).keys() == usual
    assert "OBJECTIVE" not in terms(solved("iis"))


@pytest.mark.parametrize(
    "value, text",
    [(-0.0, "0"), (2.8421709e-13, "2.842171E-13"), (1e15, "1E15"), (-1 / 3, "-0.333333333")],
)
def test_numbers_fit_twelve_characters(value, text):
    assert best(value) == text


def test_printlevel(capsys):
    def titles(**options):
        solved("diet", **options)
        return [line for line in capsys.readouterr().out.splitlines() if line[:1].isalpha()]

    assert titles() == []
    assert titles(printlevel=1) == ["Problem Summary", "Solution Summary"]
    assert titles(printlevel=2, algorithm="con", nthreads=2)[1::2] == [
        "Problem Statistics",
        "Concurrent Summary",
    ]


def test_a_conflict_in_algebra():
    problem = Problem([0, 0], [[-1, -2.5]], 1, 1, [0, 3], [9, 3], row_names=["sum"])
    lines = conflict_text(lpkit.solve(problem, iis=True)).split("\n  ")
    assert lines[1:] == ["sum: -x1 - 2.5 x2 = 1", "x1 >= 0", "x2 = 3"]
    crossed = lpkit.solve(Problem([0], [[1]], 0, 9, 2, 1), iis=True)
    assert conflict_text(crossed).endswith("Set\n  2 <= x1 <= 1")


def test_the_files_hold_the_frames(tmp_path):
    solution = solved("start", primalout=tmp_path / "p.csv", dualout=tmp_path / "d.csv.gz")
    for name, frame in (("p.csv", solution.primalout()), ("d.csv.gz", solution.dualout())):
        found = pd.read_csv(tmp_path / name)
        pd.testing.assert_frame_equal(found, frame, check_dtype=False, rtol=1e-15)


def test_a_failed_write_loses_neither_the_old_files_nor_the_solution(tmp_path):
    (tmp_path / "p.csv").write_text("old")
    options = parse_options({"pout": tmp_path / "p.csv", "dout": tmp_path / "gone" / "d.csv"})
    with pytest.raises(OptionError, match="cannot write"):
        check_destinations(options)
    solution = solved("diet")
    with pytest.raises(FileNotFoundError) as caught:
        deliver(solution, options)
    assert caught.value.solution is solution
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_decomposition_has_its_title_and_its_code():
    solution = lpkit.solve(lpkit.Problem([1, 1], [[1, 0], [0, 1]], 1, 2), algorithm="decomp")
    assert solution.summaries()["SolutionSummary"].cValue1[1] == "Decomposition"
    assert "ALGORITHM=DECOMP " in solution.macro()
