"""Change a model's format."""

import argparse
import warnings

from lpkit.base.errors import DataWarning
from lpkit.base.files import is_stream
from lpkit.io.destinations import check_outputs
from lpkit.io.formats import read, write
from lpkit.io.formats.table import format_suffix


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
    source, target = arguments.source, arguments.target
    check_outputs({"OUT": target}, [("the model", source)])
    write(read(source), target)
    if format_suffix(target) not in (".mps", ".lp", ".csv") and not is_stream(target):
        message = f"{target} was written as MPS, since its name ends in neither .lp nor .csv"
        warnings.warn(message, DataWarning, stacklevel=1)
    return 0
