"""Sifting, for models with far more columns than rows (Bixby, Gregory, Lustig, Marsten and Shanno,
1992): solve a working set of the columns, price the others, add the best of them, and repeat.

It only finds a basis. The simplex on the whole model then starts there, and gives the verdict.
"""

import copy

import numpy as np

from lpkit.base.words import counted
from lpkit.core.log import Units
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, LpData, Point
from lpkit.core.options import Options
from lpkit.core.status import Status
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules, method_from
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.numerics.jit import Bytes, Flags, Floats, Ints, Longs, kernel
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.matrix import dot_column, selected_columns
from lpkit.presolve.transforms import ModelTransforms

WIDE, MANY_COLUMNS = 15, 10_000
"""It pays from so many columns for each row, if they are many enough to outweigh its set-up."""
FEW_PER_ROW = 3
STEADY_ROUNDS, GROWTH = 8, 1.5
"""Each round may add about a column for each row, and after some rounds more and more."""
LARGEST_SHARE = 0.4
"""Of the columns. A larger working set saves too little."""


def is_worth_sifting(model: LpData, options: Options) -> bool:
    """Someone who has named a rule wants to see it at work on the whole model."""
    if options.sifting != "automatic":
        return options.sifting == "on" and model.columns > 0
    return (
        model.columns >= max(WIDE * model.rows, MANY_COLUMNS)
        and options.algorithm == "dual"
        and not (options.pricing or options.ratio_test or options.textbook)
        and may_stay_outside(model).mean() > 0.95
    )


def may_stay_outside(model: LpData) -> Flags:
    """The variables that can rest at zero, and whose costs do not draw them to an upper bound."""
    return (model.lower == 0) & ((model.cost >= 0) | (model.upper == np.inf))


class Restriction:
    """A transformation to the working set. All other variables are zero."""

    def __init__(self, whole: LpData, is_inside: Flags) -> None:
        self.whole, self.kept = whole, np.flatnonzero(is_inside)
        self.variables = np.r_[self.kept, whole.columns : whole.columns + whole.rows]
        matrix = selected_columns(whole.matrix, self.kept)
        bounds = (whole.lower[self.kept], whole.upper[self.kept])
        row_bounds = (whole.row_lower, whole.row_upper)
        self.model = LpData(matrix, whole.cost[self.kept], bounds, row_bounds, whole.offset)

    def units(self, units: Units) -> Units:
        return units.renumbered(self.variables.item)

    def undo(self, point: Point) -> Point:
        x = np.zeros(self.whole.columns)
        basis_status = np.full(self.whole.columns + self.whole.rows, AT_LOWER, np.uint8)
        x[self.kept], basis_status[self.variables] = point.x, point.basis_status
        return Point(point.status, x, point.duals, basis_status, point.farkas)


def sifted_basis(transforms: ModelTransforms, method: PivotRules) -> Bytes | None:
    """None if sifting is given up. New columns leave an optimal basis feasible, so the primal
    simplex goes on from it, unless the user has named a rule."""
    options, first = transforms.options, method
    primal = first if options.pricing or options.ratio_test else method_from(options, "primal")
    model, monitor, before = transforms.model, transforms.monitor, transforms.monitor.iterations
    is_inside = ~may_stay_outside(model)
    is_inside[cheapest_outside(model, np.zeros(model.rows), is_inside)] = True
    basis_status, batch, rounds = None, model.rows + 50.0, 0
    while True:
        point, rounds = solve_working_set(transforms, is_inside, method, basis_status), rounds + 1
        basis_status, entering = (
            point.basis_status,
            best_outside(transforms, point, is_inside, batch),
        )
        is_inside[entering] = True
        at_upper = np.count_nonzero(basis_status[: model.columns] == AT_UPPER)
        is_too_large = bool(is_inside.mean() > LARGEST_SHARE or at_upper > 4 * batch)
        is_given_up = point.status == Status.FAILED or (len(entering) > 0 and is_too_large)
        if len(entering) == 0 or is_given_up:
            break
        if point.status == Status.INFEASIBLE:  # its proof shows only one of the shortages
            is_inside[cheapest_outside(model, point.duals, is_inside)] = True
        method = primal if point.status == Status.OPTIMAL else first
        batch *= GROWTH if rounds >= STEADY_ROUNDS else 1.0
    monitor.note(
        f"Sifting made {counted(monitor.iterations - before, 'iteration')} in "
        f"{counted(rounds, 'round')}, on up to {is_inside.sum()} of the {model.columns} variables."
        + " The last rounds were by the primal simplex." * (method.algorithm != first.algorithm)
        + " It was given up, and the simplex starts again." * is_given_up
    )
    return None if is_given_up else basis_status


def solve_working_set(
    whole: ModelTransforms, is_inside: Flags, method: PivotRules, basis_status: Bytes | None
) -> Point:
    transforms, monitor = copy.copy(whole), whole.monitor
    transforms.applied = [*whole.applied]
    transforms.apply(restriction := Restriction(whole.model, is_inside), "simplex")
    start = None if basis_status is None else basis_status[restriction.variables]
    solver = SimplexSolver(start).load(transforms, [method])
    restore, monitor.restore = monitor.restore, transforms.undo  # for a callback's point
    try:
        point = solver.run()
    finally:
        monitor.restore = restore
    solver.close(is_last=False)
    return restriction.undo(point)


def best_outside(transforms: ModelTransforms, point: Point, is_inside: Flags, most: float) -> Longs:
    """The columns that would improve the optimum most, or spoil the proof of infeasibility."""
    model, gain = transforms.model, np.zeros(transforms.model.columns)
    transforms.monitor.work += 3 * int(model.matrix.start[-1]) + 10 * model.columns
    if point.status == Status.OPTIMAL:
        price_outside(model, point.duals, False, is_inside, 0.1 * transforms.options.opttol, gain)
    elif point.farkas is not None:
        price_outside(model, point.farkas, True, is_inside, 1e-9 * abs(point.farkas).max(), gain)
    candidates = np.flatnonzero(gain)
    return candidates[np.argsort(-gain[candidates], kind="stable")[: int(most)]]


@kernel
def price_outside(
    model: LpData, duals: Floats, is_ray: bool, is_inside: Flags, tolerance: float, gain: Floats
) -> None:
    """Along a ray of the duals, the gain is greatest for the column that blocks it first."""
    matrix = model.matrix
    for j in range(model.columns):
        price, cost = dot_column(matrix, j, duals), model.cost[j]
        violation = price if is_ray else price - cost
        if violation > tolerance and not is_inside[j]:
            length = matrix.start[j + 1] - matrix.start[j]
            gain[j] = violation / (max(cost, 0.0) + 1e-6 if is_ray else np.sqrt(1.0 + length))


def cheapest_outside(model: LpData, duals: Floats, is_inside: Flags) -> Ints:
    """Each row's few columns that fill it most cheaply, at these prices of the rows."""
    best = np.full(FEW_PER_ROW * model.rows, NONE, np.int32)
    find_cheapest(model, duals, is_inside, best, np.full(len(best), np.inf))
    return best[best != NONE]


@kernel
def find_cheapest(
    model: LpData, duals: Floats, is_inside: Flags, best: Ints, score: Floats
) -> None:
    """A column's reduced cost is shared among its rows."""
    matrix = model.matrix
    for j in range(model.columns):
        length = 0 if is_inside[j] else matrix.start[j + 1] - matrix.start[j]
        reduced_cost = model.cost[j] - dot_column(matrix, j, duals)
        for entry in range(matrix.start[j], matrix.start[j] + length):
            share = reduced_cost / (length * abs(matrix.value[entry]))
            first = FEW_PER_ROW * matrix.index[entry]
            k = first + FEW_PER_ROW - 1
            if share < score[k]:
                while k > first and share < score[k - 1]:
                    best[k], score[k], k = best[k - 1], score[k - 1], k - 1
                best[k], score[k] = j, share
