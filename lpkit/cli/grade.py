"""Mark the strategy in each student's file against a reference. This is no sandbox."""

import argparse
import dataclasses
from pathlib import Path

from lpkit.base.errors import DataError, OptionError
from lpkit.base.plugins import split_reference
from lpkit.io.destinations import check_outputs, is_same_file


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="It has one .py file for each student.")
    parser.add_argument(
        "--reference",
        required=True,
        metavar="FILE.py:CLASS",
        help="Your own solution, or the name of a built-in strategy.",
    )
    parser.add_argument(
        "--out", default="marks.csv", metavar="FILE", help="The marks. Default: %(default)s."
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=30.0,
        metavar="SECONDS",
        help="A process is killed if it takes so long to load its file, or to compile and solve "
        "one model. Default: %(default)g.",
    )


def run(arguments: argparse.Namespace) -> int:
    from lpkit.classroom.grading import Grader, Mark
    from lpkit.io.formats.csv_file import write_csv
    from lpkit.typeset.markup import printable

    if not arguments.timeout > 0:
        raise OptionError(f"--timeout must be a positive number, not {arguments.timeout:g}")
    if arguments.reference.endswith(".py"):
        raise OptionError(f"--reference needs a class too, as in {arguments.reference}:MyRule")
    reference = Path(split_reference(arguments.reference)[0]).expanduser()
    files = [file for file in python_files(arguments.folder) if not is_same_file(file, reference)]
    if not files:
        raise DataError(f"{arguments.folder} has no student's .py file")
    inputs = [("the reference", reference), *(("a student's file", file) for file in files)]
    check_outputs({"--out": arguments.out}, inputs)
    grader, marks = Grader(arguments.reference, arguments.timeout), []
    for file in files:
        marks.append(mark := grader.mark(file))
        print(printable(f"{mark.mark:3}  {mark.file}  {mark.remark()}".rstrip()), flush=True)
    header = [field.name for field in dataclasses.fields(Mark)]
    write_csv(arguments.out, header, map(dataclasses.astuple, marks))
    print(f"Wrote {arguments.out}")
    return 0


def python_files(folder: str) -> list[Path]:
    """Without the ._name.py that an archive from macOS has beside each."""
    files = (file for file in Path(folder).iterdir() if file.suffix.lower() == ".py")
    return sorted(file for file in files if not (file.is_dir() or file.name.startswith("._")))
