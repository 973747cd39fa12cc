"""The small subcommands that only put files on disk: convert, data and example."""

import argparse
import warnings
from pathlib import Path

from lpkit.base.errors import DataWarning, OptionError
from lpkit.base.files import is_stream, write_whole
from lpkit.io.destinations import check_outputs
from lpkit.io.examples import example_file, example_names
from lpkit.io.formats import read, write
from lpkit.io.formats.table import format_suffix


def declare_convert(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="IN", help="An MPS or LP file, or a data set as CSV, .sas7bdat or .xpt."
    )
    parser.add_argument(
        "target",
        metavar="OUT",
        help="LP for .lp, the data set for .csv, else MPS. A further .gz, .bz2 or .xz compresses.",
    )


def run_convert(arguments: argparse.Namespace) -> int:
    """Change a model's format."""
    source, target = arguments.source, arguments.target
    check_outputs({"OUT": target}, [("the model", source)])
    write(read(source), target)
    if format_suffix(target) not in (".mps", ".lp", ".csv") and not is_stream(target):
        message = f"{target} was written as MPS, since its name ends in neither .lp nor .csv"
        warnings.warn(message, DataWarning, stacklevel=1)
    return 0


def declare_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "collections",
        nargs="+",
        type=str.lower,
        metavar="COLLECTION",
        help="netlib, infeasible, kennington, hard, modern, miplib3, miplib3-medium or miplib2017.",
    )


def run_data(arguments: argparse.Namespace) -> int:
    """Download a collection, or verify the copy on disk."""
    from lpkit.study.collections import catalog, data
    from lpkit.study.collections.models import COLLECTIONS
    from lpkit.study.running.progress import Reporter

    for name in arguments.collections:
        if name not in COLLECTIONS:
            raise OptionError(f"unknown collection {name}; there are {', '.join(COLLECTIONS)}")
    for name in arguments.collections:
        if name == "builtin":
            print("builtin: generated when it is used; there is nothing to download.")
            continue
        paths = data.fetch(catalog.members(name), Reporter())
        folders = " and ".join(dict.fromkeys(str(path.parent) for path in paths))
        print(f"{name}: {len(paths)} models verified in {folders}")
        print(f"Credit: {catalog.CREDITS[name]}.")
    return 0


def declare_example(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="Such as diet or oil. Without any, all are listed."
    )


def run_example(arguments: argparse.Namespace) -> int:
    """Copy example models into the current folder, or list them."""
    contents = {Path(file.name): file.read_bytes() for file in map(example_file, arguments.names)}
    for path, content in contents.items():
        if path.exists() and path.read_bytes() != content:
            raise OptionError(f"{path} exists and differs from the example; move it away first")
    for path, content in contents.items():
        with write_whole(path) as draft:
            draft.write_bytes(content)
    print(*(contents or example_names()), sep="\n")
    return 0
