"""Semi-continuous variables, ordered sets and indicators, against every case solved by HiGHS."""

import dataclasses
import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import lpkit
from lpkit import SOS, Indicator
from lpkit.core.lp_data import minimisation_of
from lpkit.methods.integer.propagation.domain import Domain, narrow, narrow_all, propagate
from lpkit.methods.integer.propagation.switches import Switches

INF = np.inf


def random_model(seed):
    """Four continuous variables, with bounds that are small, huge or absent, and two binaries."""
    rng = np.random.default_rng(seed)
    A = rng.integers(-5, 6, (4, 6)) * (rng.random((4, 6)) < 0.7)
    centre = A @ np.r_[rng.integers(0, 4, 4) * (rng.random(4) < 0.5), rng.integers(0, 2, 2)]
    sides = [centre + sign * rng.choice([0, 2, 7, INF, INF], 4) for sign in (-1, 1)]
    far = rng.choice([6, 1e5, 1e8, INF])
    lower = np.r_[rng.choice([0, 0, 0, -4, -far], 4), 0, 0]
    upper = np.r_[rng.choice([5, far, far], 4), 1, 1]
    semi = np.flatnonzero(rng.random(4) < 0.25)
    for j in semi:
        lower[j], upper[j] = [(2, upper[j]), (2, upper[j]), (-far, -1), (3, 1)][rng.integers(4)]
    sets = [
        SOS(rng.integers(1, 3), rng.permutation(6)[: rng.integers(1, 5)])
        for _ in range(rng.integers(0, 2))
    ]
    rows = rng.permutation(4)[: rng.integers(0, 4)]
    return lpkit.Problem(
        rng.integers(-6, 7, 6), A, *sides, lower, upper, rng.choice(["min", "max"]), 1,
        integer=np.arange(6) > 3, semicontinuous=semi, sos=sets,
        indicators=[Indicator(i, rng.integers(4, 6), rng.integers(2)) for i in rows],
    )  # fmt: skip


def cases(problem):
    """The bounds of the variables and of the rows, for each way to meet the conditions."""
    windows = [range(max(len(it.columns) - it.kind, 0) + 1) for it in problem.sos]
    for binaries, are_on, firsts in itertools.product(
        itertools.product([0, 1], repeat=2),
        itertools.product([0, 1], repeat=len(problem.semicontinuous)),
        itertools.product(*windows),
    ):
        box = np.array([problem.lower, problem.upper])
        sides = np.array([problem.row_lower, problem.row_upper])
        box[:, 4:] = binaries
        for j, is_on in zip(problem.semicontinuous, are_on, strict=True):
            box[:, j] = box[:, j] if is_on else 0
        for ordered, first in zip(problem.sos, firsts, strict=True):
            for j in set(ordered.columns) - set(ordered.columns[first : first + ordered.kind]):
                box[:, j] = max(box[0, j], 0), min(box[1, j], 0)
        for i, j, value in problem.indicators:
            sides[:, i] = sides[:, i] if box[0, j] == value else (-INF, INF)
        if (box[0] <= box[1]).all():
            yield box, sides


def least_by_enumeration(problem):
    A, sign, least = problem.A.toarray(), -1 if problem.sense == "max" else 1, INF
    for box, sides in cases(problem):
        rows, limits = np.r_[-A, A], np.r_[-sides[0], sides[1]]
        model = {"A_ub": rows[limits < INF], "b_ub": limits[limits < INF], "bounds": box.T}
        result = linprog(sign * problem.c, **model)
        if result.status == 0:
            least = min(least, result.fun + sign * problem.offset)
        elif linprog(0 * problem.c, **model).status == 0:
            return -INF
    return least


def is_solution(problem, x):
    def is_within(values, bounds):
        slack = 1e-6 + 1e-13 * abs(x).max()
        return ((bounds[0] - slack <= values) & (values <= bounds[1] + slack)).all()

    return any(
        is_within(x, box) and is_within(problem.A @ x, sides) for box, sides in cases(problem)
    )


def assert_right(problem, solution):
    least, sign = least_by_enumeration(problem), -1 if problem.sense == "max" else 1
    assert solution.status.removesuffix("_AGAP") == {INF: "INFEASIBLE", -INF: "UNBOUNDED"}.get(
        least, "OPTIMAL"
    )
    if least < INF:
        assert is_solution(problem, solution.x)
    if least == -INF:
        assert sign * problem.c @ solution.ray < 0
        assert is_solution(problem, solution.x + 100 * solution.ray / abs(solution.ray).max())
    elif least < INF:
        assert sign * solution.objective == pytest.approx(least, rel=1e-9, abs=1e-5)


def test_random_models_agree_with_enumeration():
    outcomes = set()
    for seed in range(120):
        problem = random_model(seed)
        solution = lpkit.solve(problem, relobjgap=0, heuristics=["none", None][seed % 2])
        assert_right(problem, solution)
        outcomes.add((solution.status, any("Presolve is left" in note for note in solution.notes)))
    assert outcomes >= set(itertools.product(["OPTIMAL", "INFEASIBLE", "UNBOUNDED"], [False, True]))


def either_limit(count):
    """Each free x is at most 5 if its binary is 1, which costs 1, and else at most 3."""
    A = np.c_[np.r_[np.eye(count), np.eye(count)], np.zeros((2 * count, count))]
    indicators = [Indicator(i, count + i % count, i // count) for i in range(2 * count)]
    lower, upper = np.repeat([[-INF, 0], [INF, 1]], count, axis=1)
    return lpkit.Problem(
        np.repeat([1, -1], count), A, -INF, np.repeat([3, 5], count), lower, upper, "max",
        integer=upper == 1, indicators=indicators,
    )  # fmt: skip


def test_an_unbounded_relaxation_is_no_verdict():
    problem = either_limit(40)
    assert lpkit.solve(problem, relaxint=True).status == "UNBOUNDED"
    solution = lpkit.solve(problem, relobjgap=0, maxtime=20)
    assert (solution.status, solution.objective) == ("OPTIMAL", 160)


def test_only_the_switches_of_a_fixed_binary_are_thrown():
    """So the cost of a step does not grow with the number of conditions."""
    model = minimisation_of(lpkit.Problem(np.zeros(5), np.ones((1, 5)), 0, INF, 0, [1, 1, 9, 9, 9]))
    model.integer = np.arange(5) < 2
    domain = Domain(model, 1e-6, Switches([(2, 4), (1, 2), (0, 3), (1, 4)]))
    domain.lower[1] = domain.upper[1] = 0.0  # behind its back
    assert propagate(domain, narrow(domain, 0, 0.0, 0.0)) and list(domain.upper[2:]) == [9, 0, 9]
    assert narrow_all(domain) and list(domain.upper[2:]) == [9, 0, 0]


def test_a_ray_that_only_a_branch_stops_is_no_verdict():
    """Each value of the binary confines two free variables to another wedge."""
    A = [[1, -1, 0], [1, 1, 0], [1, -2, 0], [1, 2, 0]]
    indicators = [Indicator(i, 2, i // 2) for i in range(4)]
    problem = lpkit.Problem(
        [1, 0, 0], A, -INF, [1, 3, 2, 8], [-INF, -INF, 0], [INF, INF, 1], "max",
        integer=[0, 0, 1], indicators=indicators,
    )  # fmt: skip
    solution = lpkit.solve(problem)
    assert solution.status == "OPTIMAL" and solution.x == pytest.approx([5, 1.5, 1])


def curve():
    """The least of a curve through five points, at an abscissa of 2.5."""
    return lpkit.Problem(
        [0, 4, 9, 5, 0],
        [[1, 1, 1, 1, 1], [0, 1, 2, 3, 4]],
        [1, 2.5],
        [1, 2.5],
        sos=[SOS(2, range(5))],
    )


def test_the_outputs_know_only_the_users_variables():
    seen = []
    solution = lpkit.solve(curve(), callback=lambda step: seen.append(step.x), printlevel=1)
    assert solution.objective == pytest.approx(7) and solution.x == pytest.approx(
        [0, 0, 0.5, 0.5, 0]
    )
    assert {len(x) for x in seen if x is not None} == {5}
    assert len(solution.primalout()) == 5 and len(solution.dualout()) == 2
    assert lpkit.solve(curve(), relaxint=True).objective == 0
    assert lpkit.solve(curve(), start=solution, presolver="none").warm_start == "used"


def test_a_solver_keeps_the_conditions_through_edits():
    for seed in range(12):
        problem = random_model(seed)
        solver = lpkit.Solver(problem, relobjgap=0)
        solver.solve(relaxint=True)
        solver.add_columns(1, [1, 1, 1, 1])
        solver.delete_rows(0)
        solver.delete_columns(6)
        solver.set_costs(1, 2)
        kept = [Indicator(i - 1, j, value) for i, j, value in problem.indicators if i]
        assert solver.problem.indicators == tuple(kept)
        assert_right(solver.problem, solver.solve())
    solver = lpkit.Solver(dataclasses.replace(curve(), semicontinuous=[0, 4]))
    solver.delete_columns(0)
    assert solver.problem.semicontinuous == (3,)
    assert solver.problem.sos == (SOS(2, (0, 1, 2, 3), (2, 3, 4, 5)),)


def test_an_indicator_stays_binary():
    solver = lpkit.Solver(either_limit(1))
    for edit in (lambda: solver.delete_columns(1), lambda: solver.set_bounds([0, 1], 0, 2)):
        with pytest.raises(lpkit.DataError, match="'x2' must stay a binary variable"):
            edit()
    assert solver.solve().objective == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sos": [SOS(3, [0, 1])]}, "kind 1 or 2"),
        ({"sos": [SOS(1, [0, 0], name="s")]}, "'s' has the variable 'x1' twice"),
        ({"sos": [SOS(2, [0, 1], [1, 1])]}, "repeats a weight"),
        ({"sos": [SOS(2, [0, 1], [1])]}, "a weight for each"),
        ({"sos": SOS(1, [0, 1])}, "a list of lpkit.SOS"),
        ({"semicontinuous": [True, False]}, "the column True"),
        ({"semicontinuous": [2]}, "from 0 to 1"),
        ({"indicators": [Indicator(0, 0)]}, "'x1' is not"),
        ({"indicators": [Indicator(0, 1, 2)]}, "0 or 1"),
        ({"indicators": [(0, 1), (0, 1)]}, "two indicators"),
    ],
)
def test_bad_conditions_are_refused(change, message):
    with pytest.raises(lpkit.DataError, match=message):
        dataclasses.replace(either_limit(1), **change)
