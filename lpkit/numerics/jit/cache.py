"""Machine code on disk: a file to a kernel, named after its fingerprint."""

import contextlib
import functools
import os
import pickle
import secrets
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from platformdirs import user_cache_path

from lpkit.base.files import write_whole
from lpkit.numerics.jit.dependencies import digest
from lpkit.numerics.jit.fingerprint import fingerprint
from lpkit.numerics.jit.internals import compiled_from, cpu_target, parts_of_compiled
from lpkit.numerics.jit.kernels import Kernel

DRAFT_SECONDS = 60
"""A temporary file that is older was left by a process that was killed."""


@functools.cache
def folders() -> tuple[Path, ...]:
    """Where code is looked for: under `NUMBA_CACHE_DIR` if that is set, and else beside the package
    and in the user's cache.

    Code for another processor, toolchain or version of this folder's source is kept apart. So is
    that of another installation, which would otherwise replace ours as out of date.
    """
    here = Path(__file__).parent
    toolchain = (
        cpu_target.target_context.codegen().magic_tuple(),
        sys.version,
        numba.__version__,
        np.__version__,
        numba.config.BOUNDSCHECK,
        int(numba.config.OPT),
        [source.read_bytes() for source in sorted(here.glob("*.py"))],
    )
    shared = f"kernels-{digest(repr((toolchain, here.resolve())).encode())}"
    if numba.config.CACHE_DIR:
        return (Path(numba.config.CACHE_DIR, shared),)
    own = here.parents[1] / "__pycache__" / f"kernels-{digest(repr(toolchain).encode())}"
    return own, user_cache_path("lpkit") / shared


@functools.cache
def folder() -> Path | None:
    """The first of them that can be written to. Without one, each process compiles anew."""
    for candidate in folders():
        with contextlib.suppress(OSError):
            candidate.mkdir(parents=True, exist_ok=True)
            (probe := candidate / f".{secrets.token_hex(4)}").touch()
            probe.unlink()
            return candidate
    return None


def is_cacheable(kernel: Kernel) -> bool:
    """Stored code names its records' classes, so another process must be able to import them."""
    module = kernel.function.__module__
    return module != "__main__" and module in sys.modules and "<locals>" not in kernel.name


def file_name(kernel: Kernel, for_python: bool) -> str:
    """lpkit's names are shortened, since a path on Windows may be limited to 260 characters."""
    name = ".".join(kernel.name.split(".")[-3:]) if kernel.is_ours else kernel.name
    return f"{name}-{fingerprint(kernel)}.{'code' if for_python else 'inner'}"


def paths_of(kernel: Kernel, for_python: bool) -> Iterator[str]:
    """Code with a way in from Python serves other kernels too."""
    for place in folders() if is_cacheable(kernel) else ():
        for has_entry in (True,) if for_python else (True, False):
            yield os.path.join(place, file_name(kernel, has_entry))


def has(kernel: Kernel, for_python: bool) -> bool:
    return any(map(os.path.exists, paths_of(kernel, for_python)))


def load(kernel: Kernel, for_python: bool) -> Any:
    """The stored code, or None where there is none or it is damaged."""
    return next(filter(None, map(rebuilt, paths_of(kernel, for_python))), None)


def rebuilt(path: str) -> Any:
    try:
        with open(path, "rb") as file:
            stored = file.read()
    except OSError:
        return None
    checksum, _, payload = stored.partition(b"\n")
    if checksum != digest(payload).encode():
        return None
    try:
        parts = pickle.loads(payload)
    except (ImportError, AttributeError):  # a class that it names has moved
        return None
    return compiled_from(parts, path.endswith(".code"))


def save(kernel: Kernel, compiled: Any, for_python: bool) -> None:
    """Store the code whole or not at all."""
    if not is_cacheable(kernel) or (place := folder()) is None:
        return
    path = place / file_name(kernel, for_python)
    try:
        payload = pickle.dumps(parts_of_compiled(compiled))
    except (pickle.PicklingError, AttributeError):  # no other process could import its records
        return
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        remove_leftovers(path)
        with write_whole(path) as draft:
            draft.write_bytes(digest(payload).encode() + b"\n" + payload)
            draft.chmod(0o644)


def remove_leftovers(path: Path) -> None:
    """The kernel's earlier code, and the temporary files of processes that were killed."""
    kernel, _, version = path.name.rpartition("-")
    for name in os.listdir(path.parent):
        is_earlier = name.rpartition("-")[0] == kernel and not name.startswith(path.stem)
        if is_earlier or name.startswith("."):
            with contextlib.suppress(OSError):  # another process may be doing the same
                file = path.with_name(name)
                is_old = time.time() - file.stat().st_mtime > DRAFT_SECONDS
                if is_earlier or is_old or name.endswith(version):
                    file.unlink()
