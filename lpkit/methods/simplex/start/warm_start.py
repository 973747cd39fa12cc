"""From what the user offers as a start to the basis statuses of this problem's variables."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from lpkit.base.errors import OptionError
from lpkit.base.words import counted
from lpkit.core.basis import Basis
from lpkit.core.lp_data import AT_LOWER, AT_UPPER, BASIC, FREE, LpData, slack_basis
from lpkit.core.monitor import Monitor, Stopped
from lpkit.core.options import Options
from lpkit.core.problem import Problem
from lpkit.core.result import Result
from lpkit.io.formats import read_basis, read_statuses
from lpkit.io.formats.names import spelled_like
from lpkit.io.formats.statuses import LETTERS
from lpkit.numerics.jit import Bytes
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.rank import independent_columns
from lpkit.presolve.transforms import ModelTransforms

STATUS_OF_LETTER = {"B": BASIC, "L": AT_LOWER, "U": AT_UPPER, "F": FREE}
UNKNOWN = 255


def offered_basis(options: Options) -> Basis | None:
    start = options.start
    if options.primalin is not None:
        if options.dualin is None:
            raise OptionError("for a linear program, primalin needs dualin")
        return Basis(
            read_statuses(options.primalin, "_VAR_"), read_statuses(options.dualin, "_ROW_")
        )
    if isinstance(start, str | os.PathLike):
        return read_basis(start)
    if start is None:
        return None
    if isinstance(start, Basis):
        return Basis(
            checked(start.var_status, "var_status"), checked(start.row_status, "row_status")
        )
    if isinstance(start, Result):
        return start.basis()
    raise OptionError(
        f"start must be a Solution, a Basis or a basis file, not a {type(start).__name__}; "
        "data sets go to primalin and dualin"
    )


def checked(given: Any, part: str) -> dict[str, str]:
    """The letters of a `Basis` that was made by hand, in capitals."""
    if not hasattr(given, "items"):
        kind = type(given).__name__
        raise OptionError(f"a Basis's {part} must give a letter for each name, not be a {kind}")
    letters = {name: str(letter).upper() for name, letter in given.items()}
    for name, letter in letters.items():
        if letter and letter not in LETTERS:
            raise OptionError(f"the start gives {name} the status {letter}, not B, L, U, F or A")
    return letters


def starting_basis(
    basis: Basis, problem: Problem, model: LpData, options: Options, monitor: Monitor
) -> Bytes | None:
    """The basis statuses by name, or None if the offer is of no use."""
    if options.iis or options.algorithm not in ("primal", "dual", "concurrent"):
        drop_start(monitor, "only a plain simplex solve can use one")
        return None
    basis = Basis(
        spelled_like(problem.var_names, basis.var_status),
        spelled_like(problem.row_names, basis.row_status),
    )
    given = np.concatenate(
        [
            basis_by_name(basis.var_status, problem.var_names),
            basis_by_name(basis.row_status, problem.row_names),
        ]
    )
    is_known = given != UNKNOWN
    # A basis file without lines stands for the slack basis; empty data sets stand for nothing.
    is_slack_basis = not (basis.var_status or basis.row_status) and options.primalin is None
    if len(given) and not is_known.any() and not is_slack_basis:
        drop_start(monitor, "it has no status B, L, U or F for any name in this model")
        return None
    note_strangers(basis, problem, monitor)
    new = np.full(len(given), BASIC, np.uint8)
    new[: model.columns] = AT_LOWER  # as basis files have it; the simplex mends a missing bound
    return np.where(is_known, given, new)


def basis_by_name(letters: dict[str, str], names: Sequence[str]) -> Bytes:
    found = (letters.get(name, "") for name in names)
    return np.array([STATUS_OF_LETTER.get(letter, UNKNOWN) for letter in found], np.uint8)


def note_strangers(basis: Basis, problem: Problem, monitor: Monitor) -> None:
    """They may have been deleted from the model, or be misspelled."""
    parts = ((basis.var_status, problem.var_names), (basis.row_status, problem.row_names))
    strangers = []
    for letters, names in parts:
        known = set(names)
        strangers += [name for name in letters if name not in known]
    if strangers:
        monitor.note(
            f"The model lacks {len(strangers)} of the starting basis's names, "
            f"such as {strangers[0]!r}."
        )


def drop_start(monitor: Monitor, reason: str) -> None:
    monitor.warm_start = "dropped"
    monitor.note(f"The starting basis was dropped: {reason}.")


def completed_start(transforms: ModelTransforms) -> Bytes | None:
    """The warm start, if there is one, as a basis of `transforms.model`."""
    basis_status, model, monitor = transforms.start, transforms.model, transforms.monitor
    if basis_status is None:
        return None
    try:
        completed = completed_basis(model.matrix, basis_status, monitor.stop_if_due)
    except Stopped:
        drop_start(monitor, "a limit was reached while it was factorized")
        return slack_basis(model)
    left = np.count_nonzero((basis_status == BASIC) & (completed != BASIC))
    added = np.count_nonzero((basis_status != BASIC) & (completed == BASIC))
    monitor.warm_start = "repaired" if left or added else "used"
    if left or added:
        monitor.note(
            f"The starting basis was repaired: {counted(int(left), 'variable')} left, "
            f"{counted(int(added), 'slack')} joined."
        )
    else:
        monitor.say("The starting basis is used.")
    return completed


def completed_basis(
    matrix: SparseMatrix, basis_status: Bytes, stop_if_due: Callable[[], object] = bool
) -> Bytes:
    """Keep as many of the basic variables as are independent, and cover the other rows by
    slacks."""
    basic = np.flatnonzero(basis_status == BASIC)
    columns = sparse.hstack([matrix.to_scipy(), sparse.eye_array(matrix.rows)], "csc")[:, basic]
    found = independent_columns(columns, stop_if_due=stop_if_due)
    if found is None:
        raise MemoryError("the factors of the starting basis are too large")
    is_independent, is_covered = found
    completed = basis_status.copy()
    completed[basic[~is_independent]] = AT_LOWER
    completed[matrix.columns :][~is_covered] = BASIC
    return completed
