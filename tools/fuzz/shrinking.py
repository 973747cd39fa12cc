"""Makes a failing trial as small as it can be while it fails in the same way."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from tools.fuzz.disguises import fits_a_float, plain_variables
from tools.fuzz.models import ZERO, Model
from tools.fuzz.oracle import TooHard
from tools.fuzz.trials import Trial, fault_of


def kind_of(fault: str | None) -> str | None:
    return fault and fault.partition(":")[0]


def shrunk(trial: Trial, fault: str, seconds: float) -> Trial:
    end, has_shrunk = time.monotonic() + seconds, True
    while has_shrunk:
        has_shrunk = False
        for smaller in simpler_trials(trial):
            if time.monotonic() > end:
                break
            if kind_of(fault_of(smaller)) == kind_of(fault):
                trial, has_shrunk = smaller, True
                break
    return trial.undisguised()


def simpler_trials(trial: Trial) -> Iterator[Trial]:
    for name in trial.options:
        yield replace(trial, options={key: it for key, it in trial.options.items() if key != name})
    for k in range(len(trial.disguises)):
        yield replace(trial, disguises=trial.disguises[:k] + trial.disguises[k + 1 :])
    for model in simpler_models(trial.undisguised().model):
        if model.variables and all(map(fits_a_float, model.numbers())):
            with suppress(TooHard):
                yield Trial(model.solve_exactly(), [], trial.options)


def simpler_models(model: Model) -> Iterator[Model]:
    """Without a variable, which is fixed near its optimal value, or without a row, a set, a cost or
    an entry. The oracle solves each anew."""
    for j in map(model.variables.index, plain_variables(model)):
        smaller = model.copy()
        x = smaller.variables.pop(j)
        smaller.offset += x.cost * round(x.value)
        for row in smaller.rows:
            amount = row.terms.pop(x, ZERO) * Decimal(round(x.value))
            row.lower, row.upper = row.lower - amount, row.upper - amount
        yield smaller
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
