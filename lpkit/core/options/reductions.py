"""The names of presolve's reductions, as the option `reductions` takes them."""

import difflib
import re
from collections.abc import Iterable, Set
from typing import Any

from lpkit.base.errors import OptionError
from lpkit.core.options.values import Values

REDUCTION_NAMES = (
    "empty_rows",
    "empty_columns",
    "fixed_columns",
    "singleton_rows",
    "redundant_rows",
    "rounded_sides",
    "forcing_rows",
    "dominated_columns",
    "tight_rows",
    "forcing_columns",
    "column_singletons",
    "doubleton_equations",
    "tightened_coefficients",
    "substitutions",
    "parallel_rows",
    "parallel_columns",
    "implied_integers",
    "residues",
    "free_directions",
    "merged_cliques",
    "probed_binaries",
    "components",
    "dependent_equations",
    "sparsified_rows",
)


def up_to(last: str) -> frozenset[str]:
    return frozenset(REDUCTION_NAMES[: REDUCTION_NAMES.index(last) + 1])


USUAL_SETS = {
    "none": frozenset[str](),
    "basic": up_to("rounded_sides"),
    "moderate": up_to("tightened_coefficients"),
    "automatic": up_to("components"),
    "aggressive": up_to("sparsified_rows"),
}
"""The values of `presolver`."""


def named(word: Any) -> frozenset[str]:
    """One reduction, or one of the usual sets."""
    name = str(word).strip().lower()
    if name in USUAL_SETS:
        return USUAL_SETS[name]
    if name in REDUCTION_NAMES:
        return frozenset([name])
    close = difflib.get_close_matches(name, [*REDUCTION_NAMES, *USUAL_SETS], n=1, cutoff=0.7)
    hint = f"did you mean {close[0]}?" if close else f"they are {', '.join(REDUCTION_NAMES)}"
    raise OptionError(f"reductions: {word!r} is not one of the reductions; {hint}")


def parse_reductions(value: Any) -> frozenset[str]:
    """A collection of names, or text such as "empty_rows+singleton_rows", in which a space may
    stand for the plus. A minus takes one away, as in "automatic-forcing_rows"."""
    chosen = frozenset[str]()
    if not isinstance(value, str):
        if not isinstance(value, Iterable) or isinstance(value, dict):
            raise ValueError(value)
        return chosen.union(*map(named, value))
    if not re.fullmatch(r"\s*[^\s+-]+((\s*[+-]\s*|\s+)[^\s+-]+)*\s*", value):
        raise ValueError(value)
    for sign, word in re.findall(r"([+-]?)\s*([^\s+-]+)", value):
        chosen = chosen - named(word) if sign == "-" else chosen | named(word)
    return chosen


def is_a_set_of_reductions(value: object) -> bool:
    """As opposed to a set of the values that another option is to take in turn."""
    return isinstance(value, Set) and not (value and value.isdisjoint(REDUCTION_NAMES))


def text_of_reductions(chosen: Set[str]) -> str:
    """The text with the fewest names that `parse_reductions` reads as this set."""
    forms = [[f"+{name}" for name in sorted(chosen)]] if chosen else []
    for level, usual in USUAL_SETS.items():
        added, taken = sorted(chosen - usual), sorted(usual - frozenset(chosen))
        forms.append([level, *(f"+{name}" for name in added), *(f"-{name}" for name in taken)])
    shortest = min(forms, key=len)
    return "".join(shortest).removeprefix("+")


REDUCTIONS = Values("names such as 'empty_rows+singleton_rows'", parse_reductions)
