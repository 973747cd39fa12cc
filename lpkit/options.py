"""The one table of options, behind both Python keywords and command-line flags."""

import difflib
import math
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from lpkit.errors import OptionError
from lpkit.jit import Record
from lpkit.plugins import class_from_file, instance_of

LARGEST_INTEGER = 2**31 - 1


@dataclass(frozen=True)
class Values:
    """The values that an option takes. `parse` also reads them from text, and raises ValueError."""

    description: str
    parse: Callable[[Any], Any]


def words(*spellings: str, strategy: bool = False) -> Values:
    """Each of `spellings` is a word followed by its synonyms."""
    meaning = {word: group.split()[0] for group in spellings for word in group.split()}

    def parse(value: Any) -> Any:
        if strategy and isinstance(value, str) and ":" in value:
            value = class_from_file(value)
        if strategy and isinstance(value, Record):
            return value
        if strategy and isinstance(value, type) and issubclass(value, Record):
            return instance_of(value)
        value = str(value) if isinstance(value, bool) else value
        if not isinstance(value, str) or value.strip().lower() not in meaning:
            raise ValueError(value)
        return meaning[value.strip().lower()]

    return Values(" | ".join(dict.fromkeys(meaning.values())), parse)


def number(low: float, high: float, description: str, whole: bool = False) -> Values:
    def parse(value: Any) -> float:
        amount = float(value)
        if (
            isinstance(value, bool | np.bool_)
            or not low <= amount <= high
            or (whole and amount % 1)
        ):
            raise ValueError(value)
        return int(amount) if whole else amount

    return Values(description, parse)


def whole(low: int, high: int = LARGEST_INTEGER) -> Values:
    return number(low, high, f"a whole number from {low} to {high}", whole=True)


def parse_truth(value: Any) -> bool:
    return words("true on yes 1", "false off no 0").parse(str(value)) == "true"


INTERIOR = "interiorpoint concurrent"
SOURCE = Values("a file", lambda source: source)
PATH = Values("a file", os.fspath)


def parse_function(value: Any) -> Any:
    if not callable(value):
        raise ValueError(value)
    return value


def parse_settings(value: Any) -> dict[str, Any]:
    """A dictionary of options, or text such as "algorithm=dual pricing=devex"."""
    pairs = (word.split("=", 1) for word in value.split()) if isinstance(value, str) else value
    return {str(name): setting for name, setting in dict(pairs).items()}


def parse_executor(value: Any) -> Any:
    if not callable(getattr(value, "submit", None)):
        raise ValueError(value)
    return value


def parse_address(value: Any) -> str:
    if not isinstance(value, str) or ":" not in value:
        raise ValueError(value)
    return value


SETTINGS = Values("options such as 'algorithm=dual pricing=devex'", parse_settings)
DECOMP = "decomp"
FUNCTION = Values("a function", parse_function)
INTEGER = "branchandcut"
GAP = number(0.0, math.inf, "a number from 0")
NUMBER = number(-sys.float_info.max, sys.float_info.max, "a number")
EFFORT = words("automatic", "none", "basic", "moderate", "aggressive")
TRUTH = Values("true | false", parse_truth)
TOLERANCE = number(1e-9, 1e-4, "a number from 1e-9 to 1e-4")
SECONDS = number(math.ulp(0.0), math.inf, "a positive number of seconds")


def option(default: Any, values: Values, help: str, aliases: str = "", only: str = "") -> Any:
    """`only` names the algorithms that the option has an effect on, if not all."""
    return field(
        default=default,
        metadata={"values": values, "help": help, "aliases": aliases.split(), "only": only.split()},
    )


# ruff: noqa: RUF009 (`option` returns a dataclass field)
@dataclass(frozen=True)
class Options:
    """Every option of a solve. None leaves the choice to lpkit."""

    algorithm: str = option(
        "dual",
        words(
            "dual ds",
            "primal ps",
            "network ns",
            "interiorpoint interior ip",
            "concurrent con",
            "decomp decomposition",
        ),
        "The method that solves the model.",
        "solver sol",
    )
    algorithm2: str | None = option(
        None,
        words("dual ds", "primal ps"),
        "The simplex that follows the network simplex.",
        "solver2",
        only="network concurrent",
    )
    iis: bool = option(
        False, TRUTH, "Look for an irreducible infeasible set instead of an optimum."
    )
    start: Any = option(None, SOURCE, "A warm start: a basis file or, in Python, a solution.")
    primalin: Any = option(None, SOURCE, "A warm start's data set of variables.", "pin")
    dualin: Any = option(None, SOURCE, "A warm start's data set of rows.", "din")
    primalout: Any = option(None, PATH, "Write the data set of the variables here.", "pout")
    dualout: Any = option(None, PATH, "Write the data set of the rows here.", "dout")
    pricing: Any = option(
        None,
        words("partial", "full dantzig", "devex", "steepestedge", "hybrid", "bland", strategy=True),
        "The pricing rule. The dual simplex has full, devex and steepestedge.",
        "pricetype",
    )
    queuesize: int | None = option(None, whole(1), "The length of partial pricing's queue.")
    ratio_test: Any = option(
        None, words("textbook", "harris", "boundflipping", strategy=True), "The ratio test."
    )
    textbook: bool = option(
        False, TRUTH, "Start from the slack basis, with no presolve, scaling or perturbation."
    )
    presolver: str = option(
        "automatic",
        EFFORT,
        "How hard to try to make the model smaller first.",
        "presol",
    )
    dualize: str = option(
        "automatic", words("automatic", "on true", "off false"), "Solve the model's dual instead."
    )
    basis: str | None = option(
        None,
        words("crash", "slack", "warmstart"),
        "The first basis of the simplex.",
        only="primal dual concurrent branchandcut",
    )
    scale: str = option("automatic", words("automatic", "none"), "Scale the rows and columns.")
    kkt: Any = option(
        None, words("qmr", "direct", strategy=True), "The solver of the KKT system.", only=INTERIOR
    )
    crossover: bool = option(
        True, TRUTH, "Turn the optimum into a basic one.", only=f"{INTERIOR} {DECOMP}"
    )
    dualitygap: float = option(1e-6, TOLERANCE, "The relative gap to stop at.", only=INTERIOR)
    blocks: Any = option(None, SOURCE, "The data set of each row's block.", only=DECOMP)
    method: str | None = option(
        None,
        words("auto automatic", "user", "concomp", "network"),
        "How the blocks are found.",
        only=DECOMP,
    )
    nblocks: int | None = option(None, whole(1), "Merge the blocks into this many.", only=DECOMP)
    decomp_master: Any = option(None, SETTINGS, "How the master is solved.", only=DECOMP)
    decomp_subprob: Any = option(None, SETTINGS, "How the subproblems are solved.", only=DECOMP)
    smoothing: float | None = option(
        None,
        number(0.0, 0.99, "a number from 0 to 0.99"),
        "A fixed weight for the best duals so far, in the prices of the blocks.",
        only=DECOMP,
    )
    executor: Any = option(
        None,
        Values("a concurrent.futures executor", parse_executor),
        "Solves the subproblems.",
        only=DECOMP,
    )
    scheduler: str | None = option(
        None,
        Values("an address such as tcp://host:8786", parse_address),
        "The Dask cluster for the subproblems or, in a comparison, for the runs.",
        only=DECOMP,
    )
    relobjgap: float = option(
        1e-4,
        GAP,
        "Stop at this gap, relative to the bound. With decomp the default is 1e-9.",
        only=f"{INTEGER} {DECOMP}",
    )
    absobjgap: float = option(
        1e-6,
        GAP,
        "Stop at this gap to the bound. With decomp the default is opttol.",
        only=f"{INTEGER} {DECOMP}",
    )
    inttol: float = option(
        1e-5,
        number(1e-9, 0.5, "a number from 1e-9 to 0.5"),
        "How near a whole number counts as one.",
        only=INTEGER,
    )
    cutoff: float | None = option(None, NUMBER, "Ignore solutions worse than this.", only=INTEGER)
    target: float | None = option(None, NUMBER, "Stop at a solution this good.", only=INTEGER)
    maxnodes: int | None = option(None, whole(1), "Stop after this many nodes.", only=INTEGER)
    maxsols: int | None = option(None, whole(1), "Stop after this many solutions.", only=INTEGER)
    nodesel: Any = option(
        None,
        words("plunging automatic", "bestbound", "bestestimate", "depth", strategy=True),
        "Which node to take next.",
        only=INTEGER,
    )
    varsel: Any = option(
        None,
        words("reliability automatic", "pseudo", "strong", "maxinfeas", "mininfeas", strategy=True),
        "Which variable to branch on.",
        only=INTEGER,
    )
    priority: bool = option(True, TRUTH, "Honour the model's branching priorities.", only=INTEGER)
    heuristics: str = option(
        "automatic", EFFORT, "The effort for rounding and diving.", only=INTEGER
    )
    allcuts: str = option("automatic", EFFORT, "The effort for cutting planes.", only=INTEGER)
    objsense: str | None = option(
        None,
        words("min minimize minimise", "max maximize maximise"),
        "Overrides the model's objective sense.",
    )
    relaxint: bool = option(False, TRUTH, "Treat integer variables as continuous.", "relax")
    feastol: float = option(1e-6, TOLERANCE, "The largest violation of a row or a bound.")
    opttol: float = option(1e-6, TOLERANCE, "The largest reduced cost of the wrong sign.")
    maxiter: int | None = option(None, whole(1), "Stop after this many iterations.")
    maxtime: float = option(math.inf, SECONDS, "Stop after this many seconds.")
    timetype: str | None = option(
        None, words("cpu", "real"), "The clock: cpu, or real where nthreads is set above 1."
    )
    seed: int = option(100, whole(1), "Seeds the perturbation.")
    nthreads: int | None = option(
        None, whole(1, 256), "The most threads to use. The simplex methods use one."
    )
    deterministic: bool = option(
        True, TRUTH, "Let counted work decide a concurrent race, not the clock.", only="concurrent"
    )
    printlevel: int = option(0, whole(0, 2), "Print no summaries, two, or the statistics too.")
    profile: bool = option(False, TRUTH, "Time the steps of the simplex iteration.")
    callback: Any = option(None, FUNCTION, "Called at each iteration; True stops the solve.")
    logfreq: int | None = option(
        None, whole(0), "Print every so many iterations; 1 adds names, 0 prints none.", "printfreq"
    )
    loglevel: str | None = option(
        None, words("none", "basic", "moderate", "aggressive"), "How much of the log is printed."
    )


TABLE = {entry.name: entry for entry in fields(Options)}
RESTRICTED = [entry for entry in TABLE.values() if entry.metadata["only"]]
NAMES = {
    alias: name for name, entry in TABLE.items() for alias in (name, *entry.metadata["aliases"])
}


def option_name(spelling: str) -> str:
    """The table's name for an option, given any of its aliases in any letter case."""
    name = NAMES.get(spelling.lower())
    if name is None:
        close = difflib.get_close_matches(spelling.lower(), NAMES, n=1)
        hint = f"did you mean {close[0]}?" if close else f"the options are {', '.join(TABLE)}"
        raise OptionError(f"unknown option {spelling}; {hint}")
    return name


def without_effect(options: Options, algorithm: str = "") -> list[str]:
    """The options that were set, but that the chosen algorithm has no use for."""
    return [
        entry.name
        for entry in RESTRICTED
        if (algorithm or options.algorithm) not in entry.metadata["only"]
        and is_set(getattr(options, entry.name), entry.default)
        and not (options.textbook and entry.name in TEXTBOOK)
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
        except (TypeError, ValueError, OverflowError):
            raise OptionError(f"{spelling} must be {values.description}, not {value!r}") from None
    if (
        "algorithm" not in parsed
        and not getattr(parsed.get("pricing"), "is_built_in", lambda: True)()
    ):
        parsed["algorithm"] = getattr(parsed["pricing"], "algorithm", "dual")
    if parsed.get("iis"):  # its phase I gathers every conflict, which leaves smaller sets to find
        parsed.setdefault("algorithm", "primal")
    settle_decomposition(parsed)
    settle_warm_start(parsed)
    if parsed.get("textbook"):
        for name, plain in TEXTBOOK.items():
            if parsed.setdefault(name, plain) not in (plain, "warmstart"):
                raise OptionError(f"textbook=True means {name}={plain}, not {parsed[name]}")
    if "queuesize" in parsed:
        is_partial = parsed.setdefault("pricing", "partial") == "partial"
        if not is_partial or parsed.get("algorithm", "dual") == "dual":
            raise OptionError("queuesize goes with algorithm=primal and pricing=partial")
    return Options(**parsed)


def settle_decomposition(parsed: dict[str, Any]) -> None:
    if "blocks" in parsed:
        parsed.setdefault("algorithm", DECOMP)
    if parsed.get("algorithm") == DECOMP:
        parsed.setdefault("absobjgap", parsed.get("opttol", Options.opttol))
        parsed.setdefault("relobjgap", 1e-9)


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


TEXTBOOK = {"presolver": "none", "dualize": "off", "basis": "slack", "scale": "none"}
