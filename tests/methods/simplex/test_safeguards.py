"""Cycling, singular bases, tiny numbers and the clean-up."""

import numpy as np
import pytest

import lpkit
from lpkit.core.log import user_units
from lpkit.core.lp_data import AT_LOWER, BASIC, minimisation_of
from lpkit.core.monitor import Monitor
from lpkit.core.options import Options
from lpkit.methods.simplex.driver import Driver
from lpkit.methods.simplex.strategies import method_from
from lpkit.presolve.stages import Stages
from tests import oracles

CYCLER = lpkit.read(oracles.MODELS / "cases" / "cycling_dantzig.mps")
both_methods = pytest.mark.parametrize("algorithm", ["primal", "dual"])


def test_a_textbook_cycle_is_reported():
    solution = lpkit.solve(CYCLER, algorithm="primal", pricing="full", textbook=True)
    assert solution.status == "FAILED" and "cycling" in solution.notes[0]
    assert solution.iterations < 30


@pytest.mark.parametrize(
    "options",
    [
        {"pricing": "bland", "textbook": True},
        {"pricing": "full", "scale": "none", "ratio_test": "textbook"},
    ],
)
def test_bland_or_perturbation_ends_the_cycle(options):
    solution = lpkit.solve(CYCLER, algorithm="primal", **options)
    assert (solution.status, solution.objective) == ("OPTIMAL", pytest.approx(-17.5))


@both_methods
def test_a_singular_basis_is_repaired_and_the_result_says_so(algorithm):
    problem = lpkit.Problem([-1, -2, -1], [[1, 2, 1], [2, 4, 0]], -np.inf, [4, 6])
    model, options = minimisation_of(problem), Options()
    basis_status = np.array([BASIC, BASIC, AT_LOWER, AT_LOWER, AT_LOWER], np.uint8)
    monitor, method = Monitor(options, 2), method_from(options, algorithm)
    driver = Driver(Stages(model, user_units(problem), options, monitor), basis_status, [method])
    point = driver.solve()
    driver.close(is_last=True)
    assert (point.status, problem.c @ point.x) == ("OPTIMAL", pytest.approx(-4))
    assert any("singular" in note for note in monitor.notes)


@both_methods
def test_a_tiny_cost_beside_a_large_one_counts_if_its_variable_goes_far(algorithm):
    problem = lpkit.Problem([1, -3e-8], [[1, 1], [1, -1]], [1, -4e8], [4e8, np.inf], [1, 0])
    assert lpkit.solve(problem, algorithm=algorithm).objective == pytest.approx(1 - 12)


@both_methods
def test_the_other_method_cleans_up_and_the_result_says_so(algorithm):
    """Costs and right-hand sides that differ by less than the perturbation leave work to do."""
    rng = np.random.default_rng(3)
    A, tiny = rng.integers(-3, 4, (30, 30)), 5e-7 * rng.random(30) * (rng.random(30) < 0.5)
    if algorithm == "primal":
        problem = lpkit.Problem(-rng.random(30), np.r_[A, -A.T], -np.inf, [*tiny, *0 * tiny], 0, 1)
    else:
        problem = lpkit.Problem(np.append(tiny, 9), np.c_[A, np.ones(30)], rng.random(30), np.inf)
    solution = lpkit.solve(problem, algorithm=algorithm, feastol=1e-9, opttol=1e-9)
    oracles.assert_optimal(problem, solution, 1e-9)
    by_other = [
        line for line in solution.log if line.entering and line.algorithm != algorithm[0].upper()
    ]
    assert solution.cleanup_iterations == len(by_other) > 0
    assert any("cleaned up" in note for note in solution.notes)


@both_methods
def test_the_seed_decides_the_path(algorithm):
    size = 20
    A = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    problem = lpkit.Problem(np.random.default_rng(0).integers(1, 4, size**2), A, 1, np.inf)
    paths = [
        [
            line.leaving + line.entering
            for line in lpkit.solve(problem, algorithm=algorithm, seed=seed).log
        ]
        for seed in (1, 1, 2)
    ]
    assert paths[0] == paths[1] != paths[2]
