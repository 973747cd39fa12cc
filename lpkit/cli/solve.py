"""Solve a model, with the log and a summary."""

import argparse
import contextlib
import json
import math
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from lpkit.base.errors import DataError, DataWarning, OptionError
from lpkit.cli.flags import declare_options, files_read, flag, given_options
from lpkit.core.options import Options, parse_options
from lpkit.core.problem import Problem
from lpkit.io.destinations import check_outputs
from lpkit.io.formats import read, write_basis
from lpkit.io.tables.conflict import conflict_text, has_conflict
from lpkit.io.tables.delivery import check_destinations, spoils_start, write_data_sets
from lpkit.io.tables.summaries import summary_text
from lpkit.solver.pipeline import solve
from lpkit.solver.solution import Solution

OUTPUTS = {"printlevel", "primalout", "dualout", "save_only_if_optimal"}
VERDICTS = ("OPTIMAL", "OPTIMAL_AGAP", "OPTIMAL_RGAP", "FEASIBLE", "INFEASIBLE", "UNBOUNDED")
JSON_FIELDS = (
    "status",
    "objective",
    "iterations",
    "iterations2",
    "cleanup_iterations",
    "time",
    "algorithm",
    "pricing",
    "ratio_test",
    "primal_infeasibility",
    "dual_infeasibility",
    "bound_infeasibility",
    "duality_gap",
    "complementarity",
    "warm_start",
    "notes",
)

ANALYSES = {
    "ranging": "Add the ranges of the costs and the right-hand sides.",
    "degeneracy": "Say whether the basis is degenerate, and whether there are other optima.",
}


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [--json] [--basisout FILE] [solver options]"
    parser.add_argument("file", metavar="FILE", help="An MPS or LP file, or a data set.")
    parser.add_argument("--json", action="store_true", help="Print only one JSON object.")
    parser.add_argument("--basisout", metavar="FILE", help="Write an MPS basis file, for --start.")
    parser.add_argument(
        "--save-log", metavar="FILE", help="Write every iteration as CSV, for lpkit plot."
    )
    for name, description in ANALYSES.items():
        parser.add_argument(f"--{name}", action="store_true", help=description)
    declare_options(parser, {"loglevel": "moderate", "printlevel": "1"})


def run(arguments: argparse.Namespace) -> int:
    options = single_values(given_options(arguments))
    if not arguments.json:
        options.setdefault("loglevel", "moderate")
    options.setdefault("printlevel", "0" if arguments.json else "1")
    text_stream = sys.stderr if arguments.json else sys.stdout
    with contextlib.redirect_stdout(text_stream):  # this runs a rule's file, which may print
        parsed = parse_options(options)  # a bad flag is refused before the file is read
    require_other_files(parsed, arguments)
    problem = read(arguments.file)
    flags = [name for name in ANALYSES if getattr(arguments, name)] + ["exact"] * parsed.exact
    with contextlib.redirect_stdout(text_stream):
        solution = solve(problem, **{name: options[name] for name in options.keys() - OUTPUTS})
    try:
        with contextlib.redirect_stdout(text_stream):
            print_result(solution, parsed.printlevel)
        if arguments.json:
            print(as_json(problem, solution, flags))
        elif flags:
            from lpkit.cli.analysis import analyse, print_results

            print_results(analyse(solution, flags))
    finally:  # the result outlives a full disk, and the files a closed pipe
        write_data_sets(solution, parsed)
        if arguments.basisout is not None:
            save_basis(solution, arguments.basisout, parsed.start)
        if arguments.save_log is not None:
            solution.log.save(arguments.save_log)
    return 0 if solution.status in VERDICTS else 1


def single_values(given: dict[str, list[str]]) -> dict[str, str]:
    for name, values in given.items():
        if len(values) > 1:
            raise OptionError(f"{flag(name)} takes one value here, not {','.join(values)}")
    return {name: values[0] for name, values in given.items()}


def require_other_files(options: Options, arguments: argparse.Namespace) -> None:
    outputs = {flag(name): getattr(options, name) for name in ("primalout", "dualout")}
    outputs |= {"--basisout": arguments.basisout, "--save-log": arguments.save_log}
    check_outputs(outputs, [("the model", arguments.file), *files_read(arguments)])
    check_destinations(options)


def print_result(solution: Solution, printlevel: int) -> None:
    if printlevel:
        print(summary_text(solution, printlevel))
        print(f"\n{solution.macro()}")
        if has_conflict(solution):
            print(conflict_text(solution))


def save_basis(solution: Solution, path: str, start: str | None) -> None:
    try:
        if spoils_start(solution, path, start):
            raise DataError(f"{path}: the solve ended {solution.status} with no better start")
        write_basis(solution, path)
    except DataError as error:  # an infeasible model is a result, not bad input
        warnings.warn(f"no basis was written to {error}", DataWarning, stacklevel=1)


def as_json(problem: Problem, solution: Solution, flags: list[str]) -> str:
    result = {name: strict(getattr(solution, name)) for name in JSON_FIELDS}
    for name in ("x", "reduced_costs", "ray"):
        result[name] = by_name(problem.var_names, getattr(solution, name))
    for name in ("duals", "farkas"):
        result[name] = by_name(problem.row_names, getattr(solution, name))
    if (tree := solution.tree) is not None:
        result["tree"] = {name: strict(value) for name, value in vars(tree).items()}
        result["tree"]["solutions"] = [strict(objective) for objective, _ in tree.solutions]
    result["var_status"] = dict(zip(problem.var_names, solution.var_status, strict=True))
    result["row_status"] = dict(zip(problem.row_names, solution.row_status, strict=True))
    if flags:
        from lpkit.cli.analysis import analyse, for_json

        result |= {name: for_json(found) for name, found in analyse(solution, flags).items()}
    return json.dumps(result, allow_nan=False)


def by_name(names: Sequence[str], vector: Any) -> dict[str, float | None] | None:
    return None if vector is None else dict(zip(names, map(strict, vector.tolist()), strict=True))


def strict(value: Any) -> Any:
    """JSON has neither infinity nor NaN."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
