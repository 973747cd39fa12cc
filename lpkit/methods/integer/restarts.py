"""Two ways for a search to give way to another: on the model as its root has left it, or afresh."""

from dataclasses import dataclass, replace

import numpy as np

from lpkit.core.log import Units
from lpkit.core.lp_data import LpData, Point
from lpkit.methods.integer.propagation.domain import Domain
from lpkit.numerics.jit import Floats
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.transforms import ModelTransforms

FIXED_SHARE, RESTART_WAIT, LAST_RESTART = 0.2, 20, 500
"""Presolve starts again if this part of the integers is fixed. That is looked at after the root,
and after every so many nodes up to the last."""


class Restart(Exception):
    """It ends a search, for another to go on with its bounds and its cuts."""


@dataclass
class FreshStart(Exception):
    """It ends a search whose closed nodes cannot be trusted. Only the solutions are kept."""

    reason: str
    without_presolve: bool = False
    near: Floats | None = None  # a point of the user's model, for the new origin


def is_restart_worthwhile(root: Domain, first_bounds: tuple[Floats, Floats], nodes: int) -> bool:
    """`first_bounds` are those that the cuts were made for, so many nodes ago. At the last look it
    is enough that the cutoff has lowered a makespan, or any variable that is the whole objective.
    The rows under it are then tighter knapsacks, with better cuts."""
    priced = np.flatnonzero(root.model.cost)
    is_narrower = (root.lower > first_bounds[0]) | (root.upper < first_bounds[1])
    is_capped = nodes >= LAST_RESTART and len(priced) == 1 and is_narrower[priced[0]]
    return bool(is_capped) or fixed_share(root) > FIXED_SHARE


def may_restart_again(old_root: Domain, integers_left: int) -> bool:
    """Not after fixings that presolve has made nothing of. A new cap needs a better solution."""
    has_shrunk = integers_left < 0.9 * old_root.model.integer.sum()
    return bool(has_shrunk) or fixed_share(old_root) <= FIXED_SHARE


def next_look_after(nodes: int) -> float:
    return nodes + RESTART_WAIT if nodes < LAST_RESTART else np.inf


def fixed_share(domain: Domain) -> float:
    is_fixed = (domain.lower == domain.upper)[domain.model.integer]
    return np.count_nonzero(is_fixed) / max(len(is_fixed), 1)


def with_bounds(model: LpData, bounds: tuple[Floats, Floats]) -> LpData:
    rows = (model.row_lower, model.row_upper)
    result = LpData(model.matrix, model.cost, bounds, rows, model.offset)
    result.integer = model.integer
    return result


def in_users_units(
    transforms: ModelTransforms, model: LpData, bounds: tuple[Floats, Floats]
) -> LpData:
    """`model` is the scaled one of `transforms`, with cuts. The result has these bounds, and no
    scaling, so that the user's tolerance applies to it."""
    (row, column), plain, matrix = transforms.factors(), transforms.unscaled().model, model.matrix
    row, index = np.pad(row, (0, model.rows - len(row)), constant_values=1), matrix.index
    factors = row[index[: matrix.start[-1]]] * np.repeat(column, np.diff(matrix.start))
    result = LpData(
        SparseMatrix(model.rows, matrix.start, index, matrix.value[: len(factors)] / factors),
        plain.cost,
        (bounds[0] * column, bounds[1] * column),
        (model.row_lower / row, model.row_upper / row),
        plain.offset,
    )
    result.integer = model.integer
    return result


def narrowed(
    outer: ModelTransforms, model: LpData, bounds: tuple[Floats, Floats]
) -> ModelTransforms:
    """The transformations before scaling, and one more to the model `in_users_units`."""
    transforms = outer.unscaled()
    transforms.kept_columns = slice(None)
    transforms.apply(Strengthened(in_users_units(outer, model, bounds), outer.model.rows), "search")
    return transforms


@dataclass
class Strengthened:
    """The new `model` has the same variables, with tighter bounds or other rows. The old one had so
    many `rows`."""

    model: LpData
    rows: int
    reduction: str | None = None  # if it is one of presolve's
    uses: int = 0

    def units(self, units: Units) -> Units:
        return Units(str, objective=units.objective)

    def undo(self, point: Point) -> Point:
        return replace(point, duals=np.zeros(self.rows))
