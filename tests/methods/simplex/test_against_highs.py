"""Every rule and ratio test gives HiGHS's status and optimum, with evidence that holds."""

import functools

import pytest

import lpkit
from lpkit.core.options.rule_names import SIMPLEX_METHODS, pricing_names
from tests import oracles

USUAL = ("partial", "full", "devex", "steepestedge", "hybrid", "bland")
STRATEGIES = [
    (algorithm, rule, ratio_test)
    for algorithm in SIMPLEX_METHODS
    for rule in pricing_names(algorithm)
    for ratio_test in ["boundflipping"] + ["textbook", "harris"] * (rule in USUAL)
] + [
    (algorithm, rule, ratio_test)
    for algorithm in SIMPLEX_METHODS
    for rule in ("full", "nested")
    for ratio_test in ("lexicographic", "expand")
]


@functools.cache
def problems_with_answers():
    problems = [oracles.random_problem(seed, 12 if seed % 4 else 40) for seed in range(120)]
    return [(problem, *oracles.highs_verdict(problem)) for problem in problems]


def test_the_random_models_have_every_verdict():
    statuses = [status for _, status, _ in problems_with_answers()]
    assert min(map(statuses.count, ["OPTIMAL", "INFEASIBLE", "UNBOUNDED"])) >= 8


@pytest.mark.parametrize(("algorithm", "pricing", "ratio_test"), STRATEGIES)
def test_small_degenerate_models(algorithm, pricing, ratio_test):
    for number, (problem, status, optimum) in enumerate(problems_with_answers()):
        solution = lpkit.solve(
            problem,
            algorithm=algorithm,
            pricing=pricing,
            ratio_test=ratio_test,
            **[{"textbook": True}, {"presolver": "none"}, {}][number % 3],
        )
        assert solution.status == status, number
        assert (solution.pricing, solution.ratio_test) == (pricing, ratio_test)
        oracles.assert_proved(problem, solution)
        if status == "OPTIMAL":
            assert solution.objective == pytest.approx(optimum, abs=1e-7)


@pytest.mark.parametrize("algorithm", SIMPLEX_METHODS)
def test_badly_scaled_copies(algorithm):
    for number, (problem, status, optimum) in enumerate(problems_with_answers()):
        solution = lpkit.solve(oracles.rescaled(problem, number, decades=3), algorithm=algorithm)
        assert solution.status == status, number
        if status == "OPTIMAL":
            assert solution.objective == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize(
    ("algorithm", "pricing"),
    [(name, rule) for name in SIMPLEX_METHODS for rule in pricing_names(name) if rule in USUAL],
)
def test_a_model_that_needs_many_updates_and_refactorizations(algorithm, pricing):
    problem = oracles.covering_problem(150, 300)
    solution = lpkit.solve(problem, algorithm=algorithm, pricing=pricing)
    oracles.assert_proved(problem, solution)
    assert solution.objective == pytest.approx(oracles.highs_verdict(problem)[1], rel=1e-8)


@pytest.mark.parametrize("algorithm", SIMPLEX_METHODS)
@pytest.mark.parametrize("name", ["afiro", "degen2", "etamacro", "perold", "scsd6", "boeing1"])
def test_netlib(name, algorithm):
    problem = lpkit.read(oracles.collection_file(name))
    solution = lpkit.solve(problem, algorithm=algorithm)
    oracles.assert_optimal(problem, solution)
    assert solution.objective == pytest.approx(oracles.highs_verdict(problem)[1], rel=1e-7)
