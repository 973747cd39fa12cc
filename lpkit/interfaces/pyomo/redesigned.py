"""The solver for Pyomo's redesigned interface, `pyomo.contrib.solver`."""

import time
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.staleflag import StaleFlagManager

from lpkit.interfaces.hosting import log_sent_to, merged, with_host_settings
from lpkit.interfaces.outcome import Ending
from lpkit.interfaces.pyomo.answer import CONDITIONS, VERSION, Answer, ModelSolver


class Loader(SolutionLoader):
    def __init__(self, model: Any, answer: Answer) -> None:
        self._pyomo_model, self._answer = model, answer

    def get_number_of_solutions(self) -> int:
        return int(self._answer.outcome.has_point)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if not self._answer.outcome.has_point:
            raise util.NoSolutionError
        return chosen(self._answer.values(), vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if not self._answer.outcome.has_duals:
            raise util.NoDualsError
        return dict(chosen(self._answer.duals(), cons_to_load))

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if not self._answer.outcome.has_duals:
            raise util.NoReducedCostsError
        return chosen(self._answer.reduced_costs(), vars_to_load)

    def load_import_suffixes(self) -> None:
        answer = self._answer
        known = {"dual": answer.duals, "rc": answer.reduced_costs, "slack": answer.slacks}
        for name, suffix in self._collect_and_clear_import_suffixes().items():
            if name in known:
                suffix.update(known[name]())


def chosen(numbers: ComponentMap, components: Sequence[Any] | None) -> ComponentMap:
    if components is None:
        return numbers
    return ComponentMap((component, numbers[component]) for component in components)


class RedesignedSolver(SolverBase):
    """The `lpkit.Solution` is in the results, as `extra_info.solution`."""

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare("warmstart", ConfigValue(domain=Bool, description="As in the classic `solve`."))

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._solver = ModelSolver()

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return VERSION

    def solve(self, model: Any, **keywords: Any) -> Results:
        began, clock = datetime.now(UTC), time.perf_counter()
        config = self.config(value=keywords, preserve_implicit=True)
        options = with_host_settings(
            merged(config.solver_options.value()),
            shows_log=bool(config.tee),
            maxtime=config.time_limit,
            nthreads=config.threads or None,  # zero leaves the number to the solver
            relobjgap=config.rel_gap,
            absobjgap=config.abs_gap,
        )
        timer = config.timer or HierarchicalTimer()
        StaleFlagManager.mark_all_as_stale()
        timer.start("lpkit")
        try:
            with log_sent_to(config.tee) as log:
                answer = self._solver.solve(model, options, config.warmstart)
        finally:
            timer.stop("lpkit")
        results = results_of(model, answer)
        results.solver_config, results.solver_log = config, log.getvalue()
        is_optimal = results.solution_status == SolutionStatus.optimal
        if config.raise_exception_on_nonoptimal_result and not is_optimal:
            raise util.NoOptimalSolutionError
        if config.load_solutions:
            results.solution_loader.load_solution()
        results.timing_info.start_timestamp, results.timing_info.timer = began, timer
        results.timing_info.wall_time = time.perf_counter() - clock
        return results


def results_of(model: Any, answer: Answer) -> Results:
    outcome, results = answer.outcome, Results()
    results.solver_name, results.solver_version = "lpkit", VERSION
    results.termination_condition = CONDITIONS[outcome.ending]
    if outcome.ending is Ending.OPTIMAL:
        results.solution_status = SolutionStatus.optimal
    elif outcome.has_point:
        results.solution_status = SolutionStatus.feasible
    results.incumbent_objective, results.objective_bound = answer.objective(), answer.bound()
    results.solution_loader = Loader(model, answer)
    results.extra_info.solution = outcome.solution
    return results
