"""Run strategies side by side, and rank them."""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lpkit.base.errors import OptionError
from lpkit.base.plugins import instance_of, parse_call
from lpkit.cli.flags import declare_options, files_read, given_options, split_list
from lpkit.core.options import parse_options
from lpkit.io.destinations import check_outputs

if TYPE_CHECKING:
    from lpkit.study import Study

FALLBACK = (
    "Netlib is not available: {cause}.\n"
    "Comparing on the builtin collection instead. Its models are generated; they are not Netlib."
)
FLAGS = {
    "--seeds": ("N", "1", "Run N orders of each model's rows and columns, or those listed: 1,4,7."),
    "--baseline": ("STRATEGY", None, "Measure the others against this one: devex, 'dual devex'."),
    "--peers": ("SOLVERS", None, "Outside solvers to run too: highs, clp, glop, scip, or several."),
    "--workers": ("N", None, "Local processes; 0 runs in this one. Default: half the processors."),
    "--figures": ("FORMATS", "png", "png (the default), svg, pdf, or several: png,pdf."),
    "--tables": ("FORMATS", "csv", "csv (the default), md, tex, or several: csv,tex."),
}


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [MODELS ...] [--out DIR] [options] [solver options]"
    parser.epilog = "A solver option takes a list (--pricing full,devex); every combination is run."
    parser.add_argument(
        "models",
        nargs="*",
        metavar="MODELS",
        help="Collections (netlib, infeasible, kennington, hard, modern, miplib3, miplib3-medium, "
        "miplib2017, builtin), their members (netlib/afiro), files or folders. Default: netlib, or "
        "builtin where it cannot be had.",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default="results",
        metavar="DIR",
        help="Runs are stored here as they end; only missing ones are made. Default: %(default)s.",
    )
    parser.add_argument("--restart", action="store_true", help="Start anew instead of resuming.")
    for name, (metavar, default, text) in FLAGS.items():
        parser.add_argument(name, metavar=metavar, default=default, help=text)
    defaults = {"algorithm": "primal,dual", "pricing": "all but bland", "maxtime": "10"}
    # Every run would overwrite the one file.
    declare_options(parser, defaults, without=("primalout", "dualout", "save_only_if_optimal"))


def run(arguments: argparse.Namespace) -> int:
    from lpkit.study import compare
    from lpkit.study.folder import Folder
    from lpkit.study.grid import parse_grid
    from lpkit.study.report.text import disagreements

    require_writable(arguments.out)
    formats = {"figures": arguments.figures, "tables": arguments.tables}
    folder = Folder(arguments.out, **formats)
    inputs = [*(("the model", model) for model in arguments.models), *files_read(arguments)]
    check_outputs({str(path): path for path in folder.files() if path.exists()}, inputs)
    folder.require_room()
    options: dict[str, Any] = dict(given_options(arguments))
    if arguments.peers is not None:  # beside the grid, even if that is the default one
        options["algorithm"] = parse_grid(options)["algorithm"]
        options["strategies"] = peers_named(arguments.peers)
    options |= {
        name: getattr(arguments, name) for name in ("out", "restart", "workers", "baseline")
    }
    if arguments.scheduler:  # one for all the runs, and no part of the grid
        options["scheduler"] = parse_options({"scheduler": arguments.scheduler[-1]}).scheduler
    seeds = arguments.seeds
    options["seeds"] = seeds.strip(",").split(",") if "," in seeds else seeds
    if arguments.models:
        study = compare(arguments.models, progress=True, **options)
    else:
        study = compare_on_what_there_is(options)
    try:
        written = study.save(arguments.out, **formats)
    finally:  # the ranking outlives a full disk, and the files a closed pipe
        print(f"\n{study}")
    print(f"\nWrote {', '.join(path.name for path in written)} to {arguments.out}")
    sound = study.runs["outcome"].isin(["solved", "unfinished"]).all()
    return 0 if sound and not study.interrupted and not disagreements(study.runs) else 1


def peers_named(text: str) -> dict[str, Any]:
    """From a list such as "clp,highs(solver='ipm')"."""
    from lpkit.study.peers import BY_NAME

    peers = {}
    for call in map(str.strip, split_list(text)):
        name, arguments, keywords = parse_call(call)
        if (kind := BY_NAME.get(name.lower())) is None:
            raise OptionError(f"--peers must be among {', '.join(BY_NAME)}, not {name!r}")
        peers[kind.title + call.removeprefix(name)] = instance_of(kind, *arguments, **keywords)
    return peers


def compare_on_what_there_is(options: dict[str, Any]) -> "Study":
    from lpkit.study import compare
    from lpkit.study.collections.data import DownloadError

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
