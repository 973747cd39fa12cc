"""Rules as a user would write them, in a file that no worker can import."""

import os
import signal
import time

from lpkit.rules import NONE, PrimalRule, Simplex, kernel


@kernel
def score(lp: "Simplex", j: int, power: float) -> float:
    return lp.dual_violation[j] ** power / (1 + lp.matrix.start[j + 1] - lp.matrix.start[j])


class Sparse(PrimalRule):
    power: float = 2.0

    @kernel
    def choose(self, lp):
        best, largest = NONE, 0.0
        for j in range(lp.variables):
            if score(lp, j, self.power) > largest:
                best, largest = j, score(lp, j, self.power)
        return best


class Plain(PrimalRule):
    def choose(self, lp):
        violations = lp.dual_violation[: lp.variables]
        return int(violations.argmax()) if violations.any() else NONE


class Deadly(Plain):
    def allocate(self, lp):
        os.kill(os.getpid(), signal.SIGKILL)


class Hanging(Plain):
    def allocate(self, lp):
        if lp.rows < 6:
            time.sleep(600)


class Gated(Plain):
    """Once it is armed, its first run names its worker and then waits to be killed."""

    def __init__(self, folder):
        self.folder = folder

    def allocate(self, lp):
        if lp.rows > 60 and (self.folder / "armed").exists():
            try:
                (self.folder / "armed").rename(self.folder / "fired")
            except FileNotFoundError:
                return
            (self.folder / "pids").write_text(f"{os.getppid()} {os.getpid()}\n")
            time.sleep(600)

    def __repr__(self):
        return "Gated()"
