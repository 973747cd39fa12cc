"""Download a collection, or verify the copy on disk."""

import argparse

from lpkit.base.errors import OptionError


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "collections",
        nargs="+",
        type=str.lower,
        metavar="COLLECTION",
        help="netlib, infeasible, kennington, hard, miplib3 or miplib3-medium.",
    )


def run(arguments: argparse.Namespace) -> int:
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
