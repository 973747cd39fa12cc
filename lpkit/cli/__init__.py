"""The `lpkit` command. `main` runs a subcommand, and turns whatever stops it into one message and
an exit status. Each subcommand imports its heavy libraries only when it runs.

May import: base, numerics, core, typeset, io, constraints, analysis, plots, solver, classroom,
study.
"""

import contextlib
import errno
import io
import os
import sys
import traceback
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from lpkit.base.errors import DataError, DataWarning, OptionError
from lpkit.base.files import errors_naming

FAILURE, BAD_INPUT = 1, 2
DISK_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
STANDARD_OUTPUT = "standard output"


class NamedOutput:
    """Standard output, whose errors say so."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        with errors_naming(STANDARD_OUTPUT):
            return self.stream.write(text)

    def writelines(self, lines: Iterable[str]) -> None:
        with errors_naming(STANDARD_OUTPUT):
            self.stream.writelines(lines)

    def flush(self) -> None:
        with errors_naming(STANDARD_OUTPUT):
            self.stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    prepare_streams()
    try:
        with contextlib.redirect_stdout(NamedOutput(sys.stdout)):
            return run(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        discard_output()
        return FAILURE
    except KeyboardInterrupt:
        return stop("interrupted", FAILURE)
    except MemoryError:
        return stop("out of memory", FAILURE)
    except (DataError, OptionError) as error:
        return stop(str(error), BAD_INPUT)
    except OSError as error:
        if error.filename is None:
            return stop(error.strerror or str(error), FAILURE)
        if error.filename == STANDARD_OUTPUT:
            discard_output()
        status = FAILURE if error.errno in DISK_FAILURES else BAD_INPUT
        return stop(f"{error.filename}: {error.strerror}", status)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return stop(describe_fault(error), FAILURE)


def discard_output() -> None:
    """Python flushes once more on exit, and would complain again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # the caller has closed it
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may not fit the locale


def run(argv: Sequence[str]) -> int:
    from lpkit.cli.parsing import COMMANDS, parse  # Numba takes a second, in which Ctrl-C may come

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = show_warning
            command, arguments = parse(argv)
            return COMMANDS[command].run(arguments)
    finally:
        sys.stdout.flush()  # a closed pipe shows here, while it can still be handled


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"lpkit: warning: {message}", file=sys.stderr)


def stop(message: str, status: int) -> int:
    print(f"lpkit: {message}", file=sys.stderr)
    return status


def describe_fault(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    cause = traceback.format_exception_only(error)[0].splitlines()[0]
    return (
        f"internal error at {place.filename}, line {place.lineno}: {cause} "
        "(python -X dev -m lpkit shows the traceback)"
    )
