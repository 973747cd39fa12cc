"""Ranging, against HiGHS and against solving again."""

import dataclasses

import highspy
import numpy as np
import pytest

import lpkit
from tests.oracles import (
    collection_file,
    covering_problem,
    example,
    highs_verdict,
    highs_with,
    random_problem,
    rescaled,
)

ENDS = {"lowest": -1, "highest": 1}


def with_cost(problem, j, cost):
    changed = dataclasses.replace(problem)
    changed.c[j] = cost
    return changed


def with_rhs(problem, i, side, rhs):
    changed = dataclasses.replace(problem)
    if side != "<=":
        changed.row_lower[i] = rhs
    if side != ">=":
        changed.row_upper[i] = rhs
    return changed


def is_basis_optimal(solution, problem, tolerance=1e-9):
    """By dense linear algebra on the letters alone."""
    rows = problem.A.shape[0]
    matrix = np.hstack([problem.A.toarray(), np.eye(rows)])
    letters = np.array(solution.var_status + solution.row_status)
    lower = np.concatenate([problem.lower, -problem.row_upper])
    upper = np.concatenate([problem.upper, -problem.row_lower])
    cost = np.append(problem.c, np.zeros(rows)) * (1 if problem.sense == "min" else -1)
    basic, values = letters == "B", np.select([letters == "L", letters == "U"], [lower, upper])
    values[basic] = np.linalg.solve(matrix[:, basic], -matrix @ values)
    reduced = cost - np.linalg.solve(matrix[:, basic].T, cost[basic]) @ matrix
    is_open = np.where(reduced > 0, letters != "L", letters != "U") & (lower < upper)
    violations = [*(lower - values), *(values - upper), *abs(reduced[is_open])]
    return max(violations) <= tolerance


def assert_ends(solution, line, current, changed):
    """The basis holds up to each end, with the stated optimum, and not beyond."""
    for end, direction in ENDS.items():
        if np.isfinite(line[end]):
            assert is_basis_optimal(solution, changed(line[end]))
            assert not is_basis_optimal(solution, changed(line[end] + 1e-3 * direction))
            optimum = pytest.approx(line[f"objective_at_{end}"], abs=1e-7)
            if np.all(changed(line[end]).row_lower <= changed(line[end]).row_upper):
                assert highs_verdict(changed(line[end])) == ("OPTIMAL", optimum)
        elif np.isfinite(current):
            assert line[end] == direction * np.inf
            assert is_basis_optimal(solution, changed(current + 1e3 * direction))


@pytest.mark.parametrize("algorithm", ["primal", "dual", "ip"])
def test_ranges_end_where_the_basis_does(algorithm):
    checked = 0
    for seed in range(60):
        problem = random_problem(seed + 100 * len(algorithm), largest=7)
        solution = lpkit.solve(problem, algorithm=algorithm)
        if solution.status != "OPTIMAL":
            continue
        checked += 1
        for j, line in enumerate(solution.cost_ranging().to_dict("records")):
            assert_ends(solution, line, line["cost"], lambda c, p=problem, j=j: with_cost(p, j, c))
        for i, line in enumerate(solution.rhs_ranging().to_dict("records")):

            def changed(rhs, problem=problem, i=i, side=line["side"]):
                return with_rhs(problem, i, side, rhs)

            assert_ends(solution, line, line["rhs"], changed)
    assert checked > 25


def highs_ranging(solution):
    """Of the same basis."""
    highs, basis = highs_with(solution.problem, presolve="off"), highspy.HighsBasis()
    kind = highspy.HighsBasisStatus
    statuses = {"B": kind.kBasic, "L": kind.kLower, "U": kind.kUpper, "F": kind.kZero}
    basis.col_status = [statuses[letter] for letter in solution.var_status]
    basis.row_status = [statuses[{"L": "U", "U": "L"}.get(s, s)] for s in solution.row_status]
    highs.setBasis(basis)
    highs.run()
    assert highs.getInfo().simplex_iteration_count == 0
    return highs.getRanging()[1]


def named_model(name):
    if name == "covering":
        return rescaled(covering_problem(60, 90), seed=1)
    return example(name) if name in ("diet", "oil") else lpkit.read(collection_file(name))


@pytest.mark.parametrize("name", ["diet", "oil", "covering", "afiro", "boeing2", "capri", "israel"])
def test_ranges_are_those_of_highs(name):
    problem = named_model(name)
    solution = lpkit.solve(problem)
    costs, sides, expected = (
        solution.cost_ranging(),
        solution.rhs_ranging(),
        highs_ranging(solution),
    )
    # HiGHS ranges a loose row's activity, not its bound. Range rows are left to the test above.
    every = np.full(len(costs), True)
    is_range = np.isfinite(problem.row_upper - problem.row_lower) & (sides.side != "=")
    binding = ((sides.status != "B") & ~is_range).to_numpy()
    for found, record, chosen in (
        (costs.lowest, expected.col_cost_dn, every),
        (costs.highest, expected.col_cost_up, every),
        (sides.lowest, expected.row_bound_dn, binding),
        (sides.highest, expected.row_bound_up, binding),
    ):
        values = np.array(record.value_)[: len(chosen)]
        np.testing.assert_allclose(found[chosen], values[chosen], rtol=1e-6, atol=1e-7)


def test_a_maximisation_by_hand():
    problem = lpkit.Problem(
        [3, 2], [[1, 1], [1, 0], [0, 1]], -np.inf, [7, 4, 5], sense="max", row_names="abc"
    )
    solution = lpkit.solve(problem)
    assert list(solution.cost_ranging().loc["x2"]) == ["B", 3, 0, 2, 0, 3, 12, 21, "a (S)", "b (S)"]
    sides = solution.rhs_ranging()
    assert list(sides.loc["a"])[:-2] == pytest.approx(
        ["L", 7, 2, "<=", 7, 4, 9, 12, 22, "x2", "c (S)"]
    )
    assert list(sides.loc["c"])[:-2] == pytest.approx(
        ["B", 3, 0, "<=", 5, 3, np.inf, 18, 18, "c (S)", ""]
    )


def test_distant_bounds_and_no_rows():
    problem = lpkit.Problem([1, 0], [[1, 0]], -np.inf, 1e18, [0.3, -1e12], [1, 1e12])
    solution = lpkit.solve(problem)
    assert list(solution.rhs_ranging().loc["r1", ["lowest", "highest"]]) == [0.3, np.inf]
    assert solution.exact().x["x2"] == solution.x[1]
    solution = lpkit.solve(lpkit.Problem([2], [], [], []))
    assert solution.rhs_ranging().empty and solution.cost_ranging().lowest["x1"] == 0
    assert solution.exact().objective == 0 and solution.degeneracy().other_optima == "no"


@pytest.mark.parametrize("method", ["cost_ranging", "rhs_ranging", "degeneracy", "exact"])
def test_an_error_says_why_there_is_no_basis(method):
    with pytest.raises(ValueError, match="ended INFEASIBLE"):
        getattr(lpkit.solve(example("iis")), method)()
    interior = lpkit.solve(example("diet"), algorithm="ip", crossover=False)
    with pytest.raises(ValueError, match="without crossover"):
        getattr(interior, method)()
    solution = lpkit.solve(problem := example("diet"))
    problem.A.data[:] *= 2
    with pytest.raises(ValueError, match="matrix has been changed"):
        getattr(solution, method)()
