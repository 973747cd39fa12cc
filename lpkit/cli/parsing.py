"""Reads a command line into a subcommand and its arguments, or says what is wrong with it."""

import argparse
import difflib
import os
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

from lpkit import __version__
from lpkit.base.errors import OptionError
from lpkit.cli import compare, constraints, files, grade, lessons, plot, precompile, solve, steps
from lpkit.cli.flags import flag, join_values, option_behind


class Command(NamedTuple):
    declare: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], int]
    help: str | None


COMMANDS = {
    "solve": Command(solve.declare, solve.run, solve.__doc__),
    "steps": Command(steps.declare, steps.run, steps.__doc__),
    "lessons": Command(lessons.declare, lessons.run, lessons.run.__doc__),
    "grade": Command(grade.declare, grade.run, grade.__doc__),
    "compare": Command(compare.declare, compare.run, compare.__doc__),
    "constraints": Command(constraints.declare, constraints.run, constraints.__doc__),
    "data": Command(files.declare_data, files.run_data, files.run_data.__doc__),
    "example": Command(files.declare_example, files.run_example, files.run_example.__doc__),
    "plot": Command(plot.declare, plot.run, plot.__doc__),
    "convert": Command(files.declare_convert, files.run_convert, files.run_convert.__doc__),
    "compile": Command(precompile.declare, precompile.run, precompile.__doc__),
}
LISTS = {"compare": "models", "plot": "logs", "example": "names"}
"""The argument that takes any number of names."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message}; see {self.prog} --help")

    def flags(self) -> list[str]:
        return [spelling for action in self._actions for spelling in action.option_strings]


def parse(argv: Sequence[str]) -> tuple[str, argparse.Namespace]:
    if not argv or argv[0] not in COMMANDS:
        answer_without_command(argv[0] if argv else "")
    command, *words = argv
    declare, _, description = COMMANDS[command]
    parser = Parser(prog=f"lpkit {command}", description=description, allow_abbrev=False)
    declare(parser)
    if "" in words:  # as a shell variable that is not set leaves it
        parser.error(f"the argument after {argv[words.index('')]} is empty")
    arguments, extra = parser.parse_known_args(join_values(words, parser.flags()))
    for word in extra:
        if word.startswith("-") and word.strip("-"):
            parser.error(unknown_flag(word.partition("=")[0], parser))
    if extra and command not in LISTS:
        parser.error(f"unexpected {' '.join(extra)}")
    if extra:  # argparse takes only the first unbroken list of names
        getattr(arguments, LISTS[command]).extend(word for word in extra if word != "--")
    return command, arguments


def answer_without_command(word: str) -> NoReturn:
    """Print the help or the version and exit, or else refuse the word."""
    parser = Parser(prog="lpkit", description="Solve linear programs and compare the ways to.")
    parser.epilog = "Each command has its own --help. To begin: lpkit solve model.mps"
    parser.add_argument("--version", action="version", version=f"lpkit {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.help)
    if word in parser.flags():
        parser.parse_args([word])
    if os.path.isfile(word):
        parser.error(f"a command comes first, as in lpkit solve {word}")
    if not word or word.startswith("-"):
        parser.error(f"a command comes first: {', '.join(COMMANDS)}")
    parser.error(f"unknown command {word}{suggestion(word.lower(), list(COMMANDS))}")


def unknown_flag(word: str, parser: Parser) -> str:
    spelling = flag(word.lstrip("-").lower())
    if option_behind(spelling) and spelling not in parser.flags():
        return f"{word} is not for this command"
    return f"unknown flag {word}{suggestion(spelling, parser.flags())}"


def suggestion(word: str, known: list[str]) -> str:
    """What the word begins, or else what it is near to."""
    begun = [name for name in known if name.startswith(word)]
    close = begun or difflib.get_close_matches(word, known, n=1, cutoff=0.75)
    return f" (did you mean {' or '.join(close)}?)" if close else ""
