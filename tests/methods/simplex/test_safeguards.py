"""Cycling, singular bases, tiny numbers and the clean-up."""

import numpy as np
import pytest

import lpkit
from lpkit.core.lp_data import AT_LOWER, BASIC
from lpkit.core.options import Options
from lpkit.methods.simplex.plugins.pivot_rules import method_from
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.presolve.transforms import ModelTransforms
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
    options = Options()
    basis_status = np.array([BASIC, BASIC, AT_LOWER, AT_LOWER, AT_LOWER], np.uint8)
    transforms = ModelTransforms.of(problem, options)
    solver = SimplexSolver(basis_status).load(transforms, [method_from(options, algorithm)])
    point = solver.run()
    solver.close(is_last=True)
    assert (point.status, problem.c @ point.x) == ("OPTIMAL", pytest.approx(-4))
    assert any("singular" in note for note in transforms.monitor.notes)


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


def degenerate_model(seed):
    """Rows through the origin: alone, with bounds and equations, or with a row for phase I."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(3, 9), rng.integers(5, 14)
    A = rng.integers(-9, 10, (m, n)) * 2.0 ** rng.integers(-3, 4, (m, n))
    A *= rng.random((m, n)) < 0.85
    c = rng.integers(-9, 10, n) * 2.0 ** rng.integers(-3, 4, n)
    if seed % 3 == 0:
        return lpkit.Problem(c, A, -np.inf, 0)
    if seed % 3 == 2:
        return lpkit.Problem(0 * c, np.vstack([A, c]), -np.inf, [0] * m + [-1])
    row_lower, lower = np.where(rng.random(m) < 0.15, 0, -np.inf), -1 * (rng.random(n) < 0.1)
    return lpkit.Problem(c, A, row_lower, 0, lower, np.where(rng.random(n) < 0.5, 1, np.inf))


class LateBland(lpkit.pricing.Switch):
    first, second = lpkit.pricing.Full(), lpkit.pricing.Bland()

    def wants_second(self, lp):
        return lp.iterations > 0


def test_blands_rule_gets_the_ratio_test_with_which_it_cannot_cycle():
    options = {"perturbation": False, "presolver": "none", "basis": "slack"}
    cycles = [2193, 4153]
    for seed in [*cycles, 7657, *range(150)]:  # two bases of 7657 differ little
        problem = degenerate_model(seed)
        options["scale"] = "automatic" if seed // 3 % 2 else "none"
        oracles.assert_proved(problem, lpkit.solve(problem, pricing="bland", **options))
        if seed not in cycles:
            continue
        named = lpkit.solve(problem, pricing="bland", ratio_test="boundflipping", **options)
        assert "cycling" in named.notes[0]
        for rule in (lpkit.pricing.Bland(), LateBland()):
            solution = lpkit.Solver(problem, pricing=rule, **options).solve()
            assert solution.ratio_test == "textbook"
            oracles.assert_proved(problem, solution)
