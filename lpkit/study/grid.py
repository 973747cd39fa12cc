"""Expands lists of option values into the strategies that a study runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from lpkit.errors import OptionError
from lpkit.options import option_name, parse_options
from lpkit.pipeline import solve
from lpkit.solution import Status
from lpkit.study.generators import production
from lpkit.study.models import distinct
from lpkit.study.progress import Reporter

DEFAULT_RULES = {
    "primal": ["partial", "full", "devex", "steepestedge", "hybrid"],
    "dual": ["full", "devex", "steepestedge"],
}
DEFAULT_SECONDS = 10.0

Grid = dict[str, list[Any]]


@dataclass(frozen=True)
class Strategy:
    """One point of the grid."""

    label: str
    options: dict[str, Any]


def parse_grid(options: Mapping[str, Any]) -> Grid:
    """Each option's distinct values, checked one by one, under the table's names."""
    grid: Grid = {}
    for spelling, given in options.items():
        name = option_name(spelling)
        if given is None:
            continue
        if name in grid:
            raise OptionError(f"{name} is given twice, once as {spelling}")
        several = isinstance(given, Iterable) and not isinstance(given, str)
        values = [
            getattr(parse_options({spelling: value}), name)
            for value in (given if several else [given])
        ]
        if not values:
            raise OptionError(f"{spelling} is an empty list")
        grid[name] = list(dict.fromkeys(values))
    grid.setdefault("algorithm", list(DEFAULT_RULES))
    grid.setdefault("maxtime", [DEFAULT_SECONDS])
    return grid


def points(grid: Grid) -> Iterator[Strategy]:
    """Every combination. A label names the algorithm, the rule and whatever else varies."""
    others = {name: grid[name] for name in grid if name not in ("algorithm", "pricing")}
    varying = [name for name in others if len(others[name]) > 1]
    for algorithm in grid["algorithm"]:
        usual = ["partial"] if "queuesize" in grid else DEFAULT_RULES[algorithm]
        for rule, *values in product(grid.get("pricing", usual), *others.values()):
            settings = dict(zip(others, values, strict=True))
            words = [algorithm, str(rule or "default")]
            words += [f"{name}={settings[name]}" for name in varying]
            yield Strategy(" ".join(words), {"algorithm": algorithm, "pricing": rule, **settings})


def warm_strategies(grid: Grid, reporter: Reporter) -> list[Strategy]:
    """The points that `solve` accepts, each run once so that its kernels are loaded."""
    accepted: list[Strategy] = []
    refused: dict[str, list[str]] = defaultdict(list)
    for strategy in points(grid):
        try:
            warm_up(strategy)
            accepted.append(strategy)
        except OptionError as error:
            refused[str(error)].append(strategy.label)
    if not accepted:
        raise OptionError("; ".join(refused))
    for reason, labels in refused.items():
        reporter.note(f"Left out {', '.join(labels)}: {reason}.")
    labels = distinct(strategy.label for strategy in accepted)
    return [Strategy(label, old.options) for label, old in zip(labels, accepted, strict=True)]


def warm_up(strategy: Strategy) -> None:
    quietly = strategy.options | {"loglevel": "none", "logfreq": None}
    try:
        solution = solve(production(4, 4, seed=1), **quietly)
    except OptionError:
        raise
    except Exception:
        return  # the timed runs will fail as well, and record why
    if solution.status == Status.ABORTED:
        raise KeyboardInterrupt
