"""Models on which a tolerance, or a rounding error, could decide the verdict."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import lpkit
from lpkit import Indicator
from lpkit.branching import Cut, LazyConstraints
from lpkit.core.lp_data import minimisation_of
from lpkit.methods.integer import searches
from lpkit.methods.integer.propagation.domain import Domain, narrow, propagate
from tests.methods.integer.test_branch_and_cut import PLAIN, knapsacks
from tools.fuzz.oracle import exact_verdict
from tools.fuzz.witness import solve_with_witness

INF = np.inf
SETTINGS = [{}, {"presolver": "none"}, PLAIN, {"scale": "none"}, {"feastol": 1e-9}]


def binary(c, A, lower, upper, sense="max"):
    return lpkit.Problem(c, A, lower, upper, 0, 1, sense, integer=True)


TRAPS = {
    "a strict budget": binary([16, 11], [[2e7, 7e7]], -INF, 19999999),
    "one without a common divisor": binary([16, 11], [[2e7 + 1, 7e7]], -INF, 2e7),
    "a dual of the wrong sign on a long row": binary(
        [17, 6, 23], [[1802e10, 402e10, 1702e10]], -INF, 2e13 - 1
    ),
    "parallel rows whose ratio is rounded": binary(
        [26, 1, 9], [[7e12] * 3, [3e11 + 2] * 3, [1e12 + 2, 0, 1e12 + 2]], -INF,
        [7001e9, 301e9, 1001e9]
    ),
    "a miss of 1e-4 at terms of 1e10": binary([1, 1], [[1e10, 1e10]], -INF, 19999999999.9999),
    "a slack among huge entries": lpkit.Problem(
        [9, 9, 0], [[406e12, 266e12, 1]], 525e12, 525e12, 0, [1, 1, INF], "max", integer=[1, 1, 0]
    ),
    "a slack that misses by a cent": lpkit.Problem(
        [3, 2, 0], [[1e12, 1e12, 1]], 1999999999999.99, 1999999999999.99, 0, [1, 1, INF], "max",
        integer=[1, 1, 0],
    ),
    "a tiny row far from the origin": lpkit.Problem(
        [-14], [[1e-8]], -INF, 1000, 1e11, 1e11 + 1, offset=14e11, integer=True
    ),
    "a decimal bound far from the origin": lpkit.Problem(
        [1, 0], [[0.2, -1]], 1e11, 1e11, [0, -1e11], [1, -99999999999.8], "max", integer=[1, 0]
    ),
    "a decimal coefficient on a huge value": lpkit.Problem(
        [1], [[0.1]], 1e12, 1e12, offset=-1e13, integer=True
    ),
    "an indicator far from the origin": lpkit.Problem(
        [-1, 5, 0], [[1, -12, 0]], -INF, 12e9, [0, -1e9, 1], [100, 1 - 1e9, 1], offset=5e9,
        integer=[0, 1, 1], indicators=[Indicator(0, 2)],
    ),
    "halves, which are exact": lpkit.Problem(
        [1, 1], [[1.5, -1.5]], 0.25, 1, 1e15, 1e15 + 3, integer=True
    ),
    "a side one float under a multiple": lpkit.Problem(
        [1], [[0.5]], -INF, 1e12 - 1e-4, sense="max", offset=-2e12, integer=True
    ),
    "a continuous variable on its bound": lpkit.Problem(
        [1, 1, 1], [[1e10, 1e10, -2e10]], -INF, -1e-4, 0, 1, "max", integer=[1, 1, 0]
    ),
    "an equation that a slack cannot meet": lpkit.Problem(
        [1, 1, 1], [[4e10, 4e10, 1]], 4e10 - 1e-4, 4e10 - 1e-4, 0, [1, 1, 10], "max",
        integer=[1, 1, 0],
    ),
    "a side that the move of the origin rounds": lpkit.Problem(
        [-1, -1], [[1e8, 1e8]], -INF, 99999999.99, [1e6, -1e6], [1e6 + 1, 1 - 1e6], integer=True
    ),
    "huge sides that a whole point meets": lpkit.Problem(
        [3, 1], [[19, 40], [83, 50]], *[[1116125001924388, 2506990214749716]] * 2, integer=True
    ),
}  # fmt: skip


@pytest.mark.parametrize("options", SETTINGS, ids=str)
@pytest.mark.parametrize("trap", TRAPS)
def test_the_verdict_is_that_of_exact_arithmetic(trap, options):
    status, optimum, x = exact_verdict(problem := TRAPS[trap])
    if status == "OPTIMAL":
        solution = solve_with_witness(problem, list(map(float, x)), relobjgap=0, **options)
        assert solution.objective == pytest.approx(float(optimum), abs=1e-5)
    else:
        solution = lpkit.solve(problem, **options)
    assert solution.status.removesuffix("_AGAP") == status


@pytest.mark.parametrize("options", SETTINGS[:3], ids=str)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("feastol", "best"), [(1e-7, 2), (1e-6, 3)])
def test_a_bound_is_rounded_by_the_users_tolerance(feastol, best, sign, options):
    bounds = sorted([0, sign * 2.9999995])
    problem = lpkit.Problem([sign], [[1]], -9, 9, *bounds, "max", integer=True)
    solution = lpkit.solve(problem, feastol=feastol, **options)
    assert (solution.status, solution.objective) == ("OPTIMAL", best)


def test_a_strict_budget_for_many_projects_needs_no_enumeration():
    rng = np.random.default_rng(3)
    cost, value = rng.integers(1, 10, (2, 60)), rng.integers(1, 30, 60)
    tame = lpkit.solve(binary(value, cost, -INF, 99), relobjgap=0)
    strict = lpkit.solve(binary(value, cost * 1e7, -INF, 1e9 - 1), relobjgap=0, maxnodes=2000)
    assert (strict.status, strict.objective) == ("OPTIMAL", tame.objective)


def test_a_lazy_row_of_huge_whole_numbers_gets_no_allowance():
    class Budget(LazyConstraints):
        def separate(self, x):
            yield Cut({0: 1e15, 1: 1e15}, upper=2e15 - 5)

    solution = lpkit.solve(binary([2, 1], [[1, 1]], 0, 2), lazy=Budget())
    assert (solution.status, solution.objective) == ("OPTIMAL", 2)


def test_the_activities_and_the_objective_have_no_rounding_error():
    c, x = [3**20, -(3**20)], [2**40 + 1, 2**40]
    solution = lpkit.solve(lpkit.Problem(c, [c], -INF, INF, x, x, integer=True))
    assert Fraction(solution.objective) == Fraction(solution.activity[0]) == 3**20


def test_the_search_recovers_from_a_presolve_that_is_too_generous(monkeypatch):
    problem = lpkit.Problem([1, 1], [[1, 0], [1, 1]], 0, [2.5, 9], 0, [9, 4], "max", integer=True)
    presolve = searches.ModelTransforms.presolve

    def generously(transforms):
        if transforms.options.presolver != "none":
            transforms.model.row_upper = np.ceil(transforms.model.row_upper)
        return presolve(transforms)

    monkeypatch.setattr(searches.ModelTransforms, "presolve", generously)
    solution = lpkit.solve(problem)
    assert (solution.status, solution.objective) == ("OPTIMAL", 6)
    assert solution.recovery == ["fresh_start"]


@pytest.mark.parametrize("limit", [{"maxiter": 1}, {"maxtime": 1e-9}, {"maxsols": 1}], ids=str)
def test_a_feasible_start_is_the_incumbent_from_the_first_moment(limit):
    start = lpkit.solve(problem := knapsacks(), maxsols=2)
    solution = lpkit.solve(problem, start=start, **limit)
    assert solution.warm_start == "used"
    assert solution.objective >= start.objective
    assert list(solution.tree.solutions[0][1]) == list(start.x)


def test_a_start_that_presolve_cuts_off_hides_no_better_solution():
    """Presolve fixes the last variable, after which the objective moves in steps of 10."""
    problem = lpkit.Problem([10, 10, 1], [[3, 5, 0]], 4, INF, 0, 3, integer=True)
    assert lpkit.solve(problem, start={"x1": 0, "x2": 1, "x3": 2}).objective == 10


def test_the_time_of_a_search_is_booked_to_it():
    solution = lpkit.solve(knapsacks(80), relobjgap=0, maxnodes=3000)
    assert set(solution.times) == {"presolve", "scaling", "root", "search", "verification"}
    assert solution.times["search"] == max(solution.times.values())


def choices(groups, sense, at_most):
    """Each free variable is bounded only by whichever of three indicators is on."""
    rng, sign = np.random.default_rng(groups), 1 if sense == "min" else -1
    demands, fees = rng.integers(-20, 30, (2, groups, 3))
    each, count = sparse.kron(sparse.eye_array(groups), np.ones((1, 3))), 3 * groups
    problem = lpkit.Problem(
        sign * np.r_[np.ones(groups), abs(fees).ravel()],
        sparse.block_diag([each.T, each]),
        np.r_[demands.ravel(), np.ones(groups)],
        np.r_[np.full(count, INF), np.full(groups, at_most)],
        np.r_[np.full(groups, -INF), np.zeros(count)],
        np.r_[np.full(groups, INF), np.ones(count)],
        sense,
        integer=np.arange(groups + count) >= groups,
        indicators=[Indicator(i, groups + i) for i in range(count)],
    )
    return problem, sign * (demands + abs(fees)).min(axis=1).sum()


@pytest.mark.parametrize("reach", [INF, 1e5, 1000])
@pytest.mark.parametrize(("sense", "at_most"), [("min", 1), ("max", INF)])
def test_independent_choices_are_not_enumerated(sense, at_most, reach):
    problem, optimum = choices(25, sense, at_most)
    problem.lower[:25], problem.upper[:25] = -reach, reach
    solution = lpkit.solve(problem, maxnodes=500, relobjgap=0)
    assert solution.status in ("OPTIMAL", "OPTIMAL_AGAP")
    assert solution.objective == pytest.approx(optimum, abs=1e-5)


def test_one_propagation_reads_a_dense_row_only_so_often():
    """Each link of the chain would make it read the last row again."""
    n = 4000
    A = sparse.vstack([sparse.eye_array(n - 1, n) - sparse.eye_array(n - 1, n, k=1), np.ones(n)])
    model = minimisation_of(binary(np.ones(n), A, -INF, np.r_[np.zeros(n - 1), 1e10]))
    model.integer, model.upper[-1] = np.ones(n, bool), 1e10  # so large a row is always read
    domain = Domain(model, 1e-6)
    assert propagate(domain, narrow(domain, 0, 1.0, 1.0))
    assert domain.work < 200 * A.nnz


def test_a_side_that_stays_large_after_the_origin_has_moved_can_still_be_met():
    side, lower, upper = 60000435822.99, [385823, 999999, 10**6], [INF, 10**6 + 2, 10**6 + 1]
    problem = lpkit.Problem(
        [1, 0, 0], [[1, 5e4, 1e4]], side, side, lower, upper, integer=[False, True, True]
    )
    solution = lpkit.solve(problem, relobjgap=0)
    assert solution.status in ("OPTIMAL", "OPTIMAL_AGAP")
    assert solution.x == pytest.approx([385822.99 + 4e4, 10**6, 10**6 + 1], abs=1e-4)


def test_a_lazy_row_that_refuses_a_mended_point_leaves_no_doubt():
    class Late(LazyConstraints):
        def separate(self, x):
            return [Cut({0: 1, 2: 5e10}, 50000000000.0001, 50000000000.0001)]

    side = 29999999999.9999
    problem = lpkit.Problem([0, 0, 0], [[0, -1e10, 3e10]], side, side, 0, 1, integer=[0, 0, 1])
    solution = lpkit.solve(problem, lazy=Late())
    assert solution.status == "OPTIMAL"
    assert solution.x[0] == pytest.approx(1e-4, abs=1e-5)


NEAR_MISSES = {
    "a moved side loses digits": (
        """Minimize obj: x3 Subject To r1: 20000 x1 + 20000 x2 + x3 = 40000.01
        Bounds -1000000 <= x1 <= -999999
        1000000 <= x2 <= 1000001 General x1 x2 End""",
        0.01,
    ),
    "scaling magnifies the rounding of presolve": (
        """Minimize obj: - 5 x4 - 4 x5 Subject To r1: x6 >= 1
        r2: x6 = 1 -> 40000 x4 + 40000 x5 <= 41359999.99
        r3: x7 = 1 -> - 10000 x1 + 50000 x2 + 20000 x3 = -76189999.99
        r4: x7 = 0 -> - 10000 x1 + 50000 x2 + 20000 x3 = -76189999.99
        Bounds x1 >= 625
        -1000 <= x2 <= -999
        -1000 <= x3 <= -999
        96 <= x4 <= 97
        936 <= x5 <= 937
        Binary x6 x7 General x2 x3 x4 x5 End""",
        -4229,
    ),
    "a large dual elsewhere hides a small one": (
        """Minimize obj: 5 x1 - 9 x2 - 3 x3 - 2 x4 - 2 x7 Subject To
        r1: 20000000000 x1 + 40000000000 x2 + 50000000000 x3 + x9 = 60000000000.01
        r2: x10 = 899999999.99 r3: x4 + 400000000 x5 + 200000000 x6 = 400000000.01
        r4: 100 x7 <= 60000001 Bounds x4 <= 1
        x5 = 1 Binary x1 x2 x3 x6 Semi-Continuous x5 End""",
        -1200009.04,
    ),
    "a whole side is taken for a cancelled one": (
        """Minimize obj: - 7 x1 + x2 Subject To r1: 0.25 x3 - 100000000000000 x4 <= 2
        r2: 3 x1 - 0.5 x3 <= -4 r3: 4 x2 - x3 + 100000000000000 x6 = 0 r4: x4 + x5 <= 1
        r5: x4 - x5 <= 0 r6: x6 - x7 <= 0 Bounds x1 <= 6
        x2 <= 6
        x3 free General x1 x2 Binary x4 x5 x6 x7 End""",
        2,
    ),
    "a tightened coefficient is mostly rounding": (
        """Minimize obj: x1 Subject To r1: x4 + x5 >= 1
        r2: x4 = 1 -> 100 x1 + 40000000 x2 + 40000000 x3 = 80000001
        r3: x5 = 1 -> 100 x1 + 40000000 x2 + 40000000 x3 = 80000001
        Bounds x1 <= 1 Binary x2 x3 x4 x5 End""",
        0.01,
    ),
    "a moved side lets in a point": (
        """Minimize obj: - 0.000001 x1 Subject To
        r1: x1 + 500000000 x2 + 500000000 x3 = 999999999.99
        r2: x1 >= 0 r3: -10000000 <= x3 <= -9999999 Bounds x1 >= -100000000
        10000000 <= x2 <= 10000001
        -100000000 <= x3 <= 100000000 General x2 x3 End""",
        -1000,
    ),
    "a rounded entry is filled in": (
        """Minimize obj: x1 Subject To r2: - 7000000 x2 - 7000000 x4 = 0
        r1: 1000000000000 x1 - 1000000000000 x3 - 1000000000000 x4 = 2000000000000
        Bounds x1 <= 2
        -2 <= x2 <= -1
        -2 <= x3 <= -1
        x4 free General x1 x2 x3 End""",
        1,
    ),
}


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_near_misses_of_large_sides(name, tmp_path):
    text, optimum = NEAR_MISSES[name]
    for word in ("Minimize", "Subject To", "Bounds", "Binary", "General", "Semi-Continuous", "End"):
        text = text.replace(word, f"\n{word}\n")
    (tmp_path / "model.lp").write_text(text)
    problem = lpkit.read(tmp_path / "model.lp")
    solution = solve_with_witness(problem, list(map(float, exact_verdict(problem).x)), relobjgap=0)
    assert solution.status in ("OPTIMAL", "OPTIMAL_AGAP")
    assert solution.objective == pytest.approx(optimum, abs=1e-4)


def test_sides_that_just_miss_a_step_bound_free_integers_without_presolve():
    n, unit = 25, 1e10
    A = unit * np.vstack([np.eye(n), np.ones(n)])
    sides = (1e-4 - unit, np.r_[np.full(n, 2 * unit), 11 * unit] - 1e-4)
    problem = lpkit.Problem(np.arange(n), A, *sides, -INF, INF, "max", integer=True)
    solution = lpkit.solve(problem, presolver="none", maxnodes=20, relobjgap=0)
    assert (solution.status, solution.objective) == ("OPTIMAL", sum(range(n - 10, n)))


def test_a_gomory_cut_keeps_the_digits_of_a_tiny_rate_on_a_huge_slack(tmp_path):
    rows = "5600000002 x + 2300000002 z", *["5600000002 x + 2000000000 y + 2300000002 z"] * 2
    lines = [f"{on} = 1 -> {row} >= 3700000004.0001" for on, row in zip("uvw", rows, strict=True)]
    head = ["Minimize", "obj: 16 x + 0 y + 24 z", "Subject To", "u + v + w = 1"]
    (tmp_path / "m.lp").write_text("\n".join([*head, *lines, "Binary", "x y z u v w", "End"]))
    problem, optimum = lpkit.read(tmp_path / "m.lp"), np.array([1.0, 0, 0, 1, 0, 0])
    assert solve_with_witness(problem, optimum, 1e-6, scale="none").objective == 16
