"""Random edge: any candidate, with equal chance. Written on the public hooks alone."""

from lpkit.rules import NONE, PrimalRule, Simplex, kernel, random_fraction


class RandomEdge(PrimalRule):
    """Draws a number for each candidate and takes the largest. The option `seed` sets the path."""

    name = "randomedge"

    @kernel
    def choose(self, lp: Simplex) -> int:
        best, largest = NONE, -1.0
        for j in range(lp.variables):
            if lp.dual_violation[j] > 0.0 and random_fraction(lp, j) > largest:
                best, largest = j, random_fraction(lp, j)
        return best
