"""Pricing on demand, and the options and counts that a comparison of rules relies on."""

import numpy as np
import pytest

import lpkit
from lpkit.rules import BASIC, NONE, PrimalRule, kernel, price
from tests import oracles

both_methods = pytest.mark.parametrize("algorithm", ["primal", "dual"])


class FirstCandidate(PrimalRule):
    on_demand = True

    @kernel
    def choose(self, lp):
        for j in range(lp.variables):
            if price(lp, j) > 0:
                return j
        return NONE


class Audited(PrimalRule):
    """Compares the duals and the priced reduced costs with those of a dense solve."""

    on_demand = True

    def choose(self, lp):
        A = lp.matrix.to_scipy().toarray()
        duals = np.linalg.solve(A[:, lp.basic].T, lp.cost[lp.basic])
        np.testing.assert_allclose(lp.duals, duals, atol=1e-8)
        violations = np.array([price(lp, j) for j in range(lp.variables)])
        moves = (lp.basis_status != BASIC) & (lp.lower < lp.upper)
        np.testing.assert_allclose(lp.reduced_cost[moves], (lp.cost - duals @ A)[moves], atol=1e-8)
        self.phases.add(lp.phase)
        return int(violations.argmax()) if violations.any() else NONE


def test_the_duals_stay_current_in_both_phases():
    rule = Audited()
    rule.phases = set()
    problem = oracles.covering_problem(25, 40)
    oracles.assert_proved(problem, lpkit.solve(problem, pricing=rule, presolver="none"))
    assert rule.phases == {1, 2}


@pytest.mark.parametrize(
    "options",
    [
        {"pricing": FirstCandidate()},
        {"algorithm": "primal", "queuesize": 2},
        {"algorithm": "dual", "queuesize": 2},
        *({"algorithm": name, "ties": "random"} for name in ("primal", "dual")),
        *({"algorithm": name, "shifting": False} for name in ("primal", "dual")),
        *({"algorithm": name, "perturbation": False} for name in ("primal", "dual")),
    ],
    ids=str,
)
def test_verdicts_agree_with_highs(options):
    for seed in range(120):
        problem = oracles.random_problem(seed)
        solution = lpkit.solve(problem, presolver="none", **options)
        assert solution.status == oracles.highs_verdict(problem)[0], seed
        oracles.assert_proved(problem, solution)


def test_a_rule_on_demand_may_not_give_up_early():
    class Lazy(PrimalRule):
        on_demand = True

        def choose(self, lp):
            return int(lp.dual_violation.argmax()) if lp.iterations == 0 else NONE

    with pytest.raises(lpkit.StrategyError, match="chose NONE"):
        lpkit.solve(oracles.covering_problem(25, 40), pricing=Lazy(), presolver="none")


def test_a_subclass_of_partial_still_sees_every_reduced_cost():
    class Greedy(lpkit.pricing.Partial):
        def choose(self, lp):
            return int(lp.dual_violation.argmax()) if lp.dual_violation.any() else NONE

    problem = oracles.covering_problem(25, 40)
    own, full = (lpkit.solve(problem, algorithm="primal", pricing=p) for p in (Greedy(), "full"))
    assert list(own.log.to_frame().entering) == list(full.log.to_frame().entering)


def test_a_partial_pivot_does_a_fraction_of_the_work_on_a_wide_model():
    rng = np.random.default_rng(0)
    problem = lpkit.Problem(rng.random(6000), rng.random((20, 6000)), -np.inf, 1, sense="max")
    partial, full = (
        lpkit.solve(problem, algorithm="primal", pricing=rule, presolver="none")
        for rule in ("partial", "full")
    )
    assert partial.objective == pytest.approx(full.objective)
    assert partial.work / partial.iterations < full.work / full.iterations / 3


def path_of(problem, **options):
    solution = lpkit.solve(problem, **options)
    assert solution.status == "OPTIMAL"
    return list(solution.log.to_frame().entering)


@both_methods
@pytest.mark.parametrize(
    "option", [{"perturbation": False}, {"shifting": False}, {"ties": "random"}]
)
def test_each_safeguard_can_be_varied_alone(algorithm, option):
    problems = (lpkit.read(oracles.collection_file(name)) for name in ("scsd1", "bnl1", "perold"))
    assert any(
        path_of(problem, algorithm=algorithm) != path_of(problem, algorithm=algorithm, **option)
        for problem in problems
    )


@pytest.mark.parametrize("pricing", ["full", "partial", "devex", "steepestedge"])
def test_random_ties_follow_the_seed(pricing):
    problem = lpkit.Problem(np.ones(6), [np.ones(6)], -np.inf, 1, sense="max")
    options = {"algorithm": "primal", "pricing": pricing, "textbook": True}
    first = [path_of(problem, ties="random", seed=seed, **options)[0] for seed in range(1, 30)]
    assert len(set(first)) > 3 and path_of(problem, ties="random", seed=1, **options)[0] == first[0]
    assert {path_of(problem, seed=seed, **options)[0] for seed in range(1, 5)} == {"x1"}


def test_a_step_of_zero_is_counted():
    """x1 enters at once, but the first row holds it at zero."""
    problem = lpkit.Problem([2, 1], [[1, -1], [1, 1]], -np.inf, [0, 4], sense="max")
    solution = lpkit.solve(problem, algorithm="primal", textbook=True)
    assert (solution.degenerate_steps, solution.simplex_steps) == (1, 2)


@both_methods
def test_the_degenerate_share_does_not_depend_on_units(algorithm):
    model, shares = lpkit.read(oracles.collection_file("scsd8")), []
    for cost, side, decades in ((1, 1, 0), (1e5, 1, 0), (1e-5, 1, 0), (1, 1e5, 2), (1, 1e-5, 2)):
        problem = oracles.rescaled(model, 1, decades)
        problem.c, problem.row_lower = cost * problem.c, side * problem.row_lower
        problem.row_upper = problem.row_lower.copy()
        solution = lpkit.solve(problem, algorithm=algorithm)
        shares.append(solution.degenerate_steps / solution.simplex_steps)
    assert min(shares) > 0.5 and max(shares) - min(shares) < 0.15, shares


def test_pivots_are_credited_only_to_the_rule_that_chose_them():
    problem = oracles.covering_problem(15, 25)
    problem.integer[:8] = True
    root = lpkit.solve(problem, algorithm="primal", relaxint=True)
    assert root.rule_iterations == root.iterations - root.cleanup_iterations > 0
    primal = lpkit.solve(problem, algorithm="primal", pricing="bland")
    assert 0 < primal.rule_iterations < primal.simplex_steps / 2
    dual = lpkit.solve(problem, algorithm="dual", pricing="full")
    assert dual.rule_iterations > dual.simplex_steps / 2


def test_kkt_solves_that_miss_their_tolerance_are_reported():
    problem = oracles.covering_problem(40, 80)
    exact = lpkit.solve(problem, algorithm="ip")
    assert exact.kkt_misses == 0 and exact.kkt_solves > 2 * exact.iterations and not exact.notes
    hurried = lpkit.solve(problem, algorithm="ip", kkt=lpkit.kkt.QMR("diagonal", maxiter=2))
    log = hurried.log.to_frame()
    assert hurried.kkt_misses == log.kkt_misses.sum() > 0
    assert hurried.kkt_iterations == log.qmr_iterations.sum() <= 2 * hurried.kkt_solves
    assert f"{hurried.kkt_misses} of the {hurried.kkt_solves} solves" in hurried.notes[-1]
