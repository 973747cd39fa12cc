"""Dual steepest edge for the nodes of a search."""

import numpy as np

from lpkit.methods.simplex.plugins.weighted import forget
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Ints, kernel
from lpkit.rules.pricing.steepest_edge import DualSteepestEdge, update_row_weights


class InheritedSteepestEdge(DualSteepestEdge):
    """Exact weights would take a solve for each row, at each jump in the tree. Nearby bases have
    similar ones, so a row keeps its weight unless its variable was exchanged in the jump. A weight
    that is much too small is corrected once its row is chosen."""

    owner: Ints  # by row: the variable that the weight belongs to

    def allocate(self, lp: Simplex) -> None:
        self.owner = np.array(lp.basic)
        super().allocate(lp)

    @kernel
    def reset(self, lp: Simplex) -> None:
        for row in range(lp.rows):
            self.weight[row] = self.weight[row] if self.owner[row] == lp.basic[row] else 1.0
            self.owner[row] = lp.basic[row]
        forget(self, lp)

    @kernel
    def update(self, lp: Simplex, row: int, entering: int) -> None:
        update_row_weights(self, lp, row)
        self.owner[row] = entering
