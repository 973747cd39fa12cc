"""Models in which some rows are sums of others, but only as far as their digits were written."""

import numpy as np

import lpkit

KINDS = ("equations", "inequalities", "ranges", "opposed", "free", "boxed")


def rounded(numbers, digits, are_significant):
    form = f".{digits - 1}e" if are_significant else f".{digits}f"
    return np.vectorize(lambda number: float(format(number, form)), otypes=[float])(numbers)


def rounded_sums(
    seed, rows, sums, digits, kind="equations", density=0.2, size=100.0, are_significant=False
):
    """The model, and the one with the same optimum that lacks the rounding.

    A sum is an equation, or with "inequalities" any kind of row. With "ranges" half of the rows
    that are summed are inequalities too, and with "opposed" the sums hold those to their sides.
    An odd seed rounds the sums' sides too, so that the model may be infeasible in exact arithmetic.
    """
    rng = np.random.default_rng(seed)
    columns = rows + rng.integers(rows // 3 + 1, rows + 2)
    A = rng.random((rows, columns)) * (rng.random((rows, columns)) < density)
    A[np.arange(rows), np.arange(rows)] += 0.5
    A *= rng.choice([1, 1, -1], A.shape) if seed % 4 > 1 else 1
    weights = np.zeros((sums, rows))
    for row in weights:
        terms = rng.choice(rows, rng.integers(2, min(rows, 7) + 1), replace=False)
        row[terms] = rng.uniform(0.1, 1, len(terms))
    x, c = size * rng.random(columns), rng.random(columns)
    lower, upper = np.zeros(columns), np.full(columns, size if kind == "boxed" else np.inf)
    if kind == "free":
        lower[: rows // 2], c[: rows // 2] = -np.inf, 0
        c += A.T @ rng.normal(size=rows)
    below, above = np.zeros((2, rows + sums))
    if kind == "inequalities":
        side = rng.integers(3, size=sums)
        below[rows:][side == 0], above[rows:][side == 1] = np.inf, np.inf
    elif kind in ("ranges", "opposed"):
        above[:rows][rng.random(rows) < 0.5] = np.inf
        (above if kind == "ranges" else below)[rows:] = np.inf
    written = rounded(weights @ A, digits, are_significant)
    sides = rounded(weights @ A @ x, digits, are_significant) if seed % 2 else written @ x
    sides, order = np.r_[A @ x, sides], rng.permutation(rows + sums)
    bounds = (sides - below)[order], (sides + above)[order], lower, upper
    problem = lpkit.Problem(c, np.r_[A, written][order], *bounds)
    above[:rows][weights.any(axis=0) & (kind == "opposed")] = 0
    return problem, lpkit.Problem(c, A, A @ x, A @ x + above[:rows], lower, upper)
