"""A user's cuts and lazy constraints, against enumeration and against the model written out."""

import dataclasses
import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import lpkit
from lpkit.branching import Cut, CutGenerator, LazyConstraints
from tests.methods.integer.test_branch_and_cut import (
    assert_best,
    fixed_charges,
    highs_optimum,
    small_program,
)

CITIES = 8
EDGES = list(itertools.combinations(range(CITIES), 2))


class Subtours(LazyConstraints):
    def separate(self, x):
        assert set(x) <= {0, 1} and x.sum() == CITIES
        graph = np.zeros((CITIES, CITIES))
        graph[tuple(np.transpose(EDGES))] = x
        count, tour = connected_components(graph, directed=False)
        for number in range(count * (count > 1)):
            leaving = [
                k for k, (a, b) in enumerate(EDGES) if (tour[a] == number) != (tour[b] == number)
            ]
            yield Cut(dict.fromkeys(leaving, 1), lower=2)


def test_a_tour_is_the_shortest_of_all():
    tours = np.array([(0, *order) for order in itertools.permutations(range(1, CITIES))])
    degrees = [[city in edge for edge in EDGES] for city in range(CITIES)]
    for seed in range(10):
        places = np.random.default_rng(seed).random((CITIES, 2)) + (np.arange(CITIES) % 2)[:, None]
        distance = np.linalg.norm(places[:, None] - places, axis=2)
        problem = lpkit.Problem(
            [distance[edge] for edge in EDGES], degrees, 2, 2, 0, 1, integer=True
        )
        solution = lpkit.solve(problem, lazy=Subtours(), relobjgap=0)
        shortest = distance[tours, np.roll(tours, 1, axis=1)].sum(axis=1).min()
        assert solution.status == "OPTIMAL" and solution.objective == pytest.approx(shortest)
        assert lpkit.solve(problem).objective < shortest - 0.1


class HeldBack(LazyConstraints):
    """Gives all its rows each time, by name."""

    def __init__(self, problem, rows):
        A, sides = problem.A.toarray(), (problem.row_lower, problem.row_upper)
        self.cuts = [
            Cut(dict(zip(problem.var_names, A[i], strict=True)), sides[0][i], sides[1][i])
            for i in rows
        ]

    def separate(self, x):
        return self.cuts


def held_back(problem, rows):
    lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
    lower[rows], upper[rows] = -np.inf, np.inf
    return dataclasses.replace(problem, row_lower=lower, row_upper=upper), HeldBack(problem, rows)


def test_rows_that_are_held_back_give_the_same_optimum():
    for seed in range(90):
        problem = small_program(seed) if seed < 70 else fixed_charges(seed)
        if seed < 70:  # some are linear programs, and some have a column that is scaled
            unit = np.where(np.arange(len(problem.c)) < seed % 7, 1e-6, 1)
            bounds = {"lower": problem.lower / unit, "upper": problem.upper / unit}
            changes = {"c": problem.c * unit, "A": problem.A * unit, "integer": unit == 1}
            problem = dataclasses.replace(problem, **bounds, **changes)
        whole = lpkit.solve(problem, relobjgap=0)
        rest, lazy = held_back(problem, list(range(0, len(problem.row_lower), 2)))
        solution = lpkit.solve(rest, lazy=lazy, relobjgap=0)
        assert solution.status[:7] == whole.status[:7], seed
        if whole.status != "INFEASIBLE":
            assert solution.objective == pytest.approx(whole.objective, abs=1e-5), seed


class OnlyOnce(HeldBack):
    """Gives all its rows when it is first asked, violated or not, and then has none."""

    def separate(self, x):
        cuts, self.cuts = self.cuts, []
        return cuts

    def __len__(self):
        return 0


def test_a_row_that_is_given_only_once_holds_for_good():
    for seed in range(25):
        problem = fixed_charges(seed)
        rows = list(range(2, len(problem.row_lower)))
        rest = dataclasses.replace(held_back(problem, rows)[0], upper=np.minimum(problem.upper, 50))
        optimum = highs_optimum(dataclasses.replace(problem, upper=rest.upper))
        solution = lpkit.solve(rest, lazy=OnlyOnce(problem, rows), relobjgap=0)
        assert_best(problem, solution, optimum)


@pytest.mark.parametrize("limit", [{}, {"maxnodes": 1}])
def test_a_row_that_comes_after_the_incumbent_still_holds(limit):
    class Late(LazyConstraints):
        def separate(self, x):
            return [Cut({0: 1}, lower=1), Cut({1: 1}, upper=1)] if x[1] > 1 else []

    problem = lpkit.Problem([3, -1], [[1, 1]], 0, 9, upper=2, integer=True)
    solution = lpkit.solve(problem, lazy=Late(), start={"x1": 0, "x2": 1}, **limit)
    assert all(x[0] >= 1 and x[1] <= 1 for _, x in solution.tree.solutions)
    if not limit:
        assert (solution.status, solution.objective) == ("OPTIMAL", 2)


def test_a_model_heeds_lazy_constraints_by_name():
    class AtMostThree(LazyConstraints):
        def separate(self, x):
            yield Cut({"x[0]": 1, "x[1]": 1}, upper=3)

    model = lpkit.Model()
    x = model.add_variables("x", 2, lb=0, ub=5)
    model.maximize(x[0] + 2 * x[1])
    row = model.add_constraint(x[0] <= 4)
    for lazy, values in [(None, [4, 5]), (AtMostThree(), [0, 3])] * 2:
        model.solve(lazy=lazy)
        assert [x[0].value, x[1].value] == values and np.isnan(row.dual) == (lazy is not None)
    with pytest.raises(lpkit.OptionError, match="cannot add lazy constraints"):
        model.solve(lazy=AtMostThree(), algorithm="interiorpoint")


def test_an_unbounded_relaxation_gets_no_verdict():
    rest, lazy = held_back(lpkit.Problem([-1], [[1]], 0, 3, integer=True), [0])
    solution = lpkit.solve(rest, lazy=lazy)
    assert solution.status == "FAIL_NOSOL" and "add bounds" in " ".join(solution.notes)


def test_a_warm_solver_heeds_lazy_constraints():
    problem = lpkit.Problem([-1], [[1]], 0, 3, upper=9)
    solver, lazy = lpkit.Solver(held_back(problem, [0])[0]), OnlyOnce(problem, [0])
    assert [solver.solve(lazy=it).objective for it in (None, lazy, None)] == [-9, -3, -9]


class OddCycles(CutGenerator):
    def __init__(self, from_depth):
        self.from_depth = from_depth

    def separate(self, x, depth):
        for first in range(0, len(x) * (depth >= self.from_depth), 5):
            yield Cut(dict.fromkeys(range(first, first + 5), 1), upper=2)


def test_cuts_at_the_root_and_in_the_tree_save_nodes():
    """An independent set in six pentagons."""
    A = np.kron(np.eye(6), np.eye(5) + np.roll(np.eye(5), 1, axis=1))
    problem = lpkit.Problem(np.ones(30), A, 0, 1, 0, 1, "max", integer=True)
    plain = {"allcuts": "none", "heuristics": "none", "varsel": "maxinfeas", "nodesel": "bestbound"}
    solutions = [lpkit.solve(problem, usercuts=OddCycles(depth), **plain) for depth in (0, 2, 99)]
    assert [it.objective for it in solutions] == [12, 12, 12]
    assert 1 == solutions[0].tree.nodes < solutions[1].tree.nodes < solutions[2].tree.nodes
    assert "OddCycles added 6 cuts." in solutions[0].notes


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda: [Cut({"nothing": 1}, 0)], "no such variable: 'nothing'"),
        (lambda: [Cut({-1: 1}, 0)], "no such variable: -1"),
        (lambda: [Cut({0: np.nan}, 0)], "finite coefficients"),
        (lambda: [Cut({0: 1}, 2, 1)], "lower <= upper"),
        (lambda: [([1], 0)], "not a Cut"),
        (lambda: 1 / 0, "raised ZeroDivisionError"),
    ],
)
def test_a_faulty_strategy_is_named(answer, message):
    class Faulty(LazyConstraints):
        def separate(self, x):
            return answer()

    with pytest.raises(lpkit.StrategyError, match=f"Faulty.*{message}"):
        lpkit.solve(lpkit.Problem([1], [[1]], 0, 1, integer=True), lazy=Faulty())


def test_cuts_are_not_taken_for_lazy_constraints():
    with pytest.raises(lpkit.OptionError, match="not a LazyConstraints"):
        lpkit.solve(small_program(0), lazy=OddCycles(0))
