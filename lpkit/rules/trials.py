"""One solve with a strategy on trial: a rule in textbook mode, where nothing hides its faults."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from lpkit.base.errors import StrategyError
from lpkit.core.log import Line
from lpkit.core.options import parse_options
from lpkit.core.problem import Problem, validated
from lpkit.core.status import Status
from lpkit.methods.simplex.plugins.pivot_rules import method_from
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.numerics.jit.faults import KernelError
from lpkit.presolve.transforms import ModelTransforms
from lpkit.solver.pipeline import solve

MOST_ITERATIONS, MOST_SECONDS = 2000, 5.0
VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class Trial(NamedTuple):
    pivots: list[str]
    verdict: str = ""
    objective: float = 0.0
    fault: tuple[str, str] | None = None  # its kind and its text
    is_fatal: bool = False  # it would only be found again on each model


def outcome_of(problem: Problem, **keywords: Any) -> Trial:
    """Without recovery: `solve` would let another method make up for a rule's failure."""
    limits = {"textbook": True, "maxiter": MOST_ITERATIONS, "maxtime": MOST_SECONDS}
    options, problem = parse_options(keywords | limits), validated(problem)
    transforms = ModelTransforms.of(problem, options)
    monitor = transforms.monitor
    try:
        with monitor.catching_interrupts():
            method = method_from(options, options.algorithm)
            solver = SimplexSolver().load(transforms, [method])
            point = solver.run()
            solver.close(is_last=True)
    except StrategyError as error:
        is_choice = error.__cause__ is None and str(error).startswith("in iteration")
        fault = ("illegal choice" if is_choice else "error", str(error))
        is_fatal = isinstance(error.__cause__, KernelError | None) and not is_choice
        return Trial([], fault=fault, is_fatal=is_fatal)
    if monitor.is_interrupted:
        raise KeyboardInterrupt
    pivots = pivots_in(monitor.log)
    if solver.has_cycled:
        return Trial(pivots, fault=("cycle", f"a basis came back within {len(pivots)} pivots"))
    if point.status not in VERDICTS:
        text = " ".join([f"{point.status} after {len(pivots)} iterations.", *monitor.notes])
        is_late = point.status == Status.TIME_LIMIT_REACHED
        return Trial(pivots, fault=("unfinished", text), is_fatal=is_late)
    objective = float(problem.c @ point.x) if point.status == Status.OPTIMAL else 0.0
    return Trial(pivots, point.status, objective)


def whole_solve(problem: Problem, **keywords: Any) -> Trial:
    """For a part that textbook mode would leave out. A model with an optimum must be solved without
    help from another method. On the others, an interior point method needs the simplex's proof."""
    try:
        solution = solve(problem, presolver="none", maxtime=MOST_SECONDS, **keywords)
    except StrategyError as error:
        return Trial([], fault=("error", str(error)), is_fatal=True)
    if solution.status == Status.ABORTED:
        raise KeyboardInterrupt
    pivots = pivots_in(solution.log)
    is_optimal = solution.status == Status.OPTIMAL
    if solution.status not in VERDICTS or (is_optimal and solution.recovery):
        text = " ".join(
            [f"{solution.status} after {solution.iterations} iterations.", *solution.notes]
        )
        is_late = solution.status == Status.TIME_LIMIT_REACHED
        return Trial(pivots, fault=("unfinished", text), is_fatal=is_late)
    return Trial(pivots, solution.status, float(problem.c @ solution.x) if is_optimal else 0.0)


def pivots_in(log: Iterable[object]) -> list[str]:
    lines = (line for line in log if isinstance(line, Line) and line.entering)
    return [f"brings in {line.entering} for {line.leaving}" for line in lines]


def right_answer(problem: Problem) -> Trial:
    return outcome_of(problem, algorithm="primal", pricing="bland")


def wrong(outcome: Trial, expected: Trial) -> tuple[str, str] | None:
    is_close = math.isclose(outcome.objective, expected.objective, rel_tol=1e-6, abs_tol=1e-6)
    if outcome.verdict == expected.verdict and is_close:
        return None
    found, known = (
        f"{it.objective:.8g}" if it.verdict == Status.OPTIMAL else it.verdict
        for it in (outcome, expected)
    )
    return "wrong answer", f"the result is {found}, and should be {known}"
