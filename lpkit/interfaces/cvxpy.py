"""lpkit as a solver for CVXPY: `problem.solve(solver=LPKIT(), **options)`.

CVXPY hands over a minimisation, with = and <= rows.
"""
# ruff: noqa: E402

from lpkit.interfaces import require

require("CVXPY")

from typing import Any

import numpy as np
from cvxpy import SolverError, settings
from cvxpy.reductions.solution import Solution as CvxpySolution
from cvxpy.reductions.solution import failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from lpkit import __version__
from lpkit.core.options import parse_options
from lpkit.interfaces.hosting import Resolver, merged, with_host_settings
from lpkit.interfaces.outcome import WITHOUT_OPTIMUM, Ending, HostAnswer
from lpkit.io.adapters.cvxpy import NOT_LINEAR, minimisation_of
from lpkit.numerics.jit import Floats
from lpkit.solver.persistent import is_same

VERDICTS = {
    Ending.OPTIMAL: settings.OPTIMAL,
    Ending.INACCURATE: settings.OPTIMAL_INACCURATE,
    Ending.INFEASIBLE: settings.INFEASIBLE,
    Ending.UNBOUNDED: settings.UNBOUNDED,
    Ending.INFEASIBLE_OR_UNBOUNDED: settings.INFEASIBLE_OR_UNBOUNDED,
}


class LPKIT(ConicSolver):
    """Solves a CVXPY model, and leaves the `lpkit.Solution` in its `solver_stats.extra_stats`.

    The options of `lpkit.solve` go here or, for one solve, to the model's `solve`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = merged(options)
        parse_options(self.options)

    def __eq__(self, other: object) -> bool:
        """CVXPY drops the warm start when the solver changes. A new `LPKIT()` is no change."""
        return isinstance(other, LPKIT) and is_same(self.options, other.options)

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "LPKIT"

    def import_solver(self) -> None:
        """Nothing is left to import."""

    def cite(self, data: Any) -> str:
        return f"@misc{{lpkit,\n  title = {{lpkit}},\n  note = {{Version {__version__}}}\n}}"

    def can_solve(self, problem_form: Any) -> bool:
        if not super().can_solve(problem_form):
            raise SolverError(NOT_LINEAR)  # CVXPY's own refusal gives no reason
        return True

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data["problem"] = minimisation_of(data, inverse_data)
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> HostAnswer:
        # CVXPY has already acted on `use_quad_obj`, but leaves it among the solver's options.
        given = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        options = with_host_settings(merged(self.options, given), shows_log=verbose)
        cache = {} if solver_cache is None else solver_cache
        if not warm_start or self.name() not in cache:
            cache[self.name()] = Resolver()
        resolver = cache[self.name()]
        has_values = resolver.last is not None and np.isfinite(resolver.last.x).all()
        return resolver.solve(data["problem"], options, resolver.last.x if has_values else [])

    def invert(self, outcome: HostAnswer, inverse_data: Any) -> CvxpySolution:
        solution, ending, has_point, has_duals = outcome
        status = VERDICTS.get(ending, settings.USER_LIMIT)
        statistics = {
            settings.SOLVE_TIME: solution.time,
            settings.NUM_ITERS: solution.iterations + solution.iterations2,
            settings.EXTRA_STATS: solution,
        }
        if ending in WITHOUT_OPTIMUM:
            certificate = self._by_constraint(solution.farkas, inverse_data)
            return failure_solution(status, statistics, certificate)
        if ending is Ending.FAILED or not has_point:  # CVXPY's "user_limit" promises a point
            raise SolverError(f"lpkit ended with {solution.status}, and has no solution to give")
        values = {inverse_data[self.VAR_ID]: solution.x.copy()}
        duals = self._by_constraint(solution.duals if has_duals else None, inverse_data)
        return CvxpySolution(status, solution.objective, values, duals, statistics)

    def _by_constraint(self, multipliers: Floats | None, inverse_data: Any) -> dict[int, Any]:
        """CVXPY's multiplier of a <= row is positive, where lpkit's is negative."""
        if multipliers is None:
            return {}
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        return get_dual_values(0.0 - multipliers, extract_dual_value, constraints)
