"""Run strategies side by side, and rank them."""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from lpkit.cli.flags import declare_options, given_options
from lpkit.errors import OptionError

if TYPE_CHECKING:
    from lpkit.study import Study

FALLBACK = (
    "Netlib is not available: {cause}.\n"
    "Comparing on the builtin collection instead. Its models are generated; they are not Netlib."
)


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [MODELS ...] [--out DIR] [solver options]"
    parser.epilog = "A solver option takes a list (--pricing full,devex); every combination is run."
    parser.add_argument(
        "models",
        nargs="*",
        metavar="MODELS",
        help="Collections (netlib, infeasible, kennington, miplib3, builtin), their members "
        "(netlib/afiro), files or folders. Default: netlib, or builtin where it cannot be had.",
    )
    parser.add_argument(
        "--out", type=Path, default="results", metavar="DIR", help="Default: %(default)s."
    )
    declare_options(
        parser, {"algorithm": "primal,dual", "pricing": "all but bland", "maxtime": "10"}
    )


def run(arguments: argparse.Namespace) -> int:
    from lpkit.study import compare
    from lpkit.study.report import disagreements

    require_writable(arguments.out)
    options = given_options(arguments)
    if arguments.models:
        study = compare(arguments.models, progress=True, **options)
    else:
        study = compare_on_what_there_is(options)
    try:
        written = study.save(arguments.out)
    finally:  # the ranking outlives a full disk, and the files a closed pipe
        print(f"\n{study}")
    print(f"\nWrote {', '.join(path.name for path in written)} to {arguments.out}")
    sound = study.runs["outcome"].isin(["solved", "unfinished"]).all()
    return 0 if sound and not study.interrupted and not disagreements(study.runs) else 1


def compare_on_what_there_is(options: dict[str, list[str]]) -> "Study":
    from lpkit.study import compare
    from lpkit.study.data import DownloadError

    try:
        return compare("netlib", progress=True, **options)
    except DownloadError as error:
        message = FALLBACK.format(cause=error)
    print(message, file=sys.stderr, flush=True)
    study = compare("builtin", progress=True, **options)
    study.notes.insert(0, message)
    return study


def require_writable(folder: Path) -> None:
    """Find out now, and not after the last run."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OptionError(f"cannot write to {folder}: {error.strerror}") from None
