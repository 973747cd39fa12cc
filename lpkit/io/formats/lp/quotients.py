"""Keeps a file's quotients, such as 1/3, exact. The grammar has read each as a float."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from lpkit.core.exact_input import VECTORS, ExactInput
from lpkit.core.problem import Problem

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
LITERAL = re.compile(rf"(?<![\w.])({NUMBER})(?:[ \t]*/[ \t]*({NUMBER}))?", re.ASCII)
LONGEST = 1000


def with_quotients(problem: Problem, text: str) -> Problem:
    """`text` has no comments. A float that two of its numbers round to is left as it is."""
    if "/" not in text:
        return problem
    meanings: dict[float, set[Fraction]] = {}
    quotients = set()
    for above, below in set(LITERAL.findall(text)):
        if float(below or 1) and len(above + below) < LONGEST:
            rounded = float(above) / float(below or 1)
            meanings.setdefault(rounded, set()).add(Fraction(above) / Fraction(below or 1))
            quotients |= {rounded} if below else set()
    exact = {each: meanings[each].pop() for each in quotients if len(meanings[each]) == 1}
    A = problem.A.tocoo()
    arrays = {label: np.ravel(getattr(problem, label)).copy() for label in (*VECTORS, "offset")}
    notes: ExactInput = {}
    for label, floats in (*arrays.items(), ("A", A.data)):
        for k in np.flatnonzero(np.isin(abs(floats), list(exact)) & np.isfinite(floats)).tolist():
            place = (int(A.row[k]), int(A.col[k])) if label == "A" else (k,)
            # The quotient of two rounded decimals may be off by one in its last digit.
            floats[k] = notes[label, *place] = exact[abs(floats[k])] * int(np.sign(floats[k]))
    return replace(problem, A=A, exact_input=notes, **arrays)  # type: ignore[arg-type]
