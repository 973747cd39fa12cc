"""What has been read of an LP file, and the problem that it comes to."""

import dataclasses
import json
import math
import re

import numpy as np
from scipy import sparse

from lpkit.base.errors import DataError
from lpkit.core.conditions import SOS, Conditions, Indicator
from lpkit.core.problem import Problem
from lpkit.io.formats.lp.syntax import CONSTANT, GLPK_CONSTANT, RANGE, TITLE, TRUE_NAME, fresh_name
from lpkit.io.formats.source import Source
from lpkit.numerics.jit import Flags, Floats, Ints, Longs, Record

GLPK_NUMBER = r"([+-]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+)[ \t]*+\*\\"


class Draft(Record):
    """Names and places are positions in the text. A bound that is not given is NaN."""

    terms: int = 0  # as they were written, so a variable may come twice in a row
    column: Ints
    value: Floats
    rows: int = 0
    label: Ints
    label_end: Ints
    row_end: Ints  # of its terms
    row_lower: Floats
    row_upper: Floats
    indicator_count: int = 0
    switches: Ints  # for each indicator: its row, column, value and place
    columns: int = 0
    name: Ints
    name_end: Ints
    lower: Floats
    upper: Floats
    bound_place: Ints
    right_side_place: Ints  # 0 unless the variable is first met on a right side
    is_like_a_list: Flags

    def __init__(self, size: int) -> None:
        self.column, self.label, self.label_end, self.row_end = np.zeros((4, size), np.int32)
        self.name, self.name_end = np.zeros((2, size), np.int32)
        self.bound_place, self.right_side_place = np.zeros((2, size), np.int32)
        self.value, self.row_lower, self.row_upper, self.lower, self.upper = np.zeros((5, size))
        self.switches, self.is_like_a_list = np.zeros(2 * size, np.int32), np.zeros(size, bool)
        self.sense, self.objective_name, self.offset = "min", "", 0.0
        self.objective = self.take_terms(0)
        self.general: list[int] = []
        self.binary: list[int] = []
        self.semicontinuous: list[int] = []
        self.sets: list[SOS] = []

    def take_terms(self, first: int) -> tuple[Ints, Floats]:
        taken, self.terms = slice(first, self.terms), first
        return self.column[taken].copy(), self.value[taken].copy()

    def cut(self, text: str) -> None:
        """Once all is read: cut the arrays down to what they hold, and the names out of `text`."""

        def pieces(starts: Ints, ends: Ints, count: int) -> list[str]:
            spans = zip(starts[:count].tolist(), ends[:count].tolist(), strict=True)
            return [text[start:end] for start, end in spans]

        self.var_names = pieces(self.name, self.name_end, self.columns)
        self.row_names = pieces(self.label, self.label_end, self.rows)
        self.column, self.value = self.column[: self.terms], self.value[: self.terms]
        self.lower, self.upper = self.lower[: self.columns], self.upper[: self.columns]
        self.row_lower = given_or(-np.inf, self.row_lower[: self.rows])
        self.row_upper = given_or(np.inf, self.row_upper[: self.rows])
        self.row_start = np.r_[0, self.row_end[: self.rows]]
        self.switches = self.switches[: 4 * self.indicator_count]
        self.indicators = {row: (j, on) for row, j, on, _ in self.switches.reshape(-1, 4).tolist()}

    def domains(self) -> tuple[Floats, Floats, Flags]:
        lower, upper = given_or(0.0, self.lower), given_or(np.inf, self.upper)
        lower[self.binary] = np.maximum(lower[self.binary], 0)
        upper[self.binary] = np.minimum(upper[self.binary], 1)
        integer = np.zeros(self.columns, bool)
        integer[self.general + self.binary] = True
        return lower, upper, integer

    def problem(self, text: str, source: Source) -> Problem:
        """`text` is the file with its comments, some of which are remarks of lpkit's writer."""
        size, var_names, row_names = self.columns, self.var_names, self.row_names
        if not all(row_names):
            taken = set(row_names)
            row_names = [name or fresh_name(f"r{k + 1}", taken) for k, name in enumerate(row_names)]
        kept = self.join_ranges(remarks(RANGE, r"(\S+) (\S+)", text))
        A = sparse.csr_array((self.value, self.column, self.row_start), (len(row_names), size))
        costs = np.bincount(*self.objective, size)
        places = kept.searchsorted(list(self.indicators)).tolist()
        indicators = [
            Indicator(place, *switch)
            for place, (row, switch) in zip(places, self.indicators.items(), strict=True)
        ]
        true_names, titles = read_true_names(text), remarks(TITLE, "(.*)", text)
        if len(kept) < len(row_names):
            A, row_names = A[kept], [row_names[row] for row in kept.tolist()]
        if true_names:
            var_names = [true_names.get(name, name) for name in var_names]
            row_names = [true_names.get(name, name) for name in row_names]
        lower, upper, integer = self.domains()
        try:
            problem = Problem(
                costs,
                A,
                self.row_lower[kept],
                self.row_upper[kept],
                lower,
                upper,
                self.sense,
                self.offset,
                integer,
                var_names,
                row_names,
                name=titles[0][0].strip() if titles else "",
                objective_name=true_names.get(self.objective_name, self.objective_name),
                semicontinuous=set(self.semicontinuous),
                sos=[
                    each._replace(name=true_names.get(each.name, each.name)) for each in self.sets
                ],
                indicators=indicators,
            )
        except DataError as error:
            raise source.error(None, str(error)) from None
        return with_constant(problem, text, source)

    def join_ranges(self, pairs: list[tuple[str, ...]]) -> Longs:
        """Returns the rows that remain. Two that an edit has made to differ stay two."""
        rows = {name: row for row, name in enumerate(self.row_names if pairs else ())}
        joined: set[int] = set()
        compared: set[int] = set()
        for names in pairs:
            first, second = (rows.get(name, -1) for name in names)
            if not 0 <= first < second or first in compared or second in compared:
                continue
            compared |= {first, second}
            is_as_conditional = self.indicators.get(first) == self.indicators.get(second)
            if is_as_conditional and self.terms_of(first) == self.terms_of(second):
                self.indicators.pop(second, None)
                self.row_lower[first] = max(self.row_lower[first], self.row_lower[second])
                self.row_upper[first] = min(self.row_upper[first], self.row_upper[second])
                joined.add(second)
        return np.delete(np.arange(len(self.row_names)), list(joined))

    def terms_of(self, row: int) -> tuple[list[int], list[float]]:
        entries = slice(self.row_start[row], self.row_start[row + 1])
        return self.column[entries].tolist(), self.value[entries].tolist()


def given_or(default: float, bounds: Floats) -> Floats:
    return np.where(np.isnan(bounds), default, bounds)


def remarks(opening: str, pattern: str, text: str) -> list[tuple[str, ...]]:
    """Only at the start of a line: a name that one remark quotes may look like another."""
    found = re.finditer(rf"{re.escape(opening.rstrip())}[ \t]*+(?:{pattern}|).*", text)
    return [
        remark.groups()
        for remark in found
        if remark.lastindex
        and not text[text.rfind("\n", 0, remark.start()) + 1 : remark.start()].strip(" \t")
    ]


def read_true_names(text: str) -> dict[str, str]:
    json_string = r'"(?:[^"\\\x00-\x1f]|\\["\\bfnrt]|\\u[0-9a-f]{4})*+"'
    pairs = remarks(TRUE_NAME, rf"(\S+) ({json_string})", text)
    return {written: json.loads(true) for written, true in pairs}


def with_constant(problem: Problem, text: str, source: Source) -> Problem:
    """The objective's constant has no spelling that all programs read, so a comment in `text` may
    state it or point to it."""
    found = remarks(GLPK_CONSTANT, GLPK_NUMBER, text)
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
