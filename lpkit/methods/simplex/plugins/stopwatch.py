"""Where the time of an iteration goes, by the processor's cycle counter. Off, it costs a branch."""

import platform
import time
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from lpkit.numerics.jit import Longs, Record, kernel

STEPS = ("pricing", "btran", "pivot row", "ratio test", "ftran", "update", "rebuild")
PRICING, BTRAN, PIVOT_ROW, RATIO_TEST, FTRAN, UPDATE, REBUILD, OUTSIDE = range(len(STEPS) + 1)


@intrinsic
def cycle_counter(typing_context: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        module, word = builder.module, ir.IntType(64)
        if platform.machine().lower() in ("aarch64", "arm64"):  # the cycle count is privileged
            prototype, name = ir.FunctionType(word, [ir.MetaDataType()]), "read_volatile_register"
            arguments = [module.add_metadata(["cntvct_el0"])]
            return builder.call(
                module.declare_intrinsic(f"llvm.{name}", [word], prototype), arguments
            )
        prototype = ir.FunctionType(word, [])
        return builder.call(module.declare_intrinsic("llvm.readcyclecounter", fnty=prototype), [])

    return types.int64(), emit


class Stopwatch(Record):
    is_running: bool
    last: int
    ticks: Longs  # by step

    def start(self) -> None:
        self.ticks, self.is_running = np.zeros(OUTSIDE + 1, np.int64), True
        book(self, OUTSIDE)
        self.ticks[OUTSIDE], self.started = 0, time.perf_counter()

    def seconds(self) -> dict[str, float]:
        """Real time. The counter's rate is found from the whole span that was measured."""
        book(self, OUTSIDE)
        tick = (time.perf_counter() - self.started) / max(int(self.ticks.sum()), 1)
        return {step: tick * int(ticks) for step, ticks in zip(STEPS, self.ticks, strict=False)}


@kernel
def book(stopwatch: Stopwatch, step: int) -> None:
    now = cycle_counter()
    stopwatch.ticks[step] += now - stopwatch.last
    stopwatch.last = now


@kernel(inline=True)
def lap(stopwatch: Stopwatch, step: int) -> None:
    """Book the time since the last lap to this step."""
    if stopwatch.is_running:
        book(stopwatch, step)
