"""Probing as a reduction. The bounds that it proves are kept, and a binary that always equals
another, or its complement, gets an equation through which the next round substitutes for it."""

from collections.abc import Callable

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.added_rows import with_rows
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.methods.integer.propagation.probing import probed
from lpkit.methods.integer.restarts import Strengthened, with_bounds
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import SparseMatrix


def with_probed_binaries(
    model: LpData, tolerance: float, effort: float, stop_if_due: Callable[[], object]
) -> Strengthened | None:
    """None if no point is left."""
    domain = Domain(model, tolerance)
    if (found := probed(domain, effort, stop_if_due)) is None:
        return None
    narrowed = np.count_nonzero((domain.lower > model.lower) | (domain.upper < model.upper))
    model = with_bounds(model, domain.copy_of_bounds())
    is_binary = model.upper - model.lower == 1
    x = np.flatnonzero((found.tied_to != NONE) & is_binary & is_binary[found.tied_to // 2])
    if len(x):
        y, is_alike = np.divmod(found.tied_to[x], 2)
        sides = model.lower[x] + np.where(is_alike, -model.lower[y], model.upper[y])
        start = np.arange(0, 2 * len(x) + 1, 2, dtype=np.int32)
        index = np.column_stack([x, y]).ravel().astype(np.int32)
        values = np.column_stack([np.ones(len(x)), 1.0 - 2 * is_alike]).ravel()
        model = with_rows(model, SparseMatrix(model.columns, start, index, values), sides, sides)
    return Strengthened(model, domain.model.rows, "probed_binaries", int(narrowed) + len(x))
