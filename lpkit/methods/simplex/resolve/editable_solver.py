"""The solver for a model that is edited between solves. It scales the model itself, keeps the
factors, and leaves spare rows and columns."""

from collections.abc import Sequence
from dataclasses import replace

from lpkit.core.log import Units
from lpkit.core.lp_data import LpData
from lpkit.methods.simplex.plugins.pivot_rules import PivotRules
from lpkit.methods.simplex.resolve.edits import Renumbering, carried_over, load_basis, renumber
from lpkit.methods.simplex.solver import SimplexSolver
from lpkit.methods.simplex.start.warm_start import completed_basis
from lpkit.methods.simplex.state import NEW_FACTORS, Simplex, load_costs_and_bounds, replace_matrix
from lpkit.numerics.jit import Bytes, kernel
from lpkit.presolve.padded_scaling import PaddedScaling
from lpkit.presolve.scaling import scale_costs_and_bounds
from lpkit.presolve.transforms import CheckedPoint, ModelTransforms

SPARE_SHARE, LEAST_SPARE = (0.5, 0.25), (64, 16)
"""A model that has outgrown its room gets so many more columns, and so many more rows, which makes
growth cheap on average. Spare rows cost more in each solve."""


class EditableSolver(SimplexSolver):
    """`basis_status` belongs to a model with so many `columns`."""

    def __init__(self, basis_status: Bytes | None = None, columns: int = 0) -> None:
        super().__init__(basis_status)
        self.columns = columns
        self.edits: Renumbering | None = None  # of the matrix, to be set before the next solve
        self.scaling: PaddedScaling | None = None

    def solve_quietly(
        self, model: LpData, outer: ModelTransforms, feastol: float, methods: Sequence[PivotRules]
    ) -> CheckedPoint:
        """A linear program inside another algorithm, whose objective has the units of `outer`."""
        options = replace(outer.options, feastol=feastol, opttol=min(outer.options.opttol, 1e-7))
        with outer.monitor.without_output():
            units = Units(str, objective=outer.units.objective)
            transforms = ModelTransforms(model, units, options, outer.monitor)
            return self.load(transforms, methods, is_last=False).solve()

    def start_from(self, basis_status: Bytes) -> None:
        """In the place of the last basis. The model must not have grown since the first solve."""
        self.basis_status = basis_status
        if self.is_current:
            load_basis(self.lp, basis_status)

    def make_state(self, transforms: ModelTransforms, offered: Sequence[PivotRules]) -> None:
        may_reuse, self.is_current = self.is_current, False  # an exception may spoil the state
        if not (may_reuse and self.has_reloaded(transforms)):
            self.scale_with_room(transforms)
            super().make_state(transforms, offered)
            self.lp.trusts_updates = True  # the termination check refines the solution anyway
        self.columns, self.edits = transforms.original.columns, None

    def has_reloaded(self, transforms: ModelTransforms) -> bool:
        """Put the new model into the old state, unless it does not fit there."""
        model, lp, scaling, edits = transforms.model, self.lp, self.scaling, self.edits
        assert scaling is not None
        is_scaled_alike = scaling.can_follow(transforms.options, edits is not None)
        if not (is_scaled_alike and (edits is None or has_room(scaling, edits))):
            return False
        if edits is not None:
            if edits.has_deletions:
                renumber(lp, edits, len(scaling.column), len(scaling.row))
            scaling.edit(model.matrix, edits.columns, edits.rows)
            replace_matrix(lp, scaling.model)
            if not edits.keeps_factors:
                lp.needs = NEW_FACTORS
            self.forget_weights(edits.has_deletions)
        load_scaled(lp, scaling, model, scaling.model)
        transforms.apply(scaling, "scaling")
        return True

    def forget_weights(self, are_variables_renumbered: bool) -> None:
        """The weights of a rule that survives an edit need not be exact, so they are kept where
        they still belong to the same rows or variables."""
        for method in self.offered:
            if not (method.pricing.survives_edits and method.ratio_test.survives_edits):
                self.offered = ()
        if are_variables_renumbered and self.running.algorithm == "primal":
            self.lp.is_new_basis = True

    def scale_with_room(self, transforms: ModelTransforms) -> None:
        model, start, edits = transforms.model, self.basis_status, self.edits
        if start is not None and edits is not None:
            start = carried_over(start, self.columns, edits)
            if edits.has_deletions:
                start = completed_basis(model.matrix, start)
        spare = [0, 0]
        for k, origin in enumerate(() if edits is None else (edits.columns, edits.rows)):
            has_grown = bool((origin < 0).any()) or self.scaling is not None
            spare[k] = has_grown * (LEAST_SPARE[k] + int(SPARE_SHARE[k] * len(origin)))
        scaling = self.scaling = PaddedScaling(
            model, transforms.options, transforms.monitor, *spare
        )
        transforms.apply(scaling, "scaling")
        self.basis_status = None if start is None else scaling.padded_basis(start)


@kernel
def load_scaled(lp: Simplex, scaling: PaddedScaling, model: LpData, padded: LpData) -> None:
    scale_costs_and_bounds(scaling, model, padded, scaling.is_active)
    load_costs_and_bounds(lp, padded)


def has_room(scaling: PaddedScaling, edits: Renumbering) -> bool:
    """Room that is mostly empty is given up, since every pass over the variables pays for it."""
    columns, rows = len(edits.columns), len(edits.rows)
    most_columns, most_rows = scaling.first_slack, scaling.most_rows
    fits = columns <= most_columns and rows <= most_rows
    return fits and most_columns + most_rows <= 2 * (columns + rows + sum(LEAST_SPARE))
