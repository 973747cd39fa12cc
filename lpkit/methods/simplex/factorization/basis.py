"""The basis as the simplex sees it: factors, with the strategies that keep them current."""

import copy

from lpkit.base.errors import StrategyError
from lpkit.methods.simplex.factorization.forrest_tomlin import ForrestTomlin
from lpkit.methods.simplex.factorization.refactorization import (
    LONGEST_PERIOD,
    LeastWork,
    Refactorization,
)
from lpkit.methods.simplex.factorization.update import BasisUpdate
from lpkit.methods.strategy import blamed_on, parameter
from lpkit.numerics.jit import Ints, kernel
from lpkit.numerics.linalg import lu as factors
from lpkit.numerics.linalg.lu import LU
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.vector import SparseVector, list_nonzeros

USUAL_UPDATE, USUAL_REFACTOR = ForrestTomlin(), LeastWork()
"""They keep no state, so all solves share them."""


class FactoredBasis(LU):
    update: BasisUpdate
    refactor: Refactorization
    lists_nonzeros: bool  # for an update that changes only the values of a vector
    has_only_triangles: bool = True  # the updates are part of L and U
    mismatches: int  # pivots on which the two solves with the updates disagreed

    def __init__(
        self,
        size: int,
        capacity: int,
        update: BasisUpdate = USUAL_UPDATE,
        refactor: Refactorization = USUAL_REFACTOR,
    ) -> None:
        if update is USUAL_UPDATE and refactor is USUAL_REFACTOR:
            super().__init__(size, capacity, refactor.most_updates(size))
            self.update, self.refactor = update, refactor
            return
        require_hooks(update)
        with blamed_on(refactor):
            most = parameter("most_updates", refactor.most_updates(size), 0, LONGEST_PERIOD, True)
            self.refactor = copy.copy(refactor)
        super().__init__(size, capacity + size * min(most, 2**22 // max(size, 1)), most)
        self.nucleus.threshold, self.nucleus.lines_searched = update.threshold, update.lines
        self.lists_nonzeros = not update.is_built_in()
        self.has_only_triangles = type(update) is ForrestTomlin
        self.prepare(update)

    def prepare(self, update: BasisUpdate) -> None:
        update = copy.copy(update)
        with blamed_on(update):
            update.allocate(self)
            self.update = update

    def make_room(self) -> None:
        super().make_room()
        if not self.is_paused and self.update is not USUAL_UPDATE:
            self.prepare(self.update)


def require_hooks(update: BasisUpdate) -> None:
    for hook in ("ftran", "btran", "replace"):
        if getattr(type(update), hook) is getattr(BasisUpdate, hook):
            raise StrategyError(f"{update!r} needs a method {hook}")


@kernel
def factorize(basis: FactoredBasis, matrix: SparseMatrix, basic: Ints) -> int:
    outcome = factors.factorize(basis, matrix, basic)
    if outcome == factors.FACTORIZED:
        basis.update.reset(basis)
        basis.earlier_work, basis.work = basis.earlier_work + basis.work, 0
    return outcome


@kernel(inline=True)
def ftran(basis: FactoredBasis, vector: SparseVector, for_update: bool) -> None:
    """Solve B x = vector in place. `for_update` marks the vector as the entering column."""
    basis.update.ftran(basis, vector, for_update)
    if basis.lists_nonzeros:
        list_nonzeros(vector, basis.size)


@kernel(inline=True)
def partial_ftran(basis: FactoredBasis, vector: SparseVector, wanted: SparseVector) -> None:
    """An `ftran` whose result is right at least where `wanted` has its nonzeros."""
    if basis.has_only_triangles:
        factors.partial_ftran(basis, vector, wanted)
    else:
        ftran(basis, vector, False)


@kernel(inline=True)
def btran(basis: FactoredBasis, vector: SparseVector, for_update: bool) -> None:
    """Solve B' y = vector in place. `for_update` marks it as the leaving row's unit vector."""
    basis.update.btran(basis, vector, for_update)
    if basis.lists_nonzeros:
        list_nonzeros(vector, basis.size)


@kernel
def replace_column(basis: FactoredBasis, row: int, column: SparseVector, other_work: int) -> bool:
    """After an `ftran` and a `btran` for the update. False if the new basis is to be factorized,
    which brings `other_work` with it."""
    if basis.updates == basis.most_updates or not basis.update.replace(basis, row, column):
        return False
    basis.updates += 1
    lost, fresh = basis.update.lost_work(basis), basis.elimination.work + other_work
    return not basis.refactor.is_due(basis.updates, lost, fresh)
