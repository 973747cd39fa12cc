"""From a problem to LP text that other solvers read, and that lpkit reads back as the same."""

import json
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from lpkit.core.problem import Problem
from lpkit.io.formats.lp.syntax import (
    CONSTANT,
    INFINITY,
    KEYWORD,
    RANGE,
    TITLE,
    TRUE_NAME,
    fresh_name,
)
from lpkit.io.formats.source import Source, quote

LINE_WIDTH = 100
LONGEST_NAME = 255
LONGEST_TRUE_NAME = 2**16
LEGAL_NAME = re.compile(r"[A-Za-z_][\w!\"#$%&(),.?@'`{}~]*(?<!,)", re.ASCII)
LIKE_EXPONENT = re.compile(r"[eE](?:[0-9eE]|$)")
# With the first words of keywords, which a list of integer variables may happen to complete.
RESERVED = {"free", "nan", "subject", "subj", "subj.", "such", "s.", "lazy", "user", *INFINITY}
NO_BOUND = -1e30


def lp_lines(problem: Problem, target: Source) -> Iterator[str]:
    objective = fresh_name(problem.objective_name or "obj", set(problem.row_names))
    names = [*problem.var_names, *problem.row_names, objective]
    names += [each.name for each in problem.sos if each.name]
    taken = set(names)
    stand_ins = stand_ins_for(names, taken, target)
    variables = [stand_ins.get(name, name) for name in problem.var_names]
    rows = [stand_ins.get(name, name) for name in problem.row_names]
    lower, upper = problem.row_lower, problem.row_upper
    ranges = (np.isfinite(lower) & np.isfinite(upper) & (lower != upper)).nonzero()[0].tolist()
    upper_sides = {row: fresh_name(f"{rows[row][:200]}_upper", taken) for row in ranges}
    # Many readers drop a bare constant, refuse it or take it for a name.
    fixed = [fresh_name("Constant", taken)] if problem.offset else []

    if problem.priority.any() or problem.direction.any():
        target.warn(None, "the LP format has no branching priorities or directions; MPS keeps them")
    if title := " ".join(re.findall(r"[^\s\x00-\x1f\ud800-\udfff\\]+", problem.name)):
        yield f"{TITLE}{title[:LONGEST_TRUE_NAME]}\n"
    yield "Maximize\n" if problem.sense == "max" else "Minimize\n"
    # Zero costs are written too: readers number the variables as they meet them.
    costs = map(term, problem.c.tolist(), variables)
    constants = [term(problem.offset, name) for name in fixed]
    yield from wrapped(chain([stand_ins.get(objective, objective) + ":"], costs, constants))
    yield "Subject To\n"
    yield from row_lines(problem, variables, rows, upper_sides)
    at_one = (f" {name} = 1\n" for name in fixed)
    yield from section("Bounds", chain(bound_lines(problem, variables), at_one))
    switches = {indicator.column for indicator in problem.indicators}  # readers want these Binary
    general = (j for j in problem.integer.nonzero()[0].tolist() if j not in switches)
    for keyword, columns in (
        ("Binary", sorted(switches)),
        ("General", general),
        ("Semi-Continuous", problem.semicontinuous),
    ):
        yield from section(keyword, wrapped(variables[j] for j in columns))
    yield from section("SOS", set_lines(problem, variables, stand_ins))
    yield from (f"{CONSTANT}{name}\n" for name in fixed)
    for row, name in upper_sides.items():
        yield f"{RANGE}{rows[row]} {name}\n"
    for name, stand_in in stand_ins.items():
        yield f"{TRUE_NAME}{stand_in} {json.dumps(name)}\n"
    yield "End\n"


def is_portable(name: str) -> bool:
    return (
        len(name) <= LONGEST_NAME
        and LEGAL_NAME.fullmatch(name) is not None
        and not LIKE_EXPONENT.match(name)
        and name.lower() not in RESERVED
        and not KEYWORD.fullmatch(name)
    )


def stand_ins_for(names: list[str], taken: set[str], target: Source) -> dict[str, str]:
    """A similar name for each that the format cannot hold."""
    stand_ins: dict[str, str] = {}
    for name in names:
        if name not in stand_ins and not is_portable(name):
            if len(name) > LONGEST_TRUE_NAME:
                cause = f"the name {quote(name)} has more than {LONGEST_TRUE_NAME:,} characters"
                raise target.error(None, cause)
            stand_ins[name] = fresh_name(similar_name(name), taken)
    if stand_ins:
        name, stand_in = map(quote, next(iter(stand_ins.items())))
        cause = f"the LP format cannot hold the name {name}; other programs will see {stand_in}"
        target.warn(None, cause, len(stand_ins))
    return stand_ins


def similar_name(name: str) -> str:
    """Short enough to take a number or a suffix, and still portable with it."""
    letters = unicodedata.normalize("NFKD", name).replace("[", "(").replace("]", ")")
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    similar = re.sub(r"[^A-Za-z0-9(),.]|,$", "_", plain[:200])
    return similar if is_portable(similar) else f"_{similar}"


def number(value: float) -> str:
    return repr(value).removesuffix(".0")


def term(value: float, name: str) -> str:
    size = "" if abs(value) == 1 else number(abs(value)) + " "
    return f"{'-' if value < 0 else '+'} {size}{name}"


def wrapped(phrases: Iterable[str]) -> Iterator[str]:
    line = ""
    for phrase in phrases:
        if line and len(line) + len(phrase) >= LINE_WIDTH:
            yield line + "\n"
            line = "  "
        line += " " + phrase
    if line:
        yield line + "\n"


def section(keyword: str, lines: Iterator[str]) -> Iterator[str]:
    if first := next(lines, None):
        yield from chain([keyword + "\n", first], lines)


def row_lines(
    problem: Problem, variables: list[str], rows: list[str], upper_sides: dict[int, str]
) -> Iterator[str]:
    """Few readers take a range in one row, so the upper sides follow as rows of their own."""
    A = problem.A.tocsr()
    lower, upper = problem.row_lower.tolist(), problem.row_upper.tolist()
    arrows = {row: f" {variables[j]} = {value} ->" for row, j, value in problem.indicators}

    def lines(row: int, name: str, comparison: str, side: float) -> Iterator[str]:
        entries = slice(A.indptr[row], A.indptr[row + 1])
        names = [variables[column] for column in A.indices[entries].tolist()]
        terms = list(map(term, A.data[entries].tolist(), names))
        terms = terms or [term(0.0, first) for first in variables[:1]]
        return wrapped([f"{name}:{arrows.get(row, '')}", *terms, f"{comparison} {number(side)}"])

    for row, name in enumerate(rows):
        if lower[row] == upper[row]:
            yield from lines(row, name, "=", lower[row])
        elif lower[row] == -math.inf and upper[row] < math.inf:
            yield from lines(row, name, "<=", upper[row])
        else:
            yield from lines(row, name, ">=", max(lower[row], NO_BOUND))
    for row, name in upper_sides.items():
        yield from lines(row, name, "<=", upper[row])


def set_lines(problem: Problem, variables: list[str], stand_ins: dict[str, str]) -> Iterator[str]:
    for each in problem.sos:
        label = f"{stand_ins.get(each.name, each.name)}: " if each.name else ""
        pairs = zip(each.columns, each.weights or (), strict=True)
        members = (f"{variables[column]}:{number(weight)}" for column, weight in pairs)
        yield from wrapped([f"{label}S{each.kind}::", *members])


def bound_lines(problem: Problem, variables: list[str]) -> Iterator[str]:
    bounds = zip(variables, problem.lower.tolist(), problem.upper.tolist(), strict=True)
    for name, lower, upper in bounds:
        if lower == upper:
            yield f" {name} = {number(lower)}\n"
        elif upper < math.inf:
            yield f" {number(lower)} <= {name} <= {number(upper)}\n"
        elif lower == -math.inf:
            yield f" {name} free\n"
        elif lower != 0:
            yield f" {name} >= {number(lower)}\n"
