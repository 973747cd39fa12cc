"""Outside solvers as strategies of a study: each loads a `Problem`, and then has its solve timed.

A solver's library is imported only in the process that makes its runs.
"""

import ctypes
import importlib.metadata
import math
import os
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from lpkit.base.child import call_in_child, children
from lpkit.base.clock import HAS_CPU_CLOCK, cpu_time
from lpkit.base.errors import DataError, OptionError, StrategyError
from lpkit.core.options import Options
from lpkit.core.problem import (
    INFINITE_BOUND,
    Problem,
    has_conditions,
    is_discrete,
    sign_of,
    without_conditions,
)
from lpkit.core.status import Status
from lpkit.solver.solution import Solution

__all__ = ["Answer", "Clp", "Glop", "Highs", "Scip"]

Result = TypeVar("Result")
Shared = Mapping[str, Any]

SHARED = ("maxtime", "timetype", "feastol", "opttol", "relobjgap", "relaxint", "objsense")
"""The options of a study that hold for its peers too."""
LONGEST = 1e9
"""In seconds. It stands for no limit, since not every solver takes infinity."""


class Answer(NamedTuple):
    """What an outside solver found. `status` is a `lpkit.Status` or its name. `bound` is the best
    bound of an integer program whose search stopped within a gap. The study fills in `time`."""

    status: str
    objective: float = math.nan
    iterations: int | None = None
    bound: float | None = None
    time: float = math.nan


def bound_of(found: Answer | Solution) -> float | None:
    if isinstance(found, Answer):
        return found.bound
    return None if found.tree is None else found.tree.bound


def timed(call: Callable[[], Result], clock: Callable[[], float]) -> tuple[Result, float]:
    start = clock()
    result = call()
    return result, clock() - start


class Peer(ABC):
    """`parameters` are the solver's own, and take precedence over what the study sets."""

    title = package = ""
    takes_integers = False
    names: Mapping[str, str]
    """The solver's name for each option that it shares with lpkit."""

    def __init__(self, **parameters: Any) -> None:
        self.parameters = parameters

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({shown})"

    def version(self) -> str | None:
        try:
            return f"{self.package}-{importlib.metadata.version(self.package)}"
        except importlib.metadata.PackageNotFoundError:
            raise OptionError(
                f"{self.title} needs the package {self.package}: "
                f'pip install "lpkit-solver[{self.title.lower()}]"'
            ) from None

    def answer(self, problem: Problem, options: Shared) -> Answer:
        """An answer that comes after the time limit does not count."""
        problem = replace(problem, sense=options.get("objsense") or problem.sense)  # a copy
        if options.get("relaxint"):
            problem = replace(without_conditions(problem), integer=np.zeros_like(problem.integer))
        self.require_suitable(problem)
        found = self.solve(problem, options)
        if found.time > options["maxtime"]:
            return found._replace(status=Status.TIME_LIMIT_REACHED)
        has_gap = found.bound is not None and not math.isclose(found.bound, found.objective)
        if found.status == Status.OPTIMAL and has_gap:
            return found._replace(status=Status.OPTIMAL_RGAP)
        return found

    def require_suitable(self, problem: Problem) -> None:
        if has_conditions(problem):
            raise DataError(
                f"lpkit passes {self.title} no semi-continuous variables, sets or indicators"
            )
        if is_discrete(problem) and not self.takes_integers:
            raise DataError(f"{self.title} solves no integer programs; set relaxint")

    def settings(self, options: Shared) -> dict[str, Any]:
        shared = {"relobjgap": Options.relobjgap, **options}
        shared["maxtime"] = min(shared["maxtime"], LONGEST)
        named = {own: shared[name] for name, own in self.names.items() if name in shared}
        return named | self.parameters

    def clock(self, options: Shared) -> Callable[[], float]:
        return time.perf_counter if options.get("timetype") == "real" else cpu_time

    @abstractmethod
    def solve(self, problem: Problem, options: Shared) -> Answer: ...


class Highs(Peer):
    """HiGHS, with any of its options, as in `Highs(solver="simplex", presolve="off")`."""

    title, package, takes_integers = "HiGHS", "highspy", True
    names: Mapping[str, str] = {
        "maxtime": "time_limit",
        "feastol": "primal_feasibility_tolerance",
        "opttol": "dual_feasibility_tolerance",
        "relobjgap": "mip_rel_gap",
    }
    statuses: Mapping[str, Status] = {
        "kOptimal": Status.OPTIMAL,
        "kInfeasible": Status.INFEASIBLE,
        "kUnbounded": Status.UNBOUNDED,
        "kUnboundedOrInfeasible": Status.INFEASIBLE_OR_UNBOUNDED,
        "kTimeLimit": Status.TIME_LIMIT_REACHED,
        "kIterationLimit": Status.ITERATION_LIMIT_REACHED,
    }

    def solve(self, problem: Problem, options: Shared) -> Answer:
        import highspy

        highs, matrix = highspy.Highs(), problem.A
        for name, value in ({"output_flag": False, "threads": 1} | self.settings(options)).items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise StrategyError(f"HiGHS refuses {name}={value!r}")
        lp: Any = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_, lp.offset_ = problem.c, problem.offset
        lp.sense_ = highspy.ObjSense(sign_of(problem))
        lp.col_lower_, lp.col_upper_ = problem.lower, problem.upper
        lp.row_lower_, lp.row_upper_ = problem.row_lower, problem.row_upper
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data
        if is_discrete(problem):
            lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in problem.integer]
        if highs.passModel(lp) == highspy.HighsStatus.kError:
            raise DataError("HiGHS refuses the model")
        highspy.Highs.resetGlobalScheduler(True)  # it keeps the threads of the first solve
        _, seconds = timed(highs.run, self.clock(options))
        info = highs.getInfo()
        return Answer(
            self.statuses.get(highs.getModelStatus().name, Status.FAILED),
            info.objective_function_value,
            max(info.ipm_iteration_count, info.pdlp_iteration_count, 0)
            or max(info.simplex_iteration_count, 0),
            info.mip_dual_bound if is_discrete(problem) else None,
            seconds,
        )


class Clp(Peer):
    """Clp after its presolve. `method` is "dual" (the default), "primal" or "barrier"."""

    title, package = "Clp", "cylp"
    names: Mapping[str, str] = {
        "maxtime": "MaximumSeconds",
        "feastol": "PrimalTolerance",
        "opttol": "DualTolerance",
    }
    statuses: Mapping[int, Status] = dict(
        enumerate([Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED, Status.TIME_LIMIT_REACHED])
    )

    def __init__(self, method: str = "dual") -> None:
        if method not in ("dual", "primal", "barrier"):
            raise OptionError(f"Clp's method must be dual, primal or barrier, not {method!r}")
        super().__init__(method=method)

    def solve(self, problem: Problem, options: Shared) -> Answer:
        """Through the C interface of the library that cylp brings: cylp sets no time limit."""
        clp = ctypes.CDLL(importlib.import_module("cylp.cy.CyClpSimplex").__file__)
        clp.Clp_newModel.restype, clp.Clp_objectiveValue.restype = ctypes.c_void_p, ctypes.c_double
        matrix, sign, settings = problem.A, sign_of(problem), self.settings(options)
        method = getattr(clp, f"Clp_initial{settings.pop('method').title()}Solve")
        indices = [part.astype(np.intc) for part in (matrix.indptr, matrix.indices)]
        numbers = [matrix.data, problem.lower, problem.upper, sign * problem.c]
        arrays = [*indices, *numbers, problem.row_lower, problem.row_upper]
        model = ctypes.c_void_p(clp.Clp_newModel())
        try:
            clp.Clp_setLogLevel(model, 0)
            clp.Clp_loadProblem(model, *matrix.shape[::-1], *(array.ctypes for array in arrays))
            for name, value in settings.items():
                getattr(clp, f"Clp_set{name}")(model, ctypes.c_double(value))
            _, seconds = timed(partial(method, model), self.clock(options))
            return Answer(
                self.statuses.get(clp.Clp_status(model), Status.FAILED),
                sign * clp.Clp_objectiveValue(model) + problem.offset,
                clp.Clp_numberIterations(model),
                time=seconds,
            )
        finally:
            clp.Clp_deleteModel(model)


class Glop(Peer):
    """GLOP, of OR-Tools, with any of its parameters, as in `Glop(use_dual_simplex=True)`."""

    title, package = "GLOP", "ortools"
    names: Mapping[str, str] = {
        "maxtime": "max_time_in_seconds",
        "feastol": "primal_feasibility_tolerance",
        "opttol": "dual_feasibility_tolerance",
    }

    def solve(self, problem: Problem, options: Shared) -> Answer:
        """In a process of its own: ortools and highspy each bring a library called libhighs, and
        the one that is imported second fails to load."""
        try:
            return call_in_child(math.inf, self.solve_here, problem, options)
        except KeyboardInterrupt:
            children.pop(threading.current_thread()).close()  # or it would answer the next call
            raise

    def solve_here(self, problem: Problem, options: Shared) -> Answer:
        from ortools.linear_solver import linear_solver_pb2, pywraplp

        model = linear_solver_pb2.MPModelProto(
            maximize=problem.sense == "max", objective_offset=problem.offset
        )
        for cost, lower, upper in zip(problem.c, problem.lower, problem.upper, strict=True):
            model.variable.add(objective_coefficient=cost, lower_bound=lower, upper_bound=upper)
        for columns, values, lower, upper in rows_of(problem):
            model.constraint.add(
                var_index=columns, coefficient=values, lower_bound=lower, upper_bound=upper
            )
        glop = pywraplp.Solver.CreateSolver("GLOP")
        if error := glop.LoadModelFromProto(model):
            raise DataError(f"GLOP refuses the model: {error}")
        settings = self.settings(options)
        text = " ".join(f"{name}: {value}" for name, value in settings.items())
        if not glop.SetSolverSpecificParametersAsString(text):
            raise StrategyError(f"GLOP refuses {text}")
        start = time.perf_counter()
        code, seconds = timed(glop.Solve, self.clock(options))
        if code == glop.OPTIMAL:
            return Answer(Status.OPTIMAL, glop.Objective().Value(), glop.iterations(), time=seconds)
        # Its presolve does not tell the two apart, and this interface calls both infeasible.
        is_sure = settings.get("use_preprocessing") is False
        infeasible = Status.INFEASIBLE if is_sure else Status.INFEASIBLE_OR_UNBOUNDED
        stopped = Status.TIME_LIMIT_REACHED
        is_late = time.perf_counter() - start >= 0.9 * settings["max_time_in_seconds"]
        statuses = {glop.INFEASIBLE: infeasible, glop.UNBOUNDED: Status.UNBOUNDED}
        statuses |= {glop.FEASIBLE: stopped, glop.NOT_SOLVED: stopped} if is_late else {}
        return Answer(statuses.get(code, Status.FAILED), math.nan, glop.iterations(), time=seconds)


class Scip(Peer):
    """SCIP, with any of its parameters, as in `Scip(**{"presolving/maxrounds": 0})`."""

    title, package, takes_integers = "SCIP", "pyscipopt", True
    names: Mapping[str, str] = {
        "maxtime": "limits/time",
        "feastol": "numerics/feastol",
        "opttol": "numerics/dualfeastol",
        "relobjgap": "limits/gap",
    }
    statuses: Mapping[str, Status] = {
        "optimal": Status.OPTIMAL,
        "gaplimit": Status.OPTIMAL,
        "infeasible": Status.INFEASIBLE,
        "unbounded": Status.UNBOUNDED,
        "inforunbd": Status.INFEASIBLE_OR_UNBOUNDED,
        "timelimit": Status.TIME_LIMIT_REACHED,
        "nodelimit": Status.NODE_LIM_NOSOL,
        "userinterrupt": Status.ABORTED,
    }

    def solve(self, problem: Problem, options: Shared) -> Answer:
        from pyscipopt import ExprCons, Model, quicksum

        scip = Model()
        scip.hideOutput()
        usual: dict[str, Any] = {"lp/threads": 1} | (
            {} if is_discrete(problem) else {"limits/gap": 0}
        )
        for name, value in (self.settings(options) | usual | self.parameters).items():
            try:
                scip.setParam(name, value)
            except (LookupError, TypeError, ValueError):
                raise StrategyError(f"SCIP refuses {name}={value!r}") from None
        x = [
            scip.addVar(vtype="I" if is_integer else "C", lb=lower, ub=upper, obj=cost)
            for cost, lower, upper, is_integer in zip(
                problem.c, *finite(problem.lower, problem.upper), problem.integer, strict=True
            )
        ]
        for columns, values, *sides in rows_of(problem):
            terms = quicksum(value * x[j] for j, value in zip(columns, values, strict=True))
            scip.addCons(ExprCons(terms, *finite(*sides)))
        scip.addObjoffset(problem.offset)
        if problem.sense == "max":
            scip.setMaximize()
        _, seconds = timed(scip.optimize, self.clock(options))
        has_pivoted = scip.getStageName() in ("SOLVING", "SOLVED")
        return Answer(
            self.statuses.get(scip.getStatus(), Status.FAILED),
            scip.getPrimalbound() if scip.getNSols() else math.nan,
            scip.getNLPIterations() if has_pivoted else 0,
            scip.getDualbound() if is_discrete(problem) else None,
            seconds,
        )


class Function(Peer):
    """A user's function of a `Problem`, which returns an `Answer` or a `Solution`."""

    def __init__(self, function: Callable[[Problem], Any]) -> None:
        self.function = function

    def __repr__(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def version(self) -> None:
        """Its code enters the strategy's checksum instead."""

    def require_suitable(self, problem: Problem) -> None:
        """That is for the function to say."""

    def clock(self, options: Shared) -> Callable[[], float]:
        """It may hand its work to another thread or program, which the thread's clock misses."""
        if options.get("timetype") == "real" or not HAS_CPU_CLOCK:
            return time.perf_counter
        return lambda: time.process_time() + sum(os.times()[2:4])

    def solve(self, problem: Problem, options: Shared) -> Answer:
        with threadpool_limits(1):
            found, seconds = timed(partial(self.function, problem), self.clock(options))
        if not isinstance(found, Answer | Solution):
            raise StrategyError(
                f"{self} must return a peers.Answer or a Solution, not {type(found).__name__}"
            )
        iterations = None if found.iterations is None else int(found.iterations)
        objective = math.nan if found.objective is None else float(found.objective)
        return Answer(Status(found.status), objective, iterations, bound_of(found), seconds)


def rows_of(problem: Problem) -> list[tuple[list[int], list[float], float, float]]:
    """The columns, the coefficients and the two sides of each."""
    rows = problem.A.tolil()
    return list(zip(rows.rows, rows.data, problem.row_lower, problem.row_upper, strict=True))


def finite(*bounds: Any) -> list[Any]:
    return [np.clip(bound, -INFINITE_BOUND, INFINITE_BOUND) for bound in bounds]


BY_NAME: dict[str, type[Peer]] = {"highs": Highs, "clp": Clp, "glop": Glop, "scip": Scip}
