"""Sifting gives HiGHS's verdicts, says that it ran, and keeps to the limits of a solve."""

import numpy as np
import pytest
from scipy import sparse

import lpkit
from tests import oracles


def transport(sources, sinks):
    rng = np.random.default_rng(0)
    sending = sparse.kron(sparse.eye(sources), np.ones((1, sinks)))
    receiving = sparse.kron(np.ones((1, sources)), sparse.eye(sinks))
    amounts = np.r_[np.full(sources, sinks), np.full(sinks, sources)]
    costs = rng.random(sources * sinks) + np.repeat(rng.random(sources), sinks)
    return lpkit.Problem(costs, sparse.vstack([sending, receiving]), amounts, amounts)


WIDE, SMALL = transport(70, 150), transport(30, 41)


def has_sifted(solution):
    return any(note.startswith("Sifting made") for note in solution.notes)


@pytest.mark.parametrize("options", [{}, {"algorithm": "primal"}, {"pricing": "partial"}])
def test_every_verdict(options):
    statuses = set()
    for seed in range(60):
        problem = oracles.random_problem(seed, 30)
        extra = np.random.default_rng(seed).integers(-1, 3, (problem.A.shape[0], 400))
        solver = lpkit.Solver(problem)
        sign = 1 if problem.sense == "min" else -1
        solver.add_columns(sign * (5.0 + np.arange(400) % 7), abs(extra) if seed % 2 else extra)
        solution = lpkit.solve(solver.problem, sifting="on", presolver="none", **options)
        status, optimum = oracles.highs_verdict(solver.problem)
        assert solution.status == status and has_sifted(solution)
        oracles.assert_proved(solver.problem, solution)
        assert status != "OPTIMAL" or solution.objective == pytest.approx(optimum, abs=1e-7)
        statuses.add(status)
    assert statuses == {"OPTIMAL", "INFEASIBLE", "UNBOUNDED"}


def test_a_wide_model_is_sifted_unless_a_rule_is_named():
    sifted, whole = lpkit.solve(WIDE), lpkit.solve(WIDE, pricing="steepestedge")
    assert has_sifted(sifted) and not has_sifted(whole) and not has_sifted(lpkit.solve(SMALL))
    assert sifted.objective == pytest.approx(oracles.highs_verdict(WIDE)[1])
    assert lpkit.solve(WIDE, sifting="off").work == whole.work


def test_the_log_and_a_callback_speak_of_the_whole_model():
    points = []
    solution = lpkit.solve(SMALL, sifting="on", callback=lambda line: points.append(line.x))
    lines = list(solution.log)
    assert [line.iteration for line in lines] == list(range(1, solution.iterations + 2))
    assert points[-1] == pytest.approx(solution.x)
    used = {name for name, x in zip(SMALL.var_names, solution.x, strict=True) if x > 1e-9}
    quiet = lpkit.solve(SMALL, sifting="on", basis="slack", presolver="none")
    assert used <= {line.entering for line in quiet.log}


def test_limits():
    limited = lpkit.solve(SMALL, sifting="on", maxiter=7)
    assert (limited.status, limited.iterations) == ("ITERATION_LIMIT_REACHED", 7)
    stopped = lpkit.solve(SMALL, sifting="on", callback=lambda line: line.iteration == 3)
    assert (stopped.status, stopped.iterations) == ("ABORTED", 3)


def test_it_is_given_up_if_the_optimum_needs_most_columns():
    costs = 1.0 + np.arange(3000)
    problem = lpkit.Problem(costs, sparse.csr_array(np.ones((1, 3000))), 2500, np.inf, upper=1)
    solution = lpkit.solve(problem, sifting="on", presolver="none")
    assert solution.objective == costs[:2500].sum() and "given up" in solution.notes[0]


@pytest.mark.filterwarnings("error")
def test_a_model_that_presolve_empties_is_not_sifted():
    solution = lpkit.solve(lpkit.Problem([1, 2], [[1, 0]], 3, 5), sifting="on")
    assert (solution.objective, solution.notes) == (3, [])
