"""lpkit as a solver for PuLP: `model.solve(LPKIT(**options))`.

Statuses and signs are those of PuLP's default solver, CBC.
"""
# ruff: noqa: E402

from lpkit.interfaces import require

require("PuLP")

import sys
from typing import Any

import cloudpickle
import pulp

from lpkit.base.errors import OptionError
from lpkit.core.options import parse_options
from lpkit.interfaces.hosting import log_sent_to, merged, warm_start, with_host_settings
from lpkit.interfaces.outcome import Ending, HostAnswer, outcome_of
from lpkit.io.adapters.pulp import problem_of, variables_of
from lpkit.solver.pipeline import solve
from lpkit.solver.solution import Solution

VERDICTS = {
    Ending.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Ending.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Ending.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    Ending.INFEASIBLE_OR_UNBOUNDED: (pulp.LpStatusUndefined, pulp.LpSolutionNoSolutionFound),
}
# PuLP's status is "Optimal" whenever there is a solution; only the second status tells them apart.
UNPROVED = (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
NOT_SOLVED = (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


class LPKIT(pulp.LpSolver):
    """Solves a PuLP model, and leaves the `lpkit.Solution` in its attribute `solverModel`.

    Beside the options of `lpkit.solve`, it takes PuLP's `mip`, `msg`, `timeLimit`, `timeMode`,
    `gapRel`, `gapAbs`, `maxNodes`, `threads`, `warmStart`, `logPath` and `options`.
    """

    name = "LPKIT"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        options: list[str] | None = None,
        timeLimit: float | None = None,
        **keywords: Any,
    ) -> None:
        super().__init__(mip, msg, options, timeLimit, **keywords)
        parse_options(self._lpkit_options())  # so that a mistake is reported where it was made

    def available(self) -> bool:
        return True

    def copy(self) -> "LPKIT":
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        twin.options, twin.optionsDict = list(self.options), dict(self.optionsDict)
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> "LPKIT":
        """A copy calls the user's own callback, and not a pickled likeness of it."""
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        """A solved model keeps its solver, whose options may hold what `pickle` refuses."""
        return unpickled, (type(self), cloudpickle.dumps(vars(self)))

    def actualSolve(self, lp: pulp.LpProblem, **keywords: Any) -> int:
        """The keywords are those of `lp.solve`: lpkit's options for this solve only."""
        problem, options = problem_of(lp), merged(self._lpkit_options(), keywords)
        if self.optionsDict.get("warmStart"):
            last = getattr(lp, "solverModel", None)
            values = [variable.varValue for variable in variables_of(lp)]
            options |= warm_start(
                problem, options, last if isinstance(last, Solution) else None, values
            )
        with log_sent_to([sys.stdout] if self.msg else [], self.optionsDict.get("logPath")):
            outcome = outcome_of(solve(problem, **options), options)
        load(outcome, lp)
        return lp.status

    def _lpkit_options(self) -> dict[str, Any]:
        """Read at each solve, because PuLP's users set these attributes between solves."""
        own = dict(self.optionsDict)
        own.pop("warmStart", None)
        shows_log = bool(own.pop("logPath", None) or self.msg)
        clock = own.pop("timeMode", None)
        settings = {
            "maxtime": self.timeLimit,
            "timetype": "real" if clock == "elapsed" else clock,
            "relobjgap": own.pop("gapRel", None),
            "absobjgap": own.pop("gapAbs", None),
            "nthreads": own.pop("threads", None),
            "relaxint": None if self.mip else True,
        }
        listed = dict(map(name_and_value, self.options))
        return with_host_settings(merged(listed, own), shows_log, **settings)


def unpickled(kind: type[LPKIT], attributes: bytes) -> LPKIT:
    solver = object.__new__(kind)
    solver.__dict__.update(cloudpickle.loads(attributes))
    return solver


def name_and_value(option: str) -> tuple[str, str]:
    words = option.replace("=", " ", 1).split(maxsplit=1)
    if len(words) != 2:
        raise OptionError(f"options is a list of texts such as 'pricing=devex', not {option!r}")
    return words[0], words[1]


def load(outcome: HostAnswer, model: pulp.LpProblem) -> None:
    """What the solve did not find becomes None, so that no number of an earlier solve remains."""
    solution, ending, has_point, has_duals = outcome
    for j, variable in enumerate(variables_of(model)):
        variable.varValue = float(solution.x[j]) if has_point else None
        variable.dj = float(solution.reduced_costs[j]) if has_duals else None
    for i, constraint in enumerate(model.constraints()):
        right_side = -float(constraint.constant)
        constraint.slack = right_side - float(solution.activity[i]) if has_point else None
        constraint.pi = float(solution.duals[i]) if has_duals else None
    model.assignStatus(*VERDICTS.get(ending, UNPROVED if has_point else NOT_SOLVED))
    model.solverModel = solution


# `pulp.getSolver` and the solvers saved as JSON look here. PuLP has no public way to add to it.
pulp.apis._all_solvers.append(LPKIT)
