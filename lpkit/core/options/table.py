"""The one table of options, behind both Python keywords and command-line flags."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from lpkit.core.options.interior_start import INTERIOR_START
from lpkit.core.options.reductions import REDUCTIONS
from lpkit.core.options.rule_names import PHASE_ONES, PRICING_RULES, RATIO_TESTS, UPDATES
from lpkit.core.options.values import (
    ADDRESS,
    EFFORT,
    EXECUTOR,
    FUNCTION,
    GAP,
    NUMBER,
    PATH,
    SECONDS,
    SETTINGS,
    SOURCE,
    STRATEGY,
    TOLERANCE,
    TRUTH,
    Values,
    either,
    number,
    parts,
    whole,
    words,
)

INTERIOR = "interiorpoint concurrent automatic"
DECOMP = "decomp"
INTEGER = "branchandcut"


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
            "automatic auto",
        ),
        "The method that solves the model.",
        "solver sol",
    )
    algorithm2: str | None = option(
        None,
        words("dual ds", "primal ps"),
        "The simplex method that follows the network simplex. By default the basis decides.",
        "solver2",
        only="network concurrent automatic",
    )
    iis: bool = option(
        False, TRUTH, "Look for an irreducible infeasible set instead of an optimum."
    )
    start: Any = option(None, SOURCE, "A warm start: a basis file or, in Python, a solution.")
    primalin: Any = option(None, SOURCE, "A warm start's data set of variables.", "pin")
    dualin: Any = option(None, SOURCE, "A warm start's data set of rows.", "din")
    primalout: Any = option(None, PATH, "Write the data set of the variables here.", "pout")
    dualout: Any = option(None, PATH, "Write the data set of the rows here.", "dout")
    save_only_if_optimal: bool = option(
        False, TRUTH, "Write primalout and dualout only if the solution is optimal."
    )
    pricing: Any = option(
        None,
        parts("pricing", *PRICING_RULES, "full dantzig"),
        "The pricing rule, by default steepestedge. One without a dual form selects the primal.",
        "pricetype",
    )
    queuesize: int | None = option(
        None, whole(1), "The length of partial pricing's queue. Giving it selects partial pricing."
    )
    ratio_test: Any = option(
        None,
        parts("ratio", *RATIO_TESTS),
        "The ratio test, by default boundflipping, or the one that the pricing rule needs.",
    )
    phase1: Any = option(
        "automatic",
        parts("phase1", *PHASE_ONES),
        "How the simplex reaches its phase II. One for the primal alone selects the primal.",
        only="primal dual concurrent automatic branchandcut",
    )
    update: Any = option(
        "forresttomlin", parts("factorization", *UPDATES), "How the factors follow a pivot."
    )
    refactor: Any = option(
        "automatic",
        either(parts("factorization", "automatic"), whole(0, 10_000)),
        "When the basis is factorized afresh: by counted work, or after so many updates.",
    )
    textbook: bool = option(
        False, TRUTH, "Start from the slack basis, with no presolve, scaling or perturbation."
    )
    perturbation: Any = option(
        True,
        either(TRUTH, parts("perturbation")),
        "Perturb costs or bounds when the simplex stalls. Off in textbook mode.",
    )
    shifting: bool = option(
        True, TRUTH, "Shift a bound or a cost that a tolerance has let a variable pass."
    )
    sifting: str = option(
        "automatic",
        words("automatic", "on true", "off false"),
        "Solve a very wide model through a growing subset of its variables.",
        only="primal dual concurrent automatic",
    )
    ties: str = option(
        "first", words("first", "random"), "Which of equally good candidates the simplex takes."
    )
    presolver: str = option(
        "automatic",
        EFFORT,
        "How hard to try to make the model smaller first.",
        "presol",
    )
    reductions: frozenset[str] | None = option(
        None, REDUCTIONS, "The reductions that presolve may use, in place of those of presolver."
    )
    dualize: str = option(
        "automatic", words("automatic", "on true", "off false"), "Solve the model's dual instead."
    )
    basis: Any = option(
        None,
        parts("crash", "crash", "slack", "warmstart", "bixby", "ltssf"),
        "The first basis of the simplex. By default the algorithm chooses.",
        only="primal dual concurrent automatic branchandcut",
    )
    scale: Any = option(
        "automatic",
        parts("scaling", "automatic", "none", "equilibrate", "geometric", "curtisreid"),
        "Scale the rows, columns and costs by powers of two.",
    )
    kkt: Any = option(
        None,
        words("qmr", "direct", "basis", strategy=True),
        "The solver of the KKT system, by default qmr.",
        only=INTERIOR,
    )
    interior_step: Any = option(
        "gondzio",
        parts("interior", "gondzio", "mehrotra", "longstep", "shortstep", "affinescaling"),
        "How the interior point method takes a step.",
        only=INTERIOR,
    )
    interior_start: Any = option(
        "mehrotra", INTERIOR_START, "Where the interior point method starts.", only=INTERIOR
    )
    crossover: bool = option(
        True, TRUTH, "Turn the optimum into a basic one.", only=f"{INTERIOR} {DECOMP}"
    )
    dualitygap: float = option(1e-6, TOLERANCE, "Stop at this relative duality gap.", only=INTERIOR)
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
    executor: Any = option(None, EXECUTOR, "The executor that solves the subproblems.", only=DECOMP)
    scheduler: str | None = option(
        None,
        ADDRESS,
        "The Dask cluster for the subproblems or, in a comparison, for the runs.",
        only=DECOMP,
    )
    relobjgap: float = option(
        1e-4,
        GAP,
        "Stop at this relative gap between objective and bound. With decomp the default is 1e-9.",
        only=f"{INTEGER} {DECOMP}",
    )
    absobjgap: float = option(
        1e-6,
        GAP,
        "Stop at this gap between objective and bound. With decomp the default is opttol.",
        only=f"{INTEGER} {DECOMP}",
    )
    inttol: float = option(
        1e-5,
        number(1e-9, 0.5, "a number from 1e-9 to 0.5"),
        "A value this near a whole number counts as integer.",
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
    usercuts: Any = option(None, STRATEGY, "A cut generator of your own.", only=INTEGER)
    lazy: Any = option(
        None, STRATEGY, "Constraints that are added when they are violated.", only=INTEGER
    )
    priority: bool = option(True, TRUTH, "Honour the model's branching priorities.", only=INTEGER)
    heuristics: str = option(
        "automatic", EFFORT, "The effort for finding solutions early.", only=INTEGER
    )
    feasibilityjump: bool = option(
        True, TRUTH, "Look for a first solution by a local search.", only=INTEGER
    )
    fixandpropagate: bool = option(
        True, TRUTH, "Look for a first solution by fixing one integer after another.", only=INTEGER
    )
    allcuts: str = option("automatic", EFFORT, "The effort for cutting planes.", only=INTEGER)
    cutclique: bool = option(True, TRUTH, "Use clique cuts.", only=INTEGER)
    cutcover: bool = option(True, TRUTH, "Use knapsack cover cuts.", only=INTEGER)
    cutflowcover: bool = option(True, TRUTH, "Use flow cover cuts.", only=INTEGER)
    cutflowpath: bool = option(True, TRUTH, "Use cuts along flow paths.", only=INTEGER)
    cutgomory: bool = option(True, TRUTH, "Use Gomory's cuts.", only=INTEGER)
    cutimplied: bool = option(True, TRUTH, "Use implied bound cuts.", only=INTEGER)
    cutmir: bool = option(True, TRUTH, "Use mixed-integer rounding cuts.", only=INTEGER)
    cutzerohalf: bool = option(True, TRUTH, "Use zero-half cuts.", only=INTEGER)
    symmetry: str = option("automatic", EFFORT, "The effort for finding symmetries.", only=INTEGER)
    probe: str = option("automatic", EFFORT, "The effort for probing binaries.", only=INTEGER)
    restarts: bool = option(
        True, TRUTH, "Presolve again once many integers are fixed.", only=INTEGER
    )
    conflictsearch: bool = option(
        True, TRUTH, "Reuse the proofs that have closed nodes.", only=INTEGER
    )
    objsense: str | None = option(
        None,
        words("min minimize minimise", "max maximize maximise"),
        "Overrides the model's objective sense.",
    )
    relaxint: bool = option(
        False,
        TRUTH,
        "Treat integers as continuous, and relax the other discrete conditions.",
        "relax",
    )
    feastol: float = option(
        1e-6, TOLERANCE, "The largest violation of a row or a bound that is accepted."
    )
    opttol: float = option(
        1e-6, TOLERANCE, "The largest reduced cost of the wrong sign that is accepted."
    )
    exact: bool = option(
        False, TRUTH, "Pivot on until the verdict on a linear program holds in exact arithmetic."
    )
    maxiter: int | None = option(None, whole(1), "Stop after this many iterations.")
    maxtime: float = option(math.inf, SECONDS, "Stop after this many seconds.")
    timetype: str | None = option(
        None,
        words("cpu", "real"),
        "The clock. The default is cpu, or real on several threads. On Windows it is always real.",
    )
    seed: int = option(
        100, whole(1), "Seeds the perturbation and random ties. One seed gives one path."
    )
    nthreads: int | None = option(
        None, whole(1, 256), "The most threads to use. The simplex methods use one."
    )
    deterministic: bool = option(
        True, TRUTH, "Let counted work decide a concurrent race, not the clock.", only="concurrent"
    )
    printlevel: int = option(
        0, whole(0, 2), "1 prints the problem and solution summaries, and 2 adds statistics."
    )
    profile: bool = option(False, TRUTH, "Time the steps of the simplex iteration.")
    callback: Any = option(
        None, FUNCTION, "Called at each iteration. Returning True stops the solve."
    )
    logfreq: int | None = option(
        None, whole(0), "Print every so many iterations; 1 adds names, 0 prints none.", "printfreq"
    )
    loglevel: str | None = option(
        None, words("none", "basic", "moderate", "aggressive"), "How much of the log is printed."
    )


TABLE = {entry.name: entry for entry in fields(Options)}
NAMES = {
    alias: name for name, entry in TABLE.items() for alias in (name, *entry.metadata["aliases"])
}
