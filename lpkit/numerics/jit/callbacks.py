"""Lets a plain Python method stand in for a kernel, so that it can be debugged with print and pdb.

Compiled code calls it through a C function with Numba's calling convention. An exception cannot
cross compiled frames: it is put aside, and a status unwinds them to the Python caller.
"""

import ctypes
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from lpkit.numerics.jit.arrays import DTYPES, FloatMatrix
from lpkit.numerics.jit.faults import definition_of, located
from lpkit.numerics.jit.internals import ARRAY_MEMBERS, OK, UNWIND
from lpkit.numerics.jit.kernels import Kernel, pending

NUMBERS: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
ARRAY_WORDS = dict.fromkeys(DTYPES, len(ARRAY_MEMBERS)) | {FloatMatrix: len(ARRAY_MEMBERS) + 2}
ARRAY_LENGTH, ARRAY_DATA, ARRAY_SHAPE = map(ARRAY_MEMBERS.index, ("nitems", "data", "shape"))

alive: list[Any] = []  # records hold only the addresses of these functions


def address_of(method: Callable[..., Any], declared: Kernel) -> int:
    kinds = list(declared.parameters.values())
    c_types = [
        c_type
        for kind in kinds
        for c_type in (
            [ctypes.c_int64] * ARRAY_WORDS[kind]
            if kind in ARRAY_WORDS
            else [NUMBERS.get(kind, ctypes.c_void_p)]
        )
    ]

    def call(result_at: int, unused: int, *words: Any) -> int:
        try:
            result = method(*unpacked(kinds, list(words)))
            if declared.result is not None:
                NUMBERS[declared.result].from_address(result_at).value = checked(
                    result, declared.result
                )
        except BaseException as error:
            files = {frame.filename for frame in traceback.extract_tb(error.__traceback__)}
            if files == {__file__} and hasattr(method, "__code__"):  # wrong arguments or result
                located(error, definition_of(method))
            pending.error = error
            return UNWIND
        return OK

    alive.append(ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *c_types)(call))
    return ctypes.cast(alive[-1], ctypes.c_void_p).value or 0


def unpacked(kinds: list[Any], words: list[Any]) -> list[Any]:
    arguments = []
    for kind in kinds:
        if kind in NUMBERS:
            arguments.append(words.pop(0))
        elif kind in ARRAY_WORDS:
            dtype = DTYPES.get(kind, np.dtype(float))
            size = words[ARRAY_LENGTH] * dtype.itemsize
            memory = (ctypes.c_char * size).from_address(words[ARRAY_DATA])
            shape = words[ARRAY_SHAPE : ARRAY_SHAPE + (1 if kind in DTYPES else 2)]
            arguments.append(np.ndarray(shape, dtype, memory))
            del words[: ARRAY_WORDS[kind]]
        else:
            arguments.append(record_at(words.pop(0)))
    return arguments


def record_at(address: int) -> Any:
    """A block's first word leads to its record, or to the outermost one that has declared it."""
    owner = ctypes.cast(ctypes.c_int64.from_address(address).value, ctypes.py_object).value
    if owner._address == address:
        return owner
    return next(part for part in owner._parts() if part._address == address)


def checked(result: Any, kind: type) -> Any:
    is_whole = isinstance(result, int | np.integer) and not isinstance(result, bool)
    if (kind is int and not (is_whole and abs(result) < 2**63)) or result is None:
        raise TypeError(f"it must return {kind.__name__}, not {result!r}")
    return kind(result)
