"""The user's view of a solve: the notes around the iteration log, and the `Solution`."""

from collections.abc import Callable

import numpy as np

from lpkit.base.words import counted
from lpkit.core import monitor as levels
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, FIXED, FREE, LpData, Point
from lpkit.core.monitor import Monitor
from lpkit.core.options import Options
from lpkit.core.problem import Problem
from lpkit.core.status import Status
from lpkit.methods.algorithm import Algorithm
from lpkit.numerics.jit import Bytes, Floats, kernel
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms
from lpkit.solver.solution import IterationLog, Solution

LETTERS = np.empty(5, object)
LETTERS[[FIXED, AT_LOWER, AT_UPPER, FREE, BASIC]] = "L", "L", "U", "F", "B"

VERDICTS = {
    Status.OPTIMAL: "Optimal.",
    Status.CONDITIONAL_OPTIMAL: "Optimal as transformed, but the original exceeds the tolerances.",
    Status.FEASIBLE: "Feasible.",
    Status.INFEASIBLE: "Infeasible.",
    Status.UNBOUNDED: "Unbounded.",
    Status.ITERATION_LIMIT_REACHED: "The iteration limit was reached.",
    Status.TIME_LIMIT_REACHED: "The time limit was reached.",
    Status.ABORTED: "The solve was interrupted.",
    Status.FAILED: "The solve failed.",
    Status.INFEASIBLE_OR_UNBOUNDED: "Infeasible or unbounded.",
    Status.OPTIMAL_AGAP: "Optimal within the absolute gap.",
    Status.OPTIMAL_RGAP: "Optimal within the relative gap.",
    Status.OPTIMAL_COND: "Optimal, but for nodes that the tolerances could not settle.",
    Status.TARGET: "The target was reached.",
    Status.SOLUTION_LIM: "The solution limit was reached.",
} | {
    Status(f"{word}_{ending}"): f"{event}, {result}."
    for word, event in (
        ("NODE_LIM", "The node limit was reached"),
        ("TIME_LIM", "The time limit was reached"),
        ("ABORT", "The solve was interrupted"),
        ("FAIL", "The solve failed"),
    )
    for ending, result in (("SOL", "with a solution"), ("NOSOL", "without a solution"))
}


def open_log(monitor: Monitor, get_problem: Callable[[], Problem], algorithm: Algorithm) -> None:
    options = algorithm.options
    if algorithm.reason:
        monitor.note(algorithm.reason)
    for name in algorithm.idle_options:
        monitor.note(f"The option {name} has no effect with algorithm={algorithm.name}.")
    if monitor.level < levels.MODERATE:
        return
    problem = get_problem()
    free = np.sum(np.isinf(problem.lower) & np.isinf(problem.upper))
    fixed = np.sum(problem.lower == problem.upper)
    has_lower, has_upper = np.isfinite(problem.row_lower), np.isfinite(problem.row_upper)
    equal = np.sum(problem.row_lower == problem.row_upper)
    title = f"The problem {problem.name}".strip()
    monitor.say(f"{title} has {counted(len(problem.c), 'variable')} ({free} free, {fixed} fixed).")
    monitor.say(
        f"The problem has {counted(len(has_lower), 'constraint')} "
        f"({np.sum(has_upper & ~has_lower)} LE, {equal} EQ, {np.sum(has_lower & ~has_upper)} GE, "
        f"{np.sum(has_lower & has_upper) - equal} range)."
    )
    monitor.say(f"The problem has {counted(problem.A.nnz, 'constraint coefficient')}.")
    if options.objsense not in (None, problem.sense):
        change = f"The objective sense has been changed to {options.objsense}imization."
        monitor.say(change, kind="WARNING")
    if problem.integer.any():
        treatment = ", which are treated as continuous" if options.relaxint else ""
        integers = counted(problem.integer.sum(), "integer variable")
        monitor.say(f"The problem has {integers}{treatment}.")
    for count, kind in (
        (len(problem.semicontinuous), "semi-continuous variable"),
        (len(problem.sos), "special ordered set"),
        (len(problem.indicators), "indicator"),
    ):
        if count:
            treatment = ", relaxed in this solve" if options.relaxint else ""
            monitor.say(f"The problem has {counted(count, kind)}{treatment}.")
    monitor.say(algorithm.announcement())


def close_log(monitor: Monitor, solution: Solution, algorithm: Algorithm) -> None:
    monitor.say(VERDICTS[solution.status], levels.BASIC)
    has_no_optimum = solution.status in (Status.FEASIBLE, Status.INFEASIBLE, Status.UNBOUNDED)
    if not has_no_optimum and np.isfinite(solution.objective):
        monitor.say(f"Objective = {solution.objective:.11g}.", levels.BASIC)
    monitor.say(
        f"The largest violations are {solution.primal_infeasibility:.1e} of a row, "
        f"{solution.bound_infeasibility:.1e} of a bound and "
        f"{solution.dual_infeasibility:.1e} of a reduced cost.",
        levels.AGGRESSIVE,
    )
    phases = ", ".join(f"{phase} {seconds:.3f}" for phase, seconds in solution.times.items())
    monitor.say(f"Seconds by phase: {phases}. Counted work: {solution.work}.", levels.AGGRESSIVE)
    monitor.say(
        f"The {algorithm.title} solve time is {solution.time:.2f} seconds.",
        levels.BASIC,
    )


def check_destinations(options: Options) -> None:
    """Refuse an output that cannot be written before the solve, and not after it."""
    if options.primalout or options.dualout or options.save_only_if_optimal:
        from lpkit.io.tables.delivery import check_destinations

        check_destinations(options)


def deliver(solution: Solution, options: Options) -> None:
    """Print the summaries and write the data sets that the options ask for."""
    if options.printlevel or options.primalout or options.dualout:
        from lpkit.io.tables.delivery import deliver

        deliver(solution, options)


def letters_of(model: LpData, point: Point, reduced_costs: Floats) -> list[str]:
    """The status of each variable, and then of each row's slack."""
    if point.letters is not None:
        return point.letters
    if point.status == Status.INFEASIBLE or not point.has_basis:
        return ["I" if point.status == Status.INFEASIBLE else ""] * (model.columns + model.rows)
    # What is fixed takes the letter of the bound that holds it. A slack's reduced cost is -dual.
    is_held_down = np.concatenate([reduced_costs < 0, point.duals > 0])
    letters = LETTERS[
        np.where((point.basis_status == FIXED) & is_held_down, AT_UPPER, point.basis_status)
    ]
    for j in (point.basis_status[: model.columns] == FREE).nonzero()[0]:
        if model.lower[j] > -np.inf or model.upper[j] < np.inf:
            letters[j] = "A"  # it rests at zero, between distant bounds
    return letters.tolist()


def concluded(
    get_problem: Callable[[], Problem],
    sign: int,
    transforms: ModelTransforms,
    checked: CheckedPoint,
    algorithm: Algorithm,
) -> Solution:
    monitor = transforms.monitor
    solution = solution_of(get_problem, sign, transforms.original, checked, algorithm, monitor)
    if monitor.level >= levels.BASIC:
        close_log(monitor, solution, algorithm)
    deliver(solution, algorithm.options)
    return solution


def solution_of(
    get_problem: Callable[[], Problem],
    sign: int,
    model: LpData,
    result: CheckedPoint,
    algorithm: Algorithm,
    monitor: Monitor,
) -> Solution:
    point, residuals, columns = result.point, result.residuals, model.columns
    reduced_costs = residuals.reduced_costs
    x, duals, costs = np.empty(columns), np.empty(model.rows), np.empty(columns)
    copy_for_user(point.x, point.duals, reduced_costs, point.basis_status, sign, x, duals, costs)
    first, second, log = monitor.first_iterations, monitor.iterations, monitor.log
    is_interior = algorithm.name == "interiorpoint"
    makers: dict[str, Callable[[], object]] = {
        "problem": get_problem,
        "var_status": lambda: letters_of(model, point, reduced_costs)[:columns],
        "row_status": lambda: letters_of(model, point, reduced_costs)[columns:],
        "log": lambda: IterationLog(log),
        "primal_infeasibility": lambda: residuals.row_violation,
        "bound_infeasibility": lambda: residuals.bound_violation,
        "dual_infeasibility": lambda: residuals.dual_violation,
    }
    fields = {
        "duality_gap": residuals.gap if is_interior else None,
        "complementarity": residuals.complementarity if is_interior else None,
        "warm_start": monitor.warm_start,
        "race": monitor.race,
        "tree": algorithm.tree,
        "status": point.status,
        "objective": sign * residuals.objective + 0.0,  # adding zero turns -0.0 into 0.0
        "x": x,
        "activity": residuals.activity,
        "duals": duals,
        "reduced_costs": costs,
        "farkas": point.farkas,
        "ray": point.ray,
        "iterations": second if first is None else first,
        "iterations2": 0 if first is None else second,
        "cleanup_iterations": monitor.cleanup_iterations,
        "algorithm": algorithm.name,
        "pricing": algorithm.pricing,
        "ratio_test": algorithm.ratio_test,
        "time": sum(monitor.times.values()),
        "times": dict(monitor.times),
        "kernel_times": monitor.kernel_times,
        "work": monitor.work,
        "notes": monitor.notes,
        "recovery": monitor.recovery,
    }
    fields.update(vars(monitor.counts))
    return Solution._deferring(makers, fields)


@kernel
def copy_for_user(
    x: Floats,
    duals: Floats,
    costs: Floats,
    basis_status: Bytes,
    sign: int,
    new_x: Floats,
    new_duals: Floats,
    new_costs: Floats,
) -> None:
    """In the user's sense, without -0.0, and without noise in a basic variable's reduced cost."""
    for j in range(len(x)):
        is_noise = j < len(basis_status) and basis_status[j] == BASIC and abs(costs[j]) < 1e-9
        new_x[j], new_costs[j] = x[j] + 0.0, 0.0 if is_noise else sign * costs[j] + 0.0
    for i in range(len(duals)):
        new_duals[i] = sign * duals[i] + 0.0
