"""A rule that hands its work to one of two others."""

import copy

from lpkit.methods.simplex.plugins.pricing import Pricing, notes_of
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.simplex.state import Simplex
from lpkit.numerics.jit import Ints, kernel


class Switch(Pricing):
    """The base class of a rule that switches between the rules `first` and `second`, as its method
    `wants_second` says. Only the one in charge sees the pivots. It is reset as it takes over."""

    has_switched: bool
    first_copy: Pricing
    second_copy: Pricing
    indices: Ints  # of all the variables, or in the dual simplex of all the rows

    @property
    def algorithm(self) -> str:  # type: ignore[override]
        """The simplex method that both rules serve."""
        return getattr(getattr(self, "first", None), "algorithm", "primal")

    def needed_ratio_test(self) -> RatioTest | None:
        """That of the second rule, or else that of the first."""
        rules = (getattr(self, name, None) for name in ("second", "first"))
        tests = (rule.needed_ratio_test() for rule in rules if isinstance(rule, Pricing))
        return next((test for test in tests if test is not None), None)

    def allocate(self, lp: Simplex) -> None:
        """Make a copy of each of the two rules. A subclass that overrides it must call it."""
        first, second = (copy.copy(getattr(self, name, None)) for name in ("first", "second"))
        if not (isinstance(first, Pricing) and isinstance(second, Pricing)):
            raise TypeError("first and second must be pricing rules, such as Devex()")
        if first.algorithm != second.algorithm:
            raise TypeError("first and second must both be primal rules, or both dual rules")
        first.allocate(lp)
        second.allocate(lp)
        self.first_copy, self.second_copy = first, second
        self.indices = lp.everything[: len(self.violations(lp))]

    def notes(self) -> list[str]:
        """Those of the two rules."""
        return notes_of(self.first_copy, self.second_copy)

    @kernel
    def wants_second(self, lp: Simplex) -> bool:
        """Whether the second rule is to make the next choice."""
        return False

    @kernel
    def reset(self, lp: Simplex) -> None:
        (self.second_copy if self.has_switched else self.first_copy).reset(lp)

    @kernel
    def choose(self, lp: Simplex) -> int:
        was_second, self.has_switched = self.has_switched, self.wants_second(lp)
        rule = self.second_copy if self.has_switched else self.first_copy
        if self.has_switched != was_second:
            rule.reset(lp)
            rule.notice(lp, self.indices)
        return rule.choose(lp)

    @kernel
    def confirm(self, lp: Simplex, choice: int) -> bool:
        return (self.second_copy if self.has_switched else self.first_copy).confirm(lp, choice)

    @kernel
    def update(self, lp: Simplex, row: int, entering: int) -> None:
        (self.second_copy if self.has_switched else self.first_copy).update(lp, row, entering)

    @kernel
    def notice(self, lp: Simplex, changed: Ints) -> None:
        (self.second_copy if self.has_switched else self.first_copy).notice(lp, changed)
