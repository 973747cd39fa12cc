"""Long work pauses for the limits, and a pause changes nothing in its result."""

import numpy as np
import pytest
from scipy import sparse

import lpkit
from lpkit.core.lp_data import minimisation_of, slack_basis
from lpkit.core.monitor import Monitor, Stopped
from lpkit.core.options import parse_options
from lpkit.methods.interior.kkt import QMR, condensed
from lpkit.methods.simplex.accuracy.exact import ExactModel, finish_exactly
from lpkit.numerics.linalg import lu
from lpkit.numerics.linalg.rank import independent_columns
from lpkit.presolve.parallel import MOST_COMPARISONS, Signatures, find_parallel, start_search
from lpkit.presolve.workspace import Workspace
from lpkit.rules.pricing import steepest_edge
from tests import oracles

PROBLEM = oracles.covering_problem(60, 90)
OPTIONS = [
    {"algorithm": "dual"},
    {"algorithm": "primal"},
    {"algorithm": "primal", "pricing": "hybrid"},
    {"algorithm": "interiorpoint"},
    {"algorithm": "interiorpoint", "kkt": "basis"},
    {"algorithm": "network"},
    {"algorithm": "decomp"},
]


def pause_everywhere(monkeypatch):
    monkeypatch.setattr(lu, "BATCH_WORK", 0)
    monkeypatch.setattr(steepest_edge, "BATCH_WORK", 1)


def stop_after(looks, monkeypatch):
    """Returns a list that grows with each look at the limits."""
    seen = []

    def reason_to_stop(monitor):
        seen.append(monitor)
        return lpkit.Status.TIME_LIMIT_REACHED if len(seen) > looks else None

    monkeypatch.setattr(Monitor, "reason_to_stop", reason_to_stop)
    return seen


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_factors_and_weights_pause_without_changing_the_path(options, monkeypatch):
    seen = stop_after(np.inf, monkeypatch)
    whole, looks = lpkit.solve(PROBLEM, **options), len(seen)
    pause_everywhere(monkeypatch)
    paused = lpkit.solve(PROBLEM, **options)
    assert len(seen) - looks > looks + 20
    assert (paused.iterations, paused.iterations2) == (whole.iterations, whole.iterations2)
    assert paused.var_status == whole.var_status
    oracles.assert_optimal(PROBLEM, paused)


@pytest.mark.parametrize("algorithm", ["dual", "primal", "interiorpoint", "network"])
def test_a_limit_in_the_middle_of_a_factorization_ends_the_solve(algorithm, monkeypatch):
    pause_everywhere(monkeypatch)
    seen = stop_after(np.inf, monkeypatch)
    lpkit.solve(PROBLEM, algorithm=algorithm)
    for looks in np.linspace(0, len(seen) - 1, 12):
        later = stop_after(looks, monkeypatch)
        solution = lpkit.solve(PROBLEM, algorithm=algorithm)
        assert solution.status == "TIME_LIMIT_REACHED" and np.isfinite(solution.x).all()
        assert len(later) < looks + 5


def test_a_solver_goes_on_after_a_factorization_was_stopped(monkeypatch):
    pause_everywhere(monkeypatch)
    for looks in range(3, 40, 6):
        solver = lpkit.Solver(PROBLEM)
        stop_after(looks, monkeypatch)
        assert solver.solve().status == "TIME_LIMIT_REACHED"
        stop_after(np.inf, monkeypatch)
        assert solver.solve().objective == pytest.approx(oracles.highs_verdict(PROBLEM)[1])


def test_the_search_for_independent_columns_pauses(monkeypatch):
    columns, looks = np.random.default_rng(0).random((30, 20)), []
    pause_everywhere(monkeypatch)
    matrix = sparse.csc_array(np.c_[columns, columns[:, :5] + columns[:, 5:10]])
    assert independent_columns(matrix, stop_if_due=lambda: looks.append(1))[0].sum() == 20
    assert len(looks) >= 19


def test_dense_normal_equations_are_assembled_and_factorized_in_batches(monkeypatch):
    rng, batches, assemble = np.random.default_rng(0), [], condensed.assemble_batch
    A = rng.random((400, 420))
    problem = lpkit.Problem(rng.random(420), A, A.sum(axis=1), A.sum(axis=1))
    monkeypatch.setattr(
        condensed, "assemble_batch", lambda *given: batches.append(given[2]) or assemble(*given)
    )
    solution = lpkit.solve(problem, algorithm="ip", kkt=QMR("incomplete"), crossover=False)
    assert solution.objective == pytest.approx(lpkit.solve(problem).objective, rel=1e-5)
    assert max(batches) > 0


def test_a_limit_ends_a_factorization_in_fractions(monkeypatch):
    model = minimisation_of(PROBLEM)
    basis_status = lpkit.solver.pipeline.solve_to_a_basis(PROBLEM, parse_options({}))[1]
    looks = []
    ExactModel(model).factorized(basis_status.tolist(), lambda: looks.append(1))
    assert len(looks) > model.rows
    stop_after(10, monkeypatch)
    with pytest.raises(Stopped):
        finish_exactly(model, slack_basis(model), Monitor(parse_options({}), model.rows))


@pytest.mark.parametrize(("step", "most_alike"), [(1, 1), (2.0**-11, MOST_COMPARISONS)])
def test_nearly_parallel_rows_are_compared_with_few_others(step, most_alike):
    count = 3000
    A = np.c_[np.ones(count), 1.7e9 + step * np.arange(count), np.resize([1, -1], count)]
    problem = lpkit.Problem(np.ones(3), np.r_[A, -0.3 * A[-1:]], 0, 1)
    space, table = Workspace(minimisation_of(problem), 1e-6), Signatures(count + 1)
    start_search(table, space.rows)
    factors = [find_parallel(table, space.rows, row)[1] for row in range(count + 1)]
    assert not any(factors[:-1]) and factors[-1] == pytest.approx(-0.3)
    slots = table.slots[: table.mask + 1]
    assert np.unique(table.signature[slots[slots >= 0]], return_counts=True)[1].max() == most_alike
