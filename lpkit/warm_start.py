"""From what the user offers as a start to the places of this problem's variables."""

import os
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from lpkit.basis import Basis
from lpkit.errors import OptionError
from lpkit.jit import Bytes
from lpkit.linalg.matrix import SparseMatrix
from lpkit.linalg.rank import independent_columns
from lpkit.model import AT_LOWER, AT_UPPER, BASIC, FREE, Model
from lpkit.monitor import Monitor
from lpkit.options import Options
from lpkit.problem import Problem
from lpkit.solution import Solution

PLACES = {"B": BASIC, "L": AT_LOWER, "U": AT_UPPER, "F": FREE}
UNKNOWN = 255


def offered_basis(options: Options) -> Basis | None:
    start = options.start
    if options.primalin is not None:
        if options.dualin is None:
            raise OptionError("for a linear program, primalin needs dualin")
        from lpkit.formats import read_statuses

        return Basis(
            read_statuses(options.primalin, "_VAR_"), read_statuses(options.dualin, "_ROW_")
        )
    if isinstance(start, str | os.PathLike):
        from lpkit.formats import read_basis

        return read_basis(start)
    if start is None or isinstance(start, Basis):
        return start
    if isinstance(start, Solution):
        return start.basis()
    raise OptionError(f"start must be a Solution, a Basis or a basis file, not {start!r:.60}")


def starting_places(
    basis: Basis, problem: Problem, model: Model, options: Options, monitor: Monitor
) -> Bytes | None:
    """The places by name, or None if the offer is of no use."""
    if options.iis or options.algorithm not in ("primal", "dual", "concurrent"):
        drop_start(monitor, "only a plain simplex solve can use one")
        return None
    given = np.concatenate(
        [
            places_by_name(basis.var_status, problem.var_names),
            places_by_name(basis.row_status, problem.row_names),
        ]
    )
    is_known = given != UNKNOWN
    if not is_known.any() and (basis.var_status or basis.row_status):
        drop_start(monitor, "it has no status B, L, U or F for any name in this model")
        return None
    new = np.full(len(given), BASIC, np.uint8)
    new[: model.columns] = AT_LOWER  # as basis files have it; the simplex mends a missing bound
    return np.where(is_known, given, new)


def places_by_name(letters: dict[str, str], names: Sequence[str]) -> Bytes:
    return np.array([PLACES.get(letters.get(name, ""), UNKNOWN) for name in names], np.uint8)


def drop_start(monitor: Monitor, reason: str) -> None:
    monitor.warm_start = "dropped"
    monitor.note(f"The starting basis was dropped: {reason}.")


def completed_start(places: Bytes, model: Model, monitor: Monitor) -> Bytes:
    completed = completed_basis(model.matrix, places)
    left = np.count_nonzero((places == BASIC) & (completed != BASIC))
    added = np.count_nonzero((places != BASIC) & (completed == BASIC))
    monitor.warm_start = "repaired" if left or added else "used"
    if left or added:
        monitor.note(
            f"The starting basis was repaired: {left} variables left, {added} slacks joined."
        )
    else:
        monitor.say("The starting basis is used.")
    return completed


def completed_basis(matrix: SparseMatrix, places: Bytes) -> Bytes:
    """Keep as many of the basic variables as are independent, and cover the other rows by
    slacks."""
    basic = np.flatnonzero(places == BASIC)
    columns = sparse.hstack([matrix.to_scipy(), sparse.eye_array(matrix.rows)], "csc")[:, basic]
    found = independent_columns(columns)
    if found is None:
        raise MemoryError("the factors of the starting basis are too large")
    is_independent, is_covered = found
    completed = places.copy()
    completed[basic[~is_independent]] = AT_LOWER
    completed[matrix.columns :][~is_covered] = BASIC
    return completed
