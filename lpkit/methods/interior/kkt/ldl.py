"""A regularised sparse LDL' of the normal equations or the augmented system."""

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
from lpkit.numerics.linalg.supernodal import SupernodalLDL, solve_ldl
from lpkit.numerics.linalg.symbolic import Analysis

REGULARISATION = 1e-15
"""Added to each diagonal entry, as a part of it."""

LOST = 1e-16
"""A pivot under this part of its diagonal entry is rounding error: its row depends on others."""

IGNORED = 1e30
"""Such a pivot is replaced by this multiple of its diagonal entry, which drops the row."""

CHEAP = 2e5
"""Normal equations of less work than this are not worth the analysis of an alternative."""

FILLED = 8
"""Normal equations with so many times the matrix's entries have lost what the augmented system
keeps: its sparsity."""

ADVANTAGE = 3.0
"""They are positive definite and so more stable: an alternative must be this much cheaper."""


class Factorizing(Condensing):
    ldl: SupernodalLDL
    floor: Floats
    replacement: Floats

    def prepare(self, system: System, pattern: Pattern, analysis: Analysis) -> None:
        self.system, self.analysis = system, analysis.improved()
        system.stop_if_due()
        self.condensed = Condensed(pattern, analysis.order, analysis.position)
        self.condensed.is_steadied = len(pattern.kept) == system.matrix.columns
        self.ldl = SupernodalLDL(analysis)
        self.floor, self.replacement = np.empty((2, pattern.size))

    def update(self, system: System) -> None:
        system.stop_if_due()
        assemble(self.condensed, system)
        regularise(self)
        arguments = (self.floor, self.replacement, system.nthreads, system.should_stop)
        if not self.ldl.factorize(self.condensed.lower, *arguments):
            raise Interrupted

    def _size(self) -> str:
        return f"with {self.analysis.entries} entries, ordered by {self.analysis.ordering}"

    def factor_entries(self) -> int:
        return self.analysis.entries

    def solves_per_update(self) -> float:
        return self.analysis.work / (
            20 * self.analysis.entries + 30 * len(self.system.column_of) + 1
        )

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
    choice also tries the augmented system of the dense columns alone.
    """

    name = "ldl"
    is_exact = True

    def __init__(self, form: str = "automatic") -> None:
        if form not in ("automatic", "normal", "augmented"):
            raise OptionError(f"form must be automatic, normal or augmented, not {form!r}")
        self.form = form

    def setup(self, system: System) -> None:
        matrix = system.matrix
        none = np.zeros(matrix.columns, np.bool_)
        if self.form != "automatic":
            self.prepare(system, *analysed(system, ~none if self.form == "augmented" else none))
            return
        dense = dense_columns(matrix)
        pattern, augmented = Pattern(system, dense, are_kept=True), None
        if len(pattern.index) > FILLED * len(matrix.index) + CHEAP:
            augmented = analysed(system, ~none)
            # Even without fill, a factor with so many entries costs at least this much.
            if len(pattern.index) ** 2 / (8 * pattern.size) > ADVANTAGE * augmented[1].work:
                self.prepare(system, *augmented)
                return
        best = pattern, pattern.analysis(0 if dense.all() else len(pattern.kept))
        # A column of length k alone costs the normal equations a dense block of that size.
        normal_at_least = float(np.diff(matrix.start).max(initial=0)) ** 3 / 6
        if dense.any() and normal_at_least < ADVANTAGE * best[1].work + CHEAP:
            normal = analysed(system, none)
            best = normal if normal[1].work < ADVANTAGE * best[1].work + CHEAP else best
        if (matrix.rows > matrix.columns or augmented) and best[1].work > 50 * CHEAP:
            augmented = augmented or analysed(system, ~none)
            best = augmented if ADVANTAGE * augmented[1].work < best[1].work else best
        self.prepare(system, *best)

    def _can_be_steadied(self) -> bool:
        return len(self.condensed.pattern.kept) > 0 and not self.condensed.is_steadied

    def _set_steadying(self, system: System, is_steadied: bool) -> None:
        self.condensed.is_steadied = is_steadied
        self.update(system)

    def description(self) -> str:
        kept = len(self.condensed.pattern.kept)
        form = f"the augmented system of {kept} columns" if kept else "the normal equations"
        return f"an LDL' of {form}, {self._size()}"


def analysed(system: System, is_kept: Flags) -> tuple[Pattern, Analysis]:
    pattern = Pattern(system, is_kept, are_kept=True)
    last = 0 if is_kept.all() else len(pattern.kept)
    return pattern, pattern.analysis(last)
