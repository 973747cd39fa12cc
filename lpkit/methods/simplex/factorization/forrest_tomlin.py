"""The update of Forrest and Tomlin ("Updated triangular factors of the basis to maintain sparsity
in the product form simplex method", 1972)."""

from lpkit.methods.simplex.factorization.update import BasisUpdate
from lpkit.numerics.jit import kernel
from lpkit.numerics.linalg import lu as factors
from lpkit.numerics.linalg.lu import LU
from lpkit.numerics.linalg.triangle import append_row, erase_row
from lpkit.numerics.linalg.vector import SparseVector


class ForrestTomlin(BasisUpdate):
    """The entering column, solved with L, becomes the last column of U: the spike. The leaving
    column's row of U moves to the bottom, and one row operation eliminates it. U gains no other
    entry, but no pivot is chosen for its size."""

    name = "forresttomlin"
    _loops_are_counted = False  # it works inside the triangles, which count for themselves

    @kernel
    def ftran(self, lu: LU, vector: SparseVector, for_update: bool) -> None:
        factors.ftran(lu, vector, for_update)

    @kernel
    def btran(self, lu: LU, vector: SparseVector, for_update: bool) -> None:
        factors.btran(lu, vector, for_update)

    @kernel
    def replace(self, lu: LU, row: int, column: SparseVector) -> bool:
        elimination, spike, eta = lu.elimination, lu.spike, lu.eta
        needed = max(lu.lower.by_row.count + eta.count, lu.upper.by_row.count + spike.count)
        if needed > len(lu.lower.twin):
            return False
        inverse_pivot = elimination.inverse_pivot
        old, new = elimination.step_of_position[row], lu.upper.size
        old_pivot = 1.0 / inverse_pivot[old]
        inverse_pivot[old] = 0.0  # retired: whatever a solve leaves there counts for nothing
        inverse_pivot[new] = 1.0 / (old_pivot * column.value[row])
        elimination.step_of_position[row], lu.position_of_step[new] = new, row
        for k in range(spike.count):
            spike.value[k] *= inverse_pivot[spike.step[k]] != 0.0
        erase_row(lu.upper, old)
        append_row(lu.upper, spike.step[: spike.count], spike.value, inverse_pivot[new])
        append_row(lu.lower, eta.step[: eta.count], eta.value, -old_pivot)
        return True

    @kernel
    def lost_work(self, lu: LU) -> int:
        return lu.lower.appended_work + lu.upper.appended_work
