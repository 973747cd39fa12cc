"""Basis updates, refactorization, phase I and perturbation, against dense statements of each."""

import numpy as np
import pytest
from scipy import optimize

import lpkit
from lpkit.factorization import (
    BartelsGolub,
    BasisUpdate,
    ForrestTomlin,
    LeastWork,
    Refactorization,
    solve_with_factors,
    solve_with_transposed_factors,
)
from lpkit.perturbation import Perturbation
from lpkit.phase1 import Composite, DualPhaseOne, PrimalPhaseOne
from lpkit.rules import BASIC, NONE, DualRule, PrimalRule, check
from tests import oracles

PROBLEM = oracles.covering_problem(60, 120)
PLAIN = {"presolver": "none", "scale": "none", "basis": "slack", "dualize": "off"}
VARIANTS = [
    *({"update": name} for name in ("productform", "bartelsgolub", "BartelsGolub(gain=10)")),
    *({"refactor": updates} for updates in (0, 7)),
    {"phase1": "sum"},
    {"phase1": "costshifting"},
    {"phase1": "composite"},
    {"phase1": Composite(share=100.0)},
    {"perturbation": Perturbation(size=1e-3, beforehand=True)},
    {"perturbation": Perturbation(size=1e-3, beforehand=True), "algorithm": "primal"},
]


def mixed_problem(seed, rows=8, columns=12):
    """Its slack basis is neither primal nor dual feasible, and it has an optimum."""
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(rows, columns)), rng.uniform(0, 2, columns)
    c = -A.T @ rng.uniform(0, 1, rows) + rng.uniform(0, 1, columns)
    return lpkit.Problem(c, A, -np.inf, A @ x + rng.uniform(0, 0.5, rows))


class Watching:
    """Dantzig's rule, which keeps what it sees before each choice."""

    def __init__(self):
        self.seen = []

    def choose(self, lp):
        names = ("cost", "lower", "upper", "basic", "basic_value", "reduced_cost", "basis_status")
        self.seen.append({"phase": lp.phase} | {it: getattr(lp, it).copy() for it in names})
        violations = self.violations(lp)
        return int(violations.argmax()) if violations.any() else NONE


class Primal(Watching, PrimalRule):
    pass


class Dual(Watching, DualRule):
    pass


def watched(kind, problem, **options):
    solution = lpkit.solve(problem, pricing=(rule := kind()), **PLAIN, **options)
    oracles.assert_proved(problem, solution)
    return rule.seen


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_every_variant_proves_its_answers(options):
    for problem in check("full").models.values():
        solution = lpkit.solve(problem, presolver="none", **options)
        oracles.assert_proved(problem, solution)
        assert not solution.recovery


@pytest.mark.parametrize("update", ["productform", "bartelsgolub"])
def test_an_update_changes_the_work_and_not_the_pivots(update):
    problem = mixed_problem(1, 40, 60)
    usual, other = (lpkit.solve(problem, update=it) for it in ("forresttomlin", update))
    assert [it.entering for it in usual.log] == [it.entering for it in other.log]
    assert usual.iterations > 30 and usual.work != other.work


@pytest.mark.parametrize("update", ["forresttomlin", "productform", "bartelsgolub"])
@pytest.mark.parametrize("updates", [0, 5, 500])
def test_a_period_is_kept(update, updates):
    class Counting(DualRule):
        def choose(self, lp):
            counts.append(lp.lu.updates)
            return int(lp.primal_violation.argmax()) if lp.primal_violation.any() else NONE

    counts = []
    solution = lpkit.solve(PROBLEM, pricing=Counting, update=update, refactor=updates, **PLAIN)
    pivots = solution.iterations
    assert pivots > 30 and counts[:pivots] == [k % (updates + 1) for k in range(pivots)]


def test_the_parameters_of_the_factorization_have_their_effects():
    problem = mixed_problem(2, 60, 90)
    eager, lazy = (lpkit.solve(problem, refactor=LeastWork(it)) for it in (0.1, 10))
    assert eager.factorizations > 2 * lazy.factorizations
    problem, options = oracles.covering_problem(300, 600), {"refactor": 10}
    sparse, stable, hasty = (
        lpkit.solve(problem, update=ForrestTomlin(**it), **options).fill
        for it in ({"threshold": 0.01}, {"threshold": 1.0}, {"threshold": 0.01, "lines": 1})
    )
    assert sparse < min(stable, hasty)


def test_bartels_and_golub_keep_every_multiplier_within_the_gain():
    class Inspecting(DualRule):
        def choose(self, lp):
            done = lp.lu.update.operations
            multipliers.extend(abs(done.value[: done.count]))
            return int(lp.primal_violation.argmax()) if lp.primal_violation.any() else NONE

    for gain, least in ((1.0, 0.5), (20.0, 5.0)):
        multipliers = []
        lpkit.solve(mixed_problem(3, 30, 40), pricing=Inspecting, update=BartelsGolub(gain=gain))
        assert least < max(multipliers) <= gain


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("phase1", "share"), [("sum", 0.0), (Composite(0.3, attempts=1), 0.3)])
def test_the_primal_phase_one_has_its_stated_costs(phase1, share, seed):
    problem = mixed_problem(seed)
    matrix, c = np.hstack([problem.A.toarray(), np.eye(8)]), np.r_[problem.c, np.zeros(8)]
    weights = [share / np.exp(np.log(abs(problem.c)).mean()), 0.0]
    states = [it for it in watched(Primal, problem, phase1=phase1) if it["phase"] == 1]
    for number, state in enumerate(states):
        basic, value, sides = state["basic"], state["basic_value"], np.zeros(20)
        sides[basic] = 1.0 * (value > state["upper"][basic] + 1e-6)
        sides[basic] -= value < state["lower"][basic] - 1e-6
        if number and not state["cost"][sides == 0].any():
            weights = weights[-1:]
        cost = state["cost"]
        weight = cost[sides == 0] @ c[sides == 0] / (c[sides == 0] @ c[sides == 0])
        assert weight == pytest.approx(weights[0], rel=0.5)  # `typical` is to a power of two
        np.testing.assert_allclose(cost, sides + weight * c, atol=1e-12)
        duals = np.linalg.solve(matrix[:, basic].T, cost[basic])
        is_nonbasic = state["basis_status"] != BASIC
        reduced = (cost - duals @ matrix)[is_nonbasic]
        np.testing.assert_allclose(state["reduced_cost"][is_nonbasic], reduced, atol=1e-8)
    assert states


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("phase1", ["boxes", "sum"])
def test_the_dual_phase_one_reaches_the_least_sum_of_violations(phase1, seed):
    """Without an optimum, that sum is positive. `sum` may violate only what was violated."""
    problem, rng = mixed_problem(seed), np.random.default_rng(seed)
    c, A = rng.normal(size=12), problem.A.toarray()
    rule = Dual()
    lpkit.solve(lpkit.Problem(c, A, -np.inf, 1.0), pricing=rule, phase1=phase1, textbook=True)
    last = [state for state in rule.seen if state["phase"] == 1][-1]
    signed = last["reduced_cost"]
    may_violate = np.r_[c < 0, np.zeros(8, bool)] | (phase1 == "boxes")
    least = optimize.linprog(  # in the duals and the violations
        np.r_[np.zeros(8), np.ones(20)],
        A_ub=np.hstack([np.vstack([A.T, np.eye(8)]), -np.eye(20)]),
        b_ub=np.r_[c, np.zeros(8)],
        bounds=[(None, None)] * 8 + [(0, None if it else 0) for it in may_violate],
    )
    assert np.maximum(-signed, 0).sum() == pytest.approx(least.fun, abs=1e-7)


def test_cost_shifting_starts_phase_two_with_the_violated_costs_at_zero():
    problem = mixed_problem(0)
    first = watched(Dual, problem, phase1="costshifting", perturbation=False)[0]
    assert first["phase"] == 2 and (problem.c < 0).any()
    np.testing.assert_array_equal(first["cost"][:12], np.maximum(problem.c, 0))


@pytest.mark.parametrize(("kind", "name"), [(Primal, "lower"), (Dual, "cost")])
def test_a_perturbation_beforehand_has_its_size(kind, name):
    problem = oracles.covering_problem(10, 20)
    exact, moved = (
        watched(kind, problem, perturbation=it)[0][name][:20]
        for it in (True, Perturbation(size=1e-4, beforehand=True))
    )
    magnitudes = np.maximum(abs(exact), 10 if name == "cost" else 0)
    shares = abs(moved - exact) / (1 + magnitudes) / 1e-4
    assert shares.min() >= 1 and shares.max() <= 2 and len(set(shares)) == 20


@pytest.mark.parametrize("after", [1, 2, 3])
def test_a_perturbation_starts_after_so_many_degenerate_pivots(after):
    chain = np.eye(6) - np.eye(6, k=1)
    problem = lpkit.Problem(-np.eye(6)[0], chain, -np.inf, np.eye(6)[5])
    seen = watched(Primal, problem, perturbation=Perturbation(primal_after=after))
    assert [state["lower"][:6].any() for state in seen].index(True) == after


class Explicit(BasisUpdate):
    """Keeps the product of the eta matrices."""

    def reset(self, lu):
        self.product = np.eye(lu.size)

    def ftran(self, lu, vector, for_update):
        solve_with_factors(lu, vector)
        vector.value[:] = self.product @ vector.value

    def btran(self, lu, vector, for_update):
        vector.value[:] = vector.value @ self.product
        solve_with_transposed_factors(lu, vector)

    def replace(self, lu, row, column):
        scaled = self.product[row] / column.value[row]
        self.product -= np.outer(column.value, scaled)
        self.product[row] = scaled
        return True


class Transposed(Explicit):
    def btran(self, lu, vector, for_update):
        vector.value[:] = self.product @ vector.value
        solve_with_transposed_factors(lu, vector)


class OnlyForPivots(Explicit):
    def btran(self, lu, vector, for_update):
        if for_update:
            vector.value[:] = vector.value @ self.product
        solve_with_transposed_factors(lu, vector)


class Often(Refactorization):
    def is_due(self, updates, lost_work, fresh_work):
        return updates == 3


class Halving(PrimalPhaseOne):
    def weight(self, lp, attempt):
        return 0.5**attempt


class WideBoxes(DualPhaseOne):
    def set_bounds(self, lp):
        lp.lower[:] = np.where(np.isfinite(lp.lower), 0, -5)
        lp.upper[:] = np.where(np.isfinite(lp.upper), 0, 5)
        return True


class Absolute(Perturbation):
    def amount(self, size, magnitude, fraction):
        return size * (1 + fraction)


@pytest.mark.parametrize(
    "part", [Explicit, Often, Halving, WideBoxes, Absolute, "bartelsgolub", "composite"]
)
def test_right_parts_pass_the_check(part):
    report = check(part)
    assert report.passed and len(report.models) > 20, report


def test_a_wrong_update_fails_the_check_and_is_named_in_a_solve():
    assert "btran is off by" in str(check(Transposed)) and not check(Transposed).passed
    solution = lpkit.solve(PROBLEM, update=Transposed, algorithm="primal")
    assert "The two solves of Transposed() disagreed" in " ".join(solution.notes)
    assert not check(OnlyForPivots).passed


def test_a_study_takes_no_ratio_from_runs_that_the_simplex_had_to_mend():
    models = {str(rows): oracles.covering_problem(rows, 90) for rows in (50, 55, 60)}
    options = {"algorithm": "primal", "pricing": "devex", "workers": 0, "progress": False}
    study = lpkit.compare(models, update=[Explicit, Transposed], **options)
    assert set(study.differences()["verdict"]) == {"untested"}
    assert "had to step in on 3 runs" in " ".join(str(study).split())


def test_the_automatic_choice_heeds_a_phase_one():
    assert lpkit.solve(PROBLEM, algorithm="automatic", phase1="composite").algorithm == "primal"


def test_a_fault_in_the_crossover_is_blamed_on_the_update():
    with pytest.raises(lpkit.StrategyError, match="Raising"):
        lpkit.solve(PROBLEM, algorithm="ip", update=Raising)


class Raising(Explicit):
    def reset(self, lu):
        raise KeyError("oh")


class Negative(Perturbation):
    def amount(self, size, magnitude, fraction):
        return -1.0


class Crossed(DualPhaseOne):
    def set_bounds(self, lp):
        lp.lower[0] = np.nan
        return True


class Endless(PrimalPhaseOne):
    def weight(self, lp, attempt):
        return np.inf


@pytest.mark.parametrize(
    "part", [Raising(), BasisUpdate(), Negative(beforehand=True), Crossed(), Endless()], ids=repr
)
def test_a_faulty_part_is_named(part):
    with pytest.raises(lpkit.StrategyError, match=type(part).__name__):
        lpkit.solve(mixed_problem(0), **{part.option: part}, **PLAIN)


@pytest.mark.parametrize(
    "options",
    [
        {"phase1": "boxes", "algorithm": "primal"},
        {"phase1": Composite(), "algorithm": "dual"},
        {"update": LeastWork()},
        {"refactor": -1},
        {"refactor": True},
        {"update": "ForrestTomlin(threshold=2)"},
    ],
    ids=str,
)
def test_a_part_in_the_wrong_place_is_refused(options):
    with pytest.raises(lpkit.OptionError):
        lpkit.solve(PROBLEM, **options)


def test_a_solver_changes_its_update_between_solves():
    solver, c = lpkit.Solver(PROBLEM), PROBLEM.c
    for number, update in enumerate(["forresttomlin", "bartelsgolub", Explicit(), "forresttomlin"]):
        c = np.roll(c, number)
        solver.set_costs(np.arange(len(c)), c)
        oracles.assert_proved(solver.problem, solver.solve(update=update))


def test_parts_go_to_the_workers_of_a_study():
    study = lpkit.compare(
        PROBLEM,
        algorithm="dual",
        pricing="devex",
        update=["productform", Explicit],
        workers=1,
        progress=False,
    )
    assert list(study.runs["outcome"]) == ["solved"] * 2


@pytest.mark.parametrize("test", ["BoundFlipping(acceptable=1)", "Expand(period=1)"])
def test_a_constant_of_a_ratio_test_changes_its_steps(test):
    rng = np.random.default_rng(0)
    A = rng.uniform(0, 1, (30, 200)) ** 3 * (rng.random((30, 200)) < 0.3)
    problem = lpkit.Problem(rng.integers(0, 3, 200), A, 0.5 * A.sum(axis=1), np.inf, 0, 1)
    usual, other = (
        lpkit.solve(problem, ratio_test=it, textbook=True) for it in (test.split("(")[0], test)
    )
    oracles.assert_proved(problem, other)
    assert [it.objective for it in usual.log] != [it.objective for it in other.log]
