"""One trial: a disguised model, random options, and a judgement of the answer."""

import random
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from typing import Any
from unittest.mock import patch

import numpy as np

import lpkit
from lpkit.branching import Cut, LazyConstraints
from lpkit.core.options.reductions import REDUCTION_NAMES
from lpkit.core.options.rule_names import PRICING_RULES
from tools.fuzz.disguises import FOR_ANY, FOR_DISCRETE, Disguise, disguised, joined
from tools.fuzz.models import ZERO, Model, Row, Variable, tame_model
from tools.fuzz.oracle import TooHard, as_held, exact_verdict
from tools.fuzz.witness import LostOptimum, solve_with_witness

TRIALS_A_MODEL = 16
MOST_SECONDS = 60
"""A model this small that takes longer is a fault too."""
ROUNDING, SPACING = Decimal("1e-14"), Decimal(2) ** -52
"""What the manual allows for a continuous value, and for a datum that is not whole."""

EFFORTS = ["none", "basic", "aggressive"]
FOR_ALL = {
    "presolver": ["none", "basic", "moderate", "aggressive"],
    "scale": ["none", "equilibrate", "geometric", "curtisreid"],
    "feastol": [1e-9, 1e-8, 1e-7, 1e-5],
    "opttol": [1e-9, 1e-7],
    "ratio_test": ["harris", "textbook"],
    "pricing": ["devex", "full"],
    "basis": ["slack", "crash", "bixby", "ltssf"],
    "ties": ["random"],
    "seed": [1, 2, 3],
    "update": ["productform", "bartelsgolub"],
    "refactor": [0, 2],
    "phase1": ["sum", "composite", "costshifting"],
    "perturbation": ["Perturbation(beforehand=True)", "Perturbation(size=1e-4, primal_after=1)"],
}
FOR_LINEAR = FOR_ALL | {
    "algorithm": ["primal", "ip", "network", "decomp", "automatic"],
    "pricing": list(PRICING_RULES),
    "dualize": ["on"],
    "reductions": [*REDUCTION_NAMES, *(f"aggressive-{name}" for name in REDUCTION_NAMES)],
    "sifting": ["on"],
    "kkt": ["direct", "basis"],
    "interior_step": ["mehrotra", "longstep", "shortstep", "affinescaling"],
    "interior_start": ["ones"],
}
FOR_SEARCH = FOR_ALL | {
    "algorithm": ["primal"],
    "allcuts": EFFORTS,
    "heuristics": ["none", *EFFORTS],
    "probe": EFFORTS,
    "restarts": [False],
    "conflictsearch": [False],
    "cutgomory": [False],
    "cutmir": [False],
    "cutcover": [False],
    "cutflowpath": [False],
    "cutzerohalf": [False],
    "feasibilityjump": [False],
    "fixandpropagate": [False],
    "symmetry": EFFORTS,
    "reductions": [f"automatic-{name}" for name in REDUCTION_NAMES],
    "varsel": ["pseudo", "strong", "maxinfeas", "mininfeas"],
    "nodesel": ["bestbound", "bestestimate", "depth"],
    "inttol": [1e-9, 1e-3],
    "absobjgap": [0],
    "start": ["optimum", "lower", "upper"],
    "lazy": ["at once", "late"],
}
"""The last two are turned into real values for each model."""

LOW_THRESHOLDS = {
    "cold_start.MANY_ENTRIES": 0,
    "cuts.in_the_tree.FIRST_NODE": 0,
    "cuts.in_the_tree.LEAST_WAIT": 0,
    "heuristics.schedule.FIRST_WAIT": 0,
    "presolve.components.FEWEST_INTEGERS": 1,
    "relaxation.PLAIN_ITERATIONS": 1,
    "restarts.LAST_RESTART": 1,
}
"""With these, small models reach the techniques that are meant for large ones."""


@dataclass
class Trial:
    model: Model
    disguises: list[tuple[Disguise, int]]
    options: dict[str, Any]

    def undisguised(self) -> "Trial":
        """The same trial, with the disguises worked into its model."""
        model = self.model
        for disguise, seed in self.disguises:
            model = disguised(model, disguise, seed)
        return replace(self, model=model, disguises=[])


def trial_of(number: int) -> Trial:
    rng, first = random.Random(f"trial {number}"), number // TRIALS_A_MODEL
    model = tame_model(first)
    if is_endless(model):
        return Trial(model, [], {"relobjgap": 0, "heuristics": rng.choice(EFFORTS)})
    for _ in range(rng.choice([0, 0, 0, 0, 0, 1, 1, 2])):
        other = tame_model(first ^ rng.randrange(8))
        model = model if is_endless(other) else joined(model, other)
    is_discrete = model.is_discrete()
    chosen = rng.choices(FOR_DISCRETE if is_discrete else FOR_ANY, k=rng.randint(1, 4))
    table, share = FOR_SEARCH if is_discrete else FOR_LINEAR, rng.choice([0, 0.1, 0.3])
    options = {name: rng.choice(values) for name, values in table.items() if rng.random() < share}
    if not is_discrete and rng.random() < 0.5:
        options["algorithm"] = rng.choice(FOR_LINEAR["algorithm"])
    if is_discrete and rng.random() < 0.25:
        options["thresholds"] = "low"
    if is_discrete and rng.random() < 0.7:
        options["relobjgap"] = 0
    if is_discrete and rng.random() < 0.25:  # few models of this size would get past the root
        options |= {"allcuts": "none", "heuristics": rng.choice(["none", "automatic"])}
        options |= {"presolver": "none"} if rng.random() < 0.5 else {}
    return Trial(model, [(disguise, rng.getrandbits(32)) for disguise in chosen], options)


def is_endless(model: Model) -> bool:
    """A search on unbounded integers need not end without presolve, which a disguise may cost."""
    return any(x.is_integer and x.upper.is_infinite() for x in model.variables)


class HeldBack(LazyConstraints):
    """A late one lets the first point pass, whatever it violates."""

    def __init__(self, cuts: list[Cut], is_late: bool) -> None:
        self.cuts, self.is_late, self.given = cuts, is_late, []

    def separate(self, x: Any) -> list[Cut]:
        is_silent, self.is_late = self.is_late, False
        self.given.append(not is_silent)
        return [] if is_silent else self.cuts


def fault_of(trial: Trial) -> str | None:
    """What is wrong with lpkit's answer, if anything. The words before a colon name its kind."""
    model = trial.undisguised().model
    fault = fault_within(model, trial.options, tolerance := tolerance_of(model))
    if fault and (drift := drift_of(model)):
        return fault_within(model, trial.options, tolerance + drift)
    return fault


def drift_of(model: Model) -> float:
    """How much worse the optimum's continuous values must be, once the data are held as floats.
    A dependent row may then contradict those before it, and is left out."""
    whole, rows, drift = [float(x.value) for x in model.variables if x.is_integer], [], 0.0
    for row in model.rows if model.status == "OPTIMAL" else ():
        problem = replace(model, rows=[*rows, row]).problem()
        problem.lower[problem.integer] = problem.upper[problem.integer] = whole
        with suppress(TooHard):
            status, optimum, _ = exact_verdict(problem, 10**6, as_held)
            rows += [row] * (status != "INFEASIBLE")
            if optimum is not None:
                drift = max(drift, model.sign * float(optimum - model.optimum()))
    return drift


def fault_within(model: Model, options: dict[str, Any], tolerance: float) -> str | None:
    options = dict(options, maxtime=MOST_SECONDS)
    shown, lazy = model, None
    if (timing := options.pop("lazy", None)) and all(
        x.upper - x.lower < 10**9 for x in model.variables
    ):
        held = [row for row in model.rows[::2] if not row.indicator]
        lazy = options["lazy"] = HeldBack([as_cut(model, row) for row in held], timing == "late")
        shown = replace(model, rows=[row for row in model.rows if row not in held])
    problem, x = shown.problem(), [float(x.value) for x in model.variables]
    if "start" in options:
        values = {"optimum": x, "lower": problem.lower, "upper": problem.upper}[options["start"]]
        options["start"] = dict(zip(problem.var_names, values, strict=True))
    try:
        with warnings.catch_warnings(action="error"), ExitStack() as patches:
            for name, value in LOW_THRESHOLDS.items() if options.pop("thresholds", None) else ():
                patches.enter_context(patch(f"lpkit.methods.integer.{name}", value))
            if model.status == "OPTIMAL":
                solution = solve_with_witness(problem, x, tolerance, **options)
            else:
                solution = lpkit.solve(problem, **options)
    except lpkit.OptionError:  # these options do not go together
        return None
    except LostOptimum as lost:
        return str(lost)
    except Exception as error:
        return f"{type(error).__name__}: {error}\n{traceback.format_exc(-2)}"
    with localcontext(prec=120):
        known = model if lazy is None or any(lazy.given) else shown
        return judged(known, solution, options, tolerance)


def as_cut(model: Model, row: Row) -> Cut:
    terms = {model.variables.index(x): float(a) for x, a in row.terms.items()}
    return Cut(terms, float(row.lower), float(row.upper))


def tolerance_of(model: Model) -> float:
    """Of the objective: a millionth, and the rounding of the numbers that it is made of."""
    noise = sum(
        abs(float(x.cost) * x.value) * float(rounding_of(x, x.cost)) for x in model.variables
    )
    noise += sum(abs(float(x.cost)) * shift for x, shift in model.shifts())
    return 1e-6 * (1 + abs(float(model.optimum()))) + noise + float(SPACING * abs(model.offset))


def rounding_of(x: Variable, coefficient: Decimal) -> Decimal:
    return SPACING * (coefficient != int(coefficient)) + (ZERO if x.is_integer else ROUNDING)


def judged(
    model: Model, solution: lpkit.Solution, options: dict[str, Any], tolerance: float
) -> str | None:
    """The point must be feasible within the tolerance, and as good as any that is so exactly. A
    point that is infeasible by less than the tolerance may thus change the verdict."""
    status = solution.status.removesuffix("_AGAP").removesuffix("_RGAP")
    if status == "INFEASIBLE" and model.status == status:
        return None
    if status != "UNBOUNDED" and (status != "OPTIMAL" or model.status == "UNBOUNDED"):
        return f"{solution.status} in place of {model.status}: {solution.notes}"
    if not np.isfinite(solution.x).all():
        return f"{solution.status} without a point"
    point = dict(zip(model.variables, map(Decimal, solution.x.tolist()), strict=True))
    feastol = Decimal(options.get("feastol", 1e-6))
    for violation in violations(model, point, feastol):
        return violation
    if status == "UNBOUNDED":
        return fault_of_ray(model, point, solution.ray.tolist(), feastol)
    if model.status == "OPTIMAL":
        optimum, objective = float(model.optimum()), solution.objective
        gap = options.get("relobjgap", 1e-4) * abs(objective) * model.is_discrete()
        own = float(sum(x.cost * value for x, value in point.items()) + model.offset)
        terms = float(
            sum(abs(x.cost * value) * rounding_of(x, x.cost) for x, value in point.items())
        )
        if abs(own - objective) > tolerance + terms + 1e-15 * abs(own):
            return f"an objective that is not its point's: {objective!r} for {own!r}"
        if model.sign * (objective - optimum) > 1.001 * gap + tolerance:
            return f"a false optimum: {objective!r} in place of {optimum!r}"
    return None


def fault_of_ray(
    model: Model, point: dict[Variable, Decimal], ray: list[float], feastol: Decimal
) -> str | None:
    """Far along it, the point must be better and still feasible, though no longer whole."""
    relaxed = model.copy()
    steps = dict(zip(relaxed.variables, map(Decimal, ray), strict=True))
    far = {x: start + 10**30 * steps[x] for x, start in zip(steps, point.values(), strict=True)}
    for x in relaxed.variables:
        x.is_integer = False
    if model.sign * sum(x.cost * step for x, step in steps.items()) >= 0:
        return "a ray that gains nothing"
    return next((f"a ray with {it}" for it in violations(relaxed, far, feastol)), None)


def violations(model: Model, point: dict[Variable, Decimal], feastol: Decimal) -> Iterator[str]:
    def excess(row: Row) -> Decimal:
        activity = sum(a * point[x] for x, a in row.terms.items())
        allowed = sum(abs(a * point[x]) * rounding_of(x, a) for x, a in row.terms.items())
        side = row.lower if activity < row.lower else row.upper
        allowed += SPACING * abs(side) if side != side.to_integral() else ZERO
        return max(row.lower - activity, activity - row.upper) - allowed

    is_nonzero = {x: abs(value) * (1 - ROUNDING) > feastol for x, value in point.items()}
    for x, value in point.items():
        if x.is_integer and value != int(value):
            yield f"a fractional integer: {value:.17g}"
        is_bound = is_nonzero[x] or not x.is_semicontinuous
        if is_bound and (amount := excess(Row({x: Decimal(1)}, x.lower, x.upper))) > feastol:
            yield f"a violated bound: by {amount:.3g}"
    for row in model.rows:
        is_on = row.indicator is None or point[row.indicator[0]] == row.indicator[1]
        if is_on and (amount := excess(row)) > feastol:
            yield f"a violated row: by {amount:.3g}"
    for kind, members in model.sets:
        places = [k for k, x in enumerate(members) if is_nonzero[x]]
        if places and places[-1] - places[0] >= kind:
            yield f"a violated set: of kind {kind}"
