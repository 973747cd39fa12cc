"""Solve a model, with the log and a summary."""

import argparse
import contextlib
import json
import math
import sys
from collections.abc import Sequence
from typing import Any

from lpkit.cli.flags import declare_options, flag, given_options
from lpkit.errors import OptionError
from lpkit.formats import read
from lpkit.options import parse_options
from lpkit.pipeline import solve
from lpkit.problem import Problem
from lpkit.solution import Solution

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
    "notes",
)

ANALYSES = {
    "ranging": "Add the ranges of the costs and the right-hand sides.",
    "degeneracy": "Say whether the basis is degenerate, and whether there are other optima.",
    "exact": "Check the final basis in rational arithmetic.",
}


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [--json] [solver options]"
    parser.add_argument("file", metavar="FILE", help="An MPS file, compressed or not.")
    parser.add_argument("--json", action="store_true", help="Print only one JSON object.")
    parser.add_argument(
        "--save-log", metavar="FILE", help="Write every iteration as CSV, for lpkit plot."
    )
    for name, description in ANALYSES.items():
        parser.add_argument(f"--{name}", action="store_true", help=description)
    declare_options(parser, {"loglevel": "moderate"})


def run(arguments: argparse.Namespace) -> int:
    options = single_values(given_options(arguments))
    if not arguments.json:
        options.setdefault("loglevel", "moderate")
    objsense = parse_options(options).objsense  # a bad flag is refused before the file is read
    problem = read(arguments.file)
    with contextlib.redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        solution = solve(problem, **options)
    flags = [name for name in ANALYSES if getattr(arguments, name)]
    if arguments.json:
        print(as_json(problem, solution, flags))
    else:
        print(summaries(problem, objsense or problem.sense, solution))
        if flags:
            from lpkit.cli.analysis import analyse, print_results

            print_results(analyse(solution, flags))
    if arguments.save_log is not None:
        solution.log.save(arguments.save_log)
    return 0 if solution.status in ("OPTIMAL", "INFEASIBLE", "UNBOUNDED") else 1


def single_values(given: dict[str, list[str]]) -> dict[str, str]:
    for name, values in given.items():
        if len(values) > 1:
            raise OptionError(f"{flag(name)} takes one value here, not {','.join(values)}")
    return {name: values[0] for name, values in given.items()}


def summaries(problem: Problem, sense: str, solution: Solution) -> str:
    tables = {
        "Problem Summary": {
            "Problem Name": problem.name,
            "Objective Sense": "Minimization" if sense == "min" else "Maximization",
            "Number of Variables": problem.A.shape[1],
            "Number of Constraints": problem.A.shape[0],
            "Constraint Coefficients": problem.A.nnz,
        },
        "Solution Summary": {
            "Algorithm": solution.algorithm,
            "Pricing": solution.pricing or None,
            "Ratio Test": solution.ratio_test or None,
            "Solution Status": solution.status,
            "Objective Value": f"{solution.objective:.11g}",
            "Primal Infeasibility": f"{solution.primal_infeasibility:.3g}",
            "Dual Infeasibility": f"{solution.dual_infeasibility:.3g}",
            "Bound Infeasibility": f"{solution.bound_infeasibility:.3g}",
            "Duality Gap": measure(solution.duality_gap),
            "Complementarity": measure(solution.complementarity),
            "Iterations": solution.iterations,
            "Iterations2": solution.iterations2 if has_second_stage(solution) else None,
            "Solution Time": f"{solution.time:.3f} s",
        },
    }
    if solution.status in ("INFEASIBLE", "UNBOUNDED"):
        del tables["Solution Summary"]["Objective Value"]  # there is no optimum to mistake it for
    lines = []
    for title, table in tables.items():
        lines += ["", title]
        lines += [f"  {label:<25}{value}" for label, value in table.items() if value is not None]
    return "\n".join(lines)


def measure(value: float | None) -> str | None:
    return None if value is None else f"{value:.3g}"


def has_second_stage(solution: Solution) -> bool:
    return solution.iterations2 > 0 or solution.algorithm not in ("primal", "dual")


def as_json(problem: Problem, solution: Solution, flags: list[str]) -> str:
    result = {name: strict(getattr(solution, name)) for name in JSON_FIELDS}
    for name in ("x", "reduced_costs", "ray"):
        result[name] = by_name(problem.var_names, getattr(solution, name))
    for name in ("duals", "farkas"):
        result[name] = by_name(problem.row_names, getattr(solution, name))
    if flags:
        from lpkit.cli.analysis import analyse, for_json

        result |= {name: for_json(found) for name, found in analyse(solution, flags).items()}
    return json.dumps(result, allow_nan=False)


def by_name(names: Sequence[str], vector: Any) -> dict[str, float | None] | None:
    return None if vector is None else dict(zip(names, map(strict, vector.tolist()), strict=True))


def strict(value: Any) -> Any:
    """JSON has neither infinity nor NaN."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
