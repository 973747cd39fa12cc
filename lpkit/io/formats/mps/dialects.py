"""What the comments above an MPS model say about the program that wrote it."""

import math
import re

from lpkit.io.formats.mps.cards import Dialect, Setting
from lpkit.io.formats.source import Source
from lpkit.io.formats.text import line_at

PULP_MAXIMISES = b"*SENSE:Max"
LP_SOLVE = re.compile(rb"(?i)<meta\s++creator='lp_solve")
LP_SOLVE_MAXIMISES = re.compile(rb"(?i)<meta\s++origsense='MAX'>")
GLPK = re.compile(rb"(?i)Non-zeros:\s++\d++\s++\*\s*+Format:\s++(?:Fixed|Free)\s++MPS")


def settle_dialect(opening: bytes, settings: dict[str, Setting], source: Source) -> Dialect:
    """Add the sense that a comment in `opening`, the text above the first section, gives."""
    if "OBJSENSE" not in settings and (at := opening.find(PULP_MAXIMISES)) >= 0:
        settings["OBJSENSE"] = Setting("MAX", line_at(opening, at))
        cause = "PuLP's comment is read as OBJSENSE MAX; other solvers may ignore it and minimise"
        source.warn(line_at(opening, at), cause)
    if not LP_SOLVE.search(opening):
        return Dialect(constant_sign=1) if GLPK.search(opening) else Dialect()
    # lp_solve writes the constant of the minimisation, even beside the costs of a maximisation.
    maximises = LP_SOLVE_MAXIMISES.search(opening)
    if maximises and "OBJSENSE" not in settings:
        cause = "lp_solve wrote this maximisation as a minimisation; the optimum has the other sign"
        source.warn(line_at(opening, maximises.start()), cause)
    return Dialect(-1 if maximises and "OBJSENSE" in settings else 1, marked_upper=math.inf)
