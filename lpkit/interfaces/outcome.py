"""lpkit's many statuses, sorted into the few cases that a host library tells apart."""

from enum import Enum, auto
from typing import Any, NamedTuple

from lpkit.core.options import parse_options
from lpkit.core.status import Status
from lpkit.solver.pipeline import is_integer_solve
from lpkit.solver.solution import Solution


class Ending(Enum):
    OPTIMAL = auto()
    INACCURATE = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    INFEASIBLE_OR_UNBOUNDED = auto()
    TIME_LIMIT = auto()
    COUNT_LIMIT = auto()
    GOAL_MET = auto()
    INTERRUPTED = auto()
    FAILED = auto()


STATUSES = {
    Ending.OPTIMAL: (Status.OPTIMAL, Status.OPTIMAL_AGAP, Status.OPTIMAL_RGAP),
    Ending.INACCURATE: (Status.CONDITIONAL_OPTIMAL, Status.OPTIMAL_COND),
    Ending.INFEASIBLE: (Status.INFEASIBLE,),
    Ending.UNBOUNDED: (Status.UNBOUNDED,),
    Ending.INFEASIBLE_OR_UNBOUNDED: (Status.INFEASIBLE_OR_UNBOUNDED,),
    Ending.TIME_LIMIT: (Status.TIME_LIMIT_REACHED, Status.TIME_LIM_SOL, Status.TIME_LIM_NOSOL),
    Ending.COUNT_LIMIT: (
        Status.ITERATION_LIMIT_REACHED,
        Status.NODE_LIM_SOL,
        Status.NODE_LIM_NOSOL,
        Status.SOLUTION_LIM,
    ),
    Ending.GOAL_MET: (Status.TARGET, Status.FEASIBLE),
    Ending.INTERRUPTED: (Status.ABORTED, Status.ABORT_SOL, Status.ABORT_NOSOL),
    Ending.FAILED: (Status.FAILED, Status.FAIL_SOL, Status.FAIL_NOSOL),
}
ENDINGS = {status: ending for ending, statuses in STATUSES.items() for status in statuses}
SOLVED = (Ending.OPTIMAL, Ending.INACCURATE)
WITHOUT_OPTIMUM = (Ending.INFEASIBLE, Ending.UNBOUNDED, Ending.INFEASIBLE_OR_UNBOUNDED)


class HostAnswer(NamedTuple):
    solution: Solution
    ending: Ending
    has_point: bool
    """Whether `solution.x` is worth handing over: an optimum, or a feasible point on the way."""
    has_duals: bool


def outcome_of(solution: Solution, keywords: dict[str, Any]) -> HostAnswer:
    options, ending = parse_options(keywords), ENDINGS[solution.status]
    is_integer = is_integer_solve(solution.problem, options)
    if ending in SOLVED or ending in WITHOUT_OPTIMUM:
        has_point = ending in SOLVED
    elif is_integer:
        has_point = solution.tree is not None and bool(solution.tree.solutions)
    else:
        violations = (solution.primal_infeasibility, solution.bound_infeasibility)
        has_point = all(violation <= options.feastol for violation in violations)
    return HostAnswer(solution, ending, has_point, has_duals=ending in SOLVED and not is_integer)
