"""How a book opens a problem: its first basis, and the method that suits that basis."""

import os
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from lpkit.base.errors import OptionError
from lpkit.base.words import counted, listed
from lpkit.classroom.stepping.basis_state import BasisState
from lpkit.classroom.stepping.legality import IllegalPivot, variable_named
from lpkit.classroom.stepping.session import Session
from lpkit.classroom.tableau.numbers import Tableau
from lpkit.core.basis import Basis
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, MAY_FALL, MAY_RISE
from lpkit.core.options import Options, parse_options
from lpkit.core.problem import Problem, sign_of
from lpkit.methods.simplex.algorithm import SimplexAlgorithm
from lpkit.methods.simplex.start.warm_start import offered_basis
from lpkit.numerics.jit import Bytes, Ints
from lpkit.numerics.linalg.rank import independent_columns


def first_state(problem: Problem, start: Basis | None = None) -> BasisState:
    """What the primal simplex sees at `start`, or else at the slack basis."""
    options = parse_options({"textbook": True, "algorithm": "primal"})
    return Session(problem, SimplexAlgorithm(options), start, {}).next_step().state


def basis_of(problem: Problem, basis_status: Bytes) -> Basis:
    letters = [{BASIC: "B", AT_UPPER: "U"}.get(status, "L") for status in basis_status.tolist()]
    return Basis(
        dict(zip(problem.var_names, letters, strict=False)),
        dict(zip(problem.row_names, letters[len(problem.c) :], strict=True)),
    )


def basis_with(problem: Problem, basic: Ints) -> Basis | None:
    """The other variables rest as in the slack basis, for which None stands."""
    if (basic >= len(problem.c)).all():
        return None
    basis_status = first_state(problem).basis_status
    basis_status[len(problem.c) :] = AT_LOWER
    basis_status[basic] = BASIC
    return basis_of(problem, basis_status)


def first_basis(
    problem: Problem, options: Options, has_phase_one: bool
) -> tuple[Basis | None, Ints | None]:
    """The start for the solver, and its basic variables by row where their order is known."""
    if has_phase_one and (options.start is not None or options.primalin is not None):
        raise OptionError("phase_one makes its own first basis, and takes no start")
    if isinstance(options.start, str) and not os.path.exists(options.start):
        names = options.start.replace(",", " ").split()
        if "," in options.start or {*names} & {*problem.var_names, *problem.row_names}:
            raise OptionError(
                f"there is no basis file {options.start!r}; to name the basic variables, give a "
                f"list: start={names}"
            )
    if isinstance(options.start, list | tuple):
        basic = named_variables(problem, options.start)
    elif (offered := offered_basis(options)) is not None:
        return offered, None
    else:
        basic = identity_columns(problem, must_be_feasible=has_phase_one)
    return basis_with(problem, basic), basic


def identity_columns(problem: Problem, must_be_feasible: bool) -> Ints:
    """By row: its slack or, in an equation, a variable that the model has in the place of one.

    That is a column of the identity, or minus one if it has no cost, as a surplus has none. Of
    several, a feasible one is preferred, then one without a cost, and then the last.
    """
    basic = len(problem.c) + np.arange(len(problem.row_lower), dtype=np.int32)
    is_equation = problem.row_lower == problem.row_upper
    if not is_equation.any():
        return basic
    matrix, x = sparse.csc_array(problem.A, copy=True), first_state(problem).x
    matrix.eliminate_zeros()
    shortfall, offers = problem.row_lower - matrix @ x, []
    for j in np.flatnonzero((np.diff(matrix.indptr) == 1) & (problem.lower < problem.upper)):
        row, entry = matrix.indices[matrix.indptr[j]], matrix.data[matrix.indptr[j]]
        is_free_of_cost = problem.c[j] == 0
        if is_equation[row] and (entry == 1 or (entry == -1 and is_free_of_cost)):
            is_feasible = problem.lower[j] <= x[j] + entry * shortfall[row] <= problem.upper[j]
            if is_feasible or not must_be_feasible:
                offers.append((is_feasible, is_free_of_cost, j, row))
    for *_, j, row in sorted(offers):
        basic[row] = j
    return basic


def named_variables(problem: Problem, names: Sequence[str]) -> Ints:
    """Their numbers, if they form a basis."""
    tableau, rows = Tableau(problem, first_state(problem)), len(problem.row_lower)
    try:
        basic = np.array([variable_named(tableau, name) for name in names], np.int32)
    except IllegalPivot as refusal:
        raise OptionError(f"start: {refusal}") from None
    for j in np.flatnonzero(np.bincount(basic) > 1).tolist():
        raise OptionError(f"start names {tableau.name_of(j)!r} twice")
    if len(basic) != rows:
        raise OptionError(
            f"start names {counted(len(basic), 'variable')}, but a basis has one for each row, "
            f"and the model has {counted(rows, 'row')}"
        )
    columns = sparse.hstack([problem.A, sparse.eye_array(rows)], "csc")[:, basic]
    if (found := independent_columns(columns)) is None:
        raise MemoryError("the factors of the starting basis are too large")
    if dependent := [repr(tableau.name_of(j)) for j in basic[~found[0]].tolist()]:
        raise OptionError(
            f"start is not a basis: the other columns combine to that of {listed(dependent)}"
        )
    return basic


def suitable_algorithm(problem: Problem, start: Basis | None, options: Options) -> str:
    """A course begins with the primal simplex, so that is taken unless only the dual simplex can
    do without a phase I."""
    state = first_state(problem, start)
    if not state.is_violated.any():
        return "primal"
    tableau = Tableau(problem, state)
    slope = sign_of(problem) * tableau.reduced_cost
    may_rise, may_fall = (tableau.basis_status & way != 0 for way in (MAY_RISE, MAY_FALL))
    improves = (may_rise & (slope < -options.opttol)) | (may_fall & (slope > options.opttol))
    return "primal" if improves.any() else "dual"
