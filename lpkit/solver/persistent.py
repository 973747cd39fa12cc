"""`Solver`: a model that is edited and solved again, from where the last solve ended."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lpkit.base.errors import DataError, OptionError
from lpkit.core.editable import COST, EditableLines, EditableProblem
from lpkit.core.labels import is_labelled
from lpkit.core.log import named_units
from lpkit.core.monitor import Monitor
from lpkit.core.options import option_name, parse_options
from lpkit.core.problem import Formulation, Problem, is_discrete, validated
from lpkit.core.status import Recovery, Status
from lpkit.io.adapters import as_problem
from lpkit.methods.simplex.accuracy.exact_refinement import made_exact
from lpkit.methods.simplex.algorithm import WarmSimplex
from lpkit.methods.simplex.resolve.editable_solver import EditableSolver
from lpkit.methods.simplex.resolve.edits import Renumbering
from lpkit.numerics.jit import Ints
from lpkit.presolve.transforms import ModelTransforms
from lpkit.solver import report
from lpkit.solver.edit_arguments import (
    bounds_of,
    finite_values,
    for_chosen,
    for_new_lines,
    names_for,
    new_lines,
    position_in,
    positions_in,
)
from lpkit.solver.pipeline import solve_to_a_basis
from lpkit.solver.solution import Solution

STARTS = {"start", "primalin", "dualin", "basis"}
"""Given to a `Solver`, these options hold for its first solve only."""

FROM_SCRATCH = STARTS | {"presolver", "reductions", "dualize"}
"""Given to `solve`, these ask for something that the last basis would override."""

UNDECIDED = (Status.FAILED, Status.CONDITIONAL_OPTIMAL)
BEGAN_AFRESH = "The last basis led to no verdict, so the solve began afresh."
NO_COSTS = np.empty(0)


class Solver:
    """A model that you can edit and solve again. Each solve starts from the last basis.

    The solver works on its own copy of the problem, and takes the options of `solve`. Rows and
    columns are given by an index, a name, or a sequence of either, and a single number stands for
    all the values. pandas objects are paired by their labels. An edit that is refused raises
    `DataError`, and changes nothing.
    """

    def __init__(self, problem: Problem | Formulation, **options: Any) -> None:
        self._model = EditableProblem(replace(validated(as_problem(problem))))
        self._given = by_table_name(options)
        parse_options(self._given)
        self._simplex: EditableSolver | None = None
        self._values: dict[str, float] = {}  # of the last integer solution
        self._last_plan: tuple[dict[str, Any], WarmSimplex | None] | None = None
        self._is_solving = False

    @property
    def problem(self) -> Problem:
        """A copy of the model as it now stands."""
        return self._model.snapshot()[1]()

    def solve(self, **options: Any) -> Solution:
        """Solve the model as it now stands. The options hold for this solve only."""
        if self._is_solving:
            raise RuntimeError("the solver is already solving; solve a copy.copy of it instead")
        given = self._given | by_table_name(options, keeps_none=True) if options else self._given
        is_warm = self._simplex is not None and (
            not options or FROM_SCRATCH.isdisjoint(by_table_name(options))
        )
        try:
            self._is_solving = True
            algorithm = self._warm_algorithm(given) if is_warm else None
            if algorithm is None:
                return self._solve_afresh(given)
            solution = self._solve_warm(algorithm)
            if solution.status in UNDECIDED and not algorithm.options.textbook:
                solution = self._solve_afresh(given)
                solution.notes.insert(0, BEGAN_AFRESH)
                solution.recovery.insert(0, Recovery.FRESH_START)
            return solution
        finally:
            self._is_solving = False

    def set_costs(self, columns: Any, values: ArrayLike) -> None:
        """Change the objective coefficients of these variables."""
        table = self._model.columns
        positions = positions_in(table, columns)
        values = for_chosen(table, columns, positions, values, "the costs")
        table.numbers[COST][positions] = costs = finite_values(values, len(positions), "a cost")
        self._model.note("c", positions, values, costs)

    def set_bounds(self, columns: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of these variables."""
        self._set_bounds(self._model.columns, columns, lower, upper, ("lower", "upper"))

    def set_row_bounds(self, rows: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of these rows, which are their right-hand sides."""
        self._set_bounds(self._model.rows, rows, lower, upper, ("row_lower", "row_upper"))

    def set_coefficient(self, row: Any, column: Any, value: float) -> None:
        """Change one entry of the matrix. A value of zero removes it."""
        model = self._model
        i, j = position_in(model.rows, row), position_in(model.columns, column)
        values = finite_values(value, 1, "an entry of A").copy()
        model.put_entries((np.array([i], np.int32), np.array([j], np.int32), values), True)
        model.exact_input.pop(("A", i, j), None)
        model.note_entries(value, values, (i, j), 1)

    def add_columns(
        self,
        c: ArrayLike,
        A: Any,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        names: Any = None,
    ) -> None:
        """Add continuous variables at the end. `A` has a column for each, or is a single one."""
        model, table = self._model, self._model.columns
        if is_labelled(A) or is_labelled(c) or is_labelled(lower) or is_labelled(upper):
            A, names, c, lower, upper = for_new_lines(
                model.rows, A, names, c=c, lower=lower, upper=upper
            )
        count, columns, rows, values = new_lines(A, False, model.rows.count, table.count)
        numbers = (*bounds_of(lower, upper, count), finite_values(c, count, "c"))
        table.append(names_for(table, names, count), *numbers)
        model.put_entries((rows, columns, values), changes_basis=False)
        new = range(table.count - count, table.count)
        model.note_entries(A, values, (0, new.start), count)
        model.note("lower", new, lower, numbers[0])
        model.note("upper", new, upper, numbers[1])
        model.note("c", new, c, numbers[2])

    def add_rows(self, A: Any, lower: ArrayLike, upper: ArrayLike, names: Any = None) -> None:
        """Add constraints at the end. `A` has a row for each, or is a single one."""
        model, table = self._model, self._model.rows
        if is_labelled(A) or is_labelled(lower) or is_labelled(upper):
            A, names, lower, upper = for_new_lines(
                model.columns, A, names, lower=lower, upper=upper
            )
        count, rows, columns, values = new_lines(A, True, model.columns.count, table.count)
        bounds = bounds_of(lower, upper, count)
        table.append(names_for(table, names, count), *bounds, NO_COSTS)
        model.put_entries((rows, columns, values), changes_basis=True)
        new = range(table.count - count, table.count)
        model.note_entries(A, values, (new.start, 0), model.columns.count)
        model.note("row_lower", new, lower, bounds[0])
        model.note("row_upper", new, upper, bounds[1])

    def delete_columns(self, columns: Any) -> None:
        """Remove these variables. The later ones move up."""
        self._refuse_indicators(positions := positions_in(self._model.columns, columns))
        self._model.delete(self._model.columns, positions)

    def delete_rows(self, rows: Any) -> None:
        """Remove these constraints. The later ones move up."""
        self._model.delete(self._model.rows, positions_in(self._model.rows, rows))

    def __repr__(self) -> str:
        return f"<Solver of {self._model.rows.count} rows, {self._model.columns.count} variables>"

    def __getstate__(self) -> dict[str, Any]:
        """Any copy has a model of its own and the last basis, from which it makes new factors."""
        simplex = self._simplex and EditableSolver(
            self._simplex.basis_status, self._simplex.columns
        )
        own = {"_model": deepcopy(self._model), "_simplex": simplex}
        return vars(self) | own | {"_last_plan": None, "_is_solving": False}

    def _set_bounds(
        self, table: EditableLines, chosen: Any, lower: Any, upper: Any, labels: tuple[str, str]
    ) -> None:
        model, positions = self._model, positions_in(table, chosen)
        lower = for_chosen(table, chosen, positions, lower, "lower")
        upper = for_chosen(table, chosen, positions, upper, "upper")
        bounds = bounds_of(lower, upper, len(positions))
        if model.conditions.indicators and table is model.columns:
            self._refuse_indicators(positions[(bounds[0] < 0) | (bounds[1] > 1)])
        table.set_bounds(positions, *bounds)
        model.note(labels[0], positions, lower, bounds[0])
        model.note(labels[1], positions, upper, bounds[1])

    def _refuse_indicators(self, positions: Ints) -> None:
        model = self._model
        chosen = set(positions.tolist()) if model.conditions.indicators else ()
        for row, column, _ in model.conditions.indicators:
            if column in chosen:
                raise DataError(
                    f"{model.columns.names[column]!r} must stay a binary variable, since it is "
                    f"the indicator of {model.rows.names[row]!r}"
                )

    def _warm_algorithm(self, given: dict[str, Any]) -> WarmSimplex | None:
        """None where the options or the model need another algorithm than the simplex."""
        if self._last_plan is None or not is_same(self._last_plan[0], given):
            options = parse_options(given)
            is_named = given.get("algorithm") is not None and options.algorithm != "automatic"
            if options.algorithm == "automatic":
                options = parse_options(given | {"algorithm": None})
            is_simplex = options.algorithm in ("primal", "dual") and not (
                options.iis or options.lazy is not None
            )
            self._last_plan = given, WarmSimplex(options, is_named) if is_simplex else None
        algorithm = self._last_plan[1]
        is_integer = self._model.has_integers and not (algorithm and algorithm.options.relaxint)
        return None if is_integer or any(self._model.conditions) else algorithm

    def _solve_warm(self, algorithm: WarmSimplex) -> Solution:
        options, edited, simplex = algorithm.options, self._model, self._simplex
        assert simplex is not None
        report.check_destinations(options)
        monitor = Monitor(options, edited.rows.count)
        model, problem = edited.snapshot(options.objsense)
        report.open_log(monitor, problem, algorithm)
        sign = -1 if (options.objsense or edited.first.sense) == "max" else 1
        units = named_units(edited.columns.names, edited.rows.names, model.columns, sign)
        with monitor.catching_interrupts():
            transforms = ModelTransforms(model, units, options, monitor)
            result = transforms.settle_bounds()
            if result is None:
                self._simplex = None  # unless the solve comes to an end
                algorithm.solver, simplex.edits = simplex, self._take_edits()
                result = algorithm.solve(transforms)
                self._simplex = simplex
            if options.exact:
                result = made_exact(problem(), result, transforms)
        return report.concluded(problem, sign, transforms, result, algorithm)

    def _solve_afresh(self, given: dict[str, Any]) -> Solution:
        problem, options = self.problem, parse_options(given)
        if is_discrete(problem) and not options.relaxint and STARTS.isdisjoint(given):
            known = {name: self._values[name] for name in problem.var_names if name in self._values}
            if known and not options.textbook:
                options = replace(options, start=known, basis="warmstart")
        self._simplex = None
        self._take_edits()  # now, since those of a callback belong to the next solve
        solution, basis_status = solve_to_a_basis(problem, options)
        self._given = {name: value for name, value in self._given.items() if name not in STARTS}
        if basis_status is not None:
            self._simplex = EditableSolver(basis_status, len(problem.c))
        if solution.tree is not None and np.isfinite(solution.x).all():
            self._values = dict(zip(problem.var_names, solution.x.tolist(), strict=True))
        return solution

    def _take_edits(self) -> Renumbering | None:
        model = self._model
        if not model.is_edited:
            return None
        origins = model.columns.take_origin(), model.rows.take_origin()
        edits = Renumbering(*origins, model.has_deletions, not model.changes_basis)
        model.is_edited = model.has_deletions = model.changes_basis = False
        return edits


def by_table_name(options: dict[str, Any], keeps_none: bool = False) -> dict[str, Any]:
    """So that an option of `solve` overrides the solver's under any of its names."""
    named = {option_name(spelling): value for spelling, value in options.items()}
    if len(named) < len(options):
        raise OptionError("an option is given twice, under two of its names")
    return {name: value for name, value in named.items() if keeps_none or value is not None}


def is_same(first: dict[str, Any], second: dict[str, Any]) -> bool:
    return first is second or (
        first.keys() == second.keys()
        and all(
            value is second[name] or (type(value) in (str, int, float) and value == second[name])
            for name, value in first.items()
        )
    )
