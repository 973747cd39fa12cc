"""Compile every kernel now, so that no later run has to wait."""

import argparse
import importlib
import pkgutil
import time

import lpkit
from lpkit.numerics.jit import Record
from lpkit.numerics.jit.kernels import Kernel, expected


def declare(parser: argparse.ArgumentParser) -> None:
    """It takes no arguments."""


def run(arguments: argparse.Namespace) -> int:
    from lpkit.numerics.jit import cache

    start, kernels = time.perf_counter(), all_kernels()
    expected[:] = [kernel.name for kernel in kernels]
    for kernel in kernels:
        kernel.load(for_python=True)
    seconds = time.perf_counter() - start
    if not all(cache.has(kernel, True) for kernel in kernels if cache.is_cacheable(kernel)):
        raise OSError(f"the kernels cannot be stored in {' or '.join(map(str, cache.folders()))}")
    place = next(place for place in cache.folders() if place.exists())
    print(f"{len(kernels)} kernels are ready in {place}, after {seconds:.0f} s.")
    return 0


def all_kernels() -> list[Kernel]:
    """Those of every module and of every record in it. Inline ones live in their callers."""
    found: list[object] = []
    for module in pkgutil.walk_packages(lpkit.__path__, "lpkit."):
        if module.name == "lpkit.__main__":
            continue
        try:
            members = list(vars(importlib.import_module(module.name)).values())
        except ModuleNotFoundError:  # it serves an extra that is not installed
            continue
        records = [cls for cls in members if isinstance(cls, type) and issubclass(cls, Record)]
        found += members + [method for cls in records for method in vars(cls).values()]
    return list(dict.fromkeys(k for k in found if isinstance(k, Kernel) and not k.inline))
