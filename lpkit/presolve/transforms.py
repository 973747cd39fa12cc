"""The transformations between the user's model and the one that an algorithm sees."""

import copy
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from lpkit.core.certificates import farkas_proof, improving_ray
from lpkit.core.log import Units, user_units
from lpkit.core.lp_data import (
    DISTANT,
    LpData,
    Point,
    has_crossed_bounds,
    has_extreme_numbers,
    minimisation_of,
    starting_point,
    uncrossed,
)
from lpkit.core.monitor import AGGRESSIVE, MODERATE, Monitor, Stopped
from lpkit.core.options import Options
from lpkit.core.options.reductions import USUAL_SETS, text_of_reductions
from lpkit.core.problem import Problem
from lpkit.core.residuals import RelativeResiduals, Residuals
from lpkit.core.status import Recovery, Status
from lpkit.core.witness import NO_WITNESS, Witness
from lpkit.numerics.jit import Bytes, Floats, Ints, kernel
from lpkit.presolve.distant_bounds import has_distant_bounds, without_distant_bounds
from lpkit.presolve.dualize import Dualization, is_dual_smaller
from lpkit.presolve.presolver import Presolve
from lpkit.presolve.scaling import Scaling, factor_choice

LARGEST_AMOUNT, MOST_TOLERANCES = 1e8, 1e14
"""No check can show that presolve has cut off an integer solution, so it must not lose digits. It
may subtract no larger amount, and none that is more than so many times `feastol`."""
SUBSTITUTING = {"column_singletons", "doubleton_equations", "substitutions", "sparsified_rows"}

UNPROVED = (Status.FAILED, Status.CONDITIONAL_OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class CheckedPoint(NamedTuple):
    """A point in the original model, its residuals there, and whether they prove its status."""

    point: Point
    residuals: Residuals
    is_proved: bool


class Transform(Protocol):
    """A transformed model, with the way back from it."""

    model: LpData

    def units(self, units: Units) -> Units: ...

    def undo(self, point: Point) -> Point: ...


class ModelTransforms:
    """Each method applies one transformation to `model`, if the options ask for it."""

    def __init__(
        self,
        original: LpData,
        units: Units,
        options: Options,
        monitor: Monitor,
        witness: Witness = NO_WITNESS,
    ) -> None:
        self.original, self.original_units, self.original_witness = original, units, witness
        self.options, self.monitor = options, monitor
        self.reset()

    def reset(self) -> None:
        self.model, self.units = self.original, self.original_units
        self.witness = self.original_witness
        self.scaling: Scaling | None = None  # if that is the last one
        self.applied: list[Transform] = []
        self.is_simplified = self.has_reshaped = self.is_dualized = False
        self.is_only_scaled = True
        self.rounding_error = 0.0  # that presolve may have left in a side
        self.kept_columns: Ints | slice = slice(None)  # by presolve
        self.start: Bytes | None = None  # the basis statuses of a warm start
        if self.monitor.callback is not None:
            self.monitor.restore = self.undo

    @classmethod
    def of(
        cls, problem: Problem, options: Options, witness: Witness = NO_WITNESS
    ) -> "ModelTransforms":
        """For a solve of its own, with a new monitor. The problem has no conditions."""
        monitor = Monitor(options, problem.A.shape[0])
        return cls(minimisation_of(problem), user_units(problem), options, monitor, witness)

    def afresh(self) -> "ModelTransforms":
        return ModelTransforms(
            self.original, self.original_units, self.options, self.monitor, self.original_witness
        )

    def unscaled(self) -> "ModelTransforms":
        """A copy, without the last transformation if that is the scaling."""
        transforms = copy.copy(self)
        transforms.applied, transforms.scaling = [*self.applied], None
        if self.scaling is not None:
            transforms.applied.pop()
            transforms.model, transforms.units, transforms.witness = self.before_last_transform
        return transforms

    def factors(self) -> tuple[Floats, Floats]:
        """Those of the rows, and those of the columns."""
        if self.scaling is None:
            return np.ones(self.model.rows), np.ones(self.model.columns)
        return self.scaling.row, self.scaling.column

    def side_errors(self) -> Floats:
        """By row: how far the rounding in presolve may have moved its sides."""
        return self.rounding_error * self.factors()[0]

    def simplify(self) -> CheckedPoint | None:
        """Presolve and dualize, unless that was done. Returns a verdict if it finds one."""
        if self.is_simplified:
            return None
        if (crossed := self.settle_bounds()) is not None:
            return crossed
        if self.start is not None:
            self.monitor.say("A warm start works on the model as it is, without presolve.")
        else:
            if (conflict := self.presolve()) is not None:
                if (checked := self.verified(conflict)).is_proved:
                    return checked
                note = "Its proof fails on the original model, which is solved as it is."
                self.monitor.note(note, Recovery.WITHOUT_PRESOLVE)
                self.reset()
            self.dualize()
        self.is_simplified = True
        return None

    def settle_bounds(self) -> CheckedPoint | None:
        """Both of the next two steps, in one pass for a model that needs neither."""
        if not has_odd_bounds(self.model):
            return None
        crossed = self.settle_crossed_bounds()
        if crossed is None and not self.options.textbook:
            self.set_distant_bounds_aside()
        return crossed

    def settle_crossed_bounds(self) -> CheckedPoint | None:
        """Bounds that cross by more than the tolerance are their own proof of infeasibility."""
        model, feastol = self.model, self.options.feastol
        if not has_crossed_bounds(model):
            return None
        lower, upper = np.r_[model.lower, model.row_lower], np.r_[model.upper, model.row_upper]
        worst = int(np.argmax(lower - upper))
        if lower[worst] - upper[worst] <= feastol:
            self.original = self.model = uncrossed(model)
            return None
        self.monitor.note(
            f"The lower bound of {self.units.name_of(worst)}, {lower[worst]:.11g}, is above its "
            f"upper bound, {upper[worst]:.11g}."
        )
        point = starting_point(model, Status.INFEASIBLE)
        if self.options.iis:
            point.letters = ["I_F" if k == worst else "" for k in range(len(lower))]
        return CheckedPoint(point, Residuals(model, point, feastol), True)

    def set_distant_bounds_aside(self) -> None:
        if has_distant_bounds(self.model):
            self.monitor.say(
                f"Bounds of {DISTANT:g} or more are set aside unless they are reached."
            )
            self.model, self.has_reshaped = without_distant_bounds(self.model), True
            self.witness = NO_WITNESS  # this model may have another optimum

    def presolve(self) -> Point | None:
        """Returns a point with its proof if presolve finds the model infeasible."""
        level, chosen, monitor = self.options.presolver, self.options.reductions, self.monitor
        if chosen is None or level == "none":
            monitor.say(f"The LP presolver value {level.upper()} is applied.")
        else:
            monitor.say(f"The LP presolver applies the reductions {text_of_reductions(chosen)}.")
        if level == "none":
            return None
        presolve = Presolve(self.model, level, self.options.feastol, monitor.stop_if_due, chosen)
        if self.loses_digits(presolve):
            rest = frozenset(USUAL_SETS[level] if chosen is None else chosen) - SUBSTITUTING
            presolve = Presolve(self.model, level, self.options.feastol, monitor.stop_if_due, rest)
            if self.loses_digits(presolve):
                monitor.note("Presolve would round away digits of this model, and is left out.")
                return None
            monitor.note("Substitutions would round away digits of this model, and are left out.")
        for sentence in presolve.report() if monitor.level >= MODERATE else ():
            monitor.say(sentence)
        for sentence in presolve.details() if monitor.level >= AGGRESSIVE else ():
            monitor.say(sentence)
        self.apply(presolve, "presolve")
        kept, earlier = presolve.kept[: self.model.columns], self.kept_columns
        self.kept_columns = kept if isinstance(earlier, slice) else earlier[kept]
        self.rounding_error += 1e-15 * presolve.largest_amount
        monitor.work += presolve.work
        if monitor.counts.presolved_size is None:  # not that of a restart, or of a heuristic
            model = self.model
            monitor.counts.presolved_size = model.rows, model.columns, int(model.matrix.start[-1])
            monitor.counts.reductions = presolve.tally
        self.has_reshaped = True
        conflict = presolve.conflict()
        if conflict is not None:
            monitor.note("The LP presolver found a row that cannot be met.")
        return conflict

    def loses_digits(self, presolve: Presolve) -> bool:
        largest = min(LARGEST_AMOUNT, MOST_TOLERANCES * self.options.feastol)
        return len(self.model.integer) > 0 and presolve.largest_amount > largest

    def dualize(self) -> None:
        choice = self.options.dualize
        if choice == "on" or (choice == "automatic" and is_dual_smaller(self.model)):
            self.monitor.note("The dual of the model is solved in its place.")
            self.apply(Dualization(self.model), "presolve")
            self.has_reshaped = self.is_dualized = True

    def scale(self) -> None:
        if self.options.scale != "none" and self.scaling is None:
            choice = factor_choice(self.options, self.monitor)
            self.apply(Scaling(self.model, self.options.feastol, choice), "scaling")

    def apply(self, transform: Transform, phase: str) -> None:
        self.applied.append(transform)
        self.scaling = transform if isinstance(transform, Scaling) else None
        self.is_only_scaled &= self.scaling is not None
        self.before_last_transform = self.model, self.units, self.witness
        self.model, self.units = transform.model, transform.units(self.units)
        self.witness = self.witness.through(transform)
        self.monitor.charge(phase)

    def undo(self, point: Point) -> Point:
        for transform in reversed(self.applied):
            point = transform.undo(point)
        return point

    def verified(self, point: Point) -> CheckedPoint:
        return self.verify(self.undo(point))

    def stopped(self, stop: Stopped) -> CheckedPoint:
        """Without a point of its own, a solve ends where it would have started."""
        if stop.point is not None:
            return self.verified(stop.point)
        self.monitor.charge("presolve")
        return self.afresh().verify(starting_point(self.original, stop.status))

    def verify(self, point: Point) -> CheckedPoint:
        """Check a point of the original model. A limit needs no proof, and a failure has none."""
        model, options = self.original, self.options
        self.monitor.charge("postsolve")
        residuals = (Residuals if point.has_basis else RelativeResiduals)(
            model, point, options.feastol
        )
        is_feasible = residuals.primal_excess <= options.feastol
        is_proved = point.status not in UNPROVED
        if point.status == Status.OPTIMAL:
            is_proved = max(residuals.overshoot(options)) <= 1 and not self.may_have_lost_digits(
                point, residuals
            )
        elif point.farkas is not None:
            point = replace(point, farkas=farkas_proof(model, point.farkas, point.x))
            is_proved = point.farkas is not None
        elif point.ray is not None:
            point = replace(point, ray=improving_ray(model, point.ray, point.duals))
            is_proved = point.ray is not None and is_feasible
        self.monitor.charge("verification")
        return CheckedPoint(point, residuals, is_proved)

    def may_have_lost_digits(self, point: Point, residuals: Residuals) -> bool:
        """Residuals cannot show an error under their own rounding, or in numbers that are smaller
        than the tolerances. An optimum then stands only if the simplex, which can, has checked it
        on the user's own numbers. Scaling changes none of their digits. Nor can residuals show
        that a basis has been spoilt by sparsification."""
        if point.has_basis and self.is_only_scaled:
            return False
        if any(
            isinstance(transform, Presolve) and transform.needs_pivots for transform in self.applied
        ):
            return True
        if point.has_basis and self.is_dualized and residuals.dual_excess > 0:
            return True  # the dual may be feasible only within the tolerance
        return residuals.is_ill_conditioned(self.options) or has_extreme_numbers(self.original)

    def is_in_doubt(self, result: CheckedPoint) -> bool:
        """Whether that is all that can be said against an optimum which is not proved."""
        is_optimal = result.point.status == Status.OPTIMAL
        return is_optimal and max(result.residuals.overshoot(self.options)) <= 1


@kernel
def has_odd_bounds(model: LpData) -> bool:
    return has_crossed_bounds(model) or has_distant_bounds(model)
