"""Memory that Python has freed, but that the process still holds."""

import ctypes
from contextlib import suppress

LARGE_MODEL = 700_000
"""Rows, columns and nonzeros. After a smaller model, freed memory is better kept for reuse."""


def return_free_memory(model_size: int) -> None:
    """The GNU C library keeps the room of freed arrays, in which the next stage's may not fit."""
    if model_size > LARGE_MODEL:
        with suppress(AttributeError, OSError, TypeError):  # others have no such function
            ctypes.CDLL(None).malloc_trim(0)
