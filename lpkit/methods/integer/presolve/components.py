"""Parts of a model that share no row are solved one by one. Searched together, the sizes of their
trees would multiply."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpkit.base.words import counted
from lpkit.core.lp_data import LpData
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.integer.added_rows import with_only_rows
from lpkit.methods.integer.restarts import Strengthened, with_bounds
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.transforms import ModelTransforms

FEWEST_INTEGERS = 15
"""Smaller components are searched together, since a search takes time to set up."""


PartSolver = Callable[[ModelTransforms, LpData, dict[str, Any]], tuple[Status, Floats | None]]
LARGE = 1e3
EXACT_SEARCH = {"maxnodes": 5000, "relobjgap": 0.0, "absobjgap": 0.0}


def with_solved_components(
    model: LpData, outer: ModelTransforms, solve_part: PartSolver
) -> Strengthened | None:
    """Fix all but the largest, for as long as short searches find their optima. Their rows go,
    since they may hold only within the tolerance. None if one is infeasible."""
    lower, upper, solved = model.lower.copy(), model.upper.copy(), 0
    is_left, limits = np.ones(model.rows, bool), {"maxtime": outer.monitor.maxtime / 2}
    for is_member in smaller_components(model):
        is_column, is_row = np.split(is_member, [model.columns])
        part = part_of(model, is_row, is_column)
        with outer.monitor.charging("presolve"):
            status, x = solve_part(outer, part, EXACT_SEARCH | limits)
            if x is not None and abs(part.cost @ x) > LARGE and may_cancel(model):
                part.offset = -float(part.cost @ x)  # a search tells apart nine digits of the sum
                status, x = solve_part(outer, part, EXACT_SEARCH | limits)
        if status == Status.INFEASIBLE:
            return None
        if x is None or status not in (Status.OPTIMAL, Status.OPTIMAL_AGAP):
            break
        lower[is_column], upper[is_column], is_left[is_row], solved = x, x, False, solved + 1
    if solved:
        parts = counted(solved, "independent part")
        outer.monitor.note(f"Presolve has solved {parts}, whose nodes are not counted.")
        model = with_only_rows(with_bounds(model, (lower, upper)), np.flatnonzero(is_left))
    return Strengthened(model, len(is_left), "components", solved)


def may_cancel(model: LpData) -> bool:
    """Whether the objective has terms of both signs, so that a part may be far larger than it."""
    priced = np.flatnonzero(model.cost)
    terms = np.append(model.cost[priced] * [model.lower[priced], model.upper[priced]], model.offset)
    return bool(terms.min() < 0 < terms.max())


def wants_one_search(options: Options, priority: Floats) -> bool:
    """Whether the user steers or limits the search in a way that would not reach the parts."""
    given = (options.varsel, options.nodesel, options.maxnodes, options.maxsols, options.target)
    return any(value is not None for value in given) or bool(options.priority and priority.any())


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
