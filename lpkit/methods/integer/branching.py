"""Strategies for the variable to branch on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpkit.methods.integer.domain import propagate
from lpkit.methods.integer.heuristics import round_towards
from lpkit.methods.integer.relaxation import Relaxation
from lpkit.methods.simplex import state
from lpkit.methods.simplex.editing import load_basis
from lpkit.methods.strategy import Strategy
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg import NONE

TINY_GAIN = 1e-6


class PseudoCosts:
    """The objective's rise for a unit of rounding, as seen so far. Row 0 is down and row 1 up."""

    def __init__(self, columns: int) -> None:
        self.totals, self.counts = np.zeros((2, columns)), np.zeros((2, columns))
        self.total, self.count = 1e-3, 1

    def learn(self, variable: int, is_up: bool, gain: float) -> None:
        self.totals[int(is_up), variable] += gain
        self.counts[int(is_up), variable] += 1
        self.total, self.count = self.total + gain, self.count + 1

    def of(self, variables: NDArray[np.intp]) -> Floats:
        """A variable that has never been branched on is taken to be average."""
        counts = self.counts[:, variables]
        return np.where(
            counts > 0, self.totals[:, variables] / np.maximum(counts, 1), self.total / self.count
        )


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
        self.variables, self.values, self.depth = variables, relaxation.x[variables], depth
        self.fractions = self.values % 1
        self.gains = costs.of(variables) * [self.fractions, 1 - self.fractions]
        """The expected rise of the objective: down in row 0, and up in row 1."""
        self._relaxation, self._costs, self._cutoff = relaxation, costs, cutoff
        self._objective, self._basis = relaxation.objective, relaxation.basis()
        self.proved: dict[int, list[float]] = {}

    def times_seen(self) -> Floats:
        return self._costs.counts[:, self.variables].min(axis=0)

    def probe(self, k: int, iterations: int = 50) -> list[float]:
        """The rise that some dual iterations prove on each side; infinite if that side is
        useless."""
        relaxation, domain, variable = (
            self._relaxation,
            self._relaxation.domain,
            int(self.variables[k]),
        )
        bounds, gains = domain.copy_of_bounds(), []
        for is_up, distance in ((False, self.fractions[k]), (True, 1 - self.fractions[k])):
            outcome = state.INFEASIBLE
            if propagate(domain, round_towards(domain, variable, self.values[k], is_up)):
                outcome = relaxation.solve(self._cutoff, iterations)
            gain = max(relaxation.objective - self._objective, 0.0)
            if outcome != state.INFEASIBLE:
                self._costs.learn(variable, is_up, gain / max(distance, 1e-6))
            gains.append(np.inf if outcome in (state.INFEASIBLE, state.CUT_OFF) else gain)
            domain.restore(bounds)
            load_basis(relaxation.lp, self._basis)
        self.proved[k] = gains
        return gains


def score(down: Any, up: Any) -> Any:
    """The product favours a variable that gains on both sides."""
    return np.maximum(down, TINY_GAIN) * np.maximum(up, TINY_GAIN)


class BranchingRule(Strategy):
    """The base class of a rule that chooses the variable to branch on."""

    def choose(self, choice: Choice) -> int:
        """An index into `choice.variables`."""
        return NONE


class MostFractional(BranchingRule):
    """Branch on the variable that is farthest from a whole number."""

    name = "maxinfeas"

    def choose(self, choice: Choice) -> int:
        return int(abs(choice.fractions - 0.5).argmin())


class LeastFractional(BranchingRule):
    """Branch on the fractional variable that is nearest to a whole number."""

    name = "mininfeas"

    def choose(self, choice: Choice) -> int:
        return int(abs(choice.fractions - 0.5).argmax())


class Reliability(BranchingRule):
    """Trust a variable's pseudo-costs once it has been seen `threshold` times each way, and probe
    it until then (Achterberg, Koch and Martin, 2005). Stop after `lookahead` probes that gain
    nothing."""

    name = "reliability"

    def __init__(self, threshold: float = 4, lookahead: int = 8) -> None:
        self.threshold, self.lookahead = threshold, lookahead

    def choose(self, choice: Choice) -> int:
        scores, is_unreliable = score(*choice.gains), choice.times_seen() < self.threshold
        if not is_unreliable.any():
            return int(scores.argmax())
        order, idle = np.argsort(-scores, kind="stable"), 0
        scores[is_unreliable] = -1.0
        for k in order[is_unreliable[order]]:
            probed = score(*choice.probe(int(k)))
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
