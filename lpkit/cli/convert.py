"""Change a model's format."""

import argparse

from lpkit.formats import read, write


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="IN", help="An MPS or LP file, or a data set as CSV, .sas7bdat or .xpt."
    )
    parser.add_argument(
        "target",
        metavar="OUT",
        help="LP for .lp, the data set for .csv, else MPS. A further .gz, .bz2 or .xz compresses.",
    )


def run(arguments: argparse.Namespace) -> int:
    write(read(arguments.source), arguments.target)
    return 0
