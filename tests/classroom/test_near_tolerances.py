"""What is shown in fractions stays true where the solver's tolerances come into play."""

from fractions import Fraction as F
from math import inf

import pytest

import lpkit
from lpkit import Problem


def test_a_tree_takes_no_nearly_feasible_point():
    problem = Problem([1], [[1]], -inf, 2.9999999, sense="max", integer=True)
    by_hand = lpkit.SearchTree(problem, by_hand=True).branch(1, "x1")
    for tree in (lpkit.SearchTree(problem, textbook=True), by_hand):
        assert [node.outcome for node in tree.nodes] == ["branched", "integer", "infeasible"]
        assert tree.solution.objective == 2
    rows = [[1, -(10**7)], [1, 0]]
    big_m = Problem([1, 5], rows, [-inf, 1], [0, inf], upper=[inf, 1], integer=[False, True])
    nodes = lpkit.SearchTree(big_m, textbook=True).nodes
    assert [node.bound for node in nodes if node.outcome == "integer"] == [6]


def test_a_tree_is_refused_where_the_tolerances_decide():
    nearly_whole = Problem([1], [[1]], -inf, 3 - F(1, 10**12), sense="max", integer=True)
    with pytest.raises(lpkit.DataError, match="node 1 is whole within"):
        lpkit.SearchTree(nearly_whole, textbook=True)
    nearly_feasible = Problem([1], [[1], [1]], [-inf, 3], [3 - F(1, 10**12), inf], integer=True)
    with pytest.raises(lpkit.DataError, match="node 1 is feasible within"):
        lpkit.SearchTree(nearly_feasible, textbook=True)


def test_tiny_costs_are_shown_as_given():
    problem = Problem([3e-7, 5e-7], [[1, 0], [0, 2], [3, 2]], -inf, [4, 12, 18], sense="max")
    stepper = lpkit.Stepper(problem)
    stepper.run()
    table = stepper.tableau(fractions=True)
    assert table.rows[-1][1:] == [0, 0, 0, F(-15, 10**8), F(-1, 10**7), F(36, 10**7)]
    assert table.notes == ["The method has ended: OPTIMAL."]


def test_a_tableau_says_that_it_is_optimal_only_within_the_tolerance():
    stepper = lpkit.Stepper(Problem([1, 1], [[1, 1], [1, 1]], [1 + F(1, 10**7), -inf], [inf, 1]))
    stepper.run()
    assert "only within the solver's tolerances" in stepper.tableau(fractions=True).notes[-1]


def test_an_exact_verdict_says_that_a_huge_bound_is_none():
    solution = lpkit.solve(Problem([1], [[1]], -inf, 10**20, sense="max"), exact=True)
    assert any("read as none" in note for note in solution.notes)
    solution = lpkit.solve(Problem([1], [[1]], -inf, 10**19, sense="max"), exact=True)
    assert not any("read as none" in note for note in solution.notes)


def test_an_exact_verdict_has_its_proof():
    tiny = F(1, 10**13)
    infeasible = Problem([1, 1], [[1, 1], [1, 1]], [1 + tiny, -inf], [inf, 1])
    assert f"0 <= {-tiny}" in lpkit.proof(lpkit.solve(infeasible, exact=True)).text()
    unbounded = Problem([1 + tiny, -1], [[1, -1]], -inf, 0, sense="max")
    assert f"{tiny} t" in lpkit.proof(lpkit.solve(unbounded, exact=True)).text()
