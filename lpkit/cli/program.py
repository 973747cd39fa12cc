"""Picks the subcommand, and turns whatever stops it into one message and an exit status."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from lpkit import __version__
from lpkit.cli import compare, constraints, convert, data, plot, precompile, solve, steps
from lpkit.cli.flags import join_values
from lpkit.errors import DataError, DataWarning, OptionError
from lpkit.options import option_name

COMMANDS = {
    "solve": solve,
    "steps": steps,
    "compare": compare,
    "constraints": constraints,
    "data": data,
    "plot": plot,
    "convert": convert,
    "compile": precompile,
}
FAILURE, BAD_INPUT = 1, 2


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message}; see {self.prog} --help")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may not fit the locale
    try:
        return run(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        # Python flushes once more on exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILURE
    except KeyboardInterrupt:
        return stop("interrupted", FAILURE)
    except MemoryError:
        return stop("out of memory", FAILURE)
    except (DataError, OptionError) as error:
        return stop(str(error), BAD_INPUT)
    except OSError as error:
        if error.filename is None:
            return stop(str(error), FAILURE)
        return stop(f"{error.filename}: {error.strerror}", BAD_INPUT)


def run(argv: Sequence[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = show_warning
            arguments = parse(argv)
            return int(COMMANDS[arguments.command].run(arguments))
    finally:
        sys.stdout.flush()  # a closed pipe shows here, while it can still be handled


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = Parser(prog="lpkit", description="Solve linear programs and compare the ways to.")
    parser.add_argument("--version", action="version", version=f"lpkit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        summary = module.__doc__
        module.declare(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    arguments, extra = parser.parse_known_args(join_values(argv))
    if extra and extra[0].startswith("--") and arguments.command not in ("data", "plot", "convert"):
        option_name(extra[0][2:].partition("=")[0].replace("-", "_"))  # suggests the nearest
    listed = {"compare": "models", "plot": "logs"}.get(arguments.command, "")
    if extra and (not listed or any(word[:1] == "-" for word in extra)):
        parser.error(f"unexpected {' '.join(extra)}")
    if extra:  # argparse takes only the first unbroken list of names
        getattr(arguments, listed).extend(extra)
    return arguments


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"lpkit: warning: {message}", file=sys.stderr)


def stop(message: str, status: int) -> int:
    print(f"lpkit: {message}", file=sys.stderr)
    return status
