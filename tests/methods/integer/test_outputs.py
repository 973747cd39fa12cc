"""OPTMILP's data sets, summaries and status string, from Python and from the command line."""

import json

import numpy as np
import pytest

import lpkit
from lpkit.cli import main
from tests.methods.integer.test_branch_and_cut import knapsacks


def terms(solution):
    return dict(term.split("=") for term in solution.macro().split())


def test_the_data_sets_have_the_columns_of_optmilp():
    problem = lpkit.Problem([-3, -2, -1], [[2, 2, 2]], -np.inf, 7, 0, [1, 5, 5], integer=[1, 1, 0])
    solution = lpkit.solve(problem)
    primal, dual = solution.primalout(), solution.dualout()
    assert " ".join(primal.columns[2:]) == "_VAR_ _TYPE_ _OBJCOEF_ _LBOUND_ _UBOUND_ _VALUE_"
    assert " ".join(dual.columns[2:]) == "_ROW_ _TYPE_ _RHS_ _L_RHS_ _U_RHS_ _ACTIVITY_"
    assert list(primal._TYPE_) == ["B", "I", "C"] and list(primal._VALUE_) == [1, 2, 0.5]
    assert list(dual._ACTIVITY_) == [7]
    expected = {"ALGORITHM": "BAC", "OBJECTIVE": "-7.5", "BEST_BOUND": "-7.5", "RELATIVE_GAP": "0"}
    assert expected.items() <= terms(solution).items()
    assert "_R_COST_" in lpkit.solve(problem, relaxint=True).primalout()


def test_without_a_solution_no_value_is_shown():
    stopped = lpkit.solve(knapsacks(), maxnodes=1, heuristics="none")
    assert "OBJECTIVE" not in terms(stopped) and terms(stopped)["NODES"] == "1"
    assert float(terms(stopped)["BEST_BOUND"]) == pytest.approx(stopped.tree.bound)
    crossed = lpkit.solve(lpkit.Problem([1], [[1]], 0, 9, 3, 2, integer=True))
    for solution in (stopped, crossed):
        assert np.isnan(solution.objective) and solution.primalout()._VALUE_.isna().all()
        assert solution.dualout()._ACTIVITY_.isna().all()


@pytest.mark.parametrize(
    ("flags", "status", "code"),
    [
        ("--relobjgap 0", "OPTIMAL", 0),
        ("--relobjgap 0.1", "OPTIMAL_RGAP", 0),
        ("--absobjgap 60", "OPTIMAL_AGAP", 0),
        ("--cutoff 1e4", "INFEASIBLE", 0),
        ("--maxsols 1", "SOLUTION_LIM", 1),
        ("--maxnodes 1 --heuristics none", "NODE_LIM_NOSOL", 1),
    ],
)
def test_the_command(tmp_path, capsys, flags, status, code):
    lpkit.write(knapsacks(12), model := tmp_path / "model.mps")
    command, out = ["solve", str(model), *flags.split()], str(tmp_path / "out.csv")
    assert main([*command, "--primalout", out]) == code
    assert f"ALGORITHM=BAC SOLUTION_STATUS={status} " in capsys.readouterr().out
    assert main([*command, "--json"]) == code
    result = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert result["status"] == status and set(result["duals"].values()) == {None}
    assert result["objective"] == pytest.approx([None, *result["tree"]["solutions"]][-1])
    assert main(["solve", str(model), "--primalin", out, "--json"]) == 0
    is_used = json.loads(capsys.readouterr().out)["warm_start"] == "used"
    assert is_used == (result["objective"] is not None)


def test_the_node_log_repeats_no_line(capsys):
    lpkit.solve(lpkit.example("start_integer"), loglevel="moderate")
    lines = [line.split()[:-1] for line in capsys.readouterr().out.splitlines() if "%" in line]
    assert lines == [["0", "0", "1", "-7", "-7", "0.00%"]]
