"""The best integer solution so far. Each is checked on the original model, its integers rounded."""

from collections.abc import Callable, Iterator

import numpy as np

from lpkit.core.lp_data import NO_BASIS, LpData, Point
from lpkit.core.status import Status
from lpkit.methods.integer.cold_start import final_basis
from lpkit.methods.integer.conditions.side_conditions import SideConditions
from lpkit.methods.integer.divisors import objective_step
from lpkit.methods.integer.presolve.implied_integers import steps_of_variables
from lpkit.methods.integer.restarts import FreshStart
from lpkit.methods.simplex.plugins.pivot_rules import CLEANUP_METHODS
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.numerics.jit import Floats, Ints
from lpkit.presolve.transforms import ModelTransforms


class Incumbent:
    """Objectives are those of the searched model. A node whose bound exceeds `cutoff` is
    useless."""

    chooses_algorithm = False  # for the first linear program in the continuous variables

    def __init__(
        self,
        transforms: ModelTransforms,
        conditions: SideConditions,
        found: list[Floats],
        on_improvement: Callable[[], None],
    ) -> None:
        """`found` has the solutions so far, in the original model, each better than the last."""
        self.transforms, self.conditions, self.on_improvement = (
            transforms,
            conditions,
            on_improvement,
        )
        self.doubts = 0  # the nodes whose integers were all fixed, and that could not be settled
        model, options, unit = transforms.model, transforms.options, transforms.units.objective
        self.found, self.objective, self.x = found, np.inf, np.full(model.columns, np.nan)
        self.simplex = EditableSolver()  # finds the best continuous values for given integers
        steps = steps_of_variables(model) if conditions.are_in_rows else model.integer.astype(float)
        self.step, self.first_step = objective_step(model, steps), model.offset
        self.unit, self.tolerated = min(1.0, 1 / abs(unit)), options.absobjgap / abs(unit)
        limit = np.inf if options.cutoff is None else options.cutoff / unit
        self.cutoff = limit + self.noise(limit)
        if found:
            self.beat(self.objective_of(found[-1]))

    def objective_of(self, original: Floats) -> float:
        objective, transforms = self.conditions.residuals_at(original).objective, self.transforms
        return objective * transforms.original_units.objective / transforms.units.objective

    def take_over(self, old: "Incumbent", kept: Ints | slice, ratio: float) -> None:
        """After a restart, which has scaled the objective by this ratio. The point's integers are
        only a guide, since presolve may have cut it off."""
        self.cutoff = min(self.cutoff, ratio * old.cutoff)
        self.x, self.doubts = old.x[kept], old.doubts
        if not self.step:  # the cuts may hide it
            self.step, self.first_step = ratio * old.step, ratio * old.first_step

    def noise(self, objective: float) -> float:
        """How far an objective may be off. Its constant brings only the error of one addition."""
        sizes = abs(objective), abs(objective - self.transforms.model.offset)
        return 1e-9 * (self.unit + min(sizes)) + 1e-15 * max(sizes)

    def offer(self, x: Floats) -> bool:
        """Take the point if it is an improvement. False if it is not feasible once rounded."""
        rounded = np.where(self.transforms.model.integer, np.rint(x) + 0.0, x)
        return any(map(self.offer_as_it_is, self.versions_of(rounded)))

    def offer_as_it_is(self, x: Floats) -> bool:
        """The same, without rounding or new continuous values."""
        model = self.transforms.model
        return self.offer_original(self.whole_original(x), (model.cost * x).sum() + model.offset, x)

    def offer_original(self, original: Floats, objective: float, x: Floats) -> bool:
        """A point of the user's model, for which `x` stands in the searched one."""
        is_solution, separation = self.conditions.is_solution(original), self.conditions.separation
        if separation and self.found and separation.violated_constraints(self.found[-1]):
            raise FreshStart("The best solution violates a lazy constraint that came after it.")
        if is_solution and objective <= self.cutoff:
            self.x = x
            self.beat(float(objective))
            self.found.append(original)
            self.on_improvement()
        return is_solution

    def versions_of(self, x: Floats) -> Iterator[Floats]:
        """The best continuous values shed the errors that cuts and rounding leave. They come
        second if the linear program that finds them is not the whole of the model."""
        is_mixed = not self.transforms.model.integer.all()
        if is_mixed and self.conditions.are_in_rows:
            yield self.with_best_continuous(x)
        yield x
        if is_mixed and len(self.conditions.switches.literal):
            yield self.with_best_continuous(x)

    def beat(self, objective: float) -> None:
        """From now on, a solution must be better than this. If the objective moves in steps, it
        must reach the next. A solution that presolve has cut off may lie between two of them."""
        gain = noise = self.noise(objective)
        if self.step:
            above = (objective - self.first_step) % self.step
            step = self.step if above <= min(noise, self.step / 2) else above
            gain = max(step * (1 - 1e-4) - noise, step / 2)
        least_gain = max(min(self.tolerated, 1e-6), 1e-15 * abs(objective))
        self.objective = objective
        self.cutoff = min(self.cutoff, objective - max(gain, least_gain))

    def restored(self, x: Floats) -> Floats:
        """In the original model."""
        duals = np.zeros(self.transforms.model.rows)
        return self.transforms.undo(Point(Status.FEASIBLE, x, duals, NO_BASIS)).x

    def whole_original(self, x: Floats) -> Floats:
        original = self.restored(x)
        return np.where(self.transforms.original.integer, np.rint(original) + 0.0, original)

    def with_best_continuous(self, x: Floats) -> Floats:
        transforms, model = self.transforms, self.transforms.model
        bounds = (np.where(model.integer, x, model.lower), np.where(model.integer, x, model.upper))
        bounds = self.conditions.switches.held_at(x, bounds)
        if (bounds[0] > bounds[1]).any():
            return x
        fixed = LpData(model.matrix, model.cost, bounds, (model.row_lower, model.row_upper), 0.0)
        if self.simplex.basis_status is None and self.chooses_algorithm:
            self.simplex.basis_status = final_basis(fixed, transforms)[0]
        point = self.simplex.solve_quietly(fixed, transforms, 1e-9, CLEANUP_METHODS).point
        is_optimal = point.status in (Status.OPTIMAL, Status.CONDITIONAL_OPTIMAL)
        return np.where(model.integer, x, point.x) if is_optimal else x
