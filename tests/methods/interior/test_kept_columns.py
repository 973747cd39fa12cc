"""Dense columns that stay in the KKT system must not spoil its factorization."""

import re

import numpy as np
import pytest
from scipy import sparse

import lpkit
from tests import oracles


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_with_free_dense_columns_needs_no_simplex(seed):
    """Least absolute deviations: at the optimum, some rows hang on the dense columns alone."""
    rng, rows, features = np.random.default_rng(seed), 400, 20
    X = rng.normal(size=(rows, features)) @ np.triu(rng.uniform(0, 1, (features, features)))
    y = X @ rng.normal(size=features) * 100 + rng.normal(size=rows) * (rng.random(rows) < 0.3)
    A = sparse.hstack([X, sparse.eye(rows), -sparse.eye(rows)])
    costs = np.r_[np.zeros(features), np.ones(2 * rows)]
    problem = lpkit.Problem(costs, A, y, y, lower=np.where(costs == 0, -np.inf, 0))
    solution = lpkit.solve(problem, algorithm="ip", presolver="none")
    assert solution.objective == pytest.approx(oracles.highs_verdict(problem)[1])
    assert solution.kkt_misses == 0 and not solution.recovery


@pytest.mark.parametrize("name", ["jendrec1", "baxter_mat"])
def test_rows_that_come_before_their_columns_do_not_stall_the_method(name):
    problem = lpkit.read(oracles.collection_file(name, "hard"))
    solution = lpkit.solve(problem, algorithm="ip")
    assert solution.status == "OPTIMAL" and not solution.recovery


def test_long_columns_that_are_not_dense_are_ordered_among_the_rows(capsys):
    """Plant location: with each plant's column last, each customer's rows would fill in."""
    size = 60
    serves = sparse.kron(sparse.eye(size), np.ones((1, size)))
    opens = sparse.kron(np.ones((size, 1)), sparse.eye(size))
    A = sparse.block_array([[serves, None], [sparse.eye(size**2), -opens]])
    costs = np.r_[np.random.default_rng(0).random(size**2), np.ones(size)]
    sides = np.r_[np.ones(size), np.zeros(size**2)]
    problem = lpkit.Problem(costs, A, np.where(sides > 0, 1, -np.inf), sides)
    solution = lpkit.solve(problem, algorithm="ip", presolver="none", loglevel="moderate")
    assert solution.objective == pytest.approx(oracles.highs_verdict(problem)[1])
    entries = int(re.search(r"with (\d+) entries", capsys.readouterr().out)[1])
    assert entries < 3 * problem.A.nnz and not solution.recovery


@pytest.mark.parametrize("name", ["greenbea", "pilot.we"])
def test_regularisation_does_not_hold_back_a_huge_value(name):
    problem = lpkit.read(oracles.collection_file(name))
    solution = lpkit.solve(problem, algorithm="ip", crossover=False, feastol=1e-7, opttol=1e-7)
    assert solution.status == "OPTIMAL" and not solution.recovery
    assert solution.objective == pytest.approx(oracles.highs_verdict(problem)[1], rel=1e-6)
