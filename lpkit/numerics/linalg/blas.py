"""SciPy's BLAS for kernels, and a limit on its threads.

The routine is linked by name and not by address, so that its callers can be cached on disk.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address

from lpkit.numerics.jit import Bytes, Floats, Ints, Record, compile_clock, kernel
from lpkit.numerics.jit.layout import empty

with compile_clock.running():
    binding.add_symbol(
        "lpkit_dgemm", get_cython_function_address("scipy.linalg.cython_blas", "dgemm")
    )
dgemm = types.ExternalFunction("lpkit_dgemm", types.void(*[types.intp] * 13))

PLAIN, TRANSPOSED = b"NT"

THREADED_PRODUCT = 64**3
"""OpenBLAS runs a product of fewer multiply-adds on the calling thread."""


class Blas(Record):
    """Room for the scalar arguments, which Fortran takes by address."""

    letters: Bytes = empty("2")
    sizes: Ints = empty("5")
    factors: Floats = empty("2")


@kernel(inline=True)
def address(array: Floats, place: int) -> int:
    return np.int64(array.ctypes.data) + 8 * place  # type: ignore[return-value]


@kernel
def subtract_product(
    blas: Blas, m: int, n: int, k: int, a: int, lda: int, b: int, keep: float, c: int, ldc: int
) -> None:
    """C = keep C - A B', for the addresses of A (m by k), B (n by k, packed) and C, by columns."""
    blas.sizes[0], blas.sizes[1], blas.sizes[2], blas.sizes[3], blas.sizes[4] = m, n, k, lda, ldc
    blas.factors[0], blas.factors[1] = -1.0, keep
    blas.letters[0], blas.letters[1] = PLAIN, TRANSPOSED
    letter, size = np.int64(blas.letters.ctypes.data), np.int64(blas.sizes.ctypes.data)
    at_m, at_n, at_k, at_lda, at_ldc = size, size + 4, size + 8, size + 12, size + 16
    alpha, beta = address(blas.factors, 0), address(blas.factors, 1)
    dgemm(letter, letter + 1, at_m, at_n, at_k, alpha, a, at_lda, b, at_n, beta, c, at_ldc)


class ThreadLimits:
    """The number of BLAS threads belongs to the process: the lowest limit in force holds."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.limits: list[int] = []
        self.original: list[int] = []

    @functools.cached_property
    def libraries(self) -> list[Any]:
        with compile_clock.running():
            from threadpoolctl import ThreadpoolController

            return ThreadpoolController().select(user_api="blas").lib_controllers

    @contextmanager
    def at_most(self, nthreads: int) -> Iterator[None]:
        with self.lock:
            if not self.limits:
                self.original = [library.num_threads for library in self.libraries]
            self.limits.append(nthreads)
        try:
            with self.lock:
                self.apply()
            yield
        finally:
            with self.lock:
                self.limits.remove(nthreads)
                self.apply()

    def apply(self) -> None:
        for library, original in zip(self.libraries, self.original, strict=True):
            library.set_num_threads(min([original, *self.limits]))
            # threadpoolctl ignores other threads until the one that set a limit lets go, and the
            # last factorization to end, which restores the number, may be on any thread.
            if hasattr(library, "clear_controlling_thread"):
                library.clear_controlling_thread()


threads = ThreadLimits()
