"""What a kernel's machine code depends on, as a key for the disk cache.

That is its own bytecode, the constants that it reads, the layout of its records, the signatures of
the kernels that it calls and the whole of those that are inlined into it.
"""

import functools
import hashlib
import opcode
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np

from lpkit.jit.kernels import Kernel
from lpkit.jit.records import Record

LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]


@functools.cache
def fingerprint(kernel: Kernel) -> str:
    sources = (kernel.function, kernel.reassociate, *globals_read(kernel.function))
    return digest((signature_of(kernel) + describe(sources)).encode())


def callees(kernel: Kernel) -> Iterator[Kernel]:
    """The kernels whose symbols must be defined before this one is loaded."""
    for value in globals_read(kernel.function):
        if isinstance(value, Kernel) and value is not kernel:
            yield from callees(value) if value.inline else [value]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


@functools.cache
def globals_read(function: FunctionType) -> list[Any]:
    """The globals and closure values that a function reads, with the attributes of modules."""
    code, scope = function.__code__, function.__globals__
    values = [scope[name] for name in global_names(code) if name in scope]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    for module in values:  # grows, so that a.b.c is followed too
        if isinstance(module, ModuleType) and module is not np:
            members = [vars(module)[name] for name in code.co_names if name in vars(module)]
            values += [new for new in members if all(new is not old for old in values)]
    return values


def global_names(code: CodeType) -> list[str]:
    """What `dis` would report as LOAD_GLOBAL, at a fiftieth of its cost at start-up."""
    names, argument = [], 0
    for operation, byte in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        argument = argument << 8 | byte
        if operation == LOAD_GLOBAL:
            names.append(code.co_names[argument >> 1])
        if operation != opcode.EXTENDED_ARG:
            argument = 0
    nested = [value for value in code.co_consts if isinstance(value, CodeType)]
    return names + [name for inner in nested for name in global_names(inner)]


def describe(value: Any) -> str:
    """Text that changes whenever compiling against this value would give other code."""
    if isinstance(value, Kernel):
        return fingerprint(value) if value.inline else value.name + signature_of(value)
    if isinstance(value, FunctionType):
        return describe(value.__code__)
    if isinstance(value, CodeType):
        return describe((value.co_code, value.co_names, value.co_consts))
    if isinstance(value, type) and issubclass(value, Record):
        return layout_of(cast(Any, value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{digest(value.tobytes())}"
    if isinstance(value, tuple):
        return f"({','.join(map(describe, value))})"
    if isinstance(value, ModuleType):
        return value.__name__
    return repr(value)


@functools.cache
def signature_of(kernel: Kernel) -> str:
    return describe((*kernel.parameters.values(), kernel.result))


@functools.cache
def layout_of(cls: type[Record]) -> str:
    fields = [(name, field.word, field.annotation) for name, field in cls._fields.items()]
    methods = [
        (name, slot.word, tuple(slot.annotation.parameters.values())[1:], slot.annotation.result)
        for name, slot in cls._methods.items()
    ]
    return cls.__qualname__ + digest(describe((*fields, *methods)).encode())
