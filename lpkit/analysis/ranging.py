"""The range of each cost and each right-hand side, taken alone, in which a basis stays optimal."""

import numpy as np
import pandas as pd

from lpkit.analysis.shadow_prices import TightBounds
from lpkit.analysis.vertex import Limits, Vertex, indices
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, MAY_FALL, MAY_RISE
from lpkit.core.problem import Problem
from lpkit.core.result import Result
from lpkit.numerics.jit import Flags, Floats
from lpkit.numerics.linalg import NONE

WHOLE = ("display.max_rows", None, "display.max_columns", None, "display.max_colwidth", None)


class Report(pd.DataFrame):
    """A frame that prints whole. Pandas would leave out the middle columns, which hold the ranges.
    Whatever is derived from it is a plain frame."""

    def __repr__(self) -> str:
        with pd.option_context(*WHOLE):
            return super().__repr__()

    def _repr_html_(self) -> str | None:
        with pd.option_context(*WHOLE):
            return super()._repr_html_()

    def __reduce__(self) -> tuple[type, tuple[pd.DataFrame]]:
        """A stored report can be read without lpkit."""
        return pd.DataFrame, (pd.DataFrame(self),)


def cost_ranging(solution: Result) -> pd.DataFrame:
    vertex, problem = Vertex(solution), solution.problem
    lp, own = vertex.lp, slice(0, len(problem.c))
    limits = vertex.cost_limits(indices(vertex.is_basic[own]))
    # A nonbasic variable's cost is limited only by the point at which it enters itself.
    may_rise, may_fall = indices(lp.basis_status & MAY_RISE), indices(lp.basis_status & MAY_FALL)
    limits.fall[may_rise], limits.stops_fall[may_rise] = lp.reduced_cost[may_rise], may_rise
    limits.rise[may_fall], limits.stops_rise[may_fall] = -lp.reduced_cost[may_fall], may_fall
    state = {
        "status": solution.var_status,
        "value": solution.x,
        "reduced_cost": solution.reduced_costs,
        "cost": problem.c,
    }
    changes, blockers = in_user_terms(vertex, limits, own, vertex.cost_unit)
    ends = range_columns(problem.c, changes, solution.objective, solution.x)
    entering = {"enters_at_lowest": blockers[0], "enters_at_highest": blockers[1]}
    return Report(state | ends | entering, pd.Index(problem.var_names, name="variable"))


def rhs_ranging(solution: Result) -> pd.DataFrame:
    vertex, problem = Vertex(solution), solution.problem
    lp, own = vertex.lp, slice(len(problem.c), None)
    is_slack = np.arange(lp.variables) >= lp.columns
    is_equation = lp.lower == lp.upper
    # The slack's bound that is ranged: the one that it is at, or else the nearer.
    is_resting = (lp.basis_status == AT_LOWER) | (lp.basis_status == AT_UPPER)
    is_upper = np.where(
        is_resting, lp.basis_status == AT_UPPER, vertex.gap_above < vertex.gap_below
    )
    is_binding = is_slack & (is_resting | (is_equation & ~vertex.is_basic))

    limits = vertex.value_limits(indices(is_binding))
    # A bound that does not bind can come as far as the slack; one that does, as far as the other.
    loose, width = is_slack & ~is_binding, lp.upper - lp.lower
    stop_at(limits, loose & (is_upper | is_equation), vertex.gap_above, is_rise=False)
    stop_at(limits, loose & (~is_upper | is_equation), vertex.gap_below, is_rise=True)
    stop_at(limits, is_resting & is_upper, width, is_rise=False)
    stop_at(limits, is_resting & ~is_upper, width, is_rise=True)

    sides = np.select([is_equation[own], is_upper[own]], ["=", ">="], "<=")
    rhs = np.where(is_upper[own], problem.row_lower, problem.row_upper)
    state = {
        "status": solution.row_status,
        "activity": solution.activity,
        "dual": solution.duals,
        "side": sides,
        "rhs": rhs,
    }
    changes, blockers = in_user_terms(vertex, limits, own, -vertex.value_unit)  # s = -activity
    rates = np.where(is_binding[own], solution.duals, 0.0)
    ends = range_columns(rhs, changes, solution.objective, rates)
    # This also serves a row without bounds, and spares one with a distant bound the cancellation.
    reaches = loose[own] & np.array([~is_upper[own], is_upper[own]]) & (changes != 0)
    ends["lowest"] = np.where(reaches[0], solution.activity, ends["lowest"])
    ends["highest"] = np.where(reaches[1], solution.activity, ends["highest"])
    leaving = {"leaves_at_lowest": blockers[0], "leaves_at_highest": blockers[1]}
    below, above = one_sided_rates(vertex, problem, sides, rates, changes)
    slopes = {"rate_below": below, "rate_above": above}
    return Report(state | ends | leaving | slopes, pd.Index(problem.row_names, name="row"))


def one_sided_rates(
    vertex: Vertex, problem: Problem, sides: np.ndarray, duals: Floats, changes: Floats
) -> Floats:
    """As each side falls, and as it rises. That is its dual wherever its range has any room."""
    rates = np.array([duals, duals])
    if len(blocked := np.argwhere(changes == 0)):
        tight = TightBounds(vertex, problem)
        for is_rise, row in blocked.tolist():
            rates[is_rise, row] = tight.rate(row, sides[row], 1 if is_rise else -1)
    return rates


def stop_at(limits: Limits, where: Flags, distance: Floats, is_rise: bool) -> None:
    """Where `distance` is the shorter limit, the variable is stopped by itself."""
    steps, stops = (limits.rise, limits.stops_rise) if is_rise else (limits.fall, limits.stops_fall)
    shorter = indices(where & (distance < steps))
    steps[shorter], stops[shorter] = distance[shorter], shorter


def in_user_terms(
    vertex: Vertex, limits: Limits, own: slice, unit: Floats
) -> tuple[Floats, list[list[str]]]:
    """The changes to the lowest and the highest end, and the names of what sets those ends."""
    changes = np.array([-limits.fall[own], limits.rise[own]]) * unit[own]
    stops = np.array([limits.stops_fall[own], limits.stops_rise[own]])
    is_reversed = unit[own] < 0
    changes, stops = (np.where(is_reversed, pair[::-1], pair) for pair in (changes, stops))
    return changes, [["" if j == NONE else vertex.name_of(j) for j in end] for end in stops]


def range_columns(
    current: Floats, changes: Floats, objective: float, rates: Floats
) -> dict[str, Floats]:
    """Within its range, a number changes the objective at a constant rate."""
    ends = np.where(np.isinf(changes), 0.0, current) + changes
    objectives = objective + rates * np.where(rates == 0, 0.0, changes)
    return {
        "lowest": ends[0],
        "highest": ends[1],
        "objective_at_lowest": objectives[0],
        "objective_at_highest": objectives[1],
    }
