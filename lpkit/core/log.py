"""The iteration log: kept as numbers while a solve runs, and named only when it is read."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from lpkit.core.problem import Problem, sign_of
from lpkit.numerics.jit import Floats

if TYPE_CHECKING:
    import pandas as pd

FIELDS = 9
PHASE, OBJECTIVE, ENTERING, LEAVING, STEP, PRIMAL_SUM, DUAL_SUM, FLIPS, WORK = range(FIELDS)
"""What a kernel writes for each iteration. Variables are numbered as in `Point.basis_status`."""


class Units(NamedTuple):
    """How the numbers of a transformed model read in the user's terms."""

    name_of: Callable[[int], str]
    size_of: Callable[[int], float] = lambda variable: 1.0
    objective: float = 1.0

    def renumbered(self, old_number: Callable[[int], int]) -> "Units":
        return Units(
            lambda variable: self.name_of(old_number(variable)),
            lambda variable: self.size_of(old_number(variable)),
            self.objective,
        )

    def scaled(self, column: Floats, row: Floats, objective: float) -> "Units":
        def size_of(variable: int) -> float:
            is_slack = variable >= len(column)
            factor = 1 / row[variable - len(column)] if is_slack else column[variable]
            return factor * self.size_of(variable)

        return Units(self.name_of, size_of, self.objective / objective)


def user_units(problem: Problem) -> Units:
    return named_units(problem.var_names, problem.row_names, len(problem.c), sign_of(problem))


def named_units(var_names: list[str], row_names: list[str], columns: int, sign: int) -> Units:
    def name_of(variable: int) -> str:
        return (
            f"{row_names[variable - columns]} (S)" if variable >= columns else var_names[variable]
        )

    return Units(name_of, objective=sign)


@dataclass(frozen=True)
class Line:
    """One iteration, as it stood before its pivot. The last line of a log has no pivot.

    It has a further attribute for each of its strategies' `log_columns`.
    """

    algorithm: str
    phase: int
    iteration: int
    objective: float
    time: float
    entering: str
    leaving: str
    step: float
    primal_infeasibility: float
    dual_infeasibility: float
    flips: int


class OwnLine(Protocol):
    """A line of another algorithm than the simplex: a dataclass whose fields are the columns."""

    def heading(self) -> str: ...

    def text(self) -> str: ...


@dataclass(kw_only=True)
class InteriorLine:
    """The interior point after an iteration; the first line is the starting point."""

    algorithm: str = "IP"
    iteration: int
    objective: float
    time: float
    complement: float
    duality_gap: float
    primal_infeasibility: float
    bound_infeasibility: float
    dual_infeasibility: float
    primal_step: float
    dual_step: float
    qmr_iterations: int
    kkt_solves: int = 0
    kkt_misses: int = 0

    def heading(self) -> str:
        measures = ("Complement", "Duality Gap", "Primal Infeas", "Bound Infeas", "Dual Infeas")
        titles = "".join(f"{title:>14}" for title in measures)
        steps = f"{'Primal Step':>13}{'Dual Step':>11}{'QMR':>6}{'Missed':>8}"
        return f"{'Iter':>6}{titles}{'Time':>8}{steps}"

    def text(self) -> str:
        measures = [self.complement, self.duality_gap, self.primal_infeasibility]
        measures += [self.bound_infeasibility, self.dual_infeasibility]
        steps = f"{self.primal_step:>13.4f}{self.dual_step:>11.4f}" if self.iteration else " " * 24
        numbers = "".join(f"{measure:>14.4E}" for measure in measures)
        inner = f"{self.qmr_iterations:>6}{self.kkt_misses:>8}"
        return f"{self.iteration:>6}{numbers}{self.time:>8.2f}{steps}{inner}"


@dataclass(slots=True)
class Batch:
    """The iterations of one call into compiled code. The clock is read only between such calls,
    so each line's time is interpolated by counted work."""

    algorithm: str
    first_iteration: int
    numbers: Floats
    times: tuple[float, float]
    work: tuple[int, int]
    units: Units
    own_columns: dict[str, Floats] | None = None  # a strategy's numbers, by line

    def __len__(self) -> int:
        return len(self.numbers) // FIELDS

    def phases(self) -> list[int]:
        return self.numbers[PHASE::FIELDS].astype(int).tolist()

    def line(self, offset: int) -> Line:
        numbers, units = self.numbers[FIELDS * offset : FIELDS * (offset + 1)].tolist(), self.units
        entering, leaving = int(numbers[ENTERING]), int(numbers[LEAVING])
        share = (numbers[WORK] - self.work[0]) / max(self.work[1] - self.work[0], 1)
        line = Line(
            self.algorithm,
            int(numbers[PHASE]),
            self.first_iteration + offset,
            numbers[OBJECTIVE] * (units.objective if numbers[PHASE] == 2 else 1.0) + 0.0,
            self.times[0] + share * (self.times[1] - self.times[0]),
            units.name_of(entering) if entering >= 0 else "",
            units.name_of(leaving) if leaving >= 0 else "",
            abs(numbers[STEP]) * units.size_of(entering) if entering >= 0 else np.nan,
            max(numbers[PRIMAL_SUM], 0.0),
            max(numbers[DUAL_SUM], 0.0),
            int(numbers[FLIPS]),
        )
        if self.own_columns:
            vars(line).update({name: it.item(offset) for name, it in self.own_columns.items()})
        return line


class Progress:
    """What a callback gets: the columns of the iteration's line as attributes, and `x`."""

    def __init__(self, line: Line | OwnLine, current_x: Callable[[], Floats | None]) -> None:
        vars(self).update(vars(line))
        self._line, self._current_x = line, current_x

    @functools.cached_property
    def x(self) -> Floats | None:
        """The point after the iteration, in the user's variables; computed only if asked for."""
        if "_current_x" not in vars(self):
            raise AttributeError("x can first be read only while the callback runs")
        return self._current_x()

    def expire(self) -> None:
        del self._current_x

    def __repr__(self) -> str:
        return f"<Progress {self._line}>"


class Log:
    """Every iteration of a solve, whatever was printed."""

    def __init__(self, source: "Log | None" = None) -> None:
        self._batches: list[Batch] = [] if source is None else source._batches
        self._lines: list[Line | OwnLine] = [] if source is None else source._lines

    def __iter__(self) -> Iterator[Line | OwnLine]:
        while self._batches:
            batch = self._batches.pop(0)
            self._lines += map(batch.line, range(len(batch)))
        return iter(self._lines)

    def __len__(self) -> int:
        return len(self._lines) + sum(map(len, self._batches))

    def __getstate__(self) -> dict[str, Any]:
        return {"_batches": [], "_lines": list(self)}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each iteration, and a last one for the point at which the solve ended."""
        import pandas as pd

        lines = [vars(line) for line in self]
        return pd.DataFrame(lines, columns=None if lines else list(Line.__annotations__))


def heading(with_names: bool, with_details: bool) -> str:
    text = f"{'Phase':>6}{'Iteration':>11}{'Objective Value':>17}{'Time':>9}"
    if with_details:
        text += f"{'Step':>11}{'Primal Inf':>12}{'Dual Inf':>12}{'Flips':>7}"
    return text + (f"  {'Entering Variable':<20}  Leaving Variable" if with_names else "")


def text_of(line: Line, with_names: bool, with_details: bool) -> str:
    text = f"{line.algorithm[0]:>4} {line.phase or 'C'}{line.iteration:>11}"
    text += f"{line.objective:>17.6E}{line.time:>9.2f}"
    if with_details:
        text += f"{line.step:>11.2E}" if line.entering else " " * 11
        text += f"{line.primal_infeasibility:>12.2E}{line.dual_infeasibility:>12.2E}{line.flips:>7}"
    return (text + (f"  {line.entering:<20}  {line.leaving}" if with_names else "")).rstrip()
