"""From the options to the strategy objects of one simplex method."""

import copy
import functools
import pkgutil
from dataclasses import dataclass
from typing import Any

from lpkit.base.errors import OptionError
from lpkit.core.options import Options
from lpkit.core.options.rule_names import LITERATURE, pricing_names
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.strategy import blamed_on
from lpkit.rules.pricing import (
    Bland,
    Devex,
    Full,
    Hybrid,
    Partial,
    PartialRows,
    SteepestEdge,
)
from lpkit.rules.pricing.devex import DualDevex
from lpkit.rules.pricing.full import DualFull
from lpkit.rules.pricing.steepest_edge import DualSteepestEdge
from lpkit.rules.ratio import BoundFlipping, Harris, Textbook

PRICING: dict[str, dict[str, type[Pricing]]] = {
    "primal": {rule.name: rule for rule in (Partial, Full, Devex, SteepestEdge, Hybrid, Bland)},
    "dual": {rule.name: rule for rule in (PartialRows, DualFull, DualDevex, DualSteepestEdge)},
}
RATIO_TESTS = {test.name: test for test in (Textbook, Harris, BoundFlipping)}


def from_the_literature(name: str) -> Any:
    """These are written on the public hooks, and are loaded by name as a user's file would be."""
    return pkgutil.resolve_name(f"lpkit.rules.{LITERATURE[name]}")


@dataclass(frozen=True)
class Method:
    """The primal or the dual simplex, with its strategies."""

    algorithm: str
    pricing: Pricing
    ratio_test: RatioTest
    is_chosen: bool = True
    """False for one that lpkit brings in to finish a solve, or for the nodes of a search."""

    @functools.cached_property
    def survives_edits(self) -> bool:
        """The engine's own rules do, whereas others may have stored facts about the matrix."""
        parts = (self.pricing, self.ratio_test)
        return all(part.__module__.startswith("lpkit.methods.") for part in parts)

    def prepared_for(self, lp: Simplex) -> "Method":
        """A copy with work arrays of its own. The user's objects are left as they were."""
        pricing, ratio_test = copy.copy(self.pricing), copy.copy(self.ratio_test)
        with blamed_on(pricing):
            pricing.allocate(lp)
            pricing.link()
        with blamed_on(ratio_test):
            ratio_test.allocate_for(lp)
            ratio_test.link()
        return Method(self.algorithm, pricing, ratio_test, self.is_chosen)


def method_from(options: Options, algorithm: str) -> Method:
    pricing = pricing_from(options, algorithm)
    return Method(algorithm, pricing, ratio_test_from(options, pricing))


def ratio_test_from(options: Options, pricing: Pricing) -> RatioTest:
    """The name of the test that the rule needs stands for that test, with the rule's settings."""
    with blamed_on(pricing):
        needed = pricing.needed_ratio_test()
        if not isinstance(needed, RatioTest | None):
            raise TypeError(f"needed_ratio_test must return a ratio test or None, not {needed!r}")
    if needed is not None and options.ratio_test in (None, needed.name):
        return needed
    test = options.ratio_test or ("textbook" if options.textbook else "boundflipping")
    if isinstance(test, str):
        test = (RATIO_TESTS.get(test) or from_the_literature(test))()
    if not isinstance(test, RatioTest):
        raise OptionError(f"ratio_test must be a name or a ratio test, not {test!r}")
    return test


def second_method(options: Options) -> Method | None:
    """For the simplex that follows another algorithm, if the user has named its strategies."""
    if options.pricing is None and options.ratio_test is None:
        return None
    if options.pricing == "partial" or type(options.pricing) is Partial:  # as in PROC OPTLP
        return method_from(options, "primal")
    try:
        return method_from(options, "dual")
    except OptionError:
        return method_from(options, "primal")


def pricing_from(options: Options, algorithm: str) -> Pricing:
    rule = options.pricing or ("full" if options.textbook else "steepestedge")
    if isinstance(rule, str):
        kind = PRICING["primal"].get(rule) or from_the_literature(rule)
        rule = Partial(options.queuesize) if rule == "partial" else kind()
    if not isinstance(rule, Pricing):
        raise OptionError(f"pricing must be a name or a pricing rule, not {rule!r}")
    fitting = rule if rule.algorithm == algorithm else rule.for_dual()
    if fitting is None or fitting.algorithm != algorithm:
        raise OptionError(
            f"{rule.name} pricing needs algorithm={rule.algorithm}; "
            f"the {algorithm} simplex has {', '.join(pricing_names(algorithm))}"
        )
    return fitting


def cleanup_method(algorithm: str) -> Method:
    """Devex starts from any basis at no cost, which suits the few pivots of a clean-up."""
    return Method(algorithm, PRICING[algorithm]["devex"](), BoundFlipping(), is_chosen=False)


CLEANUP_METHODS = (cleanup_method("dual"), cleanup_method("primal"))
