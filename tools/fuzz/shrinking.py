"""Makes a failing trial as small as it can be while it fails in the same way."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

from tools.fuzz.disguises import fits_floats, plain_variables
from tools.fuzz.models import ZERO, Model
from tools.fuzz.oracle import TooHard
from tools.fuzz.trials import Trial, fault_of


def kind_of(fault: str | None) -> str | None:
    return fault and fault.partition(":")[0]


def shrunk(trial: Trial, fault: str, seconds: float) -> Trial:
    end, has_shrunk = time.monotonic() + seconds, True
    while has_shrunk:
        has_shrunk = False
        for smaller in takewhile(lambda _: time.monotonic() < end, simpler_trials(trial)):
            with suppress(TooHard):
                if not smaller.model.status:
                    smaller.model.solve_exactly()
                if kind_of(fault_of(smaller)) == kind_of(fault):
                    trial, has_shrunk = smaller, True
                    break
    return trial.undisguised()


def simpler_trials(trial: Trial) -> Iterator[Trial]:
    """Without an option, a disguise or a variable. Last come models whose verdict is yet
    to be found."""
    for name in trial.options:
        yield replace(trial, options={key: it for key, it in trial.options.items() if key != name})
    for k in range(len(trial.disguises)):
        yield replace(trial, disguises=trial.disguises[:k] + trial.disguises[k + 1 :])
    model = trial.undisguised().model
    if model.status == "OPTIMAL":  # then the rest of the point stays optimal
        for j in map(model.variables.index, plain_variables(model)):
            if len(model.variables) > 1 and model.variables[j].value.denominator == 1:
                yield from fitting([without_variable(model, j)], trial)
    yield from fitting((replace(it, status="") for it in simpler_models(model)), trial)


def fitting(models: Iterable[Model], trial: Trial) -> Iterator[Trial]:
    for model in models:
        if model.variables and fits_floats(model):
            yield Trial(model, [], trial.options)


def without_variable(model: Model, j: int) -> Model:
    """It is fixed at the whole number nearest to its optimal value."""
    smaller = model.copy()
    x = smaller.variables.pop(j)
    smaller.offset += x.cost * round(x.value)
    for row in smaller.rows:
        amount = row.terms.pop(x, ZERO) * round(x.value)
        row.lower, row.upper = row.lower - amount, row.upper - amount
    return smaller


def simpler_models(model: Model) -> Iterator[Model]:
    """Without a variable, a row, a set, a cost or an entry."""
    for j in map(model.variables.index, plain_variables(model)):
        yield without_variable(model, j)
    for part in ("rows", "sets"):
        for k in range(len(getattr(model, part))):
            del getattr(smaller := model.copy(), part)[k]
            yield smaller
    for j, x in enumerate(model.variables):
        if x.cost:
            smaller = model.copy()
            smaller.offset, smaller.variables[j].cost = (
                smaller.offset + x.cost * round(x.value),
                ZERO,
            )
            yield smaller
    for i, row in enumerate(model.rows):
        for k in range(len(row.terms)):
            terms = (smaller := model.copy()).rows[i].terms
            del terms[list(terms)[k]]
            yield smaller
