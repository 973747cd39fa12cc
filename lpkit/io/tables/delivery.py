"""Print and write what the options ask for."""

import os
import warnings
from contextlib import ExitStack
from typing import Any

import numpy as np

from lpkit.base.errors import DataError, DataWarning, OptionError
from lpkit.base.files import is_stream, write_whole
from lpkit.core.options import Options
from lpkit.core.result import Result
from lpkit.core.status import Status
from lpkit.io.destinations import check_outputs, is_same_file
from lpkit.io.formats.csv_file import write_csv
from lpkit.io.formats.source import Source
from lpkit.io.formats.table import read_table, require_writable_format
from lpkit.io.tables.conflict import has_conflict
from lpkit.io.tables.data_sets import dual_columns, primal_columns
from lpkit.io.tables.summaries import summary_text

OPTIMA = (Status.OPTIMAL, Status.OPTIMAL_AGAP, Status.OPTIMAL_RGAP)


def deliver(solution: Result, options: Options) -> None:
    try:
        if options.printlevel:
            print(summary_text(solution, options.printlevel))
    finally:  # the files outlive a closed pipe
        write_data_sets(solution, options)


def write_data_sets(solution: Result, options: Options) -> None:
    """Neither replaces an old file until both are complete: a start needs a matching pair."""
    if reason := why_not_written(solution, options):
        # A file from an earlier solve stays, and must not be taken for this one's.
        warnings.warn(f"no data set was written, because {reason}", DataWarning, stacklevel=1)
        return
    # The stack closes them from the last to the first, which is their order in a shared stream.
    wanted = ((options.dualout, dual_columns), (options.primalout, primal_columns))
    try:
        with ExitStack() as drafts:
            for path, columns_of in wanted:
                if path is not None:
                    columns = columns_of(solution)
                    rows = zip(*columns.values(), strict=True)
                    write_csv(drafts.enter_context(write_whole(path)), columns, rows)
    except OSError as error:
        error.solution = solution  # type: ignore[attr-defined]
        error.add_note("The solve itself ended; its result is this error's attribute `solution`.")
        raise


def why_not_written(solution: Result, options: Options) -> str | None:
    if options.save_only_if_optimal and solution.status not in OPTIMA:
        return f"the status is {solution.status}"
    is_blank = has_conflict(solution) or (len(solution.x) > 0 and np.isnan(solution.x).all())
    for path, start, column in (
        (options.primalout, options.primalin, "_VALUE_"),
        (options.dualout, options.dualin, "_ACTIVITY_"),
    ):
        if path is not None and is_blank and holds_values(path, column):
            return f"the solve ended {solution.status} with no values to replace those in {path}"
        if path is not None and spoils_start(solution, path, start):
            return f"the solve ended {solution.status} with no better start than that in {path}"
    return None


def holds_values(path: str, column: str) -> bool:
    """Any content counts, but for a table that has this column and nothing in it."""
    if is_stream(path) or not os.path.isfile(path) or not os.path.getsize(path):
        return False
    try:
        return len(read_table(path, [column], Source(path)).lines) > 0
    except DataError:
        return True


def spoils_start(solution: Result, path: str, start: Any) -> bool:
    """Whether `path` is the start of a linear program that neither was solved nor got any further
    from it. After a limit, the basis that was reached lets the next solve go on."""
    if not isinstance(start, str | os.PathLike) or not is_same_file(path, start):
        return False
    has_basis = set(solution.var_status) <= set("BLUFA") and solution.warm_start != "dropped"
    return solution.tree is None and solution.status not in OPTIMA and not has_basis


def check_destinations(options: Options) -> None:
    """Find out before the solve, and not after it."""
    paths = [path for path in (options.primalout, options.dualout) if path is not None]
    if options.save_only_if_optimal and not paths:
        raise OptionError("save_only_if_optimal needs primalout or dualout")
    for path in paths:
        require_writable_format(path)
    starts = [(name, getattr(options, name)) for name in ("primalin", "dualin", "start")]
    outputs = {"primalout": options.primalout, "dualout": options.dualout}
    check_outputs(outputs, [("the blocks", options.blocks), *starts])
