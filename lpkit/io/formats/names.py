"""Names that are spelled differently and look the same."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

Value = TypeVar("Value")

LONGEST_COMPOSED = 255
"""Sorting many accents takes quadratic time."""


def composed(name: str) -> str:
    """An accented letter is one character or two. This makes it one."""
    return unicodedata.normalize("NFC", name) if len(name) <= LONGEST_COMPOSED else name


def spelled_like(names: Iterable[str], given: Mapping[Any, Value]) -> dict[Any, Value]:
    """`given`, with each key spelled as in `names`, which are the model's. An exact match comes
    first, and a key that matches no name stays as it is. A table drops the spaces at the ends of
    a name."""
    names = list(names)
    if not (strangers := given.keys() - set(names)):
        return dict(given)
    unmatched = {composed(name.strip()): name for name in names if name not in given}
    return {
        unmatched.pop(composed(str(key)), key) if key in strangers else key: value
        for key, value in given.items()
    }
