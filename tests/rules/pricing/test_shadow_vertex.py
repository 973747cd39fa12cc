"""The shadow vertex rule against its definition, in dense algebra."""

from collections import Counter

import numpy as np
import pytest
from scipy import optimize, sparse

import lpkit
from lpkit.rules import AT_LOWER, AT_UPPER, FREE, NONE
from lpkit.rules.pricing.shadow_vertex import ShadowVertex
from tests import oracles

EVENTS = Counter()


class Checked(ShadowVertex):
    """Keeps the auxiliary objective itself, and prices both objectives afresh for each choice."""

    def allocate(self, lp):
        super().allocate(lp)
        parts = (lp.matrix.value, lp.matrix.index, lp.matrix.start)
        self.matrix = sparse.csc_array(parts, shape=(lp.rows, lp.variables)).toarray()

    def sides(self, lp):
        status, is_candidate = lp.basis_status, lp.dual_violation > 0
        free = np.where((status == FREE) & is_candidate, -np.sign(lp.reduced_cost), 0)
        return 1.0 * (status == AT_LOWER) - (status == AT_UPPER) + free

    def reset(self, lp):
        ShadowVertex.reset.function(self, lp)
        self.objective = self.sides(lp)
        EVENTS["restarts"] += 1

    def rates(self, lp, costs):
        duals = np.linalg.solve(self.matrix[:, lp.basic].T, costs[lp.basic])
        return self.sides(lp) * (costs - duals @ self.matrix)

    def choose(self, lp):
        candidates = np.flatnonzero(lp.dual_violation)
        true, auxiliary = self.rates(lp, lp.cost), self.rates(lp, self.objective)
        is_on_path = lp.phase == self.phase and all(auxiliary[candidates] > 1e-9)
        if is_on_path:
            t = max(-true[candidates] / auxiliary[candidates], default=0)
            is_on_path = all(true + t * auxiliary > -1e-7)
        restarts = EVENTS["restarts"]
        choice = ShadowVertex.choose.function(self, lp)
        assert (EVENTS["restarts"] == restarts) == is_on_path
        if len(candidates) == 0:
            assert choice == NONE
            return choice
        auxiliary = self.rates(lp, self.objective)
        t = -true[choice] / auxiliary[choice]
        assert t > 0 and all(true + t * auxiliary > -1e-7)  # optimal at t, and not below it
        EVENTS[lp.phase, is_on_path] += 1
        EVENTS[lp.basis_status[choice]] += 1
        return choice


def general_problem(seed, rows=12, columns=20):
    """Feasible, with ranges, boxes and free variables, and without ties."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < 0.6)
    activity, is_free = A @ rng.random(columns), rng.random(columns) < 0.15
    return lpkit.Problem(
        rng.normal(size=columns),
        A,
        activity - rng.random(rows),
        activity + rng.random(rows),
        np.where(is_free, -np.inf, 0),
        np.where(is_free, np.inf, 1 + rng.random(columns)),
    )


def pivots(solution):
    return [(line.entering, line.leaving) for line in solution.log]


@pytest.mark.parametrize("options", [{"textbook": True}, {}])
def test_each_choice_is_the_next_breakpoint_of_the_parametric_objective(options):
    EVENTS.clear()
    for seed in range(20):
        problem = general_problem(seed)
        checked = lpkit.solve(problem, pricing=Checked(), **options)
        solution = lpkit.solve(problem, pricing=ShadowVertex(), **options)
        assert pivots(solution) == pivots(checked)
        oracles.assert_proved(problem, solution)
    met = [(1, True), (1, False), (2, True), (2, False), AT_LOWER, AT_UPPER]
    assert all(EVENTS[event] > 0 for event in met + [FREE] * len(options))


def test_the_path_is_the_rim_of_the_shadow():
    rng = np.random.default_rng(0)
    A, gains = rng.random((15, 25)), rng.random(25)
    problem, path = lpkit.Problem(gains, A, -np.inf, 1, sense="max"), [np.zeros(25)]
    lpkit.solve(
        problem, pricing=ShadowVertex(), textbook=True, callback=lambda line: path.append(line.x)
    )
    assert len(path) > 5
    for x in path:  # no point with the same auxiliary objective gains more
        best = optimize.linprog(-gains, A, np.ones(15), np.ones((1, 25)), [x.sum()])
        assert gains @ x == pytest.approx(-best.fun)


def test_it_starts_from_any_basis():
    for seed in range(5):
        problem, start = general_problem(seed), lpkit.solve(general_problem(seed + 100))
        solution = lpkit.solve(problem, pricing=Checked(), start=start)
        assert solution.iterations > 0
        oracles.assert_optimal(problem, solution)


def test_it_solves_degenerate_infeasible_and_unbounded_models():
    for seed in range(60):
        problem = oracles.random_problem(seed, 25)
        solution = lpkit.solve(problem, pricing=ShadowVertex(), presolver="none")
        assert solution.status == oracles.highs_verdict(problem)[0]
        oracles.assert_proved(problem, solution)
