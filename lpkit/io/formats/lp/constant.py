"""The objective's constant, for which the LP format has no spelling that all programs read."""

import dataclasses
import math

import numpy as np

from lpkit.core.conditions import Conditions
from lpkit.core.problem import Problem
from lpkit.io.formats.lp.draft import remarks
from lpkit.io.formats.lp.syntax import CONSTANT, GLPK_CONSTANT, NUMBER
from lpkit.io.formats.source import Source


def with_constant(problem: Problem, text: str, source: Source) -> Problem:
    """The problem with the constant that a comment in `text` states or points to."""
    found = remarks(GLPK_CONSTANT, rf"([+-]?{NUMBER})[ \t]*+\*\\", text)
    if found and not problem.offset:  # otherwise someone has moved it into the objective
        problem.offset = float(found[0][0])
        cause = "GLPK's comment is read as the objective's constant; other solvers ignore it"
        source.warn(text.count("\n", 0, text.index(GLPK_CONSTANT)) + 1, cause)
    for (name,) in remarks(CONSTANT, r"(\S+)", text)[:1]:
        if name in problem.var_names:
            problem = folded(problem, problem.var_names.index(name))
    if not math.isfinite(problem.offset):
        raise source.error(None, "the objective's constant is not finite")
    return problem


def folded(problem: Problem, column: int) -> Problem:
    """With the fixed variable as a constant, unless an edit has given it another use."""
    conditions = Conditions(
        tuple(problem.semicontinuous), tuple(problem.sos), tuple(problem.indicators)
    )
    is_used = (
        problem.A.indptr[column] < problem.A.indptr[column + 1]
        or problem.integer[column]
        or column in conditions.semicontinuous
        or any(column in each.columns for each in conditions.sos)
    )
    if is_used or not problem.lower[column] == problem.upper[column] == 1:
        return problem
    is_kept = np.arange(len(problem.c)) != column
    vectors = ("c", "lower", "upper", "integer", "priority", "direction")
    changes = {name: getattr(problem, name)[is_kept] for name in vectors}
    rows = np.arange(len(problem.row_names))
    changes |= conditions.renumbered(rows, is_kept.cumsum() - 1)._asdict()
    names = problem.var_names[:column] + problem.var_names[column + 1 :]
    result = dataclasses.replace(problem, A=problem.A[:, is_kept], var_names=names, **changes)
    result.offset += float(problem.c[column])
    return result
