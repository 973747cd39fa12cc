"""Names that are spelled differently and look the same."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from lpkit.io.formats.source import Source, quote

Value = TypeVar("Value")

LONGEST_COMPOSED = 255
"""Sorting many accents takes quadratic time."""
WORD = re.compile(r"[^\x00-@\[-^`{-\x7f≤≥][^\x00-/:-@\[-^`{-\x7f≤≥]*+")
"""Letters with their accents, underscores and, after the first, digits."""


def composed(name: str) -> str:
    """An accented letter is one character or two. This makes it one."""
    return unicodedata.normalize("NFC", name) if len(name) <= LONGEST_COMPOSED else name


def with_one_spelling(text: str, source: Source) -> str:
    """An accented letter is one character or two, which look the same. A word that the text has in
    both ways is one name. Other words stay as the user spelled them."""
    if unicodedata.is_normalized("NFC", text):
        return text
    words = set(WORD.findall(text))
    spellings = {word: composed(word) for word in words}
    twins = {word: twin for word, twin in spellings.items() if twin != word and twin in words}
    if not twins:
        return text
    first = next(word for word in WORD.finditer(text) if word[0] in twins)
    cause = f"{quote(twins[first[0]])} has two spellings in Unicode, which are read as one name"
    source.warn(text.count("\n", 0, first.start()) + 1, cause, len(twins))
    return WORD.sub(lambda word: twins.get(word[0], word[0]), text)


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
