"""Families, dictionaries, Series and frames, all seen as entries under labels."""

from typing import Any

import numpy as np

from lpkit.base.errors import DataError
from lpkit.core.labels import entry_labels, is_default, is_labelled, order_of


def has_labels(value: Any) -> bool:
    return hasattr(value, "keys")


def axes_of(value: Any) -> list[list[Any]]:
    """The labels along each axis. What has only positions has none."""
    if is_labelled(value):
        return [axis.tolist() for axis in value.axes]
    return [list(value.keys())] if has_labels(value) else []


def entries_of(value: Any) -> tuple[Any, np.ndarray]:
    """The label of each entry, and the entries."""
    if is_labelled(value):
        return entry_labels(value), value.to_numpy(object).ravel()
    return list(value.keys()), np.fromiter(value.values(), object, len(value))


def by_keys(value: Any, keys: list[Any], subject: str) -> np.ndarray:
    labels, entries = entries_of(value)
    return entries[order_of(labels, keys, subject, "the keys")]


def require_positions(labels: list[Any], subject: str) -> None:
    """For what meets an array. With the labels 2, 0, 1, say, the first entry might belong to
    position 0 or to position 2, so even those are refused."""
    if not is_default(labels):
        shown = ", ".join(map(repr, labels[:3])) + ", ..." * (len(labels) > 3)
        raise DataError(
            f"{subject} has the labels {shown}, but meets an array, which has only positions. "
            "Declare the variables over the labels, as in add_variables('x', data.index), "
            "or give data.to_numpy() to pair by position"
        )
