"""The one way to compile a function (`kernel`) and to declare compiled state (`Record`)."""

from lpkit.jit.arrays import Bytes, Flags, Floats, Ints, Longs
from lpkit.jit.kernels import compile_clock, kernel
from lpkit.jit.records import Record

__all__ = ["Bytes", "Flags", "Floats", "Ints", "Longs", "Record", "compile_clock", "kernel"]
