"""The one way to compile a function (`kernel`) and to declare compiled state (`Record`)."""

from lpkit.numerics.jit.arrays import Bytes, Flags, FloatMatrix, Floats, Ints, Longs
from lpkit.numerics.jit.kernels import Kernel, compile_clock, kernel
from lpkit.numerics.jit.records import Record

__all__ = [
    "Bytes",
    "Flags",
    "FloatMatrix",
    "Floats",
    "Ints",
    "Longs",
    "Record",
    "compile_clock",
    "kernel",
]


def build(unbuilt: Kernel, for_python: bool) -> None:
    """Numba takes half a second to import, so that waits until a kernel is needed."""
    from lpkit.numerics.jit import compiler

    compiler.build(unbuilt, for_python)


Kernel.build = build
