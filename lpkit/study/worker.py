"""What a worker's process is asked to do, and the models and strategies that it remembers."""

import pickle
from typing import Any

from lpkit.study.grid import Strategy, refusal_of
from lpkit.study.models import Model
from lpkit.study.parcels import Parcel
from lpkit.study.runs import Job, Run, run

MODELS_KEPT = 3
"""Runs come model by model, so an older one is not asked for again."""

models: dict[str, Model] = {}
strategies: dict[str, Strategy] = {}
warm: set[str] = set()


def unpacked(parcel: Parcel, kept: dict[str, Any]) -> Any:
    if parcel.key not in kept and parcel.content is not None:
        kept[parcel.key] = pickle.loads(parcel.content)
    return kept.get(parcel.key)


def try_out(strategy: Parcel) -> str | None:
    warm.add(strategy.key)
    return refusal_of(unpacked(strategy, strategies))


def perform(model: Parcel, strategy: Parcel, seed: int, warms_up: bool) -> Run | None:
    """None asks for the same call again, with the model's content."""
    if unpacked(model, models) is None:
        return None
    if len(models) > MODELS_KEPT:
        del models[next(iter(models))]
    if warms_up and strategy.key not in warm:
        try_out(strategy)
    return run(Job(models[model.key], unpacked(strategy, strategies), seed))
