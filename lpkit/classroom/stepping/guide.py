"""Stands between the solver and its strategies, to watch them and at times to overrule them.

Where no choice is imposed, every call passes through once and unchanged, and so the path is that of
an ordinary solve. An overruled rule is still asked, and told of the pivot that is made.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lpkit.classroom.stepping.basis_state import BasisState, Choice
from lpkit.methods.simplex.breakpoints import Breakpoints
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.strategy import Strategy
from lpkit.numerics.jit import Ints
from lpkit.numerics.linalg import NONE

TIE = 1e-9


class Guide:
    """What the two wrappers of a method share. `choices` are those to impose, by iteration."""

    def __init__(
        self,
        lp: Simplex,
        method: PivotRules,
        choices: Mapping[int, Choice],
        state_now: Callable[[PivotRules], BasisState],
    ) -> None:
        self.state_now = state_now
        self.lp, self.method, self.choices = lp, method, choices
        self.position: BasisState | None = None
        self.priced: int | None = None
        self.imposed: Choice | None = None

    def guided_method(self) -> PivotRules:
        pricing, ratio_test = GuidedPricing(self), GuidedRatioTest(self)
        return PivotRules(self.method.algorithm, pricing.link(), ratio_test.link())

    def price(self) -> int:
        lp = self.lp
        self.position = position = self.state_now(self.method)
        self.priced = None
        index = self.method.pricing.choose(lp)
        self.imposed = choice = self.choice_due(position)
        if choice is not None:
            return choice.priced if position.is_primal else int(lp.row_of[choice.priced])
        return index

    def choice_due(self, position: BasisState) -> Choice | None:
        choice = self.choices.get(position.iteration)
        is_due = (
            choice is not None
            and (choice.algorithm, choice.phase) == (position.algorithm, position.phase)
            and position.is_candidate[choice.priced]
        )
        return choice if is_due else None

    def confirm(self, index: int) -> bool:
        self.priced = index if self.method.algorithm == "primal" else int(self.lp.basic[index])
        is_kept = self.method.pricing.confirm(self.lp, index)
        return True if self.imposed is not None else is_kept

    def end_step(self, points: Breakpoints) -> int:
        number, choice = self.method.ratio_test.choose_in(self.lp, points), self.imposed
        if choice is None or choice.blocking is None or points.count == 0:
            return number
        ratios = points.gap[: points.count] / points.pivot[: points.count]
        is_wanted = points.variable[: points.count] == choice.blocking
        width = np.inf
        if self.method.algorithm == "primal":
            width = self.lp.upper[choice.priced] - self.lp.lower[choice.priced]
        is_swap = choice.blocking == choice.priced
        if is_swap:  # the solver swaps if the step would go as far as the other bound
            is_wanted = ratios >= width * (1 - TIE)
        wanted = np.flatnonzero(is_wanted & (ratios <= max(points.reach, 0.0)))
        if len(wanted) == 0:
            return NONE if is_swap and points.reach == np.inf else number
        number = int(wanted[np.argmin(abs(ratios[wanted] - choice.ratio))])
        if width * (1 - TIE) <= ratios[number] <= width * (1 + TIE):
            # A tie between a row and the swap is the user's to break, by a hair.
            points.gap[number] = points.pivot[number] * width * (1 + (1e-15 if is_swap else -1e-15))
        return number


class Disguise:
    """Notes and errors name the strategy that is wrapped."""

    def __init__(self, guide: Guide, inner: Strategy) -> None:
        self.guide = guide
        self.inner: Any = inner
        vars(self)["name"] = inner.name

    def __repr__(self) -> str:
        return repr(self.inner)

    def is_built_in(self) -> bool:
        return bool(self.inner.is_built_in())


class GuidedPricing(Disguise, Pricing):
    def __init__(self, guide: Guide) -> None:
        super().__init__(guide, guide.method.pricing)

    def notes(self) -> list[str]:
        return self.inner.notes()

    def reset(self, lp: Simplex) -> None:
        self.inner.reset(lp)

    def choose(self, lp: Simplex) -> int:
        return self.guide.price()

    def confirm(self, lp: Simplex, choice: int) -> bool:
        return self.guide.confirm(choice)

    def update(self, lp: Simplex, row: int, entering: int) -> None:
        self.inner.update(lp, row, entering)

    def notice(self, lp: Simplex, changed: Ints) -> None:
        self.inner.notice(lp, changed)


class GuidedRatioTest(Disguise, RatioTest):
    def __init__(self, guide: Guide) -> None:
        super().__init__(guide, guide.method.ratio_test)

    def choose(self, points: Breakpoints) -> int:
        return self.guide.end_step(points)
