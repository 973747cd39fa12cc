"""Positive edge (Raymond, Soumis, Metrane and Desrosiers, 2010). On the public hooks alone."""

from lpkit.rules import (
    NONE,
    PrimalRule,
    Simplex,
    SparseVector,
    add_to,
    btran,
    clear,
    kernel,
    random_fraction,
)

ON_BOUND = 1e-5
"""Wider than the perturbation, which would otherwise hide the degeneracy."""


class PositiveEdge(PrimalRule):
    """Prefers a candidate whose column is zero in every degenerate row, since it surely moves.

    One solve tells which those are: a random combination of the degenerate rows of the tableau is
    zero just there. The best of them is taken if it has `share` of the best violation of all.
    """

    name = "positiveedge"
    share: float
    probe: SparseVector

    def __init__(self, share: float = 0.5) -> None:
        self.share = share

    def allocate(self, lp: Simplex) -> None:
        self.probe = SparseVector(lp.rows)

    @kernel
    def choose(self, lp: Simplex) -> int:
        clear(self.probe)
        for row in range(lp.rows):
            value = lp.basic_value[row]
            if min(abs(value - lp.basic_lower[row]), abs(value - lp.basic_upper[row])) < ON_BOUND:
                add_to(self.probe, row, 1.0 + random_fraction(lp, row))
        btran(lp.lu, self.probe, False)

        best, greatest = NONE, 0.0
        for j in range(lp.variables):
            if lp.dual_violation[j] > greatest:
                product = 0.0
                for entry in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
                    product += lp.matrix.value[entry] * self.probe.value[lp.matrix.index[entry]]
                merit = lp.dual_violation[j] * (1.0 if abs(product) < 1e-9 else self.share)
                if merit > greatest or best == NONE:
                    best, greatest = j, merit
        return best
