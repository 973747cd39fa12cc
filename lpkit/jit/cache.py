"""Machine code on disk: a file to a kernel, named after its fingerprint."""

import contextlib
import functools
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

from lpkit.jit.fingerprint import digest, fingerprint
from lpkit.jit.kernels import Kernel


@functools.cache
def folder() -> Path:
    """`NUMBA_CACHE_DIR` if it is set, else beside the package, else the user's cache.

    Code for another processor, Python, Numba or version of this folder's source is kept apart.
    """
    here = Path(__file__).parent
    if numba.config.CACHE_DIR:
        root = Path(numba.config.CACHE_DIR)
    elif os.access(here.parent, os.W_OK):
        root = here.parent / "__pycache__"
    else:
        from platformdirs import user_cache_path

        root = user_cache_path("lpkit")
    toolchain = (
        cpu_target.target_context.codegen().magic_tuple(),
        sys.version,
        numba.__version__,
        numba.config.BOUNDSCHECK,
        int(numba.config.OPT),
        [source.read_bytes() for source in sorted(here.glob("*.py"))],
    )
    return root / f"kernels-{digest(repr(toolchain).encode())}"


def path_of(kernel: Kernel) -> Path:
    name = kernel.name.replace("<locals>", "locals")
    return folder() / f"{name}-{fingerprint(kernel)}.code"


def load(kernel: Kernel) -> Any:
    """The stored code, or None where there is none or it is damaged."""
    try:
        stored = path_of(kernel).read_bytes()
    except OSError:
        return None
    checksum, _, payload = stored.partition(b"\n")
    if checksum != digest(payload).encode():
        return None
    return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))


def save(kernel: Kernel, compiled: Any) -> None:
    """Store the code whole or not at all. Without a place to write, each process compiles anew."""
    path = path_of(kernel)
    payload = pickle.dumps(compiled._replace(type_annotation="")._reduce())
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        for outdated in path.parent.glob(f"{path.name.rpartition('-')[0]}-*.code"):
            outdated.unlink()
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as partial:
            partial.write(digest(payload).encode() + b"\n" + payload)
        os.chmod(partial.name, 0o644)
        os.replace(partial.name, path)
