"""What a result depends on: the model, the strategy's code, the versions and the machine."""

import contextlib
import functools
import hashlib
import os
import platform
import re
import socket
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd

from lpkit.basis import Basis
from lpkit.jit import Record
from lpkit.jit.fingerprint import global_names
from lpkit.jit.kernels import Kernel
from lpkit.problem import Problem, validated
from lpkit.solution import Solution

PACKAGE = Path(__file__).parents[1]
PLAIN = (bool, int, float, str, tuple, type(None), np.generic)
CODE = (FunctionType, Kernel, staticmethod, classmethod, property)


def model_checksum(problem: Problem) -> str:
    """SHA-256 of the numbers, in their order. Neither names nor a file's format enter it."""
    problem = validated(problem)
    matrix, digest = problem.A, hashlib.sha256(problem.sense.encode())
    for numbers in (
        *(matrix.shape, matrix.indptr, matrix.indices, matrix.data, problem.c, [problem.offset]),
        *(problem.row_lower, problem.row_upper, problem.lower, problem.upper, problem.integer),
    ):
        digest.update((np.asarray(numbers, float) + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()


@functools.cache
def source_checksum() -> str:
    """Tells apart two states of a checkout that have one version number."""
    sources = (path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


@functools.cache
def environment() -> dict[str, str]:
    """Of the process that makes a run."""
    libraries = ("lpkit", "numba", "numpy", "scipy")
    versions = [f"{name} {import_module(name).__version__}" for name in libraries]
    return {
        "versions": ", ".join([*versions, f"Python {platform.python_version()}"]),
        "source_checksum": source_checksum(),
        "host": socket.gethostname(),
        "machine": f"{processor()}, {os.cpu_count()} CPUs, {platform.platform()}",
    }


def processor() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def text_of(value: object) -> str:
    """As `str`, without the addresses that differ from one process to the next, and
    without the contents of a table."""
    if isinstance(value, pd.DataFrame | Basis | Solution):
        return type(value).__name__
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))


def strategy_checksum(options: dict[str, Any]) -> str:
    """Changes with an option's value, and with the code or the attributes of a user's rule."""
    return hashlib.sha256(spelled_out(options, []).encode(errors="replace")).hexdigest()[:16]


def spelled_out(value: Any, enclosing: list[int]) -> str:
    if id(value) in enclosing:
        return "..."
    parts = parts_of(value)
    if parts is None:
        return text_of(repr(value))
    return f"({','.join(spelled_out(part, [*enclosing, id(value)]) for part in parts)})"


def parts_of(value: Any) -> list[Any] | None:
    """What a value's behaviour depends on, or None if its `repr` tells."""
    is_code = isinstance(value, type | FunctionType | Kernel)
    if is_code and (value.__module__ or "").partition(".")[0] in ("lpkit", "builtins", "abc"):
        return [value.__qualname__]
    match value:
        case dict():
            return sorted(value.items(), key=lambda item: str(item[0]))
        case list() | tuple():
            return list(value)
        case set() | frozenset():
            return sorted(value, key=repr)
        case np.ndarray():
            return [value.tobytes()]
        case pd.DataFrame():
            return [value.to_csv()]
        case Basis():
            return [value.var_status, value.row_status]
        case Solution():
            return [value.basis(), value.x]
        case Record():
            return [type(value), value.__getstate__()]
        case type():
            members = vars(value).items()
            own = {name: part for name, part in members if isinstance(part, PLAIN + CODE)}
            own = {name: part for name, part in own.items() if is_meant(name, part)}
            return [value.__qualname__, value.__bases__, own, defaults_of(value)]
        case Kernel() | staticmethod() | classmethod():
            return [value.__wrapped__]  # type: ignore[union-attr]
        case property():
            return [value.fget]
        case FunctionType():
            read = [value.__globals__.get(name) for name in global_names(value.__code__)]
            read += [cell.cell_contents for cell in value.__closure__ or ()]
            constant = [part for part in read if isinstance(part, PLAIN + CODE)]
            return [value.__code__, value.__defaults__, constant]
        case CodeType():
            return [value.co_code, value.co_names, value.co_consts]
    return None


def is_meant(name: str, member: object) -> bool:
    """Whether the user wrote it, and not Python or `Record`."""
    return isinstance(member, CODE) or not (name.startswith("__") or name == "_linked")


def defaults_of(cls: type) -> list[int]:
    return cls._blank[1:].tolist() if issubclass(cls, Record) else []
