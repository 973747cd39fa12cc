"""Each IIS is confirmed by HiGHS: infeasible, and feasible without any one member."""

import highspy
import numpy as np
import pytest

import lpkit
from tests import oracles


def spare_members(problem, solution, tolerance=1e-7):
    """The members that can go without the conflict ending; None if there is no conflict at all."""
    letters = np.array(solution.var_status + solution.row_status)
    lower = np.where(
        np.isin(letters, ["I_L", "I_F"]), np.r_[problem.lower, problem.row_lower], -np.inf
    )
    upper = np.where(
        np.isin(letters, ["I_U", "I_F"]), np.r_[problem.upper, problem.row_upper], np.inf
    )
    n = len(problem.c)
    rows = np.flatnonzero(letters[n:])
    columns = np.flatnonzero(np.diff(problem.A[rows].indptr) + (letters[:n] != ""))
    members = np.r_[columns, n + rows]
    subset = lpkit.Problem(
        0 * columns,
        problem.A[rows][:, columns],
        lower[n + rows],
        upper[n + rows],
        lower[columns],
        upper[columns],
    )
    highs = oracles.highs_with(subset, presolve="off", primal_feasibility_tolerance=tolerance)

    def is_feasible():
        highs.run()
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    if is_feasible():
        return None
    spare = []
    for place, member in enumerate(members):
        if letters[member]:
            is_row = place >= len(columns)
            change = highs.changeRowBounds if is_row else highs.changeColBounds
            change(place - is_row * len(columns), -np.inf, np.inf)
            spare += [] if is_feasible() else [member]
            change(place - is_row * len(columns), lower[member], upper[member])
    return spare


@pytest.mark.parametrize("algorithm", ["dual", "primal"])
def test_random_conflicts(algorithm):
    found = 0
    for seed in range(250):
        problem = oracles.random_problem(seed, 25)
        solution = lpkit.solve(problem, iis=True, algorithm=algorithm)
        if oracles.highs_verdict(problem)[0] != "INFEASIBLE":
            assert solution.status == "FEASIBLE"
            oracles.assert_feasible(problem, solution.x)
        elif any(solution.var_status) or problem.A[np.flatnonzero(solution.row_status)].nnz:
            assert solution.status == "INFEASIBLE" and spare_members(problem, solution) == [], seed
            oracles.assert_farkas(problem, solution.farkas)
            found += 1
    assert found > 15


@pytest.mark.parametrize("name", ["galenet", "forest6", "bgetam", "klein1", "refinery"])
def test_the_infeasible_collection(name):
    problem = lpkit.read(oracles.collection_file(name, "infeasible"))
    assert spare_members(problem, lpkit.solve(problem, iis=True)) == []


def test_the_manuals_example_and_its_repair(capsys):
    solution = lpkit.solve(oracles.example("iis"), iis="on", loglevel="moderate")
    assert (solution.row_status, solution.var_status) == (["I_L", "I_U", "I_U"], ["", "", "I_L"])
    assert "deletion filter" in (log := capsys.readouterr().out) and "Processed 4 of 4" in log
    assert lpkit.solve(oracles.example("iis_repaired"), iis=True).status == "FEASIBLE"


def test_the_deletion_filter_removes_what_the_proof_used_needlessly():
    """The primal's phase I proves all three conflicts at once."""
    problem = lpkit.Problem([0, 0, 0], np.eye(3), 2, np.inf, 0, 1)
    solution = lpkit.solve(problem, iis=True, algorithm="primal")
    assert sorted(solution.row_status) == ["", "", "I_L"] and sorted(solution.var_status) == [
        "",
        "",
        "I_U",
    ]


def test_equations_fixed_variables_and_crossed_bounds_are_i_f():
    solution = lpkit.solve(lpkit.Problem([0, 0], [[1, 0], [0, 1]], 2, 2, 1, [1, 5]), iis=True)
    assert (solution.row_status, solution.var_status) == (["I_F", ""], ["I_F", ""])
    solution = lpkit.solve(lpkit.Problem([0, 0], [[1, 1]], 0, 9, [0, 4], 3), iis=True)
    assert (solution.row_status, solution.var_status) == ([""], ["", "I_F"])


def test_a_limit_leaves_an_infeasible_set_and_says_so():
    problem = lpkit.read(oracles.collection_file("klein1", "infeasible"))
    whole = lpkit.solve(problem, iis=True)
    cut = lpkit.solve(problem, iis=True, maxiter=whole.iterations - 3)
    assert cut.status == "ITERATION_LIMIT_REACHED" and "may not be irreducible" in cut.notes[-1]
    assert spare_members(problem, cut) is not None


def test_the_log_counts_one_member_in_the_singular(capsys):
    lpkit.solve(lpkit.Problem([1], [[1]], -np.inf, -1), iis=True, loglevel="basic")
    assert "set has 1 constraint and 1 variable bound." in capsys.readouterr().out
