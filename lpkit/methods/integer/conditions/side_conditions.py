"""What a solution must meet beyond its rows, its bounds and its integers."""

import copy
from dataclasses import replace

import numpy as np

from lpkit.core.integer_residuals import RowSums, integer_residuals
from lpkit.core.lp_data import LpData, minimisation_of
from lpkit.core.problem import Problem, has_conditions
from lpkit.core.residuals import Residuals
from lpkit.methods.integer.conditions.reformulation import (
    Reformulation,
    as_binding_at,
    reformulated,
)
from lpkit.methods.integer.cuts.user_rows import Separation
from lpkit.methods.integer.origin import moved_sides
from lpkit.methods.integer.propagation.switches import NO_SWITCHES, Switches
from lpkit.numerics.jit import Flags, Floats
from lpkit.presolve.transforms import ModelTransforms


class SideConditions:
    """Those of `problem`, and the user's rows."""

    def __init__(
        self,
        transforms: ModelTransforms,
        problem: Problem | None = None,
        separation: Separation | None = None,
    ) -> None:
        self.original, self.feastol = transforms.original, transforms.options.feastol
        self.problem = problem if problem is not None and has_conditions(problem) else None
        self.separation, self.switches = separation, NO_SWITCHES
        self.reformulation: Reformulation | None = None

    @property
    def are_in_rows(self) -> bool:
        is_lazy = self.separation is not None and self.separation.lazy is not None
        return not (is_lazy or len(self.switches.literal))

    def may_move(self) -> Flags:
        """By variable: whether zero has no special meaning for it."""
        flags, problem = np.ones(self.original.columns, bool), self.problem
        if problem is not None:
            flags[[*problem.semicontinuous, *(j for it in problem.sos for j in it.columns)]] = False
        return flags

    def apply_to(self, transforms: ModelTransforms, origin: Floats) -> None:
        """The problem's conditions become rows, as far as they can. The model has this origin."""
        if self.separation is not None:
            self.separation.begin(origin)
        if self.problem is not None:
            problem, stop_if_due = copy.copy(self.problem), transforms.monitor.stop_if_due
            problem.row_lower, problem.row_upper = moved_sides(minimisation_of(problem), origin)
            self.reformulation = reformulated(problem, transforms.model, self.feastol, stop_if_due)
            self.switches = Switches(self.reformulation.switches)
            transforms.apply(self.reformulation, "presolve")
        if (self.separation or not self.are_in_rows) and transforms.options.presolver != "none":
            unseen = "your strategy's rows" if self.separation else "conditions without a big M"
            transforms.monitor.note(f"Presolve is left out, since it cannot allow for {unseen}.")
            transforms.options = replace(transforms.options, presolver="none")

    def lifted(self, start: Floats) -> Floats:
        return start if self.reformulation is None else self.reformulation.lifted(start)

    def binding_at(self, x: Floats) -> LpData:
        """The user's own model, with whichever of the conditions bind at this point."""
        model = self.original
        return model if self.problem is None else as_binding_at(x, self.problem, model)

    def residuals_at(self, x: Floats) -> Residuals:
        return integer_residuals(self.binding_at(x), x, self.feastol)

    def variables_of_violated_row(self, x: Floats) -> Flags:
        """Of the first one, if any. They include its indicator."""
        model = self.binding_at(x)
        rows = np.flatnonzero(RowSums(model, x, model.integer).excess > self.feastol)[:1]
        flags, indicators = model.matrix.columns_in(rows), self.problem and self.problem.indicators
        flags[[j for i, j, _ in indicators or () if i in rows]] = True
        return flags

    def is_solution(self, x: Floats) -> bool:
        is_feasible = self.residuals_at(x).primal_excess <= self.feastol
        return is_feasible and (self.separation is None or self.separation.accepts(x))
