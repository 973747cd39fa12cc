"""Propagation skips the rows that have room to spare, and must miss nothing by that."""

import numpy as np

from lpkit.core.lp_data import minimisation_of
from lpkit.methods.integer.propagation.domain import Domain, narrow, propagate
from tests.methods.integer.test_branch_and_cut import small_program


def fixed_point(problem, lower, upper):
    """Drop each end value that some row refuses, whatever the others are. None if none is left."""
    A = np.vstack([problem.A.toarray(), -problem.A.toarray()])
    limits = np.r_[problem.row_upper, -problem.row_lower][:, None]
    while (lower <= upper).all():
        least = np.minimum(A * lower, A * upper)
        others = least.sum(1, keepdims=True) - least
        rises, falls = ((others + A * end > limits).any(0) for end in (lower, upper))
        if not (rises | falls).any():
            return lower.tolist(), upper.tolist()
        lower, upper = lower + rises, upper - falls
    return None


def test_the_bounds_are_those_of_a_fresh_start_after_any_jumps():
    deductions = 0
    for seed in range(80):
        problem, rng = small_program(seed), np.random.default_rng(seed)
        model = minimisation_of(problem)
        model.integer = problem.integer
        model.lower, model.upper = np.ceil(model.lower), np.floor(model.upper)
        domain = Domain(model, 1e-6)
        visited = [domain.copy_of_bounds()] if propagate(domain, True) else []
        assert bool(visited) == (fixed_point(problem, model.lower, model.upper) is not None), seed
        for _ in range(15 if visited else 0):
            domain.restore(visited[rng.integers(len(visited))])
            (lower, upper), j = domain.copy_of_bounds(), int(rng.integers(model.columns))
            lower[j] = upper[j] = rng.integers(lower[j], upper[j] + 1)
            expected = fixed_point(problem, lower, upper)
            assert propagate(domain, narrow(domain, j, lower[j], upper[j])) == bool(expected), seed
            if expected:
                assert (domain.lower.tolist(), domain.upper.tolist()) == expected, seed
                visited.append(domain.copy_of_bounds())
            deductions += expected != (lower.tolist(), upper.tolist())
    assert deductions >= 50
