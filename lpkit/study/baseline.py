"""Finds the strategy that a user means by `baseline`."""

from lpkit.base.errors import OptionError
from lpkit.study.grid import parsed_alone
from lpkit.study.running.provenance import text_of


def label_of(baseline: object, labels: list[str]) -> str | None:
    """From a whole label, some of its words, or a rule in any form that `pricing` takes."""
    if baseline is None:
        return None
    if baseline in labels:
        return str(baseline)
    parts = baseline.split() if isinstance(baseline, str) else [baseline]
    wanted = [spellings(part) for part in parts]
    found = [label for label in labels if all(has_one(label, texts) for texts in wanted)]
    if len(found) != 1:
        fault = "fits several strategies" if found else "is none of the strategies"
        raise OptionError(f"the baseline {baseline!r} {fault}: {', '.join(found or labels)}")
    return found[0]


def spellings(part: object) -> set[str]:
    """As given, and as a label would spell it: "Dantzig" is "full" there."""
    texts = {text_of(part)}
    for option in ("algorithm", "pricing"):
        try:
            texts.add(text_of(parsed_alone(option, part)))
        except OptionError:
            continue
    return texts


def has_one(label: str, texts: set[str]) -> bool:
    """As a whole word, an option's value, or a class's name."""
    padded = f" {label} ".lower()
    return any(
        f"{before}{text.lower()}{after}" in padded
        for text in texts
        for before in " ="
        for after in " ("
    )
