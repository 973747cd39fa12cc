"""An irreducible infeasible set: rows and bounds that conflict, and no longer do without any one.

The sensitivity filter keeps only what a Farkas proof uses. The deletion filter then tries to do
without each member in turn, starting each trial from the last basis (Chinneck, 2008).
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lpkit.base.errors import OptionError
from lpkit.base.words import counted
from lpkit.core.lp_data import LpData, Point, slack_basis
from lpkit.core.monitor import BASIC
from lpkit.core.options import Options
from lpkit.core.options.rule_names import SIMPLEX_METHODS
from lpkit.core.residuals import Residuals
from lpkit.core.status import Status
from lpkit.methods.algorithm import CompositeAlgorithm
from lpkit.methods.simplex.plugins.pivot_rules import cleanup_method, method_from
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.methods.simplex.start.warm_start import completed_basis
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

LOWER, UPPER, BOTH = 1, 2, 3
LETTERS = np.array(["", "I_L", "I_U", "I_F"], object)
REPORTS = 10


class ConflictSearch(CompositeAlgorithm):
    """Stands in for the algorithm. Members are numbered as in `Point.basis_status`, each with
    the sides that it still has; an equation or a fixed variable is one member, and keeps both.
    """

    is_presolved = False

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        if options.algorithm not in SIMPLEX_METHODS:
            raise OptionError("iis goes with algorithm=dual or algorithm=primal")
        self.method = method_from(options, options.algorithm)
        # Exact weights would cost more than the few pivots of a trial.
        self.first_methods = [self.method]
        self.later_methods = [self.method if options.pricing else cleanup_method(self.name)]
        self.title = f"{options.algorithm.title()} Simplex"
        self.pricing, self.ratio_test = self.method.pricing.name, self.method.ratio_test.name

    def announcement(self) -> str:
        return "The IIS option is enabled."

    def solve(self, transforms: ModelTransforms) -> CheckedPoint:
        if (crossed := transforms.settle_crossed_bounds()) is not None:
            return crossed
        model, monitor = transforms.original, transforms.monitor
        lower, upper = np.r_[model.lower, model.row_lower], np.r_[model.upper, model.row_upper]
        self.transforms, self.lower, self.upper, self.A = (
            transforms,
            lower,
            upper,
            model.matrix.to_scipy(),
        )
        self.sides = LOWER * np.isfinite(lower) + UPPER * np.isfinite(upper)
        self.basis_status, self.simplex = slack_basis(model), EditableSolver()
        self.restrict_to(np.arange(model.columns), np.arange(model.rows))

        first = self.trial(self.sides, is_first=True)
        if first.status != Status.INFEASIBLE:
            status: Status = Status.FEASIBLE if first.status == Status.OPTIMAL else first.status
            return self.result(replace(first, status=status, duals=0 * first.duals))
        monitor.say("Applying the IIS sensitivity filter.")
        self.keep_support_of(first)
        monitor.say(f"The sensitivity filter left {self.census()}.")
        monitor.say("Applying the IIS deletion filter.")
        if reason := self.delete_what_is_not_needed():
            monitor.note(
                "The search ended early, so the set is infeasible but may not be irreducible."
            )
        monitor.say(
            f"The {'' if reason else 'irreducible '}infeasible set has {self.census()}.", BASIC
        )
        letters = LETTERS[self.sides].tolist()
        status = reason or Status.INFEASIBLE
        return self.result(replace(first, status=status, farkas=self.farkas, letters=letters))

    def delete_what_is_not_needed(self) -> Status | None:
        """Returns the limit that cut it short, if any. Rows go first, being dearer to read."""
        members, undecided = np.flatnonzero(self.sides), 0
        members = np.roll(members, -np.count_nonzero(members < self.transforms.original.columns))
        for done, member in enumerate(members, 1):
            if self.sides[member]:
                without = self.sides.copy()
                without[member] = 0
                point = self.trial(without)
                if point.status == Status.INFEASIBLE:
                    self.keep_support_of(point)
                elif point.status in (Status.FAILED, Status.CONDITIONAL_OPTIMAL):
                    undecided += 1
                elif point.status != Status.OPTIMAL:
                    return point.status
            if done * REPORTS // len(members) > (done - 1) * REPORTS // len(members):
                self.transforms.monitor.say(
                    f"Processed {done} of {len(members)}; {self.census()} left."
                )
        if undecided:
            self.transforms.monitor.note(
                f"{undecided} members were kept whose need is beyond the tolerances to confirm."
            )
        return None

    def trial(self, sides: NDArray[np.int64], is_first: bool = False) -> Point:
        """Look for a feasible point of the rows and columns that are still involved."""
        transforms, involved, count = self.transforms, self.involved, self.matrix.columns
        lower = np.where(sides[involved] & LOWER, self.lower[involved], -np.inf)
        upper = np.where(sides[involved] & UPPER, self.upper[involved], np.inf)
        bounds, row_bounds = (lower[:count], upper[:count]), (lower[count:], upper[count:])
        model = LpData(self.matrix, np.zeros(count), bounds, row_bounds, 0.0)
        units = transforms.units.renumbered(involved.__getitem__)
        trial = ModelTransforms(model, units, transforms.options, transforms.monitor)
        methods = self.first_methods if is_first else self.later_methods
        with transforms.monitor.without_output(unless=is_first):
            point = self.simplex.load(trial, methods, is_last=is_first).solve().point
        self.basis_status[involved] = point.basis_status
        return point

    def keep_support_of(self, point: Point) -> None:
        """The sensitivity filter: a side that the proof does not use is not needed."""
        assert point.farkas is not None
        model, involved = self.transforms.original, self.involved
        self.farkas = np.zeros(model.rows)
        self.farkas[involved[self.matrix.columns :] - model.columns] = point.farkas
        weights = self.A.T @ self.farkas
        weights[abs(weights) <= 1e-11 * (abs(self.A).T @ abs(self.farkas))] = 0.0
        weights = np.r_[-weights, self.farkas]
        used = np.select(
            [weights == 0, self.lower == self.upper, weights > 0], [0, BOTH, LOWER], UPPER
        )
        self.sides &= used
        rows = np.flatnonzero(self.sides[model.columns :])
        self.restrict_to(np.flatnonzero(np.diff(self.A[rows].indptr)), rows)
        start, stop_if_due = self.basis_status[self.involved], self.transforms.monitor.stop_if_due
        self.simplex = EditableSolver(completed_basis(self.matrix, start, stop_if_due))

    def restrict_to(self, columns: NDArray[np.int64], rows: NDArray[np.int64]) -> None:
        self.involved = np.r_[columns, self.transforms.original.columns + rows]
        self.matrix = SparseMatrix.from_scipy(self.A[rows][:, columns])

    def census(self) -> str:
        columns = self.transforms.original.columns
        rows, bounds = (
            np.count_nonzero(self.sides[columns:]),
            np.count_nonzero(self.sides[:columns]),
        )
        return f"{counted(int(rows), 'constraint')} and {counted(int(bounds), 'variable bound')}"

    def result(self, point: Point) -> CheckedPoint:
        return CheckedPoint(
            point, Residuals(self.transforms.original, point, self.options.feastol), True
        )
