"""Solve a constraint data set exactly, and print its solutions as CSV."""

import argparse
import sys
import warnings
from typing import Any

from lpkit.base.errors import DataWarning, OptionError

VERDICTS = ("SOLUTION_LIM", "ALL_SOLUTIONS", "OPTIMAL", "INFEASIBLE", "UNBOUNDED")


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="The data set, as CSV or a SAS file.")
    parser.add_argument("--maxsolns", metavar="N", help="Find at most this many solutions.")
    parser.add_argument(
        "--allsolns", "--findallsolns", action="store_true", help="Find all solutions."
    )
    parser.add_argument(
        "--bounds",
        action="append",
        metavar="NAME=LOWER:UPPER",
        help="Override a variable's bounds; a side may be empty. Without NAME=, every variable's.",
    )
    parser.add_argument("--maxtime", metavar="SECONDS", help="Stop after this many seconds.")
    parser.add_argument("--out", metavar="FILE", help="Write the solutions here instead.")


def run(arguments: argparse.Namespace) -> int:
    from lpkit.constraints import solve
    from lpkit.io.destinations import check_outputs
    from lpkit.io.formats.csv_file import csv_cell, write_csv
    from lpkit.io.formats.table import require_writable_format
    from lpkit.io.tables.delivery import holds_values

    if arguments.out is not None:
        require_writable_format(arguments.out)
        check_outputs({"--out": arguments.out}, [("the data set", arguments.file)])
    result = solve(
        arguments.file,
        bounds=bounds_from(arguments.bounds or []),
        maxsolns=arguments.maxsolns,
        allsolns=arguments.allsolns,
        maxtime=arguments.maxtime,
    )
    objective = "" if result.objective is None else f" OBJECTIVE={result.objective}"
    counts = f"SOLUTIONS_FOUND={len(result.solutions)} NODES={result.nodes}"
    summary = f"SOLUTION_STATUS={result.status}{objective} {counts} SOLUTION_TIME={result.time:.2f}"
    print(summary, file=sys.stderr)
    if arguments.out is None:
        print(",".join(map(csv_cell, result.var_names)))
        sys.stdout.writelines(",".join(map(str, values)) + "\n" for values in result.solutions)
    elif not result.solutions and holds_values(arguments.out, result.var_names[0]):
        message = f"nothing was written, because no solution replaces those in {arguments.out}"
        warnings.warn(message, DataWarning, stacklevel=1)
    else:
        write_csv(arguments.out, result.var_names, result.solutions)
    return 0 if result.status in VERDICTS else 1


def bounds_from(words: list[str]) -> Any:
    bounds = {}
    for word in words:
        name, _, sides = word.rpartition("=")
        if sides.count(":") != 1:
            raise OptionError(f"--bounds takes NAME=LOWER:UPPER or LOWER:UPPER, not {word!r}")
        if name in bounds or (not name and len(words) > 1):
            raise OptionError("give --bounds once for each name, or once without a name")
        bounds[name] = tuple(side.strip() or None for side in sides.split(":"))
    return bounds.get("", bounds)
