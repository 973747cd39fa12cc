"""The words of the LP format, and the remarks with which lpkit says what the format cannot."""

import re

SPELLINGS = {  # where one spelling begins another, the longer comes first
    "min": "minimi[sz]e|minimum|min",
    "max": "maximi[sz]e|maximum|max",
    "rows": r"subject[ \t]*to|such[ \t]+that|subj\.?[ \t]+to|s\.[ ]?t\.?|st\.?",
    "bounds": "bounds?",
    "general_constraints": r"general[ \t]+constraints?|gencons",
    "general": "generals?|gen|integers?|int",
    "binary": "binary|binaries|bin",
    "semi_integer": r"semi[- ]?integers?",
    "semicontinuous": r"semi[- ]?continuous|semis?",
    "sets": "sos[12]?",
    # Gurobi adds how lazy they are, from 1 to 3.
    "more_rows": r"lazy[ \t]+constraints(?:[ \t]+[1-3](?=[ \t]*\n))?|user[ \t]+cuts",
    "piecewise_linear_terms": "pwlobj|pwl",
    "end": "end",
}
KEYWORD = re.compile(
    "(?:" + "|".join(f"(?P<{kind}>{words})" for kind, words in SPELLINGS.items()) + r")(?![^\s:;])",
    re.IGNORECASE,
)
INFINITY = ("inf", "infinity", "\N{INFINITY}")

TITLE = "\\Problem name: "
TRUE_NAME = "\\lpkit name: "
"""Followed by a name in the file, and by the name that it stands for as a JSON string."""
RANGE = "\\lpkit range: "
"""Followed by the two rows that hold the lower and the upper side of one."""
CONSTANT = "\\lpkit constant: "
"""Followed by a variable that is fixed at 1, whose cost is the objective's constant."""
GLPK_CONSTANT = "\\* constant term ="
XPRESS_SETS = "\\Special Ordered Sets"
"""In a file with this comment, ``x + 2 y = S1`` is a set. Elsewhere S1 is a variable."""


def is_lp_solve(text: str) -> bool:
    """That dialect ends every statement with a semicolon, and has no heading above its rows."""
    code = re.sub("//.*", "", text).strip()
    has_heading = re.search(rf"(?i)(?<![^\s;])(?:{SPELLINGS['rows']})(?![^\s:;])", code)
    is_objective = re.match(r"(?i)(?:min|max)[a-z]*+\s*+:[^;<>=]*+;", code)
    return not has_heading and (code.endswith(";") or is_objective is not None)


def fresh_name(wanted: str, taken: set[str]) -> str:
    """The name, numbered if it is taken. From now on it is."""
    name, number = wanted, len(taken)  # counting from 1 would be quadratic where many names clash
    while name in taken:
        name, number = f"{wanted}_{number}", number + 1
    taken.add(name)
    return name
