"""What the plug-ins for PuLP, Pyomo and CVXPY share: options, warm starts and the log."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import Any, Literal, TextIO

from lpkit.base.errors import OptionError
from lpkit.base.files import is_stream
from lpkit.core.options import parse_options
from lpkit.core.problem import Problem
from lpkit.interfaces.modeling.resolving import LastSolve, can_go_on
from lpkit.interfaces.outcome import HostAnswer, outcome_of
from lpkit.solver.persistent import STARTS, by_table_name
from lpkit.solver.pipeline import is_integer_solve
from lpkit.solver.solution import Solution


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Each set of options overrides those before it, under any of an option's names."""
    options: dict[str, Any] = {}
    for layer in layers:
        options |= by_table_name(dict(layer), keeps_none=True)
    return by_table_name(options)


def with_host_settings(own: dict[str, Any], shows_log: bool, **settings: Any) -> dict[str, Any]:
    """Adds to lpkit's `own` options those that the user gave in the host's words."""
    settings = by_table_name(settings)
    if twice := sorted(own.keys() & settings.keys()):
        raise OptionError(f"{twice[0]} is given twice, once under the host library's name for it")
    defaults = {}
    if shows_log:
        defaults["loglevel"] = "moderate"
    if "maxtime" in settings:  # the hosts count real time, and allow a limit of zero
        defaults["timetype"] = "real"
        settings["maxtime"] = settings["maxtime"] or math.ulp(0.0)
    return defaults | own | settings


def warm_start(
    problem: Problem, options: dict[str, Any], last: Solution | None, values: Sequence[Any]
) -> dict[str, Any]:
    """The option that starts a search from `values`, or the simplex from the `last` basis.

    There is none where the user's own options say how to start.
    """
    parsed = parse_options(options)
    if parsed.iis or not STARTS.isdisjoint(options):
        return {}
    if is_integer_solve(problem, parsed):
        pairs = zip(problem.var_names, values, strict=False)
        known = {name: value for name, value in pairs if value is not None}
        return {"start": known} if known else {}
    if last is not None and any(last.var_status) and can_go_on(options) and not parsed.textbook:
        return {"start": last.basis()}
    return {}


class Resolver:
    """Solves one model again and again, through a `Solver` that it keeps."""

    def __init__(self) -> None:
        self._last_solve = LastSolve()
        self.last: Solution | None = None

    def solve(self, problem: Problem, options: dict[str, Any], values: Sequence[Any]) -> HostAnswer:
        start = warm_start(problem, options, self.last, values)
        self.last = self._last_solve.solve(problem, options, start)
        return outcome_of(self.last, options)


class Tee(io.StringIO):
    """Keeps what is written, and passes it on to several streams."""

    def __init__(self, streams: Iterable[TextIO]) -> None:
        super().__init__()
        self.streams = list(streams)

    def write(self, text: str) -> int:
        for stream in self.streams:
            stream.write(text)
            stream.flush()
        return super().write(text)


@contextmanager
def log_sent_to(streams: Iterable[TextIO], path: str | None = None) -> Iterator[Tee]:
    """Without any destination, printing is left alone, so that a user's rule can be debugged."""
    with ExitStack() as stack:
        mode: Literal["a", "w"] = "a" if path and is_stream(path) else "w"
        files = [stack.enter_context(open(path, mode, encoding="utf-8"))] if path else []
        log = Tee([*streams, *files])
        if log.streams:
            stack.enter_context(redirect_stdout(log))
        yield log
