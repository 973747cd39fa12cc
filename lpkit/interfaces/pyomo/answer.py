"""Solves a Pyomo model, and gives the numbers by component. Both of Pyomo's interfaces use this."""

import math
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.results import TerminationCondition

from lpkit import __version__
from lpkit.core.problem import sign_of
from lpkit.interfaces.hosting import Resolver
from lpkit.interfaces.outcome import SOLVED, Ending, HostAnswer
from lpkit.io.adapters.pyomo import Translation, translate
from lpkit.numerics.jit import Floats

VERSION = tuple(int(part) for part in __version__.split(".") if part.isdigit())

CONDITIONS = {
    Ending.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Ending.INACCURATE: TerminationCondition.unknown,
    Ending.INFEASIBLE: TerminationCondition.provenInfeasible,
    Ending.UNBOUNDED: TerminationCondition.unbounded,
    Ending.INFEASIBLE_OR_UNBOUNDED: TerminationCondition.infeasibleOrUnbounded,
    Ending.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Ending.COUNT_LIMIT: TerminationCondition.iterationLimit,
    Ending.GOAL_MET: TerminationCondition.objectiveLimit,
    Ending.INTERRUPTED: TerminationCondition.interrupted,
    Ending.FAILED: TerminationCondition.error,
}


class Answer(NamedTuple):
    """Each method that gives a map gives an empty one if the solve did not find those numbers."""

    parts: Translation
    outcome: HostAnswer

    def objective(self) -> float | None:
        has_value = self.outcome.has_point and self.parts.objective is not None
        return self.outcome.solution.objective if has_value else None

    def bound(self) -> float | None:
        """No solution is better than this."""
        solution = self.outcome.solution
        if self.parts.objective is None:
            return None
        if solution.tree is not None and not math.isnan(solution.tree.bound):
            return solution.tree.bound
        is_solved = self.outcome.ending in SOLVED
        return solution.objective if is_solved else -sign_of(solution.problem) * math.inf

    def values(self) -> ComponentMap:
        return paired(self.parts.variables, self.outcome.solution.x, self.outcome.has_point)

    def reduced_costs(self) -> ComponentMap:
        reduced_costs = self.outcome.solution.reduced_costs
        return paired(self.parts.variables, reduced_costs, self.outcome.has_duals)

    def duals(self) -> ComponentMap:
        return paired(self.parts.constraints, self.outcome.solution.duals, self.outcome.has_duals)

    def slacks(self) -> ComponentMap:
        """The bound less the body. For a range, Pyomo's other solvers take the farther bound."""
        problem, activity = self.parts.problem, self.outcome.solution.activity
        to_lower, to_upper = problem.row_lower - activity, problem.row_upper - activity
        uses_upper = np.isinf(to_lower) | (np.isfinite(to_upper) & (to_upper > -to_lower))
        slacks = np.where(uses_upper, to_upper, to_lower)
        return paired(self.parts.constraints, slacks, self.outcome.has_point)


def paired(components: list[Any], numbers: Floats, are_known: bool) -> ComponentMap:
    return ComponentMap(zip(components, numbers.tolist(), strict=True) if are_known else ())


class ModelSolver:
    """Reads the whole model at each solve, so that no change to it can be missed."""

    def __init__(self) -> None:
        self._model: Any = None
        self._resolver = Resolver()

    def solve(self, model: Any, options: dict[str, Any], warmstart: bool | None) -> Answer:
        """None goes on from the last basis, True also from the variables' values, False neither."""
        parts = translate(model)
        if model is not self._model or not (warmstart or warmstart is None):
            self._model, self._resolver = model, Resolver()
        values = [variable.value for variable in parts.variables] if warmstart else []
        return Answer(parts, self._resolver.solve(parts.problem, options, values))
