"""What `lpkit solve` adds for --ranging, --degeneracy and --exact, as text or for its JSON."""

import dataclasses
import sys
from typing import Any

import numpy as np
import pandas as pd

from lpkit.analysis.exact import ExactSolution
from lpkit.solver.solution import Solution
from lpkit.typeset.formulas import written

TITLES = {
    "cost_ranging": "Cost Ranging",
    "rhs_ranging": "Right-Hand-Side Ranging",
    "degeneracy": "Degeneracy",
    "exact": "Exact Check",
}


def analyse(solution: Solution, flags: list[str]) -> dict[str, Any]:
    """The results by the methods' names. One that this solve does not allow is None."""
    results: dict[str, Any] = {}
    for flag in flags:
        methods = ["cost_ranging", "rhs_ranging"] if flag == "ranging" else [flag]
        try:
            results |= {method: getattr(solution, method)() for method in methods}
        except ValueError as error:
            print(f"lpkit: --{flag} is left out: {error}", file=sys.stderr)
            results |= dict.fromkeys(methods)
    return results


def print_results(results: dict[str, Any]) -> None:
    for method, result in results.items():
        if result is not None:
            print(f"\n{TITLES[method]}", *text_of(result).splitlines(), sep="\n  ")


def text_of(result: Any) -> str:
    if isinstance(result, pd.DataFrame):
        table = result.reset_index()
        return table.to_string(index=False, float_format="{:.7g}".format) if len(table) else "None."
    return str(result)


def for_json(result: Any) -> Any:
    """An infinite number becomes null, and a fraction a string."""
    if isinstance(result, pd.DataFrame):
        return result.replace([np.inf, -np.inf, np.nan], None).to_dict("index")
    if isinstance(result, ExactSolution):
        return exact_for_json(result)
    return None if result is None else dataclasses.asdict(result)


def exact_for_json(result: ExactSolution) -> dict[str, Any]:
    return {
        "is_optimal": result.is_optimal,
        "faults": [vars(fault) | {"amount": written(fault.amount)} for fault in result.faults],
        "objective": None if result.objective is None else written(result.objective),
    } | {
        vector: {name: written(number) for name, number in getattr(result, vector).items()}
        for vector in ("x", "activity", "duals", "reduced_costs")
    }
