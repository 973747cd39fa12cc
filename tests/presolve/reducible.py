"""Models that presolve can do something with, and the judgement of a round trip."""

import numpy as np

import lpkit
from lpkit.core.lp_data import minimisation_of
from lpkit.core.options.reductions import REDUCTION_NAMES
from lpkit.core.problem import validated
from lpkit.presolve.presolver import Presolve
from lpkit.presolve.workspace import RULES
from tests.oracles import assert_proved

INF = np.inf
LEVELS = ("basic", "moderate", "automatic", "aggressive")


def presolved(problem, level="automatic"):
    model = minimisation_of(validated(problem))
    return Presolve(model, level, 1e-6)


def fired(problem, level="automatic"):
    counts = presolved(problem, level).applied
    return {rule for rule, count in zip(RULES, counts, strict=True) if count}


def went_on(solution):
    return "original_model" in solution.recovery


def round_trip(problem, **options):
    """The verdict is proved on the original, and only a ray needed the simplex to go on there."""
    solution = lpkit.solve(problem, **options)
    assert_proved(problem, solution)
    assert solution.status == "UNBOUNDED" or not went_on(solution)
    return solution


def mirrored(problem, seed):
    """The same model with some rows, some variables and perhaps the objective negated."""
    rng = np.random.default_rng(seed)
    left, right = (rng.choice([-1.0, 1.0], size) for size in problem.A.shape)
    sign = 1 if seed % 2 else -1
    return lpkit.Problem(
        sign * right * problem.c,
        left[:, None] * problem.A.toarray() * right,
        *np.sort([left * problem.row_lower, left * problem.row_upper], axis=0),
        *np.sort([right * problem.lower, right * problem.upper], axis=0),
        "min" if sign == 1 else "max",
    )


def reducible_problem(seed):
    """Short lines, multiples and sums of lines, and every kind of bound. Most have an optimum."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(3, 16, 2)
    density = rng.choice([2, 3, 4.5]) / max(rows, columns)
    A = rng.choice([-3, -2, -1, 1, 2, 4.0], (rows, columns))
    A *= rng.random((rows, columns)) < density
    for _ in range(rng.integers(4)):
        A = np.c_[A, rng.choice([-2, -1, 0.5, 1]) * A[:, rng.integers(columns)]]
    for _ in range(rng.integers(4)):
        A = np.c_[A, rng.choice([-2, 1]) * (np.arange(rows) == rng.integers(rows))]
    for _ in range(rng.integers(4)):
        one, other = A[rng.integers(rows, size=2)]
        A = np.vstack([A, rng.choice([-2, 1]) * one + rng.integers(2) * other])
    if seed % 10 == 0:  # a sum of many rows, which no single one of them cancels
        A = np.vstack([A, rng.choice([1, 2, 3], len(A)) @ A])
    rows, columns = A.shape

    def bounds_around(centre, gaps):
        return centre - rng.choice(gaps, len(centre)), centre + rng.choice(gaps, len(centre))

    x = rng.integers(-2, 3, columns)
    lower, upper = bounds_around(x, [0, 1, 2, 9, INF, INF][rng.integers(2) :])
    centre = A @ x + (rng.random() < 0.25) * rng.integers(-3, 4, rows)
    row_lower, row_upper = bounds_around(centre, [0] * rng.integers(1, 7) + [2, INF, INF])
    if seed % 10 == 0:
        row_lower = row_upper = A @ x
    y = rng.integers(0, 3, rows) * np.isfinite(row_lower)
    y -= rng.integers(0, 3, rows) * np.isfinite(row_upper)
    y *= rng.random(rows) < rng.random()
    c = rng.choice([-2, -1, 0, 0, 0, 1, 2], columns)
    if rng.random() < 0.85:
        c = A.T @ y + np.where(np.isfinite(np.where(c > 0, lower, upper)), c, 0)
    return mirrored(lpkit.Problem(c, A, row_lower, row_upper, lower, upper), seed)


FOR_INTEGERS = {"rounded_sides", "tightened_coefficients", "implied_integers", "residues"}
FOR_INTEGERS |= {"free_directions", "merged_cliques", "probed_binaries", "components"}
LINEAR_RULES = {name.replace("_", " ") for name in set(REDUCTION_NAMES) - FOR_INTEGERS}
