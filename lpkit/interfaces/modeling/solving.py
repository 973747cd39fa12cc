"""From a model's suffixes to a `Problem` and options, and from the `Solution` back."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from lpkit.base.errors import DataError
from lpkit.core.basis import Basis
from lpkit.core.exact_input import ExactInput
from lpkit.core.options import option_name, parse_options
from lpkit.core.problem import Problem, is_discrete
from lpkit.core.status import Status
from lpkit.interfaces.modeling.conditions import conditions_of, is_switched_off
from lpkit.interfaces.modeling.expressions import Terms
from lpkit.interfaces.modeling.symbols import Constraint, Contents, Variable
from lpkit.interfaces.outcome import HostAnswer
from lpkit.numerics.linalg.rational import ExactFloat


def active_rows(contents: Contents) -> list[Constraint]:
    return [row for row in contents.constraints if row._active]


def active_variables(contents: Contents) -> list[Variable]:
    return [each for each in contents.variables if each._active]


def problem_of(contents: Contents, title: str) -> Problem:
    variables, rows, objective = (
        active_variables(contents),
        active_rows(contents),
        contents.objective,
    )
    terms, offset = ({}, 0.0) if objective is None else (objective._terms, objective._constant)
    A, shifts = matrix_of(rows, len(contents.variables)), [0.0] * len(rows)
    if len(variables) < len(contents.variables):  # the others are constants, at their values
        offset += constant_part(contents, terms)
        shifts = [constant_part(contents, row._terms) for row in rows]
        A = A[:, [each._column for each in variables]]
    sides = [
        (-math.inf, math.inf) if is_switched_off(row) else (row._lb - shift, row._ub - shift)
        for row, shift in zip(rows, shifts, strict=True)
    ]
    return Problem(
        [terms.get(each._column, 0.0) for each in variables],
        A,
        [lower for lower, _ in sides],
        [upper for _, upper in sides],
        [each._lb if each._fixed_at is None else each._fixed_at for each in variables],
        [each._ub if each._fixed_at is None else each._fixed_at for each in variables],
        sense="min" if objective is None else objective._sense,
        offset=offset,
        integer=[each._is_integer and not each._relax for each in variables],
        var_names=labels_of(variables),
        row_names=labels_of(rows),
        name=title,
        objective_name="" if objective is None else objective._label,
        priority=[each._priority for each in variables],
        direction=[each._direction for each in variables],
        exact_input=exact_entries(rows, variables),
        **conditions_of(contents, variables, rows),
    )


def constant_part(contents: Contents, terms: Terms) -> float:
    """The terms of the variables that the current problem leaves out."""
    total = 0.0
    for column, coefficient in terms.items():
        if not (variable := contents.variables[column])._active:
            variable._require_value("is a constant of this problem")
            total += coefficient * variable._value
    return total


def exact_entries(rows: list[Constraint], variables: list[Variable]) -> ExactInput:
    if ExactFloat not in set(map(type, chain.from_iterable(row._terms.values() for row in rows))):
        return {}
    places = {each._column: j for j, each in enumerate(variables)}
    return {
        ("A", i, places[column]): entry.exact
        for i, row in enumerate(rows)
        for column, entry in row._terms.items()
        if isinstance(entry, ExactFloat) and column in places
    }


def matrix_of(rows: list[Constraint], columns: int) -> sparse.csr_array:
    starts = np.cumsum([0, *(len(row._terms) for row in rows)])
    indices = np.fromiter(chain.from_iterable(row._terms for row in rows), np.int64)
    values = np.fromiter(chain.from_iterable(row._terms.values() for row in rows), float)
    return sparse.csr_array((values, indices, starts), shape=(len(rows), columns))


def labels_of(symbols: Sequence[Variable | Constraint]) -> list[str]:
    owners: dict[str, str] = {}
    for symbol in symbols:
        if (owner := owners.setdefault(symbol._label, symbol._name)) != symbol._name:
            raise DataError(f"{owner} and {symbol._name} have the same label {symbol._label!r}")
    return list(owners)


def suffix_options(
    contents: Contents, problem: Problem, keywords: dict[str, Any]
) -> dict[str, Any]:
    """The start and the blocks that the suffixes hold, unless the keywords give their own."""
    given = {option_name(spelling): value for spelling, value in keywords.items()}
    options: dict[str, Any] = {}
    if leaves_the_start_open(given):
        needs_search = is_discrete(problem) or given.get("lazy") is not None
        is_integer = needs_search and not setting(given, "relaxint")
        start = starting_values(contents) if is_integer else starting_basis(contents, given)
        if start is not None:
            options["start"] = start
    if setting(given, "algorithm") == "decomp" and given.get("blocks") is None:
        rows = active_rows(contents)
        blocks = {row._label: row._block for row in rows if not math.isnan(row._block)}
        if blocks and setting(given, "method") in (None, "user"):
            options["blocks"] = blocks
    return options


def setting(given: dict[str, Any], name: str) -> Any:
    return getattr(parse_options({name: given.get(name)}), name)


def leaves_the_start_open(given: dict[str, Any]) -> bool:
    if "start" in given or given.get("primalin") is not None:
        return False
    return asks_for_a_start(given) or (
        given.get("basis") is None and not setting(given, "textbook")
    )


def asks_for_a_start(given: dict[str, Any]) -> bool:
    return str(given.get("basis")).strip().lower() == "warmstart"


def starting_values(contents: Contents) -> dict[str, float] | None:
    """Those that were assigned since the last solve, and otherwise the best saved solution's."""
    values = {}
    for each in active_variables(contents):
        saved = contents.saved_value(1, each._column) if contents.saved else math.nan
        if not math.isnan(value := each._value if each._is_assigned else saved):
            values[each._label] = value
    return values or None


def starting_basis(contents: Contents, given: dict[str, Any]) -> Basis | None:
    basis = Basis(
        {variable._label: variable._status for variable in active_variables(contents)},
        {row._label: row._status for row in active_rows(contents)},
    )
    if asks_for_a_start(given):
        return basis
    letters = {*basis.var_status.values(), *basis.row_status.values()}
    return None if letters.isdisjoint("BLUF") or rules_out_a_basis(given) else basis


def rules_out_a_basis(given: dict[str, Any]) -> bool:
    """Whether the options ask for something that a basis would override, or that takes none."""
    return (
        setting(given, "algorithm") not in ("dual", "primal", "concurrent", "automatic")
        or setting(given, "iis")
        or given.get("blocks") is not None
        or setting(given, "presolver") not in ("automatic", "none")
        or given.get("reductions") is not None
        or setting(given, "dualize") == "on"
    )


def record(
    contents: Contents, variables: list[Variable], rows: list[Constraint], outcome: HostAnswer
) -> None:
    """Set the suffixes. What a solve did not establish is missing, never left from the last."""
    solution, _, has_point, has_duals = outcome
    is_unbounded = solution.status == Status.UNBOUNDED
    for row in contents.constraints:
        row._dual, row._status = math.nan, ""
    for row, dual, letter in zip(rows, solution.duals.tolist(), solution.row_status, strict=True):
        row._dual, row._status = dual if has_duals else math.nan, "I" if is_unbounded else letter
    costs = solution.reduced_costs.tolist()
    for each, cost, letter in zip(variables, costs, solution.var_status, strict=True):
        each._rc, each._status = cost if has_duals else math.nan, "I" if is_unbounded else letter
    contents.saved = []
    contents.unbounded = contents.objective if is_unbounded else None
    if is_unbounded:  # as in OPTMODEL, a variable that no solve has set keeps its initial value
        variables = [each for each in variables if each._is_solved]
    point = solution.x.tolist() if has_point else [math.nan] * len(variables)
    for each, value in zip(variables, point, strict=True):
        each._value = value if each._fixed_at is None else each._fixed_at
        each._is_assigned, each._is_solved = False, True
    if not has_point:
        return
    found = [] if solution.tree is None else [x for _, x in solution.tree.solutions[:-1]]
    current = np.array([each._value for each in contents.variables])
    columns = [each._column for each in variables]
    for x in (solution.x, *reversed(found)):
        contents.saved.append(values := current.copy())  # with the constants of this solve
        values[columns] = x
