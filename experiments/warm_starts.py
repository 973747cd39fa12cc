"""How many pivots does a warm start save after a small change?

    python experiments/warm_starts.py [COLLECTION or FILES]

Up to five nonzero right-hand sides of each model change by 1%. The changed model is solved from the
old optimal basis and from scratch, both by the dual simplex.
"""

import dataclasses
import sys

import numpy as np
import pandas as pd

import lpkit
from lpkit.study.models import load_models
from lpkit.study.progress import Reporter

CHANGED_ROWS = 5


def changed(problem: lpkit.Problem, seed: int) -> lpkit.Problem | None:
    sides = np.nan_to_num([problem.row_lower, problem.row_upper], posinf=0, neginf=0)
    rng, candidates = np.random.default_rng(seed), np.flatnonzero(sides.any(axis=0))
    if not len(candidates):
        return None
    factors = np.ones(len(problem.row_lower))
    rows = rng.permutation(candidates)[:CHANGED_ROWS]
    factors[rows] = rng.choice([0.99, 1.01], len(rows))
    return dataclasses.replace(
        problem, row_lower=problem.row_lower * factors, row_upper=problem.row_upper * factors
    )


def measure(sources: list[str]) -> pd.DataFrame:
    rows = []
    for model in load_models(sources, Reporter()):
        if (problem := changed(model.problem, seed=1)) is not None:
            cold, warm = (
                lpkit.solve(problem),
                lpkit.solve(problem, start=lpkit.solve(model.problem)),
            )
            if cold.status != warm.status:
                sys.exit(f"{model.name}: {cold.status} from scratch, but {warm.status} when warm")
            rows.append((model.name, cold.status, cold.iterations, warm.iterations))
    return pd.DataFrame(rows, columns=["model", "status", "cold", "warm"])


if __name__ == "__main__":
    table = measure(sys.argv[1:] or ["netlib"])
    share = table.warm / table.cold.clip(lower=1)
    print(table.to_string(index=False))
    print(
        f"Warm pivots as a share of cold ones, over {len(table)} models: median "
        f"{share.median():.3f}, ninth decile {share.quantile(0.9):.3f}"
    )
