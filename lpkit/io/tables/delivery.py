"""Print and write what the options ask for."""

import os
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path

from lpkit.base.errors import DataWarning, OptionError
from lpkit.base.files import names_a_folder, write_whole
from lpkit.core.options import Options
from lpkit.core.result import Result
from lpkit.core.status import Status
from lpkit.io.formats.table import require_writable_format, write_table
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
    if options.save_only_if_optimal and solution.status not in OPTIMA:
        # A file from an earlier solve stays, and must not be taken for this one's.
        message = f"no data set was written, because the status is {solution.status}"
        warnings.warn(message, DataWarning, stacklevel=1)
        return
    wanted = ((options.primalout, primal_columns), (options.dualout, dual_columns))
    try:
        with ExitStack() as drafts:
            for path, columns_of in wanted:
                if path is not None:
                    columns = columns_of(solution)
                    rows = zip(*columns.values(), strict=True)
                    write_table(drafts.enter_context(write_whole(path)), columns, rows)
    except OSError as error:
        error.solution = solution  # type: ignore[attr-defined]
        error.add_note("The solve itself ended; its result is this error's attribute `solution`.")
        raise


def check_destinations(options: Options) -> None:
    """Find out before the solve, and not after it."""
    paths = [path for path in (options.primalout, options.dualout) if path is not None]
    if options.save_only_if_optimal and not paths:
        raise OptionError("save_only_if_optimal needs primalout or dualout")
    for path in paths:
        require_writable_format(path)
        require_writable(path)
    if len(paths) == 2 and is_same_file(*paths):
        raise OptionError(f"primalout and dualout are the same file, {paths[0]}")


def is_same_file(first: str, second: str) -> bool:
    return os.path.realpath(first) == os.path.realpath(second) and not is_stream(first)


def is_stream(path: str) -> bool:
    return Path(path).is_char_device() or Path(path).is_fifo()


def require_writable(path: str) -> None:
    target = Path(os.path.realpath(path))
    try:
        if names_a_folder(path):
            raise OptionError(f"cannot write to {path}: it is a folder")
        if not is_stream(path):
            tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise OptionError(f"cannot write to {path}: {error.strerror}") from None
