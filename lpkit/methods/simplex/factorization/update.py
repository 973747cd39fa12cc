"""The hooks through which a basis update takes part in the simplex method."""

from lpkit.methods.strategy import Strategy, parameter
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import lu as factors
from lpkit.numerics.linalg.lu import LU
from lpkit.numerics.linalg.vector import SparseVector, list_nonzeros


class BasisUpdate(Strategy):
    """Solves with a basis that has changed since it was factorized. It needs `ftran`, `btran` and
    `replace`. Those of your own change only `vector.value`, and lpkit lists the nonzeros.

    Two parameters steer the factorization itself. A pivot must be `threshold` times the largest
    entry of its column, and Markowitz's search for it ends after `lines` rows or columns.
    """

    option = "update"
    _loops_are_counted = True
    threshold, lines = 0.1, 4

    def __init__(self, *, threshold: float = threshold, lines: int = lines) -> None:
        self.threshold = parameter("threshold", threshold, 1e-4, 1)
        self.lines = parameter("lines", lines, 1, 10**9, whole=True)

    def allocate(self, lu: LU) -> None:
        """Make the work arrays, for `lu.size` rows and at most `lu.most_updates` updates."""

    @kernel
    def reset(self, lu: LU) -> None:
        """Forget the updates: the basis has just been factorized."""

    @kernel
    def ftran(self, lu: LU, vector: SparseVector, for_update: bool) -> None:
        """Solve B x = vector in place. `for_update` marks the entering column."""
        solve_with_factors(lu, vector)

    @kernel
    def btran(self, lu: LU, vector: SparseVector, for_update: bool) -> None:
        """Solve B' y = vector in place. `for_update` marks the leaving row's unit vector."""
        solve_with_transposed_factors(lu, vector)

    @kernel
    def replace(self, lu: LU, row: int, column: SparseVector) -> bool:
        """Put the entering variable in this row; `column` is its solved column. `lu.updates` were
        made before. False has the new basis factorized instead."""
        return False

    @kernel
    def lost_work(self, lu: LU) -> int:
        """The work since the factorization that fresh factors would have saved. Unless overridden,
        it is all that the loops of these methods have done."""
        return lu.work


@kernel(inline=True)
def list_entries(lu: LU, vector: SparseVector) -> None:
    if len(vector.value) != lu.size:
        raise ValueError("the vector must be a SparseVector(lu.size)")
    list_nonzeros(vector, lu.size)


@kernel
def solve_with_factors(lu: LU, vector: SparseVector) -> None:
    """Solve in place with the basis as it was at the last factorization."""
    list_entries(lu, vector)
    factors.ftran(lu, vector, False)


@kernel
def solve_with_transposed_factors(lu: LU, vector: SparseVector) -> None:
    """Solve in place with the transpose of that basis."""
    list_entries(lu, vector)
    factors.btran(lu, vector, False)
