"""The rules' weights against their definitions, and their choices against a full scan."""

import numpy as np
import pytest

import lpkit
from lpkit.core.log import user_units
from lpkit.core.lp_data import BASIC, FIXED, minimisation_of
from lpkit.core.monitor import Monitor
from lpkit.core.options import parse_options
from lpkit.methods.simplex.plugins.pivot_rules import method_from
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import kernel
from lpkit.presolve.transforms import ModelTransforms
from tests import oracles

PROBLEM = oracles.covering_problem(200, 400)


def stopped_after(pivots, **keywords):
    """The engine and its rule, some way into a solve, and the tableau computed densely."""
    options, model = (
        parse_options({"maxiter": pivots, "basis": "slack", **keywords}),
        minimisation_of(PROBLEM),
    )
    method, units = method_from(options, options.algorithm), user_units(PROBLEM)
    solver = SimplexSolver().load(
        ModelTransforms(model, units, options, Monitor(options, 0)), [method]
    )
    assert solver.run().status == "ITERATION_LIMIT_REACHED"
    columns = np.hstack([PROBLEM.A.toarray(), np.eye(model.rows)])
    return solver.lp, solver.asked.pricing, np.linalg.solve(columns[:, solver.lp.basic], columns)


@pytest.mark.parametrize(
    "rule", [lpkit.pricing.SteepestEdge(), lpkit.pricing.Hybrid(patience=0.25)], ids=repr
)
def test_updated_primal_weights_are_the_edges_squared_lengths(rule):
    lp, rule, tableau = stopped_after(300, algorithm="primal", pricing=rule)
    weights = getattr(rule, "second_copy", rule).weight
    moving = (lp.basis_status != BASIC) & (lp.basis_status != FIXED)
    np.testing.assert_allclose(weights[moving], 1 + (tableau[:, moving] ** 2).sum(0), rtol=1e-6)


def test_updated_dual_weights_are_the_inverse_rows_squared_lengths():
    lp, rule, tableau = stopped_after(250, algorithm="dual", pricing="steepestedge")
    np.testing.assert_allclose(rule.weight, (tableau[:, lp.columns :] ** 2).sum(1), rtol=1e-6)


def test_devex_weights_are_near_the_lengths_in_the_reference_framework():
    lp, rule, tableau = stopped_after(120, algorithm="primal", pricing="devex")
    moving = (lp.basis_status != BASIC) & (lp.basis_status != FIXED)
    exact = rule.in_reference + (tableau[rule.in_reference[lp.basic]] ** 2).sum(0)
    ratios = (rule.weight / np.maximum(exact, 1))[moving]
    assert rule.weight.max() > 1 and 0.2 < np.median(ratios) < 5


class FullScan(Pricing):
    @kernel
    def choose(self, lp: Simplex) -> int:
        best, greatest = -1, 0.0
        for j in range(lp.variables):
            if lp.dual_violation[j] > greatest:
                best, greatest = j, lp.dual_violation[j]
        return best


def pivots(solution):
    return [(line.entering, line.leaving) for line in solution.log]


@pytest.mark.parametrize("rows", [200, 3000])
def test_remembered_winners_give_the_choice_of_a_full_scan(rows):
    problem = oracles.covering_problem(rows, 2 * rows)
    paths = [
        pivots(lpkit.solve(problem, algorithm="primal", pricing=rule, maxiter=1500))
        for rule in ("full", FullScan())
    ]
    assert paths[0] == paths[1]


@pytest.mark.parametrize("algorithm", ["primal", "dual"])
def test_better_weights_take_fewer_pivots(algorithm):
    counts = [
        lpkit.solve(PROBLEM, algorithm=algorithm, pricing=rule).iterations
        for rule in ("steepestedge", "devex", "full")
    ]
    assert counts[0] < counts[1] < counts[2]


def test_the_queue_size_changes_the_path():
    short, long = (lpkit.solve(PROBLEM, algorithm="primal", queuesize=size) for size in (1, 600))
    assert short.pricing == long.pricing == "partial"
    assert short.iterations > 1.5 * long.iterations
    same = lpkit.solve(PROBLEM, algorithm="primal", pricing=lpkit.pricing.Partial(queuesize=1))
    assert pivots(same) == pivots(short)


@pytest.mark.parametrize("algorithm", ["primal", "dual"])
def test_a_queue_may_be_longer_than_the_model(algorithm):
    whole, longer = (
        lpkit.solve(PROBLEM, algorithm=algorithm, queuesize=size)
        for size in (sum(PROBLEM.A.shape), 2**31 - 1)
    )
    assert longer.status == "OPTIMAL" and pivots(longer) == pivots(whole)


def test_hybrid_is_devex_until_its_switch_and_says_when_that_was():
    hybrid = lpkit.solve(PROBLEM, algorithm="primal", pricing=lpkit.pricing.Hybrid(patience=0.5))
    devex = lpkit.solve(PROBLEM, algorithm="primal", pricing="devex")
    assert pivots(hybrid)[:100] == pivots(devex)[:100]
    assert pivots(hybrid)[100:140] != pivots(devex)[100:140]
    assert any("steepest edge after 100 pivots" in note for note in hybrid.notes)


@pytest.mark.parametrize("rule", [lpkit.pricing.Partial(7), lpkit.pricing.Hybrid(0.1)], ids=repr)
def test_a_strategy_object_keeps_nothing_from_a_solve(rule):
    first, second = (lpkit.solve(PROBLEM, algorithm="primal", pricing=rule) for _ in range(2))
    assert pivots(first) == pivots(second)


@pytest.mark.parametrize("n", [3, 6, 10])
def test_dantzig_visits_every_vertex_of_the_klee_minty_cube(n):
    solution = lpkit.solve(oracles.klee_minty(n), algorithm="primal", pricing="full", textbook=True)
    assert (solution.iterations, solution.objective) == (2**n - 1, 5**n)
