"""Strategies for the variable to branch on."""

import numpy as np
from numpy.typing import NDArray

from lpkit.methods.integer.propagation.domain import propagate, round_towards
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.simplex import state
from lpkit.methods.simplex.resolve.edits import load_basis
from lpkit.methods.strategy import Strategy
from lpkit.numerics.jit import Floats, Ints, Longs, Record, kernel
from lpkit.numerics.linalg import NONE

PROBE_ITERATIONS = 20
TINY_GAIN = 1e-6


class PseudoCosts(Record):
    """The objective's rise for a unit of rounding, as seen so far. 2 j is down, 2 j + 1 up."""

    totals: Floats
    counts: Floats
    total: float = 1e-3
    count: int = 1

    def __init__(self, columns: int) -> None:
        self.totals, self.counts = np.zeros((2, 2 * columns))

    def take_over(self, old: "PseudoCosts", kept: Ints | slice, ratio: float) -> None:
        """After a restart, which has scaled the objective by this ratio."""
        self.totals = ratio * old.totals.reshape(-1, 2)[kept].ravel()
        self.counts = old.counts.reshape(-1, 2)[kept].ravel()
        self.total, self.count = ratio * old.total, old.count


@kernel
def learn(costs: PseudoCosts, variable: int, value: float, is_up: bool, gain: float) -> None:
    rate = max(gain, 0.0) / max(abs(is_up - value % 1), 1e-6)
    costs.totals[2 * variable + is_up] += rate
    costs.counts[2 * variable + is_up] += 1
    costs.total, costs.count = costs.total + rate, costs.count + 1


def worth_of(gain: float, narrowings: int) -> float:
    """Where the objective does not move, the better branch is the one that narrows more bounds."""
    return max(gain, 0.0) + TINY_GAIN * (1 + narrowings)


@kernel
def describe(
    costs: PseudoCosts, x: Floats, variables: Longs, table: Floats
) -> tuple[int, float, float]:
    """Fill in six rows of `Choice`. A variable that has never been branched on is taken to be
    average. Returns the best score's place, the least times seen and the lesser gains' sum."""
    count, best, highest, least_seen, estimate = len(variables), 0, 0.0, np.inf, 0.0
    for k in range(count):
        j, mean = variables[k], costs.total / costs.count
        fraction, downs, ups = x[j] % 1, costs.counts[2 * j], costs.counts[2 * j + 1]
        down = fraction * (costs.totals[2 * j] / downs if downs else mean)
        up = (1 - fraction) * (costs.totals[2 * j + 1] / ups if ups else mean)
        table[k], table[count + k] = x[j], fraction
        table[2 * count + k], table[3 * count + k], table[4 * count + k] = down, up, min(downs, ups)
        table[5 * count + k] = score(down, up)
        if score(down, up) > highest:
            best, highest = k, score(down, up)
        least_seen, estimate = min(least_seen, downs, ups), estimate + min(down, up)
    return best, least_seen, estimate


class Choice:
    """What a branching rule sees: the fractional variables of the highest priority at a node."""

    def __init__(
        self,
        variables: NDArray[np.intp],
        relaxation: Relaxation,
        costs: PseudoCosts,
        cutoff: float,
        depth: int,
    ) -> None:
        self.variables, self.depth = variables, depth
        self._table = table = np.empty((6, len(variables)))
        summary = describe(costs, relaxation.x, variables, table.ravel())
        self._best, self._least_seen, self._estimate = summary
        self.values, self.fractions, self.gains = table[0], table[1], table[2:4]
        """The expected rise of the objective: down in row 0, and up in row 1."""
        self._relaxation, self._costs, self._cutoff = relaxation, costs, cutoff
        self._objective, self._basis = relaxation.objective, relaxation.basis()
        self.proved: dict[int, list[float]] = {}
        self._worth: dict[int, list[float]] = {}

    def times_seen(self) -> Floats:
        return self._table[4]

    def probe(self, k: int, iterations: int = 50) -> list[float]:
        """The rise that some dual iterations prove on each side; infinite if that side is
        useless."""
        relaxation, domain = self._relaxation, self._relaxation.domain
        variable, bounds = int(self.variables[k]), domain.copy_of_bounds()
        self.proved[k], self._worth[k] = gains, worth = [np.inf, np.inf], [np.inf, np.inf]
        for is_up in (False, True):
            outcome, before = state.INFEASIBLE, domain.narrowings
            if propagate(domain, round_towards(domain, variable, self.values[k], is_up)):
                outcome = relaxation.solve(self._cutoff, iterations)
            gain = max(relaxation.objective - self._objective, 0.0)
            seen = worth_of(gain, domain.narrowings - before)
            if outcome != state.INFEASIBLE:
                learn(self._costs, variable, self.values[k], is_up, seen)
            if outcome not in (state.INFEASIBLE, state.CUT_OFF):
                gains[is_up], worth[is_up] = gain, seen
            domain.restore(bounds)
            load_basis(relaxation.lp, self._basis)
        return gains


@kernel(inline=True)
def score(down: float, up: float) -> float:
    """The product favours a variable that gains on both sides."""
    return max(down, TINY_GAIN) * max(up, TINY_GAIN)


class BranchingRule(Strategy):
    """The base class of a rule that chooses the variable to branch on."""

    def choose(self, choice: Choice) -> int:
        """An index into `choice.variables`."""
        return NONE


class MostFractional(BranchingRule):
    """Branch on the variable that is farthest from a whole number."""

    name = "maxinfeas"

    def choose(self, choice: Choice) -> int:
        return int(abs(choice.fractions - 0.5).round(9).argmin())  # a tie goes to the first


class LeastFractional(BranchingRule):
    """Branch on the fractional variable that is nearest to a whole number."""

    name = "mininfeas"

    def choose(self, choice: Choice) -> int:
        return int(abs(choice.fractions - 0.5).round(9).argmax())


class Reliability(BranchingRule):
    """Trust a variable's pseudo-costs once it has been seen `threshold` times each way, and probe
    it until then (Achterberg, Koch and Martin, 2005). Stop after `lookahead` probes that gain
    nothing."""

    name = "reliability"

    def __init__(self, threshold: float = 2, lookahead: int = 6) -> None:
        self.threshold, self.lookahead = threshold, lookahead

    def choose(self, choice: Choice) -> int:
        if choice._least_seen >= self.threshold:
            return choice._best
        scores, is_unreliable = choice._table[5].copy(), choice.times_seen() < self.threshold
        order, idle = np.argsort(-scores, kind="stable"), 0
        scores[is_unreliable] = -1.0
        for k in order[is_unreliable[order]]:
            choice.probe(int(k), PROBE_ITERATIONS)
            probed = score(*choice._worth[int(k)])
            idle = 0 if probed > scores.max() else idle + 1
            scores[k] = probed
            if probed == np.inf or idle >= self.lookahead:
                break
        return int(scores.argmax())


class PseudoCost(Reliability):
    """Branch by how much earlier branches moved the objective, without probing."""

    name = "pseudo"

    def __init__(self) -> None:
        super().__init__(threshold=0)


class Strong(Reliability):
    """Probe both branches of each candidate, until `lookahead` probes have gained nothing."""

    name = "strong"

    def __init__(self, lookahead: int = 8) -> None:
        super().__init__(np.inf, lookahead)
