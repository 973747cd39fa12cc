"""Expands lists of option values into the strategies that a study runs."""

import traceback
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, cast

from lpkit.base.errors import OptionError, StrategyError
from lpkit.core.options import TABLE, option_name, parse_options
from lpkit.core.status import Status
from lpkit.methods.integer.branching.node_selection import NodeSelection
from lpkit.methods.integer.branching.variable_selection import BranchingRule
from lpkit.methods.integer.cuts.user_rows import CutGenerator, LazyConstraints
from lpkit.methods.interior.kkt.base import KKTSolver
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.strategy import explained
from lpkit.numerics.jit import Record
from lpkit.numerics.jit.kernels import Kernel
from lpkit.numerics.jit.records import method_addresses
from lpkit.solver.pipeline import solve
from lpkit.study.collections.models import distinct, listed
from lpkit.study.generators import production
from lpkit.study.running.progress import Reporter
from lpkit.study.running.provenance import rules_in, strategy_checksum, text_of

DEFAULT_RULES = {
    "primal": ["partial", "full", "devex", "steepestedge", "hybrid"],
    "dual": ["full", "devex", "steepestedge"],
}
DEFAULT_SECONDS = 10.0
BASE_CLASSES = {
    "pricing": Pricing,
    "ratio_test": RatioTest,
    "kkt": KKTSolver,
    "nodesel": NodeSelection,
    "varsel": BranchingRule,
    "usercuts": CutGenerator,
    "lazy": LazyConstraints,
}

Grid = dict[str, list[Any]]


@dataclass(frozen=True, eq=False)
class Strategy:
    """One point of the grid."""

    label: str
    options: dict[str, Any]
    checksum: str


def parse_grid(options: Mapping[str, Any]) -> Grid:
    """Each option's distinct values, checked one by one, under the table's names."""
    grid: Grid = {}
    for spelling, given in options.items():
        name = option_name(spelling)
        if given is None:
            continue
        if name in grid:
            raise OptionError(f"{name} is given twice, once as {spelling}")
        if name in ("primalout", "dualout", "save_only_if_optimal"):
            raise OptionError(f"{spelling} is for one solve: each run would write over the last")
        values = [parsed_alone(spelling, value) for value in listed(given)]
        for value in values:
            if isinstance(value, Record) and not isinstance(value, BASE_CLASSES.get(name, Record)):
                raise StrategyError(f"{type(value).__name__} is no strategy for {spelling}")
        if not values:
            raise OptionError(f"{spelling} is an empty list")
        # A frame or a dictionary has no hash.
        keys = [value if isinstance(value, str | int | float) else (id(value),) for value in values]
        grid[name] = list(dict(zip(keys, values, strict=True)).values())
    grid.setdefault("algorithm", default_algorithms(grid))
    grid.setdefault("maxtime", [DEFAULT_SECONDS])
    return grid


def parsed_alone(spelling: str, value: Any) -> Any:
    """Whether it goes with the other options is a matter for each point of the grid."""
    entry = TABLE[option_name(spelling)]
    try:
        return entry.default if value is None else entry.metadata["values"].parse(value)
    except (TypeError, ValueError, OverflowError):
        parse_options({spelling: value})  # fails too, in the words of `solve`
        raise


def has_effect(name: str, algorithm: str) -> bool:
    """Either simplex method stands for branch and cut on a model with integer variables."""
    only = TABLE[name].metadata["only"]
    return not only or algorithm in only or (algorithm in DEFAULT_RULES and "branchandcut" in only)


def default_algorithms(grid: Grid) -> list[str]:
    """The simplex methods, unless there are options that only another algorithm has a use for."""
    foreign = [name for name in grid if not any(has_effect(name, own) for own in DEFAULT_RULES)]
    owners = [TABLE[name].metadata["only"][0] for name in foreign]
    return list(dict.fromkeys(owners or DEFAULT_RULES))


def points(grid: Grid) -> Iterator[Strategy]:
    """For each algorithm, every combination of the options that have an effect on it. A label
    names the algorithm, the rule and whatever else varies."""
    for algorithm in grid["algorithm"]:
        for rule in rules_for(algorithm, grid):
            others = options_for(algorithm, rule, grid)
            varying = [name for name in others if len(others[name]) > 1]
            for values in product(*others.values()):
                settings = dict(zip(others, values, strict=True))
                words = [algorithm]
                if rule or algorithm in DEFAULT_RULES:
                    words.append(text_of(rule or "default"))
                words += [f"{name}={text_of(settings[name])}" for name in varying]
                options = {"algorithm": algorithm, "pricing": rule, **settings}
                yield Strategy(" ".join(words), options, strategy_checksum(options))


def options_for(algorithm: str, rule: Any, grid: Grid) -> Grid:
    """Where partial pricing is among the rules, `queuesize` is meant for it alone."""
    left_out = ["algorithm", "pricing"]
    if rule != "partial" and "partial" in rules_for(algorithm, grid):
        left_out.append("queuesize")
    return {
        name: values
        for name, values in grid.items()
        if name not in left_out and has_effect(name, algorithm)
    }


def rules_for(algorithm: str, grid: Grid) -> list[Any]:
    usual = ["partial"] if "queuesize" in grid else DEFAULT_RULES.get(algorithm, [None])
    return grid.get("pricing", list(usual))


def accepted_strategies(
    grid: Grid, refusal_of: Callable[[Strategy], str | None], reporter: Reporter
) -> list[Strategy]:
    """The points that `solve` accepts, under distinct labels."""
    accepted: list[Strategy] = []
    refused: dict[str, list[str]] = defaultdict(list)
    for strategy in list(points(grid)):  # checksums come first: a rule may change as it runs
        if reason := refusal_of(strategy):
            refused[reason].append(strategy.label)
        else:
            accepted.append(strategy)
    if not accepted:
        raise OptionError("; ".join(refused))
    for name in grid:
        if not any(has_effect(name, algorithm) for algorithm in grid["algorithm"]):
            reporter.note(f"Left out {name}: it has no effect on {' or '.join(grid['algorithm'])}.")
    for reason, labels in refused.items():
        reporter.note(f"Left out {', '.join(labels)}: {reason.rstrip('.')}.")
    labels = distinct(strategy.label for strategy in accepted)
    return [replace(old, label=label) for label, old in zip(labels, accepted, strict=True)]


def refusal_of(strategy: Strategy) -> str | None:
    """Why `solve` refuses it, if it does. Solving a small model also loads the kernels.

    A rule that cannot be loaded or compiled is an error, whatever it is combined with.
    """
    for rule in rules_in(strategy.options):  # the small model does not call on every kind
        try:
            method_addresses(cast(Any, type(rule)))
        except Exception as error:
            raise StrategyError(f"{type(rule).__name__} {explained(error)}") from error
    silence = {"loglevel": "none", "logfreq": None, "printlevel": 0, "callback": None}
    try:
        solution = solve(production(4, 4, seed=1), **strategy.options | silence)
    except StrategyError as error:
        if is_failure_to_load(error.__cause__):
            raise
        return None  # it may suit the study's models; if not, its runs record why
    except OptionError as error:
        return str(error)
    except Exception:
        return None  # the timed runs will fail as well, and record why
    if solution.status == Status.ABORTED:
        raise KeyboardInterrupt
    return None


def is_failure_to_load(error: BaseException | None) -> bool:
    """Plain Python imports its modules and compiles its helpers only as it runs."""
    frames = traceback.walk_tb(error.__traceback__ if error else None)
    return (
        isinstance(error, ImportError | SyntaxError)
        or type(error).__module__.startswith("numba")
        or any(frame.f_code is Kernel.load.__code__ for frame, _ in frames)
    )


def label_of(baseline: object, labels: list[str]) -> str | None:
    """From a whole label, some of its words, or a rule in any form that `pricing` takes."""
    if baseline is None:
        return None
    if baseline in labels:
        return str(baseline)
    parts = baseline.split() if isinstance(baseline, str) else [baseline]
    wanted = [spellings(part) for part in parts]
    found = [label for label in labels if all(has_one(label, texts) for texts in wanted)]
    if len(found) != 1:
        fault = "fits several strategies" if found else "is none of the strategies"
        raise OptionError(f"the baseline {baseline!r} {fault}: {', '.join(found or labels)}")
    return found[0]


def spellings(part: object) -> set[str]:
    """As given, and as a label would spell it: "Dantzig" is "full" there."""
    texts = {text_of(part)}
    for option in ("algorithm", "pricing"):
        try:
            texts.add(text_of(parsed_alone(option, part)))
        except OptionError:
            continue
    return texts


def has_one(label: str, texts: set[str]) -> bool:
    """As a whole word, an option's value, or a class's name."""
    padded = f" {label} ".lower()
    return any(
        f"{before}{text.lower()}{after}" in padded
        for text in texts
        for before in " ="
        for after in " ("
    )
