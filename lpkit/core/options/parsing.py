"""From what a user gives to `Options`: spellings, and what one option implies for another."""

import difflib
from collections.abc import Mapping
from typing import Any

from lpkit.base.errors import DataError, OptionError, StrategyError
from lpkit.core.options.rule_names import SIMPLEX_METHODS, algorithms_served_by, pricing_names
from lpkit.core.options.table import DECOMP, NAMES, TABLE, Options

TEXTBOOK = {"presolver": "none", "dualize": "off", "basis": "slack", "scale": "none"}


def option_name(spelling: str) -> str:
    """The table's name for an option, given any of its aliases in any letter case."""
    name = NAMES.get(spelling.lower())
    if name is None:
        close = difflib.get_close_matches(spelling.lower(), NAMES, n=1, cutoff=0.7)
        hint = f"did you mean {close[0]}?" if close else f"the options are {', '.join(TABLE)}"
        raise OptionError(f"unknown option {spelling}; {hint}")
    return name


def without_effect(options: Options, algorithm: str = "") -> list[str]:
    """The options that were set, but that the chosen algorithm has no use for."""
    return [
        name
        for name, value in vars(options).items()
        if (only := TABLE[name].metadata["only"])
        and (algorithm or options.algorithm) not in only
        and is_set(value, TABLE[name].default)
        and not (options.textbook and name in TEXTBOOK)
    ]


def is_set(value: Any, default: Any) -> bool:
    """A frame cannot be compared with a default."""
    is_plain = value is None or isinstance(value, str | int | float)
    return not is_plain or value not in (default, "warmstart")


def parse_options(given: Mapping[str, Any]) -> Options:
    """Check keywords or flags, each by itself and against the others. None means the default."""
    parsed: dict[str, Any] = {}
    for spelling, value in given.items():
        name = option_name(spelling)
        if value is None:
            continue
        if name in parsed:
            raise OptionError(f"{name} is given twice, once as {spelling}")
        values = TABLE[name].metadata["values"]
        try:
            parsed[name] = values.parse(value)
        except OptionError:
            raise
        except DataError as error:
            raise OptionError(f"{spelling}: {error}") from None
        except (TypeError, ValueError, OverflowError):
            is_file = isinstance(value, str) and value.endswith(".py")
            hint = "; a class of your own is given as FILE.py:Class" if is_file else ""
            message = f"{spelling} must be {values.description}, not {value!r}{hint}"
            raise OptionError(message) from None
    if "pricing" in parsed and (implied := algorithm_implied_by(parsed["pricing"])):
        parsed.setdefault("algorithm", implied)
    settle_phase_one(parsed)
    if parsed.get("iis"):  # its phase I gathers every conflict, which leaves smaller sets to find
        parsed.setdefault("algorithm", "primal")
    settle_decomposition(parsed)
    settle_warm_start(parsed)
    if parsed.get("textbook"):
        parsed.setdefault("perturbation", False)
        for name, plain in TEXTBOOK.items():
            if parsed.setdefault(name, plain) not in (plain, "warmstart"):
                raise OptionError(f"textbook=True means {name}={plain}, not {parsed[name]}")
    settle_reductions(parsed)
    if parsed.get("exact") and parsed.get("iis"):
        raise OptionError("exact=True does not go with iis, whose search is in floating point")
    if parsed.get("exact") and parsed.get("crossover") is False:
        raise OptionError("exact=True needs a basis, so it does not go with crossover=False")
    for name in ("basis", "scale"):
        if name in parsed and not isinstance(part := parsed[name], str):
            require_strategy_for(name, part)
    if "queuesize" in parsed and parsed.setdefault("pricing", "partial") != "partial":
        raise OptionError("queuesize goes with pricing=partial")
    options = object.__new__(Options)  # the class holds the defaults, so only these need be set
    vars(options).update(parsed)
    return options


def algorithm_implied_by(rule: Any) -> str | None:
    """None for a rule that stands for both its primal and its dual form."""
    if isinstance(rule, str):
        return None if rule in pricing_names("dual") else "primal"
    return None if getattr(rule, "has_both_forms", False) else getattr(rule, "algorithm", None)


def settle_phase_one(parsed: dict[str, Any]) -> None:
    method = parsed.get("phase1", "automatic")
    served = algorithms_served_by(method)
    if len(served) == 1 and served[0] in SIMPLEX_METHODS:
        algorithm = parsed.setdefault("algorithm", served[0])
        if algorithm in SIMPLEX_METHODS and algorithm not in served:
            raise OptionError(f"phase1={method} needs algorithm={served[0]}")


def settle_decomposition(parsed: dict[str, Any]) -> None:
    if "blocks" in parsed:
        parsed.setdefault("algorithm", DECOMP)
    if parsed.get("algorithm") == DECOMP:
        parsed.setdefault("absobjgap", parsed.get("opttol", Options.opttol))
        parsed.setdefault("relobjgap", 1e-9)


def settle_reductions(parsed: dict[str, Any]) -> None:
    """Beside a set of reductions, all that `presolver` can still say is how hard they try."""
    if "reductions" not in parsed:
        return
    if parsed.get("textbook"):
        raise OptionError("textbook=True means no presolve, so it takes no reductions")
    if (level := parsed.get("presolver")) in ("none", "basic", "moderate"):
        raise OptionError(f"presolver={level} is a set of reductions too; give only one of the two")


def require_strategy_for(name: str, part: Any) -> None:
    if getattr(part, "option", None) != name:
        raise StrategyError(f"{type(part).__name__} is no strategy for {name}")


def settle_warm_start(parsed: dict[str, Any]) -> None:
    if "dualin" in parsed and "primalin" not in parsed:
        raise OptionError("dualin needs primalin")
    if "start" in parsed and "primalin" in parsed:
        raise OptionError("give either start, or primalin and dualin")
    is_warm = "start" in parsed or "primalin" in parsed
    if is_warm and parsed.setdefault("basis", "warmstart") != "warmstart":
        raise OptionError(f"basis={parsed['basis']} is at odds with a warm start")
    if not is_warm and parsed.get("basis") == "warmstart":
        raise OptionError("basis=warmstart needs start, or primalin and dualin")
