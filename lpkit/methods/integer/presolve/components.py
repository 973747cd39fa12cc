"""Parts of a model that share no row are solved one by one. Searched together, the sizes of their
trees would multiply."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpkit.core.lp_data import LpData
from lpkit.core.status import Status
from lpkit.methods.integer.restarts import Strengthened, with_bounds
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.transforms import ModelTransforms

FEWEST_INTEGERS = 15
"""Smaller components are searched together, since a search takes time to set up."""


PartSolver = Callable[[ModelTransforms, LpData, dict[str, Any]], tuple[Status, Floats | None]]
EXACT_SEARCH = {"maxnodes": 5000, "relobjgap": 0.0, "absobjgap": 0.0}


def with_solved_components(
    model: LpData, outer: ModelTransforms, solve_part: PartSolver
) -> Strengthened | None:
    """Fix the integers of all but the largest, for as long as short searches find their optima.
    None if one is infeasible."""
    lower, upper, solved = model.lower.copy(), model.upper.copy(), 0
    for is_member in smaller_components(model):
        is_column, is_row = np.split(is_member, [model.columns])
        with outer.monitor.charging("presolve"):
            status, x = solve_part(outer, part_of(model, is_row, is_column), EXACT_SEARCH)
        if status == Status.INFEASIBLE:
            return None
        if x is None or status not in (Status.OPTIMAL, Status.OPTIMAL_AGAP):
            break
        is_fixed, solved = is_column & model.integer, solved + 1
        lower[is_fixed] = upper[is_fixed] = x[model.integer[is_column]]
    return Strengthened(with_bounds(model, (lower, upper)), model.rows, "components", solved)


def smaller_components(model: LpData) -> Iterator[Flags]:
    """By column and then by row: whether it belongs. The smallest comes first."""
    matrix, size = model.matrix, model.columns + model.rows
    start = np.concatenate([matrix.start, np.full(model.rows, matrix.start[-1])])
    index = matrix.index[: start[-1]] + model.columns
    graph = sparse.csr_array((np.ones(len(index)), index, start), (size, size))
    count, label = connected_components(graph, directed=False)
    integers = np.bincount(label[: model.columns][model.integer], minlength=count)
    group, total = [], 0
    for component in np.argsort(integers, kind="stable")[np.count_nonzero(integers == 0) : -1]:
        group.append(component)
        total += integers[component]
        if total >= FEWEST_INTEGERS:
            yield np.isin(label, group)
            group, total = [], 0


def part_of(model: LpData, is_row: Flags, is_column: Flags) -> LpData:
    matrix = SparseMatrix.from_scipy(model.matrix.to_scipy()[:, is_column][is_row])
    bounds = model.lower[is_column], model.upper[is_column]
    sides = model.row_lower[is_row], model.row_upper[is_row]
    part = LpData(matrix, model.cost[is_column], bounds, sides, 0.0)
    part.integer = model.integer[is_column]
    return part
