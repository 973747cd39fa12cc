"""From the options to the strategy objects of one simplex method."""

import copy
import functools
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from lpkit.base.errors import OptionError, StrategyError
from lpkit.core.options import Options
from lpkit.core.options.rule_names import PRICING_RULES, RATIO_TESTS, pricing_names
from lpkit.methods.simplex import state
from lpkit.methods.simplex.plugins.pricing import Pricing
from lpkit.methods.simplex.plugins.ratio_test import RatioTest
from lpkit.methods.simplex.state import Simplex
from lpkit.methods.strategy import blamed_on

USUAL_PRICING, USUAL_RATIO_TEST = "steepestedge", "boundflipping"

BREACHES = {
    state.NOT_A_CANDIDATE: (True, "chose {choice}, which is not an index with {violations} > 0"),
    state.GAVE_UP_EARLY: (True, "chose NONE, though some {violations} is still positive"),
    state.NEVER_CONFIRMS: (True, "took back one choice after another in confirm"),
    state.NOT_A_BREAKPOINT: (False, "chose {choice}, but there are {count} breakpoints"),
    state.STEP_TOO_LONG: (False, "chose {choice}, a step beyond a bound that may not be passed"),
}
"""Whether each is the pricing rule's fault or the ratio test's, and what was done."""


def pricing_named(name: str, algorithm: str = "primal") -> type[Pricing]:
    return getattr(import_module("lpkit.rules.pricing"), PRICING_RULES[name][algorithm])


def ratio_test_named(name: str) -> type[RatioTest]:
    return getattr(import_module("lpkit.rules.ratio"), RATIO_TESTS[name])


@dataclass(frozen=True)
class PivotRules:
    """The primal or the dual simplex, with its strategies."""

    algorithm: str
    pricing: Pricing
    ratio_test: RatioTest
    is_chosen: bool = True
    """False for one that lpkit brings in to finish a solve, or for the nodes of a search."""

    def prepared_for(self, lp: Simplex) -> "PivotRules":
        """A copy with work arrays of its own. The user's objects are left as they were."""
        pricing, ratio_test = copy.copy(self.pricing), copy.copy(self.ratio_test)
        with blamed_on(pricing):
            pricing.allocate(lp)
            pricing.link()
        with blamed_on(ratio_test):
            ratio_test.allocate_for(lp)
            ratio_test.link()
        return PivotRules(self.algorithm, pricing, ratio_test, self.is_chosen)

    def blame_for(self, breach: int, lp: Simplex) -> None:
        """Raises if the culprit is the user's. Only an overflow can mislead a built-in one."""
        is_pricing, deed = BREACHES[breach]
        culprit = self.pricing if is_pricing else self.ratio_test
        if not culprit.is_built_in():
            violations = "primal_violation" if self.algorithm == "dual" else "dual_violation"
            deed = deed.format(choice=lp.witness, violations=violations, count=lp.breakpoints.count)
            raise StrategyError(f"in iteration {lp.iterations + 1}, {culprit!r} {deed}")


def method_from(options: Options, algorithm: str) -> PivotRules:
    if options.pricing is None and options.ratio_test is None and not options.textbook:
        return usual_method(algorithm)
    pricing = pricing_from(options, algorithm)
    return PivotRules(algorithm, pricing, ratio_test_from(options, pricing))


@functools.cache
def usual_method(algorithm: str) -> PivotRules:
    """All solves share it, since each works on copies."""
    pricing = pricing_named(USUAL_PRICING, algorithm)()
    return PivotRules(algorithm, pricing, ratio_test_named(USUAL_RATIO_TEST)())


def ratio_test_from(options: Options, pricing: Pricing) -> RatioTest:
    """The name of the test that the rule needs stands for that test, with the rule's settings."""
    with blamed_on(pricing):
        needed = pricing.needed_ratio_test()
        if not isinstance(needed, RatioTest | None):
            raise TypeError(f"needed_ratio_test must return a ratio test or None, not {needed!r}")
    if needed is not None and options.ratio_test in (None, needed.name):
        return needed
    test = options.ratio_test or ("textbook" if options.textbook else USUAL_RATIO_TEST)
    if isinstance(test, str):
        test = ratio_test_named(test)()
    if not isinstance(test, RatioTest):
        raise OptionError(f"ratio_test must be a name or a ratio test, not {test!r}")
    return test


def second_method(options: Options) -> PivotRules | None:
    """For the simplex that follows another algorithm, if the user has named its strategies.
    Partial pricing means the primal simplex, as in PROC OPTLP."""
    if options.pricing is None and options.ratio_test is None:
        return None
    if options.pricing == "partial" or type(options.pricing) is pricing_named("partial"):
        return method_from(options, "primal")
    try:
        return method_from(options, "dual")
    except OptionError:
        return method_from(options, "primal")


def pricing_from(options: Options, algorithm: str) -> Pricing:
    rule = options.pricing or ("full" if options.textbook else USUAL_PRICING)
    if isinstance(rule, str):
        kind: Any = pricing_named(rule)
        rule = kind(options.queuesize) if rule == "partial" else kind()
    if not isinstance(rule, Pricing):
        raise OptionError(f"pricing must be a name or a pricing rule, not {rule!r}")
    fitting = rule if rule.algorithm == algorithm else rule.for_dual()
    if fitting is None or fitting.algorithm != algorithm:
        raise OptionError(
            f"{rule.name} pricing needs algorithm={rule.algorithm}; "
            f"the {algorithm} simplex has {', '.join(pricing_names(algorithm))}"
        )
    return fitting


def cleanup_method(algorithm: str) -> PivotRules:
    """Devex starts from any basis at no cost, which suits the few pivots of a clean-up."""
    pricing, ratio_test = pricing_named("devex", algorithm), ratio_test_named("boundflipping")
    return PivotRules(algorithm, pricing(), ratio_test(), is_chosen=False)


def node_method() -> PivotRules:
    """For the nodes of a search, unless the user names a rule."""
    pricing = import_module("lpkit.rules.pricing.inherited_steepest_edge").InheritedSteepestEdge()
    return PivotRules("dual", pricing, ratio_test_named(USUAL_RATIO_TEST)(), is_chosen=False)


CLEANUP_METHODS = (cleanup_method("dual"), cleanup_method("primal"))
