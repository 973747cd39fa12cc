"""An incomplete Cholesky factorization of the normal equations."""

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.methods.interior.kkt.base import System
from lpkit.methods.interior.kkt.condensed import (
    Condensed,
    Condensing,
    Pattern,
    assemble,
    dense_columns,
)
from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.linalg.incomplete import (
    IncompleteCholesky,
    factorize_incomplete,
    solve_incomplete,
)


class Incomplete(Condensing):
    """Precondition with an incomplete factorization. Each column of the factor keeps as many
    entries as the matrix has there, and `fill` more."""

    name = "incomplete"
    factor: IncompleteCholesky

    def __init__(self, fill: int = 20) -> None:
        if not (isinstance(fill, int | np.integer) and fill >= 0):
            raise OptionError(f"fill must be a whole number from 0, not {fill!r}")
        self.fill = fill

    def setup(self, system: System) -> None:
        pattern = Pattern(system, dense_columns(system.matrix), are_kept=False)
        analysis = pattern.analysis()  # the less fill-in, the less is dropped
        self.system, self.condensed = system, Condensed(pattern, analysis.order, analysis.position)
        entries, fill = len(self.condensed.lower.index), min(self.fill, pattern.size)
        self.factor = IncompleteCholesky(pattern.size, entries, fill)

    def update(self, system: System) -> None:
        assemble(self.condensed, system)
        factorize_incomplete(self.factor, self.condensed.lower, system.stop_if_due)

    def description(self) -> str:
        return f"an incomplete Cholesky factor with a fill of {self.fill}"

    @kernel
    def solve_condensed(self, vector: Floats) -> None:
        solve_incomplete(self.factor, vector)
