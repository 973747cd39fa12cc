"""One strategy on one model, judged and reduced to a row."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lpkit.pipeline import solve
from lpkit.solution import Solution, Status
from lpkit.study.grid import Strategy
from lpkit.study.models import Model

FORMAT_VERSION = 1
"""Of runs.csv. Columns may be added under the same version, but not changed or removed."""

COLUMNS = {
    "format_version": "int64",
    "collection": "str",
    "model": "str",
    "rows": "int64",
    "columns": "int64",
    "nonzeros": "int64",
    "strategy": "str",
    "options": "str",
    "algorithm": "str",
    "pricing": "str",
    "ratio_test": "str",
    "outcome": "str",
    "status": "str",
    "objective": "float64",
    "expected_status": "str",
    "expected_objective": "float64",
    "iterations": "Int64",
    "cleanup_iterations": "Int64",
    "time": "float64",
    "time_limit": "float64",
    "notes": "str",
    "iterations2": "Int64",
}
FROM_SOLUTION = ("algorithm", "pricing", "ratio_test", "objective", "iterations", "time")

HANDED_OVER = "simplex supplies the verdict"
"""In the notes of a solve that the interior point could not finish."""

OBJECTIVE_TOLERANCE = 1e-6
CURVE_POINTS = 500
VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
WITHOUT_VERDICT = {
    Status.TIME_LIMIT_REACHED: "unfinished",
    Status.ITERATION_LIMIT_REACHED: "unfinished",
    Status.ABORTED: "interrupted",
}


class Run(NamedTuple):
    row: dict[str, Any]
    curve: pd.DataFrame | None
    """The iteration log, thinned for drawing."""


def run(model: Model, strategy: Strategy) -> Run:
    """Never raises: an error or an interruption is a row like any other."""
    row = describe(model, strategy)
    try:
        solution = solve(model.problem, **strategy.options)
        curve = thin(solution.log.to_frame())
    except KeyboardInterrupt:
        return Run(row | {"outcome": "interrupted", "status": str(Status.ABORTED)}, None)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        return Run(row | {"outcome": "failed", "status": str(Status.FAILED), "notes": cause}, None)
    row |= {name: getattr(solution, name) for name in FROM_SOLUTION}
    row |= {
        "outcome": judge(solution, row["expected_status"], row["expected_objective"]),
        "status": str(solution.status),
        "cleanup_iterations": solution.cleanup_iterations,
        "iterations2": solution.iterations2,
        "notes": " ".join(solution.notes),
    }
    return Run(row, curve)


def describe(model: Model, strategy: Strategy) -> dict[str, Any]:
    """What is known before the run. A relaxed or reversed model has lost its known answer."""
    problem, options = model.problem, strategy.options
    relaxed = options.get("relaxint") and problem.integer.any()
    changed = relaxed or options.get("objsense") not in (None, problem.sense)
    return {name: "" for name, kind in COLUMNS.items() if kind == "str"} | {
        "format_version": FORMAT_VERSION,
        "collection": model.collection,
        "model": model.name,
        "rows": problem.A.shape[0],
        "columns": problem.A.shape[1],
        "nonzeros": problem.A.nnz,
        "strategy": strategy.label,
        "options": " ".join(f"{name}={value}" for name, value in options.items()),
        "expected_status": "" if changed else model.status or "",
        "expected_objective": None if changed else model.objective,
        "time_limit": options["maxtime"],
    }


def judge(solution: Solution, status: str, objective: float | None) -> str:
    if solution.status not in VERDICTS:
        return WITHOUT_VERDICT.get(solution.status, "failed")
    if status and solution.status != status:
        return "wrong"
    if objective is not None and not same_objective(solution.objective, objective):
        return "wrong"
    return "solved"


def same_objective(found: float, expected: float) -> bool:
    return abs(found - expected) <= OBJECTIVE_TOLERANCE * max(1.0, abs(expected))


def thin(log: pd.DataFrame) -> pd.DataFrame:
    """Evenly spaced lines, and the first and last of phase 2. An interior point has no phases: its
    own lines are the curve, as if of phase 2."""
    if (is_interior := log["algorithm"] == "IP").any():
        log = log[is_interior].assign(phase=2)
    keep = np.zeros(len(log), dtype=bool)
    keep[:: len(log) // CURVE_POINTS + 1] = True
    second_phase = np.flatnonzero(log["phase"] == 2)
    keep[second_phase[:1]] = keep[second_phase[-1:]] = True
    return log.loc[keep, ["phase", "iteration", "objective"]]


def as_frame(runs: list[Run]) -> pd.DataFrame:
    return pd.DataFrame([run.row for run in runs], columns=list(COLUMNS)).astype(COLUMNS)
