"""The ways out of a slow root or a stalling node leave the answer as it is."""

import numpy as np
import pytest

import lpkit
from lpkit.methods.integer import cold_start, relaxation, restarts, root, searches
from lpkit.methods.integer.cuts.rounds import CuttingPlanes
from lpkit.methods.simplex import state
from tests.methods.integer import generators
from tests.methods.integer.spies import results_of
from tests.methods.integer.test_branch_and_cut import (
    PLAIN,
    assert_best,
    highs_optimum,
    integer_points,
)


def assert_knapsacks_are_solved(**options):
    for seed in range(5):
        problem = generators.separate_knapsacks(seed, 1, 11)
        best = min(integer_points(problem) @ problem.c)
        assert_best(problem, lpkit.solve(problem, **options), best)


def test_a_round_of_cuts_that_takes_too_much_work_is_taken_back(monkeypatch):
    def without_work(self, _, solve=relaxation.Relaxation.solve_within):
        outcome = solve(self, 0)
        assert outcome == state.ITERATION_LIMIT
        return outcome

    def take_back(planes, take=CuttingPlanes.take_back_round):
        take(planes)
        extra_rows.append(planes.relaxation.model.rows - planes.model.rows)

    extra_rows = []
    monkeypatch.setattr(relaxation.Relaxation, "solve_within", without_work)
    monkeypatch.setattr(CuttingPlanes, "take_back_round", take_back)
    assert_knapsacks_are_solved(presolver="none", heuristics="none")
    assert extra_rows == [0] * 5


def test_the_rounds_end_when_their_work_is_spent(monkeypatch):
    rounds, counts = results_of(monkeypatch, CuttingPlanes, "add_round"), []
    for work in (root.CUTTING_WORK, 1):
        monkeypatch.setattr(root, "CUTTING_WORK", work)
        assert_knapsacks_are_solved(presolver="none", heuristics="none")
        counts.append(len(rounds))
        rounds.clear()
    assert 0 < 2 * counts[1] < counts[0]


@pytest.mark.parametrize("perturbs", [True, False])
def test_perturbed_nodes_give_true_bounds(monkeypatch, perturbs):
    monkeypatch.setattr(relaxation, "PLAIN_ITERATIONS", 1)
    solves = results_of(monkeypatch, relaxation.Relaxation, "iterate_with_perturbation")
    for seed in range(8):
        edges = generators.random_edges(np.random.default_rng(seed), 12, 0.4)
        problem = generators.stable_set(edges, np.ones(12))
        solution = lpkit.solve(problem, **PLAIN | ({} if perturbs else {"perturbation": False}))
        assert_best(problem, solution, min(integer_points(problem) @ problem.c))
    assert bool(solves) == perturbs


@pytest.mark.parametrize("options", [{}, {"algorithm": "dual"}, {"pricing": "devex"}], ids=str)
def test_a_large_root_gets_the_automatic_choice_unless_a_simplex_is_named(monkeypatch, options):
    monkeypatch.setattr(cold_start, "MANY_ENTRIES", 0)
    starts, problem = results_of(monkeypatch, root, "final_basis"), generators.lot_sizing(7, 10)
    assert_best(problem, lpkit.solve(problem, relobjgap=0, **options), highs_optimum(problem))
    assert any(basis is not None for basis, _ in starts) == (not options)


@pytest.mark.parametrize("may_restart", [True, False])
def test_the_search_starts_again_once_the_makespan_is_capped(monkeypatch, may_restart):
    monkeypatch.setattr(restarts, "FIXED_SHARE", 2)  # leaves no other cause for a restart
    monkeypatch.setattr(restarts, "LAST_RESTART", 10)
    again = results_of(monkeypatch, searches, "restarted")
    for seed in range(3):
        lengths = np.random.default_rng(seed).integers(100, 200, 8)
        problem = generators.makespan(lengths, 3)
        solution = lpkit.solve(problem, restarts=may_restart, heuristics="none", allcuts="none")
        assert_best(problem, solution, generators.least_makespan(lengths, 3))
    assert bool(again) == may_restart
