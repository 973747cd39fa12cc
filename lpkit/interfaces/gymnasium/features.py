"""The numbers that describe a candidate, for the environment and for a rule learned in it.

Sizes are logarithms, so that a linear score is a product of powers. Dantzig's rule is then
``violation``, and Devex or steepest edge is ``violation - weight / 2``.
"""

from typing import NamedTuple

import numpy as np

from lpkit.methods.simplex.on_demand import price
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.weighted import WeightedPricing
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Bytes, FloatMatrix, Floats, Longs, Record, kernel

FEATURES = (
    "violation",
    "weight",
    "norm",
    "nonzeros",
    "cost",
    "age",
    "is_slack",
    "is_boxed",
    "is_fixed",
    "is_free",
)
PROGRESS = ("is_phase_one", "rows", "variables", "iterations", "stalled", "candidates", "violation")
WIDTH = len(FEATURES)
LARGEST = 100.0
"""No logarithm is larger in size, so that an observation has finite bounds."""


class Observation(NamedTuple):
    """The state of a simplex, with a row of `features` for each index that may be a candidate."""

    features: FloatMatrix
    candidates: Bytes
    progress: Floats

    @classmethod
    def blank(cls, size: int) -> "Observation":
        return cls(np.zeros((size, WIDTH)), np.zeros(size, np.uint8), np.zeros(len(PROGRESS)))


class Observer(Record):
    """What the features need besides the simplex itself."""

    is_dual: bool
    size: int  # the number of indices that may be candidates
    weight: Floats
    moved_at: Longs  # by variable: the iteration in which it last entered or left the basis

    def __init__(self, lp: Simplex, rule: Pricing) -> None:
        self.is_dual, self.size = rule.algorithm == "dual", len(rule.violations(lp))
        self.moved_at = np.zeros(lp.variables, np.int64)
        self.read_weights_of(rule)

    def read_weights_of(self, rule: Pricing) -> None:
        self.weight = rule.weight if isinstance(rule, WeightedPricing) else np.ones(self.size)


@kernel(inline=True)
def note_pivot(observer: Observer, lp: Simplex, row: int, entering: int) -> None:
    observer.moved_at[entering] = observer.moved_at[lp.basic[row]] = lp.iterations + 1


@kernel(inline=True)
def violation_of(observer: Observer, lp: Simplex, index: int) -> float:
    """Pricing on demand is undone again: to look must change neither the path nor the work."""
    if observer.is_dual:
        return lp.primal_violation[index]
    if not lp.prices_on_demand:
        return lp.dual_violation[index]
    before = lp.work, lp.priced_at[index], lp.reduced_cost[index], lp.dual_violation[index]
    violation = price(lp, index)
    lp.work, lp.priced_at[index], lp.reduced_cost[index], lp.dual_violation[index] = before
    return violation


@kernel(inline=True)
def logarithm(size: float) -> float:
    return min(max(np.log(size), -LARGEST), LARGEST) if size > 0.0 else -LARGEST


@kernel
def describe(observer: Observer, lp: Simplex, index: int, violation: float, out: Floats) -> int:
    """Write one candidate's FEATURES, and return the work that this took."""
    j = lp.basic[index] if observer.is_dual else index
    start, end, squares = lp.matrix.start[j], lp.matrix.start[j + 1], 1.0
    for entry in range(start, end):
        squares += lp.matrix.value[entry] ** 2
    lower, upper = lp.model_lower[j], lp.model_upper[j]
    out[0] = logarithm(violation)
    out[1] = logarithm(observer.weight[index])
    out[2] = logarithm(squares)
    out[3] = logarithm(1.0 + end - start)
    out[4] = logarithm(1.0 + abs(lp.model_cost[j]))
    out[5] = logarithm(1.0 + lp.iterations - observer.moved_at[j])
    out[6] = j >= lp.columns
    out[7] = 0.0 < upper - lower < np.inf
    out[8] = lower == upper
    out[9] = lower == -np.inf and upper == np.inf
    return 60 + 2 * (end - start)


@kernel
def observe(
    observer: Observer, lp: Simplex, features: Floats, candidates: Bytes, progress: Floats
) -> None:
    """Fill arrays of zeros: a row of `features` for each candidate, and the PROGRESS."""
    count, total = 0, 0.0
    for index in range(observer.size):
        violation = violation_of(observer, lp, index)
        if violation > 0.0:
            describe(observer, lp, index, violation, features[WIDTH * index : WIDTH * (index + 1)])
            candidates[index], count, total = 1, count + 1, total + violation
    progress[0] = lp.phase == 1
    progress[1] = logarithm(1.0 + lp.rows)
    progress[2] = logarithm(1.0 + lp.variables)
    progress[3] = logarithm(1.0 + lp.iterations)
    progress[4] = logarithm(1.0 + lp.stalled)
    progress[5] = logarithm(1.0 + count)
    progress[6] = logarithm(total)
