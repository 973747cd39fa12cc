"""Seeds: the same model with its rows and columns in another order."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.core.conditions import Conditions
from lpkit.core.options import whole
from lpkit.core.problem import Problem
from lpkit.study.generators import Dice

MOST_SEEDS = 10_000


def parse_seeds(given: int | str | Iterable[int | str]) -> list[int]:
    """A count, which starts from seed 0, or the seeds themselves."""
    try:
        if isinstance(given, str) or not isinstance(given, Iterable):
            return list(range(whole(1, MOST_SEEDS).parse(given)))
        if seeds := list(dict.fromkeys(map(whole(0).parse, given))):
            return seeds
    except (TypeError, ValueError):
        pass
    raise OptionError(
        f"seeds must be a count from 1 to {MOST_SEEDS} or a list of whole numbers, not {given!r}"
    )


def permuted(problem: Problem, seed: int) -> Problem:
    """Seed 0 leaves the model as it is. Stored studies rely on these orders: never change them."""
    if seed == 0:
        return problem
    dice = Dice(seed)
    rows, columns = (
        np.argsort([dice.fraction() for _ in range(size)], kind="stable")
        for size in problem.A.shape
    )
    conditions = Conditions(problem.semicontinuous, problem.sos, problem.indicators)
    return replace(
        problem,
        c=problem.c[columns],
        A=problem.A[rows][:, columns],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        lower=problem.lower[columns],
        upper=problem.upper[columns],
        integer=problem.integer[columns],
        priority=problem.priority[columns],
        direction=problem.direction[columns],
        var_names=[problem.var_names[j] for j in columns],
        row_names=[problem.row_names[i] for i in rows],
        **conditions.renumbered(rows.argsort(), columns.argsort())._asdict(),
    )
