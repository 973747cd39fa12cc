"""A regularised sparse LDL' of the normal equations or the augmented system."""

from typing import NamedTuple

import numpy as np

from lpkit.base.errors import OptionError
from lpkit.methods.interior.kkt.base import Interrupted, System
from lpkit.methods.interior.kkt.condensed import (
    Condensed,
    Condensing,
    Pattern,
    assemble,
    dense_columns,
)
from lpkit.numerics.jit import Flags, Floats, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.supernodal import SupernodalLDL, solve_ldl
from lpkit.numerics.linalg.symbolic import Analysis

REGULARISATION = 1e-15
"""Added to each diagonal entry, as a part of it."""

LOST = 1e-16
"""A pivot under this part of its diagonal entry is rounding error: its row depends on others."""

IGNORED = 1e30
"""Such a pivot is replaced by this multiple of its diagonal entry, which drops the row."""

ENTRY_WORK = 150
"""What an entry of the factor costs an iteration in its solves, in multiply-adds of BLAS."""

CHEAP, WORTH_A_SEARCH = 3e6, 600
"""A form that costs less than this, and than so much for each entry of the matrix, is not worth the
analysis of an alternative."""

LONG = 9
"""A column of so many entries may be better off as an unknown. The ordering decides."""

FILLED, SMALL_PATTERN = 8, 2e5
"""Normal equations with so many times the matrix's entries have lost its sparsity."""

ADVANTAGE = 1.5
"""A form that is less stable must be this much cheaper."""


class Factorizing(Condensing):
    ldl: SupernodalLDL
    floor: Floats
    replacement: Floats

    def prepare(self, system: System, pattern: Pattern, analysis: Analysis) -> None:
        self.system, self.analysis = system, analysis.improved()
        system.stop_if_due()
        self.condensed = Condensed(pattern, analysis.order, analysis.position)
        self.ldl = SupernodalLDL(analysis)
        self.floor, self.replacement = np.empty((2, pattern.size))
        self.entries = analysis.entries
        self.update_cost = solves_per_factorization(system, analysis)

    def update(self, system: System) -> None:
        assemble(self.condensed, system)
        regularise(self)
        arguments = (self.floor, self.replacement, system.nthreads, system.should_stop)
        if not self.ldl.factorize(self.condensed.lower, *arguments):
            raise Interrupted

    def _size(self) -> str:
        return f"with {self.analysis.entries} entries, ordered by {self.analysis.ordering}"

    def factor_entries(self) -> int:
        return self.entries

    def solves_per_update(self) -> float:
        return self.update_cost

    @kernel
    def solve_condensed(self, vector: Floats) -> None:
        solve_ldl(self.ldl, vector)


@kernel
def regularise(rule: Factorizing) -> None:
    """Keep the matrix quasi-definite, which factorizes in any order (Vanderbei, 1995)."""
    condensed, lower = rule.condensed, rule.condensed.lower
    for k in range(len(condensed.order)):
        diagonal = condensed.full_diagonal[k]
        if diagonal == 0.0:  # an equation whose columns are all kept
            diagonal = lower.value[lower.start[k]] = 1e-8
        lower.value[lower.start[k]] += REGULARISATION * diagonal
        rule.floor[k], rule.replacement[k] = LOST * abs(diagonal), IGNORED * diagonal


class LDL(Factorizing):
    """Precondition with a complete LDL' factorization.

    `form` is "normal", "augmented", or "automatic" for the least predicted work. The automatic
    choice keeps only long or dense columns in an augmented system.
    """

    name = "ldl"
    is_exact = True
    analysed: tuple[Pattern, Analysis] | None = None  # the cheapest form, if it is already known

    def __init__(self, form: str = "automatic") -> None:
        if form not in ("automatic", "normal", "augmented"):
            raise OptionError(f"form must be automatic, normal or augmented, not {form!r}")
        self.form = form

    def setup(self, system: System) -> None:
        if self.form == "automatic":
            self.prepare(system, *(self.analysed or cheapest_form(system)))
        else:
            pattern = Pattern(system, np.full(system.matrix.columns, self.form != "normal"), True)
            self.prepare(system, pattern, pattern.analysis())

    def description(self) -> str:
        kept = len(self.condensed.pattern.kept)
        form = f"the augmented system of {kept} columns" if kept else "the normal equations"
        return f"an LDL' of {form}, {self._size()}"


def solves_per_factorization(system: System, analysis: Analysis) -> float:
    return analysis.work / (20 * analysis.entries + 30 * system.entries + 1)


class Form(NamedTuple):
    """Which columns stay as unknowns, and whether they are pivoted on after all the rows."""

    is_kept: Flags
    are_last: bool
    handicap: float  # for its stability


def cheapest_form(system: System) -> tuple[Pattern, Analysis]:
    """An analysis costs as much as a few iterations, so the likeliest form is tried first."""
    matrix, best, least = system.matrix, None, np.inf
    for form in forms_to_try(matrix):
        longest = float(np.diff(matrix.start)[~form.is_kept].max(initial=0))
        if form.handicap * least_cost(longest**2, longest) >= least:
            continue
        pattern = Pattern(system, form.is_kept, are_kept=True)
        if form.handicap * least_cost(len(pattern.index), pattern.size) >= least:
            continue
        analysis = pattern.analysis(len(pattern.kept) * form.are_last)
        cost = analysis.work + ENTRY_WORK * analysis.entries
        if form.handicap * cost < least:
            best, least = (pattern, analysis), form.handicap * cost
        if len(pattern.kept) == 0 and cost < CHEAP + WORTH_A_SEARCH * len(matrix.index):
            break
    assert best is not None
    return best


def forms_to_try(matrix: SparseMatrix) -> list[Form]:
    """Those that differ, the likeliest first."""
    lengths, is_dense = np.diff(matrix.start).astype(float), dense_columns(matrix)
    normal = [Form(np.zeros_like(is_dense), False, 1.0)]
    dense = [Form(is_dense, True, ADVANTAGE)] if is_dense.any() and not is_dense.all() else []
    long = [Form(lengths >= LONG, False, ADVANTAGE**2)] if lengths.max(initial=0) >= LONG else []
    if (lengths**2).sum() < SMALL_PATTERN:
        return normal + dense + long
    if (lengths[~is_dense] ** 2).sum() > FILLED * lengths.sum() + SMALL_PATTERN:
        return long + dense + normal
    return dense + long + normal if dense else normal + long


def least_cost(entries: float, size: float) -> float:
    """Of a symmetric pattern, if it has no fill."""
    return entries**2 / (8 * max(size, 1)) + ENTRY_WORK * entries / 2
