"""`solve`: from a constraint data set, through the search, to a table of solutions."""

import math
import os
import warnings
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any

from lpkit.base.errors import DataWarning, OptionError
from lpkit.constraints.domains import Domain, Domains
from lpkit.constraints.rows import Bound, ConstraintRows
from lpkit.constraints.search import Search, Unbounded
from lpkit.core.monitor import Monitor
from lpkit.core.options import TRUTH, Values, parse_options, whole
from lpkit.core.status import Status
from lpkit.io.formats.condata import ConstraintData, Number, exact_number, read_condata
from lpkit.io.formats.names import spelled_like

if TYPE_CHECKING:
    from pandas import DataFrame

Sides = tuple[Any, Any]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a search. `solutions` has a list of integers for each solution, in the order
    of `var_names`."""

    status: str
    objective: int | Fraction | None
    var_names: list[str] = field(repr=False)
    solutions: list[list[int]] = field(repr=False)
    nodes: int
    time: float

    def to_frame(self) -> "DataFrame":
        """A row for each solution. Values beyond 64 bits stay Python integers."""
        import pandas as pd

        fits = all(abs(value) < 2**63 for values in self.solutions for value in values)
        return pd.DataFrame(
            self.solutions, columns=self.var_names, dtype="int64" if fits else object
        )


class SearchStopped(Exception):
    """By the clock or by Ctrl-C. The argument is the first word of the status."""


def solve(
    condata: "str | os.PathLike[str] | DataFrame",
    *,
    bounds: Mapping[str, Sides] | Sides | None = None,
    maxsolns: int | None = None,
    allsolns: bool = False,
    maxtime: float | None = None,
) -> Result:
    """Find one solution, `maxsolns` of them or all; with a MIN or MAX row, optimal ones.

    `bounds` is a pair (lower, upper) for all variables, or pairs by name. It overrides the LOWERBD
    and UPPERBD rows, except where a side is None. A limit or Ctrl-C is a result: see the status.
    """
    wanted = solutions_wanted(maxsolns, allsolns)
    options = parse_options({"maxtime": maxtime})
    data = read_condata(condata)
    monitor = Monitor(options, 0)

    def watch() -> None:
        if (reason := monitor.reason_to_stop()) is not None:
            raise SearchStopped("ABORT" if reason == Status.ABORTED else "TIME_LIM")

    job = Job(data, domains_of(data, bounds))
    with monitor.catching_interrupts():
        try:
            status = job.run(watch, wanted, has_deadline=options.maxtime < math.inf)
        except Unbounded:
            status = "UNBOUNDED"
        except SearchStopped as stop:
            status = f"{stop}_{'SOL' if job.found else 'NOSOL'}"
    return Result(
        status=status,
        objective=objective_at(data, job.found[0]) if job.found else None,
        var_names=data.names,
        solutions=job.found,
        nodes=job.search.nodes if job.search else 0,
        time=monitor.elapsed(),
    )


class Job:
    """Holds what has been found, whenever the search is stopped."""

    def __init__(self, data: ConstraintData, domains: list[Domain]) -> None:
        self.data, self.domains = data, domains
        self.found: list[list[int]] = []
        self.search: Search | None = None

    def run(self, watch: Callable[[], None], wanted: int | None, has_deadline: bool) -> str:
        data, rows = self.data, ConstraintRows()
        for constraint in data.constraints:
            watch()
            rows.add(*constraint)
        goal = None if data.objective is None else rows.row_of(data.objective)
        search = self.search = Search(Domains(self.domains, list(rows.values()), watch))
        if goal is not None:
            if not has_deadline:
                self.warn_if_endless(search)
            sign = 1 if (goal[1] > 0) == (data.sense == "MIN") else -1
            for values in search.improvements(goal[0], sign):
                self.found = [values]
            if not self.found or wanted == 1:
                return "OPTIMAL" if self.found else "INFEASIBLE"
        if not has_deadline:
            self.warn_if_endless(search, refuse=wanted is None)
        best = self.found[:1]
        others = (values for values in search.solutions() if [values] != best)
        for values in islice(others, None if wanted is None else wanted - len(best)):
            self.found.append(values)
        if not self.found or goal is not None:
            return "OPTIMAL" if self.found else "INFEASIBLE"
        return "SOLUTION_LIM" if len(self.found) == wanted else "ALL_SOLUTIONS"

    def warn_if_endless(self, search: Search, refuse: bool = False) -> None:
        if not search.start_at(None):
            return
        for name, domain in zip(self.data.names, search.domains.of, strict=True):
            if not domain.is_finite():
                cause = f"no finite domain follows for {name!r}, so"
                if refuse:
                    raise OptionError(
                        f"{cause} the solutions may never end; give bounds, maxsolns or maxtime"
                    )
                message = f"{cause} the search may not end; give bounds or maxtime"
                warnings.warn(message, DataWarning, stacklevel=4)
                return


def solutions_wanted(maxsolns: Any, allsolns: Any) -> int | None:
    """None stands for all."""

    def parsed(name: str, values: Values, value: Any) -> Any:
        try:
            return values.parse(value)
        except (TypeError, ValueError, OverflowError):
            raise OptionError(f"{name} must be {values.description}, not {value!r}") from None

    default = None if parsed("allsolns", TRUTH, allsolns) else 1
    return default if maxsolns is None else parsed("maxsolns", whole(1), maxsolns)


def domains_of(data: ConstraintData, bounds: Any) -> list[Domain]:
    """BINARY and FIXED are types, and hold whatever the bounds are."""
    if not isinstance(bounds, Mapping):
        bounds = {} if bounds is None else dict.fromkeys(data.names, bounds)
    bounds = spelled_like(data.names, bounds)
    if unknown := set(bounds) - set(data.names):
        raise OptionError(f"bounds names {min(map(str, unknown))!r}, which is not a variable")
    domains = []
    for j, name in enumerate(data.names):
        lower, upper = given_sides(bounds.get(name, (None, None)), name)
        typed = data.typed.get(j, (-math.inf, math.inf))
        if lower is None and j not in data.lower and min(data.upper.get(j, 0), typed[1]) < 0:
            message = f"{name!r} must be negative, but its lower bound is 0 unless one is given"
            warnings.warn(message, DataWarning, stacklevel=3)
        lower = max(data.lower.get(j, 0) if lower is None else lower, typed[0])
        upper = min(data.upper.get(j, math.inf) if upper is None else upper, typed[1])
        domains.append(Domain(rounded(lower, math.ceil), rounded(upper, math.floor)))
    return domains


def given_sides(sides: Any, name: str) -> tuple[Number | None, Number | None]:
    try:
        lower, upper = (None if side is None else exact_number(str(side)) for side in sides)
        if isinstance(sides, str | Set | range) or lower == math.inf or upper == -math.inf:
            raise ValueError(sides)
    except (TypeError, ValueError):
        cause = f"the bounds of {name!r} must be a lower and an upper one, not {sides!r}"
        raise OptionError(cause) from None
    return lower, upper


def rounded(bound: Number, inwards: Callable[[Number], int]) -> Bound:
    return bound if isinstance(bound, float) else inwards(bound)


def objective_at(data: ConstraintData, values: list[int]) -> int | Fraction | None:
    if data.objective is None:
        return None
    total = sum((cost * values[j] for j, cost in data.objective.items()), Fraction(0))
    return int(total) if total.denominator == 1 else total
