"""What a worker's process is asked to do, and the models and strategies that it remembers."""

import pickle
from typing import Any

from lpkit.base.errors import StrategyError
from lpkit.numerics.jit.records import method_addresses
from lpkit.study.collections.models import Instance
from lpkit.study.grid import refusal_of
from lpkit.study.running.runs import Job, Run, run
from lpkit.study.running.serialization import Serialized, Shipment
from lpkit.study.running.watchdog import watching

MODELS_KEPT = 3
"""Runs come model by model, so an older one is not asked for again."""

models: dict[str, Instance] = {}
strategies: dict[str, Shipment] = {}
warm: set[str] = set()


def unpacked(serialized: Serialized, kept: dict[str, Any]) -> Any:
    if serialized.key not in kept and serialized.content is not None:
        kept[serialized.key] = pickle.loads(serialized.content)
    return kept.get(serialized.key)


def try_out(strategy: Serialized) -> str | StrategyError | None:
    """The error is returned, since an exception comes back from a process only as text."""
    warm.add(strategy.key)
    method_addresses.cache_clear()  # a class that arrives again is the same class, with new methods
    try:
        shipment = unpacked(strategy, strategies)
    except Exception as error:
        return StrategyError(f"it cannot be loaded by a worker: {type(error).__name__}: {error}")
    try:
        with shipment.importable() as arrived, watching(arrived.options):
            return refusal_of(arrived)
    except StrategyError as error:
        return error


def perform(model: Serialized, strategy: Serialized, seed: int, warms_up: bool) -> Run | None:
    """None asks for the same call again, with the model's content."""
    if unpacked(model, models) is None:
        return None
    if len(models) > MODELS_KEPT:
        del models[next(iter(models))]
    if warms_up and strategy.key not in warm:
        try_out(strategy)
    with unpacked(strategy, strategies).importable() as arrived, watching(arrived.options):
        return run(Job(models[model.key], arrived, seed))
