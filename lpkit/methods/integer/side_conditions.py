"""What a solution must meet beyond its rows, its bounds and its integers."""

from dataclasses import replace

from lpkit.core.integer_residuals import integer_residuals
from lpkit.core.problem import Problem, has_conditions
from lpkit.core.residuals import Residuals
from lpkit.methods.integer.domain import NO_SWITCHES, Switches
from lpkit.methods.integer.reformulation import Reformulation, as_binding_at, reformulated
from lpkit.methods.integer.separation import Separation
from lpkit.numerics.jit import Floats
from lpkit.presolve.stages import Stages


class SideConditions:
    """Those of `problem`, and the user's rows."""

    def __init__(
        self, stages: Stages, problem: Problem | None = None, separation: Separation | None = None
    ) -> None:
        self.original, self.feastol = stages.original, stages.options.feastol
        self.problem = problem if problem is not None and has_conditions(problem) else None
        self.separation, self.switches = separation, NO_SWITCHES
        self.reformulation: Reformulation | None = None
        self.are_in_rows = separation is None or separation.lazy is None

    def apply_to(self, stages: Stages) -> None:
        """The problem's conditions become rows, as far as they can."""
        if self.problem is not None:
            stop_if_due = stages.monitor.stop_if_due
            self.reformulation = reformulated(self.problem, stages.model, self.feastol, stop_if_due)
            self.switches = Switches(self.reformulation.switches)
            self.are_in_rows &= not len(self.switches.literal)
            stages.apply(self.reformulation, "presolve")
        if (self.separation or not self.are_in_rows) and stages.options.presolver != "none":
            unseen = "your strategy's rows" if self.separation else "conditions without a big M"
            stages.monitor.note(f"Presolve is left out, since it cannot allow for {unseen}.")
            stages.options = replace(stages.options, presolver="none")

    def lifted(self, start: Floats) -> Floats:
        return start if self.reformulation is None else self.reformulation.lifted(start)

    def residuals_at(self, x: Floats) -> Residuals:
        """On the user's own model, with whichever of the conditions bind at this point."""
        model = self.original
        if self.problem is not None:
            model = as_binding_at(x, self.problem, model)
        return integer_residuals(model, x, self.feastol)

    def is_solution(self, x: Floats) -> bool:
        is_feasible = self.residuals_at(x).primal_excess <= self.feastol
        return is_feasible and (self.separation is None or self.separation.accepts(x))
